"""Running the scripts in assets/web in the visitor's browser."""

from collections.abc import Callable

import streamlit as st

from kdecop_app.content.markup import joined_scripts


def component(*scripts: str) -> Callable[..., object]:
    """A component made of these scripts, the last of which exports its function."""
    # Registering again is free, and a component belongs to the runtime that it was registered in.
    name = f"kdecop_{scripts[-1]}"
    return st.components.v2.component(name, js=joined_scripts(*scripts), isolate_styles=False)
