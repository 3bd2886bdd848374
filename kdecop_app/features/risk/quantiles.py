"""What to expect of one column, given the other."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from kdecop_app.content.blocks import Block, Caution, Headline, Picture
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.forecasts import next_period
from kdecop_app.features.risk.phrases import (
    BEYOND,
    Write,
    beside_the_interval,
    estimate_text,
    plain_title,
    returns_of,
)
from kdecop_app.features.risk.thresholds import check_measured, given_x, quantile_chance
from kdecop_app.state.workspace import Workspace
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.risk import quantile_plot
from kdecop_engine.sample.labels import value_phrase
from kdecop_engine.text.wording import formatted

_FEW_VALUES = 5


@about.risk_section("risk.quantile", "What to expect of y, given x")
def answer(work: Workspace) -> Iterator[Block]:
    """The value that y stays under with a chance when x has a value."""
    joint, percent, given, found = (
        model.main_model(work),
        quantile_chance(work),
        given_x(work),
        _found(work),
    )
    x, y = (plain_title(n) if returns_of(work, c) else n for c, n in enumerate(work.sample.names))
    pairs = (joint.x, given), (joint.y, found[1])
    is_beyond = any(margin.is_beyond(own) for margin, own in pairs)
    chance = f"{'at least ' * bool(joint.y.labels)}a {percent:g}% chance"  # labels jump
    condition = write(given) if (write := _writer(work, 0)) else formatted(given, ",.10g")
    before, after = ("", " or less") if percent < 50 else ("at most ", "")
    when = f"For {period}, if" if (period := next_period(work)) else "When"
    yield Headline(
        f"{when} {x} is {condition}, there is {chance} "
        f"that {y} is {before}{estimate_text(found, _writer(work, 1))}{after}.{BEYOND * is_beyond}"
    )
    for margin, own in pairs:
        below, above = (margin.ascending <= own).sum(), (margin.ascending >= own).sum()
        if min(below, above) < _FEW_VALUES and not margin.extrapolates(bool(below > above)):
            yield Caution(
                f"This answer may understate the extremes. It rests on the last few values of "
                f"{margin.name}, and cannot go beyond them."
            )
    yield from about.model_cautions(work)
    joint.sample.sampling.check_testable()


@about.risk_section("risk.curves", "The quantiles of y for every x")
def curves(work: Workspace) -> Iterator[Block]:
    level, (x, y) = quantile_chance(work) / 100, work.sample.names

    def draw() -> Picture:
        joint = model.main_model(work)
        figure = quantile_plot(joint, level, partial(_quantiles, work), given_x(work))
        footer = (
            f"For each value of {x}, {y} stays at or below the solid curve with a "
            f"chance of {100 * level:g}%. "
            f"{about.model_footer(work)}"
        )
        return Picture("quantiles", figure, footer=footer)

    yield model.remember(work, ("quantile picture", level, given_x(work)), draw)


@about.risk_section("risk.quantile_models", "Other copulas", kernel=about.compares_models)
def models(work: Workspace) -> Iterator[Block]:
    asked, main = (quantile_chance(work) / 100, [given_x(work)]), model.main_model(work)
    joints = () if main.is_pooled else model.compared_models(work).items()
    others = {label: joint.quantile_y(*asked) for label, joint in joints if joint is not main}
    yield from beside_the_interval({"Quantile": _found(work)}, others, _writer(work, 1))


def _found(work: Workspace) -> Floats:
    check_measured(work, 0, given := given_x(work))
    key = "quantile", quantile_chance(work), given
    return model.remember(work, key, lambda: _quantiles(work, given))


def _quantiles(work: Workspace, given: Floats | float) -> Floats:
    """Low limits, estimates and high limits. The limits are NaN if the rows support none."""
    joint, level = model.main_model(work), quantile_chance(work) / 100
    values = joint.quantile_y(level, given)
    if joint.sample.sampling.is_too_persistent:
        return np.multiply.outer([np.nan, 1, np.nan], values)
    low, high = joint.quantile_y_interval(
        level, given, rng=work.analysis.seed, progress=work.progress("Working out the interval…")
    )
    return np.array([low, values, high])


def _writer(work: Workspace, column: int) -> Write | None:
    """For labels and returns."""
    if labels := work.sample.labels[column]:
        return partial(value_phrase, labels=labels)
    return returns.text if (returns := returns_of(work, column)) else None
