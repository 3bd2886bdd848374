"""The simulation lab as a lesson."""

from dataclasses import asdict
from typing import Any

from kdecop_app.content.blocks import Move
from kdecop_app.features.answers import added, answer_with
from kdecop_app.features.learn.lab import SIZES, TRUTHS, VIEWS, Experiment, lab, verdict
from kdecop_app.features.learn.lessons.lesson import (
    Choice,
    Draw,
    Lesson,
    Scene,
    Several,
    Values,
    tau_choice,
)
from kdecop_app.features.methods.scores import every_method
from kdecop_app.features.methods.study import stored_headline
from kdecop_app.features.plain_methods import plain_method
from kdecop_app.state.analysis import Analysis
from kdecop_engine.plots import MARGINS

_TAUS = [k / 20 for k in range(-18, 19)]
_USUAL = Experiment()


def values_of(experiment: Experiment) -> Values:
    """The lesson's settings that show an experiment."""
    tau = min(_TAUS, key=lambda stop: abs(stop - experiment.tau))
    return asdict(experiment) | {"tau": tau, "methods": Several.joined(experiment.methods)}


def into_report(values: Values) -> Move:
    """Make the experiment at the lesson's settings the analysis's own, and add it to the report."""

    def change(analysis: Analysis) -> Analysis:
        return added(analysis.with_options(_experiment(**values)), answer_with(lab.key))

    return Move(change, opens="share")


def _experiment(**values: Any) -> Experiment:
    values["methods"] = Several.parts(values["methods"])
    return Experiment(**{name: values[name] for name in Experiment.rules()})


def _scene(show: str, margins: str, **values: Any) -> Scene:
    experiment = _experiment(**values)
    figure, caption = VIEWS[show if experiment.methods else "estimates"](experiment, margins)
    facts = {
        "caption": caption,
        "verdict": verdict(experiment),
        "names": {method: plain_method(method).label for method in experiment.methods},
        "study": stored_headline(),
    }
    return Scene([figure], facts)


def _effort(values: Values) -> float:
    return max(len(Several.parts(values["methods"])), 1) * (1.5 + int(values["rows"]) / 30_000)


LESSON = Lesson(
    "lab",
    "Simulation lab",
    (
        Choice("show", "Show", {name: name.title() for name in VIEWS}, "estimates", "buttons"),
        Choice("truth", "True copula", TRUTHS, _USUAL.truth),
        Choice("rows", "Rows", SIZES, _USUAL.rows),
        tau_choice(_TAUS),
        Several("methods", "Methods to try", every_method(), Several.joined(_USUAL.methods)),
        Choice("margins", "Margins", {name: name.title() for name in MARGINS}, "normal"),
        Draw("draw"),
    ),
    _scene,
    effort=_effort,
)
