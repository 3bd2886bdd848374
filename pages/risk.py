"""How likely is this joint event, in my units?"""

import streamlit as st

from kdecop_app.ui import shell
from kdecop_app.ui.layout import show_picture, show_pictures, show_table
from kdecop_app.ui.notices import explaining_errors, show_warnings
from kdecop_app.ui.risk import event_controls, quantile_controls, simulation_controls
from kdecop_app.ui.text import literal
from kdecop_app.workflows import findings, risk

work = shell.start("How likely is this joint event?")
shell.require_units(work)
with st.container(), st.spinner("Fitting the models…"):
    findings.models(work)

answer_slot = st.container()
event = event_controls(work)
with answer_slot:
    st.markdown(f"#### {literal(event.headline)}", anchors=False)
    st.markdown(literal(event.support))
    show_warnings(risk.units_warnings(work))
with st.container():
    show_warnings(event.warnings)
show_pictures(event.pictures())
with st.container():
    show_warnings(work.fit.warnings)

st.header("Every answer, four ways", anchor=False)
show_table(event.chances(), event.chances_caption())
show_table(event.return_periods())

x, y = map(literal, work.sample.names)
st.header(f"What to expect of {y}, given {x}", anchor=False)
picture_column, answer_column = st.columns([2, 3], gap="medium")
with answer_column:
    level, given = quantile_controls(work)
    with explaining_errors():
        st.markdown(literal(risk.quantile_sentence(work, level, given)))
        show_warnings(risk.quantile_warnings(work, level, given))
with picture_column:
    show_picture(risk.quantile_picture(work, level))

st.header("Simulate new rows", anchor=False)
simulation_controls(work)
st.caption(
    "Each row is drawn on its own, in the units of this page, and never beyond the values "
    "observed. The same seed gives the same file."
)

shell.show_source(work)
