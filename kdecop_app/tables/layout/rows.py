"""A row of cells, and what each cell holds."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

from kdecop_app.tables.values.cells import (
    DECORATED,
    FLAGGED_GAP,
    MISSING,
    UNIT,
    WHOLE_AMOUNT,
)
from kdecop_app.tables.values.dates import DURATION, looks_like_date
from kdecop_engine.numerics.lazy import lazy

_COLUMNS_EXAMINED = 80
_PLAIN = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_NUMBER = re.compile(DECORATED)
_FLAGS = re.compile(" (?!s$|d$)[bcdefnprsuz]{1,3}")
_RULE = re.compile(r"[-=_+:| ]*[-=_]{3}[-=_+:| ]*")
_UNIT = re.compile(
    rf"[(\[].*[)\]]|\S*[%°‰²³€$£=]\S*(?: \S{{1,4}})?"
    rf"|\w{{1,4}}/\w{{1,4}}|\d+[sdn]|in .*|units?:?|{UNIT}"
    r"|days?|years?|deg ?[CFT]?|pct|percent|count|yr|mo|dy|hr|mn|sec|nmi"
    r"|(?:kilo|centi|milli)?(?:metres|meters|grams|litres|liters|seconds)|hours|minutes|tonnes"
)


class Kind(Enum):
    BLANK = auto()
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.DATE)


def kind_of(cell: str) -> Kind:
    """What a trimmed cell holds. Alone, 10Y or 3M is more often a name than a number."""
    if not cell:
        return Kind.BLANK
    if _PLAIN.fullmatch(cell):
        return Kind.NUMBER
    if cell in MISSING or re.match(FLAGGED_GAP, cell):
        return Kind.MISSING
    if len(cell) > 60 or not re.search("[0-9∞]|(?i:inf)", cell):
        return Kind.TEXT
    if number := _NUMBER.match(re.sub(WHOLE_AMOUNT, r"\1", cell)):
        letters = number["letters"]
        if not (letters and number["digits"].isdigit()) or _FLAGS.fullmatch(letters):
            return Kind.NUMBER
    elif re.match(DURATION, cell):
        return Kind.NUMBER
    return Kind.DATE if looks_like_date(cell) else Kind.TEXT


def commonest(values: Iterable[int]) -> int:
    return next((value for value, _ in Counter(values).most_common(1)), 0)


@dataclass(frozen=True)
class Line:
    """The trimmed cells of one row."""

    cells: list[str]
    line: str | None = None
    """The row as it was written, if spaces separate its cells."""

    @lazy
    def kinds(self) -> list[Kind]:
        return [kind_of(cell) for cell in self.cells[:_COLUMNS_EXAMINED]]

    @lazy
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @lazy
    def value_count(self) -> int:
        return sum(map(self.kinds.count, VALUES))

    @property
    def value_share(self) -> float:
        """The share of the characters that are in numbers and dates."""
        sizes = [(len(cell), kind) for cell, kind in zip(self.cells, self.kinds, strict=False)]
        in_values = sum(size for size, kind in sizes if kind in VALUES)
        return in_values / max(1, sum(size for size, _ in sizes))

    @property
    def is_comment(self) -> bool:
        return self.cell(0).startswith(("#", "//")) and self.cell(0) not in MISSING

    @property
    def is_rule(self) -> bool:
        """Whether the row is a line drawn with dashes."""
        return bool(self.filled) and all(_RULE.fullmatch(cell) for cell in self.filled)

    @property
    def has_units(self) -> bool:
        words = [self.cells[i] for i, kind in enumerate(self.kinds) if kind is Kind.TEXT]
        units = sum(bool(_UNIT.fullmatch(word[:60].lstrip("#"))) for word in words)
        return bool(words) and units >= len(words) / 2

    @property
    def text(self) -> str:
        return " ".join(self.filled)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def kind(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.kinds) else Kind.BLANK
