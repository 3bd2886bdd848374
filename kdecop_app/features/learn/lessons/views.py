"""Three views of one density."""

from dataclasses import replace

from kdecop_app.content.blocks import Move
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.learn.figures.families import three_views
from kdecop_app.features.learn.lessons.lesson import (
    Choice,
    Lesson,
    Scene,
    Values,
    family_choice,
    tau_choice,
)
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.families import FAMILIES, REFERENCE_FAMILIES, reference_copula

_TAIL, _LINEAR_TO = 0.05, 4
_SPOTS = (0.01, 0.01), (0.5, 0.5), (0.99, 0.99), (0.01, 0.99)


def _scene(family: str, tau: float, overlay: str) -> Scene:
    copula = reference_copula(family, tau)
    other = None if overlay == "none" else reference_copula(overlay, tau)
    facts = {
        "copula": copula,
        "tail": _TAIL,
        "linear_to": _LINEAR_TO,
        "heights": dict(zip(_SPOTS, copula.pdf(_SPOTS), strict=True)),
    }
    return Scene(three_views(copula, other, _TAIL, _LINEAR_TO), facts)


def _on_own_data(work: Workspace, values: Values) -> tuple[Move, str]:
    family = str(values["family"])
    options = replace(work.options(ExploreOptions), reference=family, rotation=None)
    return (
        Move(lambda analysis: analysis.with_options(options), opens="explore"),
        f"the second row of views is the {FAMILIES[family].title} copula, to compare with.",
    )


LESSON = Lesson(
    "views",
    "Three views",
    (
        family_choice("Copula", REFERENCE_FAMILIES, "gumbel"),
        tau_choice([k / 10 for k in range(1, 9)]),
        Choice(
            "overlay",
            "Draw over it",
            {"none": "Nothing", "gaussian": "Gaussian"},
            "none",
            "buttons",
        ),
    ),
    _scene,
    _on_own_data,
)
