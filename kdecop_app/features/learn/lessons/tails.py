"""Same correlation, different disasters."""

import math
from contextlib import suppress

from kdecop_app.content.blocks import Move
from kdecop_app.features.learn.experiments.disasters import portfolio_loss, simulate_disasters
from kdecop_app.features.learn.figures.disasters import limits_plot, samples_plot
from kdecop_app.features.learn.lessons.lesson import (
    Choice,
    Draw,
    Lesson,
    Scene,
    Values,
    size_choice,
    tau_choice,
)
from kdecop_app.features.tails.options import AUTO, TailOptions, usable_levels
from kdecop_app.state.cache import public
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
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


def _losses(tau: float) -> dict[str, tuple[float, float]]:
    families = (reference_copula(name, tau) for name in ("clayton", "gaussian", "independence"))
    return {family.title: public(portfolio_loss)(family, 0.99) for family in families}


def _on_own_data(work: Workspace, values: Values) -> tuple[Move, str]:
    corner, wanted, levels = str(values["corner"]), float(values["level"]), []
    with suppress(InputError):  # Tails will give the same message
        levels = usable_levels(work)
    level = min(levels, key=lambda offered: abs(math.log(offered / wanted)), default=None)
    options = TailOptions(corner, level or AUTO)
    words = f"both columns {'low' if corner == 'lower' else 'high'}"
    if level:
        words += f", in a tail of {100 * level:g}%"
    if level and level != wanted:
        words += f", the nearest to one in {1 / wanted:.0f} that is offered for these rows"
    return Move(lambda analysis: analysis.with_options(options), opens="tails"), f"{words}."


LESSON = Lesson(
    "tails",
    "Disasters",
    (
        Choice("show", "Show", {"samples": "Samples", "limits": "Limits"}, "samples", "buttons"),
        Choice("corner", "Which extremes", {"lower": "Low", "upper": "High"}, "lower", "buttons"),
        Choice(
            "level",
            "How extreme",
            {1 / days: f"1 day in {days}" for days in (5, 10, 20, 50, 100, 250)},
            1 / 20,
            "slider",
        ),
        size_choice("Days simulated", (500, 1000, 2000, 5000, 20_000), 2000),
        tau_choice([k / 10 for k in range(1, 9)]),
        Draw(label="Draw new samples"),
    ),
    _scene,
    _on_own_data,
)
