"""Numbers that may be no measurements: codes for a missing value, and totals."""

import re
from collections.abc import Iterator

import numpy as np

from kdecop_app.tables.notes import Remark
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.text.wording import counted

# Without the sign. The last few are the fill values of netCDF files and rasters.
_CODE = re.compile(
    r"99+(\.9+)?|999\.25|8888|3276[78]|1e\+(20|3[0-8])|9\.96921e\+36|3\.4(0282)?e\+38"
)
_SMALL_CODES = (-1, -9, -9.9, -9.99, -9.999, -88, -777, -888, -6999, -7777)
_MOST_CODES = 4


def code_notes(name: str, values: Floats) -> list[Remark]:
    """A warning on each likely code in one column. Nothing is removed."""
    with np.errstate(over="ignore", invalid="ignore"):
        codes = list(_likely_codes(values))
    return [
        Remark(
            f"Column '{name}' has {code:.10g} in {counted(np.sum(values == code), 'row')}, which "
            "looks like a code for a missing value. It was kept as a number.",
            name,
            is_warning=True,
            code=code,
        )
        for code in codes
    ]


def _likely_codes(values: Floats) -> Iterator[float]:
    """Extremes like -999 that stand apart from the rest, once all such are set aside."""
    yield from _small_code(values)
    suspects: dict[float, int] = {}
    while len(suspects) < _MOST_CODES:
        ends = np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)
        found = [float(end) for end in ends if _is_spelled_as_code(end) or np.isinf(end)]
        if not found:
            break
        suspects |= {code: int(np.sum(values == code)) for code in found if np.isfinite(code)}
        values = values[np.isfinite(values) & ~np.isin(values, found)]
    for code, count in suspects.items() if len(values) else []:
        gap = np.abs(values - code).min() / max(np.ptp(values), 1e-300)
        is_heap = count > 5 and count > 3 * np.unique(values, return_counts=True)[1].max()
        if gap > (0.1 if code <= -999 or is_heap else 0.5) or code < 0 <= values.min():
            yield code


def _small_code(values: Floats) -> Iterator[float]:
    """A number like -1 or -9, if it recurs as the only negative one among varied values."""
    if (lowest := float(np.fmin.reduce(values, initial=0))) in _SMALL_CODES:
        negative, others = values[values < 0], np.unique(values[values >= 0][:5000])
        is_next_down = lowest == -1 and not (others % 1).any() and 0 in others
        is_alone = len(negative) > 2 and (negative == lowest).all()
        if is_alone and len(others) > 10 and not is_next_down:
            yield lowest


def _is_spelled_as_code(value: float) -> bool:
    return bool(_CODE.fullmatch(f"{abs(value):.{10 if abs(value) < 1e10 else 6}g}"))
