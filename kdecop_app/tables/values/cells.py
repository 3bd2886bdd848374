"""A column before its type is known, and how a missing value is spelled."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_engine.numerics.arrays import Bools, Floats, Ints

# The "str" of pandas 3. In pandas 2 that name would turn a missing value into the text "nan".
try:
    TEXT_TYPE = pd.StringDtype("pyarrow", na_value=np.nan)
except TypeError:  # before pandas 2.3
    TEXT_TYPE = pd.StringDtype("pyarrow_numpy")

_MISSING_WORDS = (
    "na", "n/a", "n.a.", "nan", "-nan", "nat", "null", "<na>", "\\n", "-", "--", "---", "–", "—",
    "−", ".", "..", "...", "…", "?", "#n/a", "#na", "#div/0!", "#value!", "#ref!", "#num!",
    "#name?", "#null!", "#nv", "#wert!", ":", "----", "....", "***", "****",
)  # fmt: skip
MISSING = frozenset(
    {"NaN", "NaT", *(case(w) for w in _MISSING_WORDS for case in (str.lower, str.upper, str.title))}
)
_ALSO_LABELS = frozenset({"NA", "Na", "na", "Nan", "NAN", "Nat", "NAT", "nat", "Null"})
"""Among words, these may be North America, sodium or a name."""
FLAGGED_GAP = r"^: [a-z@]{1,3}$"
"""A missing value with the reason for it."""


@dataclass(frozen=True)
class Cells:
    """One column before its type is known."""

    text: pa.ChunkedArray
    """Trimmed text, empty for an empty cell."""
    stored: Floats | None = None
    """What a workbook stores as numbers, with NaN in the other cells."""
    codes: Ints | None = None
    """If the file stores each label once, `text` has the labels, and this the label of each row."""

    def __len__(self) -> int:
        return len(self.text if self.codes is None else self.codes)

    def at(self, row: int) -> str:
        return self.text[row if self.codes is None else self.codes[row]].as_py() or ""

    def equal(self, cell: str) -> Bools:
        return flags(pc.equal(self.text, cell))

    def select(self, rows: Bools | Ints) -> "Cells":
        if self.codes is not None:
            used, codes = np.unique(self.codes[rows], return_inverse=True)
            return Cells(self.text.take(used), codes=codes)
        text = self.text.filter(rows) if rows.dtype == bool else self.text.take(rows)
        return Cells(text, None if self.stored is None else self.stored[rows])

    def present(self) -> pa.ChunkedArray:
        """The text, with null for every spelling of a missing value."""
        if starts_with_digit(self.text).all():
            return self.text
        return self._without(MISSING)

    def labels(self) -> pa.ChunkedArray:
        """The same, for a column of words."""
        return self._without(MISSING - _ALSO_LABELS)

    def _without(self, words: frozenset[str]) -> pa.ChunkedArray:
        missing = pc.is_in(self.text, pa.array(["", *words]))
        return pc.if_else(missing, None, self.text) if pc.any(missing).as_py() else self.text


@dataclass(frozen=True)
class Parsed:
    """A column of plain numbers or ISO dates, converted as it was read and so without its text."""

    values: np.ndarray | pd.Categorical
    decimal: str | None = None
    """The decimal mark, if the column showed one."""

    def __len__(self) -> int:
        return len(self.values)

    def at(self, row: int) -> str:
        return str(self.values[row]).removesuffix("T00:00:00.000000").removesuffix(".0")

    def equal(self, cell: str) -> Bools:
        return np.zeros(len(self), dtype=bool) if cell else np.isnan(self.values)

    def select(self, rows: Bools | Ints) -> "Parsed":
        return Parsed(self.values[rows], self.decimal)


Column = Cells | Parsed


def flags(condition: pa.ChunkedArray) -> Bools:
    """An Arrow condition as a NumPy one, false where it is null."""
    return np.asarray(pc.fill_null(condition, False), dtype=bool)


def matches(text: pa.ChunkedArray, pattern: str) -> Bools:
    return flags(pc.match_substring_regex(text, pattern))


def starts_with_digit(text: pa.ChunkedArray) -> Bools:
    """Perhaps after a minus. It reads Arrow's bytes, to spare most cells a slower test."""
    found = [np.empty(0, dtype=bool)]
    for chunk in filter(len, text.cast(pa.string()).chunks):
        offsets = np.frombuffer(chunk.buffers()[1], np.int32)[chunk.offset :][: len(chunk) + 1]
        codes = np.frombuffer(chunk.buffers()[2] or b" ", np.uint8)
        first = offsets[:-1] + (codes.take(offsets[:-1], mode="clip") == ord("-"))
        found.append((codes.take(first, mode="clip") - ord("0") < 10) & (first < offsets[1:]))
    return np.concatenate(found)


def probe(text: pa.ChunkedArray, size: int = 400) -> pa.ChunkedArray:
    """Cells from all over a column, for a quick look at what it holds."""
    text = text.drop_null()
    if len(text) <= size:
        return text
    starts = np.linspace(0, len(text) - size // 20, 20).astype(int)
    return pa.chunked_array([c for start in starts for c in text.slice(start, size // 20).chunks])


def distinct(text: pa.ChunkedArray) -> tuple[pa.ChunkedArray, Ints]:
    """The different cells, null included, and which of them each row has."""
    encoded = text.combine_chunks().dictionary_encode(null_encoding="encode")
    return pa.chunked_array([encoded.dictionary]), np.asarray(encoded.indices)
