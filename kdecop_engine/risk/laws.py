"""Distributions for one column: SciPy's formulas, and estimators that fit many samples at once.

An interval refits each margin a thousand times or more, which SciPy's own `fit` is too slow for.
Every law has the same three coordinates, `theta`: a location, the logarithm of a scale, and a
shape. They lie along the first axis, and any further axes count replicates.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import digamma, expit, exprel, gamma, polygamma, softmax

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.lazy import lazy


class Law(ABC):
    """A family of distributions."""

    title: ClassVar[str]
    size: ClassVar[int]
    """The number of parameters."""
    is_positive: ClassVar[bool] = False
    shapes: ClassVar[tuple[float, float]] = (0.0, 0.0)
    """The range of the shape."""
    may_end: ClassVar[tuple[bool, ...]] = ()
    """The sides, True for the high one, on which the fit can put an end to the distribution."""

    @abstractmethod
    def fit(self, x: Floats, weights: Floats) -> Floats:
        """`theta` for each ascending row of `x`, whose entries stand for `weights` values each."""

    @abstractmethod
    def parameters(self, theta: Floats) -> dict[str, float]:
        """The parameters under their usual names."""

    @abstractmethod
    def _scipy(self, theta: Floats) -> tuple[str, tuple[Any, ...]]:
        """The name in `scipy.stats`, and the arguments."""

    def tempered(self, theta: Floats, x: Floats) -> Floats:
        """The estimate that answers use, given what `fit` found for `x`."""
        return theta

    def tail_shape(self, theta: Floats, high: bool) -> float:
        """The extreme-value index of a tail if it is positive. From 1 on there is no mean."""
        return 0.0

    def cdf(self, theta: Floats, x: Floats) -> Floats:
        return self._call("cdf", theta, x)

    def logpdf(self, theta: Floats, x: Floats) -> Floats:
        return self._call("logpdf", theta, x)

    def ppf(self, theta: Floats, q: Floats) -> Floats:
        return self._call("ppf", theta, q)

    def redrawn(self, theta: Floats, shares: Floats, weights: Floats) -> Floats:
        """For each row of uniform order statistics, the law under which they would give `theta`.

        These are fiducial draws: exact for a location and a scale, and iterated for a shape.
        """
        target = theta[:, None]
        drawn = np.repeat(target, len(shares), axis=1)
        for _ in range(4 if weights.sum() < 300 else 1):
            with np.errstate(all="ignore"):
                found = self.fit(self.ppf(drawn[..., None], shares), weights)
                moved = drawn + target - found
                moved[0] = target[0] - (found[0] - drawn[0]) * np.exp(moved[1] - drawn[1])
            moved[2] = np.clip(moved[2], *self.shapes)
            drawn = np.where(np.isfinite(moved).all(axis=0), moved, drawn)
        return drawn[..., None]

    def _call(self, function: str, theta: Floats, x: Floats) -> Floats:
        from scipy import stats  # slow to import, and observed margins do not need it

        with np.errstate(all="ignore"):
            name, arguments = self._scipy(theta)
            return getattr(getattr(stats, name), function)(x, *arguments)


@dataclass(frozen=True, eq=False)
class Unending:
    """A law that was fitted to `rows` values, without the ends that the fit may have given it.

    No record shows where a tail ends. So beyond three times the record's length, the chance falls
    exponentially, and no faster than it did on average over the last factor of ten. This rule is
    our own.
    """

    law: Law
    theta: Floats
    rows: float

    def cdf(self, x: Floats) -> Floats:
        below = self.law.cdf(self.theta, x)
        for high, start, step in self._joins:
            steps = (x - start) / step
            beyond = np.where(steps > 0, self._last * np.exp(-np.abs(steps)), 0)
            below = np.minimum(below, 1 - beyond) if high else np.maximum(below, beyond)
        return below

    def ppf(self, q: Floats) -> Floats:
        values = self.law.ppf(self.theta, q)
        for high, start, step in self._joins:
            steps = np.log(self._last / (1 - q if high else q))
            outer = (np.maximum if high else np.minimum)(values, start + step * steps)
            values = np.where(steps > 0, outer, values)
        return values

    @property
    def _last(self) -> float:
        return 1 / (3 * self.rows)

    @lazy
    def _joins(self) -> list[tuple[bool, Floats, Floats]]:
        """Each exponential tail's side, its start, and its scale with the sign of that side."""
        joins, chances = [], np.array([10, 1]) * self._last
        for high in self.law.may_end:
            inner, start = (self.law.ppf(self.theta, q) for q in (1 - chances if high else chances))
            joins.append((high, start, (start - inner) / math.log(10)))
        return joins


class GEV(Law):
    """By L-moments (Hosking, Wallis and Wood 1985), which are steady on short records."""

    title, size, shapes, may_end = "GEV", 3, (-1.0, 1.5), (False, True)

    def fit(self, x: Floats, weights: Floats) -> Floats:
        n, mean = weights.sum(), _mean(x, weights)
        below = weights.cumsum() - (weights + 1) / 2
        first, second = below / (n - 1), below * (below - 1) / ((n - 1) * (n - 2))
        spread = _mean((x - mean[..., None]) * 2 * first, weights)
        skew = _mean((x - mean[..., None]) * 6 * (second - first), weights) / spread
        # At shape ξ, the L-skewness is 2 (3^ξ − 1) / (2^ξ − 1) − 3. The offset avoids 0 / 0.
        grid = np.linspace(-1, 0.98, 397) + 1e-7
        shape = np.interp(skew, 2 * (3**grid - 1) / (2**grid - 1) - 3, grid)
        # The end of the distribution must lie beyond every value. This shape puts it there.
        room = 1.05 * (np.where(shape < 0, x[..., -1], x[..., 0]) - mean)
        limit = np.log2(np.maximum(1 - spread / room, 1e-9))
        shape = np.where(shape < 0, np.maximum(shape, limit), np.minimum(shape, limit))
        scale = spread / (gamma(1 - shape) * math.log(2) * exprel(shape * math.log(2)))
        return np.array([mean - scale * (gamma(1 - shape) - 1) / shape, np.log(scale), shape])

    def parameters(self, theta: Floats) -> dict[str, float]:
        return {"location": theta[0], "scale": math.exp(theta[1]), "shape": theta[2]}

    def tail_shape(self, theta: Floats, high: bool) -> float:
        return max(float(theta[2]), 0.0) if high else 0.0

    def _scipy(self, theta: Floats) -> tuple[str, tuple[Any, ...]]:
        return "genextreme", (-theta[2], theta[0], np.exp(theta[1]))


class _Negated(Law):
    """Put before a law whose location comes first: the negated values follow that law."""

    def fit(self, x: Floats, weights: Floats) -> Floats:
        location, scale, shape = super().fit(-x[..., ::-1], weights[::-1])  # type: ignore[safe-super]
        return np.array([-location, scale, shape])

    def tail_shape(self, theta: Floats, high: bool) -> float:
        return super().tail_shape(theta, not high)

    def _call(self, function: str, theta: Floats, x: Floats) -> Floats:
        mirrored = np.array([-theta[0], theta[1], theta[2]])
        if function == "ppf":
            return -super()._call("isf", mirrored, x)
        return super()._call("sf" if function == "cdf" else function, mirrored, -x)


class GEVOfMinima(_Negated, GEV):
    title = "GEV for minima"


class Lognormal(Law):
    """By maximum likelihood, as are the three that follow."""

    title, size, is_positive = "Lognormal", 2, True

    def fit(self, x: Floats, weights: Floats) -> Floats:
        mean, spread = _mean_and_spread(np.log(x), weights)
        return np.array([mean, np.log(spread), 0 * mean])

    def parameters(self, theta: Floats) -> dict[str, float]:
        return {"mean of log": theta[0], "standard deviation of log": math.exp(theta[1])}

    def _scipy(self, theta: Floats) -> tuple[str, tuple[Any, ...]]:
        return "lognorm", (np.exp(theta[1]), 0, np.exp(theta[0]))


class Gamma(Law):
    """`theta` has the logarithms of the mean and of the coefficient of variation."""

    title, size, is_positive = "Gamma", 2, True

    def fit(self, x: Floats, weights: Floats) -> Floats:
        mean = _mean(x, weights)
        gap = -_mean(np.log(x / mean[..., None]), weights)
        # Newton's method on log k − ψ(k) = gap, from the root of (3k + 1) / (6k² + k) = gap.
        shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
        for _ in range(3):
            step = (np.log(shape) - digamma(shape) - gap) / (1 / shape - polygamma(1, shape))
            shape = np.where(shape < 1e4, shape - step, shape)
        return np.array([np.log(mean), -np.log(shape) / 2, 0 * mean])

    def parameters(self, theta: Floats) -> dict[str, float]:
        shape, _, scale = self._scipy(theta)[1]
        return {"shape": shape, "scale": scale}

    def _scipy(self, theta: Floats) -> tuple[str, tuple[Any, ...]]:
        return "gamma", (np.exp(-2 * theta[1]), 0, np.exp(theta[0] + 2 * theta[1]))


class Weibull(Law):
    """`theta` has the location and scale of the logarithm."""

    title, size, is_positive = "Weibull", 2, True

    def fit(self, x: Floats, weights: Floats) -> Floats:
        mean, spread = _mean_and_spread(np.log(x), weights)
        logs = np.log(x) - mean[..., None]
        shape = math.pi / math.sqrt(6) / spread  # log x has the variance π² / (6 shape²)
        for _ in range(10):
            tilt = softmax(shape[..., None] * logs + np.log(weights), axis=-1)
            first, second = (tilt * logs).sum(axis=-1), (tilt * logs**2).sum(axis=-1)
            step = (first - 1 / shape) / (second - first**2 + 1 / shape**2)
            shape = np.maximum(shape - step, shape / 2)
        top = logs[..., -1]
        rest = np.log(_mean(np.exp(shape[..., None] * (logs - top[..., None])), weights)) / shape
        return np.array([mean + top + rest, -np.log(shape), 0 * mean])

    def parameters(self, theta: Floats) -> dict[str, float]:
        shape, _, scale = self._scipy(theta)[1]
        return {"shape": shape, "scale": scale}

    def _scipy(self, theta: Floats) -> tuple[str, tuple[Any, ...]]:
        return "weibull_min", (np.exp(-theta[1]), 0, np.exp(theta[0]))


class StudentT(Law):
    """The shape is one over the degrees of freedom. Fitted by Fisher scoring."""

    title, size, shapes = "Student t", 3, (0.005, 2.0)

    def fit(self, x: Floats, weights: Floats) -> Floats:
        low, location, high = (x[..., i] for i in _places(weights, 0.25, 0.5, 0.75))
        # The start has 5 degrees of freedom, at which the quartiles lie about 1.5 scales apart.
        scale, shape = np.log((high - low) / 1.5), np.full_like(location, 0.2)
        for _ in range(20):
            df, units = 1 / shape, (x - location[..., None]) / np.exp(scale[..., None])
            pull = (df + 1)[..., None] / (df[..., None] + units**2)
            by_scale = _mean(pull * units**2, weights) - 1
            by_df = digamma((df + 1) / 2) - digamma(df / 2) + by_scale / df
            by_df = (by_df - _mean(np.log1p(units**2 * shape[..., None]), weights)) / 2
            own, shared = 2 * df / (df + 3), -2 / ((df + 1) * (df + 3))
            last = (polygamma(1, df / 2) - polygamma(1, (df + 1) / 2)) / 4
            last -= (df + 5) / (2 * df * (df + 1) * (df + 3))
            step = (by_df - shared * by_scale / own) / (last - shared**2 / own)
            moved = np.clip(shape + np.clip(-step * shape**2, -0.1, 0.2), *self.shapes)
            location = location + np.exp(scale) * _mean(pull * units, weights) / _mean(
                pull, weights
            )
            scale = scale + np.clip((by_scale + shared * (moved - shape) * df**2) / own, -1, 1)
            shape = moved
        return np.array([location, scale, shape])

    def parameters(self, theta: Floats) -> dict[str, float]:
        df, location, scale = self._scipy(theta)[1]
        return {"location": location, "scale": scale, "degrees of freedom": df}

    def tail_shape(self, theta: Floats, high: bool) -> float:
        return float(theta[2])

    def _scipy(self, theta: Floats) -> tuple[str, tuple[Any, ...]]:
        return "t", (1 / theta[2], theta[0], np.exp(theta[1]))


class Pareto(Law):
    """For excesses over a threshold, by Zhang and Stephens' (2009) mean over the likelihood."""

    title, size, shapes, may_end = "Generalised Pareto", 2, (-1.5, 3.0), (True,)

    def fit(self, x: Floats, weights: Floats) -> Floats:
        n, (quartile,) = weights.sum(), _places(weights, 0.25)
        # Their grid: 20 + √n quantiles of a prior whose scale is 1 / (3 × the lower quartile).
        count = 20 + math.isqrt(int(n))
        steps = 1 - np.sqrt(count / (np.arange(count) + 0.5))
        rates = 1 / x[..., -1:] + steps / (3 * x[..., quartile, None])
        shapes = np.stack(
            [_mean(np.log1p(-rates[..., j, None] * x), weights) for j in range(count)], axis=-1
        )
        logliks = np.nan_to_num(n * (np.log(-rates / shapes) - shapes), nan=-np.inf)
        rate = (softmax(logliks, axis=-1) * rates).sum(axis=-1)
        shape = _mean(np.log1p(-rate[..., None] * x), weights)
        return np.array([0 * shape, np.log(-shape / rate), shape])

    def parameters(self, theta: Floats) -> dict[str, float]:
        return {"scale": math.exp(theta[1]), "shape": theta[2]}

    def _scipy(self, theta: Floats) -> tuple[str, tuple[Any, ...]]:
        return "genpareto", (theta[2], 0, np.exp(theta[1]))


class Peaks(Pareto):
    """For peaks over a threshold, which is taken to lie one mean gap below the least of them."""

    title, size = "Generalised Pareto, for peaks", 3

    def fit(self, x: Floats, weights: Floats) -> Floats:
        start = x[..., 0] - (_mean(x, weights) - x[..., 0]) / weights.sum()
        _, scale, shape = super().fit(x - start[..., None], weights)
        return np.array([start, scale, shape])

    def tempered(self, theta: Floats, x: Floats) -> Floats:
        """A negative shape is averaged with zero by Akaike weights, at the same mean excess.

        Noise alone gives one as often as not, and would then put rare levels too low.
        """
        start, scale, shape = theta
        if shape >= 0:
            return theta
        exponential = np.array([start, scale - math.log(1 - shape), 0])
        kept = shape * expit(np.sum(self.logpdf(theta, x) - self.logpdf(exponential, x)) - 1)
        return np.array([start, exponential[1] + math.log(1 - kept), kept])

    def parameters(self, theta: Floats) -> dict[str, float]:
        return {"threshold": theta[0]} | super().parameters(theta)

    def tail_shape(self, theta: Floats, high: bool) -> float:
        return max(float(theta[2]), 0.0) if high else 0.0

    def _scipy(self, theta: Floats) -> tuple[str, tuple[Any, ...]]:
        return "genpareto", (theta[2], theta[0], np.exp(theta[1]))


class Troughs(_Negated, Peaks):
    title, may_end = "Generalised Pareto, for troughs", (False,)


LAWS: dict[str, Law] = {
    "gev": GEV(),
    "gev_minima": GEVOfMinima(),
    "lognormal": Lognormal(),
    "gamma": Gamma(),
    "weibull": Weibull(),
    "student": StudentT(),
    "peaks": Peaks(),
    "troughs": Troughs(),
}
PARETO = Pareto()


def _mean(x: Floats, weights: Floats) -> Floats:
    return np.asarray(x @ weights / weights.sum())


def _mean_and_spread(x: Floats, weights: Floats) -> tuple[Floats, Floats]:
    mean = _mean(x, weights)
    return mean, np.sqrt(_mean((x - mean[..., None]) ** 2, weights))


def _places(weights: Floats, *shares: float) -> list[int]:
    return np.searchsorted(weights.cumsum(), np.array(shares) * weights.sum()).tolist()
