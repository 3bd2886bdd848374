"""A joint event in the data's units: its chances and return periods, in words and pictures."""

import math
from dataclasses import dataclass
from typing import Self

import pandas as pd

from kdecop_app.features.blocks import Picture
from kdecop_app.features.models import KERNEL, kernel_model, models
from kdecop_app.features.risk.thresholds import rows_a_year, threshold
from kdecop_app.features.wording import percent, significant
from kdecop_app.preparation.rate import DAYS_A_YEAR
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Joint
from kdecop_engine.inference.risk import Threshold, event_table, return_period, threshold_warnings
from kdecop_engine.plots.overlays import MAX_POINTS
from kdecop_engine.plots.risk import event_plot, return_period_plot

_COUNTED = "Counted (95% interval)"
_BEYOND = "beyond the data"
_LONGEST_NAME = 24


def has_long_names(work: Workspace) -> bool:
    """Whether labels and tables should call the columns x and y."""
    return max(map(len, work.sample.names)) > _LONGEST_NAME


@dataclass(frozen=True)
class Event:
    """A threshold for each column, and how many rows make a year if they have to do with time."""

    work: Workspace
    x: Threshold
    y: Threshold
    rows_a_year: float | None = None

    @classmethod
    def chosen(cls, work: Workspace) -> Self:
        return cls(work, threshold(work, 0), threshold(work, 1), rows_a_year(work))

    @property
    def _answers(self) -> pd.DataFrame:
        """With x and y for names that would swamp a table."""
        work, names = self.work, ("x", "y") if has_long_names(self.work) else None
        return work.remember_for_fit(
            ("event", self.x, self.y),
            lambda: event_table(
                work.sample, self.x, self.y, models(work), names, work.prepared.is_time_series
            ),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on thresholds near or beyond the end of the data."""
        return threshold_warnings(self.work.sample, self.x, self.y)

    @property
    def headline(self) -> str:
        """The chance of both events, in a sentence or two."""
        both, (x, y) = self._answers.loc["both"], self.work.sample.names
        event = f"{self.x.phrase(x)} and {self.y.phrase(y)}"
        if math.isnan(chance := both[KERNEL]):
            return (
                f"The chance that {event} lies beyond the data: it happened in none of the "
                f"{both['total']:,} rows, so it is probably below {percent(both['high'])}."
            )
        if chance < 1 / both["total"]:
            rarity = f"rarer than {both['total']:,} rows can confirm"
        else:
            rarity = f"or once in {significant(return_period(chance))} rows"
        return f"The chance is {percent(chance)}, {rarity}, that {event}."

    @property
    def support(self) -> str:
        """The count behind the headline, and the return period."""
        both = self._answers.loc["both"]
        if math.isnan(both[KERNEL]):
            return "No model here reaches past the lowest and highest values observed."
        matched = "" if self.work.sample.is_continuous else ", matched to the counts of tied values"
        count = (
            f"That comes from the kernel estimate{matched}. The event happened in "
            f"{both['count']:,} of the {both['total']:,} rows, which puts its chance between "
            f"{percent(both['low'])} and {percent(both['high'])} with 95% confidence."
        )
        if self.rows_a_year is None:
            return count
        rate = f"{self.rows_a_year:,g} row{'' if self.rows_a_year == 1 else 's'} a year"
        days = DAYS_A_YEAR * return_period(both[KERNEL], self.rows_a_year)
        in_days = f", or {significant(days)} days" if days < DAYS_A_YEAR else ""
        return (
            f"{count} At {rate}, the return period, or mean time between such events, is "
            f"{self._period(both[KERNEL])}{in_days}."
        )

    def chances(self) -> pd.DataFrame:
        """Every chance as text, from the count and from each model."""
        return pd.DataFrame(
            {
                "Chance that": row["event"],
                _COUNTED: _count_text(row),
                **{label: _chance_text(row[label]) for label in models(self.work)},
            }
            for _, row in self._answers.iterrows()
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
            caption += " The intervals allow for events that cluster in time."
        return caption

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
        sample, joint = self.work.sample, Joint.of(self.work.sample, kernel_model(self.work))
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


def _chance_text(chance: float) -> str:
    return _BEYOND if math.isnan(chance) else percent(chance)


def _count_text(row: pd.Series) -> str:
    if not row["total"]:
        return "no count"
    interval = f"{percent(row['low'])} to {percent(row['high'])}"
    return f"{percent(row['observed'])} ({interval}); {row['count']:,} of {row['total']:,}"
