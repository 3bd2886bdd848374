"""Numbers that may be no measurements: codes for a missing value, and totals."""

import re
from collections.abc import Iterator
from itertools import takewhile

import numpy as np
import pandas as pd

from kdecop_app.tables.notes import Note, counted
from kdecop_engine.numerics.arrays import Floats

# Without the sign. The last few are the fill values of netCDF files and rasters.
_CODE = re.compile(
    r"99+(\.9+)?|999\.25|8888|3276[78]|1e\+(20|3[0-8])|9\.96921e\+36|3\.4(0282)?e\+38"
)
_MOST_CODES = 4
_MOST_SUMMARIES = 6


def code_notes(name: str, values: Floats) -> list[Note]:
    """A warning on each likely code in one column. Nothing is removed."""
    with np.errstate(over="ignore", invalid="ignore"):
        codes = list(_likely_codes(values))
    return [
        Note(
            f"Column '{name}' has {code:.10g} in {counted(np.sum(values == code), 'row')}, which "
            "looks like a code for a missing value. It was kept as a number.",
            name,
            is_warning=True,
            code=code,
        )
        for code in codes
    ]


def count_summaries(frame: pd.DataFrame) -> int:
    """How many last rows are statistics of the rows above, a total or a mean among them."""
    if not 10 < len(frame) < 100_000:  # in a longer table, a row or two change nothing
        return 0
    values = frame.to_numpy(float, copy=True)
    values[np.isinf(values)] = np.nan
    with np.errstate(all="ignore"):
        for count in range(min(_MOST_SUMMARIES, len(frame) - 10), 0, -1):
            rows = list(
                takewhile(bool, (_statistics_in(r, values[:-count]) for r in values[-count:]))
            )
            if len(rows) == count and any(names & {"sum", "mean"} for names in rows):
                return count
    return 0


def _statistics_in(row: Floats, above: Floats) -> set[str]:
    """The statistics that a row gives, if it gives one in two columns and in most of them."""
    found = []
    for value, column in zip(row, above.T, strict=True):
        column = column[~np.isnan(column)]
        if np.isnan(value) or len(column) < 10 or not 0 < (spread := column.std(ddof=1)) < np.inf:
            continue
        rounding = 0.51 * 10.0 ** -len(f"{value:.10g}".partition(".")[2])
        near = min(max(rounding, spread * 1e-6), spread / 100)
        statistics = {"mean": column.mean(), "median": np.median(column), "spread": spread}
        statistics |= {"least": column.min(), "most": column.max()}
        names = [name for name, exact in statistics.items() if abs(value - exact) <= near]
        if np.isclose(value, column.sum(), 1e-4, 0) and abs(value) > np.abs(column).max():
            names.append("sum")
        found.append(names)
        if len(found) == 3 and not any(found):
            return set()
    hits = sum(map(bool, found))
    is_summary = hits >= 2 and hits > len(found) / 2
    return {name for names in found for name in names} if is_summary else set()


def _likely_codes(values: Floats) -> Iterator[float]:
    """Extremes like -999 that stand apart from the rest, once all such are set aside."""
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


def _is_spelled_as_code(value: float) -> bool:
    return bool(_CODE.fullmatch(f"{abs(value):.{10 if abs(value) < 1e10 else 6}g}"))
