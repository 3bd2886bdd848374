"""The list of the answers that the report holds."""

from functools import partial

import streamlit as st

from kdecop_app.features import answers
from kdecop_app.features.share.options import ReportOptions
from kdecop_app.features.share.settings import settings_phrase
from kdecop_app.output.memo import entries
from kdecop_app.output.methods_paragraph import methods_paragraph
from kdecop_app.state.analysis import Finding
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.notices import explaining_errors
from kdecop_app.ui.sections import waiting
from kdecop_app.ui.text import literal


def show_findings(work: Workspace) -> None:
    """Each with its sentence, its settings and its buttons; then what else the report holds."""
    findings = work.analysis.findings
    if not findings:
        st.markdown(
            "The report has Explore's headline and pictures. To choose other answers, click **Add "
            "to report** beside them."
        )
    for place, finding in enumerate(findings):
        title = answers.title_of(finding)
        with st.container(horizontal=True, vertical_alignment="center", key=f"finding-{place}"):
            with st.container(gap=None):
                st.markdown(f"**{place + 1}\\. {literal(title)}**")
                if sentence := _sentence(finding):
                    st.markdown(literal(sentence))
                if settings := settings_phrase(finding, work):
                    st.caption(literal(settings))
            for label, icon, change, is_idle in (
                ("Up", "arrow_upward", partial(answers.moved, places=-1), place == 0),
                (
                    "Down",
                    "arrow_downward",
                    partial(answers.moved, places=1),
                    finding is findings[-1],
                ),
                ("Remove", "close", answers.removed, False),
            ):
                controls.button(
                    label,
                    partial(session.apply, partial(change, finding=finding)),
                    icon=f":material/{icon}:",
                    type="tertiary",
                    disabled=is_idle,
                    key=f"finding-{hash(finding)}-{place}-{label}",
                )
    controls.switch("Add an appendix of technical tables", ReportOptions, "appendix", st.checkbox)
    box = st.expander("The methods paragraph, to copy", key="fold-methods", on_change="rerun")
    if box.open:
        with box, explaining_errors(), waiting() as watched:
            st.code(methods_paragraph(entries(watched)).text, language=None, wrap_lines=True)


def _sentence(finding: Finding) -> str:
    with waiting() as work:
        return answers.sentence_of(finding, work)
