"""What a copula is: the margins change, and the ranks stay put."""

from kdecop_app.features.learn.experiments.shapes import SHAPES, correlations, with_margins
from kdecop_app.features.learn.figures.shapes import values_and_ranks_plot
from kdecop_app.features.learn.lessons.lesson import Choice, Lesson, Scene, family_choice
from kdecop_engine.copulas.families import REFERENCE_FAMILIES, reference_copula

_ROWS, _MARKED, _TAU, _SEED = 500, 10, 0.5, 1


def _scene(x: str, y: str, family: str) -> Scene:
    u = reference_copula(family, _TAU).rvs(_ROWS, _SEED)
    sample = with_margins(u, x, y)
    facts = {
        "n": _ROWS,
        "marked": _MARKED,
        "chosen": correlations(sample),
        "normal": correlations(with_margins(u, "normal", "normal")),
        "wild": correlations(with_margins(u, "humps", "cauchy")),
    }
    return Scene([values_and_ranks_plot(sample, _MARKED)], facts)


_SHAPES = {name: shape.title for name, shape in SHAPES.items()}

LESSON = Lesson(
    "copula",
    "Copulas",
    (
        Choice("x", "Margin of x", _SHAPES, "normal"),
        Choice("y", "Margin of y", _SHAPES, "lognormal"),
        family_choice("Copula", REFERENCE_FAMILIES, "gaussian"),
    ),
    _scene,
)
