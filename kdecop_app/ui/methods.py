"""The parts of the Methods page."""

from collections.abc import Mapping

import streamlit as st

from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.layout import show_picture, show_table
from kdecop_app.ui.notices import progress_bar, show_warnings
from kdecop_app.ui.text import literal
from kdecop_app.workflows import lab, methods
from kdecop_engine import METHODS, InputError
from kdecop_engine.fitting import FitSettings
from kdecop_engine.inference.holdout import Score


def show_comparison(work: Workspace, margins: str) -> None:
    """Every method on the chosen columns, and then the chosen method at every multiplier."""
    # One container whatever the number of messages, or the figures below would be rebuilt.
    with st.container():
        warnings = work.fit.warnings
        scores = _scores_if_possible(work)
        with progress_bar("Fitting every method…") as progress:
            fits = methods.timed_fits(work, progress)
        if scores:
            headline, detail = methods.verdict(scores, fits)
            st.markdown(f"#### {literal(headline)}", anchors=False)
            st.markdown(literal(detail))
            _offer(work, next(iter(scores)), 1.0, "Use {method} on every page")
        show_warnings([methods.AVERAGE_RANKS_WARNING] if methods.rewards_spikes(work) else [])
    with st.container(), st.spinner("Drawing…"):
        picture = methods.methods_picture(work, fits, scores, margins)
        table = methods.methods_table(fits, scores)
    show_picture(picture)
    _method_pills(work, tuple(scores or fits))
    with st.container():
        show_warnings(warnings)
    show_table(table, methods.methods_caption(work, scores))
    st.caption(literal(f"What auto chose for these data: {fits['auto'].fit.bandwidth}."))
    if scores:
        _show_multipliers(work)


def choose_experiment() -> lab.Experiment:
    """The lab's controls."""
    default = lab.Experiment()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        truth = controls.choice("True copula", "lab.truth", lab.TRUTHS, default.truth, width=150)
        tau = controls.number(
            "Kendall's tau",
            "lab.tau",
            default.tau,
            -lab.MAX_TAU,
            lab.MAX_TAU,
            widget=st.slider,
            step=0.05,
            width=170,
            disabled=not lab.has_strength(truth),
            help="The strength of dependence. Independence and the mixtures have their own.",
        )
        n = controls.choice("Rows", "lab.rows", lab.SIZES, default.n, width=110)
        draw = controls.number(
            "Sample number",
            "lab.draw",
            default.draw,
            1,
            lab.LAST_DRAW,
            width=140,
            help="Each number gives another random sample from the same copula.",
        )
        chosen = controls.several(
            "Methods to try", "lab.methods", METHODS, default.methods, width=310
        )
    return lab.Experiment(truth, tau, n, draw, chosen)


def show_experiment(experiment: lab.Experiment, margins: str) -> None:
    """The truth, the estimates and their errors."""
    if not experiment.methods:
        st.info("Choose at least one method to try.")
        return
    with st.container(), st.spinner("Drawing a sample and fitting it…"):
        pictures = lab.lab_pictures(experiment, margins)
    st.markdown(literal(lab.lab_verdict(experiment)))
    for picture in pictures:
        show_picture(picture)


def _scores_if_possible(work: Workspace) -> Mapping[str, Score]:
    try:
        with progress_bar("Scoring every method on rows that it has not seen…") as progress:
            return methods.method_scores(work, progress)
    except InputError as error:
        show_warnings([str(error)])
        return {}


def _show_multipliers(work: Workspace) -> None:
    st.header("How much smoothing?", anchor=False)
    with st.container(), progress_bar("Scoring each multiplier…") as progress:
        scores = methods.multiplier_scores(work, progress)
    st.markdown(literal(methods.multiplier_verdict(work, scores)))
    method, best = work.analysis.settings.method, methods.better_multiplier(scores)
    _offer(work, method, best, "Use multiplier {mult:g}")
    show_picture(methods.multiplier_picture(work, scores))


def _method_pills(work: Workspace, order: tuple[str, ...]) -> None:
    controls.bound(
        st.pills,
        "The method in use on every page",
        "methods.adopted",
        work.analysis.settings.method,
        _adopt,
        options=order,
        required=True,
    )


def _offer(work: Workspace, method: str, mult: float, label: str) -> None:
    in_use = work.analysis.settings == FitSettings(method, mult)
    st.button(
        label.format(method=method, mult=mult) + (" (in use)" if in_use else ""),
        key=f"adopt.{label}",
        icon=":material/check:",
        disabled=in_use,
        on_click=_adopt,
        args=(method, mult),
    )


def _adopt(method: str, mult: float = 1.0) -> None:
    """Switch to the very fit that was scored."""
    session.update(settings=FitSettings(method, mult))
