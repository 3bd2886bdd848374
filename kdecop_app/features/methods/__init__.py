"""Whether the picture depends on the estimator, and which one is most accurate."""

from kdecop_app.content.feature import Answer, Feature
from kdecop_app.features.learn import lab
from kdecop_app.features.methods import comparison, scores, study

FEATURE = Feature(
    "Does the picture depend on the method?",
    (
        comparison.comparison,
        comparison.score_table,
        comparison.multiplier,
        lab.lab,  # shown on Learn, but links and commands know it as a section of this page
        study.full_study,
    ),
    (lab.Experiment, scores.MethodsOptions),
    answers=(
        Answer(comparison.comparison.title, (comparison.comparison,), (comparison.score_table,)),
        Answer(lab.lab.title, (lab.lab,), asked_by=("lab.",)),
    ),
)
