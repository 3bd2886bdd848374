"""How numbers, dates and missing values are spelled.

The patterns work both in Python's `re`, for single cells, and in Arrow, for whole columns.
"""

import re
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_engine.numerics.arrays import Bools, Floats

_MISSING_WORDS = (
    "na", "n/a", "n.a.", "nan", "-nan", "nat", "null", "<na>", "\\n", "-", "--", "---", "–", "—",
    "−", ".", "..", "...", "…", "?", "#n/a", "#na", "#div/0!", "#value!", "#ref!", "#num!",
    "#name?", "#null!", "#nv", "#wert!",
)  # fmt: skip
MISSING = frozenset(
    {"NaN", "NaT", *(case(w) for w in _MISSING_WORDS for case in (str.lower, str.upper, str.title))}
)

_GAP = "[ \u00a0\u202f\u2009]"
GROUP_GAP = "[ \u00a0\u202f\u2009'’]"
MINUS = "[-−–‐‑]"
CURRENCY = (
    r"(?:US|[ACRS]|AU|CA|HK|NZ)?\$|[€£¥₹₩₽₺₪฿¢]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN"
    r"|kr\.?|zł|Kč|Fr\."
)
_EXPONENT = f"(?:(?:[eE]|[eEdD](?:\\+|{MINUS}))[0-9]+)?"


def digits_pattern(decimal: str) -> str:
    """An unsigned number with this decimal mark, with or without groups of thousands."""
    mark, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = (
        f"[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{3}})+|(?:{GROUP_GAP}[0-9]{{3}})+)"
        "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakhs and crores
    )
    if decimal == ",":
        whole = whole.rpartition("|")[0]
    return f"(?:(?:{whole})(?:{mark}[0-9]*)?|{mark}[0-9]+){_EXPONENT}|(?i:inf|infinity)|∞"


EITHER_WAY = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
"""A number whose mark may be a decimal mark or set off thousands."""

_SIGN = f"(?:\\+|{MINUS})"
DECORATED = (
    f"^(?:'|=\")?(?P<before>(?:(?:{_SIGN}|\\(|{CURRENCY}){_GAP}*){{0,3}})"
    f"(?P<digits>{digits_pattern('.')}|{digits_pattern(',')})"
    f'(?P<after>(?:{_GAP}*(?:{MINUS}|\\)|%|{CURRENCY})){{0,3}})"?$'
)
"""A number between its signs, brackets, currency and percent sign."""

_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
ZONE_NAME = "(?:UTC|[A-Z]{2,3}T)"
DATE = (
    "^(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?"
    "(?:[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}|[0-9]{1,4}\\. [0-9]{1,2}\\. [0-9]{1,4}"
    f"|[0-9]{{4}}年[0-9]{{1,2}}月[0-9]{{1,2}}日|[0-9]{{1,2}}{_MONTH}[0-9]{{2,4}}"
    f"|(?:[0-9]{{1,4}}[-/. ]+)?{_MONTH}[-/., ]+(?:[0-9]{{1,2}}[-/., ]+)?[0-9]{{2,4}}"
    "|[12][0-9]{3}(?:[-/M][01][0-9]|[- ]?Q[1-4])|[01]?[0-9]/[12][0-9]{3}|Q[1-4][- ][12][0-9]{3})"
    "(?:,?[ T][0-9]{1,2}:[0-9]{2}[0-9:.]*(?i: ?[ap]m)?"
    f"(?: ?(?:Z|[-+][0-9]{{2}}:?(?:[0-9]{{2}})?)| {ZONE_NAME})?)?$"
)

_VALUE = re.compile(f"{DECORATED}|{DATE}")


class Kind(Enum):
    BLANK = "blank"
    MISSING = "missing"
    VALUE = "number or date"
    TEXT = "text"


def kind_of(cell: str) -> Kind:
    """What a trimmed cell holds."""
    if not cell:
        return Kind.BLANK
    if cell in MISSING:
        return Kind.MISSING
    return Kind.VALUE if _VALUE.match(cell) else Kind.TEXT


@dataclass(frozen=True)
class Cells:
    """One column before its type is known."""

    text: pa.ChunkedArray
    """Trimmed text, empty for an empty cell."""
    stored: Floats | None = None
    """What a workbook stores as numbers, with NaN in the other cells."""

    def __len__(self) -> int:
        return len(self.text)

    def at(self, row: int) -> str:
        return self.text[row].as_py()

    def equal(self, cell: str) -> Bools:
        return flags(pc.equal(self.text, cell))

    def select(self, rows: Bools) -> "Cells":
        return Cells(self.text.filter(rows), None if self.stored is None else self.stored[rows])

    def present(self) -> pa.ChunkedArray:
        """The text, with null for every spelling of a missing value."""
        missing = pc.is_in(self.text, pa.array(["", *MISSING]))
        return pc.if_else(missing, None, self.text) if pc.any(missing).as_py() else self.text


@dataclass(frozen=True)
class Parsed:
    """A column of plain numbers or ISO dates, converted as it was read and so without its text."""

    values: np.ndarray
    decimal: str | None = None
    """The decimal mark, if the column showed one."""

    def __len__(self) -> int:
        return len(self.values)

    def at(self, row: int) -> str:
        return str(self.values[row]).removesuffix("T00:00:00.000000").removesuffix(".0")

    def equal(self, cell: str) -> Bools:
        return np.zeros(len(self), dtype=bool) if cell else np.isnan(self.values)

    def select(self, rows: Bools) -> "Parsed":
        return Parsed(self.values[rows], self.decimal)


Column = Cells | Parsed


def flags(condition: pa.ChunkedArray) -> Bools:
    """An Arrow condition as a NumPy one, false where it is null."""
    return np.asarray(pc.fill_null(condition, False), dtype=bool)


def matches(text: pa.ChunkedArray, pattern: str) -> Bools:
    return flags(pc.match_substring_regex(text, pattern))


def probe(text: pa.ChunkedArray, size: int = 400) -> pa.ChunkedArray:
    """Cells from all over a column, for a quick look at what it holds."""
    text = text.drop_null()
    if len(text) <= size:
        return text
    starts = np.linspace(0, len(text) - size // 20, 20).astype(int)
    return pa.chunked_array([c for start in starts for c in text.slice(start, size // 20).chunks])
