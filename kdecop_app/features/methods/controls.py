"""The widgets of Methods."""

import streamlit as st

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
