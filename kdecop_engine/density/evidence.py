"""What a fit knows from its sample. It takes a pass over the rows, so it waits to be asked for."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from kdecop_engine.copulas.blocks import likelihood_blocks
from kdecop_engine.copulas.measures import dependence_measures
from kdecop_engine.copulas.placing import placed
from kdecop_engine.density.estimators import Estimator
from kdecop_engine.density.estimators.base import Bandwidth
from kdecop_engine.density.settings import FitSettings
from kdecop_engine.density.surface import MAX_KNOTS, Surface, Tabulation, spline_coefficients
from kdecop_engine.density.weaknesses import sample_warnings
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.sample import Sample
from kdecop_engine.sample.resampling import LEVEL

_WIDE = 2
"""A multiplier is checked against 1 if it is at least this large, or at most its inverse."""
_NEGLIGIBLE_GAIN = 0.005
"""In log-likelihood per row."""


class OnSmoothing(str):
    """A warning of too much or too little smoothing."""


class StoredEvidence(NamedTuple):
    """The evidence of a fit that was loaded without its data."""

    loglik: float
    edf: float
    sample_tau: float
    measures: dict[str, float]
    warnings: tuple[str, ...]


@dataclass(eq=False)
class Evidence:
    """The same fields as `StoredEvidence`, each computed on first use."""

    sample: Sample
    settings: FitSettings
    estimator: Estimator[Bandwidth]
    bandwidth: Bandwidth
    table: Tabulation
    coefficients: Floats
    unscaled: Callable[[], tuple[float, float]]
    """The log-likelihood and the effective parameters at a multiplier of 1."""
    held_out_loss: Callable[[], float]
    """How far the held-out score is below that at a multiplier of 1; 0 if that may be chance."""

    @lazy
    def loglik(self) -> float:
        surface = Surface(self.table.grid, self.coefficients)
        if self.sample.is_continuous or self.sample.copula_data:
            return float(surface.logpdf(self.sample.u).sum())
        return likelihood_blocks(self.sample).loglik(surface)

    @lazy
    def edf(self) -> float:
        edf = self.estimator.estimate(placed(self.sample), self.bandwidth).edf()
        is_plain = self.sample.is_continuous or self.sample.copula_data
        return edf if is_plain else _visible_parameters(self.sample, edf)

    @lazy
    def sample_tau(self) -> float:
        return self.sample.tau

    @lazy
    def measures(self) -> dict[str, float]:
        """Of the exact copula, since the formulas mean nothing without uniform margins."""
        is_exact = self.settings.renorm_iter is None
        coefficients = self.coefficients if is_exact else spline_coefficients(self.table)
        return dependence_measures(Surface(self.table.grid, coefficients))

    @lazy
    def warnings(self) -> tuple[str, ...]:
        return (*sample_warnings(self.sample), *self._about_fit())

    def _about_fit(self) -> Iterator[str]:
        if fault := self._blur() or self._roughness():
            yield OnSmoothing(fault)
        grid = self.table.grid
        if not self.table.is_resolved:
            remedy = "More knots or a" if grid.knots < MAX_KNOTS else "A"
            yield OnSmoothing(
                f"The estimate has ridges or peaks too narrow for its grid of {grid.knots} knots, "
                f"so the surface blurs them. {remedy} larger multiplier may help."
            )
        error = grid.margin_errors(self.coefficients) @ np.tile(grid.masses, 2) / 2
        if error > 1e-6:
            gap = "far from uniform" if error > 0.5 else f"off by {100 * error:.2g}% on average"
            yield (
                f"Renormalisation stopped after {self.settings.renorm_iter} rounds, so this is not "
                f"exactly a copula: its margins are {gap}. The dependence measures are those of "
                "the fully renormalised estimate."
            )

    def _blur(self) -> str:
        """Too much smoothing weakens the link, or else turns any shape into a Gaussian one."""
        fitted, observed = self.measures["kendall"], placed(self.sample).pseudo_tau
        remedy = "a smaller multiplier" if self.settings.mult > 1 else "another method"
        if abs(fitted - observed) > 0.05:
            return (
                f"Kendall's tau is {fitted:.2f} for the estimate but {observed:.2f} for the ranks "
                f"it was fitted to, so smoothing has changed the strength of dependence. "
                f"Try {remedy}."
            )
        if self.settings.mult >= _WIDE and self._has_lost_shape():
            return (
                f"At a multiplier of {self.settings.mult:g}, the estimate is oversmoothed: it "
                f"hides a shape that the data show beyond noise. Try {remedy}."
            )
        return ""

    def _roughness(self) -> str:
        """Held-out rows judge this, since a narrow kernel gains likelihood at its own rows."""
        if self.settings.mult <= 1 / _WIDE and self.held_out_loss() > _NEGLIGIBLE_GAIN:
            return (
                f"At a multiplier of {self.settings.mult:g}, the estimate is undersmoothed: it "
                "shows noise as if it were shape. Try a larger multiplier."
            )
        return ""

    def _has_lost_shape(self) -> bool:
        """A likelihood-ratio test against the same method at its own bandwidth."""
        if self.settings.renorm_iter == 0:
            return False  # a likelihood means nothing for what does not integrate to 1
        loglik, edf = self.unscaled()
        # On Gaussian data a smoother gains up to 1.5 times what that many parameters would.
        gain, freedoms = loglik - self.loglik, 1.5 * max(edf - self.edf, 1)
        return gain > _NEGLIGIBLE_GAIN * self.sample.n and chdtrc(freedoms, 2 * gain) < LEVEL


def _visible_parameters(sample: Sample, edf: float) -> float:
    """Detail inside a block gains no likelihood, so it costs nothing either.

    An estimate with k² parameters resolves about k stretches of each axis. Each level of a column
    keeps those that it spans, or about one if it spans more.
    """
    stretches, visible = math.sqrt(edf), edf
    for ordering in sample.orderings:
        spans = stretches * np.diff(ndtr(ndtri(ordering.edges / sample.n) / math.sqrt(2)))
        visible *= -np.expm1(-spans).sum() / stretches
    return float(min(visible, math.prod(ties.levels - 1 for ties in sample.column_ties)))
