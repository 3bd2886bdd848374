"""Every method on the visitor's own data: fits and held-out scores."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from kdecop_app.features.models import choice
from kdecop_app.features.plain_methods import menu_order
from kdecop_app.state.cache import Value
from kdecop_app.state.options import Options, option
from kdecop_app.state.workspace import Workspace
from kdecop_engine import METHODS, Fit, kdecop
from kdecop_engine.density import FitSettings
from kdecop_engine.density.holdout import HoldOut, Score

MULTIPLIERS = (0.25, 0.4, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0, 4.0)

_FIRST_SHOWN = ("TLL2nn", "auto", "TTCV", "TLL2", "pspl", "T", "MR", "beta")
"""The top of the menu, and a quick method of three other kinds."""


@dataclass(frozen=True)
class MethodsOptions(Options):
    """Whether every method is compared, which takes longer."""

    prefix = "methods"

    every: bool = option(False, reveals="nothing")


class TimedFit(NamedTuple):
    """A method's default fit, and the processor time that it took."""

    fit: Fit
    seconds: float


def every_method() -> tuple[str, ...]:
    return menu_order(METHODS)


def compared_methods(work: Workspace) -> tuple[str, ...]:
    """The first few and the one in use, until the visitor asks for all."""
    wanted = METHODS if work.options(MethodsOptions).every else _FIRST_SHOWN
    return tuple(m for m in every_method() if m in wanted or m == work.analysis.settings.method)


def timed_fits(work: Workspace) -> dict[str, TimedFit]:
    """Each method with its own bandwidth, whatever the sidebar says."""
    methods = compared_methods(work)
    settings = [FitSettings(method) for method in methods]
    fits = _each(work, "Fitting each method…", settings, partial(_timed_fit, work))
    return dict(zip(methods, fits, strict=True))


def method_scores(work: Workspace) -> dict[str, Score]:
    """Each method's held-out score, best first."""
    methods = compared_methods(work)
    job = "Scoring each method on rows that it has not seen…"
    scores = _each(work, job, [FitSettings(method) for method in methods], hold_out(work).score)
    return dict(sorted(zip(methods, scores, strict=True), key=lambda pair: -pair[1].mean))


def multiplier_scores(work: Workspace) -> dict[float, Score]:
    """The held-out scores of the chosen method at each of `MULTIPLIERS`."""
    settings = [FitSettings(work.analysis.settings.method, mult) for mult in MULTIPLIERS]
    scores = _each(work, "Scoring each multiplier…", settings, hold_out(work).score)
    return dict(zip(MULTIPLIERS, scores, strict=True))


def family_score(work: Workspace) -> tuple[str, Score]:
    """The label and the held-out score of the family that Explore names, or ranks first."""
    family = choice(work).first
    return family.label, work.remember(
        ("score", family), lambda: hold_out(work).score_family(family)
    )


def hold_out(work: Workspace) -> HoldOut:
    return work.remember("hold-out", lambda: HoldOut(work.sample, work.analysis.seed))


def _each(
    work: Workspace,
    job: str,
    settings: Sequence[FitSettings],
    compute: Callable[[FitSettings], Value],
) -> list[Value]:
    """Each result is kept by itself, so that an interrupted run loses little."""

    def one(done: int) -> Value:
        work.progress(job)(done / len(settings))
        return compute(settings[done])

    return [work.remember((job, each), partial(one, done)) for done, each in enumerate(settings)]


def _timed_fit(work: Workspace, settings: FitSettings) -> TimedFit:
    start = time.thread_time()
    fit = kdecop(work.sample.afresh(), settings.method)
    return TimedFit(fit, time.thread_time() - start)
