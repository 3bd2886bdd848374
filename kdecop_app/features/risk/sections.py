"""What the Risk page shows."""

from collections.abc import Iterator
from functools import partial

from kdecop_app.features.blocks import (
    Block,
    Caution,
    Download,
    Headline,
    Note,
    Row,
    Text,
    TextTable,
)
from kdecop_app.features.feature import Method, has_changed, section
from kdecop_app.features.models import models
from kdecop_app.features.risk import quantiles
from kdecop_app.features.risk.event import Event
from kdecop_app.features.risk.options import MODELS, RiskOptions
from kdecop_app.features.risk.thresholds import given_x, rate_basis, rows_a_year
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv
from kdecop_engine import Joint


def _method(work: Workspace) -> Method:
    sentence = (
        "Joint and conditional probabilities combined each copula with the empirical margins, "
        "without extrapolation; observed frequencies carry Clopper-Pearson 95% intervals"
        + (" at an effective sample size." if work.prepared.is_time_series else ".")
    )
    if not work.sample.is_continuous:
        sentence += " The kernel estimate was first shrunk towards the counts of tied values."
    if rate := rows_a_year(work):
        sentence += f" Return periods assume {rate:,g} observation{'s' * (rate != 1)} a year."
    return Method(sentence)


_section = partial(section, needs="values", in_report=has_changed(RiskOptions), method=_method)


@_section("risk.event", "How likely is this joint event?")
def chance(work: Workspace) -> Iterator[Block]:
    event = Event.chosen(work)
    yield Headline(event.headline)
    yield Text(event.support)
    basis, is_rough = rate_basis(work)
    if basis:
        yield (Caution if is_rough else Note)(f"{basis} If that is wrong, set the rows a year.")
    yield from _units_warnings(work)
    yield from map(Caution, event.warnings)


@_section("risk.pictures", "The event and its return periods")
def pictures(work: Workspace) -> Iterator[Block]:
    event = Event.chosen(work)
    key = "event pictures", event.x, event.y, event.rows_a_year
    yield work.remember_for_fit(key, lambda: Row(event.pictures()))


@_section("risk.answers", "Every answer, counted and modelled")
def answers(work: Workspace) -> Iterator[Block]:
    event = Event.chosen(work)
    yield TextTable(event.chances())
    yield Note(event.chances_caption())
    yield TextTable(event.return_periods())


@_section("risk.quantile", "What to expect of y, given x")
def quantile(work: Workspace) -> Iterator[Block]:
    level, given = work.options(RiskOptions).chance / 100, given_x(work)
    yield Text(quantiles.quantile_sentence(work, level, given))
    yield from map(Caution, quantiles.quantile_warnings(work, level, given))


@_section("risk.curves", "The quantiles of y for every x")
def quantile_curves(work: Workspace) -> Iterator[Block]:
    level = work.options(RiskOptions).chance / 100
    yield work.remember_for_fit(
        ("quantile picture", level), lambda: quantiles.quantile_picture(work, level)
    )


def simulation(work: Workspace) -> Download:
    """New rows with the chosen dependence and the data's own margins."""
    options = work.options(RiskOptions)

    def make() -> bytes:
        copulas = dict(zip(MODELS, models(work).values(), strict=False))
        copula = copulas.get(options.model, copulas[MODELS[0]])
        return to_csv(Joint.of(work.sample, copula).rvs(options.rows, options.seed))

    return Download("Download simulated rows", "simulated.csv", make)


def _units_warnings(work: Workspace) -> Iterator[Caution]:
    """If a filter has replaced the values that the columns' names suggest."""
    kinds = {step.kind for step in work.steps}
    if "garch_filter" in kinds:
        values = "divided by the volatility of their time, so −2 is two standard deviations down"
    elif "ar_filter" in kinds:
        values = "surprises: what the rows before did not predict"
    else:
        return
    own_steps = {step.kind for step in work.analysis.preparation.steps()}
    remedy = (
        "switch the filter off on the Data page"
        if kinds & {"garch_filter", "ar_filter"} <= own_steps
        else "ask the author to share them unfiltered"
    )
    yield Caution(
        f"After filtering, the values here are {values}. For thresholds in the data's units, "
        f"{remedy}."
    )
