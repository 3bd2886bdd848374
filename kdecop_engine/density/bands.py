"""How much of a kernel estimate is noise: bootstrap bands, and departures from a family."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.copulas.base import Copula, check_copula
from kdecop_engine.copulas.placing import simulate_like
from kdecop_engine.density import Fit, fit_sample
from kdecop_engine.numerics.arrays import Floats, Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import Data, Sample, make_sample, sample_for_inference
from kdecop_engine.sample.resampling import SUBSAMPLE_ROWS, Significance, subsample, take_rows
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, check_confidence, check_integer, check_type
from kdecop_engine.text.progress import Progress, tracked

_GRID = ndtr(np.linspace(-3.3, 3.3, 89))
_MOST_REDRAWS = 200


@shown
@dataclass(frozen=True, eq=False)
class DensityBands:
    """The result of `density_bands`: pointwise limits for an estimate.

    Attributes
    ----------
    u : array
        The 89 coordinates along each side of the grid, at equal steps of normal score.
    low, high : array
        The limits on `u` × `u`, laid out like `fit.pdf_grid(u, u)`.
    replicates : int
        The number of resamples.
    rows : int
        The size of each: n, or 20,000 for a longer table.

    Examples
    --------
    >>> from kdecop_engine import density_bands, kdecop, reference_copula
    >>> data = reference_copula("gumbel", 0.5).rvs(200, rng=0)
    >>> bands = density_bands(data, kdecop(data, "T"), replicates=19)
    >>> bands.u.shape, bands.low.shape, bands.rows
    ((89,), (89, 89), 200)
    """

    u: Floats
    low: Floats
    high: Floats
    replicates: int
    rows: int

    def _view(self) -> View:
        return View(
            "pointwise limits for a density", attributes(self, "u low high replicates rows")
        )


@shown
@dataclass(frozen=True, eq=False)
class Departures:
    """The result of `departure_map`: where an estimate differs from what a copula would give.

    Attributes
    ----------
    found : bool
        Whether any difference is more than noise.
    p_value : float
        Of the hypothesis that the copula is right, from the largest |z|.
    u : array
        The 89 coordinates along each side of the grid, at equal steps of normal score.
    z : array
        The difference in standard errors on `u` × `u`, positive where the estimate is the denser.
        Rows follow the first column.
    threshold : float
        If the copula is right, some |z| in the square exceeds this in at most 5% of samples.
    replicates, rows : int
        The number of simulated samples, and the size of each: n, or 10,000 for a longer table.

    Examples
    --------
    >>> from kdecop_engine import departure_map, kdecop, reference_copula
    >>> data = reference_copula("gumbel", 0.5).rvs(500, rng=0)
    >>> unrelated = reference_copula("independence", 0)
    >>> found = departure_map(data, kdecop(data, "T"), unrelated)
    >>> high = found.u.searchsorted(0.9)
    >>> print(found.z[high, high] > found.threshold)  # more rows are high in both columns
    True
    """

    u: Floats
    z: Floats
    threshold: float
    p_value: float
    replicates: int
    rows: int

    @property
    def found(self) -> bool:
        """Whether any difference is more than noise."""
        return bool(np.abs(self.z).max() > self.threshold)

    def _view(self) -> View:
        fields = attributes(self, "found p_value threshold z replicates rows")
        return View("where an estimate differs from a copula", fields)


def density_bands(
    data: Data | Sample,
    fit: Fit,
    rng: Seed = 0,
    *,
    time_series: bool | None = None,
    confidence_level: float = 0.95,
    replicates: int = 100,
    progress: Progress = None,
) -> DensityBands:
    """Pointwise bootstrap bands for a kernel estimate.

    They show sampling noise, not the blur that smoothing adds.

    Parameters
    ----------
    data : array, DataFrame or Sample
        The two columns that were fitted.
    fit : Fit
        The estimate. Resampled rows are fitted with its bandwidth.
    rng : int, Generator or None
        Fixes the resamples.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    confidence_level : float
        Of the limits at each point alone.
    replicates : int
        The number of resamples, from 19 to 2,000.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    DensityBands
        The limits `low` and `high` on the grid `u` × `u`, the number of `replicates`, and the
        `rows` in each.

    References
    ----------
    The recipe is our own: percentiles of the bootstrapped root of the density, centred on the
    estimate. Beyond 20,000 rows the resamples stay that size, and their spread is scaled down.

    Examples
    --------
    >>> from kdecop_engine import density_bands, kdecop, reference_copula
    >>> data = reference_copula("gumbel", 0.5).rvs(300, rng=0)
    >>> bands = density_bands(data, kdecop(data, "T"), replicates=19)
    >>> high = bands.u.searchsorted(0.9)
    >>> print(bands.low[high, high] > 1)  # clearly denser there than under independence
    True
    """
    sample, generator = _sample_of(data, fit, time_series), generator_of(rng)
    tail = (1 - check_confidence(confidence_level)) / 2
    size = sample.sampling.resample_size(2 * SUBSAMPLE_ROWS)

    def resample() -> Sample:
        return take_rows(sample, sample.sampling.resample(size, generator))

    roots = np.sqrt(_refits(fit, resample, replicates, progress))
    deviations = np.quantile(roots, [tail, 1 - tail], axis=0) - np.median(roots, axis=0)
    ends = np.sqrt(fit.pdf_grid(_GRID, _GRID)) + deviations * math.sqrt(size / sample.n)
    low, high = np.maximum(ends, 0) ** 2
    return DensityBands(_GRID, low, high, replicates, size)


def departure_map(
    data: Data | Sample,
    fit: Fit,
    copula: Copula,
    rng: Seed = 0,
    *,
    time_series: bool | None = None,
    replicates: int = 99,
    progress: Progress = None,
) -> Departures:
    """Find where a kernel estimate differs from a copula by more than noise.

    The estimate is compared with estimates from samples of the copula. Those get the data's ties
    and the same smoothing, so neither can pose as a departure. The map is cautious if the copula
    was fitted to the same rows.

    Parameters
    ----------
    data : array, DataFrame or Sample
        The two columns that were fitted. Beyond 10,000 rows, that many are drawn and fitted again.
    fit : Fit
        The estimate.
    copula : Copula
        The reference. If it was fitted to the same rows, the test is cautious.
    rng : int, Generator or None
        Fixes the simulated samples.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    replicates : int
        The number of simulated samples, from 19 to 2,000.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    Departures
        Scores `z` on the grid `u` × `u`, the `threshold` for noise, whether any departure was
        `found`, the `p_value`, and the `replicates` and `rows` used.

    References
    ----------
    The map is our own: a Monte Carlo test of the largest standardised difference between roots of
    densities. Giving the null the data's ties follows:

    Kojadinovic (2017). Some copula inference procedures adapted to the presence of ties.
    Computational Statistics and Data Analysis 112, 24–41.

    Examples
    --------
    >>> from kdecop_engine import departure_map, kdecop, reference_copula
    >>> data = reference_copula("clayton", 0.5).rvs(500, rng=0)
    >>> gumbel = reference_copula("gumbel", 0.5)
    >>> departure_map(data, kdecop(data, "T"), gumbel, replicates=19).found
    True
    """
    check_copula(copula)
    whole, generator = _sample_of(data, fit, time_series), generator_of(rng)
    whole.sampling.check_testable()
    sample = subsample(whole)
    if sample is not whole:
        fit = fit_sample(sample, fit.settings)
    drawn = _refits(fit, lambda: simulate_like(sample, copula, generator), replicates, progress)
    densities = np.concatenate([fit.pdf_grid(_GRID, _GRID)[None], drawn])
    roots = np.sqrt(_block_means(sample, 0) @ densities @ _block_means(sample, 1).T)
    z = (roots - roots.mean(axis=0)) / np.sqrt(roots.var(axis=0) + _stray_variance(sample.n))
    z[0] /= math.sqrt(sample.sampling.local_inflation)
    largest = np.abs(z).max(axis=(1, 2))
    threshold = np.sort(largest)[-1 - len(largest) // 20]  # one sample in 20 passes it
    p_value = Significance.of(largest).p_value
    return Departures(_GRID, z[0], float(threshold), p_value, replicates, sample.n)


def _block_means(sample: Sample, column: int) -> Floats:
    """The matrix that averages over each large tied block, since any detail there is made up."""
    weights, widths = np.eye(len(_GRID)), np.gradient(_GRID)
    for _, low, high in sample.column_ties[column].large:
        inside = (low <= _GRID) & (high > _GRID)
        weights[inside] = inside * widths / max(widths[inside].sum(), 1e-300)
    return weights


def _stray_variance(n: int) -> Floats:
    """The variance of the root of a density that is counted in a square of side two normal scores.

    No estimate is steadier than that by much, but one that extrapolates into an empty region
    can seem to be.
    """
    scores = ndtri(_GRID)
    sides = ndtr(scores + 1) - ndtr(scores - 1)
    return 1 / (4 * n * np.outer(sides, sides))


def _sample_of(data: Data | Sample, fit: Fit, time_series: bool | None) -> Sample:
    check_type("fit", fit, Fit, "a result of kdecop")
    sample = data if isinstance(data, Sample) else make_sample(data, fit.ties)
    if sample.n != fit.n:
        raise InputError(
            f"The fit was made from {fit.n:,} rows, and these data have {sample.n:,}. "
            "Pass the data that were fitted."
        )
    if not fit.is_of(sample):
        raise InputError(
            f"The fit was made from other values, or from '{fit.names[0]}' and '{fit.names[1]}' "
            "in another order. Pass the data that were fitted."
        )
    return sample_for_inference(sample, time_series)


def _refits(fit: Fit, draw: Callable[[], Sample], replicates: int, progress: Progress) -> Floats:
    """The densities of samples from `draw`, each smoothed as `fit` was."""
    replicates = check_integer("replicates", replicates, 19, 2_000)
    settings = replace(fit.settings, bw=fit.bandwidth, mult=1.0, knots=fit.knots)
    return np.array(
        [
            fit_sample(_with_density(draw), settings).pdf_grid(_GRID, _GRID)
            for _ in tracked(range(replicates), progress)
        ]
    )


def _with_density(draw: Callable[[], Sample]) -> Sample:
    """A few strongly related rows can fall into perfect order, which no density describes."""
    for _ in range(_MOST_REDRAWS):
        if not (sample := draw()).is_monotone:
            return sample
    raise InputError(
        "The dependence is so strong for so few rows that resamples fall into perfect order. "
        "Add rows, or choose a weaker reference."
    )
