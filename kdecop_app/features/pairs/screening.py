"""Every pair of the chosen columns, prepared as the analysis says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from kdecop_app.features.pairs.options import Names, PairOptions
from kdecop_app.preparation import Prepared, prepare, prepare_pairs
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.dependence import pairs
from kdecop_engine.dependence.repeats import (
    leading_pairs,
)

_SCREENED_AT_FIRST = 30
_DRAWN_AT_FIRST = 6


@dataclass(frozen=True, eq=False)
class Screening:
    """The pairs of some columns."""

    prepared: Prepared
    refusals: tuple[str, ...]
    """Why the preparation could not be applied to the columns that are left out."""
    table: pd.DataFrame
    """As `screen_pairs` gives it."""

    @property
    def columns(self) -> Names:
        return tuple(self.prepared.frame.columns)

    @property
    def hidden(self) -> list[tuple[str, str]]:
        """The pairs whose dependence tau misses, the strongest first."""
        rows = self.table[self.table["pattern"] == pairs.HIDDEN]
        return list(zip(rows["x"], rows["y"], strict=True))


def screened_columns(work: Workspace) -> Names:
    """Those that were chosen; otherwise the first measurements and ratings, and the pair."""
    table, chosen = work.table, work.options(PairOptions).screened or ()
    if known := tuple(name for name in chosen if name in table.numeric_columns):
        return known
    names = (*table.measured_columns, *(n for n in table.candidates if n in table.ordered_columns))
    return tuple(dict.fromkeys((*names[:_SCREENED_AT_FIRST], *work.columns)))


def drawn_columns(work: Workspace) -> Names:
    """Of the screened ones, those chosen; otherwise those of the strongest links."""
    screening, chosen = screen(work), work.options(PairOptions).drawn
    first = (*leading_pairs(screening.table)[["x", "y"]].to_numpy().ravel(), *screening.columns)
    names = tuple(
        n for n in dict.fromkeys(first if chosen is None else chosen) if n in screening.columns
    )
    return names[:_DRAWN_AT_FIRST] if chosen is None else names


def screen(work: Workspace) -> Screening:
    """Screen all pairs of the chosen columns, once."""
    columns, seed = screened_columns(work), work.analysis.seed

    def compute() -> Screening:
        prepared, refusals = _prepare_what_can_be(work, columns)
        table = pairs.screen_pairs(
            prepared.frame,
            time_series=prepared.is_time_series,
            seed=seed,
            clusters=prepared.clusters,
            own_rows=own_rows(work, prepared, list(prepared.frame)),
            progress=work.progress("Looking at every pair…"),
        )
        return Screening(prepared, refusals, table)

    return work.remember_for_table(("pairs", columns, work.analysis.preparation, seed), compute)


def own_rows(
    work: Workspace, prepared: Prepared, columns: Sequence[str]
) -> dict[tuple[str, str], pd.DataFrame]:
    """Each pair on the days that it has on Explore, unless the rows come in clusters."""
    is_plain = prepared.clusters is None
    return prepare_pairs(work.table, columns, prepared.preparation) if is_plain else {}


def columns_to_share(work: Workspace) -> tuple[Names, PairOptions]:
    """The columns that can be screened, and options that name no others."""
    names = tuple(_prepare_what_can_be(work, screened_columns(work))[0].frame)
    options = work.options(PairOptions)
    drawn = options.drawn and tuple(name for name in options.drawn if name in names)
    return names, replace(options, screened=names, drawn=drawn)


def _prepare_what_can_be(work: Workspace, columns: Sequence[str]) -> tuple[Prepared, Names]:
    """One column that cannot have returns, say, does not stop the others."""
    try:
        return work.prepare(columns), ()
    except InputError:
        refusals = {name: why for name in columns if (why := _refusal(work, name))}
        rest = [name for name in columns if name not in refusals]
        if len(rest) < 2:
            raise
    sentences = (f"'{name}' is left out. {why}" for name, why in refusals.items())
    return work.prepare(rest), tuple(map(work.analysis.preparation.in_own_names, sentences))


def _refusal(work: Workspace, name: str) -> str | None:
    try:
        prepare(work.table, [name], work.analysis.preparation)
    except InputError as error:
        return str(error)
    return None
