"""Reading a column of text as numbers, with the decimal mark decided from all its values."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.values.cells import (
    CURRENCY,
    DECORATED,
    EITHER_WAY,
    GROUP_GAP,
    MINUS,
    SCALES,
    UNIT,
    WHOLE_AMOUNT,
    digits_pattern,
    distinct,
    flags,
    matches,
    probe,
)
from kdecop_engine.numerics.arrays import Bools, Floats

OTHER_MARK = {".": ",", ",": "."}
_NO_MARK = r"^[^.,]*$"
_NEEDS_CARE = r"[^-−+0-9.,$€£¥%() ]|[0-9] [0-9]"
_BARE_PARTS = "^(?P<before>[^0-9.,]*)(?P<digits>[0-9.,]+)(?P<letters>)(?P<after>[^0-9.,]*)$"


@dataclass(frozen=True)
class Numbers:
    """A column read as numbers, NaN where a cell is not one."""

    values: Floats
    """If `open_cells` is set, these take the mark in those cells as a decimal mark."""
    decimal: str | None = None
    """The decimal mark, if the column's own values show it."""
    open_mark: str | None = None
    """The mark in cells like 1,234, if nothing in the column shows what it means."""
    open_cells: Bools | None = None
    unit: str = ""
    """The currency or percent sign that the numbers carried."""
    mixes_marks: bool = False
    scales: tuple[str, ...] = ()
    """The suffixes that were read as thousands, millions and so on."""
    ignored: tuple[str, ...] = ()
    """The flags or the unit that followed the numbers."""

    def read_with(self, decimal: str) -> Floats:
        """The values, given the decimal mark for cells that can be read both ways."""
        if self.open_cells is None or self.open_mark == decimal:
            return self.values
        return np.where(self.open_cells, np.round(self.values * 1000, 6), self.values)

    @property
    def suggests_thousands(self) -> bool:
        """Whether open cells stand beside plain hundreds, as 1.234 does beside 987."""
        return self.open_cells is not None and bool(
            (np.abs(self.values[~self.open_cells]) >= 100).any()
        )


def read_numbers(text: pa.ChunkedArray) -> Numbers | None:
    """The numbers in a column, or None if it plainly holds something else."""
    sample = probe(text)
    for mark in ".,":
        if (values := _plain(sample, mark)) is not None and (
            values := _plain(text, mark)
        ) is not None:
            return _with_plain_mark(text, sample, values, mark)
    if (cells := sample.unique()).to_pylist() and matches(_whole(cells), DECORATED).mean() < 0.2:
        return None if len(cells) > 3 else _among_codes(text, cells)
    return _decorated(text)


def _among_codes(text: pa.ChunkedArray, codes: pa.Array) -> Numbers | None:
    """A few words may fill nearly all of a column, where few values were measured."""
    others = probe(text.filter(pc.invert(pc.is_in(text, codes))))
    return _decorated(text) if len(others) and matches(others, DECORATED).mean() > 0.5 else None


def _whole(text: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without the dash for no cents. In 1.490,- the comma stays, to show what the point means."""
    if not matches(text, WHOLE_AMOUNT).any():
        return text
    grouped = rf"(\.[0-9]{{3}},|,[0-9]{{3}}\.)(?:{MINUS}{{1,2}}|—)"
    text = pc.replace_substring_regex(text, grouped, r"\10")  # group 1, and a zero
    return pc.replace_substring_regex(text, WHOLE_AMOUNT, r"\1")


def _cut(text: pa.ChunkedArray) -> list[pa.ChunkedArray]:
    """The groups of `DECORATED`, null where a cell is no such number.

    They are slow to find, so most columns get by with a plainer pattern.
    """
    if matches(text, _NEEDS_CARE).any():
        parts = pc.extract_regex(text, DECORATED)
        return [pc.struct_field(parts, place) for place in range(4)]
    parts = pc.extract_regex(pc.if_else(matches(text, DECORATED), text, None), _BARE_PARTS)
    return [pc.struct_field(parts, place) for place in range(4)]


def _plain(text: pa.ChunkedArray, mark: str) -> Floats | None:
    """The quick way, for a column of bare numbers with one kind of mark."""
    if mark == ",":
        if pc.any(pc.match_substring(text, ".")).as_py():
            return None
        text = pc.replace_substring(text, ",", ".")
    try:
        return _floats(text)
    except pa.ArrowInvalid:
        return None


def _with_plain_mark(
    text: pa.ChunkedArray, sample: pa.ChunkedArray, values: Floats, mark: str
) -> Numbers:
    if not matches(sample, f"{EITHER_WAY}|{_NO_MARK}").all():
        return Numbers(values, decimal=mark)
    marked = flags(pc.match_substring(text, mark))
    if not marked.any():
        return Numbers(values)
    if matches(text.filter(marked), EITHER_WAY).all():
        return Numbers(values, open_mark=mark, open_cells=marked)
    return Numbers(values, decimal=mark)


def _decorated(text: pa.ChunkedArray) -> Numbers:
    if (full_width := matches(text, "[０-９]")).any():
        text = pc.if_else(full_width, pc.utf8_normalize(text, "NFKC"), text)
    before, digits, letters, after = _cut(_whole(text))
    signs, has_unit, unit = _decorations(pc.binary_join_element_wise(before, after, "|"))
    fits = {mark: matches(digits, f"^(?:{digits_pattern(mark)})$") for mark in ".,"}
    only = {mark: fits[mark] & ~fits[OTHER_MARK[mark]] for mark in ".,"}
    either = {
        mark: ~only["."] & ~only[","] & flags(pc.match_substring(digits, mark)) for mark in ".,"
    }
    mark = max(".,", key=lambda m: (only[m].sum(), either[m].sum()))
    other = OTHER_MARK[mark]
    values = _unsigned(digits, fits[mark], mark)
    mixes = bool(only[other].any() or (either[other].any() and not only[mark].any()))
    if mixes:
        values = np.where(only[other], _unsigned(digits, only[other], other), values)
        values[either[other]] = np.nan
    factors, scales, ignored = _suffixes(letters, digits, values)
    with np.errstate(over="ignore"):
        values = signs * values * factors
        values = np.where((factors > 1) & (np.abs(values) < 1e15), values.round(4), values)
    if unit == "%":
        values, unit = _as_fractions(values, has_unit)
    numbers = Numbers(values, unit=unit, mixes_marks=mixes, scales=scales, ignored=ignored)
    if only[mark].any() or not either[mark].any():
        return replace(numbers, decimal=mark if only[mark].any() else None)
    return replace(numbers, open_mark=mark, open_cells=either[mark])


def _suffixes(
    letters: pa.ChunkedArray, digits: pa.ChunkedArray, values: Floats
) -> tuple[Floats, tuple[str, ...], tuple[str, ...]]:
    """Each cell's factor, NaN if its letters make it no number; the scales; what is ignored.

    Letters are scales (3.1M), a unit (12 kg), flags (433.9 e), or part of a label (12B).
    """
    cells, codes = distinct(letters)
    found, counts = [cell or "" for cell in cells.to_pylist()], np.bincount(codes)
    used = {cell.strip() for cell in found} - {""}
    if not used:
        return np.ones(len(codes)), (), ()
    share = counts[np.not_equal(found, "")].sum() / (len(letters) - letters.null_count)
    is_joined = all(cell == cell.strip() for cell in found)
    has_fractions = matches(digits, "[.,]").mean() > 0.2

    def cells_with(words: set[str]) -> Bools:
        return np.array([cell.strip() in words for cell in found])[codes]

    lettered, scales = cells_with(used), used & set(SCALES)
    # Alone, these are units or flags.
    is_other = used in ({"m"}, {"T"}, {"G"}, {"MM"}) or (used in ({"K"}, {"b"}) and not is_joined)
    is_common = share > 0.5 and (has_fractions or len(used) > 1)
    is_clear = bool(used & {"k", "K"}) or any(
        len(word) > 2 or not word.isascii() for word in scales
    )
    if used == scales:
        is_scaled = not is_other and (is_common or is_clear)
        is_scaled |= _outgrow_the_bare(values, lettered, max(SCALES[word] for word in used))
    else:
        is_scaled = is_clear and len(scales) > 1 and cells_with(scales).sum() > 0.7 * lettered.sum()
    if is_scaled:
        powers = np.array([{"": 0, **SCALES}.get(cell.strip(), np.nan) for cell in found])
        return 10.0 ** powers[codes], tuple(sorted(scales, key=lambda s: (SCALES[s], s))), ()
    units = {word for word in used if re.fullmatch(UNIT, word)}
    if len(units) > 1 and cells_with(units).sum() > 0.8 * lettered.sum():
        main = max(sorted(units), key=lambda u: counts[[c.strip() == u for c in found]].sum())
        used = {main}
    elif is_joined and share > 0.5 and units != used and not has_fractions:
        used = set()
    factors = np.array([1 if cell.strip() in {"", *used} else np.nan for cell in found])
    return factors[codes], (), tuple(sorted(used))


def _outgrow_the_bare(values: Floats, lettered: Bools, power: int) -> bool:
    """Whether the numbers fit only once multiplied out, as 1.2M does beside 850,000."""
    known = np.isfinite(values)
    short, bare = values[known & lettered], values[known & ~lettered]
    if not (len(short) and len(bare)):
        return False
    return bool(np.median(bare) / 10 ** (power / 2) > np.median(short) > 0)


def _unsigned(digits: pa.ChunkedArray, where: Bools, mark: str) -> Floats:
    text = pc.if_else(where, digits, None)
    text = pc.replace_substring_regex(text, f"[{OTHER_MARK[mark]}]|{GROUP_GAP}", "")
    for old, new in ((",", "."), ("[dD]", "e"), (MINUS, "-"), ("∞", "inf")):
        text = pc.replace_substring_regex(text, old, new)
    return _floats(text)


def _decorations(decorations: pa.ChunkedArray) -> tuple[Floats, Bools, str]:
    """Each cell's sign (NaN if its unit is odd), whether it has the column's unit, and that."""
    cells, codes = distinct(pc.fill_null(decorations, "|"))
    signs, units = zip(*map(_sign_and_unit, cells.to_pylist()), strict=True)
    counts = np.bincount(codes)
    named = sorted(set(units) - {""})
    unit = max(named, key=lambda u: counts[np.equal(units, u)].sum(), default="")
    signs_by_code = np.where(np.isin(units, ["", unit]), signs, np.nan)
    return signs_by_code[codes], np.equal(units, unit)[codes], unit


def _sign_and_unit(decoration: str) -> tuple[float, str]:
    before, after = decoration.split("|")
    units = re.findall(f"{CURRENCY}|%", decoration)
    signs = re.findall(f"{MINUS}|\\(|\\+", decoration)
    if len(units) > 1 or len(signs) > 1 or before.count("(") != after.count(")"):
        return np.nan, ""
    return (1.0 if signs in ([], ["+"]) else -1.0), "".join(units)


def _as_fractions(values: Floats, has_unit: Bools) -> tuple[Floats, str]:
    """Beside 12%, a bare 12 could mean either 12% or 1200%, so the rarer form is not read."""
    bare = ~has_unit & (np.abs(values) > 0)
    if bare.sum() > has_unit.sum():
        return np.where(has_unit, np.nan, values), ""
    return np.where(bare, np.nan, values / 100), "%"


def _floats(text: pa.ChunkedArray) -> Floats:
    return np.array(pc.cast(text, pa.float64()), dtype=float)
