"""Value at risk and expected shortfall of a weighted sum of the two columns."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from kdecop_app.content.blocks import Block, Headline, Note, Picture, TextTable
from kdecop_app.features.models import matched_gaussian
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.options import RiskOptions, is_asked
from kdecop_app.features.risk.thresholds import sum_tail
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError, Joint, reference_copula
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.risk import sum_plot
from kdecop_engine.text.wording import number, percent

_GAUSSIAN = "Gaussian copula"
_ASKED = is_asked("sum", "level", "x_weight", "y_weight")


def sum_arguments(work: Workspace) -> tuple[float, tuple[float, float], str]:
    """The level, the weights and the tail."""
    options = work.options(RiskOptions)
    if not (options.x_weight or options.y_weight):
        raise InputError("Both weights are 0, so the sum is too. Give one a weight.")
    return round(options.level / 100, 12), (options.x_weight, options.y_weight), sum_tail(work)


@about.risk_section("risk.sum", "How bad can the sum get?", in_report=_ASKED)
def answer(work: Workspace) -> Iterator[Block]:
    level, weights, tail = asked = sum_arguments(work)

    tails = {label: joint.sum_tail(*asked) for label, joint in _joints(work).items()}

    def compute() -> dict[str, tuple[float, float]]:
        return {label: (own.value_at_risk, own.shortfall) for label, own in tails.items()}

    found, values = model.remember(work, ("sum", asked), compute), work.sample.values
    (value, shortfall), text = found[model.OURS], partial(_written, values @ weights)
    is_beyond = tails[model.OURS].is_extrapolated(value, values)
    mark = " That is extrapolated beyond the record." if is_beyond else ""
    mean = f"averages {text(shortfall)}" if math.isfinite(shortfall) else "has no finite mean"
    yield Headline(
        f"In the worst {100 * (1 - level):.4g}% of rows, {_formula(work)} is "
        f"{'at least' if tail == 'upper' else 'at most'} {text(value)}, and {mean}.{mark}"
    )
    rows = {label: list(map(text, pair)) for label, pair in found.items()}
    if counted := tails[model.OURS].counted(values):
        rows[f"Counted, in {counted.rows:,} rows"] = list(map(text, counted[1:]))
    columns = ["Dependence", "Value at risk", "Expected shortfall"]
    yield TextTable(
        pd.DataFrame([[label, *cells] for label, cells in rows.items()], columns=columns)
    )
    yield Note(
        "The value at risk is where the worst rows begin, and the expected shortfall is their "
        "mean. The models share their margins, and the Gaussian copula has the data's tau, so the "
        "gap to it is what the shape of the tail costs."
    )
    yield from about.model_cautions(work)


@about.risk_section("risk.sum_curves", "The value at risk at other levels", in_report=_ASKED)
def curves(work: Workspace) -> Iterator[Block]:
    level, weights, tail = sum_arguments(work)
    rarest = min(1 - level, max(1 / work.sample.n, 0.001))

    def draw() -> Picture:
        levels = 1 - np.geomspace(0.2, min(rarest, 0.1), 8)
        values: dict[str, Floats] = {
            label: np.array([joint.value_at_risk(p, weights, tail) for p in levels])
            for label, joint in _joints(work).items()
        }
        beyond = 1 - 1 / work.sample.n
        caption = (
            f"Levels above {percent(beyond)} are rarer than the record, and so extrapolated."
            if level > beyond
            else ""
        )
        footer = f"Value at risk of {_formula(work)}. {caption} {about.model_footer(work)}"
        return Picture("sum", sum_plot(levels, values, "the sum"), caption, footer=footer)

    yield model.remember(work, ("sum picture", rarest, weights, tail), draw)


def _joints(work: Workspace) -> dict[str, Joint]:
    main = model.main_model(work)
    others = {
        _GAUSSIAN: matched_gaussian(work),
        "Independence": reference_copula("independence", 0),
    }
    return {model.OURS: main} | {label: main.with_copula(c) for label, c in others.items()}


def _formula(work: Workspace) -> str:
    terms = [
        f"{'−' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):g} × '}{name}"
        for weight, name in zip(sum_arguments(work)[1], work.sample.names, strict=True)
        if weight
    ]
    return " ".join(terms).removeprefix("+ ")


def _written(sums: Floats, value: float) -> str:
    """To about a thousandth of the sums' range."""
    if not math.isfinite(value):
        return "infinite"
    decimals = 2 - math.floor(math.log10(max(np.ptp(sums) / 3, 1e-300)))
    return number(round(value, decimals), min(max(decimals, 0), 12))
