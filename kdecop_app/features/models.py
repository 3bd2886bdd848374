"""The copulas that several pages set beside the data."""

import pandas as pd

from kdecop_app.state.workspace import Workspace
from kdecop_engine import Copula, rank_families
from kdecop_engine.copulas.families import Family
from kdecop_engine.copulas.families.base import STRONGEST_TAU
from kdecop_engine.copulas.families.gaussian import Gaussian
from kdecop_engine.copulas.likelihood import matched_tau
from kdecop_engine.density.matching import true_to_blocks
from kdecop_engine.selection.verdict import Verdict, choose_family

KERNEL = "Kernel estimate"


def reference_tau(work: Workspace) -> float:
    """The tau that references are matched to."""
    return work.remember("reference tau", lambda: matched_tau(work.sample))


def subsample_note(work: Workspace, rows: int) -> str:
    """A sentence if only `rows` of the rows were used."""
    return f"This uses {_some_rows(work, rows)}." if rows < work.sample.n else ""


def subsample_clause(work: Workspace, rows: int) -> str:
    """The same, to end a sentence of the methods paragraph."""
    return f", using {_some_rows(work, rows)}" if rows < work.sample.n else ""


def matched_gaussian(work: Workspace) -> Family:
    """The Gaussian copula at the sample's tau."""
    return Gaussian.from_tau(min(max(reference_tau(work), -STRONGEST_TAU), STRONGEST_TAU))


def choice(work: Workspace) -> Verdict:
    """The family that every page names, if any."""
    return choose_family(work.sample)


def kernel_model(work: Workspace) -> Copula:
    """The estimate as it gives chances: in line with the counts at the edges of tied blocks."""
    return work.remember_for_fit("kernel model", lambda: true_to_blocks(work.sample, work.fit))


def models(work: Workspace) -> dict[str, Copula]:
    """The copulas whose answers stand beside a count, by label."""
    found = {KERNEL: kernel_model(work), "Gaussian, same tau": matched_gaussian(work)}
    if nearest := choice(work).nearest:
        found[f"Nearest copula: {nearest.label}"] = nearest
    return found


def ranking(work: Workspace) -> pd.DataFrame:
    """Every family's best fit, as `rank_families` gives them."""
    return work.remember("ranking", lambda: rank_families(work.sample))


def _some_rows(work: Workspace, rows: int) -> str:
    return f"a random {rows:,} of the {work.sample.n:,} rows"
