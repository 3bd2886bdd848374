"""What a fit knows from its sample. It takes a pass over the rows, so it waits to be asked for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.estimators import Estimator
from kdecop_engine.estimators.base import Bandwidth
from kdecop_engine.fitting.blocks import likelihood_blocks
from kdecop_engine.fitting.placing import placed
from kdecop_engine.fitting.settings import FitSettings
from kdecop_engine.fitting.weaknesses import sample_warnings
from kdecop_engine.measures import dependence_measures
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.sample import Sample
from kdecop_engine.surface import MAX_KNOTS, Surface, Tabulation, spline_coefficients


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

    @property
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
        fitted, observed = self.measures["kendall"], placed(self.sample).pseudo_tau
        if abs(fitted - observed) > 0.05:
            yield (
                f"Kendall's tau is {fitted:.2f} for the estimate but {observed:.2f} for the ranks "
                "it was fitted to, so smoothing has changed the strength of dependence. Try a "
                "smaller multiplier or another method."
            )
        grid = self.table.grid
        if not self.table.is_resolved:
            remedy = "More knots or a" if grid.knots < MAX_KNOTS else "A"
            yield (
                f"The estimate has ridges or peaks too narrow for its grid of {grid.knots} knots, "
                f"so the surface blurs them. {remedy} larger multiplier may help."
            )
        error = grid.margin_errors(self.coefficients) @ np.tile(grid.masses, 2) / 2
        if error > 1e-6:
            yield (
                f"Renormalisation stopped after {self.settings.renorm_iter} rounds, so this is not "
                f"exactly a copula: its margins are off by {100 * error:.2g}% on average. The "
                "dependence measures are those of the fully renormalised estimate."
            )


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
