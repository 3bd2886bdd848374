"""Joint events in the data's units, for the Risk page."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv
from kdecop_app.workflows.findings import KERNEL, models, models_note
from kdecop_app.workflows.views import Picture
from kdecop_app.workflows.wording import percent, significant
from kdecop_engine import Copula, Joint
from kdecop_engine.inference.risk import Threshold, event_table, return_period, threshold_warnings
from kdecop_engine.joint import margins_of
from kdecop_engine.plots.overlays import MAX_POINTS
from kdecop_engine.plots.risk import event_plot, quantile_plot, return_period_plot

_COUNTED = "Counted (95% interval)"
_BEYOND = "beyond the data"
_DAYS_A_YEAR = 365.25
_CALENDAR_RATES = (1.0, 4.0, 12.0)
_LONGEST_NAME = 24


def threshold_at(work: Workspace, column: int, relation: str, percentile: float) -> Threshold:
    """The threshold at a percentile of column 0 or 1."""
    return Threshold(relation, margins_of(work.sample)[column].round_quantile(percentile / 100))


def default_event(work: Workspace, column: int) -> tuple[str, float]:
    """A relation and a percentile: the outer tenth, on the side that the dependence favours."""
    high = column == 0 or work.sample.tau >= 0
    strict, inclusive, percentile = (">", "≥", 90.0) if high else ("<", "≤", 10.0)
    threshold = threshold_at(work, column, strict, percentile)
    met = threshold.met_by(work.sample.values[:, column]).any()
    return strict if met else inclusive, percentile


def threshold_note(work: Workspace, column: int, threshold: Threshold) -> str:
    """How common one event is alone, and how many rows sit exactly on its threshold."""
    values = work.sample.values[:, column]
    met, equal = int(threshold.met_by(values).sum()), int((values == threshold.value).sum())
    event = threshold.phrase(work.sample.names[column])
    note = f"{event} in {percent(met / len(values))} of rows."
    if equal > 1:
        counted = "included" if threshold.relation in ("≥", "≤") else "left out"
        note += f" The {equal:,} rows that equal the threshold are {counted}."
    return note


def has_long_names(work: Workspace) -> bool:
    """Whether labels and tables should call the columns x and y."""
    return max(map(len, work.sample.names)) > _LONGEST_NAME


def value_step(work: Workspace, column: int) -> float:
    """A power of ten that moves a threshold by a small part of its column's range."""
    values = margins_of(work.sample)[column].ascending
    return 10.0 ** math.floor(math.log10((values[-1] - values[0]) / 10))


def default_rate(work: Workspace) -> float | None:
    """Rows a year, if the dates span a year or more.

    A gap in a yearly record is a flood that went unmeasured, so it does not lower the rate. A gap
    among daily rows is more often a day without trading, so it does.
    """
    if work.prepared.dates is None:
        return None
    dates = work.prepared.dates.dropna().sort_values()
    steps = dates.diff().dt.days.dropna()
    if steps.median() <= 1:
        dates = work.prepared.dates[work.sample.kept].dropna()
    if dates.empty or (days := (dates.max() - dates.min()).days) < _DAYS_A_YEAR:
        return None
    for rate in _CALENDAR_RATES:
        if ((steps - _DAYS_A_YEAR / rate).abs() < 3).mean() > 0.75:
            return rate
    return max(float(f"{(len(dates) - 1) * _DAYS_A_YEAR / days:.3g}"), 0.001)


def units_warnings(work: Workspace) -> list[str]:
    """A sentence if a filter has replaced the values that the columns' names suggest."""
    preparation = work.analysis.preparation
    if preparation.garch_filter:
        values = "divided by the volatility of their time, so −2 is two standard deviations down"
    elif preparation.ar_filter:
        values = "surprises: what the rows before did not predict"
    else:
        return []
    return [
        f"After filtering, the values on this page are {values}. For thresholds in the data's "
        "units, switch the filter off on the Data page."
    ]


@dataclass(frozen=True)
class Event:
    """A threshold for each column, and how many rows make a year if they have to do with time."""

    work: Workspace
    x: Threshold
    y: Threshold
    rows_a_year: float | None = None

    @cached_property
    def _answers(self) -> pd.DataFrame:
        return event_table(self.work.sample, self.x, self.y, models(self.work))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on thresholds near or beyond the end of the data."""
        return threshold_warnings(self.work.sample, self.x, self.y)

    @property
    def headline(self) -> str:
        """The chance of both events, in a sentence or two."""
        both = self._answers.loc["both"]
        if math.isnan(chance := both[KERNEL]):
            return (
                f"The chance that {both['event']} lies beyond the data: it happened in none of the "
                f"{both['total']:,} rows, so it is probably below {percent(both['high'])}."
            )
        if chance < 1 / both["total"]:
            rarity = f"rarer than {both['total']:,} rows can confirm"
        else:
            rarity = f"or once in {significant(return_period(chance))} rows"
        return f"The chance is {percent(chance)}, {rarity}, that {both['event']}."

    @property
    def support(self) -> str:
        """The count behind the headline, and the return period."""
        both = self._answers.loc["both"]
        if math.isnan(both[KERNEL]):
            return "No model here reaches past the lowest and highest values observed."
        count = (
            "That comes from the kernel estimate shown on Explore. The event happened in "
            f"{both['count']:,} of the {both['total']:,} rows, which puts its chance between "
            f"{percent(both['low'])} and {percent(both['high'])} with 95% confidence."
        )
        if self.rows_a_year is None:
            return count
        rate = f"{self.rows_a_year:,g} row{'' if self.rows_a_year == 1 else 's'} a year"
        days = _DAYS_A_YEAR * return_period(both[KERNEL], self.rows_a_year)
        in_days = f", or {significant(days)} days" if days < _DAYS_A_YEAR else ""
        return (
            f"{count} At {rate}, the return period, or mean time between such events, is "
            f"{self._period(both[KERNEL])}{in_days}."
        )

    def chances(self) -> pd.DataFrame:
        """Every chance as text, from the count and from each model."""
        return pd.DataFrame(
            {
                "Chance that": event,
                _COUNTED: _count_text(row),
                **{label: _chance_text(row[label]) for label in models(self.work)},
            }
            for event, (_, row) in zip(self._short_events(), self._answers.iterrows(), strict=True)
        )

    def chances_caption(self) -> str:
        """How to read `chances`."""
        caption = (
            "The count assumes no model but is noisy; the models are steadier but may be wrong. "
            "Distrust one that falls outside the count's interval. “Given that” looks only at rows "
            "that meet the condition, and “equals” has a count only if two or more do."
        )
        if has_long_names(self.work):
            x, y = self.work.sample.names
            caption = f"Here x is {x}, and y is {y}. {caption}"
        if self.work.prepared.is_time_series:
            caption += " In a time series events can cluster, so the intervals may be too narrow."
        return f"{caption} {models_note(self.work)}".strip()

    def return_periods(self) -> pd.DataFrame:
        """The years or rows between "both" events and between "either" events, as text."""
        return pd.DataFrame(
            {
                "Return period of": title,
                _COUNTED: self._counted_period(self._answers.loc[kind]),
                **{m: self._period(self._answers.loc[kind, m]) for m in models(self.work)},
            }
            for kind, title in (("both", "Both events"), ("either", "Either event"))
        )

    def pictures(self) -> list[Picture]:
        """The event on the data, and the lines of equal return period."""
        sample, joint = self.work.sample, Joint.of(self.work.sample, self.work.fit)
        region = "Each band is one event. “Both” is their overlap, “either” all that is shaded."
        if sample.n > MAX_POINTS:
            region += f" The points are a random {MAX_POINTS:,} of the {sample.n:,} rows."
        captions = {
            "both": f"Thresholds on one line are both passed once in that many {self._unit}, by "
            "the kernel estimate. The cross marks yours.",
            "either": "The same for passing at least one of the two. No line is rarer than the "
            "record can show.",
        }
        return [Picture("event", event_plot(sample, self.x, self.y), region)] + [
            Picture(
                f"return-periods-{kind}",
                return_period_plot(sample, joint, self.x, self.y, kind, self.rows_a_year),
                caption,
            )
            for kind, caption in captions.items()
        ]

    @property
    def _unit(self) -> str:
        return "rows" if self.rows_a_year is None else "years"

    def _short_events(self) -> pd.Series:
        """The events in words, with x and y for names that would swamp a table."""
        events = self._answers["event"]
        if not has_long_names(self.work):
            return events
        letters = dict(zip(self.work.sample.names, "xy", strict=True))
        names = "|".join(map(re.escape, letters))
        named = rf"(?:^|(?<=and )|(?<=or )|(?<=that ))({names})(?= is | equals )"
        return events.map(lambda event: re.sub(named, lambda name: letters[name[1]], event))

    def _period(self, chance: float) -> str:
        if math.isnan(chance):
            return _BEYOND
        if chance < 1e-8:
            return "too long to say"
        flag = f" ({_BEYOND})" if chance < 1 / self.work.sample.n else ""
        return f"{significant(return_period(chance, self.rows_a_year or 1))} {self._unit}{flag}"

    def _counted_period(self, row: pd.Series) -> str:
        shortest, longest = (
            significant(return_period(row[end], self.rows_a_year or 1)) for end in ("high", "low")
        )
        if not row["count"]:
            return f"never seen (over {shortest} {self._unit})"
        return f"{self._period(row['observed'])} ({shortest} to {longest})"


def quantile_sentence(work: Workspace, level: float, given: float) -> str:
    """The value that y stays under with chance `level` when x equals `given`, by each model."""
    x, y = work.sample.names
    values = {
        label: float(Joint.of(work.sample, copula).quantile_y(level, given))
        for label, copula in models(work).items()
    }
    ascending = margins_of(work.sample)[1].ascending
    digits = _digits_to_resolve(ascending[0], ascending[-1])
    texts = {label: _without_zeros(significant(v, digits)) for label, v in values.items()}
    kernel = texts.pop(KERNEL)
    others = " and ".join(f"{text} ({label})" for label, text in texts.items())
    return (
        f"When {x} is {given:,.10g}, there is a {100 * level:g}% chance that {y} is at most "
        f"{kernel}, by the kernel estimate. The other models give {others}."
    )


def quantile_warnings(work: Workspace, level: float, given: float) -> list[str]:
    """A sentence if the conditional quantile rests on the very edge of the data."""
    joint = Joint.of(work.sample, work.fit)
    pairs = ((joint.x, given), (joint.y, joint.quantile_y(level, given)))
    return [
        f"This rests on the most extreme few values of {margin.name}. No answer goes past the "
        "values observed, so it may understate the extremes."
        for margin, value in pairs
        if min((margin.ascending <= value).sum(), (margin.ascending >= value).sum()) < 5
    ]


def quantile_picture(work: Workspace, level: float) -> Picture:
    """Conditional quantile curves over the data."""
    (x, y), joint = work.sample.names, Joint.of(work.sample, work.fit)
    levels = sorted({round(share, 6) for share in (1 - level, 0.5, level)})
    caption = f"For each value of {x}, {y} stays at or below a curve with the chance that names it."
    return Picture("quantiles", quantile_plot(work.sample, joint, levels), caption)


def simulated_csv(work: Workspace, copula: Copula, rows: int, seed: int) -> bytes:
    """New rows with this dependence and the data's own margins."""
    return to_csv(Joint.of(work.sample, copula).rvs(rows, seed))


def _digits_to_resolve(low: float, high: float) -> int:
    """Enough significant digits to show a hundredth of the range."""
    return 3 + max(0, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))))


def _without_zeros(number: str) -> str:
    return re.sub(r"\.0+$", "", number)


def _chance_text(chance: float) -> str:
    return _BEYOND if math.isnan(chance) else percent(chance)


def _count_text(row: pd.Series) -> str:
    if not row["total"]:
        return "no count"
    interval = f"{percent(row['low'])} to {percent(row['high'])}"
    return f"{percent(row['observed'])} ({interval}); {row['count']:,} of {row['total']:,}"
