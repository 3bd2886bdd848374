"""The simulation lab: the methods on a sample from a known copula. No visitor's data enter it.

Its lesson shows any experiment. An analysis holds one, for its report.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from kdecop_app.content.blocks import Block, Note, Picture, Text
from kdecop_app.content.feature import Method, section
from kdecop_app.features.contours import margins_in
from kdecop_app.state.cache import PUBLIC
from kdecop_app.state.options import Options, Reset, option
from kdecop_app.state.workspace import Workspace
from kdecop_engine import METHODS, Copula, Fit, Sample, kdecop, make_sample, reference_copula
from kdecop_engine.copulas.families import FAMILIES
from kdecop_engine.plots.accuracy import error_plot, truth_plot
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.study import MIXTURES, integrated_error
from kdecop_engine.study.simulation import draw_replication
from kdecop_engine.text.wording import number

TRUTHS = {name: family.title for name, family in FAMILIES.items()}
TRUTHS |= {name: mixture.title for name, mixture in MIXTURES.items()}
SIZES = {n: f"{n:,}" for n in (50, 100, 200, 500, 1000, 2000, 5000, 10_000, 100_000)}

_NAMES = ("U", "V")


@dataclass(frozen=True)
class Experiment(Options):
    """One sample from one of `TRUTHS`, and the methods to try on it."""

    prefix = "lab"

    truth: str = option("gumbel", choices=TRUTHS, reset=Reset.NEVER, reveals="nothing")
    tau: float = option(0.5, low=-0.9, high=0.9, reset=Reset.NEVER, reveals="nothing")
    rows: int = option(1000, choices=SIZES, reset=Reset.NEVER, reveals="nothing")
    draw: int = option(1, low=1, high=1_000_000, reset=Reset.NEVER, reveals="nothing")
    methods: tuple[str, ...] = option(
        ("auto", "TLL2nn", "MR"), choices=METHODS, reset=Reset.NEVER, reveals="nothing"
    )

    @property
    def copula(self) -> Copula:
        """The truth. Only a family uses `tau`."""
        if self.truth in MIXTURES:
            return MIXTURES[self.truth].copula
        return reference_copula(self.truth, self.tau)

    @property
    def sample(self) -> Sample:
        """The same for any choice of methods."""

        def draw() -> Sample:
            rows = draw_replication(self.truth, self.copula, self.rows, self.draw)
            return make_sample(pd.DataFrame(rows, columns=_NAMES))

        return PUBLIC.get(self._sample_key, draw)

    @property
    def fits(self) -> dict[str, Fit]:
        """Each method's default fit."""
        return {method: self._fit(method) for method in self.methods}

    @property
    def errors(self) -> dict[str, float]:
        """Each method's integrated absolute error, smallest first."""
        errors = {method: integrated_error(fit, self.copula) for method, fit in self.fits.items()}
        return dict(sorted(errors.items(), key=lambda pair: pair[1]))

    @property
    def _sample_key(self) -> tuple[object, ...]:
        return "lab", self.truth, self.copula, self.rows, self.draw

    def _fit(self, method: str) -> Fit:
        return PUBLIC.get((self._sample_key, method), lambda: kdecop(self.sample, method))


def _method(work: Workspace) -> Method:
    experiment = work.options(Experiment)
    return Method(
        f"In a simulation, {experiment.rows:,} rows were drawn from a known copula "
        f"({_truth_text(experiment)}). Estimates were judged by their integrated absolute error."
    )


@section("methods.lab", "Simulation lab", method=_method, is_general=True)
def lab(work: Workspace) -> Iterator[Block]:
    """The truth, the estimates and their errors."""
    experiment, margins = work.options(Experiment), margins_in(work)
    if not experiment.methods:
        yield Note("Choose at least one method to try.")
        return
    yield Text(verdict(experiment))
    for name, view in VIEWS.items():
        yield Picture(f"lab-{name}", *view(experiment, margins))


def _truth_text(experiment: Experiment) -> str:
    has_strength = experiment.truth not in (*MIXTURES, "independence")
    strength = f", tau {number(experiment.tau, 2)}" if has_strength else ""
    return TRUTHS[experiment.truth] + strength


def verdict(experiment: Experiment) -> str:
    """The errors on this sample, and what they mean."""
    listed = ", ".join(f"{method} {number(e, 3)}" for method, e in experiment.errors.items())
    return (
        f"Errors on this sample, smallest first: {listed}. The error is the mean distance between "
        "the estimated and the true density. For scale, a density's mean height is 1. Another "
        "sample can change the order."
    )


def _estimates(experiment: Experiment, margins: str) -> tuple[Drawing, str]:
    return (
        truth_plot(experiment.copula, experiment.fits, experiment.sample, margins),
        f"The first panel is the truth ({_truth_text(experiment)}), with points drawn from it. The "
        f"others are the methods' estimates from {experiment.rows:,} rows.",
    )


def _errors(experiment: Experiment, margins: str) -> tuple[Drawing, str]:
    subtitles = {method: f"error {number(e, 3)}" for method, e in experiment.errors.items()}
    return (
        error_plot(experiment.copula, experiment.fits, subtitles, margins),
        "An estimate is too high inside solid blue lines, and too low inside dotted orange ones. "
        "An emptier panel is better.",
    )


VIEWS = {"estimates": _estimates, "errors": _errors}
"""Each gives a figure and its caption."""
