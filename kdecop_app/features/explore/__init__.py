"""What the dependence between two columns looks like, and which textbook copula it is like."""

from kdecop_app.content.feature import Code, Feature, series_argument
from kdecop_app.features.compare.sections import notice
from kdecop_app.features.contours import ContourOptions
from kdecop_app.features.explore import facts, gallery, noise, ranking, views
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.state.workspace import Workspace
from kdecop_engine.sample.serial import is_too_persistent


def _code(work: Workspace) -> Code:
    options, series = work.options(ExploreOptions), series_argument(work)
    names = ["rank_families", "tau_interval"]
    lines = [
        "print(fit.summary())",
        f"print(tau_interval(sample{series}))",
        "print(rank_families(sample).to_string())",
    ]
    if options.goodness and not is_too_persistent(work.sample, work.prepared.is_time_series):
        given = ", ".join(f"{name}={v!r}" for name, v in noise.goodness_arguments(work).items())
        test = f"goodness_of_fit(sample, {given}{series})"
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
        noise.banded_contours,
        noise.departures,
        noise.goodness,
        facts.measures,
        facts.fit_quality,
    ),
    (ContourOptions, ExploreOptions),
    code=_code,
)
