"""The widgets of Methods."""

import streamlit as st

from kdecop_app.features.methods.scores import MethodsOptions, compared_methods, every_method
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session


def every_switch() -> None:
    """Ask for the other methods."""
    controls.switch(
        f"Compare all {len(every_method())} methods",
        MethodsOptions,
        "every",
        help="Adds variants of these methods, and two that follow other R packages. It is slower.",
    )


def method_in_use(work: Workspace) -> None:
    """Adopt any of the compared methods. That leaves the other settings as they are."""
    controls.bound(
        st.pills,
        "The method in use on every page",
        "methods.adopted",
        work.analysis.settings.method,
        lambda method: session.update_settings(method=method),
        options=compared_methods(work),
        required=True,
    )
