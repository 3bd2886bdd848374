"""Numbers that stand for a missing value, such as -999."""

import re
from collections.abc import Collection

import numpy as np

from kdecop_app.tables.notes import Offer, Remark
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.text.wording import counted

# The last few are the fill values of netCDF files and rasters.
_CODE = re.compile(
    r"-?(99+(\.9+)?|999\.25|8888+|3276[78]|65535|214748364[78])|-(777+|888|6999|9998|9\.9+)"
    r"|-?(1e\+(20|3[0-8])|9\.96921e\+36|3\.4(0282)?e\+38)"
)
_SURVEY_CODE = re.compile(r"-?(66+|77+|88+|9+[678])")
"""Surveys use these beside 99, for "refused" and "does not know"."""
_SMALL_CODES = (-1, -2, -7, -8, -9)
_MOST_CODES = 6


def without_codes(name: str, values: Floats, kept: Collection[str]) -> tuple[Floats, list[Remark]]:
    """A column's values with NaN for its codes, unless it is among the `kept`; and a note."""
    with np.errstate(over="ignore", invalid="ignore"):
        codes = _codes(values)
    if not codes:
        return values, []
    rows, listed = np.isin(values, codes), " and ".join(map(_spelled, codes))
    text = f"Column '{name}' has {listed} in {counted(rows.sum(), 'row')}, far from the rest."
    others = tuple(other for other in kept if other.casefold() != name.casefold())
    if len(others) < len(kept):
        offer = Offer(f"Treat {listed} as missing in '{name}'", {"keep_codes": others})
        return values, [Remark(f"{text} Those cells were kept.", name, False, (offer,), True)]
    offer = Offer(f"Keep {listed} in '{name}'", {"keep_codes": (*others, name)})
    text += " Those cells count as missing, since files often use such a code."
    return np.where(rows, np.nan, values), [Remark(text, name, False, (offer,), True)]


def _codes(values: Floats) -> list[float]:
    """Extremes like -999 are set aside, and then judged against the rest, the innermost first."""
    suspects: dict[float, int] = {}
    while len(suspects) < _MOST_CODES and (found := _suspects(values)):
        suspects |= {code: int(np.sum(values == code)) for code in found if np.isfinite(code)}
        values = values[np.isfinite(values) & ~np.isin(values, found)]
    codes = _small_codes(values)
    if suspects and len(values):
        others, counts = np.unique(values, return_counts=True)
        for code, count in reversed(suspects.items()):
            if _is_far(code, others, count, counts.max()):
                codes.append(code)
            else:
                others = np.union1d(others, [code])
    return sorted(codes)


def _is_far(code: float, others: Floats, count: int, commonest: int) -> bool:
    """The more often it comes, the less of a gap it takes. A price list is full of nines."""
    gap, span = np.abs(others - code).min(), np.ptp(others)
    if code < 0 <= others[0]:
        return True
    if not _CODE.fullmatch(_spelled(code)):
        return bool(gap > max(0.75 * abs(code), 3 * span))
    if np.mean([_spelled(other).endswith("9") for other in others[-50:]]) > 0.6:
        return bool(gap > 10 * span)
    if count > max(5, 3 * commonest) or code <= -999:
        return bool(gap > max(0.09 * abs(code), 0.1 * span))
    share = 1 if count < 3 else 0.1 if count > commonest else 0.5
    return bool(gap > max(0.25 * abs(code), share * span))


def _suspects(values: Floats) -> list[float]:
    ends = np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)
    forms = _CODE, _SURVEY_CODE
    return [float(e) for e in ends if np.isinf(e) or any(f.fullmatch(_spelled(e)) for f in forms)]


def _small_codes(values: Floats) -> list[float]:
    """Numbers like -1 or -9, if they recur as the only negative ones and do not count down to 0."""
    if np.fmin.reduce(values, initial=0) not in _SMALL_CODES:
        return []
    codes, heaps = np.unique(values[values < 0], return_counts=True)
    others, counts = np.unique(values[values >= 0][:5000], return_counts=True)
    if heaps.mean() <= 2 or len(others) < 2 or not np.isin(codes, _SMALL_CODES).all():
        return []
    counts_down = others[0] <= 1 and not (others % 1).any()
    is_apart = codes[-1] <= -7 or (
        len(others) > 10 and heaps.max() > counts.max() and not counts_down
    )
    return codes.tolist() if is_apart else []


def _spelled(value: float) -> str:
    """A file of four-byte floats holds -999.9 as -999.9000244."""
    is_short = abs(value) > 1e10 or (value % 1 and float(np.float32(value)) == value)
    return f"{value:.{6 if is_short else 10}g}"
