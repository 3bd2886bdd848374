"""`kdecop report`: write the offline report."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from kdecop_app.cli.options import with_analysis
from kdecop_app.cli.status import status_line
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError

_SECTION_HELP = (
    "A section such as tails.count, a page such as risk, or all. Repeat it or use commas. By "
    "default: Explore's headline and two rows of pictures."
)
_SET_HELP = (
    "A page's option, as in tails.corner=upper or risk.x=120. Repeat it for several. Without "
    "--section, the answer that it belongs to is added."
)


@with_analysis
def report(
    work: Workspace,
    output: Annotated[Path, typer.Option("--output", "-o", help="The HTML file to write.")],
    title: Annotated[str, typer.Option(help="By default, the names of the columns.")] = "",
    notes: Annotated[str, typer.Option(help="Your own text, shown under the title.")] = "",
    section: Annotated[list[str] | None, typer.Option(help=_SECTION_HELP)] = None,
    settings: Annotated[list[str] | None, typer.Option("--set", help=_SET_HELP)] = None,
    appendix: Annotated[bool, typer.Option("--appendix", help="Add the technical tables.")] = False,
    ranks_only: Annotated[bool, typer.Option("--ranks-only", help="Show no values.")] = False,
    dates: Annotated[bool, typer.Option("--dates", help="Show each row's date.")] = False,
    labels: Annotated[bool, typer.Option("--labels", help="Show each row's name or ID.")] = False,
    row_numbers: Annotated[
        bool, typer.Option("--row-numbers", help="Show each row's number.")
    ] = False,
) -> None:
    """Write a report on two columns of a file, as one HTML file that works offline."""
    # These load Plotly, which other commands do without.
    from kdecop_app.features.answers import added, missing_for, report_findings, with_sections
    from kdecop_app.features.catalogue import section_keys, with_typed_option
    from kdecop_app.features.methods.scores import MethodsOptions
    from kdecop_app.features.share.options import ReportContents, ReportOptions
    from kdecop_app.output.report import render_report
    from kdecop_app.output.revealed import revealed

    if output.suffix.lower() not in (".html", ".htm"):  # and so cannot be the table itself
        raise InputError(
            f"The report is a web page, so its name must end in .html, unlike '{output}'."
        )
    keys = section_keys(",".join(section).split(",")) if section else ()
    saved = work.options(ReportOptions)  # those of saved work stay, unless a flag says otherwise
    options = ReportOptions(title or saved.title, notes or saved.notes, appendix or saved.appendix)
    analysis = work.analysis.with_options(options, MethodsOptions(every=True))
    for setting in settings or ():
        analysis = with_typed_option(analysis, *setting.partition("=")[::2])
    analysis = with_sections(analysis, keys) if keys else analysis
    for setting in settings or ():
        if (answer := missing_for(analysis, setting)) and keys:
            remedy = f"Add --section {answer.sections[0].key}."
            print(f"Warning: no section shows --set {setting}. {remedy}")
        elif answer:
            analysis = added(replace(analysis, findings=report_findings(analysis)), answer)
    own = work.options(ReportContents)
    values, marks = own.values and not ranks_only, (own.dates or dates, own.labels or labels)
    agreed = ReportContents(
        values, *marks, own.row_numbers or row_numbers, values and bool(keys or settings)
    )
    work = work.with_analysis(analysis.with_options(agreed))
    _check_agreement(work, can_skip="all" in ",".join(section or ()).lower().split(","))
    with status_line() as show:
        page = render_report(replace(work, on_progress=show), whole=bool(keys))
    try:
        output.write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"'{output}' cannot be written ({error.strerror}). Choose another -o."
        ) from error
    print(f"Wrote {output}, which shows:", *revealed(work), sep="\n- ")


def _check_agreement(work: Workspace, can_skip: bool) -> None:
    """A section that was asked for by name is never left out."""
    from kdecop_app.features.answers import title_of
    from kdecop_app.output.agreed import NEEDS, left_out

    for finding, need in left_out(work).items():
        remedy = "Drop --ranks-only" if need == "values" else f"Add --{need}"
        reason = f"“{title_of(finding)}” needs {NEEDS[need]}. {remedy} to have it."
        if not can_skip:
            raise InputError(reason)
        print(f"Left out: {reason}")
