"""The least that reproduces an analysis elsewhere: its two prepared columns and its choices."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kdecop_app.preparation import Preparation
from kdecop_app.state.analysis import TABLE_OPTION, UNITS_OPTION, Analysis, Origin, Source
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables.notes import counted
from kdecop_app.workflows.summary import preparation_steps, source_notes
from kdecop_engine.numerics.arrays import Floats


class Extract(NamedTuple):
    """What leaves the author's hands, apart from the two columns."""

    origin: Origin
    analysis: Analysis


def extract(work: Workspace, ranks_only: bool) -> Extract:
    """The analysis as it applies to `shared_columns`, with no trace of the other columns."""
    analysis, prepared = work.analysis, work.prepared
    ranks_only = ranks_only or analysis.source.ranks_only
    notes = source_notes(work)
    if removed := len(work.table.frame) - len(prepared.frame):
        notes += (f"The preparation before sharing removed {counted(removed, 'row')}.",)
    origin = Origin(
        ranks_only,
        preparation_steps(work),
        notes,
        prepared.reading_warnings,
        prepared.series_warning,
    )
    private = (TABLE_OPTION, UNITS_OPTION) if ranks_only else (TABLE_OPTION,)
    shared = replace(
        analysis.without_options(*private),
        source=Source(analysis.source.name, digest="", origin=origin),
        columns=work.columns,
        preparation=Preparation(time_series=prepared.is_time_series),
    )
    return Extract(origin, shared)


def shared_columns(work: Workspace, ranks_only: bool) -> Floats:
    """The prepared rows in order. Ranks keep the ties, and incomplete rows are left blank."""
    sample = work.sample
    columns = np.full((len(sample.kept), 2), np.nan)
    columns[sample.kept] = (np.add(*sample.rank_bounds()) + 1) / 2 if ranks_only else sample.values
    return columns


def disclosure(work: Workspace, ranks_only: bool) -> list[str]:
    """Everything that an extract holds, for its author to read first."""
    origin, analysis = extract(work, ranks_only)
    x, y = work.columns
    kind = "ranks (not the values)" if origin.ranks_only else "values"
    items = [
        f"The {kind} of '{x}' and '{y}' in {counted(work.sample.n, 'row')}, in their order.",
        f"Those two column names, and the name '{analysis.source.name}'.",
        "Your settings on each page"
        + (", except those in the data's units." if origin.ranks_only else "."),
    ]
    if origin.steps:
        items.append(f"How the columns were prepared: {', '.join(origin.steps)}.")
    remarks = (*origin.notes, *origin.reading_warnings, *filter(None, [origin.series_warning]))
    return [*items, *(f"This remark: {remark}" for remark in remarks)]
