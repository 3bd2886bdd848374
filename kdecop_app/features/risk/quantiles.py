"""What to expect of one column, given the other."""

import math
import re

from kdecop_app.features.blocks import Picture
from kdecop_app.features.models import KERNEL, kernel_model, models
from kdecop_app.features.wording import significant
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Joint
from kdecop_engine.joint import margins_of
from kdecop_engine.plots.risk import quantile_plot


def quantile_sentence(work: Workspace, level: float, given: float) -> str:
    """The value that y stays under with chance `level` when x equals `given`, by each model."""
    x, y = work.sample.names
    values = {
        label: float(Joint.of(work.sample, copula).quantile_y(level, given))
        for label, copula in models(work).items()
    }
    ascending = margins_of(work.sample)[1].ascending
    digits = _digits_to_resolve(ascending[0], ascending[-1])
    texts = {label: _without_zeros(significant(v, digits)) for label, v in values.items()}
    kernel = texts.pop(KERNEL)
    others = " and ".join(f"{text} ({label})" for label, text in texts.items())
    verb = "models give" if len(texts) > 1 else "model gives"
    return (
        f"When {x} is {given:,.10g}, there is a {100 * level:g}% chance that {y} is at most "
        f"{kernel}, by the kernel estimate. The other {verb} {others}."
    )


def quantile_warnings(work: Workspace, level: float, given: float) -> list[str]:
    """A sentence if the conditional quantile rests on the very edge of the data."""
    joint = Joint.of(work.sample, kernel_model(work))
    pairs = ((joint.x, given), (joint.y, joint.quantile_y(level, given)))
    return [
        f"This rests on the most extreme few values of {margin.name}. No answer goes past the "
        "values observed, so it may understate the extremes."
        for margin, value in pairs
        if min((margin.ascending <= value).sum(), (margin.ascending >= value).sum()) < 5
    ]


def quantile_picture(work: Workspace, level: float) -> Picture:
    """Conditional quantile curves over the data."""
    (x, y), joint = work.sample.names, Joint.of(work.sample, kernel_model(work))
    levels = sorted({round(share, 6) for share in (1 - level, 0.5, level)})
    caption = f"For each value of {x}, {y} stays at or below a curve with the chance that names it."
    return Picture("quantiles", quantile_plot(work.sample, joint, levels), caption)


def _digits_to_resolve(low: float, high: float) -> int:
    """Enough significant digits to show a hundredth of the range."""
    return 3 + max(0, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))))


def _without_zeros(number: str) -> str:
    return re.sub(r"\.0+$", "", number)
