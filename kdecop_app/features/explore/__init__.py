"""What the dependence between two columns looks like, and which textbook copula it is like."""

from kdecop_app.features.contours import ContourOptions
from kdecop_app.features.explore import facts, noise, ranking, views
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.feature import Code, Feature
from kdecop_app.state.workspace import Workspace


def _code(work: Workspace) -> Code:
    options = work.options(ExploreOptions)
    lines = ["print(fit.summary())", "print(rank_families(sample).to_string())"]
    if not options.goodness:
        return Code(("rank_families",), lines)
    test = f"goodness_of_fit(sample, {options.reference!r}, rng={work.analysis.seed})"
    return Code(("goodness_of_fit", "rank_families"), [*lines, f"print({test}.p_value)"])


FEATURE = Feature(
    "What does the dependence look like?",
    (
        facts.reading,
        views.estimate,
        views.reference,
        views.all_references,
        ranking.ranking,
        noise.banded_contours,
        noise.departures,
        noise.goodness,
        facts.measures,
        facts.fit_quality,
    ),
    (ContourOptions, ExploreOptions),
    code=_code,
)
