"""Which transform each column gets, where the user has not said. The engine judges its record."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from kdecop_app.preparation.advice import Fix
from kdecop_app.preparation.cautions import Doubt
from kdecop_app.preparation.order import OLDEST_FIRST, in_time_order, other_columns, repeated_dates
from kdecop_app.preparation.selection import dates_of, in_categories, without_codes
from kdecop_app.preparation.settings import AUTO, DIFFERENCES, Preparation
from kdecop_app.tables import Table
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample.order import builds_on_its_past
from kdecop_engine.series.calendar import repeated_times
from kdecop_engine.series.filters import trend_slope
from kdecop_engine.series.memory import suited_transform, suited_transforms
from kdecop_engine.text.wording import counted, listed, significant

DEFAULTS = ("log_returns", "detrended")
"""The suited transforms that "auto" applies. The others are offered."""

Records = Mapping[str, tuple[pd.Series, pd.Series]]
"""Columns by name, each with its dates if it has any."""

_MOST_NAMED, _MOST_CONSULTED = 4, 30
_MOST_SLIPS = 0.01
"""The share of a column that may be zero or less, and count as missing while returns are taken."""


def settled(table: Table, columns: Sequence[str], preparation: Preparation) -> Preparation:
    """The preparation of just these columns, with "auto" decided."""
    kinds = {name: preparation.transform_of(name) for name in columns}
    suited = _suited(table, [name for name in kinds if kinds[name] == AUTO], preparation)
    kinds |= {name: kind if kind in DEFAULTS else "none" for name, kind in suited.items()}
    returns = [name for name in kinds if kinds[name].endswith("_returns")]
    codes = dict(preparation.missing)
    for name in (name for name in returns if name not in table.ordered_columns):
        if slips := _slips(table, name, preparation):
            codes[name] = (*codes.get(name, ()), *slips)
    return replace(preparation.only_with(kinds), missing=tuple(codes.items()))


def for_given(table: Table, name: str, preparation: Preparation, pair: Preparation) -> Preparation:
    """The preparation of a given column, beside a `pair` whose own is settled.

    If it shares the pair's drift, trend or season, it loses that as the pair did. A year, a flag or
    a rate that stays put would lose its meaning, and so stays as it is.
    """
    if (kind := dict(preparation.transforms).get(name)) is None:
        kind = _suited(table, [name], preparation)[name]
        if pair.takes_differences and kind in (*DIFFERENCES, "detrended"):
            own = kind if kind in DIFFERENCES else "changes"
            kind = preparation.transform if preparation.transform in DIFFERENCES else own
        elif kind not in pair.kinds and not (preparation.transform == AUTO and kind in DEFAULTS):
            kind = "none"
    own_steps = replace(preparation.only_with({name: kind}), events="none")
    return own_steps if kind != "none" else own_steps.unfiltered


def loses_trend(maxima: pd.Series, dates: pd.Series | None, preparation: Preparation) -> bool:
    """Whether yearly extremes that were taken from a column are to be detrended."""
    kind = preparation.transform_of(name := str(maxima.name))
    if kind == AUTO and preparation.time_series is not False:
        kind = suited_transform(name, maxima.to_numpy(), dates)
    return kind == "detrended"


def default_note(raw: Records, stated: Preparation, done: Preparation) -> Doubt | None:
    """What "auto" did to the columns of `raw`, and how to undo it."""
    is_dated = all(dates is not None for _, dates in raw.values())
    kinds = {name: done.transform_of(name) for name in raw if stated.transform_of(name) == AUTO}
    prices, trends = ([name for name in kinds if kinds[name] == kind] for kind in DEFAULTS)
    sentences = []
    if prices:
        verb, its = (
            ("moves like a price", "its") if len(prices) == 1 else ("move like prices", "their")
        )
        sentences.append(f"{_named(prices, done)} {verb}, so {its} log returns are analysed.")
        sentences += [OLDEST_FIRST] * (not is_dated and stated.row_order == "by_date")
    if is_dated:
        sentences += _trend_sentences({name: raw[name] for name in trends}, done)
    if not sentences:
        return None
    return Doubt(" ".join(sentences), (as_they_are(stated),), is_warning=False)


def as_they_are(stated: Preparation) -> Fix:
    return Fix("Use the values as they are", replace(stated, transform="none"))


def _trend_sentences(columns: Records, done: Preparation) -> list[str]:
    if len(columns) > 2:
        return [f"{_named(list(columns), done)} are analysed without their trends."]
    sentences = []
    for name, (column, dates) in columns.items():
        slope, last = trend_slope(column.to_numpy(), dates), dates[column.notna()].max()
        amount = f"{significant(abs(slope), 2)} {dict(done.units).get(name, '')}".strip()
        sentences.append(
            f"{done.name_of(name)} {'rises' if slope > 0 else 'falls'} by {amount} a year. This "
            f"trend is removed, so all values stand at the level of {last.year}."
        )
    return sentences


def _named(columns: Sequence[str], done: Preparation) -> str:
    if len(columns) > _MOST_NAMED:
        return counted(len(columns), "column")
    return listed([done.name_of(name) for name in columns])


def _slips(table: Table, name: str, preparation: Preparation) -> list[float]:
    """A few values of zero or less, in a column that otherwise stays well above zero.

    In a price they stand for a missing quote. They have no return, and would hide what it is.
    """
    column = without_codes(table, [name], preparation)[name]
    low = column[column <= 0]
    if not 0 < len(low) <= column.count() * _MOST_SLIPS:
        return []
    lowest = column[column > 0].nsmallest(10)
    return sorted(set(low.tolist())) if lowest.max() < 2 * lowest.min() else []


def _suited(table: Table, columns: Sequence[str], preparation: Preparation) -> dict[str, str]:
    """Each is judged on its whole record, so that no partner or period changes it."""
    kinds = dict.fromkeys(columns, "none")
    measured = [name for name in columns if name in table.measured_columns]
    if not measured or preparation.time_series is False:
        return kinds
    dates = dates_of(table, preparation)
    rows = np.arange(len(table.frame)) if dates is None else np.flatnonzero(dates.notna())
    if preparation.categories and (dates is None or repeated_times(dates)):  # one of several series
        rows = rows[in_categories(table, preparation)[rows]]
    rows = in_time_order(rows, dates, preparation.row_order)
    dates = None if dates is None else dates.iloc[rows]
    if repeated_dates(dates, preparation):
        return kinds
    is_series = dates is not None or preparation.time_series or preparation.row_order != "by_date"

    def in_order(names: Sequence[str]) -> Iterator[tuple[str, Floats]]:
        for name in names:
            column = without_codes(table, [name], preparation).iloc[rows]
            if is_series or builds_on_its_past(column, other_columns(table, column)):
                slips = column[name].isin(_slips(table, name, preparation))
                yield name, column[name].mask(slips).to_numpy()

    others = [name for name in table.measured_columns[:_MOST_CONSULTED] if name not in measured]
    return kinds | suited_transforms(dict(in_order(measured)), dates, in_order(others))
