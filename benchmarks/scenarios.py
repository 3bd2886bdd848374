"""The kinds of rows on which tests and intervals are calibrated, each with its truth."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr, ndtri
from scipy.stats import kendalltau

_BURN_IN = 300
_LONG = 1_000_000


def independent(n, columns, rng):
    return rng.random((n, columns))


def autoregressive(n, columns, rng):
    """Uniform series whose normal scores have autocorrelation 0.8."""
    shocks = rng.normal(size=(n + _BURN_IN, columns))
    return ndtr(lfilter([0.6], [1, -0.8], shocks, axis=0)[_BURN_IN:])


def garch_of(shocks):
    """GARCH(1,1) with weights 0.1 and 0.85, and variance 1. Time runs along the first axis."""
    values, variance = np.empty_like(shocks), np.ones(shocks.shape[1:])
    for row, shock in enumerate(shocks):
        values[row] = np.sqrt(variance) * shock
        variance = 0.05 + 0.1 * values[row] ** 2 + 0.85 * variance
    return values[_BURN_IN:]


def garch(n, columns, rng):
    """Unrelated GARCH series, made uniform."""
    return _garch_shares(garch_of(rng.normal(size=(n + _BURN_IN, columns))))


@cache
def _garch_values():
    return np.sort(np.abs(garch_of(np.random.default_rng(1).normal(size=(1300, 2000)))), axis=None)


def _garch_shares(values):
    sizes = np.interp(np.abs(values), _garch_values(), np.linspace(0, 1 - 1e-7, 2 * _LONG))
    return (1 + np.sign(values) * sizes) / 2


@dataclass(frozen=True)
class Scenario:
    """`rows` of uniform `series`, which `coarsen` then gives their ties."""

    rows: int
    series: Callable = independent
    coarsen: Callable = np.asarray
    shares_shocks: bool = False
    """The copula is then that of GARCH shocks, so the columns' volatility moves together too."""

    @property
    def is_series(self):
        return self.series is not independent

    def unrelated(self, columns, rng):
        return self.coarsen(self.series(self.rows, columns, rng))

    def draw(self, copula, rng):
        """Rows that follow `copula` exactly, unless they share shocks."""
        if self.shares_shocks:
            return _garch_shares(garch_of(ndtri(copula.rvs(self.rows + _BURN_IN, rng))))
        u = self.series(self.rows, 2, rng)
        return self.coarsen(np.c_[u[:, 0], copula.hinv1(u)])

    def population(self, copula):
        return _population(self, copula)


@cache
def _population(scenario, copula):
    """A million rows before any coarsening, and the tau-b of the coarsened ones."""
    if scenario.shares_shocks:
        shocks = ndtri(copula.rvs(1300 * 1000, rng=2)).reshape(1300, 1000, 2)
        u = _garch_shares(garch_of(shocks)).reshape(-1, 2)
    else:
        u = copula.rvs(_LONG, rng=2, quasi=True)
    return u, kendalltau(*scenario.coarsen(u).T).statistic


def five_levels(u):
    return np.digitize(u, [0.08, 0.3, 0.55, 0.82]).astype(float)


def mostly_zeros(u):
    return np.maximum(u - 0.6, 0)


def rare_events(u):
    return (u > 0.95).astype(float)


def rounded(u):
    return np.round(2 * ndtri(u))


SCENARIOS = {
    "500 rows": Scenario(500),
    "40 rows": Scenario(40),
    "Rounded": Scenario(500, coarsen=rounded),
    "Five levels": Scenario(500, coarsen=five_levels),
    "60% zeros": Scenario(500, coarsen=mostly_zeros),
    "5% events": Scenario(500, coarsen=rare_events),
    "Autocorrelated": Scenario(1000, autoregressive),
    "GARCH": Scenario(1000, garch),
    "GARCH, shared shocks": Scenario(1000, garch, shares_shocks=True),
}
