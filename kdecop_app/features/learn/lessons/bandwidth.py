"""Bandwidth and renormalisation."""

from kdecop_app.content.blocks import Move
from kdecop_app.features.learn.experiments.smoothing import try_smoothing
from kdecop_app.features.learn.figures.smoothing import smoothing_plot
from kdecop_app.features.learn.lessons.lesson import (
    Choice,
    Draw,
    Lesson,
    Scene,
    Values,
    size_choice,
)
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.families import reference_copula

_MULTIPLIERS = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0)
_TRUTH = reference_copula("clayton", 0.5)


def _scene(mult: float, rounds: int, n: int, sample: int) -> Scene:
    smoothing = try_smoothing(_TRUTH, n, sample, _MULTIPLIERS, mult, rounds)
    return Scene([smoothing_plot(smoothing)], {"smoothing": smoothing})


def _on_own_data(work: Workspace, values: Values) -> tuple[Move, str]:
    mult = values["mult"]
    return (
        Move(lambda analysis: analysis.with_settings(mult=mult, bw=None), opens="explore"),
        f"the bandwidth multiplier is now {mult:g}. Move it in the sidebar, and see what survives.",
    )


LESSON = Lesson(
    "bandwidth",
    "Bandwidth",
    (
        Choice("mult", "Bandwidth multiplier", {m: f"{m:g}" for m in _MULTIPLIERS}, 0.35, "slider"),
        Choice("rounds", "Rounds of renormalisation", {k: str(k) for k in range(7)}, 0, "slider"),
        size_choice("Sample size", (100, 500, 2000), 500),
        Draw(),
    ),
    _scene,
    _on_own_data,
)
