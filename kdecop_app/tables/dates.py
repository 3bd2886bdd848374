"""Reading a column as dates, with the order of day and month decided from all its values."""

import re
from dataclasses import dataclass
from datetime import datetime
from itertools import product

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.cells import DATE, ZONE_NAME, matches, probe
from kdecop_engine.numerics.arrays import Floats

DATE_TYPE = "datetime64[us]"

_CLEAR_FORMS = (
    "%Y %m %d", "%Y %m", "%m %Y", "%Y %b %d",
    *(f"{form} {year}" for form in ("%d %b", "%b %d", "%b") for year in ("%Y", "%y")),
)  # fmt: skip
_ORDERED_FORMS = {True: ("%d %m %Y", "%d %m %y"), False: ("%m %d %Y", "%m %d %y")}
_TIMES = ("", " %H:%M", " %H:%M:%S", " %H:%M:%S %f", " %I:%M %p", " %I:%M:%S %p")
_REWRITES = (
    ("^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? ", ""),
    (f" {ZONE_NAME}$|日", ""),
    ("^([0-9]{1,2})([A-Za-z]{3,})([0-9])", r"\1 \2 \3"),
    ("^(Q[1-4])[- ]([0-9]{4})", r"\2\1"),
    *((f"[- ]?Q{quarter + 1}", f" {3 * quarter + 1}") for quarter in range(4)),
    ("([0-9])[MT]([0-9])", r"\1 \2"),
    ("([A-Za-z]{3})[a-z]+", r"\1"),
    ("[-/., 年月]+", " "),
)
_DATE_NAME = re.compile(
    r"(.*[ _])?(date|datum|fecha|day|month|period|yyyymm(dd)?)|.*(?-i:[a-z]Date)", re.I
)
_STAMP_NAME = re.compile(r"(.*[ _])?(date(time)?|time(stamp)?|unix(time)?|epoch)", re.I)
_DIGIT_FORMS = {"%Y%m": 1e2, "%Y%m%d": 1e4, "%Y%m%d%H": 1e6, "%Y%m%d%H%M": 1e8}


@dataclass(frozen=True)
class Dates:
    """A column read as dates, NaT where a cell is not one."""

    readings: dict[bool, np.ndarray]
    """The dates by whether the day comes first; only the readings that the column allows."""
    shows_order: bool = False

    @property
    def is_open(self) -> bool:
        return len(self.readings) == 2

    def read_with(self, day_first: bool) -> np.ndarray:
        return self.readings[day_first if self.is_open else next(iter(self.readings))]

    def steadier_order(self) -> bool | None:
        """The reading whose longest step is clearly shorter, as it is for a regular series."""
        longest = {
            day_first: np.abs(np.diff(dates[~np.isnat(dates)]).astype(float)).max(initial=0)
            for day_first, dates in self.readings.items()
        }
        best = min(longest, key=longest.__getitem__)
        return best if 2 * longest[best] < longest[not best] else None


def read_dates(text: pa.ChunkedArray) -> Dates | None:
    """The dates in a column, or None if it plainly holds something else."""
    sample = probe(text)
    if not len(sample) or matches(sample, DATE).mean() < 0.5:
        return None
    try:
        return Dates({True: np.asarray(pc.cast(text, pa.timestamp("us")), dtype=DATE_TYPE)})
    except pa.ArrowInvalid:
        encoded = text.combine_chunks().dictionary_encode(null_encoding="encode")
    distinct, codes = pa.chunked_array([encoded.dictionary]), np.asarray(encoded.indices)
    readings = {order: dates[codes] for order, dates in _both_readings(distinct).items()}
    if np.array_equal(readings[True], readings[False], equal_nan=True):
        return Dates({True: readings[True]})
    unread = {order: np.isnat(dates).sum() for order, dates in readings.items()}
    best = {order: readings[order] for order in readings if unread[order] == min(unread.values())}
    return Dates(best, shows_order=len(best) == 1)


def numbers_as_dates(name: str, values: Floats) -> np.ndarray | None:
    """20240131, a spreadsheet's day count or Unix time, in a column that is named as dates."""
    is_date, is_stamp = _DATE_NAME.fullmatch(name), _STAMP_NAME.fullmatch(name)
    if not (is_date or is_stamp) or not (known := np.isfinite(values)).any():
        return None
    low, high = values[known].min(), values[known].max()
    series = pd.Series(values).where(known)
    if is_date and 10_000 <= low <= high <= 80_000 and "dat" in name.lower():
        return pd.to_datetime(series, unit="D", origin="1899-12-30").to_numpy(DATE_TYPE)
    for form, scale in _DIGIT_FORMS.items():
        if 1500 * scale <= low <= high <= 2500 * scale and (values[known] % 1 == 0).all():
            dates = pd.to_datetime(digits(series), format=form, errors="coerce")
            if dates.count() == known.sum():
                return dates.to_numpy(DATE_TYPE)
    return _unix_times(series) if is_stamp else None


def _unix_times(series: pd.Series) -> np.ndarray | None:
    """Seconds or milliseconds for 1980 to 2096. Unlike measured durations, they are in order."""
    known = series.dropna()
    if known.is_monotonic_increasing or known.is_monotonic_decreasing:
        for per_second in (1, 1000):
            if known.between(3.2e8 * per_second, 4e9 * per_second).all():
                return pd.to_datetime(series * (1000 / per_second), unit="ms").to_numpy(DATE_TYPE)
    return None


def digits(whole_numbers: pd.Series) -> pd.Series:
    """Numbers as text, for parsing as dates."""
    return whole_numbers.astype("Int64").astype("str")


def _both_readings(text: pa.ChunkedArray) -> dict[bool, np.ndarray]:
    iso_text = pc.if_else(matches(text, "^[0-9]{4}-"), text, None).to_pandas()
    iso = pd.to_datetime(iso_text, format="ISO8601", errors="coerce", utc=True)
    dates = iso.dt.tz_localize(None).to_numpy(DATE_TYPE)
    rest = pc.if_else(np.isnat(dates) & matches(text, DATE), text, None)
    for pattern, replacement in _REWRITES:
        rest = pc.replace_substring_regex(rest, pattern, replacement)
    return {
        order: _fill(dates.copy(), rest, (*forms, *_CLEAR_FORMS))
        for order, forms in _ORDERED_FORMS.items()
    }


def _fill(dates: np.ndarray, text: pa.ChunkedArray, forms: tuple[str, ...]) -> np.ndarray:
    """Fill the gaps in `dates` by each form that some of the cells have."""
    examples = {re.sub("[0-9]", "0", cell): cell for cell in probe(text).to_pylist()}
    cells = text.to_pandas()
    for form in map("".join, product(forms, _TIMES)):
        if any(_has_shape(cell, form) for cell in examples.values()):
            gaps = np.isnat(dates)
            found = pd.to_datetime(cells[gaps], format=form, errors="coerce")
            dates[gaps] = (_one_century(found) if "%y" in form else found).to_numpy(DATE_TYPE)
    return dates


def _has_shape(cell: str, form: str) -> bool:
    """Whether a cell with as many digits in each place could have this form."""
    try:
        datetime.strptime(re.sub("[0-9]{2}", "11", cell).replace(" 0", " 1"), form)
    except ValueError:
        return False
    return True


def _one_century(dates: pd.Series) -> pd.Series:
    """Two-digit years as one unbroken span, which ends before 2050."""
    years = np.unique(dates.dt.year.dropna().to_numpy(int) % 100)
    if not len(years):
        return dates
    last = years[np.argmax(np.diff(years, append=years[0] + 100))]
    last += 2000 if last < 50 else 1900
    century = pd.DateOffset(years=100)
    dates = dates.mask(dates.dt.year > last, dates - century)
    return dates.mask(dates.dt.year <= last - 100, dates + century)
