"""How often the extremes come together: in one corner, and along the tail curves."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from kdecop_app.content.blocks import Block, Headline, Note, Picture, Strong, Text
from kdecop_app.content.feature import Method, section
from kdecop_app.content.frames import following_multiplier
from kdecop_app.features.captions import data_phrase, family_phrase, method_phrase
from kdecop_app.features.explore.ranking import families_method
from kdecop_app.features.models import choice, matched_gaussian, models
from kdecop_app.features.tails.options import AUTO, TailOptions, usable_levels
from kdecop_app.state.workspace import Workspace
from kdecop_engine import tail_curve
from kdecop_engine.copulas.families import CORNERS, Family
from kdecop_engine.dependence.corners import INDEPENDENCE, judge_corners, sparse_corners
from kdecop_engine.dependence.hypotheses import has_trend, is_rejected, remembered_tests
from kdecop_engine.dependence.tails import CornerCount, usual_level
from kdecop_engine.plots.tails import tail_plot
from kdecop_engine.selection.reading import corner_phrase, tail_balance
from kdecop_engine.text.wording import listed, number

_AGAINST_GAUSSIAN = {
    1: "A Gaussian copula gives too few such rows.",
    0: "A Gaussian copula can explain the count.",
    -1: "A Gaussian copula gives too many such rows.",
}
_AGAINST_CHANCE = {
    1: "more often than by chance",
    0: "no more often than chance can explain",
    -1: "less often than by chance",
}


def _count_method(work: Workspace) -> Method:
    corner = corner_phrase(counted(work).corner, work.sample.names)
    return Method(
        f"Joint extremes were counted in the outer {100 * level_in(work):g}% of both variables "
        f"({corner}), {_intervals(work)}."
    )


def _curves_method(work: Workspace) -> Method:
    is_named = not work.sample.is_monotone and choice(work).nearest
    return Method(
        f"The tail dependence curves χ(q) were counted {_intervals(work)}.",
        before=(families_method(work),) if is_named else (),
    )


def _intervals(work: Workspace) -> str:
    allowance = work.prepared.allowing(", allowing for {}")
    return f"with 95% Clopper-Pearson intervals at an effective sample size{allowance}"


@section("tails.count", "Do the extremes come together?", method=_count_method)
def count(work: Workspace) -> Iterator[Block]:
    """The count beside those of a Gaussian copula and of independence."""
    found = counted(work)
    yield Headline(found.headline(matched_gaussian(work)))
    yield Text(" ".join([_verdict(work, found), *_other_corners(work, found)]))
    yield Note(_headline_note(found))


@section("tails.curves", "The tail dependence curve χ", method=_curves_method, kernel=True)
def tail_curves(work: Workspace) -> Iterator[Block]:
    corners = tuple(corner for corner in CORNERS if corner not in folded_corners(work))
    yield _tail_picture(work, "tail-curves", corners, _reading(work, corners))
    if is_rejected(remembered_tests(work.sample), "independence") and not work.sample.is_monotone:
        for sentence in tail_balance(work.sample):
            yield Text(Strong("The two tails compared."), f" {sentence}")


@section("tails.sparse", "The nearly empty corners", method=_curves_method, kernel=True)
def sparse_curves(work: Workspace) -> Iterator[Block]:
    if corners := folded_corners(work):
        caption = "These corners hold fewer than half of the rows that chance would give."
        yield _tail_picture(work, "sparse-tail-curves", corners, caption)


def folded_corners(work: Workspace) -> tuple[str, ...]:
    """Those across the dependence that are nearly empty, unless one is the chosen corner."""
    chosen = counted(work).corner
    return tuple(corner for corner in sparse_corners(work.sample) if corner != chosen)


def level_in(work: Workspace) -> float:
    """The chosen size of tail."""
    level = work.options(TailOptions).level
    return float(level) if level in usable_levels(work) else usual_level(work.sample)


def counted(work: Workspace) -> CornerCount:
    """The count in the chosen corner, or else in the one that is furthest above chance."""
    corner, judged = work.options(TailOptions).corner, judge_corners(work.sample, level_in(work))
    return judged[next(iter(judged)) if corner == AUTO else corner].found


def _verdict(work: Workspace, found: CornerCount) -> str:
    """Whether the differences in the headline are more than noise."""
    if work.sample.sampling.is_too_persistent:
        return (
            "These rows cannot tell whether that is more than chance: the series is too short for "
            "how slowly it changes."
        )
    gaussian, chance = (found.compared_with(c) for c in (matched_gaussian(work), INDEPENDENCE))
    if gaussian == chance == 0:
        return "Chance can explain the count, and so can a Gaussian copula."
    subject = "values" if max(found.sizes) > found.n / 2 else "extremes"
    verdict = (
        f"These {subject} come together {_AGAINST_CHANCE[chance]}. {_AGAINST_GAUSSIAN[gaussian]}"
    )
    judged = judge_corners(work.sample, level_in(work))[found.corner]
    if chance > 0 and not (judged.is_clear or (judged.is_along and has_trend(work.sample))):
        verdict += " The count is only a hint: one of four corners can be this full by luck."
    if gaussian == 0 and not work.sample.is_monotone:
        verdict += _whole_sample_note(work)
    return verdict


def _other_corners(work: Workspace, shown: CornerCount) -> Iterator[str]:
    """How the corner stands to the overall direction, and which others are clearly above chance."""
    sample, judged = work.sample, judge_corners(work.sample, level_in(work))
    if judged[shown.corner].is_clear and not judged[shown.corner].is_along and has_trend(sample):
        yield f"This corner runs against the overall direction (tau {number(sample.tau, 2)})."
    others = [name for name, c in judged.items() if c.is_clear and name != shown.corner]
    if phrases := [corner_phrase(name, sample.names) for name in others]:
        also = "also " * judged[shown.corner].is_clear
        yield f"Extremes {also}meet more often than by chance for {listed(phrases, 'and for')}."


def _headline_note(found: CornerCount) -> str:
    """The terms in the headline."""
    note = (
        "A copula is a model of how two columns go together. The Gaussian copula is the one behind "
        "an ordinary correlation. Here it has the data's overall strength."
    )
    if found.moved:
        note += " The size of a tail was adjusted, so as not to split tied values."
    return note


def _curves(work: Workspace, corners: tuple[str, ...]) -> dict[str, pd.DataFrame]:
    seed = work.analysis.seed
    curve = partial(tail_curve, work.sample, rng=seed)
    return {c: work.remember(("tail curve", c), partial(curve, c)) for c in corners}


def _tail_picture(work: Workspace, name: str, corners: tuple[str, ...], caption: str) -> Picture:
    def draw(work: Workspace) -> list[Picture]:
        sample = work.sample
        copulas = {} if sample.is_monotone else models(work) | {"Independence": INDEPENDENCE}
        families = [family_phrase(c) for c in copulas.values() if isinstance(c, Family) and c.space]
        lines = listed(
            [f"a kernel estimate by {method_phrase(work)}", *(f"the {f}" for f in families)]
        )
        footer = (
            f"The tail dependence curve χ of {data_phrase(work)}"
            f"{f', beside {lines}' if copulas else ''}. {caption}"
        )
        figure = tail_plot(_curves(work, corners), copulas, sample.names)
        return [Picture(name, figure, caption, footer=footer)]

    return following_multiplier(work, (name, corners), draw)[0]


def _reading(work: Workspace, corners: tuple[str, ...]) -> str:
    reading = (
        "Take the most extreme rows in one column. χ (chi) is the share of them that are as "
        "extreme in the other. Rarer events lie to the left. A model whose line stays outside the "
        "grey band misjudges that tail."
    )
    if any(table["tied"].any() for table in _curves(work, corners).values()):
        reading += " Crosses mark tied values, where the count and kernel estimate are unreliable."
    return reading


def _whole_sample_note(work: Workspace) -> str:
    """One count has little power, so agreeing with it does not clear the Gaussian copula."""
    found = choice(work)
    if found.outcome == "none fits":
        finding = "no textbook copula fits"
    elif found.outcome in ("named", "rough") and all(f.name != "gaussian" for f in found.near_ties):
        finding = f"{found.near_ties[0].label} fits better"
    else:
        return ""
    return f" Over all the rows, though, {finding}."
