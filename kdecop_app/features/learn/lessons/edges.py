"""Why an ordinary kernel fails at the edges, and three repairs."""

from kdecop_app.features.learn.experiments.accuracy import score
from kdecop_app.features.learn.experiments.draws import drawn
from kdecop_app.features.learn.experiments.edges import edge_estimates
from kdecop_app.features.learn.figures.edges import edges_plot
from kdecop_app.features.learn.lessons.lesson import Choice, Draw, Lesson, Scene, family_choice
from kdecop_engine.copulas.families import reference_copula

_ROWS, _TAU, _NEAR_CORNER = 1000, 0.5, 0.02
_STEPS = {
    "ordinary": "Ordinary kernel",
    "reflection": "Reflection",
    "beta": "Beta kernels",
    "transformation": "Transformation",
}


def _scene(step: str, family: str, sample: int) -> Scene:
    truth = reference_copula(family, _TAU)
    ranks = drawn(truth, _ROWS, sample)
    estimates = edge_estimates(ranks)
    facts = {
        "n": _ROWS,
        "near": _NEAR_CORNER,
        "steps": _STEPS,
        "truth": score(truth, truth, _NEAR_CORNER),
        "scores": {name: score(getattr(estimates, name), truth, _NEAR_CORNER) for name in _STEPS},
    }
    return Scene([edges_plot(step, estimates, ranks, truth)], facts)


LESSON = Lesson(
    "edges",
    "Edges",
    (
        Choice("step", "Estimator", _STEPS, "ordinary", "buttons"),
        family_choice("True copula", ("independence", "frank", "gaussian", "clayton"), "gaussian"),
        Draw(),
    ),
    _scene,
)
