"""What a fit knows from its sample. It takes a pass over the rows, so it waits to be asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdecop_engine.estimators import Estimator
from kdecop_engine.estimators.base import Bandwidth
from kdecop_engine.fitting.settings import FitSettings
from kdecop_engine.measures import dependence_measures
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.sample import Sample
from kdecop_engine.surface import MAX_KNOTS, Surface, Tabulation, spline_coefficients

_SMALL_SAMPLE = 50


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
        return float(Surface(self.table.grid, self.coefficients).logpdf(self.sample.u).sum())

    @lazy
    def edf(self) -> float:
        return self.estimator.estimate(self.sample, self.bandwidth).edf()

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
        return (*_about_sample(self.sample), *self._about_fit())

    def _about_fit(self) -> Iterator[str]:
        fitted, observed = self.measures["kendall"], self.sample.pseudo_tau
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


def _about_sample(sample: Sample) -> Iterator[str]:
    if sample.dropped:
        yield (
            f"{sample.dropped:,} of {len(sample.kept):,} rows "
            f"{'was' if sample.dropped == 1 else 'were'} left out for a missing or infinite value."
        )
    yield from sample_weaknesses(sample)


def sample_weaknesses(sample: Sample) -> Iterator[str]:
    """What limits any estimate from this sample: few rows, or many ties."""
    if sample.n < _SMALL_SAMPLE:
        yield (
            f"The sample is small: with only {sample.n} rows, the shape of the estimate is mostly "
            "noise. Rely on its broad direction alone."
        )
    if _is_coarse(sample):
        shares = zip(sample.names, sample.tie_shares, strict=True)
        tied = [f"{share:.0%} of '{name}'" for name, share in shares if share >= 0.005]
        effect = (
            "Ties are spread at random, which makes such a block look flat and weakens the "
            "dependence measures."
            if sample.ties == "spread"
            else "Tied rows pile up on one rank, which can show dependence that is not there; "
            "spreading the ties avoids that."
        )
        yield (
            f"Many values are ties: {' and '.join(tied)}. The shape inside a tied block is not "
            f"known. {effect}"
        )


def _is_coarse(sample: Sample) -> bool:
    """Whether ties hide anything: a large block, many fair-sized ones, or mostly repeated rows."""
    for ordering in sample.orderings:
        if ordering.starts is not None:
            largest = np.diff(ordering.starts).max()
            chance_of_tie = ordering.tied_pairs / sample.n**2
            if largest >= max(0.05 * sample.n, 3) or chance_of_tie >= 0.02:
                return True
    if min(sample.tie_shares) < 0.5:
        return False
    x, y = (ordering.levels() for ordering in sample.orderings)
    distinct_rows = np.count_nonzero(np.diff(np.sort(x * sample.n + y))) + 1
    return bool(distinct_rows <= 0.6 * sample.n)
