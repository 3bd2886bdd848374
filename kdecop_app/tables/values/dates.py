"""Reading a column as dates, with the order of their parts decided from all its values.

A cell is cut into a day, a time of day and a zone. The day's words say which forms its numbers
can have. The zone is dropped, so that a date keeps its local day.
"""

import re
from collections.abc import Mapping
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.values.cells import distinct, flags, matches, probe
from kdecop_app.tables.values.readings import Readings
from kdecop_app.tables.values.words import FILLER, QUARTER, WEEK, meanings
from kdecop_engine.numerics.arrays import Floats

DATE_TYPE = "datetime64[us]"
FIRST_YEAR, LAST_YEAR = 1500, 2500
HOURS = "holds times, which were read as hours: 1:30 is 1.5."

_CLOCK = (
    "(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-6][0-9](?:[.,][0-9]+)?))?"
    r" ?(?P<half>(?i:[ap]\.?m\.?))?"
)
_ZONE = (
    "Z|(?:UTC|GMT)?[-+][0-9]{2}:?(?:[0-9]{2})?|UTC|[A-Z]{2,4}T|MES?Z|Uhr|[A-Z][a-z]+/[A-Za-z_/]+"
)
_STAMP = f"^(?P<day>.*?)(?:[ T,_]*{_CLOCK} ?(?P<zone>{_ZONE})?(?: - .*)?)?$"
DURATION = f"^-?{_CLOCK.replace('{1,2}', '{1,6}')}$"
_OFFSET = ":[0-9.]+([-+][0-9]{2}:[0-9]{2})$"
_SEASON = "([12][0-9]{3})[-/–](?:[12][0-9])?([0-9]{2})"
_NAMED_YEAR = r"[12][0-9]{3} ?(?:年度?|년|г\.?|r\.)"
_RUN_TOGETHER = "^([0-9]{8})[-T:_ ]([0-9]{2,6})Z?$"
_SIX_DIGITS = r"^(?:\d\d(?:0\d|1[012])\d\d|(?:0\d|1[012])[0-3]\d{3})$"
_WITHOUT_WORDS = re.compile(
    r"[0-9]{8,14}|[0-9]+(?:[-/.] ?[0-9]+)+[-.]?(?:[ _:][0-9]{2}(?:[-._][0-9]{2}){0,2})?"
)

_Y, _ANY_Y = "(?P<year>[12][0-9]{3})", "(?P<year>[12][0-9]{3}|[0-9]{2})"
_M, _D, _H = "(?P<month>[01]?[0-9])", "(?P<day>[0-3]?[0-9])", "(?: (?P<hour>[0-2][0-9]))?"
_NN = "[0-9]{2}"
_HMS = f"(?: (?P<hour>[0-2][0-9])(?: (?P<minute>[0-5][0-9])(?: (?P<second>{_NN}))?)?)?"
_LEAD = "(?P<lead>[0-9]{2})|[0-9]"
_EITHER_ORDER = f"(?P<one>{_LEAD}) (?P<other>[0-3]?[0-9])"
_FORMS = {
    FILLER: (
        f"{_Y} {_M}(?: {_D}{_HMS})?",
        f"{_Y}(?P<month>{_NN})(?P<day>{_NN})(?P<hour>{_NN})?(?P<minute>{_NN})?(?P<second>{_NN})?",
        f"{_M} {_Y}",
        f"{_EITHER_ORDER} {_ANY_Y}{_H}",
        f"{_EITHER_ORDER} {_Y}{_HMS}",
    ),
    QUARTER: (f"{_Y} 0?(?P<quarter>[1-4])", f"(?P<quarter>[1-4]) {_ANY_Y}"),
    WEEK: (f"{_Y} (?P<week>[0-5]?[0-9])", f"(?P<week>[0-5]?[0-9]) {_Y}"),
}
_FORMS_WITH_A_MONTH = (_ANY_Y, f"{_Y} {_D}", f"(?P<day>{_LEAD}) {_ANY_Y}", f"{_D} {_Y}{_HMS}")
_EVERY_FORM = (*_FORMS_WITH_A_MONTH, *(form for forms in _FORMS.values() for form in forms))
_ANY_FORM = re.compile(re.sub(r"\?P<\w+>", "?:", "|".join(_EVERY_FORM)))
_NO_DATE = re.compile(r"[^0-9]*|-?[0-9]+(?:[.,][0-9]*(?: ?[a-zA-Z]{1,3})?)?")
_MOST_WORDINGS = 500

_DATE_NAME = re.compile(
    r"(.*[ _])?(date|datum|fecha|day|month|monat|period|yyyymm(dd)?|yearmoda|aaaammjj)"
    r"|.*(?-i:[a-z]Date)",
    re.I,
)
_STAMP_NAME = re.compile(r"(.*[ _])?(date(time)?|time(stamp)?|unix(time)?|epoch)|t|ts|dt", re.I)


def looks_like_date(cell: str, any_language: bool = False) -> bool:
    """Unless `any_language`, a foreign word needs more beside it than the 12 in 'set 12'."""
    if len(cell) > 60 or _NO_DATE.fullmatch(cell):
        return False
    if _is_year(cell):
        return True
    stamp = re.match(_STAMP, re.sub(_RUN_TOGETHER, r"\1\2", cell))
    day = stamp["day"] if stamp else ""
    words, numbers = re.findall(r"[^\W\d_]+", day), " ".join(re.findall("[0-9]+", day))
    if len(words) > 5 or not _ANY_FORM.fullmatch(numbers):
        return False
    if not words and not _WITHOUT_WORDS.fullmatch(day):
        return False
    is_promising = len(numbers) > 3 and bool(re.fullmatch(r"(?:[^,;|\t]|, )*", day))
    meaning = _meaning(words, meanings(words, any_language or is_promising))
    return any(re.fullmatch(form, numbers) for form in _forms(meaning))


def read_dates(text: pa.ChunkedArray) -> Readings:
    """The dates in a column, which has null for a missing value."""
    sample = probe(text, 60).to_pylist()
    if np.mean(list(map(_is_year, sample))) > 0.9:
        is_year = matches(text, f"^(?:{_SEASON}|{_NAMED_YEAR})$")
        years = pc.if_else(is_year, pc.utf8_slice_codeunits(text, 0, 4), None)
        return Readings({"": dates_of(np.array(pc.cast(years, pa.float64()), dtype=float))})
    zone = stamp["zone"] or "" if (stamp := re.match(_STAMP, sample[0])) else ""
    notes = (f"keeps its local times, without offsets such as {zone}.",) * zone[-1:].isdigit()
    try:
        has_offsets = zone and pc.all(pc.match_substring_regex(text, _OFFSET)).as_py()
        local = pc.utf8_slice_codeunits(text, 0, -6) if has_offsets else text
        ways = {"": np.asarray(pc.cast(local, pa.timestamp("us")), DATE_TYPE)}
    except pa.ArrowInvalid:
        cells, codes = distinct(text)
        stamps = pc.extract_regex(pc.replace_substring_regex(cells, _RUN_TOGETHER, r"\1\2"), _STAMP)
        days, day_codes = distinct(pc.struct_field(stamps, "day"))
        clock = in_hours(np.nan_to_num(_hours(stamps)))
        ways = {way: (dates[day_codes] + clock)[codes] for way, dates in _days(days).items()}
    steadiest = list(ways)
    for flaws in (turns, _long_steps) if len(ways) > 1 else ():
        counts = {way: flaws(ways[way]) for way in steadiest}
        steadiest = [way for way in steadiest if counts[way] <= 2 * min(counts.values())]
    return Readings(ways, tuple(steadiest) * (len(ways) > 1), notes, zone)


def turns(values: np.ndarray) -> int:
    """How many steps of these dates or numbers go against the way that most do."""
    known = values[~np.isnan(values)]
    return int(min(np.sum(known[1:] > known[:-1]), np.sum(known[1:] < known[:-1])))


def _long_steps(values: np.ndarray) -> int:
    """Those that are far longer than usual. A weekend is not."""
    steps = np.diff(np.unique(values[~np.isnat(values)]).astype(float))
    return int(np.sum(steps > 5 * np.median(steps))) if len(steps) else 0


def read_hours(text: pa.ChunkedArray) -> Readings | None:
    """Times of day or durations, like 1:30:00, in hours."""
    if 2 * matches(sample := probe(text, 60), DURATION).sum() <= len(sample):
        return None
    cells, codes = distinct(text)
    hours = np.where(matches(cells, "^-"), -1, 1) * _hours(pc.extract_regex(cells, DURATION))
    return Readings({"": hours[codes]}, notes=(HOURS,))


def in_hours(hours: Floats) -> np.ndarray:
    """As spans that can be added to dates."""
    return np.round(hours * 3.6e9).astype("timedelta64[us]")


def since_1970(counts: Floats, seconds_each: float) -> np.ndarray:
    """Unlike `pd.to_datetime`, this is not held to the years 1677 to 2262 of nanoseconds."""
    microseconds = np.round(counts * (seconds_each * 1e6))
    return np.where(np.abs(microseconds) < 1e17, microseconds, np.nan).astype(DATE_TYPE)


def local_times(times: pd.DatetimeIndex) -> np.ndarray:
    """As their zone's clocks showed them."""
    # With pytz, pandas 2 knows no summer time after 2037, and ends the process before 1677.
    if name := getattr(times.tz, "zone", None):
        times = times.tz_convert(ZoneInfo(name))
    return times.tz_localize(None).to_numpy(DATE_TYPE)


def dates_of(year: Floats, month: Floats | int = 1, day: Floats | int = 1) -> np.ndarray:
    """NaT where there is no such day."""
    year, month, day = np.broadcast_arrays(year, month, day)
    valid = (year >= 1000) & (year <= 2999) & (month >= 1) & (month <= 12) & (day >= 1) & (day < 32)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    dates = months + np.where(valid, day - 1, 0).astype(int).astype("timedelta64[D]")
    valid &= dates < months + np.timedelta64(1, "M")
    return np.where(valid, dates.astype(DATE_TYPE), np.datetime64("NaT", "us"))


def with_century(years: Floats) -> Floats:
    """Two-digit years as one unbroken span, which ends before 2050."""
    short = np.unique(years[years < 100])
    if not len(short):
        return years
    last = short[np.argmax(np.diff(short, append=short[0] + 100))]
    last += 2000 if last < 50 else 1900
    return np.where(years < 100, last - (last - years) % 100, years)


def with_slashes(name: str, text: pa.ChunkedArray) -> pa.ChunkedArray:
    """Under a date's name, 190524 is 19/05/24, unless all cells could be months like 190512."""
    if not _DATE_NAME.fullmatch(name) or not matches(some := probe(text), _SIX_DIGITS).all():
        return text
    are_months = matches(some, "^[12]...(0[1-9]|1[0-3])$").all()
    return text if are_months else pc.replace_substring_regex(text, "^(..)(..)(..)$", r"\1/\2/\3")


def numbers_as_dates(name: str, values: Floats) -> np.ndarray | None:
    """200101 or 20240131; under a fitting name, also a spreadsheet's day count or Unix time."""
    name = name.strip("<>#[]")
    is_date, is_stamp = _DATE_NAME.fullmatch(name), _STAMP_NAME.fullmatch(name)
    if not (is_date or is_stamp) and (values[:20] < 10 * FIRST_YEAR).any():
        return None
    values = np.where(np.isfinite(values), values, np.nan)
    if not len(known := values[~np.isnan(values)]):
        return None
    if (dates := _digits_as_quarters(values, known)) is not None:
        return dates
    if is_date and 10_000 <= known.min() <= known.max() <= 80_000 and "dat" in name.lower():
        return np.datetime64("1899-12-30", "us") + in_hours(np.round(values * 86_400) / 3600)
    if is_date and (dates := _decimals_as_months(values, known)) is not None:
        return dates
    if (dates := _digits_as_dates(values, known)) is not None:
        is_clear = is_date or is_stamp or len(np.unique(known)) >= 6 + 4 * (known[0] < 1e6)
        return dates if is_clear else None
    return _unix_times(values) if is_stamp else None


def _decimals_as_months(values: Floats, known: Floats) -> np.ndarray | None:
    """1871.01 or 01.1871."""
    is_year_first = known[0] > 13
    whole = np.floor(values)
    rest = np.round((values - whole) * (100 if is_year_first else 10_000), 4)
    dates = dates_of(whole, rest) if is_year_first else dates_of(rest, whole)
    return dates if np.sum(~np.isnat(dates) & (rest % 1 == 0)) == len(known) else None


def _digits_as_quarters(values: Floats, known: Floats) -> np.ndarray | None:
    """20014, 20021, if they mostly follow one another."""
    if not 10 * FIRST_YEAR <= known.min() <= known.max() <= 10 * LAST_YEAR or len(known) < 8:
        return None
    if set(known % 10) != {1, 2, 3, 4} or np.isin(np.abs(np.diff(known)), (1, 7)).mean() < 0.8:
        return None
    return dates_of(values // 10, values % 10 * 3 - 2)


def _digits_as_dates(values: Floats, known: Floats) -> np.ndarray | None:
    pairs = int(np.log10(max(known[0], 1)) - 3) // 2
    if not 1 <= pairs <= 5 or (known % 1).any():
        return None
    if not FIRST_YEAR <= known.min() / 100**pairs <= known.max() / 100**pairs <= LAST_YEAR:
        return None
    parts = [values // 100**place % 100 for place in reversed(range(pairs))]
    dates = dates_of(values // 100**pairs, *parts[:2])
    for part, most, per_hour in zip(parts[2:], (24, 59, 59), (1, 60, 3600), strict=False):
        dates = dates + in_hours(np.where(part <= most, part, np.nan) / per_hour)
    return dates if np.count_nonzero(~np.isnat(dates)) >= 0.99 * len(known) else None


def _unix_times(values: Floats) -> np.ndarray | None:
    """Seconds or their thousandths, millionths and so on, for 1980 to 2096, and in order."""
    if (values <= 3.2e8).any():
        return None
    seconds = values / 1000 ** ((np.log10(values) - 8.5) // 3)
    return None if turns(seconds) or np.nanmax(seconds) > 4e9 else since_1970(seconds, 1)


def _is_year(cell: str) -> bool:
    """2019年; or 2019/20 or 2019-2020, which stands for its first year."""
    if re.fullmatch(_NAMED_YEAR, cell):
        return True
    years = re.fullmatch(_SEASON, cell)
    return bool(years and (int(years[1]) + 1) % 100 == int(years[2]))


def _meaning(words: list[str], known: Mapping[str, int]) -> int | None:
    """That of the last word that is no filler; None if a word is unknown."""
    if not all(word in known for word in words):
        return None
    return next((known[word] for word in reversed(words) if known[word] != FILLER), FILLER)


def _forms(meaning: int | None) -> tuple[str, ...]:
    return () if meaning is None else _FORMS.get(meaning, _FORMS_WITH_A_MONTH)


def _field(parts: pa.ChunkedArray, name: str) -> Floats:
    text = pc.replace_substring(pc.struct_field(parts, name), ",", ".")
    return np.array(pc.cast(pc.if_else(pc.equal(text, ""), None, text), pa.float64()), dtype=float)


def _hours(stamps: pa.ChunkedArray) -> Floats:
    hour, minute, second = (_field(stamps, name) for name in ("hour", "minute", "second"))
    half = pc.struct_field(stamps, "half")
    hour = np.where(matches(half, "."), hour % 12 + 12 * matches(half, "[pP]"), hour)
    return hour + minute / 60 + np.nan_to_num(second) / 3600


def _days(cells: pa.ChunkedArray) -> dict[str, np.ndarray]:
    """The dates by what comes first, in each way that reads them all and differs from the rest."""
    part = _parts(cells)
    year, is_ordered = with_century(part["year"]), ~np.isnan(part["one"])
    month = np.where(np.isnan(part["quarter"]), part["month"], 3 * part["quarter"] - 2)
    hour, minute, second = (np.nan_to_num(part[name]) for name in ("hour", "minute", "second"))
    clock = in_hours(np.where(hour <= 24, hour + minute / 60 + second / 3600, np.nan))
    dates = dates_of(year, month, np.nan_to_num(part["day"], nan=1))
    if (weekly := part["week"] > 0).any():  # the first week is that of 4 January
        fourth = pd.DatetimeIndex(dates_of(year[weekly], 1, 4))
        days = 7 * (part["week"][weekly] - 1) - fourth.day_of_week.to_numpy()
        dates[weekly] = fourth.to_numpy() + in_hours(24 * days)
    one, other, lead = part["one"], part["other"], part["lead"]
    year_first = dates_of(with_century(lead), np.where(is_ordered, other, month), part["year"])
    ways = {
        "day": np.where(is_ordered, dates_of(year, other, one), dates) + clock,
        "month": np.where(is_ordered, dates_of(year, one, other), dates) + clock,
        "year": np.where(np.isnan(lead) | (part["year"] > 99), dates, year_first) + clock,
    }
    # A day above 12 settles day and month, but a slip like 31/04/19 puts no year first.
    unread = {way: np.isnat(dates).mean() for way, dates in ways.items()}
    least = min(unread["day"], unread["month"], unread["year"] + 0.02)
    different = {ways[way].tobytes(): way for way in reversed(ways) if unread[way] <= least}
    if len(different) == 1 and ways["day"].tobytes() == ways["month"].tobytes():
        return {"": ways[different.popitem()[1]]}
    return {way: ways[way] for way in ways if way in different.values()}


def _parts(cells: pa.ChunkedArray) -> dict[str, Floats]:
    """Each cell's numbers by their names in its form, and NaN for the others."""
    wordings, codes = distinct(pc.replace_substring_regex(cells, r"\PL+", " "))
    phrases = [(text or "").split() for text in wordings[:_MOST_WORDINGS].to_pylist()]
    known = meanings({word for words in phrases for word in words})
    found = [_meaning(words, known) for words in phrases]
    meaning = np.array(found + [None] * (len(wordings) - len(found)), dtype=float)[codes]
    numbers = pc.utf8_trim_whitespace(pc.replace_substring_regex(cells, "[^0-9]+", " "))
    names = {name for form in _EVERY_FORM for name in re.compile(form).groupindex}
    part = {name: np.full(len(cells), np.nan) for name in names}
    part["month"][meaning > 0] = meaning[meaning > 0]
    for kind in {min(kind, 1) for kind in found if kind is not None}:
        for form in _forms(kind):
            rows = np.flatnonzero((np.minimum(meaning, 1) == kind) & np.isnan(part["year"]))
            if len(rows):
                fields = pc.extract_regex(numbers.take(rows), f"^{form}$")
                fits = flags(fields.is_valid())
                for name in re.compile(form).groupindex:
                    part[name][rows[fits]] = _field(fields, name)[fits]
    return part
