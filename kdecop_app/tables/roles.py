"""What a numeric column is for: a measurement, or a year, an id or a code that labels its rows."""

import re
from enum import Enum, auto

import numpy as np

from kdecop_app.tables.values.time_parts import TIME_NAME, holds_years
from kdecop_app.tables.values.words import names_part
from kdecop_engine.numerics.arrays import Floats

ROW_NAMES = "Row name"

_YEAR_NAME = re.compile(
    r"(?i)(.*[ _.])?(year|yr|yyyy|yy|wy|fy|fyear|season)|.*jahr|.*(?-i:[a-z]Year)"
)
_INDEX_NAME = re.compile(rf"(?i){ROW_NAMES}|rownames|Unnamed: 0|#|index|row|obs|record|nr\.?|no\.?")
_MAY_BE_MEASURED = re.compile(r"(?i)index|obs|record|no")
_DATE_NAME = re.compile(r"(?i)date|datum|fecha|yymmdd")
_ID_NAME = re.compile(
    r"(?i)(.*[ _.])?(id|code|cd|key|flag|flags|qc|qf|qa|qflag|status|fips|zip|wban|usaf|wmo)"
    r"|.*nummer|kennung|c[oó]digo|qualit(é|à|[aä]e?t(s.*)?)|calidad|kwaliteit|kvalitet"
    r"|.*[ _.](no|nr)\.?|#? ?(stn|station|staid|souid|permno|gvkey|num_poste)"
    r"|(qn|qc|qf|flag)([ _.].*)?|q_(?-i:[A-Z]{2})|quality[ _].*|.*(?-i:[a-z](I[Dd]|Code|Flag))"
)
_DOUBTFUL_NAME = re.compile(
    r"(?i)site|quality|week|kw|weekday|lat(itude)?|lon(gitude)?|(decimal|frac).*(date|year)"
)


class Role(Enum):
    MEASUREMENT = auto()
    DOUBTFUL = auto()
    """A constant, or named like a label. It is the default only for want of a measurement."""
    COUNTER = auto()
    """1, 2, 3 under any name. It may be an age, if the table has only one other column."""
    YEAR = auto()
    LABEL = auto()
    """An id, a quality code, a row number or a part of a date."""


def role_of(name: str, values: Floats, is_dated: bool, before: str) -> Role:
    """`is_dated` says whether the table has a column of dates; `before` names the previous one."""
    first = values[:200][np.isfinite(values[:200])]
    is_whole = bool((first == first.round()).all())
    is_score = name.lower().startswith("quality") and len(set(first)) > 12
    if name == ROW_NAMES or (is_whole and _ID_NAME.fullmatch(name) and not is_score):
        return Role.LABEL
    if is_whole and holds_years(values) and _is_year(name, values):
        return Role.YEAR
    if is_whole and np.isfinite(values).all() and len(values) > 2:
        if _INDEX_NAME.fullmatch(name) and len(np.unique(values)) > 0.9 * len(values):
            is_shuffled = _MAY_BE_MEASURED.fullmatch(name) and not _is_ordered(first)
            return Role.DOUBTFUL if is_shuffled else Role.LABEL
        if abs(step := values[1] - values[0]) == 1 and (np.diff(values) == step).all():
            return Role.COUNTER
    if names_part(name):
        return Role.LABEL if is_dated and is_whole else Role.DOUBTFUL
    if _DOUBTFUL_NAME.fullmatch(name) or _may_be_time(name, first, is_whole):
        return Role.DOUBTFUL
    if (
        is_whole
        and len(before) > 1
        and before in name
        and len(set(first)) <= min(4, len(first) / 5)
    ):
        return Role.DOUBTFUL  # such as QRR, for the quality of RR
    if is_whole and re.search("(?i)year|yr|jahr", name) and holds_years(values):
        return Role.DOUBTFUL
    varies = len(set(first)) > 1 or np.fmin.reduce(values) < np.fmax.reduce(values)
    return Role.MEASUREMENT if varies else Role.DOUBTFUL


def _may_be_time(name: str, values: Floats, is_whole: bool) -> bool:
    """Whether values that were not read as dates run like time, by their name or as 2001.25."""
    if TIME_NAME.fullmatch(name) or _DATE_NAME.fullmatch(name):
        return _is_ordered(values)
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


def _is_ordered(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(min(np.sum(steps > 0), np.sum(steps < 0)) <= len(steps) / 10)
