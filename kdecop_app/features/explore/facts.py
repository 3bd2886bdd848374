"""A fit in words and in numbers."""

from collections.abc import Iterator

from kdecop_app.examples import EXAMPLES
from kdecop_app.features.blocks import Block, Fact, Facts, Note, Strong, Summary, Text
from kdecop_app.features.feature import section
from kdecop_app.features.wording import number
from kdecop_app.state.provenance import preparation_steps
from kdecop_app.state.workspace import Workspace
from kdecop_engine import MEASURES, describe_method, plain_reading


@section("explore.reading", "In plain words")
def reading(work: Workspace) -> Iterator[Block]:
    sample, is_series = work.sample, work.prepared.is_time_series
    x, y = map(Strong, sample.names)
    yield Text(
        *("The ", Strong("copula density"), " of ", x, " and ", y),
        f", estimated from {sample.n:,} rows. It shows how the ranks of the two go together, "
        "whatever their units and distributions.",
    )
    yield Note(_what_to_see(work))
    sentences = work.remember("reading", lambda: plain_reading(sample, time_series=is_series))
    yield Summary(" ".join(sentences))


@section("explore.measures", "Dependence measures")
def measures(work: Workspace) -> Iterator[Block]:
    values = work.fit.dep_measures().items()
    yield Facts([Fact(MEASURES[n].title, number(v, 3), MEASURES[n].description) for n, v in values])


@section("explore.fit", "Fit")
def fit_quality(work: Workspace) -> Iterator[Block]:
    yield Facts(_fit_facts(work))


def _what_to_see(work: Workspace) -> str:
    """An example's own line, as long as the columns and their values are those it speaks of."""
    example = EXAMPLES.get(work.analysis.source.example or "")
    if example is None or set(work.columns) != set(example.columns) or preparation_steps(work):
        return ""
    return f"{example.title}. {example.what_to_see}"


def _fit_facts(work: Workspace) -> list[Fact]:
    """How the estimate was made and how well it fits. The cost grows with the rows."""
    fit = work.fit
    return [
        Fact("Rows", f"{fit.n:,}", "Those with a value in both columns."),
        Fact(
            "Sample tau", number(fit.sample_tau, 3), "Kendall's tau of the rows themselves (tau-b)."
        ),
        Fact("Method", fit.method, f"{describe_method(fit.method).title}."),
        Fact("Multiplier", f"{fit.settings.mult:g}", f"Bandwidth: {fit.bandwidth}."),
        Fact("Knots", str(fit.knots), "Points a side of the grid that holds the estimate."),
        Fact(
            "Log-likelihood",
            number(fit.loglik, 1),
            "How much better than independence the estimate fits these rows.",
        ),
        Fact(
            "Effective parameters",
            number(fit.edf, 1),
            "How flexible the estimate is, counted like the parameters of a model.",
        ),
        Fact("AIC", number(fit.aic, 1), "Fit, with a penalty for flexibility. Lower is better."),
        Fact("cAIC", number(fit.caic, 1), "AIC, corrected for a small sample."),
        Fact("BIC", number(fit.bic, 1), "Like AIC, with a heavier penalty."),
    ]
