"""The copulas that several pages set beside the data."""

import pandas as pd

from kdecop_app.state.workspace import Workspace
from kdecop_engine import Copula, rank_families
from kdecop_engine.families import Family
from kdecop_engine.families.base import STRONGEST_TAU
from kdecop_engine.families.gaussian import Gaussian
from kdecop_engine.inference.ranking import best_fit, matched_tau
from kdecop_engine.inference.resampling import SUBSAMPLE_ROWS

KERNEL = "Kernel estimate"

_CLEAR_GAP = 10


def reference_tau(work: Workspace) -> float:
    """The tau that references are matched to."""
    return work.remember("reference tau", lambda: matched_tau(work.sample))


def subsample_note(
    work: Workspace, rows: int = SUBSAMPLE_ROWS, *, consecutive: bool = False
) -> str:
    """A sentence if only `rows` of the rows were used."""
    which = _which_rows(work, rows, consecutive)
    return which and f"This uses {which}."


def subsample_clause(
    work: Workspace, rows: int = SUBSAMPLE_ROWS, *, consecutive: bool = False
) -> str:
    """The same, to end a sentence of the methods paragraph."""
    which = _which_rows(work, rows, consecutive)
    return which and f", using {which}"


def matched_gaussian(work: Workspace) -> Family:
    """The Gaussian copula at the sample's tau."""
    return Gaussian.from_tau(min(max(reference_tau(work), -STRONGEST_TAU), STRONGEST_TAU))


def models(work: Workspace) -> dict[str, Copula]:
    """The copulas whose answers stand beside a count, by label."""
    best = best_fit(work.sample)
    return {
        KERNEL: work.fit,
        "Gaussian, same tau": matched_gaussian(work),
        f"Best family: {best.label}": best,
    }


def models_note(work: Workspace) -> str:
    """A sentence if one of `models` rests on fewer rows than the rest."""
    note = f"The best family was fitted to a random {SUBSAMPLE_ROWS:,} of the rows."
    return note if work.sample.n > SUBSAMPLE_ROWS else ""


def ranking(work: Workspace) -> pd.DataFrame:
    """Every family's best fit, as `rank_families` gives them."""
    return work.remember("ranking", lambda: rank_families(work.sample))


def clearly_better_than_gaussian(work: Workspace) -> str | None:
    """The label of the best family, if the Gaussian is far behind it."""
    fits = ranking(work)
    gap = fits.loc[fits["family"] == "gaussian", "aic_gap"].min()
    return fits["label"].iloc[0] if gap > _CLEAR_GAP else None


def _which_rows(work: Workspace, rows: int, consecutive: bool) -> str:
    which, n = "the last" if consecutive else "a random", work.sample.n
    return f"{which} {rows:,} of the {n:,} rows" if rows < n else ""
