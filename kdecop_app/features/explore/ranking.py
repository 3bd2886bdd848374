"""Which family fits best, beside the kernel estimate."""

from collections.abc import Iterator

import pandas as pd

from kdecop_app.content.blocks import Block, Fact, Facts, Help, Text, TextTable
from kdecop_app.content.feature import Method, section
from kdecop_app.features import models
from kdecop_app.features.captions import parameter_help, parameter_list
from kdecop_app.features.corners import CORNER_NAMES
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.blocks import likelihood_blocks
from kdecop_engine.copulas.families import CORNERS, FAMILIES, Family
from kdecop_engine.selection.criterion import criterion
from kdecop_engine.selection.limits import remembered_intervals
from kdecop_engine.selection.reading import corner_phrase
from kdecop_engine.selection.sentences import family_sentence
from kdecop_engine.selection.verdict import NEAR_TIE, Verdict
from kdecop_engine.text.wording import number, significant, with_interval

_SMALLEST_LIMIT = 0.005
_HELP: Help = {
    "Family": "A kind of textbook copula. A rotation points its tail at another corner.",
    "Standing": f"An AIC gap up to {NEAR_TIE:g} is about as good. The simplest such fit leads.",
    "AIC gap": "How far the fit is behind the best family, after a penalty for each parameter.",
    "BIC gap": "Like the AIC gap, with a heavier penalty.",
    "Log-likelihood": "How much better than independence the copula fits these rows.",
    "Tau": "The copula's Kendall's tau, from −1 to 1.",
    "Tail dependence": "The chance that one column is extreme if the other is, in the far tail.",
}
_KERNEL_HELP = "The smoothed data, which follow no family. A negative gap beats every family."


def families_method(work: Workspace) -> Method:
    """How the nearest family is found."""
    names = ", ".join(family.title for family in FAMILIES.values())
    blocks = "" if work.sample.is_continuous else ", with tied values as intervals of ranks,"
    discount = work.prepared.allowing(", discounted for {}")
    return Method(
        f"Parametric families ({names}) and their rotations were fitted by maximum "
        f"pseudo-likelihood{blocks} and ranked by AIC{discount}, with the simplest first among "
        f"those within {NEAR_TIE:g} of the lowest."
    )


def _method(work: Workspace) -> Method:
    if not models.choice(work).nearest:
        return families_method(work)
    return Method(
        "Intervals for the nearest family are from its profile likelihood, widened for the ranking"
        f"{work.prepared.allowing(' and for {}')}. The widening is kdecop's own.",
        before=(families_method(work),),
    )


@section("explore.ranking", "The textbook copulas in numbers", method=_method, kernel=True)
def ranking(work: Workspace) -> Iterator[Block]:
    choice = models.choice(work)
    yield Text(family_sentence(work.sample))
    if family := choice.nearest:
        yield Text(f"If {family.label} is right, it has these values, with 95% intervals.")
        yield Facts(list(_intervals(work, family)))
    yield _table(work, choice)


def _intervals(work: Workspace, family: Family) -> Iterator[Fact]:
    table = remembered_intervals(work.sample, family)
    for parameter in family.space:
        value = with_interval(*map(significant, table.loc[parameter.name]), named=False)
        yield Fact(parameter.symbol, value, parameter.meaning)
    for corner in CORNERS:
        if (limit := table.loc[f"tail_{corner.replace('-', '_')}"])["high"] >= _SMALLEST_LIMIT:
            value = with_interval(*(number(end, 2) for end in limit), named=False)
            yield Fact("Tail dependence", value, f"For {corner_phrase(corner, work.sample.names)}.")


def _table(work: Workspace, choice: Verdict) -> TextTable:
    """The families, each at its first rotation or at all, and then the kernel estimate."""
    fits, fit = models.ranking(work), work.fit
    if not work.options(ExploreOptions).rotations:
        fits = fits[~fits["family"].duplicated()]
    loglik = likelihood_blocks(work.sample).loglik(fit)
    kernel = {
        "Family": models.KERNEL,
        "AIC gap": number(criterion(work.sample, loglik, fit.edf) - choice.lowest_aic, 1),
        "Log-likelihood": number(loglik, 1),
        "Tau": number(fit.dep_measures()["kendall"], 2),
        "Parameters": f"{number(fit.edf, 1)} effective",
    }
    rows = [
        {
            "Family": row.label,
            "Standing": row.standing,
            "AIC gap": number(row.aic_gap, 1),
            "BIC gap": number(row.bic_gap, 1),
            "Log-likelihood": number(row.loglik, 1),
            "Tau": number(row.tau, 2),
            "Parameters": ", ".join(parameter_list(row.copula)),
            "Tail dependence": _tail_limits(row.copula),
        }
        for row in fits.itertuples()
    ]
    table = pd.DataFrame([*rows, kernel]).fillna("")
    help = _HELP | {(k, "Parameters"): parameter_help(c) for k, c in enumerate(fits["copula"])}
    table = table if choice.nearest else table.drop(columns="Tail dependence")
    return TextTable(table, help | {(len(fits), "Family"): _KERNEL_HELP})


def _tail_limits(family: Family) -> str:
    limits = family.tail_limits.items()
    shown = [f"{CORNER_NAMES[c]}: {number(k, 2)}" for c, k in limits if k >= _SMALLEST_LIMIT]
    return "; ".join(shown).lower() or "0"
