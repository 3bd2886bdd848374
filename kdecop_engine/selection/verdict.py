"""Which textbook copula to name, if any. Every page and the plain reading ask here."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

from kdecop_engine.copulas.base import cell_masses
from kdecop_engine.copulas.blocks import likelihood_blocks
from kdecop_engine.copulas.families import CORNERS, FAMILIES, Family
from kdecop_engine.copulas.likelihood import fit_rotations
from kdecop_engine.copulas.placing import with_spread_ties
from kdecop_engine.density import FitSettings, fit_sample
from kdecop_engine.density.weaknesses import SMALL_SAMPLE
from kdecop_engine.dependence.hypotheses import is_rejected, remembered_tests, telling_rows
from kdecop_engine.dependence.tails import model_tail_curve
from kdecop_engine.sample import Sample
from kdecop_engine.sample.binning import count_table, table_edges
from kdecop_engine.selection.ranking import NEAR_TIE, are_inseparable

Outcome = Literal[
    "named", "rough", "unrelated", "few rows", "few levels", "none fits", "misses asymmetry"
]

_CLEAR_GAP = 10
_MOST_INFLATION = 10
_MISFIT_LEVEL = 0.001
_NEGLIGIBLE_GAIN = 0.005
"""In log-likelihood per row. Enough rows show that nothing is exactly a textbook copula."""


class Verdict(NamedTuple):
    outcome: Outcome
    near_ties: tuple[Family, ...] = ()
    """Each family once, with the nearest first. Empty if none deserves a mention."""

    @property
    def nearest(self) -> Family | None:
        return next(iter(self.near_ties), None)


def choose_family(sample: Sample) -> Verdict:
    """The simplest of the best fits that has the asymmetries which the tests have found."""
    return sample.remember("choice", lambda: _choose(sample))


def opposite(corner: str) -> str:
    highs = tuple(not high for high in CORNERS[corner])
    return next(other for other in CORNERS if CORNERS[other] == highs)


def is_radial(copula: Family) -> bool:
    """Whether it looks the same upside down."""
    masses = _coarse_masses(copula)
    return np.allclose(masses, masses[::-1, ::-1], rtol=0, atol=1e-4)


def _choose(sample: Sample) -> Verdict:
    sample.check_density()
    if telling_rows(sample) < SMALL_SAMPLE:
        return Verdict("few rows")
    tests = remembered_tests(sample)
    if not is_rejected(tests, "independence"):
        return Verdict("unrelated")
    fits = sorted(
        (fit for name in FAMILIES for fit in fit_rotations(sample, name)), key=lambda fit: fit.aic
    )
    best = fits[0]
    near = [fit.copula for fit in fits if fit.aic <= best.aic + NEAR_TIE and fit.copula.space]
    # Far beyond what the columns' own memory explains, it is a change of regime and not noise.
    most = _MOST_INFLATION * sample.n / sample.sampling.effective_rows
    inflation = min(sample.sampling.shape_inflation, most)
    kernel = fit_sample(with_spread_ties(sample), FitSettings())
    gain = 2 * (likelihood_blocks(sample).loglik(kernel) - best.loglik) / inflation
    least = max(_CLEAR_GAP, 2 * _NEGLIGIBLE_GAIN * sample.n / inflation)
    is_outdone = gain - 2 * (kernel.edf - len(best.copula.space)) > least
    near.sort(key=lambda copula: len(copula.space))
    agreeing = [copula for copula in near if _agrees(copula, tests)]
    if not near or is_outdone:
        return Verdict("none fits")
    if _misses_counts(sample, best.copula, inflation):
        is_near = agreeing and not sample.has_few_levels and not are_inseparable(sample, near)
        return Verdict("rough", (agreeing[0],)) if is_near else Verdict("none fits")
    if are_inseparable(sample, near):
        return Verdict("few levels")
    if agreeing:
        return Verdict("named", _each_family_once(agreeing))
    return Verdict("misses asymmetry", _each_family_once(near))


def _each_family_once(copulas: Sequence[Family]) -> tuple[Family, ...]:
    first: dict[str, Family] = {}
    for copula in copulas:
        first.setdefault(copula.name, copula)
    return tuple(first.values())


def _misses_counts(sample: Sample, copula: Family, inflation: float) -> bool:
    """The likelihood-ratio test on a coarse table, which sees steps that a kernel would blur."""
    counts = count_table(sample, min(max(math.isqrt(sample.n // 20), 3), 10)).counts
    expected = np.maximum(sample.n * cell_masses(copula, *table_edges(counts)), 0.01)
    statistic = 2 * xlogy(counts, counts / expected).sum() / inflation
    freedoms = max((counts.shape[0] - 1) * (counts.shape[1] - 1) - len(copula.space), 1)
    matters = statistic - freedoms > 2 * _NEGLIGIBLE_GAIN * sample.n / inflation
    return bool(matters and chdtrc(freedoms, statistic) < _MISFIT_LEVEL)


def _agrees(copula: Family, tests: pd.DataFrame) -> bool:
    masses = _coarse_masses(copula)
    if is_rejected(tests, "exchangeability") and np.allclose(masses, masses.T, rtol=0, atol=1e-4):
        return False
    if is_rejected(tests, "radial_symmetry") and is_radial(copula):
        return False
    if heavier := tests.loc["radial_symmetry", "heavier"]:
        own, other = (model_tail_curve(copula, c, 0.1) for c in (heavier, opposite(heavier)))
        return bool(own[0] > other[0])
    return True


def _coarse_masses(copula: Family) -> np.ndarray:
    edges = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1])
    return cell_masses(copula, edges, edges)
