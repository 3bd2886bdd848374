"""The report: the pages' own sections, in one HTML file that needs no network."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from kdecop_app.content.blocks import Block, Caution, Problem
from kdecop_app.content.feature import Section
from kdecop_app.content.markup import TEMPLATES
from kdecop_app.features.answers import report_findings, sections_in
from kdecop_app.features.compare.sections import notice
from kdecop_app.features.share.options import ReportOptions
from kdecop_app.output.agreed import as_agreed, within_agreement
from kdecop_app.output.live import live_part, scripts
from kdecop_app.output.methods_paragraph import methods_paragraph
from kdecop_app.state.provenance import data_sentences, preparation_steps
from kdecop_app.state.workspace import Workspace
from kdecop_engine import __version__


def render_report(work: Workspace, *, live: bool = True) -> str:
    """The page, with the author's title and notes shown as typed. If not `live`, it is quicker."""
    whole, options = within_agreement(work), work.options(ReportOptions)
    work = as_agreed(report_findings(whole.analysis)[0], whole)
    x, y = map(work.name_of, work.columns)
    warnings = [*work.prepared.warnings, *work.fit.warnings]
    findings = list(_contents(whole, warnings, live))
    sections = [section for shown, _ in findings for section in shown]
    solved = [part for part, blocks in sections if not any(isinstance(b, Problem) for b in blocks)]
    methods, references = methods_paragraph(work, solved)
    return TEMPLATES.get_template("report.html").render(
        title=options.title.strip() or f"How {x} and {y} depend on each other",
        notes=options.notes.strip(),
        x=x,
        y=y,
        warnings=warnings,
        data=data_sentences(work),
        steps=preparation_steps(work),
        findings=findings,
        methods=methods,
        references=references,
        version=__version__,
        today=date.today().isoformat(),
        scripts=scripts(),
    )


def _contents(
    work: Workspace, said: Sequence[str], live: bool
) -> Iterator[tuple[list[tuple[Section, list[Block]]], str]]:
    """Each finding's sections with their blocks, less the warnings that head the report."""
    findings = report_findings(work.analysis)
    for done, finding in enumerate(findings):
        work.on_progress(done / len(findings), f"Answer {done + 1} of {len(findings)}…")
        own, parts = as_agreed(finding, work), sections_in(finding)
        if parts[0].key.startswith(("explore.reading", "tails.", "risk.")):
            parts.insert(1, notice)
        elif parts == [notice] and len(findings) > 1:
            continue
        shown = []
        for part in parts:
            blocks = [
                b for b in part.blocks(own) if not (isinstance(b, Caution) and b.text in said)
            ]
            if blocks:
                shown.append((_about(part, own), blocks))
        yield shown, live_part(own, parts, findings) if live else ""


def _about(part: Section, own: Workspace) -> Section:
    """With its sentence on methods taken from its own finding."""
    method = part.method
    return replace(part, method=method and (lambda _: method(part.view_of(own))))
