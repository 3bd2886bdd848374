"""What a report will hold, for its author to read before it is made."""

from collections.abc import Iterator
from contextlib import suppress

from kdecop_app.features.answers import report_findings, work_of
from kdecop_app.features.compare.splits import notice
from kdecop_app.features.pairs.screening import screen
from kdecop_app.features.rows import label_column
from kdecop_app.features.share.options import ReportOptions
from kdecop_app.output.agreed import agreement, granted, left_out, needs_of
from kdecop_app.output.extract import possible_split
from kdecop_app.state.analysis import Finding
from kdecop_app.state.provenance import preparation_steps, source_notes
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.text.wording import quoted

_TABLE_SECTIONS = {
    "data.reading": "The notes on how the file was read, which can quote cells of any column.",
    "data.columns": "Every column's name, range or ordered labels, and histogram.",
}
_MOST_NAMED = 60


def revealed(work: Workspace) -> list[str]:
    """A sentence for each thing that the findings show of the table."""
    lacks, options, told = left_out(work), work.options(ReportOptions), list[str]()
    for finding in (f for f in report_findings(work.analysis) if f not in lacks):
        with suppress(InputError):  # its place in the list says why it has no answer
            told.extend(_shown_by(finding, work))
    words = ", and your title and notes as typed" * bool(options.title or options.notes)
    told.append(f"The name '{work.analysis.source.name}'{words}.")
    return list(dict.fromkeys(told))


def on_offer(work: Workspace) -> set[str]:
    """The fields of `ReportContents` that would add something to this report."""
    offered = set() if work.row_numbers is None else {"row_numbers"}
    for finding in report_findings(work.analysis):
        own = work_of(finding, work)
        with suppress(InputError):
            split = possible_split(own) if "split" in needs_of(finding) else None
            offered |= set() if own.prepared.dates is None else {"dates"}
            if label_column(own) or (split and "split" in split.labels):
                offered.add("labels")
    return offered


def _shown_by(finding: Finding, work: Workspace) -> Iterator[str]:
    given, agreed, needs = granted(finding, work), agreement(work), needs_of(finding)
    kind = "values" if agreed.values else "ranks (not the values)"
    pair = (repr(name) for name in work.table.frame if name in given.columns)
    yield f"The {kind} of {' and '.join(pair)}, row by row."
    if "columns" in needs and (
        others := [c for c in screen(given).columns if c not in given.columns]
    ):
        yield f"For Pairs, the names and ranks of {quoted(others, _MOST_NAMED)}."
    if "split" in needs and (split := possible_split(given)):
        if split.given:
            ranges = f", and the range of each slice of '{split.given[0]}'" * agreed.values
            yield f"For Compare, which rows are low or high in {quoted(split.given, 9)}{ranges}."
        for role, name in split.labels.items():
            if role != "time":
                yield f"For Compare, the groups' names and each row's group, from '{name}'."
            elif not agreed.dates:
                yield f"For Compare, the dates from '{name}'."
    found = notice(work_of(finding, work))
    if found and found.column and not found.is_seasonal:
        yield f"The name of the column '{found.column}', in a warning on its groups."
    has_dates = "values" in needs or (found and found.row is not None)
    if given.shown_dates is not None:
        yield f"Each row's date, from '{given.roles['time']}'."
    elif given.prepared.dates is not None and agreed.values and has_dates:
        yield "A few dates in sentences, such as when the dependence changed or a forecast's day."
    if label := label_column(given):
        yield f"Each row's label, from '{label}'."
    if agreed.row_numbers and given.row_numbers is not None:
        yield "Each row's number in the table."
    yield from (_TABLE_SECTIONS[key] for key in finding.sections if key in _TABLE_SECTIONS)
    if steps := preparation_steps(given):
        yield f"How the rows were chosen and prepared: {', '.join(steps)}."
    rows = screen(given).prepared if "columns" in needs else given.prepared
    doubts = (d.text for d in (*given.prepared.doubts, *rows.doubts, rows.cluster_note) if d)
    notes = () if work.analysis.source.example else source_notes(given)
    yield from (f"This remark: {remark}" for remark in (*notes, *doubts))
