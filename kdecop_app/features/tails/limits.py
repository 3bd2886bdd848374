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
from kdecop_engine.text.wording import with_interval


def _method(work: Workspace) -> Method:
    return Method(
        "Limits of tail dependence were taken from the families nearest by AIC, where any could be "
        "named. Their profile likelihood intervals were widened by kdecop's own rule."
    )


@section("tails.limits", "Tail dependence in the limit", method=_method)
def limits(work: Workspace) -> Iterator[Block]:
    sample, corner = work.sample, counted(work).corner
    yield Text(
        "Tail dependence is the value that χ approaches for ever rarer events. No data reach that "
        "far, so the value must come from a model."
    )
    if sample.is_monotone:
        return
    table = tail_dependence(sample, corner)
    yield Text(family_sentence(sample) + " So no limit is given." * table.empty)
    if table.empty:
        return
    heading = f"Tail dependence for {corner_phrase(corner, sample.names)}"
    cells = [_limit(*row) for row in table.itertuples(index=False)]
    yield TextTable(pd.DataFrame({"If the copula is": table.index, heading: cells}))
    note = "Each 95% interval holds only if its copula is the right one."
    if choice(work).outcome == "rough":
        note += " These rows speak against that."
    if (table["low"] < 0.005).any():
        note += " Even at 0%, extremes can come together far more often than by chance."
    yield Note(note)


def _limit(estimate: float, low: float, high: float) -> str:
    if high == 0:
        return "0%, as always for this copula in this corner"
    return with_interval(*(f"{share:.0%}" for share in (estimate, low, high)), named=False)
