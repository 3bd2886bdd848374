"""Which family fits best."""

from collections.abc import Iterator

import pandas as pd

from kdecop_app.features import models
from kdecop_app.features.blocks import Block, Note, TextTable
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.explore.views import parameter_list
from kdecop_app.features.feature import Method, section
from kdecop_app.features.wording import number
from kdecop_app.state.workspace import Workspace
from kdecop_engine.families import CORNERS, FAMILIES, Family
from kdecop_engine.inference.ranking import NEAR_TIE


def _method(work: Workspace) -> Method:
    names = ", ".join(family.title for family in FAMILIES.values())
    return Method(
        f"Parametric families ({names}) and their rotations were fitted by maximum "
        f"pseudo-likelihood and ranked by AIC{models.subsample_clause(work)}."
    )


@section("explore.ranking", "Which family fits best?", method=_method)
def ranking(work: Workspace) -> Iterator[Block]:
    yield TextTable(_table(work))
    yield Note(_caption(work))


def _table(work: Workspace) -> pd.DataFrame:
    """The fitted families as text, best first: each at its best rotation, or at all."""
    fits = models.ranking(work)
    shown = fits if work.options(ExploreOptions).rotations else fits.drop_duplicates("family")
    leaders = "tied for best" if shown["near_tie"].sum() > 1 else "best"
    return pd.DataFrame(
        {
            "Family": row.label,
            "Standing": leaders if row.near_tie else "",
            "AIC gap": number(row.aic_gap, 1),
            "BIC gap": number(row.bic_gap, 1),
            "Log-likelihood": number(row.loglik, 1),
            "Tau": number(row.tau, 2),
            "Parameters": ", ".join(parameter_list(row.copula)),
            "Tail limits": _tail_limits(row.copula),
        }
        for row in shown.itertuples()
    )


def _caption(work: Workspace) -> str:
    caption = (
        "Each family is fitted to the ranks by maximum likelihood, also turned so that its tail "
        "points at another corner. AIC and BIC weigh fit against the number of parameters; a gap "
        f"is the distance from the best, and AIC gaps up to {NEAR_TIE:g} count as ties. A tail "
        "limit is the family's chance that one column is extreme when the other is, far beyond "
        "the data; “low–high” means a low first column with a high second. The best of these "
        "may still fit badly."
    )
    return f"{caption} {models.subsample_note(work)}".strip()


def _tail_limits(family: Family) -> str:
    limits = [
        "–".join("high" if high else "low" for high in CORNERS[corner]) + f" {number(limit, 2)}"
        for corner, limit in family.tail_limits.items()
        if limit >= 0.005
    ]
    return ", ".join(limits) or "0"
