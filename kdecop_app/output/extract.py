"""The least that reproduces an analysis elsewhere, and what its author is told about it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from kdecop_app.content.feature import SplitColumns
from kdecop_app.features import features
from kdecop_app.features.catalogue import all_sections, listed_by_page, pinned
from kdecop_app.features.risk.clustering import as_events, for_design
from kdecop_app.features.risk.event import Event
from kdecop_app.features.risk.forecasts import record_ends
from kdecop_app.features.share.options import Contents, ReportOptions
from kdecop_app.output.discretion import discreet_origin, discreet_warnings
from kdecop_app.preparation import Preparation, Prepared, Step
from kdecop_app.preparation.selection import without_codes
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.options import Options, Reveals
from kdecop_app.state.provenance import source_notes
from kdecop_app.state.source import Origin, RecordEnd, RowCheck, Source
from kdecop_app.state.stored_events import StoredEvents
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table
from kdecop_app.tables.notes import Remark
from kdecop_engine import InputError
from kdecop_engine.sample.labels import with_levels
from kdecop_engine.sample.rows import group_codes
from kdecop_engine.text.wording import counted

_LABELLED = {"time": "date", "group": "group", "split": "group"}
"""What a column in each of these roles gives a row."""


@dataclass(frozen=True)
class Extract:
    """What leaves the author's hands."""

    analysis: Analysis
    """As it applies to the shared columns."""
    origin: Origin
    measured: pd.DataFrame
    """The columns that are shared as they are after preparation, on the pair's rows."""
    labels: dict[str, str]
    """By role, the columns that are shared without preparation."""
    clusters: str | None
    """The column of clusters, if numbers are to stand in for its labels."""
    has_row_numbers: bool
    remarks: tuple[Remark, ...]
    """The warnings from reading those columns."""


def extract(work: Workspace, contents: Contents) -> Extract:
    """What `contents` allows, with no trace of any other column."""
    _ = work.sample  # refuse columns that the recipient could not use
    ranks_only, old = _is_ranks_only(work, contents), work.analysis.source.origin
    further = [f.columns(work) for f in features().values() if f.columns and contents.pairs]
    split = shared_split(work, contents)
    days = work.prepared.preparation.with_holidays(work.columns)
    groups = [
        work.prepared,
        *map(work.prepare_given, split.given if split else ()),
        *(work.prepare(names, on_days_of=days) for names, _ in further),
    ]
    measured: dict[str, Prepared] = {}
    for group in groups:
        measured |= {name: group for name in group.frame if name not in measured}
    options = [*(own for _, own in further), *([split.options] if split else [])]
    done = {n: (*g.earlier.get(n, ()), *g.preparation.done_to(n)) for n, g in measured.items()}
    labels = {
        r: name
        for r, name in label_roles(work).items()
        if _is_agreed(r, contents) and name not in measured
    }
    labels |= {
        r: name for r, name in (split.labels if split else {}).items() if name not in measured
    }
    found = next((str(g.clusters.name) for g in groups if g.clusters is not None), None)
    columns = {name: name for name in (*measured, *labels.values(), found) if name}
    stated = found if work.prepared.clusters is not None else None if found else False
    own = work.analysis.preparation.renamed(columns)
    order = "by_date" if own.row_order == "by_date" else "oldest_first"
    steps = Preparation(
        labels.get("group"), row_order=order, names=own.names, units=own.units, clusters=stated
    )
    missing = {"values"} if ranks_only or "anomalies" in (s.kind for s in work.steps) else set()
    missing |= set() if contents.pairs else {"columns"}
    missing |= set() if split else {"split"}
    lacks = {key for key, part in all_sections().items() if part.needs in missing}
    origin = Origin(
        ranks_only,
        tuple(map(_row_check, groups)),
        work.steps,
        (old.removed if old else 0) + len(work.table.frame) - len(work.prepared.frame),
        source_notes(work),
        tuple(sorted(lacks.union(old.lacks if old else ()))),
        tuple(pair for pair in done.items() if pair[1]),
        () if ranks_only else _ends(work),
        () if ranks_only else _events(work),
    )
    remarks = _remarks(work.table, groups, tuple(measured))
    if ranks_only:
        origin = discreet_origin(origin, work.analysis.source.name)
        remarks = discreet_warnings(remarks)
    return Extract(
        _shared_analysis(work, origin, steps, options),
        origin,
        pd.DataFrame({n: group.frame[n] for n, group in measured.items()}, groups[0].frame.index),
        labels,
        None if found in (*labels.values(), *measured) else found,
        contents.row_numbers and work.row_numbers is not None,
        remarks,
    )


def possible_split(work: Workspace) -> SplitColumns | None:
    """What the rows are split by, if by anything."""
    with suppress(InputError):
        return next((f.split(work) for f in features().values() if f.split), None)
    return None


def shared_split(work: Workspace, contents: Contents) -> SplitColumns | None:
    """The same, if it is to be shared. Dates and labels join ranks only if the author says so."""
    split = possible_split(work)
    if split is None or contents.split is not None:
        return split if contents.split else None
    is_agreed = all(_is_agreed(role, contents) for role in split.labels)
    return split if split.is_chosen and (is_agreed or not _is_ranks_only(work, contents)) else None


def label_roles(work: Workspace) -> dict[str, str]:
    """The columns that label the rows, by role, unless they are analysed themselves."""
    return {role: name for role, name in work.roles.items() if name not in work.columns}


def shared_frame(work: Workspace, shared: Extract) -> pd.DataFrame:
    """The prepared rows in order, under their positions in the table. Ranks keep the ties."""
    frame, names = shared.measured, list(dict.fromkeys(shared.labels.values()))
    labels = without_codes(work.table, names, work.analysis.preparation).loc[frame.index]
    frame = pd.concat([labels, frame], axis="columns")
    for name in work.table.ordered_columns.keys() & names:  # no trace of groups that were left out
        frame[name] = frame[name].cat.remove_unused_categories()
    if shared.clusters:
        frame[shared.clusters] = _numbered(work, shared.clusters, frame.index)
    if shared.origin.ranks_only:
        ranked = list(shared.measured)
        numbers = with_levels(frame[ranked])
        frame[ranked] = numbers.where(np.isfinite(numbers)).rank()
    return frame


def disclosure(work: Workspace, contents: Contents) -> Iterator[str]:
    """Everything that an extract holds, for its author to read first."""
    shared = extract(work, contents)
    origin, (x, y, *others) = shared.origin, shared.measured
    kind = "ranks (not the values)" if origin.ranks_only else "values"
    rows = counted(len(work.prepared.frame), "row")
    yield f"The {kind} of '{x}' and '{y}' in {rows}, in their order."
    if others:
        yield f"The same of {_all_quoted(others)}."
    for name, kinds in origin.transforms:
        if name in others:
            yield f"How '{name}' was prepared: {', '.join(Step(kind).phrase for kind in kinds)}."
    for end in origin.ends:
        what = f"forecast for {end.period}" if end.period else f"trend's error in {end.trend_end}"
        yield f"For '{end.column}', the {what}."
    if origin.events:
        yield "For Risk, each column's own events and the length of its record, without dates."
    ordered = [name for name in shared.measured if name in work.table.ordered_columns]
    if ordered and not origin.ranks_only:
        yield f"All the labels of {_all_quoted(ordered)}, with their order."
    for role, name in shared.labels.items():
        yield f"Each row's {_LABELLED[role]}, from '{name}'."
    if shared.clusters:
        yield f"Which rows share a label of '{shared.clusters}', but not the labels."
    if shared.has_row_numbers:
        yield "Each row's number in the table."
    yield f"Those column names, and the name '{shared.analysis.source.name}'."
    steps = shared.analysis.preparation
    if typed := [text for _, text in (*steps.names, *steps.units)]:
        yield f"The names and units that you gave: {_all_quoted(typed)}."
    yield _settings_sentence(work, origin)
    if phrases := [_in_full(step) for step in origin.steps if step.phrase]:
        yield f"How the columns were prepared: {', '.join(phrases)}."
    if reasons := dict.fromkeys(why for check in origin.checks for why, _ in check.left_out):
        yield f"How many rows were left out because {', or because '.join(reasons)}."
    warnings = (check.series_warning for check in origin.checks if check.series_warning)
    for remark in dict.fromkeys((*origin.notes, *(n.text for n in shared.remarks), *warnings)):
        yield f"This remark: {remark}"
    if origin.lacks:
        yield f"The recipient will not get your results from {listed_by_page(origin.lacks)}."


def _ends(work: Workspace) -> tuple[RecordEnd, ...]:
    """Those of Risk, if it starts from the values that are shared."""
    ends = record_ends(view) if (view := work.in_own_units).steps == work.steps else ()
    return tuple(end for end in ends if end.period or end.trend_end)


def _events(work: Workspace) -> tuple[StoredEvents, ...]:
    """Those that the rows are, or that Risk takes from the values that are shared."""
    views = [work]
    if (view := work.in_own_units).steps == work.steps:
        with suppress(InputError):
            views = [for_design(view)]
            views.append(as_events(view, Event.chosen(view).highs))
    found = (each.prepared.events for each in views)
    return tuple(dict.fromkeys(StoredEvents.of(events, work.columns) for events in found if events))


def _numbered(work: Workspace, name: str, rows: pd.Index) -> pd.Categorical:
    """A column's labels as numbers, in the order in which they come, so that they tell nothing."""
    codes, _ = group_codes(without_codes(work.table, [name], work.analysis.preparation)[name][rows])
    numbers, found = pd.factorize(np.where(codes < 0, np.nan, codes))
    return pd.Categorical.from_codes(numbers, [str(k + 1) for k in range(len(found))])


def _is_ranks_only(work: Workspace, contents: Contents) -> bool:
    return work.ranks_only or not contents.values


def _is_agreed(role: str, contents: Contents) -> bool:
    return contents.dates if role == "time" else contents.labels


def _shared_analysis(
    work: Workspace, origin: Origin, preparation: Preparation, further: list[Options]
) -> Analysis:
    allowed: list[Reveals] = ["nothing"] if origin.ranks_only else ["nothing", "values"]
    analysis = work.analysis if origin.ranks_only else pinned(work)
    return replace(
        analysis,
        source=Source(analysis.source.name, digest="", origin=origin),
        columns=work.columns,
        preparation=preparation,
        findings=(),
        options=frozenset(options.revealing_only(allowed) for options in analysis.options),
    ).with_options(*(options.revealing_only([*allowed, "columns"]) for options in further))


def _row_check(prepared: Prepared) -> RowCheck:
    left_out = tuple(prepared.left_out.items())
    return RowCheck(
        tuple(prepared.frame), prepared.is_time_series, prepared.series_warning, left_out
    )


def _remarks(table: Table, groups: list[Prepared], measured: tuple[str, ...]) -> tuple[Remark, ...]:
    named = groups[0].preparation.in_own_names
    columns = {named(note.text): note.column for note in table.remarks if note.column in measured}
    texts = dict.fromkeys(text for group in groups for text in group.reading_warnings)
    return tuple(Remark(text, columns.get(text), is_warning=True) for text in texts)


def _settings_sentence(work: Workspace, origin: Origin) -> str:
    report = work.options(ReportOptions)
    has_words = report.title or report.notes
    if origin.ranks_only:
        words = " The report's title and notes are left out." if has_words else ""
        return f"Your settings, except those that reveal values.{words}"
    words = ", and the report's title and notes" if has_words else ""
    return f"Your settings on each page{words}."


def _in_full(step: Step) -> str:
    """A step's own phrase shortens a long list, and leaves out the name of the dates."""
    if step.kind == "categories":
        return f"rows where '{step.column}' is {_all_quoted(step.values)}"
    is_on_dates = step.column and step.kind in ("date_from", "date_to")
    return step.phrase + (f" in '{step.column}'" if is_on_dates else "")


def _all_quoted(texts: tuple[str, ...] | list[str]) -> str:
    return ", ".join(f"'{text}'" for text in texts)
