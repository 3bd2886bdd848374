"""Return periods, as they are typed and written."""

import math
import re
from collections.abc import Sequence

from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.phrases import interval_text, row_noun
from kdecop_app.features.risk.rate import events_a_row, rows_a_period, rows_a_year
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables.values.typed import readings_of, typed_number, typed_words
from kdecop_engine import InputError
from kdecop_engine.series.calendar import DAYS_A_YEAR
from kdecop_engine.text.wording import significant

_MOST = 5
_LONGEST_WAIT = 1e9
_FILLERS = r"(?<![\w.])(?<!\d,)(1|one|once)[ -]in\b-?|\band\b|[;&]"
_TWO_READINGS = re.compile(r"\d{1,3},\d{3}|\d,\d\d?")
_ONE_NUMBER = re.compile(r".+,\d|.+,\d{3}\.\d+|.+\.\d{3},\d+")
"""Any other comma parts two periods, as in 10,50."""


def period_unit(work: Workspace) -> str:
    return "year" if rows_a_year(work) else "row" if events_a_row(work) else row_noun(work)


def period_text(work: Workspace, period: float) -> str:
    return f"{period:,.10g} {period_unit(work)}{'s' * (period != 1)}"


def wait_text(
    wait: float,
    unit: str,
    ends: Sequence[float] = (),
    days_a_year: float = DAYS_A_YEAR,
    named: bool = True,
) -> str:
    """As in "288 days (95% interval 165 to 557 days)". Less than a year is given in days."""

    def write(value: float) -> str:
        return significant(float(f"{value * scale:.3g}"))

    if wait > _LONGEST_WAIT:
        words, scale = "more than a billion", 1.0
    else:
        scale, unit = (days_a_year, "day") if unit == "year" and wait < 1 else (1.0, unit)
        words = write(wait)
    ends = [math.inf if end > _LONGEST_WAIT else end for end in ends]
    if not ends or min(ends) == math.inf:
        return f"{words} {unit}s"
    return f"{words} {unit}s {interval_text(ends, write, f' {unit}s', named)}"


def usual_periods(work: Workspace) -> list[float]:
    rows = 2 if rows_a_year(work) or not events_a_row(work) else 20
    shortest = 10.0 ** max(1, math.floor(math.log10(rows / rows_a_period(work))) + 1)
    return [shortest, 10 * shortest]


def periods(work: Workspace) -> list[float]:
    """The shortest first."""
    return read_periods(work.options(RiskOptions).periods, period_unit(work)) or usual_periods(work)


def read_periods(typed: str, unit: str) -> list[float]:
    """From such words as "10 and 100 years" or "1 in 1,000". Any other unit is refused."""
    words = re.sub(r"(?<=\d),(?=000(?!\d))", "", typed.lower())
    units = "years?|yrs?|y" if unit == "year" else f"{unit}s?|rows?"
    words = re.sub(rf"{_FILLERS}|(?<=\d)[ -]?({units})\b", ";", words)
    found = sorted({period for word in typed_words(words) for period in _periods_in(word)})
    if len(found) > _MOST or not all(0 < period < 1e12 for period in found):
        remedy = "Six months are 0.5." if unit == "year" else "For years, fill in “Rows a year”."
        raise InputError(
            f"Give up to {_MOST} return periods in {unit}s, as numbers above 0 such as 10, 50, "
            f"100. {remedy}"
        )
    return found


def _periods_in(word: str) -> list[float]:
    """With 0 for what is no number."""
    if _TWO_READINGS.fullmatch(word := word.strip(", ")):
        raise InputError(
            f"'{word}' can be read in two ways. Write one period as in 2.5 or 2500, and two as "
            "in 2 and 5."
        )
    parts = [word] if _ONE_NUMBER.fullmatch(word) and readings_of(word) else word.split(",")
    return [typed_number(part) if readings_of(part) else 0.0 for part in parts if part]


def chance_of(work: Workspace, period: float) -> float:
    """For each row."""
    chance = 1 / (period * rows_a_period(work))
    if chance > 0.5:
        raise InputError(
            f"A return period of {period_text(work, period)} is shorter than two "
            f"{row_noun(work)}s. Choose a longer period."
        )
    return chance
