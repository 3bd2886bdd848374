"""Does the picture depend on the estimator, and which is most accurate?"""

import streamlit as st

from kdecop_app.ui import shell
from kdecop_app.ui.layout import show_picture, show_table
from kdecop_app.ui.methods import choose_experiment, show_comparison, show_experiment
from kdecop_app.ui.notices import explaining_errors
from kdecop_app.ui.text import literal
from kdecop_app.workflows import study

# The lab and the study need no data, so they appear even if the columns are unusable.
with st.container(), explaining_errors():
    work = shell.start("Does the picture depend on the method?")
    show_comparison(work, shell.margins())
    shell.show_source(work)

st.header("Simulation lab", anchor=False)
st.markdown(
    "With real data, nobody knows the true density. Here you choose it, and see how close each "
    "method gets from a random sample."
)
show_experiment(choose_experiment(), shell.margins())

st.header("The full study", anchor=False)
results = study.stored_study()
st.markdown(literal(study.study_headline(results)))
show_picture(study.study_picture())
show_table(study.methods_table(results), study.METHODS_CAPTION)
st.caption("These results are stored. The command `kdecop study` repeats the simulation.")
