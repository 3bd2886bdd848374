"""The ways in which a table's rows can be split, and which of them is in use."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kdecop_app.features.compare.options import CLUSTERS, GIVEN, GROUP, SEASON, TIME, CompareOptions
from kdecop_app.features.compare.timeline import Timeline
from kdecop_app.preparation import category_labels
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError, Notice, screen_splits, seasons_of
from kdecop_engine.series.months import PARTS_OF_YEAR

_FEW_CODES, _FEWER_CODES = 12, 3
_ROWS_A_CODE = 15
_MOST_SCREENED = 20
_ROWS_LOOKED_AT = 5_000


class Split(NamedTuple):
    kind: str
    column: str | None = None
    """None for time, which follows the preparation's dates or the order of the rows.

    For the time of year, "month" or "season".
    """


def possible_splits(work: Workspace) -> list[Split]:
    """Clusters, group columns, time, the time of year, and then the other numeric columns.

    A measurement is a number first. Unless it has few levels, it comes last as groups.
    """
    numeric = [n for n in work.table.measured_columns if n not in work.columns]
    has_time = work.prepared.dates is not None or work.prepared.is_time_series
    groups = group_columns(work)
    last = [n for n in groups if n in numeric and _levels(work)[n] > _FEW_CODES]
    clusters = work.prepared.clusters
    return [
        *([] if clusters is None else [Split(CLUSTERS, str(clusters.name))]),
        *(Split(GROUP, name) for name in groups if name not in last),
        *([Split(TIME)] if has_time else []),
        *(Split(SEASON, part) for part in PARTS_OF_YEAR if _has_seasons(work)),
        *(Split(GIVEN, name) for name in numeric),
        *(Split(GROUP, name) for name in last),
    ]


def chosen_split(work: Workspace) -> Split:
    """The visitor's, while it applies to these columns; otherwise the most telling."""
    options, possible = work.options(CompareOptions), possible_splits(work)
    is_part = options.by in PARTS_OF_YEAR and options.by not in work.table.frame
    if options.kind == SEASON or is_part:
        if (split := Split(SEASON, options.by or "season")) not in possible:
            raise InputError(
                "A split by month or season needs a time series with dates in several seasons. "
                "Choose the date column on the Data page, or split by something else."
            )
        return split
    if options.by in work.table.date_columns and options.by != work.roles["time"]:
        raise InputError(
            f"The rows are in the order of '{work.roles['time']}'. To split by '{options.by}', "
            "make it the date column."
        )
    if options.kind == TIME or options.by in work.table.date_columns:
        return Split(TIME)
    if options.by is not None and options.by not in work.columns:
        work.table.check_column(options.by)
        if options.kind not in (None, CLUSTERS):
            return Split(options.kind, options.by)
        usual = Split(GIVEN if _is_numeric(work, options.by) else GROUP, options.by)
        by_labels = (Split(kind, options.by) for kind in (CLUSTERS, GROUP))
        return next((split for split in by_labels if split in possible), usual)
    if found := notice(work):
        return noticed_split(work, found)
    if not possible:
        raise InputError(
            "There is nothing to split these rows by. That takes a column of groups, of dates or "
            "of further numbers. If the rows are in time order, say so on the Data page."
        )
    return possible[0]


def given_columns(work: Workspace) -> tuple[str, ...]:
    names = (chosen_split(work).column, *work.options(CompareOptions).also)
    return tuple(name for name in dict.fromkeys(names) if name and name not in work.columns)


def notice(work: Workspace) -> Notice | None:
    """The seasons, a group column or a change over time that makes the pooled reading mislead."""

    def compute() -> Notice | None:
        labels = work.table.frame[screened_columns(work)].loc[work.prepared.frame.index]
        sample = Timeline(work).sample if work.sample.time_series else work.sample
        return screen_splits(sample, labels, dates=work.prepared.dates, rng=work.analysis.seed)

    return work.remember("notice", compute)


def noticed_split(work: Workspace, found: Notice) -> Split:
    if found.is_seasonal:
        return Split(SEASON, "month")
    if found.column is None:
        return Split(TIME)
    clusters = Split(CLUSTERS, found.column)
    return clusters if clusters in possible_splits(work) else Split(GROUP, found.column)


def screened_columns(work: Workspace) -> list[str]:
    """The group columns that may be labels. Beside two ratings, few levels are ratings too."""
    measured, levels = (*work.table.measured_columns, *work.table.ordered_columns), _levels(work)
    most = _FEWER_CODES if work.sample.has_few_levels else _FEW_CODES
    names = (n for n in group_columns(work) if n not in measured or levels[n] <= most)
    return sorted(names, key=levels.__getitem__)[:_MOST_SCREENED]


def group_columns(work: Workspace) -> list[str]:
    """Text, ids and whole numbers that repeat often, with the plainest first."""
    measured, levels = work.table.measured_columns, _levels(work)
    most = max(_FEW_CODES, min(work.sample.n, _ROWS_LOOKED_AT) // _ROWS_A_CODE)
    names = [n for n in levels if n not in work.columns]
    names = [n for n in names if n not in measured or levels[n] <= most]
    return sorted(names, key=lambda n: (_is_numeric(work, n), levels[n] > _FEW_CODES))


def labels_of(work: Workspace, name: str) -> pd.Series:
    """Each prepared row's group as text, with the groups in their natural order."""
    column = work.table.frame[name].loc[work.prepared.frame.index]
    ordered = category_labels(column.dropna().drop_duplicates().sort_values())
    return category_labels(column).cat.set_categories(list(ordered), ordered=True)


def _has_seasons(work: Workspace) -> bool:
    dates = work.prepared.dates
    return dates is not None and work.remember("seasons", lambda: seasons_of(dates).nunique() > 1)


def _is_numeric(work: Workspace, name: str) -> bool:
    return work.table.frame[name].dtype.kind == "f"


def _levels(work: Workspace) -> dict[str, int]:
    """For each column that could hold groups, about how many it has among the prepared rows."""

    def compute() -> dict[str, int]:
        index = work.prepared.frame.index
        if len(index) > _ROWS_LOOKED_AT:
            index = index[
                np.random.default_rng(0).choice(len(index), _ROWS_LOOKED_AT, replace=False)
            ]
        found = {}
        for name, column in work.table.frame.loc[index].items():
            known = column.dropna()
            is_label = known.dtype.kind != "M" and not (
                known.dtype.kind == "f" and (known % 1).any()
            )
            if is_label and 2 <= (count := known.nunique()) <= len(known) / 2:
                found[str(name)] = count
        return found

    return work.remember("group levels", compute)
