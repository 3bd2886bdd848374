"""Does the picture depend on the estimator, and which is most accurate?"""

import streamlit as st

from kdecop_app.features.learn.controls import open_lab
from kdecop_app.features.learn.lab import Experiment
from kdecop_app.features.methods import comparison, controls, study
from kdecop_app.shell import frame, reporting
from kdecop_app.ui import session
from kdecop_app.ui.controls import button
from kdecop_app.ui.notices import explaining_errors
from kdecop_app.ui.sections import answered, fold, show

frame.heading(answer=comparison.comparison)

own, general, foot = st.container(), st.container(), st.container()

# The study needs no data, so it appears even if the columns are unusable.
with own, explaining_errors():
    work = frame.introduce_data(answers_on="estimator")
    work.sample.check_density()
    # In two parts, so that the panels do not wait for the scores.
    with st.container(key=f"section-{comparison.comparison.key}"):
        show(comparison.panels)
        show(comparison.best_method)
    answered(comparison.comparison)
    frame.show_fit_warnings(work)
    controls.every_switch()
    fold(comparison.score_table, first=lambda: controls.method_in_use(work))
    if comparison.possible_scores(work)[0]:
        reporting.fold(comparison.multiplier)
    with foot:
        frame.show_source(work)

with general:
    reporting.fold(study.full_study)
    if session.current().options(Experiment) != Experiment():
        st.markdown("This analysis includes an experiment from the simulation lab.")
    hint = "Try the methods on a sample whose true density is known."
    button("Open the simulation lab", open_lab, any_data=True, icon=":material/science:", help=hint)
