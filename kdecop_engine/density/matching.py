"""A kernel estimate brought in line with the counts at the edges of tied blocks.

Chances in the data's units are asked exactly at those edges, where the counts say more than any
smoothing can. From coarse cells to fine ones, the estimate moves towards the counts by as much as
its distance from them exceeds noise (James and Stein), and leaves no well-filled cell more than
a standard error away (Efron and Morris).
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from kdecop_engine.copulas.base import Copula, cell_masses
from kdecop_engine.copulas.checkerboard import Checkerboard
from kdecop_engine.copulas.placing import with_spread_ties
from kdecop_engine.copulas.scaling import rescale, with_margins
from kdecop_engine.density.fit import Fit, fit_sample
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import Sample
from kdecop_engine.sample.binning import CountTable, score_edges

_STEPS = (2.0, 1.0, 0.5, 0.25)
"""The width of each table's bins, in normal scores."""
_FINE = ndtr(np.linspace(-5, 5, 201))
_FAR = ndtr(np.linspace(-6, 0, 101))
_SPARSE, _WELL_FILLED = 5, 10
"""The rows in a cell. `keep_tails` leaves a sparse cell as the estimate has it."""
_ROUNDS = 200


def true_to_blocks(sample: Sample, fit: Fit) -> Copula:
    """`fit` itself if the columns are continuous. Average ranks give way to spread ones."""
    if sample.is_continuous or sample.copula_data:
        return fit
    base = fit
    if fit.ties == "average":
        base = fit_sample(with_spread_ties(sample), replace(fit.settings, bw=None))
    return matched_to_counts(sample, base)


def matched_to_counts(sample: Sample, base: Copula, keep_tails: bool = False) -> Copula:
    """With `keep_tails`, `base` stands where rows are sparse, and is followed beyond the record."""
    tables = [_table(sample, step) for step in _STEPS]
    u, v = (_fine_edges([table[axis] for table in tables], sample.n) for axis in (0, 1))
    if keep_tails:
        u, v = (_with_far_edges(edges, sample.n) for edges in (u, v))
    masses = cell_masses(base, u, v)
    masses += 1e-9 * np.outer(np.diff(u), np.diff(v))
    for table in tables:
        masses = _matched(masses, u, v, table, sample.n, _SPARSE * keep_tails)
    return Checkerboard(u, v, with_margins(masses, np.diff(u), np.diff(v)))


def _table(sample: Sample, step: float) -> CountTable:
    """Every atom has a bin of its own in the finest table, and the large ones in all."""
    own_bins = (ties.atoms if step == _STEPS[-1] else ties.large for ties in sample.column_ties)
    edges = (score_edges(sample, column, step, own) for column, own in enumerate(own_bins))
    return CountTable.of(sample, *edges)


def _fine_edges(coarser: list[Ints], n: int) -> Floats:
    return np.unique(np.concatenate([*coarser, np.rint(_FINE * n)])) / n


def _with_far_edges(edges: Floats, n: int) -> Floats:
    far = _FAR[(_FAR * n < 20) & (np.abs(_FAR * n - np.rint(_FAR * n)) > 0.01 * _FAR * n)]
    return np.unique(np.r_[edges, far, 1 - far])


def _matched(
    masses: Floats, u: Floats, v: Floats, table: CountTable, n: int, sparse: int
) -> Floats:
    """Scale the fine cells, in turn, to the table's targets and to uniform margins."""
    starts = [np.searchsorted(fine, edges / n) for fine, edges in zip((u, v), table, strict=False)]

    def totals() -> Floats:
        rows = np.add.reduceat(masses, starts[0][:-1], axis=0)
        return np.add.reduceat(rows, starts[1][:-1], axis=1)

    target = _target(table.counts, n * totals(), sparse) / n
    target = with_margins(target, np.diff(table.x_edges) / n, np.diff(table.y_edges) / n)
    for _ in range(_ROUNDS):
        ratios = target / totals()
        if n * np.abs(target - totals()).max() < 0.01:
            break
        masses = masses * ratios.repeat(np.diff(starts[0]), 0).repeat(np.diff(starts[1]), 1)
        masses = rescale(masses, np.diff(u), np.diff(v), rounds=1)
    return masses


def _target(counts: Ints, expected: Floats, sparse: int) -> Floats:
    """A count's square root has a standard error of a half."""
    roots, larger = np.sqrt(counts), np.maximum(counts, expected)
    distance = 4 * np.sum((roots - np.sqrt(expected)) ** 2)
    freedoms = (counts.shape[0] - 1) * (counts.shape[1] - 1) * np.mean(larger >= 0.5)
    target = counts + min(1, freedoms / max(distance, 1e-12)) * (expected - counts)
    target = np.where(larger < sparse, expected, target)
    margin = 0.5 * np.sqrt(1 - counts / counts.sum())
    near = np.clip(target, np.maximum(roots - margin, 0) ** 2, (roots + margin) ** 2)
    return np.where(larger >= _WELL_FILLED, near, target) + 1e-12
