"""How a missing value is spelled, and ways to look at a column of trimmed text."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_engine.numerics.arrays import Bools, Ints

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


def present(text: pa.ChunkedArray, are_labels: bool = False) -> pa.ChunkedArray:
    """With null for every spelling of a missing value."""
    words = MISSING - _ALSO_LABELS if are_labels else MISSING
    missing = pc.is_in(text, pa.array(["", *words]))
    return pc.if_else(missing, None, text) if pc.any(missing).as_py() else text


def is_blank(text: pa.ChunkedArray) -> bool:
    return not pc.max(pc.binary_length(text)).as_py()


def mapped(function: Callable[[Any], Any], items: Iterable[Any], size: int) -> list[Any]:
    """On a few cores, which Arrow leaves free, if the items have so many bytes that it pays."""
    if size < 8 * 2**20:
        return list(map(function, items))
    with ThreadPoolExecutor(min(pa.cpu_count(), 4)) as pool:
        return list(pool.map(function, items))


def flags(condition: pa.ChunkedArray) -> Bools:
    """An Arrow condition as a NumPy one, false where it is null."""
    return np.asarray(pc.fill_null(condition, False), dtype=bool)


def matches(text: pa.ChunkedArray, pattern: str) -> Bools:
    return flags(pc.match_substring_regex(text, pattern))


def probe(text: pa.ChunkedArray, size: int = 400) -> pa.ChunkedArray:
    """Cells from all over a column, for a quick look at what it holds."""
    starts = np.linspace(0, len(text) - size // 20, 20 * (len(text) > size)).astype(int)
    some = pa.chunked_array([c for i in starts for c in text[i : i + size // 20].chunks], text.type)
    if len(some := some.drop_null()) > size / 4:
        return some
    return probe(text.drop_null(), size) if text.null_count else text


def distinct(text: pa.ChunkedArray) -> tuple[pa.ChunkedArray, Ints]:
    """The different cells, null included, and which of them each row has."""
    encoded = text.combine_chunks().dictionary_encode(null_encoding="encode")
    return pa.chunked_array([encoded.dictionary]), np.asarray(encoded.indices)
