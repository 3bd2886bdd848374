"""What a report may use of the author's table, and which findings that is not enough for.

With values, a finding has the author's own workspace, since seasons, events and backtests need
all of it, and `RowMarks` says what may be told of single rows. With ranks, it has only what the
recipient of a file of ranks would get.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from kdecop_app.content.blocks import Headline
from kdecop_app.features.answers import report_findings, sections_in, title_of, work_of
from kdecop_app.features.compare.sections import answer_of
from kdecop_app.features.compare.splits import notice
from kdecop_app.features.explore.facts import lead, reading_sentences
from kdecop_app.features.pairs.network import network
from kdecop_app.features.pairs.screening import screen
from kdecop_app.features.pairs.sections import summary
from kdecop_app.features.rows import label_column
from kdecop_app.features.share.options import Contents, ReportContents
from kdecop_app.output.analysis_file import file_with, fingerprint, read_analysis_file
from kdecop_app.output.extract import extract, possible_split
from kdecop_app.state.analysis import Analysis, Finding
from kdecop_app.state.dataset import Dataset
from kdecop_app.state.workspace import RowMarks, Workspace
from kdecop_app.tables import Table
from kdecop_engine import InputError

NEEDS = {"values": "the values", "dates": "each row's date", "labels": "each row's group"}
"""What a finding can lack, by the field of `ReportContents` that gives it."""


def agreement(work: Workspace) -> ReportContents:
    """The author's choices, as far as the table has values at all."""
    chosen = work.options(ReportContents)
    return replace(chosen, values=chosen.values and not work.ranks_only)


def as_agreed(finding: Finding, work: Workspace) -> Workspace:
    """The only workspace that the report may use for this finding. Raises if it needs more."""
    if need := lacking(finding, work):
        raise InputError(f"“{title_of(finding)}” needs {NEEDS[need]}.")
    own, given = work_of(finding, work), granted(finding, work)
    if not agreement(work).values:
        # These tell no value, date or label. Without them, seasons and groups would go unmentioned.
        given.remember("notice", partial(notice, own))
        if any(key.startswith("explore.") for key in finding.sections):
            given.remember("lead", partial(lead, own))
            given.remember("reading", partial(reading_sentences, own))
    return given


def granted(finding: Finding, work: Workspace) -> Workspace:
    """The finding's rows and settings, as far as they are agreed."""
    own, agreed = work_of(finding, work), agreement(work)
    label = None
    with suppress(InputError):  # its sections will say what is wrong
        label = label_column(own) if agreed.labels else None
    marks = RowMarks(agreed.dates, agreed.row_numbers, label)
    return replace(own if agreed.values else _as_ranks(own, needs_of(finding), marks), marks=marks)


def needs_of(finding: Finding) -> set[str]:
    return {part.needs for part in sections_in(finding)}


def lacking(finding: Finding, work: Workspace) -> str | None:
    """Which of `NEEDS` the author must agree to, for the finding to show what its page shows."""
    own, agreed, needs = work_of(finding, work), agreement(work), needs_of(finding)
    uses_values = needs & {"values", "table"} or (
        network in sections_in(finding) and not work.ranks_only
    )
    if uses_values and not agreed.values:
        return "values"
    split = possible_split(own) if "split" in needs and not agreed.split else None
    for role in split.labels if split else ():
        if not getattr(agreed, need := "dates" if role == "time" else "labels"):
            return need
    if not agreed.values and needs & {"columns", "split"}:
        given = granted(finding, work)
        if _taus(given, needs) != _taus(own, needs):
            return "values"
        if "columns" in needs and _pairs_headline(given) != _pairs_headline(own):
            return None if agreed.dates else "dates"  # it speaks of the seasons
    return None


def left_out(work: Workspace) -> dict[Finding, str]:
    """The findings that the report cannot show, with what each lacks."""
    return {f: need for f in report_findings(work.analysis) if (need := lacking(f, work))}


def within_agreement(work: Workspace) -> Workspace:
    """Without the findings that are left out, unless that is all of them."""
    lacks = left_out(work)
    kept = tuple(finding for finding in work.analysis.findings if finding not in lacks)
    return work.with_findings(kept) if kept else work


def _as_ranks(own: Workspace, needs: set[str], marks: RowMarks) -> Workspace:
    """Its results are kept with the author's, and so count against their limit and go with them."""
    contents = Contents(
        dates=marks.dates,
        row_numbers=marks.numbers,
        pairs="columns" in needs,
        split="split" in needs,
    )
    digest = f"{fingerprint(own, contents)} {marks.label}"

    def reopened() -> tuple[Table, Analysis]:
        opened = read_analysis_file(file_with(own, contents))
        table, source = opened.table, replace(opened.analysis.source, digest=digest)
        if marks.label and marks.label not in extract(own, contents).measured:
            names = own.table.frame[marks.label].loc[own.prepared.frame.index].array
            table = replace(table, frame=table.frame.assign(**{marks.label: names}))
        return table, replace(opened.analysis, source=source)

    table, analysis = own.remember_for_table(("as ranks", digest), reopened)
    data = Dataset(table, is_public=True)
    data.cache = own.data.cache
    return Workspace(data, analysis, own.on_progress)


def _taus(work: Workspace, needs: set[str]) -> str | None:
    """Ranks can give others: for clusters, given columns, or pairs with their own holidays."""
    with suppress(InputError):
        table = answer_of(work).table if "split" in needs else screen(work).table
        return table.filter(like="tau").to_csv(float_format="%.6f")
    return None


def _pairs_headline(work: Workspace) -> list[str]:
    return [block.text for block in summary.blocks(work) if isinstance(block, Headline)]
