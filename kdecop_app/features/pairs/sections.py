"""What the Pairs page shows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from kdecop_app.content.blocks import (
    Block,
    Buttons,
    Caution,
    Column,
    Download,
    Headline,
    Listing,
    Move,
    Note,
    Picture,
    Text,
)
from kdecop_app.content.feature import Method, section
from kdecop_app.features.pairs.screening import Screening, drawn_columns, own_rows, screen
from kdecop_app.features.warnings import row_warnings
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv
from kdecop_engine.density import FitSettings
from kdecop_engine.density.estimators import ESTIMATORS
from kdecop_engine.dependence import pairs
from kdecop_engine.dependence.repeats import (
    dependent_pairs,
    leading_pairs,
    repeating_pairs,
)
from kdecop_engine.plots.overlays import shaded_ties
from kdecop_engine.plots.pair_matrix import pair_matrix
from kdecop_engine.sample.resampling import SUBSAMPLE_ROWS
from kdecop_engine.selection.reading import SHARED_SEASONS, short_reading
from kdecop_engine.series.months import days_in, seasonal_columns
from kdecop_engine.text import wording
from kdecop_engine.text.sources import KALLENBERG
from kdecop_engine.text.wording import counted

_LEADING = 3
_ASIDES = {pairs.HIDDEN: ", which misses the pattern", pairs.FAINT: "; faint, and not a trend"}
_TAIL_HELP = (
    f"Take the {{0}} {pairs.TAIL_LEVEL:.0%} of rows in x. This share of them is also among the "
    f"{{0}} {pairs.TAIL_LEVEL:.0%} in y. Chance gives {pairs.TAIL_LEVEL:.2f}. The cell is empty if "
    "too many values are equal."
)
_TWO_DIGITS = partial(wording.number, digits=2)
_SHOWN = {
    "x": Column("x"),
    "y": Column("y"),
    "pattern": Column("Pattern"),
    "tau": Column(
        "Tau",
        _TWO_DIGITS,
        "Kendall's tau runs from −1 to 1. It is positive if the columns rise together, "
        "and negative if one falls as the other rises.",
    ),
    "minfo": Column(
        "Mutual information",
        partial(wording.number, digits=3),
        "The strength of a link of any shape. It is near 0 if there is none.",
    ),
    "lower_tail": Column("Lower tail", _TWO_DIGITS, _TAIL_HELP.format("lowest")),
    "upper_tail": Column("Upper tail", _TWO_DIGITS, _TAIL_HELP.format("highest")),
    "p_value": Column(
        "Adjusted p",
        wording.p_cell,
        "A p-value below 0.05 is evidence of a link. It is adjusted for the number of pairs "
        "tested, by Holm's method.",
    ),
    "n": Column("Rows", "{:,}".format),
}


def _method(work: Workspace) -> Method:
    return Method(
        f"All pairs of {len(screen(work).columns)} columns were screened with kdecop's own test, "
        f"on the rank polynomials of {KALLENBERG}. The p-values were adjusted by Holm's method.",
        (KALLENBERG,),
    )


def _matrix_method(work: Workspace) -> Method:
    account = ESTIMATORS[FitSettings().method].account
    sentence = f"Each pair was drawn with {account.phrase}."
    return Method(sentence, (account.source,), before=(_method(work),))


_section = partial(section, needs="columns", method=_method)


@_section("pairs.summary", "Which pairs deserve a look?")
def summary(work: Workspace) -> Iterator[Block]:
    screening, origin = screen(work), work.analysis.source.origin
    if origin and summary.key in origin.lacks:
        yield Note("The table's other columns were not shared.")
    yield from row_warnings(work, screening.prepared)
    yield from map(Caution, screening.refusals)
    leading = leading_pairs(screening.table).head(_LEADING)
    yield Headline(_headline(work, screening, leading))
    if len(screening.table) == 1:
        return
    yield Text(" ".join(_tally(screening)))
    if len(leading):
        moves = {_pair_phrase(work, row): open_pair(row.x, row.y) for row in leading.itertuples()}
        yield Buttons(moves, icon="arrow_forward", listed=True)


@_section("pairs.matrix", "The pairs side by side", method=_matrix_method)
def matrix(work: Workspace) -> Iterator[Block]:
    screening, columns, seed = screen(work), drawn_columns(work), work.analysis.seed
    prepared, hidden = screening.prepared, tuple(screening.hidden)

    def draw() -> Picture:
        own = own_rows(work, prepared, columns)
        frames = own.values() or [prepared.frame[list(columns)]]
        fitted = [p for f in frames for p in pairs.fitted_pairs(f, FitSettings(), seed=seed)]
        taus = {frozenset((row.x, row.y)): row.tau for row in screening.table.itertuples()}
        labels = [taus[frozenset((pair.x, pair.y))] for pair in fitted]
        named = [pair._replace(x=work.name_of(pair.x), y=work.name_of(pair.y)) for pair in fitted]
        marked = {(work.name_of(x), work.name_of(y)) for x, y in hidden}
        figure = pair_matrix(named, labels, {*marked, *((y, x) for x, y in marked)})
        caption = (
            "Circles mean no link. A tilted oval means a trend. A pointed end means that extremes "
            "come together. τ is Kendall's tau."
        )
        if any({x, y} <= set(columns) for x, y in hidden):
            caption += " Orange marks a pattern that tau misses."
        if any(pair.sample and any(shaded_ties(pair.sample)) for pair in fitted):
            caption += " Yellow marks many equal values."
        if len(prepared.frame) > SUBSAMPLE_ROWS:
            caption += f" Each panel uses at most {SUBSAMPLE_ROWS:,} random rows."
        return Picture(
            "pair-matrix", figure, caption, [open_pair(pair.x, pair.y) for pair in fitted]
        )

    preparation = work.analysis.preparation
    key = ("matrix", columns, hidden, preparation, seed)
    yield work.remember_for_table(key, draw)


@_section("pairs.table", "All pairs")
def all_pairs(work: Workspace) -> Iterator[Block]:
    screening = screen(work)
    table = screening.table
    picks = list(map(open_pair, table["x"], table["y"]))
    table = table.assign(x=table["x"].map(work.name_of), y=table["y"].map(work.name_of))
    yield Listing(table, _SHOWN, list(table["pattern"] == pairs.HIDDEN), picks)
    yield Note(
        "These are quick estimates. On Explore and Tails, a pair's mutual information and p-value "
        "can differ." + screening.prepared.allowing(" The p-values allow for {}.")
    )
    yield Download("Download the table", "kdecop-pairs.csv", lambda: to_csv(table))


def open_pair(x: str, y: str) -> Move:
    return Move(lambda analysis: analysis.changed(columns=(x, y)), opens="explore")


def _pair_phrase(work: Workspace, row: Any, tau: str = "tau") -> str:
    aside = _ASIDES.get(row.pattern, "")
    return f"{work.name_of(row.x)} and {work.name_of(row.y)} ({tau} {_TWO_DIGITS(row.tau)}{aside})"


def _headline(work: Workspace, screening: Screening, leading: pd.DataFrame) -> str:
    table, dependent = screening.table, dependent_pairs(screening.table)
    if len(table) == 1 and table["tau"].notna().all():
        pair = _on_explore(work, *screening.columns)
        return short_reading(pair.sample, pair.prepared.dates).sentence
    if (table["tau"].isna() | (table["pattern"] == pairs.UNKNOWN)).all():
        return "These rows cannot tell whether any of the columns are related."
    if dependent.empty:
        return f"None of the {len(table):,} pairs shows clear dependence."
    top = next((leading if len(leading) else dependent).itertuples())
    is_first = top.Index == dependent.index[0]
    aside = "" if is_first else ", apart from columns that nearly repeat each other,"
    headline = f"The strongest link{aside} is between " + _pair_phrase(work, top, "Kendall's tau")
    if screening.prepared.dates is not None:
        pair = _on_explore(work, str(top.x), str(top.y))
        if seasonal_columns(pair.sample, days_in(pair.sample, pair.prepared.dates)) == 2:
            return f"{headline}, but {SHARED_SEASONS}."
    return f"{headline}."


def _on_explore(work: Workspace, x: str, y: str) -> Workspace:
    return work if {x, y} == set(work.columns) else work.changed(columns=(x, y))


def _tally(screening: Screening) -> Iterator[str]:
    """How many pairs are dependent, and in what way."""
    table, dependent, hidden = (
        screening.table,
        len(dependent_pairs(screening.table)),
        len(screening.hidden),
    )
    if dependent:
        yield (
            f"{dependent:,} of the {len(table):,} pairs of these {len(screening.columns)} columns "
            f"show{'s' * (dependent == 1)} clear dependence."
        )
    if 0 < (unknown := int((table["pattern"] == pairs.UNKNOWN).sum())) < len(table):
        yield f"For {counted(unknown, 'pair')}, the rows cannot tell whether there is a link."
    if repeats := len(repeating_pairs(screening.table)):
        yield f"In {counted(repeats, 'pair')}, one column nearly repeats the other."
    if hidden:
        yield f"In {counted(hidden, 'pair')}, the link is no simple rise or fall, so tau misses it."
