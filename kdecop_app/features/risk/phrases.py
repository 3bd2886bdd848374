"""The words that Risk's answers share: what a row is, an interval, and returns as percentages."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_app.content.blocks import Block, Text, TextTable
from kdecop_app.features.risk.model import OURS
from kdecop_app.features.risk.rate import are_events, has_yearly_dates, time_unit
from kdecop_app.state.workspace import Workspace
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.text.wording import interval_phrase, listed, number, significant

Write = Callable[[float], str]

BEYOND = " That is extrapolated beyond the record."

_MODELS = {
    OURS: "The model that gives the answer above.",
    "Kernel": "A smoothed picture of how the columns go together. It assumes no formula.",
    "Gaussian": "The dependence of a normal distribution, with the Kendall's tau of the data.",
    "Nearest": "The textbook copula that fits the data best.",
    "Independence": "As if the two columns were unrelated.",
    "Counted": "Taken straight from the rows, with no model.",
}
_RETURNS = re.compile(r"(?i)return|\bret\b|_ret\b|rendite|rendement")
_PERCENT = re.compile(r"(?i)%|per ?cent|(?<![a-z])pct|prozent")
_LOG = re.compile(r"(?i)(?<![a-z])log[ _-]?(?=ret|rend)")


def row_noun(work: Workspace) -> str:
    """What one row is: a "day" or another unit of time, an "event", or just a "row"."""
    if any(step.kind == "maxima" for step in work.steps):
        return "year"
    if are_events(work):
        return "event"
    return time_unit(work) or ("year" if has_yearly_dates(work) else "row")


def one_in(work: Workspace, chance: float) -> str:
    """The start of a sentence: "On one day in 100", or "In 7% of rows" if no whole count fits."""
    noun, count = row_noun(work), round(1 / chance)
    is_whole = count > 1 and abs(count * chance - 1) < 1e-6
    whole = f"one of every {count:,} rows" if noun == "row" else f"one {noun} in {count:,}"
    share = whole if is_whole else f"{100 * chance:.4g}% of {noun}s"
    return f"{'On' if noun == 'day' else 'In'} {share}"


def interval_text(
    ends: Iterable[float], write: Write = significant, unit: str = "", named: bool = True
) -> str:
    """To stand beside a number: "(95% interval 3.1% to 4.2%)". The ends may come in any order."""
    low, high = sorted(ends)
    if np.isinf(low) != np.isinf(high):
        end, side = (high, "lower") if np.isinf(low) else (low, "upper")
        words = f"from {write(end)}{unit}, with no {side} limit"
    else:
        words = f"{write(low)} to {write(high)}{unit}"
    return f"({interval_phrase(words, named=named)})"


def estimate_text(found: Floats, write: Write | None = None, named: bool = True) -> str:
    """From (low, estimate, high): "3.6% (95% interval 3.1% to 4.2%)". NaN is no limit."""
    write = write or _as_exact_as(found)
    interval = "" if np.isnan(found).any() else f" {interval_text(found[::2], write, '', named)}"
    return f"{write(found[1])}{interval}"


def model_help(label: str) -> str:
    """What a model that stands in a table assumes."""
    return next((words for start, words in _MODELS.items() if label.startswith(start)), "")


def beside_the_interval(
    ours: Mapping[str, Floats], others: Mapping[str, Floats], write: Write | None
) -> Iterator[Block]:
    """For each of our figures with its limits, what `others` give. Only one outside them counts."""
    if not others:
        yield Text(
            "Other copulas cannot be compared when the events are the peaks of both columns."
        )
        return
    table, apart = {"Dependence": [OURS, *others]}, []
    columns = np.reshape([*others.values()], (-1, len(ours))).T
    for (title, found), values in zip(ours.items(), columns, strict=True):
        table[title] = [estimate_text(found, write), *map(write or _as_exact_as(found), values)]
        apart.append((values < found[0]) | (values > found[2]))
    meanings = enumerate(map(model_help, table["Dependence"]))
    yield TextTable(pd.DataFrame(table), {(row, "Dependence"): text for row, text in meanings})
    if named := [f"“{label}”" for label in compress(others, np.any(apart, axis=0))]:
        verb = "lies" if len(named) == 1 else "lie"
        yield Text(f"{listed(named)} {verb} outside the main model's interval.")
    elif not np.isnan(found).any():
        yield Text("All these figures lie inside the main model's interval.")


def _as_exact_as(found: Floats) -> Write:
    """Two digits of the distance to the nearer limit. Whole numbers stay whole."""
    gaps = np.abs(found[np.isfinite(found)] - found[1])
    gap = min(gaps[(gaps > 0) & np.isfinite(gaps)], default=abs(found[1]) / 10 or 1)
    decimals = 1 - math.floor(math.log10(gap)) if gap < math.inf else 0
    shown = decimals * any(value % 1 for value in found if np.isfinite(value))
    return lambda value: number(np.round(value, decimals), min(max(shown, 0), 12))


class Returns(NamedTuple):
    """How a column holds returns."""

    whole: float
    """The value that stands for 100%."""
    is_log: bool

    def percent(self, values: ArrayLike) -> Floats:
        """The change in price, in %. A log return of −0.5 is a loss of 39%."""
        shares = np.divide(values, self.whole)
        with np.errstate(over="ignore"):
            return 100 * (np.expm1(shares) if self.is_log else shares)

    def text(self, value: float) -> str:
        """As in "−3.6%". It is no log return any more: see `plain_title`."""
        return percent_text(float(self.percent(value)))


def percent_text(percent: float) -> str:
    return f"{significant(percent, 2 + (abs(percent) >= 10))}%"


def plain_title(title: str) -> str:
    """The title of a column of returns, to go with `Returns.text`."""
    return _LOG.sub("", title)


def are_returns(work: Workspace, column: int) -> bool:
    """Whether column 0 or 1 holds returns, in any unit."""
    is_signed = (work.sample.values < 0).mean(axis=0).min() > 0.25
    is_named = any(_RETURNS.search(name) for name in work.columns)
    return bool(_returns_taken(work, column) or (is_signed and is_named))


def returns_of(work: Workspace, column: int) -> Returns | None:
    """None unless the unit is known: the returns were taken here, or their title says percent.

    Filtered values are no returns, unless they have been scaled back.
    """
    if not work.is_ahead and any(step.kind.endswith("_filter") for step in work.steps):
        return None
    if kind := _returns_taken(work, column):
        return Returns(1, kind == "log_returns")
    title = work.sample.names[column]
    is_percent = are_returns(work, column) and _PERCENT.search(title)
    return Returns(100, bool(_LOG.search(title))) if is_percent else None


def _returns_taken(work: Workspace, column: int) -> str | None:
    own = (None, work.name_of(work.columns[column]))
    kinds = (s.kind for s in work.steps if s.kind.endswith("_returns") and s.column in own)
    return next(kinds, None)
