"""The report, the analysis file, the code and the CSV files."""

from functools import partial

import streamlit as st

from kdecop_app.content.blocks import Download
from kdecop_app.content.feature import needs_analysis_file
from kdecop_app.features.share.options import Contents, ReportOptions
from kdecop_app.features.share.tables import GRID_SIDE, density_grid, pseudo_observations
from kdecop_app.output.analysis_file import file_with
from kdecop_app.output.code import ANALYSIS_FILE, expected_file, python_snippet
from kdecop_app.output.report import render_report
from kdecop_app.output.saved_work import work_file_name, write_work
from kdecop_app.shell.share.contents import contents_controls, report_contents, show_disclosure
from kdecop_app.shell.share.findings import show_findings
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv
from kdecop_app.ui import controls, session
from kdecop_app.ui.downloads import download_button
from kdecop_app.ui.sections import waiting
from kdecop_app.ui.text import literal

_LONGEST_TITLE, _LONGEST_NOTES = 300, 10_000


def report(work: Workspace) -> None:
    """A title, notes, the findings, and the buttons. Making it first shows the progress."""
    st.markdown("One HTML file with your answers and their methods. It opens without kdecop.")
    controls.text("Title", ReportOptions, "title", max_chars=_LONGEST_TITLE)
    controls.text(
        "Your notes", ReportOptions, "notes", st.text_area, height=68, max_chars=_LONGEST_NOTES
    )
    show_findings(work)
    if not report_contents(work):
        return
    flags, made = session.visit().flags, f"report of {work.analysis.source.digest}"
    with st.container(horizontal=True):
        controls.button("Make the report", partial(flags.add, "report"))
        download_slot = st.container(width="content")
    with waiting("Writing the report…") as watched:
        if "report" in flags:
            try:
                render_report(watched)
                flags.add(made)
            except Exception:
                flags -= {"report", made}
                raise
            flags.discard("report")
        if made in flags:
            with download_slot:
                page = Download("Download the report", "report.html", partial(_report, watched))
                download_button(page, type="primary")


def analysis_file(work: Workspace) -> None:
    """The file that reopens the analysis on any server."""
    is_example = work.analysis.source.example
    holds = "" if is_example else " It holds the same as the link above."
    st.markdown(f"Others upload it to their own kdecop to open this analysis.{holds}")
    if is_example:
        contents_controls(work)
    with st.expander("What the file holds"):
        show_disclosure(work)
    make = partial(file_with, work, work.options(Contents))
    download_button(Download("Download the analysis file", ANALYSIS_FILE, make))


def saved_work() -> None:
    """The file that keeps everything. It needs no usable columns."""
    work = session.current()
    file = Download("Save my work", work_file_name(work), partial(write_work, work))
    st.markdown(
        "Upload this file later to go on where you left off. It is **not for sending**, since it "
        "holds **your whole table**."
    )
    download_button(file)


def code(work: Workspace) -> None:
    """The script, and where to run it."""
    if needs_analysis_file(work):
        place = f", in the folder that holds the analysis file, {literal(expected_file(work))}"
    else:
        source = work.analysis.source
        file = literal(source.file or "your file")
        place = "" if source.example else f", in the folder that holds {file}"
    st.markdown(f"This gives the dashboard's numbers. Run it where kdecop is installed{place}.")
    with st.expander("Show the code"):
        st.code(python_snippet(work), wrap_lines=True)


def tables(work: Workspace) -> None:
    """CSV files for other programs."""
    st.markdown(
        f"The grid has the estimated copula density at {GRID_SIDE} × {GRID_SIDE} points. "
        "Pseudo-observations are each row's two ranks, scaled to lie between 0 and 1."
    )
    with st.container(horizontal=True):
        download_button(
            Download("Density grid", "density.csv", lambda: to_csv(density_grid(work.fit)))
        )
        download_button(
            Download(
                "Pseudo-observations",
                "pseudo-observations.csv",
                lambda: to_csv(pseudo_observations(work.sample)),
            )
        )


def _report(work: Workspace) -> bytes:
    return render_report(work).encode()
