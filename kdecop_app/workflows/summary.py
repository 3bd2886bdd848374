"""A fit in numbers, each with what it means, for Explore and the report."""

from typing import NamedTuple

from kdecop_app.examples import EXAMPLES
from kdecop_app.state.workspace import Workspace
from kdecop_app.workflows.wording import number
from kdecop_engine import MEASURES, describe_method


class Fact(NamedTuple):
    """One row of a table, in plain text."""

    name: str
    value: str
    meaning: str


def preparation_steps(work: Workspace) -> tuple[str, ...]:
    """A phrase for each step from the original table to the values analysed."""
    origin = work.analysis.source.origin
    return (*(origin.steps if origin else ()), *work.analysis.preparation.describe())


def data_sentences(work: Workspace) -> list[str]:
    """Where the data come from, and which rows are used."""
    source, prepared = work.analysis.source, work.prepared
    sentences = [f"Data: {source.name}, {prepared.rows_used:,} rows used."]
    sentences += [f"{count:,} left out because {why}." for why, count in prepared.left_out.items()]
    return [*sentences, *source_notes(work)]


def source_notes(work: Workspace) -> tuple[str, ...]:
    """An example's credit, or the notes that came with shared columns."""
    source = work.analysis.source
    if source.example:
        example = EXAMPLES[source.example]
        return f"Source: {example.source}.", f"Licence: {example.licence}."
    return source.origin.notes if source.origin else ()


def what_to_see(work: Workspace) -> str:
    """An example's own line, as long as the columns and their values are those it speaks of."""
    example = EXAMPLES.get(work.analysis.source.example or "")
    if example is None or set(work.columns) != set(example.columns) or preparation_steps(work):
        return ""
    return f"{example.title}. {example.what_to_see}"


def measure_facts(work: Workspace) -> list[Fact]:
    """The dependence measures of the estimate."""
    return [
        Fact(MEASURES[name].title, number(value, 3), MEASURES[name].description)
        for name, value in work.fit.dep_measures().items()
    ]


def setting_facts(work: Workspace) -> list[Fact]:
    """The settings that `fit_facts` leaves to the sidebar."""
    analysis, rounds = work.analysis, work.analysis.settings.renorm_iter
    return [
        Fact(
            "Renormalisation",
            "exact" if rounds is None else str(rounds),
            "Rounds of rescaling that make the margins uniform.",
        ),
        Fact("Ties", analysis.ties, "How equal values are ranked."),
        Fact("Seed", str(analysis.seed), "Fixes the order in which ties are spread."),
    ]


def fit_facts(work: Workspace) -> list[Fact]:
    """How the estimate was made and how well it fits. The cost grows with the rows."""
    fit = work.fit
    return [
        Fact("Rows", f"{fit.n:,}", "Those with a value in both columns."),
        Fact("Sample tau", number(fit.sample_tau, 3), "Kendall's tau of the rows themselves."),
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
