"""Applying a preparation, and finding what must be said of its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from kdecop_app.preparation.advice import Advice, Fix, advise, offer_time_order
from kdecop_app.preparation.cautions import Doubt, reading_doubts
from kdecop_app.preparation.clusters import cluster_note, clusters_of
from kdecop_app.preparation.events import choose_events, own_record, with_tables, without_trend
from kdecop_app.preparation.order import (
    OLDEST_FIRST,
    order_doubts,
    other_columns,
    repeated_dates,
    skipping_doubts,
)
from kdecop_app.preparation.selection import date_column_of
from kdecop_app.preparation.settings import Preparation
from kdecop_app.preparation.transforms import as_they_are, default_note, loses_trend, settled
from kdecop_app.preparation.values import prepared_values
from kdecop_app.tables import Table
from kdecop_engine.risk.forecasts import Forecast
from kdecop_engine.sample.order import builds_on_its_past
from kdecop_engine.series.calendar import Rate
from kdecop_engine.series.events import Events
from kdecop_engine.series.filters import transformed
from kdecop_engine.series.memory import columns_with_memory
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

_AS_IT_IS = Preparation()
_ALIKE_EVENTS = (
    "Neighbouring events are alike, perhaps because of a trend or the seasons. Intervals allow for "
    "this. A return period is an average over the whole record."
)


@shown
@dataclass(frozen=True, eq=False)
class Prepared:
    """The result of `prepare`: the chosen columns, ready to be analysed.

    Attributes
    ----------
    frame : DataFrame
        The rows that pass the filters, in time order, under their positions in the table.
        Incomplete rows are still here, with NaN: a fit drops and counts them. Ordered labels stay
        an ordered Categorical.
    dates : Series or None
        The date of each row of `frame`.
    rows_used : int
        The number of complete rows.
    left_out : dict of str to int
        Why the other rows of the table are not used: a phrase, and the number of rows.
    is_time_series : bool
        What to pass as `time_series` to tests and intervals.
    warnings : tuple of str
        All that belongs beside a result. Read them.
    doubts : tuple of Doubt
        On how the file was read, with remedies.
    series_warning, fix : str, Fix or None
        A warning on serial dependence, and the preparation that answers it.
    events : Events or None
        If events were taken for a pair, what to give `fit_joint`. Its columns have their titles.
    event_rate, extremes : Rate or None, dict
        If the rows of `frame` are events, how many come in a year, and what each column holds.
    preparation : Preparation
        What was done to these columns, with "auto" decided.
    default_note : Doubt or None
        What "auto" did and why, with the preparation that undoes it.
    clusters, cluster_note : Series or None, Doubt or None
        What to pass as `clusters` to tests and intervals: each row's label, if they are repeated
        measures. The note says so.
    passed_over : Series or None
        The dates of complete rows that a filter left out, which are no outage.
    earlier : dict
        For columns from an analysis file, the kinds of step that they had been through.
    forecast : Forecast or None
        Internal: on Risk, the one whose rows `frame` holds.

    Examples
    --------
    >>> from kdecop_app.examples import load_example
    >>> from kdecop_app.preparation import prepare
    >>> prepared = prepare(load_example("penguins"), ["bill_length_mm", "body_mass_g"])
    >>> prepared.rows_used, prepared.left_out
    (342, {'a value is missing or infinite': 2})
    """

    frame: pd.DataFrame
    dates: pd.Series | None
    rows_used: int
    left_out: dict[str, int]
    is_time_series: bool
    doubts: tuple[Doubt, ...]
    series_warning: str | None
    fix: Fix | None
    preparation: Preparation
    default_note: Doubt | None = None
    clusters: pd.Series | None = None
    cluster_note: Doubt | None = None
    event_rate: Rate | None = None
    passed_over: pd.Series | None = None
    earlier: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    forecast: Forecast | None = None
    events: Events | None = None
    extremes: Mapping[str, str] = field(default_factory=dict)

    @property
    def titled(self) -> pd.DataFrame:
        """`frame` under the names that sentences and figures use."""
        title_of = self.preparation.title_of
        return self.frame.rename(columns=lambda name: title_of(name, self.earlier.get(name, ())))

    def with_events(self, events: Events | None) -> "Prepared":
        """A copy that has these events of its pair, under the titles."""
        titled = partial(pd.DataFrame.set_axis, labels=self.titled.columns, axis="columns")
        return replace(self, events=events and with_tables(events, titled))

    def allowing(self, words: str) -> str:
        """`words` with what intervals allow for at "{}"; nothing, for independent rows."""
        if self.clusters is not None:
            name = self.preparation.name_of(str(self.clusters.name))
            return words.format(f"the clusters of {name}")
        return words.format("serial dependence") if self.is_time_series else ""

    @property
    def all_doubts(self) -> tuple[Doubt, ...]:
        """Those on reading come first, since settling them may settle the rest."""
        remedies = (self.fix,) if self.fix else ()
        return (
            *self.doubts,
            *filter(None, [self.cluster_note]),
            *([Doubt(self.series_warning, remedies)] if self.series_warning else ()),
        )

    @property
    def reading_warnings(self) -> tuple[str, ...]:
        return tuple(doubt.text for doubt in self.doubts if doubt.is_warning)

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that belongs beside a result, a sentence or three each."""
        return (*filter(None, [self.series_warning]), *self.reading_warnings)

    def _view(self) -> View:
        return View(
            "columns that are ready to be analysed",
            attributes(self, "frame rows_used is_time_series"),
            lambda: attributes(self, "left_out") if self.left_out else {},
            self.warnings,
        )


def prepare(
    table: Table,
    columns: Sequence[str],
    preparation: Preparation = _AS_IT_IS,
    *,
    on_days_of: Sequence[str] = (),
) -> Prepared:
    """Take out codes, filter the rows, put them in time order and transform them.

    Parameters
    ----------
    table : Table
        As from `read_path` or `load_example`.
    columns : sequence of str
        The columns to analyse: numbers, or ordered labels.
    preparation : Preparation
        What to do. The default changes no value; with `transform="auto"`, it is the pages' own.
    on_days_of : sequence of str
        One or two columns whose holidays the changes and returns bridge, so that they span the same
        days as theirs. By default, those of `columns` that get returns.

    Returns
    -------
    Prepared
        With the `frame`, its `dates`, the rows `left_out` by reason, and `warnings`.

    Examples
    --------
    >>> from kdecop_app.examples import load_example
    >>> from kdecop_app.preparation import Preparation, prepare
    >>> gentoo = Preparation(category_column="species", categories=("Gentoo",))
    >>> prepare(load_example("penguins"), ["bill_length_mm", "body_mass_g"], gentoo)
    Prepared(frame=<124 × 2 table>, rows_used=123, is_time_series=False)
    """
    if len(set(columns)) < len(columns):
        raise InputError(f"A column is chosen twice ({quoted(columns)}). Choose different columns.")
    for name in columns:
        table.check_numeric(name)
    for name in filter(None, dict(preparation.missing)):
        table.check_numeric(name, or_labels=False)
    are_events = preparation.events != "none"  # an extreme is one of the actual values
    done = settled(table, columns, preparation.without("anomalies") if are_events else preparation)
    _check_steps(table, columns, done)
    if are_events:
        return _as_events(table, columns, preparation, done)
    frame, raw, dates, rows, left_out, passed_over = prepared_values(
        table, columns, done, on_days_of
    )
    date_column = date_column_of(table, done)
    doubts = order_doubts(table, columns, rows, date_column, done)
    uses_dates = done.changes_values or done.date_from or done.date_to
    concerned = [*columns, *(name for name, _ in done.limits)]
    concerned += [date_column] if uses_dates and date_column else []
    clusters = clusters_of(table, frame, dates, done)
    is_time_series = _is_time_series(table, frame, dates, done, clusters is not None)
    advice = None
    if is_time_series and clusters is None:
        advice = _series_advice(table, frame, dates, preparation, done)
        if advice and dates is None and done.row_order == "by_date" and not doubts:
            advice = advice._replace(warning=f"{advice.warning} {OLDEST_FIRST}")
    elif (
        done.time_series is None
        and clusters is None
        and (alike := columns_with_memory(frame, other_columns(table, frame)))
    ):
        advice = offer_time_order(alike, preparation)
    used = _complete_rows(frame)
    doubts += skipping_doubts(dates, passed_over, done)
    for name in table.ordered_columns.keys() & columns:
        frame[name] = table.frame[name].iloc[frame.index]
    return Prepared(
        frame,
        dates,
        used,
        left_out,
        is_time_series,
        (*map(Doubt, doubts), *reading_doubts(table, concerned, done)),
        advice.warning if advice else None,
        advice.fix if advice else None,
        done,
        default_note({name: (raw[name], dates) for name in raw}, preparation, done),
        clusters,
        cluster_note(clusters, frame, preparation),
        passed_over=passed_over,
    )


def _check_steps(table: Table, columns: Sequence[str], done: Preparation) -> None:
    is_for_all = done.has_filter or done.events != "none"
    ordered = [name for name in columns if name in table.ordered_columns]
    if ordered := [name for name in ordered if is_for_all or done.transform_of(name) != "none"]:
        raise InputError(
            f"Transforms, filters and events need measured values, not the ordered labels of "
            f"{quoted(ordered)}. Use the values as they are and every row, or choose other columns."
        )
    for names in (list(map(called, columns)) for called in (done.name_of, done.title_of)):
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"Two columns have the same name, {quoted(twice[:1])}. Rename one.")


def _series_advice(
    table: Table,
    frame: pd.DataFrame,
    dates: pd.Series | None,
    stated: Preparation,
    done: Preparation,
) -> Advice | None:
    measured = [name for name in frame if name not in table.ordered_columns]
    can_change = len(measured) >= min(2, frame.shape[1])  # Pairs then drops the labels
    advice = advise(frame[measured] if can_change else frame, dates, stated, done, can_change)
    if advice and (repeats := repeated_dates(dates, done)):
        return Advice(f"Neighbouring rows are alike, so they are not independent. {repeats}")
    return advice


def _as_events(
    table: Table, columns: Sequence[str], stated: Preparation, done: Preparation
) -> Prepared:
    """Yearly extremes have a trend of their own, which is judged once they are taken."""
    needed = list(dict.fromkeys((*columns, done.event_column or columns[0])))
    before = replace(stated, events="none", clusters=False).without("anomalies")
    before = before.without("detrended") if done.events == "maxima" else before
    series = prepare(table, needed, before)
    frame, extremes, rate, notes, events = choose_events(
        series.frame, series.dates, series.passed_over, columns, done
    )
    dates = None if series.dates is None else series.dates.loc[frame.index]
    if note := series.default_note:
        note = note._replace(remedies=(as_they_are(stated),))
    if done.events == "maxima":
        records = {
            name: own_record(events, place) if events else (frame[name], dates)
            for place, name in enumerate(columns)
            if series.preparation.transform_of(name) == "none"
        }
        trends = {n: "detrended" for n in records if loses_trend(*records[n], stated)}
        done = done.only_with({name: done.transform_of(name) for name in columns} | trends)
        note = note or default_note(records, stated, done)
        for name in trends:
            if events:
                events = without_trend(events, name)
                frame[name] = events.rows[name].to_numpy()
            else:
                frame[name] = transformed(name, frame[name].to_numpy(), "detrended", False, dates)
    used, clusters = _complete_rows(frame), clusters_of(table, frame, dates, done)
    is_alike = done.time_series is not False and bool(columns_with_memory(frame))
    doubts = (*series.doubts, *(Doubt(text, is_warning=False) for text in notes))
    return Prepared(
        frame,
        dates,
        used,
        series.left_out | {"they are not the extreme of an event": series.rows_used - used},
        done.time_series is not False,
        doubts,
        series_warning=_ALIKE_EVENTS if is_alike else None,
        fix=None,
        preparation=done,
        default_note=note,
        clusters=clusters,
        cluster_note=cluster_note(clusters, frame, stated),
        event_rate=rate,
        extremes=extremes,
    ).with_events(events)


def _complete_rows(frame: pd.DataFrame) -> int:
    return int(np.isfinite(frame.to_numpy()).all(axis=1).sum())


def _is_time_series(
    table: Table,
    frame: pd.DataFrame,
    dates: pd.Series | None,
    preparation: Preparation,
    has_clusters: bool,
) -> bool:
    if preparation.time_series is not None:
        return preparation.time_series
    if preparation.changes_values or preparation.row_order != "by_date":
        return True
    if dates is not None or has_clusters:
        return dates is not None
    return builds_on_its_past(frame, other_columns(table, frame))
