"""How many independent rows a time series is worth."""

from collections.abc import Sequence

import numpy as np
from scipy.fft import rfft
from scipy.special import ndtri

from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.numerics.binomial import exact_interval
from kdecop_engine.numerics.serial import inflation
from kdecop_engine.sample import Sample
from kdecop_engine.sample.scores import legendre
from kdecop_engine.text.errors import (
    InputError,
)

_LEAST_WORTH, _SHORT = 10, 50
_DEGREE = 3
_MOST_PERSISTENT = 0.995
_NARROWEST_BAND, _BAND_GROWTH = 3, 1.2


def middle_ranks(sample: Sample) -> Floats:
    """Pseudo-observations with tied rows on their mean rank, which shows no order among them."""
    return (np.add(*sample.rank_bounds()) + 1) / (2 * (sample.n + 1))


def lag_one(scores: Floats) -> float:
    """The correlation of neighbours, less its downward bias in a short series; never negative."""
    centred, n = scores - scores.mean(), len(scores)
    observed = float(centred[1:] @ centred[:-1]) / max(float(centred @ centred), 1e-300)
    # In an autoregression, the observed one averages ρ − (1 + 4ρ) / n. This solves that for ρ.
    return min(max((n * observed + 1) / (n - 4), 0.0), _MOST_PERSISTENT)


def autoregression(sample: Sample, column: int) -> float:
    """`lag_one` of a column's normal scores."""
    return lag_one(ndtri(middle_ranks(sample)[:, column]))


def band_spectra(scores: Floats) -> Floats:
    """For bands of frequency, the cross-spectra of centred columns, scaled for `shared_variance`.

    Bands are narrow at the lowest frequencies, where persistent series have their power.
    """
    n = len(scores)
    waves = rfft(scores, axis=0)[1:] / np.sqrt(n)
    starts = [0]
    while (start := max(starts[-1] + _NARROWEST_BAND, int(starts[-1] * _BAND_GROWTH))) < len(waves):
        starts.append(start)
    bands = np.split(waves, starts[1:])
    return np.array([band.T @ band.conj() / np.sqrt(len(band) * len(waves)) for band in bands])


def shared_variance(x_spectra: Floats, y_spectra: Floats) -> Floats:
    """The covariance, per row, of the sums of all products of two unrelated series' scores.

    This is Bartlett's formula. Independent rows give the identity for orthonormal scores.
    """
    products = np.tensordot(x_spectra, y_spectra.conj(), axes=(0, 0))
    size = x_spectra.shape[1] * y_spectra.shape[1]
    return products.real.transpose(0, 2, 1, 3).reshape(size, size)


def rows_worth(n: int, lag_ones: tuple[float, float], bartlett_factor: float) -> float:
    """For a trend, as in two autoregressions, or by Bartlett's formula if that is less hopeful.

    A short series has too few frequencies for the formula.
    """
    both = lag_ones[0] * lag_ones[1]  # summed over all lags, its powers give (1 + r) / (1 − r)
    return n / max(1.0, (1 + both) / (1 - both), bartlett_factor * (n >= _SHORT))


def supports_no_test(n: int, worth: float) -> bool:
    """Whether `n` rows that are `worth` so few are too short for their persistence."""
    return worth < min(_LEAST_WORTH, n / 2)


def effective_rows(sample: Sample, time_series: bool) -> float:
    """How many independent rows would tell as much about a trend."""

    def compute() -> float:
        ranks = middle_ranks(sample)
        scores = (ranks - ranks.mean(axis=0)) / ranks.std(axis=0)
        factor = shared_variance(band_spectra(scores[:, :1]), band_spectra(scores[:, 1:])).item()
        return rows_worth(sample.n, (lag_one(scores[:, 0]), lag_one(scores[:, 1])), factor)

    return sample.remember("effective rows", compute) if time_series else sample.n


def is_too_persistent(sample: Sample, time_series: bool) -> bool:
    return supports_no_test(sample.n, effective_rows(sample, time_series))


def check_tells(sample: Sample, time_series: bool) -> None:
    """Raise if a series is too short for its persistence."""
    if is_too_persistent(sample, time_series):
        raise InputError(
            "These rows cannot tell: the series is too short for how slowly it changes. Take "
            "changes or returns, or use a longer record."
        )


def shape_inflation(sample: Sample, time_series: bool) -> float:
    """The most that serial dependence adds to the variance of a broad feature of the copula."""
    return float(_inflations(sample)[:2, :2].max()) if time_series else 1.0


def local_inflation(sample: Sample, time_series: bool) -> float:
    """What it adds to the variance of a density at one place, which mixes broad and fine ones."""
    return float(_inflations(sample).mean()) if time_series else 1.0


def _inflations(sample: Sample) -> Floats:
    """For products of rank polynomials, by their degrees, less what the margins fix."""

    def compute() -> Floats:
        x, y = (legendre(column, 2 * _DEGREE) for column in middle_ranks(sample).T)
        margins = np.c_[x, y[:, 1:]]
        inverse = np.linalg.pinv(margins.T @ margins, rcond=1e-10)
        factors = np.ones((_DEGREE, _DEGREE))
        for i, j in np.ndindex(factors.shape):
            product = x[:, i + 1] * y[:, j + 1]
            feature = product - margins @ (inverse @ (margins.T @ product))
            if feature.var() > 1e-12:
                factors[i, j] = inflation(feature, confidence_level=None)
        return factors

    return sample.remember("inflations", compute)


def share_interval(
    hits: Bools, among: Bools | None, clustering: Sequence[Bools] = (), level: float = 0.95
) -> tuple[float, float]:
    """An interval for the share of `hits`, in all rows or `among` some.

    For a time series, `clustering` has the events in each column alone. A rare event shows too few
    clusters to measure them, and these commoner ones stand in.
    """
    among = np.ones_like(hits) if among is None else among
    count, total = int(np.sum(hits & among)), int(np.sum(among))
    effect = 1.0
    if clustering:
        effects = [inflation(event.astype(float), level) for event in clustering]
        effect = max(inflation(among * (hits - count / total), level), *effects)
    return exact_interval(count, total, effect, level)
