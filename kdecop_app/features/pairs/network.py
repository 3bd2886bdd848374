"""The strongest links among many columns, and those that remain given others."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from kdecop_app.content.blocks import Block, Column, Listing, Move, Note, Picture, Text
from kdecop_app.content.feature import Method, section
from kdecop_app.features.compare.options import GIVEN, CompareOptions
from kdecop_app.features.pairs.screening import screen
from kdecop_app.features.pairs.sections import open_pair
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError, fit_vine
from kdecop_engine.density.estimators import ESTIMATORS
from kdecop_engine.dependence.repeats import (
    distinct_columns,
)
from kdecop_engine.plots.network import link_label, network_plot
from kdecop_engine.text.names import short_names
from kdecop_engine.text.sources import NAGLER_CZADO, SHAH
from kdecop_engine.text.wording import counted, listed, p_cell
from kdecop_engine.vine import MOST_COLUMNS

_TREES, _METHOD = 3, "TLL2"
_SHOWN = {
    "x": Column("x"),
    "y": Column("y"),
    "given": Column("Given", help="The columns that are held fixed.", letters=80),
    "tau": Column("Remaining tau", help="Kendall's tau with the given columns held fixed."),
    "p_value": Column("Adjusted p", p_cell, "Below 0.05, it is evidence that a link remains."),
}


class _Links(NamedTuple):
    """What the page needs of a `Vine`, without its many fits."""

    names: tuple[str, ...]
    edges: pd.DataFrame
    n: int
    dropped: int
    rows_used: int


def _method(work: Workspace) -> Method:
    account = ESTIMATORS[_METHOD].account
    return Method(
        f"The first {_TREES} trees of a simplified vine of {len(_vine(work).names)} columns were "
        f"fitted after {NAGLER_CZADO}, through pyvinecopulib. Each link used {account.phrase}. "
        "Trees were chosen by mutual information or Kendall's tau, whichever showed the stronger "
        "link. Links in later trees were confirmed with kdecop's own version of the generalised "
        f"covariance measure of {SHAH}.",
        (NAGLER_CZADO, account.source, SHAH),
    )


@section(
    "pairs.network",
    "Which links are direct?",
    needs="columns",
    method=_method,
)
def network(work: Workspace) -> Iterator[Block]:
    vine = _vine(work)
    edges, count = vine.edges, len(vine.names)
    strongest = edges[edges["tree"] == 1]
    later = edges[(edges["tree"] > 1) & edges["remains"]].sort_values("strength", ascending=False)
    yield Text(f"The network shows the {count - 1} strongest links that join the {count} columns.")
    caption = (
        "Each number is Kendall's tau. Blue is a positive link, and orange a negative one. A "
        "dotted link may be noise."
    )
    if (strongest["remains"] & ~strongest["has_direction"]).any():
        caption += " Solid grey is a pattern that tau misses, such as a U."
    picks = list(map(open_pair, strongest["x"], strongest["y"]))
    figure = network_plot(strongest, work.name_of)
    yield Picture("network", figure, caption, picks)
    remain = "No further link clearly remains"
    if len(later):
        remain = f"{counted(len(later), 'further link')} remain{'s' * (len(later) == 1)}"
    yield Text(f"{remain} when the columns between the two ends are held fixed.")
    if len(later):
        moves = list(map(_open_given, later["x"], later["y"], later["given"]))
        shown = _named(work, later).assign(tau=list(map(link_label, later.itertuples())))
        yield Listing(shown, _SHOWN, picks=moves, action="Compare")
    yield Note(" ".join(_remarks(work, vine)))


def _named(work: Workspace, links: pd.DataFrame) -> pd.DataFrame:
    """With what the user calls the columns, told apart from all the others in the network."""
    short = short_names(map(work.name_of, names := _vine(work).names), _SHOWN["x"].letters)
    called = {name: short[work.name_of(name)] for name in names}
    given = [listed([called[name] for name in held]) for held in links["given"]]
    return links.assign(x=links["x"].map(called), y=links["y"].map(called), given=given)


def _vine(work: Workspace) -> _Links:
    screening, seed = screen(work), work.analysis.seed
    frame, series = screening.prepared.frame, screening.prepared.is_time_series
    kept = distinct_columns(screening.table)[:MOST_COLUMNS]
    names = [name for name in screening.columns if name in kept]
    if len(names) < 3:
        raise InputError(
            "A network needs three columns that vary and do not repeat each other. Add some under "
            "“Columns to screen”."
        )

    def compute() -> _Links:
        progress = work.progress("Fitting the links…")
        vine = fit_vine(
            frame[names],
            method=_METHOD,
            trees=_TREES,
            time_series=series,
            clusters=screening.prepared.clusters,
            rng=seed,
            progress=progress,
        )
        return _Links(
            vine.names, vine.edges.drop(columns="copula"), vine.n, vine.dropped, vine.rows_used
        )

    return work.remember_for_table(("vine", tuple(names), work.analysis.preparation, seed), compute)


def _open_given(x: str, y: str, given: tuple[str, ...]) -> Move:
    def change(analysis: Analysis) -> Analysis:
        return analysis.changed(columns=(x, y)).with_options(
            CompareOptions(GIVEN, given[0], given[1:])
        )

    return Move(change, opens="compare")


def _remarks(work: Workspace, vine: _Links) -> Iterator[str]:
    yield (
        "This model, a vine copula, holds at most two columns fixed. It assumes that a link is the "
        "same at all their values. You can check that on Compare."
    )
    if others := [work.name_of(name) for name in screen(work).columns if name not in vine.names]:
        which = listed(others) if len(others) <= 6 else counted(len(others), "column")
        yield f"It leaves out {which}. It takes at most {MOST_COLUMNS} columns, and no near copies."
    if allowance := screen(work).prepared.allowing("Its tests allow for {}."):
        yield allowance
    if vine.dropped:
        yield f"It uses the {vine.n:,} rows that are complete in all columns."
    if vine.rows_used < vine.n:
        yield f"It is fitted to a random {vine.rows_used:,} rows."
