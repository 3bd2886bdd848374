"""What a numeric column is for: a measurement, or a year, an id or a code that labels its rows."""

import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from kdecop_app.tables.values.dates import turns
from kdecop_app.tables.values.time_parts import TIME_NAME, holds_years
from kdecop_app.tables.values.words import names_part
from kdecop_engine.numerics.arrays import Floats

ROW_NAMES = "Row name"

_YEAR_NAME = re.compile(
    r"(?i)(.*[ _.])?(year|yr|yyyy|yy|wy|fy|fyear|season)|.*jahr|.*(?-i:[a-z]Year)"
)
_INDEX_NAME = re.compile(rf"(?i){ROW_NAMES}|rownames|Unnamed: 0|#|index|row|obs|record|nr\.?|no\.?")
_MAY_BE_MEASURED = re.compile(r"(?i)index|obs|record|no")
_DATE_NAME = re.compile(r"(?i)date|datum|fecha|yymmdd|unix.*|epoch|(decimal|frac).*(date|year)")
_THING = (
    "station|site|gauge|well|group|grp|cluster|class|batch|block|plot|treatment|subject|patient"
    "|participant|respondent|sample|zone|region|district|category|type|trial|run|rep|replicate"
    "|store|team|school|household|ward|gruppe|groupe|grupo"
)
_ID_NAME = re.compile(
    r"(?i)(.*[ _.])?(id|code|cd|key|status|fips|zip|wban|usaf|wmo)"
    rf"|[a-z]+code|({_THING})id|plz|postleitzahl|.*nummer|kennung|c[oó]digo"
    r"|qualit(é|à|[aä]e?t(s.*)?)|calidad|kwaliteit|kvalitet"
    r"|.*[ _.](no|nr)\.?|#? ?(stn|staid|souid|permno|gvkey|num_poste)|station"
    rf"|(.*[ _.])?({_THING})[ _.]?(number|num|#)|quality[ _].*|.*(?-i:[a-z](I[Dd]|Code|Flag))"
)
_QUALITY_NAME = re.compile(
    r"(?i)(.*[ _.])?(qn|qc|qf|qa|q?flags?)([ _.].*)?|q_(?-i:[A-Z]{2})|.*(?-i:[a-z]QC)"
)
_ABOUT_A_COLUMN = re.compile(
    r"(?i)[ _.-]+(q|qual(ity)?|valid|coverage|completeness|attributes|unc(ertainty)?"
    r"|s[de]|err(or)?)([ _.].*)?"
)
_GROUP_NAME = re.compile(rf"(?i){_THING}|sex|gender")
_DOUBTFUL_NAME = re.compile(
    r"(?i)quality|coverage|completeness|.*_attributes|week|kw|weekday|lat(itude)?|lon(gitude)?"
)
_CLOCK_NAME = re.compile(r"(?i)((start|end|local|obs)[ _])?time|tm|clock|uhrzeit|sun(rise|set)")
_PRICES = (
    "adj(usted)?[ ._]?close",
    "close|closing|schluss(kurs)?|cierre|último|clôture|dernier|chiusura|zamkni[eę]cie",
    "open|high|low|eröffnung|erster|hoch|tief|apertura|máximo|mínimo|otwarcie|najwy.*|najni.*",
)


class Role(Enum):
    MEASUREMENT = auto()
    DOUBTFUL = auto()
    """Named or arranged like a label. It is the default only for want of a measurement."""
    COUNTER = auto()
    """1, 2, 3, or time in even steps. It may be an age, if the table has only one other column."""
    CONSTANT = auto()
    YEAR = auto()
    LABEL = auto()
    """An id, a code, a quality, a row or group number, or a time."""


def role_of(name: str, values: Floats, dates: np.ndarray | None, before: str) -> Role:
    """`dates` are the table's first column of them; `before` names the previous column."""
    first = values[:200][np.isfinite(values[:200])]
    is_whole, levels = bool((first == first.round()).all()), len(set(first))
    name, before = (re.sub(r"(?<=\w) ?[(\[].*", "", text) for text in (name, before))  # the unit
    is_score = name.lower().startswith("quality") and levels > 12
    if name == ROW_NAMES or (is_whole and _ID_NAME.fullmatch(name) and not is_score):
        return Role.LABEL
    if is_whole and holds_years(values) and _is_year(name, values):
        return Role.YEAR
    if is_whole and len(values) > 2 and _INDEX_NAME.fullmatch(name) and levels > 0.9 * len(first):
        is_shuffled = _MAY_BE_MEASURED.fullmatch(name) and turns(first) > len(first) / 10
        return Role.DOUBTFUL if is_shuffled else Role.LABEL
    if levels < 2 and not np.fmin.reduce(values) < np.fmax.reduce(values):
        return Role.CONSTANT
    if (
        (is_whole and _GROUP_NAME.fullmatch(name) and levels <= len(first) / 2)
        or _QUALITY_NAME.fullmatch(name)
        or (dates is not None and (_follows(values, dates) or _may_be_time(name, first, is_whole)))
        or (dates is not None and is_whole and names_part(name))
    ):
        return Role.LABEL
    is_even = len(first) > 2 and _is_even(values)
    if is_even and (abs(values[1] - values[0]) == 1 or _may_be_time(name, first, is_whole)):
        return Role.COUNTER
    # Such as QRR or RR_sd, which tell of the column RR.
    is_aside = len(before) > 1 and before in name and is_whole and levels <= min(4, len(first) / 5)
    is_aside |= bool(
        before and name.startswith(before) and _ABOUT_A_COLUMN.fullmatch(name, len(before))
    )
    if (
        is_aside
        or is_even
        or names_part(name)
        or _DOUBTFUL_NAME.fullmatch(name)
        or (dates is not None and _CLOCK_NAME.fullmatch(name) and first.max(initial=0) <= 24)
        or _may_be_time(name, first, is_whole)
        or (is_whole and (_GROUP_NAME.fullmatch(name) or _numbers_groups(values)))
        or (is_whole and re.search("(?i)year|yr|jahr", name) and holds_years(values))
    ):
        return Role.DOUBTFUL
    return Role.MEASUREMENT


def closes_first(names: Sequence[str]) -> list[str]:
    """Of prices, the closes lead, adjusted if there are such. The day's other prices come last."""
    forms = [re.compile(rf"(?i)(?<![^\W_])(?:{words})(?![^\W_])") for words in _PRICES]
    adjusted, closes, others = ([name for name in names if form.search(name)] for form in forms)
    if len(others) > 1 and any("open" in name.lower() for name in others) and not closes:
        closes = [name for name in names if re.search(r"(?i)(\b|_)(price|last)\b", name)]
    if not (leading := [name for name in adjusted or closes if name not in others]):
        return list(names)
    return sorted(names, key=lambda name: 0 if name in leading else 1 + (name in closes + others))


def _is_even(values: Floats) -> bool:
    step = values[1] - values[0]
    return all(step and np.allclose(np.diff(part), step, 1e-6, 0) for part in (values[:9], values))


def _follows(values: Floats, dates: np.ndarray) -> bool:
    """Whether values are the dates on another scale, as a Julian day or a decimal year is."""
    known = np.isfinite(values[:200]) & ~np.isnat(dates[:200])
    with np.errstate(all="ignore"):
        times = dates[:200][known].astype(float)
        return known.sum() > 9 and np.corrcoef(values[:200][known], times)[0, 1] ** 2 > 1 - 1e-6


def _numbers_groups(values: Floats) -> bool:
    """Whether whole numbers run 1, 1, 1, 2, 2, 2, or 1, 2, 3, 1, 2, 3."""
    steps = np.diff(values[:5000])
    starts = np.flatnonzero(steps != 1)
    is_cycle = 2 < len(starts) <= len(steps) / 2 + 1 and len(set(values[starts + 1])) == 1
    return values[0] in (0, 1) and (is_cycle or bool(np.isin(steps, (0, 1)).all()))


def _may_be_time(name: str, values: Floats, is_whole: bool) -> bool:
    """Whether values that were not read as dates run like time, by their name or as 2001.25."""
    if TIME_NAME.fullmatch(name) or _DATE_NAME.fullmatch(name):
        return turns(values) <= len(values) / 10
    if len(values) < 8:
        return False
    steps = np.diff(values)
    if not is_whole:
        is_even = 0 < steps.min() <= steps.max() <= min(0.5, 1.5 * steps.min())
        return bool(is_even and 1700 <= values[0] <= 2101)
    cycles = 0 <= values.min() < values.max() <= 53 and np.mean(steps < 0) < 0.15
    return bool(cycles) and any(names_part(name, part, True) for part in ("month", "day", "hour"))


def _is_year(name: str, values: Floats) -> bool:
    """By its name, or because it counts up or down a year at a time."""
    if _YEAR_NAME.fullmatch(name) or names_part(name, "year"):
        return True
    known = values[~np.isnan(values)]
    steps = np.diff(known)
    steps = steps[steps != 0]
    is_recent = known.min() >= 1700 and known.max() <= 2101
    counts = len(steps) > 2 and max(np.mean(steps == 1), np.mean(steps == -1)) > 0.7
    return bool(is_recent and counts) or names_part(name, "year", any_language=True)
