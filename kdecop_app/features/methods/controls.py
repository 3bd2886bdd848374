"""The widgets of Methods."""

import streamlit as st

from kdecop_app.features.methods.lab import SIZES, TRUTHS, Experiment, has_strength
from kdecop_app.features.methods.scores import MethodsOptions, compared_methods, every_method
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session


def method_controls(work: Workspace) -> None:
    """Ask for the other methods, or adopt one. That leaves the other settings as they are."""
    controls.switch(
        f"Compare all {len(every_method())} methods",
        MethodsOptions,
        "every",
        help="Adds close relatives of these, and the estimators of R's np and ks. It takes longer.",
    )
    controls.bound(
        st.pills,
        "The method in use on every page",
        "methods.adopted",
        work.analysis.settings.method,
        lambda method: session.update_settings(method=method),
        options=compared_methods(work),
        required=True,
    )


def experiment_controls(work: Workspace) -> None:
    """The lab's truth, sample and methods."""
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        controls.choice("True copula", Experiment, "truth", TRUTHS, width=150)
        controls.number(
            "Kendall's tau",
            Experiment,
            "tau",
            widget=st.slider,
            step=0.05,
            width=170,
            disabled=not has_strength(work.options(Experiment).truth),
            help="The strength of dependence. Independence and the mixtures have their own.",
        )
        controls.choice("Rows", Experiment, "rows", SIZES, width=110)
        controls.number(
            "Sample number",
            Experiment,
            "draw",
            width=140,
            help="Each number gives another random sample from the same copula.",
        )
        chosen = work.options(Experiment).methods
        controls.several("Methods to try", Experiment, "methods", every_method(), chosen, width=310)
