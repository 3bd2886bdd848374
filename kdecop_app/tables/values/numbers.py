"""Reading a column of text as numbers, with the decimal mark decided from all its values."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.values import spelling
from kdecop_app.tables.values.cells import distinct, flags, matches, probe
from kdecop_app.tables.values.readings import Readings
from kdecop_app.tables.values.spelling import DIGITS, EITHER_WAY, FLAG, SCALES, UNIT, digits_pattern
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.text.wording import quoted

_OTHER = {".": ",", ",": "."}
MIXED_MARKS = "mixes decimal points and decimal commas. Check its values."
_PERCENTAGES = "holds percentages, which were read as fractions: 12% is 0.12."
_NO_NUMBER = spelling.Frame(sign=0)
_MOST_FRAMES = 2000


def bare_numbers(text: pa.ChunkedArray) -> Readings | None:
    """The quick way, for a column of nothing but digits and one kind of mark."""
    if not len(sample := probe(text)):
        return None
    mark = "," if matches(sample, ",").any() else "."
    try:
        for cells in (sample, text):
            if mark == ",":  # a point would be another mark
                cells = pc.replace_substring(pc.replace_substring(cells, ".", "!"), ",", ".")
            values = _floats(cells)
    except pa.ArrowInvalid:
        return None
    if not matches(sample, f"{EITHER_WAY}|^[^.,]*$").all():
        return Readings({mark: values})
    if not any(mark.encode() in bytes(chunk.buffers()[2] or b"") for chunk in text.chunks):
        return Readings({"": values})
    marked = flags(pc.match_substring(text, mark))
    return _readings(values, mark, marked, not matches(text.filter(marked), EITHER_WAY).all())


def read_numbers(text: pa.ChunkedArray) -> Readings:
    """Any other column. It has few different frames, so each is judged once."""
    if (full_width := matches(text, spelling.FULL_WIDTH)).any():
        text = pc.if_else(full_width, pc.utf8_normalize(text, "NFKC"), text)
    outlines, codes = distinct(pc.replace_substring_regex(text, DIGITS, "0", max_replacements=1))
    known = [spelling.frame_of(outline or "") for outline in outlines[:_MOST_FRAMES].to_pylist()]
    frames = pd.DataFrame([*(frame or _NO_NUMBER for frame in known), _NO_NUMBER])
    frames = frames.astype(dict.fromkeys(["unit", "letters", "decimal"], "category"))
    frames = frames.iloc[np.minimum(codes, len(known))]
    signs, ends = frames["sign"].to_numpy(), frames["decimal"].array
    digits = pc.struct_field(pc.extract_regex(text, f"(?P<digits>{DIGITS})"), 0)
    fits = {
        m: matches(digits, digits_pattern(m)) & (signs != 0) & (ends != _OTHER[m]) for m in ".,"
    }
    only = {mark: fits[mark] & ~fits[_OTHER[mark]] for mark in ".,"}
    either = {m: fits["."] & fits[","] & flags(pc.match_substring(digits, m)) for m in ".,"}
    mark = max(".,", key=lambda m: (only[m].sum(), either[m].sum()))
    other, values = _OTHER[mark], _with_mark(digits, fits[mark], mark)
    # A lone 2,517 among many values under 10 was typed with the other mark.
    rest = values[fits[mark] & ~either[other]]
    is_typed = (
        either[other].any() and len(rest) > 9 and values[either[other]].min() > 30 * rest.max()
    )
    if mixes := bool(
        is_typed or only[other].any() or (either[other].any() and not only[mark].any())
    ):
        values = np.where(only[other], _with_mark(digits, only[other], other), values)
        values[either[other]] = np.nan
    has_fractions = np.mean(only["."] | only[","] | either[mark]) > 0.2
    values, on_letters = _with_letters(values, frames["letters"], has_fractions)
    values, unit = _in_one_unit(signs * values, frames["unit"])
    is_money = unit not in ("", "%") and "/" not in unit and not on_letters
    notes = filter(None, (MIXED_MARKS * mixes, _PERCENTAGES * (unit == "%"), on_letters))
    readings = _readings(values, mark, either[mark], only[mark].any(), is_money)
    return readings._replace(notes=tuple(notes), unit=unit, beyond=frames["beyond"].to_numpy())


def _readings(
    values: Floats, mark: str, either: Bools, is_shown: bool, is_money: bool = False
) -> Readings:
    """In the cells that read `either` way, thousands are likelier for money, or beside 987."""
    if is_shown or not either.any():
        return Readings({mark * bool(is_shown): values})
    ways = {mark: values, _OTHER[mark]: np.where(either, np.round(values * 1000, 6), values)}
    is_whole = is_money or bool((np.abs(values[~either]) >= 100).any())
    return Readings(ways, (_OTHER[mark],) * is_whole)


def _with_mark(digits: pa.ChunkedArray, where: Bools, mark: str) -> Floats:
    text = pc.if_else(where, digits, None)
    text = pc.replace_substring_regex(text, f"[{_OTHER[mark]}]|{spelling.GROUP_GAP}", "")
    text = pc.replace_substring(text, ",", ".")
    if matches(text, "[^0-9.]").any():
        for old, new in (("[dD]", "e"), (spelling.MINUS, "-"), ("∞", "inf")):
            text = pc.replace_substring_regex(text, old, new)
    return _floats(text)


def _with_letters(values: Floats, letters: pd.Series, has_fractions: bool) -> tuple[Floats, str]:
    """Letters are scales (3.1M), a unit (12 kg), flags (433.9 e), or part of a label (12B)."""
    is_joined = not any(word.startswith(" ") for word in letters.cat.categories)
    words = letters.map(lambda word: re.sub(r"(?<=\w{3})s$", "", word.strip())).astype("category")
    lettered, known = (words != "").to_numpy(), ~np.isnan(values)
    counts = words[lettered & known].value_counts().loc[lambda count: count > 0]
    if not (used := set(counts.index)):
        return values, ""
    is_usual, scales = counts.sum() > known.sum() / 2, used & set(SCALES)
    is_clear = bool(used & {"k", "K"}) or any(len(s) > 2 or not s.isascii() for s in scales)
    if used == scales:
        is_unit = used in ({"m"}, {"T"}, {"G"}, {"MM"}, *([] if is_joined else [{"K"}, {"b"}]))
        is_scaled = not is_unit and (is_clear or (is_usual and (has_fractions or len(used) > 1)))
        is_scaled |= _outgrow_the_bare(values, lettered, max(SCALES[word] for word in used))
    else:
        is_scaled = is_clear and len(scales) > 1 and counts[list(scales)].sum() > 0.7 * counts.sum()
    if is_scaled:
        with np.errstate(over="ignore"):
            values = values * 10.0 ** words.map({"": 0, **SCALES}).to_numpy(float)
            values = np.where(lettered & (np.abs(values) < 1e15), values.round(4), values)
        return values, f"has suffixes that were multiplied out: {quoted(sorted(scales), 4)}."
    units = [word for word in counts.index if re.fullmatch(UNIT, word)]
    units = units or [word for word in counts.index if not re.fullmatch(FLAG, word)]
    if counts[units].sum() > 0.8 * counts.sum():
        # A word that comes with one number only is its name, as in "4 Agree".
        is_unit = len(np.unique(values[(words == units[0]).to_numpy()])) > 1
        used = set(units[:1] * (is_unit or len(units[0]) < 3))
    elif is_joined and is_usual and not has_fractions:
        used = set()
    else:
        used = {word for word in used if re.fullmatch(FLAG, word)}
    values = np.where(words.isin(["", *used]), values, np.nan)
    note = f"has letters after its numbers, which were ignored: {quoted(sorted(used))}."
    return values, note * bool(used)


def _outgrow_the_bare(values: Floats, lettered: Bools, power: int) -> bool:
    """Whether the numbers fit only once multiplied out, as 1.2M does beside 850,000."""
    known = np.isfinite(values)
    short, bare = values[known & lettered], values[known & ~lettered]
    if not (len(short) and len(bare)):
        return False
    return bool(np.median(bare) / 10 ** (power / 2) > np.median(short) > 0)


def _in_one_unit(values: Floats, units: pd.Series) -> tuple[Floats, str]:
    """The values in the commonest currency or as fractions, NaN in any other; and that unit."""
    counts = units[units != ""].value_counts()
    unit = counts.index[0] if counts.any() else ""
    has_unit, is_bare = (units == unit).to_numpy(), (units == "").to_numpy()
    if unit != "%":
        return np.where(has_unit | is_bare, values, np.nan), unit
    # Beside 12%, a bare 12 could mean either 12% or 1200%, so the rarer form is not read.
    if np.sum(is_bare & (np.abs(values) > 0)) > has_unit.sum():
        return np.where(is_bare, values, np.nan), ""
    return np.where(has_unit | (values == 0), values / 100, np.nan), unit


def _floats(text: pa.ChunkedArray) -> Floats:
    """Chunk by chunk, which takes no memory for a second copy."""
    values, start = np.empty(len(text)), 0
    for chunk in text.chunks:
        values[start : start + len(chunk)] = chunk.cast(pa.float64()).to_numpy(False)
        start += len(chunk)
    return values
