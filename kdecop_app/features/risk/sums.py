"""Value at risk and expected shortfall of a weighted sum of the two columns."""

from collections.abc import Iterator, Sequence

import numpy as np

from kdecop_app.content.blocks import Block, Headline, Picture, Text
from kdecop_app.features.models import matched_gaussian
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.forecasts import next_period
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.phrases import (
    BEYOND,
    Returns,
    beside_the_interval,
    estimate_text,
    one_in,
    percent_text,
    returns_of,
    row_noun,
)
from kdecop_app.features.risk.thresholds import sum_tail, sum_weights
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError, reference_copula
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.risk import sum_plot
from kdecop_engine.text.wording import formatted


def sum_arguments(work: Workspace) -> tuple[float, tuple[float, float], str]:
    """The level, the weights and the tail."""
    if not any(weights := sum_weights(work)):
        raise InputError("Both weights are 0, so the sum is too. Give one a weight.")
    return round(work.options(RiskOptions).level / 100, 12), weights, sum_tail(work)


@about.risk_section("risk.sum", "How bad can the sum get?")
def answer(work: Workspace) -> Iterator[Block]:
    level, _, tail = asked = sum_arguments(work)
    joint, noun, is_portfolio = model.main_model(work), row_noun(work), bool(_portfolio(work))
    found = _figures(work, [level])[..., 0]
    is_beyond = joint.sum_tail(*asked).is_extrapolated(found[1, 0], joint.rows)
    value, shortfall = _as_shown(work, found).T
    write = percent_text if is_portfolio else None
    start, amount = one_in(work, 1 - level), estimate_text(value, write)
    amount = f"at least {amount}" if tail == "upper" else f"{amount} or less"
    then, comma = f"{start[:2]} those {noun}s", ","
    if period := next_period(work):
        start = f"For {period}, there is a {100 * (1 - level):.4g}% chance that"
        then, comma = "In that case", ""
    if not is_portfolio:
        subject = "the sum"
        claim = f"{start}{comma} {_formula(work)} is {amount}"
    elif tail == "lower" and value[1] < 0:
        subject, shortfall = "the loss", -shortfall
        claim = f"{start} you lose at least {estimate_text(-value, write)}, {_holdings(work)}"
    else:
        subject = "the return"
        claim = f"{start} your return is {amount}, {_holdings(work)}"
    yield Headline(f"{claim}.{BEYOND * is_beyond}")
    mean = f"The expected shortfall is infinite, because {subject} has no finite mean in this model"
    if np.isfinite(shortfall[1]):
        mean = f"{then} {subject} averages {estimate_text(shortfall, write, named=False)}"
        mean += ", which is the expected shortfall"
    yield Text(f"This is the {100 * level:g}% value at risk. {mean}.")
    yield from about.model_cautions(work)
    joint.sample.sampling.check_testable()


@about.risk_section("risk.sum_curves", "The value at risk at other levels")
def curves(work: Workspace) -> Iterator[Block]:
    level, weights, tail = sum_arguments(work)
    rarest = min(1 - level, max(1 / work.sample.n, 0.001), 0.1)

    def draw() -> Picture:
        levels = np.unique(np.r_[level, 1 - np.geomspace(0.2, rarest, 7)].round(12))
        values = _as_shown(work, _figures(work, levels.tolist())[:, 0])
        title = "return (%)" if _portfolio(work) else "the sum"
        figure = sum_plot(
            levels, values, level, title, "chance" if work.is_ahead else row_noun(work)
        )
        footer = (
            f"Value at risk of {_formula(work)}, with its 95% interval. {about.model_footer(work)}"
        )
        return Picture("sum", figure, "", footer=footer)

    yield model.remember(work, ("sum picture", level, weights, tail, row_noun(work)), draw)


@about.risk_section("risk.sum_models", "Other copulas, and the count")
def models(work: Workspace) -> Iterator[Block]:
    asked, main = sum_arguments(work), model.main_model(work)
    others = {
        "Gaussian copula": matched_gaussian(work),
        "Independence": reference_copula("independence", 0),
    }
    others = {} if main.is_pooled else others  # see `Joint.with_copula`
    tails = {label: main.with_copula(copula).sum_tail(*asked) for label, copula in others.items()}
    rows = model.remember(
        work,
        ("other sums", asked),
        lambda: {label: (own.value_at_risk, own.shortfall) for label, own in tails.items()},
    )
    if counted := main.sum_tail(*asked).counted(main.rows):
        rows = rows | {f"Counted: the worst {counted.rows:,} {row_noun(work)}s": counted[1:]}
    found = _as_shown(work, _figures(work, asked[:1])[..., 0]).T
    yield from beside_the_interval(
        dict(zip(("Value at risk", "Expected shortfall"), found, strict=True)),
        {label: _as_shown(work, np.array(pair)) for label, pair in rows.items()},
        percent_text if _portfolio(work) else None,
    )


def _figures(work: Workspace, levels: Sequence[float]) -> Floats:
    """As from `sum_intervals`, with NaN for the limits if the rows support none."""
    (_, weights, tail), joint = sum_arguments(work), model.main_model(work)

    def compute() -> Floats:
        if joint.sample.sampling.is_too_persistent:
            tails = [joint.sum_tail(level, weights, tail) for level in levels]
            estimates = np.transpose([(own.value_at_risk, own.shortfall) for own in tails])
            return np.multiply.outer([np.nan, 1, np.nan], estimates)
        progress = work.progress("Working out the interval…")
        return joint.sum_intervals(levels, weights, tail, rng=work.analysis.seed, progress=progress)

    return model.remember(work, ("sum", *levels, weights, tail), compute)


def _portfolio(work: Workspace) -> Returns | None:
    """The sum is a return only if its columns hold one kind of them, and the weights make 1."""
    weights = sum_weights(work)
    kinds = {returns_of(work, column) for column in (0, 1) if weights[column]}
    return kinds.pop() if len(kinds) == 1 and abs(sum(weights) - 1) < 1e-9 else None


def _as_shown(work: Workspace, sums: Floats) -> Floats:
    returns = _portfolio(work)
    return np.where(np.isinf(sums), sums, returns.percent(sums)) if returns else sums


def _holdings(work: Workspace) -> str:
    parts = zip(sum_weights(work), map(work.name_of, work.columns), strict=True)
    return "with " + " and ".join(f"{formatted(100 * w)}% in {name}" for w, name in parts if w)


def _formula(work: Workspace) -> str:
    terms = [
        f"{'−' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):,g} × '}{name}"
        for weight, name in zip(sum_weights(work), work.sample.names, strict=True)
        if weight
    ]
    return " ".join(terms).removeprefix("+ ")
