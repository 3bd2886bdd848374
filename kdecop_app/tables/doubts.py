"""Numbers that may be no measurements: codes for a missing value, and totals."""

import re
from collections.abc import Iterator

import numpy as np

from kdecop_app.tables.notes import Note, counted
from kdecop_engine.numerics.arrays import Floats

# Without the sign. The last few are the fill values of netCDF files and rasters.
_CODE = re.compile(
    r"99+(\.9+)?|999\.25|8888|3276[78]|1e\+(20|3[0-8])|9\.96921e\+36|3\.4(0282)?e\+38"
)
_MOST_CODES = 4


def doubtful_values(name: str, values: Floats) -> list[Note]:
    """Warnings on the numbers of one column. Nothing is removed."""
    with np.errstate(over="ignore", invalid="ignore"):
        codes, has_total = list(_likely_codes(values)), _ends_in_its_sum(values)
    doubts = [
        f"Column '{name}' has {code:.10g} in {counted(np.sum(values == code), 'row')}, far from "
        "its other values. That is often a code for a missing value. It was kept as a number; if "
        "it is a code, empty those cells."
        for code in codes
    ]
    if has_total:
        doubts.append(
            f"The last value of column '{name}' is the sum of the others. It was kept; if that "
            "row is a total, delete it."
        )
    return [Note(doubt, name, is_warning=True) for doubt in doubts]


def _ends_in_its_sum(values: Floats) -> bool:
    if not 10 < len(values) < 100_000:  # in a longer table, one row changes nothing
        return False
    others, last = values[:-1][np.isfinite(values[:-1])], values[-1]
    return bool(
        abs(last) > np.abs(others).max(initial=0) and np.isclose(others.sum(), last, 1e-4, 0)
    )


def _likely_codes(values: Floats) -> Iterator[float]:
    """Extremes like -999 that stand well apart from the rest, once all such are set aside."""
    suspects: list[float] = []
    while len(suspects) < _MOST_CODES:
        ends = np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)
        found = [float(end) for end in ends if _is_spelled_as_code(end) or np.isinf(end)]
        if not found:
            break
        suspects += filter(np.isfinite, found)
        values = values[np.isfinite(values) & ~np.isin(values, found)]
    for code in suspects if len(values) else []:
        share = 0.1 if code <= -999 else 0.5
        if np.abs(values - code).min() > share * np.ptp(values) or code < 0 <= values.min():
            yield code


def _is_spelled_as_code(value: float) -> bool:
    return bool(_CODE.fullmatch(f"{abs(value):.{10 if abs(value) < 1e10 else 6}g}"))
