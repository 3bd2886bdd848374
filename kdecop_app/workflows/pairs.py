"""What the Pairs page shows: every pair of the chosen columns, prepared as the analysis says."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from kdecop_app.preparation import Prepared, prepare
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables.notes import counted
from kdecop_app.workflows.views import Picture
from kdecop_engine import InputError
from kdecop_engine.fitting import FitSettings
from kdecop_engine.inference import pairs
from kdecop_engine.inference.resampling import SUBSAMPLE_ROWS, Progress
from kdecop_engine.plots.pair_matrix import pair_matrix

MAX_SCREENED = 60
MAX_DRAWN = 10
_SCREENED_AT_FIRST = 30
_DRAWN_AT_FIRST = 6

Names = tuple[str, ...]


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

    def pair(self, row: int) -> tuple[str, str]:
        return self.table["x"][row], self.table["y"][row]


def first_screened(work: Workspace) -> Names:
    """The columns that are screened until the visitor chooses. Raises if there are not two."""
    return tuple(dict.fromkeys((*work.table.measured_columns[:_SCREENED_AT_FIRST], *work.columns)))


def first_drawn(work: Workspace, screening: Screening) -> Names:
    """The current pair, the strongest pair that tau misses, and the first other columns."""
    wanted = (*work.columns, *next(iter(screening.hidden), ()), *screening.columns)
    return tuple(name for name in dict.fromkeys(wanted) if name in screening.columns)[
        :_DRAWN_AT_FIRST
    ]


def screen(work: Workspace, columns: Names, progress: Progress = None) -> Screening:
    """Screen all pairs of `columns`, once."""

    def compute() -> Screening:
        prepared, refusals = _prepare_what_can_be(work, columns)
        table = pairs.screen_pairs(
            prepared.frame, time_series=prepared.is_time_series, seed=seed, progress=progress
        )
        return Screening(prepared, refusals, table)

    seed = work.analysis.seed
    return work.remember_for_table(("pairs", columns, work.analysis.preparation, seed), compute)


def matrix(
    work: Workspace, screening: Screening, columns: Names
) -> tuple[Picture, list[tuple[str, str]]]:
    """The matrix of contour plots, and the pair at each position that a click can report."""

    def compute() -> tuple[Picture, list[tuple[str, str]]]:
        prepared = screening.prepared
        frame = prepared.frame[list(columns)]
        fitted = list(
            pairs.fitted_pairs(frame, FitSettings(), time_series=prepared.is_time_series, seed=seed)
        )
        figure = pair_matrix(fitted, {*hidden, *((y, x) for x, y in hidden)})
        caption = (
            "Each panel is one pair on normal margins, with its column's variable across and its "
            "row's upward. Circles mean independence, a tilted oval a trend, and a pointed end "
            "extremes that come together. Orange marks a pattern that tau misses, with its points; "
            "grey bands mark ties. Click a panel to open it in Explore."
        )
        return Picture("pair-matrix", figure, caption), [(pair.x, pair.y) for pair in fitted]

    seed, hidden = work.analysis.seed, tuple(screening.hidden)
    key = ("matrix", columns, hidden, work.analysis.preparation, seed)
    return work.remember_for_table(key, compute)


def headline(screening: Screening) -> str:
    """How many pairs are dependent, and in how many of those tau misses it."""
    table, hidden = screening.table, len(screening.hidden)
    dependent = int((table["p_value"] < pairs.SIGNIFICANCE).sum())
    sentence = (
        f"{dependent or 'None'} of the {counted(len(table), 'pair')} of these "
        f"{len(screening.columns)} columns show{'s' * (dependent <= 1)} clear dependence."
    )
    if len(table) == 1:
        sentence = f"These two columns show {'clear' if dependent else 'no clear'} dependence."
    if not hidden:
        return sentence
    return (
        f"{sentence} In {hidden}, the pattern is more than a rise or a fall, and the usual rank "
        "correlation, Kendall's tau, misses it. Start with these:"
    )


def method_note(screening: Screening) -> str:
    """How the table's numbers were made."""
    sentences = [
        f"Each pair uses its own complete rows, with ties spread. For speed the table uses the "
        f"estimator {pairs.SCREENING.method}, so mutual information can differ from Explore's."
    ]
    is_series = screening.prepared.is_time_series
    if screening.table["n"].max() > SUBSAMPLE_ROWS:
        which = f"the latest {SUBSAMPLE_ROWS:,}" if is_series else f"a random {SUBSAMPLE_ROWS:,}"
        sentences.append(f"Of more rows than that, {which} are used.")
    if is_series:
        sentences.append("The p-values allow roughly for serial dependence.")
    return " ".join(sentences)


def _prepare_what_can_be(work: Workspace, columns: Sequence[str]) -> tuple[Prepared, Names]:
    """One column that cannot have returns, say, does not stop the others."""
    try:
        return work.prepare(columns), ()
    except InputError:
        refusals = {name: why for name in columns if (why := _refusal(work, name))}
        rest = [name for name in columns if name not in refusals]
        if len(rest) < 2:
            raise
    return work.prepare(rest), tuple(f"'{n}' is left out. {why}" for n, why in refusals.items())


def _refusal(work: Workspace, name: str) -> str | None:
    try:
        prepare(work.table, [name], work.analysis.preparation)
    except InputError as error:
        return str(error)
    return None
