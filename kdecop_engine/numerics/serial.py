"""How much serial dependence adds to the variance of a sum over rows in time order."""

import math

from scipy.fft import dct
from scipy.special import ndtri, stdtrit

from kdecop_engine.numerics.arrays import Floats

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
    factor = ratios[:count].mean()
    if confidence_level is not None:
        share = (1 + confidence_level) / 2
        factor *= (stdtrit(count, share) / ndtri(share)) ** 2
    return max(float(factor), 1.0)


def slow_waves(n: int, factor: float = 1) -> int:
    """Lazarus and others' 0.4 n^(2/3) waves, with n divided by an inflation seen at first."""
    most = min(max(math.floor(0.4 * n ** (2 / 3)), _FEWEST_WAVES), _MOST_WAVES)
    return max(int(most / max(factor, 1) ** (2 / 3)), _FEWEST_WAVES)
