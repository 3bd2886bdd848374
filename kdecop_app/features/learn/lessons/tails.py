"""Same correlation, different disasters."""

from kdecop_app.features.learn.experiments.disasters import portfolio_loss, simulate_disasters
from kdecop_app.features.learn.figures.disasters import limits_plot, samples_plot
from kdecop_app.features.learn.lessons.lesson import (
    Choice,
    Draw,
    Lesson,
    Scene,
    size_choice,
    tau_choice,
)
from kdecop_app.state.cache import public
from kdecop_engine.copulas.families import reference_copula
from kdecop_engine.plots.overlays import MAX_POINTS

_FAMILIES = ("gaussian", "student", "gumbel", "clayton", "frank", "independence")
_PLOTS = {"samples": samples_plot, "limits": limits_plot}


def _scene(show: str, corner: str, level: float, n: int, tau: float, sample: int) -> Scene:
    cases = {
        name: simulate_disasters(reference_copula(name, tau), n, corner, level, (sample, index))
        for index, name in enumerate(_FAMILIES)
    }
    facts = {"cases": cases, "drawn": MAX_POINTS, "losses": _losses(tau)}
    return Scene([_PLOTS[show](list(cases.values()))], facts)


@public
def _losses(tau: float) -> dict[str, tuple[float, float]]:
    families = (reference_copula(name, tau) for name in ("clayton", "gaussian", "independence"))
    return {family.title: portfolio_loss(family, 0.99) for family in families}


LESSON = Lesson(
    "tails",
    "Disasters",
    (
        Choice("show", "Show", {"samples": "Samples", "limits": "Limits"}, "samples", "buttons"),
        Choice("corner", "Extreme means", {"lower": "Low", "upper": "High"}, "lower", "buttons"),
        Choice(
            "level",
            "How extreme: one day in …",
            {1 / days: str(days) for days in (5, 10, 20, 50, 100, 250)},
            1 / 20,
            "slider",
        ),
        size_choice("Days simulated", (500, 1000, 2000, 5000, 20_000), 2000),
        tau_choice([k / 10 for k in range(1, 9)]),
        Draw(label="Draw new samples"),
    ),
    _scene,
)
