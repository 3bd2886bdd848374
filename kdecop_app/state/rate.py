"""The rows a year that an analysis's dates give."""

from dataclasses import replace

import pandas as pd

from kdecop_app.preparation import Preparation, prepare
from kdecop_app.state.workspace import Workspace
from kdecop_engine.series.rate import Rate, rate_of


def rate_from_dates(work: Workspace) -> Rate | None:
    def compute() -> Rate | None:
        dates = work.prepared.dates
        return (
            None if dates is None else rate_of(dates[work.sample.kept], _passed_over(work, dates))
        )

    return work.prepared.event_rate or work.remember("rate", compute)


def _passed_over(work: Workspace, kept: pd.Series) -> pd.Series | None:
    """The dates of complete rows that a filter left out, unless those belong to other series."""
    preparation = work.analysis.preparation
    if not (preparation.limits or preparation.categories):
        return None
    plain = Preparation(missing=preparation.missing, date_column=preparation.date_column)
    plain = replace(plain, date_from=preparation.date_from, date_to=preparation.date_to)
    whole = prepare(work.table, work.columns, plain)
    if whole.dates is not None and whole.dates.duplicated().mean() > 0.3:
        series = replace(
            plain, category_column=preparation.category_column, categories=preparation.categories
        )
        whole = prepare(work.table, work.columns, series)
    if whole.dates is None:
        return None
    return whole.dates[
        whole.frame.notna().all(axis="columns") & ~whole.dates.index.isin(kept.index)
    ]
