"""Whether the picture depends on the estimator, and which one is most accurate."""

from kdecop_app.content.feature import Feature
from kdecop_app.features.methods import comparison, lab, scores, study

FEATURE = Feature(
    "Does the picture depend on the method?",
    (
        comparison.comparison,
        comparison.score_table,
        comparison.multiplier,
        lab.lab,
        study.full_study,
    ),
    (lab.Experiment, scores.MethodsOptions),
)
