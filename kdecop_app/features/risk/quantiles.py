"""What to expect of one column, given the other."""

from collections.abc import Iterator

from kdecop_app.content.blocks import Block, Caution, Headline, Picture, Text
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.options import RiskOptions, is_asked
from kdecop_app.features.risk.thresholds import check_measured, given_x, value_text
from kdecop_app.state.workspace import Workspace
from kdecop_engine.plots.risk import quantile_plot
from kdecop_engine.sample.labels import value_phrase
from kdecop_engine.text.wording import listed

_ASKED = is_asked("quantile", "given", "chance")
_FEW_VALUES = 5


@about.risk_section("risk.quantile", "What to expect of y, given x", in_report=_ASKED)
def answer(work: Workspace) -> Iterator[Block]:
    """The value that y stays under with a chance when x has a value, by each model."""
    level, given, (x, y) = work.options(RiskOptions).chance / 100, given_x(work), work.sample.names
    check_measured(work, 0, given)
    joints = model.compared_models(work)
    (_, value), *others = ((k, float(j.quantile_y(level, given))) for k, j in joints.items())
    joint = model.main_model(work)
    pairs = (joint.x, given), (joint.y, value)
    is_beyond = any(margin.is_beyond(own) for margin, own in pairs)
    mark = " That is extrapolated beyond the record." if is_beyond else ""
    chance = f"{'at least ' * bool(joint.y.labels)}a {100 * level:g}% chance"  # labels jump
    yield Headline(
        f"When {x} is {value_phrase(given, joint.x.labels)}, there is {chance} "
        f"that {y} is at most {value_text(work, 1, value)}.{mark}"
    )
    yield Text(
        f"Other copulas give {listed([f'{value_text(work, 1, v)} ({k})' for k, v in others])}."
    )
    for margin, own in pairs:
        below, above = (margin.ascending <= own).sum(), (margin.ascending >= own).sum()
        if min(below, above) < _FEW_VALUES and not margin.extrapolates(bool(below > above)):
            yield Caution(
                f"This rests on the most extreme few values of {margin.name}. No answer goes past "
                "the values observed, so it may understate the extremes."
            )
    yield from about.model_cautions(work)


@about.risk_section("risk.curves", "The quantiles of y for every x", in_report=_ASKED)
def curves(work: Workspace) -> Iterator[Block]:
    level, (x, y) = work.options(RiskOptions).chance / 100, work.sample.names

    def draw() -> Picture:
        levels = sorted({round(share, 6) for share in (1 - level, 0.5, level)})
        caption = (
            f"For each value of {x}, {y} stays at or below a curve with the chance that names it."
        )
        figure = quantile_plot(work.sample, model.main_model(work), levels)
        return Picture("quantiles", figure, caption, footer=f"{caption} {about.model_footer(work)}")

    yield model.remember(work, ("quantile picture", level), draw)
