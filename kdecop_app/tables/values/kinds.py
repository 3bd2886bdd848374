"""What one cell holds. The layout of a table and the types of its columns both go by this."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from kdecop_app.tables.values.cells import FLAGGED_GAP, MISSING
from kdecop_app.tables.values.dates import DURATION, looks_like_date
from kdecop_app.tables.values.spelling import (
    DIGITS,
    FULL_WIDTH,
    NOT_DETECTED,
    digits_pattern,
    frame_of,
)

_PLAIN = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_DIGITS = re.compile(DIGITS, re.ASCII)
_NUMBER = re.compile(f"{digits_pattern('.')}|{digits_pattern(',')}")
_NO_VALUE = re.compile(f"{FLAGGED_GAP}|{NOT_DETECTED}")
_STATISTICAL_FLAGS = re.compile(" (?!s$|d$)[bcdefnprsuz]{1,3}")


class Kind(Enum):
    BLANK = auto()
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.DATE)


@lru_cache(maxsize=4096)
def kind_of(cell: str, expected: tuple[Kind, ...] = ()) -> Kind:
    """What a trimmed cell holds.

    Alone, 10Y, 3+ and "set 23" are more often names than values. They are a number or a date only
    where the rest of their column makes that kind `expected`.
    """
    if not cell:
        return Kind.BLANK
    if _PLAIN.fullmatch(cell):
        return Kind.NUMBER
    if cell in MISSING or _NO_VALUE.match(cell):
        return Kind.MISSING
    if re.search(FULL_WIDTH, cell):
        cell = unicodedata.normalize("NFKC", cell)
    if len(cell) > 60 or not (digits := _DIGITS.search(cell)):
        return Kind.TEXT
    frame = _NUMBER.match(digits[0]) and frame_of(_DIGITS.sub("0", cell, 1))
    if (frame and not frame.letters and cell[-1] != "+") or re.match(DURATION, cell):
        return Kind.NUMBER
    if looks_like_date(cell, Kind.DATE in expected):
        return Kind.DATE
    if frame and (frame.unit or not digits[0].isdigit() or Kind.NUMBER in expected):
        return Kind.NUMBER
    return Kind.NUMBER if frame and _STATISTICAL_FLAGS.fullmatch(frame.letters) else Kind.TEXT
