"""Tail dependence: where the nearest families take the curve, beyond the data."""

from collections.abc import Iterator

import pandas as pd

from kdecop_app.content.blocks import Block, Note, Text, TextTable
from kdecop_app.content.feature import Method, section
from kdecop_app.features.models import choice
from kdecop_app.features.tails.counts import counted
from kdecop_app.state.workspace import Workspace
from kdecop_engine import tail_dependence
from kdecop_engine.selection.reading import corner_phrase
from kdecop_engine.selection.sentences import family_sentence


def _method(work: Workspace) -> Method:
    return Method(
        "Limits of tail dependence were taken from the families nearest by AIC, where any could be "
        "named, with profile likelihood intervals."
    )


@section("tails.limits", "Tail dependence in the limit", method=_method)
def limits(work: Workspace) -> Iterator[Block]:
    sample, corner = work.sample, counted(work).corner
    yield Text(
        "Tail dependence is the limit of χ as the tail shrinks to nothing. No finite sample "
        "settles a limit: the rows run out first, and only a model can carry the curve on."
    )
    if sample.is_monotone:
        return
    table = tail_dependence(sample, corner)
    if table.empty:
        yield Text(f"{family_sentence(sample)} So no limit is given.")
        return
    yield Text(family_sentence(sample))
    heading = f"Limit of χ for {corner_phrase(corner, sample.names)}"
    cells = [_limit(*row) for row in table.itertuples(index=False)]
    yield TextTable(pd.DataFrame({"If the copula is": table.index, heading: cells}))
    doubt = ", which these rows speak against" if choice(work).outcome == "rough" else ""
    rivals = " The rows cannot choose among these families." if len(table) > 1 else ""
    yield Note(
        f"A 95% interval, in brackets, holds only if its family is right{doubt}.{rivals} At a "
        "limit of 0, extremes can still come together far more often than by chance."
    )


def _limit(estimate: float, low: float, high: float) -> str:
    if high == 0:
        return "0%, as always for this family in this corner"
    return f"{estimate:.0%} ({low:.0%} to {high:.0%})"
