"""Does the picture depend on the estimator, and which is most accurate?"""

import streamlit as st

from kdecop_app.features.learn.controls import open_lab
from kdecop_app.features.learn.lab import Experiment
from kdecop_app.features.methods import comparison, controls, study
from kdecop_app.shell import frame, reporting
from kdecop_app.ui import session
from kdecop_app.ui.controls import button
from kdecop_app.ui.notices import explaining_errors
from kdecop_app.ui.sections import answered, show

frame.heading(answer=comparison.comparison)

# The study needs no data, so it appears even if the columns are unusable.
with st.container(), explaining_errors():
    work = frame.introduce_data(answers_on="estimator")
    work.sample.check_density()
    # The verdict stands first, but waits for the scores, so the panels are drawn before it.
    with st.container(key=f"section-{comparison.comparison.key}"):
        verdict = st.container()
        show(comparison.panels)
    controls.method_controls(work)
    with verdict:
        show(comparison.best_method)
    answered(comparison.comparison)
    frame.show_fit_warnings(work)
    show(comparison.score_table)
    if comparison.possible_scores(work)[0]:
        reporting.show(comparison.multiplier)
    frame.show_source(work)

st.header("Where the truth is known", anchor=False)
st.markdown(
    "The simulation lab on Learn tries the methods on a sample from a known copula. The full study "
    "repeats that many times."
)
if session.current().options(Experiment) != Experiment():
    st.markdown("This analysis holds an experiment of its own for the lab.")
button("Open the simulation lab", open_lab, any_data=True, icon=":material/science:")
reporting.fold(study.full_study)
