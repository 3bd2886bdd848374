"""Does the picture depend on the estimator, and which is most accurate?"""

import streamlit as st

from kdecop_app.features.methods import comparison, controls, lab, study
from kdecop_app.shell import frame
from kdecop_app.ui import session
from kdecop_app.ui.notices import explaining_errors
from kdecop_app.ui.sections import fold, show

frame.heading()

# The lab and the study need no data, so they appear even if the columns are unusable.
with st.container(), explaining_errors():
    work = frame.introduce_data()
    work.sample.check_density()
    # The verdict stands first, but waits for the scores, so the panels are drawn before it.
    with st.container(key=f"section-{comparison.comparison.key}"):
        verdict = st.container()
        show(comparison.panels)
    controls.method_controls(work)
    with verdict:
        show(comparison.best_method)
    frame.show_fit_warnings(work)
    show(comparison.score_table)
    if comparison.possible_scores(work)[0]:
        show(comparison.multiplier, heading=True)
    frame.show_source(work)

st.header(lab.lab.title, anchor=False)
st.markdown(
    "With real data, nobody knows the true density. Here you choose it, and see how close each "
    "method gets from a random sample."
)
controls.experiment_controls(session.current())
show(lab.lab)
fold(study.full_study)
