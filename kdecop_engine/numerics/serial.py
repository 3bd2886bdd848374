"""How much serial dependence adds to the variance of a sum over rows in time order."""

import math

import numpy as np
from scipy.fft import dct, rfft
from scipy.special import ndtri, stdtrit

from kdecop_engine.numerics.arrays import Floats

_LEAST_WORTH, _SHORT = 10, 50
"""In rows: what a series must be worth for a test, and the least for Bartlett's formula."""
MOST_PERSISTENT = 0.995
_NARROWEST_BAND, _BAND_GROWTH = 3, 1.2

_FEWEST_WAVES, _MOST_WAVES = 4, 400


def inflation(terms: Floats, confidence_level: float | None = 0.95) -> float:
    """The variance of a sum, as a multiple of what independent rows would give; at least 1.

    It comes from the slowest cosine waves in `terms` (Lazarus, Lewis, Stock and Watson 2018). The
    more persistent they are, the fewer waves are slow enough to count. With a `confidence_level`,
    it also covers its own uncertainty, as Student's t does.
    """
    if not (variance := terms.var()):
        return 1.0
    ratios = dct(terms, norm="ortho")[1 : slow_waves(len(terms)) + 1] ** 2 / variance
    count = slow_waves(len(terms), ratios.mean())
    return max(float(ratios[:count].mean()) * student_factor(count, confidence_level), 1.0)


def student_factor(freedoms: float, confidence_level: float | None) -> float:
    """By how much a variance must grow for a normal interval to be Student's; 1 without a level."""
    if confidence_level is None:
        return 1.0
    share = (1 + confidence_level) / 2
    return float(stdtrit(freedoms, share) / ndtri(share)) ** 2


def slow_waves(n: int, factor: float = 1) -> int:
    """Lazarus and others' 0.4 n^(2/3) waves, with n divided by an inflation seen at first."""
    most = min(max(math.floor(0.4 * n ** (2 / 3)), _FEWEST_WAVES), _MOST_WAVES)
    return max(int(most / max(factor, 1) ** (2 / 3)), _FEWEST_WAVES)


def lag_one(scores: Floats) -> float:
    """The correlation of neighbours, less its downward bias in a short series; never negative."""
    centred, n = scores - scores.mean(), len(scores)
    observed = float(centred[1:] @ centred[:-1]) / max(float(centred @ centred), 1e-300)
    # In an autoregression, the observed one averages ρ − (1 + 4ρ) / n. This solves that for ρ.
    return min(max((n * observed + 1) / (n - 4), 0.0), MOST_PERSISTENT)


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


def block_length(n: int) -> int:
    """How many consecutive rows of a time series are kept together: the usual √n of batch means."""
    return math.isqrt(n)
