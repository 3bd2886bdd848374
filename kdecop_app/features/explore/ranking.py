"""Which family fits best, beside the kernel estimate."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from kdecop_app.content.blocks import Block, Note, Text, TextTable
from kdecop_app.content.feature import Method, section
from kdecop_app.features import models
from kdecop_app.features.captions import parameter_list
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.blocks import BINNED_ABOVE, likelihood_blocks
from kdecop_engine.copulas.families import CORNERS, FAMILIES, Family
from kdecop_engine.selection.criterion import criterion
from kdecop_engine.selection.limits import remembered_intervals
from kdecop_engine.selection.sentences import family_sentence
from kdecop_engine.selection.verdict import NEAR_TIE, Verdict
from kdecop_engine.text.wording import number, significant

_SMALLEST_LIMIT = 0.005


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
        f"{work.prepared.allowing(' and for {}')}.",
        before=(families_method(work),),
    )


@section("explore.ranking", "The ranking of families in numbers", method=_method, kernel=True)
def ranking(work: Workspace) -> Iterator[Block]:
    choice = models.choice(work)
    verdict = family_sentence(work.sample)
    if choice.nearest:
        verdict += f" {_intervals(work, choice.nearest)}"
    yield Text(verdict)
    yield TextTable(_table(work, choice))
    yield Note(" ".join(_remarks(work, choice)))


def _intervals(work: Workspace, family: Family) -> str:
    table = remembered_intervals(work.sample, family)

    def ranged(name: str, write: Callable[[float], str]) -> str:
        estimate, low, high = map(write, table.loc[name])
        return f"{estimate} ({low} to {high})"

    parts = [f"{p.symbol} = {ranged(p.name, significant)}" for p in family.space]
    for corner in CORNERS:
        if table.loc[name := f"tail_{corner.replace('-', '_')}", "high"] >= _SMALLEST_LIMIT:
            parts.append(f"{_corner(corner)} tail limit {ranged(name, partial(number, digits=2))}")
    return f"Taken as {family.label}, with 95% intervals: {', '.join(parts)}."


def _table(work: Workspace, choice: Verdict) -> pd.DataFrame:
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
            "Tail limits": _tail_limits(row.copula),
        }
        for row in fits.itertuples()
    ]
    table = pd.DataFrame([*rows, kernel]).fillna("")
    return table if choice.nearest else table.drop(columns="Tail limits")


def _remarks(work: Workspace, choice: Verdict) -> Iterator[str]:
    yield (
        "Each family is fitted to the ranks by maximum likelihood, also turned so that its tail "
        "points at another corner. AIC and BIC weigh fit against the number of parameters; a gap "
        "is the distance from the best family, and a negative one beats it."
    )
    if choice.nearest:
        yield (
            f"AIC gaps up to {NEAR_TIE:g} count as ties, and the nearest is the simplest of those. "
            "Clayton and Joe are nearly each other upside down, so the unrotated one comes first. "
            "A tail limit, or tail dependence, is the family's chance that one column is extreme "
            "when the other is, far beyond the data; “low–high” means a low first column with a "
            "high second."
        )
    if allowance := work.prepared.allowing("The gaps allow for {}, so the rows tell less."):
        yield allowance
    if work.sample.n > BINNED_ABOVE:
        yield "Every row counts, through a fine bin of its ranks."


def _corner(corner: str) -> str:
    return "–".join("high" if high else "low" for high in CORNERS[corner])


def _tail_limits(family: Family) -> str:
    limits = family.tail_limits.items()
    shown = [f"{_corner(c)} {number(limit, 2)}" for c, limit in limits if limit >= _SMALLEST_LIMIT]
    return ", ".join(shown) or "0"
