"""What the dependence between two columns looks like, and which textbook copula it is like."""

from kdecop_app.content.feature import Answer, Code, Feature
from kdecop_app.features.compare.sections import notice
from kdecop_app.features.contours import ContourOptions
from kdecop_app.features.explore import facts, gallery, noise, ranking, views
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.state.workspace import Workspace


def _code(work: Workspace) -> Code:
    options = work.options(ExploreOptions)
    names = ["rank_families", "tau_interval"]
    lines = [
        "print(fit.summary())",
        "print(tau_interval(sample))",
        "print(rank_families(sample).to_string())",
    ]
    if options.goodness and not work.sample.sampling.is_too_persistent:
        given = ", ".join(f"{name}={v!r}" for name, v in noise.goodness_arguments(work).items())
        test = f"goodness_of_fit(sample, {given})"
        names.append("goodness_of_fit")
        lines.append(f"print({test}.p_value)")
    return Code(tuple(names), lines)


FEATURE = Feature(
    "What does the dependence look like?",
    (
        facts.reading,
        notice,
        views.estimate,
        views.reference,
        views.cells,
        gallery.gallery,
        ranking.ranking,
        *noise.CHECKS,
        facts.measures,
        facts.fit_quality,
    ),
    (ContourOptions, ExploreOptions),
    code=_code,
    answers=(
        Answer(
            "What does the dependence look like?",
            (facts.reading, views.estimate, views.reference),
            (ranking.ranking, facts.measures, facts.fit_quality),
            ("explore.points=",),
        ),
        Answer(
            gallery.gallery.title,
            (gallery.gallery,),
            (ranking.ranking,),
            ("explore.overlay=", "explore.rotations="),
        ),
        *(Answer(check.title, (check,), asked_by=(f"{check.key}=",)) for check in noise.CHECKS),
    ),
)
