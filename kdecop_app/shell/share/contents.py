"""The author's choice of what the report holds, and apart from that, a link or an analysis file."""

from collections.abc import Iterable
from dataclasses import replace

import streamlit as st

from kdecop_app.features.answers import report_findings, title_of
from kdecop_app.features.share.options import Contents, ReportContents
from kdecop_app.output.agreed import NEEDS, left_out
from kdecop_app.output.extract import disclosure, label_roles, possible_split, shared_split
from kdecop_app.output.revealed import on_offer, revealed
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.text import literal
from kdecop_engine.text.wording import quoted

KINDS = {False: "Ranks only", True: "Values"}
_MARKS = {"dates": "Date", "labels": "Label", "row_numbers": "Row number"}


def contents_controls(work: Workspace) -> None:
    """Only what this table has is offered."""
    if not work.ranks_only:
        controls.choice(
            "Share the two columns as",
            Contents,
            "values",
            KINDS,
            widget=st.radio,
            captions=["Only their order, from low to high", "Needed for the Risk page"],
            horizontal=True,
        )
    roles = label_roles(work)
    extras = {
        "dates": "time" in roles and "Dates",
        "labels": "group" in roles and "Group labels",
        "row_numbers": work.row_numbers is not None and "Row numbers",
        "pairs": len(work.table.measured_columns) > 2 and "The columns on Pairs",
    }
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        split = possible_split(work)
        names = (*split.given, *split.labels.values()) if split else ()
        if names or any(extras.values()):
            st.markdown("Also share:", width="content")
        for name, label in extras.items():
            if label:
                controls.switch(label, Contents, name, st.checkbox)
        if names:
            controls.bound(
                st.checkbox,
                literal(f"What Compare splits by: {quoted(names)}"),
                "contents.split",
                bool(shared_split(work, work.options(Contents))),
                _agree_to_split,
            )


def _agree_to_split(is_ticked: bool) -> None:
    session.set_options(replace(session.current().options(Contents), split=is_ticked))


def show_disclosure(work: Workspace) -> None:
    st.markdown(_bullets(disclosure(work, work.options(Contents))))


def report_contents(work: Workspace) -> bool:
    """The choices, what they leave out and what they show. Whether any finding remains."""
    if not work.ranks_only:
        kinds = {True: KINDS[True], False: KINDS[False]}
        controls.choice(
            "Show the two columns as",
            ReportContents,
            "values",
            kinds,
            widget=st.radio,
            horizontal=True,
        )
    with st.spinner("Checking what the report would hold…"):
        offered, lacks, items = on_offer(work), left_out(work), revealed(work)
    if offered:
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            st.markdown("For each row, also show:", width="content")
            for name in (name for name in _MARKS if name in offered):
                controls.switch(_MARKS[name], ReportContents, name, st.checkbox)
    findings = report_findings(work.analysis)
    for finding, need in lacks.items():
        remedy = f"Tick “{_MARKS[need]}”" if need in _MARKS else f"Choose “{KINDS[True]}”"
        if need == "values" and work.ranks_only:
            remedy = "Upload the original file"
        named = f"Answer {findings.index(finding) + 1}, “{title_of(finding)}”,"
        st.warning(literal(f"{named} is left out: it needs {NEEDS[need]}. {remedy} to have it."))
    if remains := any(finding not in lacks for finding in findings):
        st.markdown(f"The report will show:\n\n{_bullets(items)}")
    return remains


def _bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {literal(item)}" for item in items)
