"""The simulation lab: the methods on a sample from a known copula. No visitor's data enter it."""

from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from kdecop_app.workflows.views import Picture
from kdecop_app.workflows.wording import number
from kdecop_engine import Copula, Fit, Sample, kdecop, make_sample, reference_copula
from kdecop_engine.families import FAMILIES
from kdecop_engine.plots.accuracy import error_plot, truth_plot
from kdecop_engine.study import MIXTURES, integrated_error
from kdecop_engine.study.simulation import draw_replication

TRUTHS = {name: family.title for name, family in FAMILIES.items()}
TRUTHS |= {name: mixture.title for name, mixture in MIXTURES.items()}
SIZES = {n: f"{n:,}" for n in (50, 100, 200, 500, 1000, 2000, 5000, 10_000, 100_000)}
MAX_TAU = 0.9
LAST_DRAW = 1_000_000

_NAMES = ("U", "V")


@dataclass(frozen=True)
class Experiment:
    """One sample from one of `TRUTHS`, and the methods to try on it."""

    truth: str = "gumbel"
    tau: float = 0.5
    n: int = 1000
    draw: int = 1
    methods: tuple[str, ...] = ("auto", "TLL2nn", "MR")

    @property
    def copula(self) -> Copula:
        """The truth. Only a family uses `tau`."""
        if self.truth in MIXTURES:
            return MIXTURES[self.truth].copula
        return reference_copula(self.truth, self.tau)

    @property
    def sample(self) -> Sample:
        """The same for any choice of methods."""
        return _sample(self.truth, self.copula, self.n, self.draw)

    @property
    def fits(self) -> dict[str, Fit]:
        """Each method's default fit."""
        return {method: _fit(self.sample, method) for method in self.methods}

    @property
    def errors(self) -> dict[str, float]:
        """Each method's integrated absolute error."""
        return {method: integrated_error(fit, self.copula) for method, fit in self.fits.items()}


def has_strength(truth: str) -> bool:
    """Whether Kendall's tau can be chosen for this truth."""
    return truth not in (*MIXTURES, "independence")


def lab_verdict(experiment: Experiment) -> str:
    """The errors on this sample, smallest first."""
    errors = sorted(experiment.errors.items(), key=lambda pair: pair[1])
    listed = ", ".join(f"{method} {number(error, 3)}" for method, error in errors)
    return (
        f"Errors on this sample, smallest first: {listed}. The error is the mean distance between "
        "the estimated and the true density, whose mean height is 1. Another sample can change "
        "the order."
    )


@lru_cache(maxsize=8)
def lab_pictures(experiment: Experiment, margins: str) -> tuple[Picture, Picture]:
    """The truth beside the estimates, and the estimates' error maps."""
    truth, fits = experiment.copula, experiment.fits
    subtitles = {method: f"error {number(e, 3)}" for method, e in experiment.errors.items()}
    estimates = Picture(
        "lab-estimates",
        truth_plot(truth, fits, experiment.sample, margins),
        "The true density with points drawn from it, and what each method makes of the sample.",
    )
    errors = Picture(
        "lab-errors",
        error_plot(truth, fits, subtitles, margins),
        "Estimate minus truth, on the same levels in every panel. Solid blue lines enclose where "
        "the estimate is too high, and dotted orange ones where it is too low. Emptier is better.",
    )
    return estimates, errors


@lru_cache(maxsize=2)
def _sample(name: str, copula: Copula, n: int, draw: int) -> Sample:
    return make_sample(pd.DataFrame(draw_replication(name, copula, n, draw), columns=_NAMES))


@lru_cache(maxsize=16)
def _fit(sample: Sample, method: str) -> Fit:
    return kdecop(sample, method)
