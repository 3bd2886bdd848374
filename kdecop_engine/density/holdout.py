"""Judging a method by the density that it gives to rows that it was not fitted to."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.blocks import RankIntervals, likelihood_blocks
from kdecop_engine.copulas.families import Family
from kdecop_engine.copulas.likelihood import maximise_likelihood
from kdecop_engine.density import FitSettings, fit_sample
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample, sample_for_inference
from kdecop_engine.sample.resampling import part_of
from kdecop_engine.sample.sampling import IndependentRows
from kdecop_engine.text.errors import InputError

FOLDS = 5
FEWEST_ROWS = 20
MOST_SCORED = 50_000
"""Folds stop once this many rows have been scored, and no fold is larger."""


class Score(NamedTuple):
    """The log density at each held-out row, or over its tied block. Independence gives 0."""

    terms: Floats
    sampling: IndependentRows

    @property
    def mean(self) -> float:
        """The held-out log-likelihood per row; higher is better."""
        return float(self.terms.mean())

    def noise(self, other: "Score") -> float:
        """Two standard errors of the difference from another score on the same rows."""
        gaps = self.terms - other.terms
        return float(2 * np.sqrt(gaps.var(ddof=1) * self.sampling.inflation(gaps) / len(gaps)))

    def is_clearly_below(self, other: "Score") -> bool:
        """Whether `other` is better by more than the noise."""
        return other.mean - self.mean > self.noise(other)


class HoldOut:
    """Fixed folds of a sample: whole clusters, stretches of a time series, or random rows.

    Each fold's fit ranks the other rows afresh and selects its own bandwidth, so a method gains
    nothing from having seen the rows that score it.
    """

    def __init__(self, sample: Sample, seed: int = 0) -> None:
        if sample.n < FEWEST_ROWS:
            raise InputError(
                f"Holding rows out to score the methods needs at least {FEWEST_ROWS} rows, and "
                f"there are {sample.n}. Add rows, or judge the methods by simulation."
            )
        sample = sample_for_inference(sample)
        parts = sample.sampling.folds(FOLDS, np.random.default_rng(seed))
        folds = [part[:MOST_SCORED] for part in parts]
        folds = folds[: MOST_SCORED // len(folds[0])]
        self._sampling = sample.sampling.of_rows(np.concatenate(folds))
        blocks = RankIntervals.of(sample)
        self._held_out = [blocks.of_rows(fold) for fold in folds]
        self._training = [_without(sample, fold) for fold in folds]
        self.scored_rows = sum(map(len, folds))

    def score(self, settings: FitSettings) -> Score:
        """Fit each fold's other rows with `settings`, and evaluate the fit at the fold."""
        return self._score(lambda rest: fit_sample(rest, settings))

    def score_family(self, family: Family) -> Score:
        """The same for a family, at the rotation of this member."""
        return self._score(lambda rest: maximise_likelihood(family, likelihood_blocks(rest)).copula)

    def _score(self, fit: Callable[[Sample], Copula]) -> Score:
        pairs = zip(self._training, self._held_out, strict=True)
        terms = [rows.log_densities(fit(rest)) for rest, rows in pairs]
        return Score(np.concatenate(terms), self._sampling)


def _without(sample: Sample, rows: np.ndarray) -> Sample:
    training = part_of(sample, np.delete(np.arange(sample.n), rows))
    if training is not None and not training.is_monotone:
        return training
    raise InputError(
        "The methods cannot be scored on these data: once a few rows are held out, a column is "
        "constant or determines the other. Choose another pair, or judge them by simulation."
    )


def better_multiplier(scores: Mapping[float, Score]) -> float:
    """The multiplier with the highest score; among equals, the one nearest to 1."""
    return max(scores, key=lambda mult: (round(scores[mult].mean, 9), -abs(np.log(mult))))
