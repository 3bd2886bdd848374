"""How likely is this joint event, in my units?"""

import streamlit as st

from kdecop_app.features.feature import require_values
from kdecop_app.features.models import models
from kdecop_app.features.risk import controls, sections
from kdecop_app.ui import shell
from kdecop_app.ui.sections import show
from kdecop_app.ui.text import literal

work = shell.start()
require_values(work)
with st.container(), st.spinner("Fitting the models…"):
    models(work)

show(sections.chance)
controls.event_controls(work)
show(sections.pictures)
shell.show_fit_warnings(work)
show(sections.answers, heading=True)

x, y = map(literal, work.sample.names)
st.header(f"What to expect of {y}, given {x}", anchor=False)
picture_column, answer_column = st.columns([2, 3], gap="medium")
with answer_column:
    controls.quantile_controls(work)
    show(sections.quantile)
with picture_column:
    show(sections.quantile_curves)

st.header("Simulate new rows", anchor=False)
controls.simulation_controls(work)
st.caption(
    "Each row is drawn on its own, in the units of this page, and never beyond the values "
    "observed. The same seed gives the same file."
)
shell.show_source(work)
