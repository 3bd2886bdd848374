"""How often the extremes come together: in one corner, and along the tail curves."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from kdecop_app.content.blocks import Block, Headline, Note, Picture, Text
from kdecop_app.content.feature import Method, section
from kdecop_app.features.captions import data_phrase, family_phrase, method_phrase
from kdecop_app.features.models import choice, matched_gaussian, models
from kdecop_app.features.tails.options import AUTO, TailOptions, usable_levels
from kdecop_app.state.workspace import Workspace
from kdecop_engine import reference_copula, tail_curve
from kdecop_engine.copulas.families import CORNERS, Family
from kdecop_engine.dependence import tails
from kdecop_engine.dependence.tails import CornerCount, usual_level
from kdecop_engine.plots.tails import tail_plot
from kdecop_engine.selection.reading import corner_phrase
from kdecop_engine.text.wording import listed

_INDEPENDENCE = reference_copula("independence", 0)
_AGAINST_GAUSSIAN = {
    1: "more often than a Gaussian copula says",
    0: "within noise of what a Gaussian copula says",
    -1: "less often than a Gaussian copula says",
}
_AGAINST_CHANCE = {
    1: "more often than by chance",
    0: "not clearly more or less often than by chance",
    -1: "less often than by chance",
}


def _count_method(work: Workspace) -> Method:
    corner = corner_phrase(counted(work).corner, work.sample.names)
    return Method(
        f"Joint extremes were counted in the outer {100 * level_in(work):g}% of both variables "
        f"({corner}), {_intervals(work)}."
    )


def _curves_method(work: Workspace) -> Method:
    return Method(f"Tail curves were counted {_intervals(work)}.")


def _intervals(work: Workspace) -> str:
    clusters = " that allows for clustering in time" if work.prepared.is_time_series else ""
    return f"with exact binomial 95% intervals at an effective sample size{clusters}"


@section("tails.count", "Do the extremes come together?", method=_count_method)
def count(work: Workspace) -> Iterator[Block]:
    """The count beside those of a Gaussian copula and of independence."""
    found = counted(work)
    yield Headline(found.headline(matched_gaussian(work)))
    yield Text(_verdict(work, found))
    yield Note(_headline_note(work, found))


@section("tails.curves", "The tail curves", method=_curves_method)
def tail_curves(work: Workspace) -> Iterator[Block]:
    corners = tuple(corner for corner in CORNERS if corner not in sparse_corners(work))
    yield _tail_picture(work, "tail-curves", corners, _reading(work, corners))


@section("tails.sparse", "The nearly empty corners", in_report=False, method=_curves_method)
def sparse_curves(work: Workspace) -> Iterator[Block]:
    if corners := sparse_corners(work):
        caption = "The tail curves of the corners that hold under half of what chance would give."
        yield _tail_picture(work, "sparse-tail-curves", corners, caption)


def sparse_corners(work: Workspace) -> tuple[str, ...]:
    """Those across the dependence that are nearly empty, unless one is the chosen corner."""
    chosen = work.options(TailOptions).corner
    return tuple(corner for corner in tails.sparse_corners(work.sample) if corner != chosen)


def level_in(work: Workspace) -> float:
    """The chosen size of tail."""
    level = work.options(TailOptions).level
    return float(level) if level in usable_levels(work) else usual_level(work.sample)


def counted(work: Workspace) -> CornerCount:
    """The count in the chosen corner."""
    corner, level = work.options(TailOptions).corner, level_in(work)
    if corner == AUTO:
        return tails.fullest_corner(work.sample, level)
    return tails.remembered_count(work.sample, corner, level)


def _verdict(work: Workspace, found: CornerCount) -> str:
    """Whether the differences in the headline are more than noise."""
    if work.sample.sampling.is_too_persistent:
        return (
            "These rows cannot tell whether that is more than chance: the series is too short for "
            "how slowly it changes."
        )
    gaussian, chance = (found.compared_with(c) for c in (matched_gaussian(work), _INDEPENDENCE))
    if gaussian == chance == 0:
        return (
            "These rows cannot tell that count from the Gaussian copula's or from chance: both lie "
            "within its 95% interval."
        )
    comparisons = f"{_AGAINST_CHANCE[chance]}, and {_AGAINST_GAUSSIAN[gaussian]}"
    subject = "values" if max(found.sizes) > found.n / 2 else "extremes"
    verdict = f"These {subject} come together {comparisons}."
    if gaussian == 0 and not work.sample.is_monotone:
        verdict += _whole_sample_note(work)
    return verdict


def _headline_note(work: Workspace, found: CornerCount) -> str:
    """The terms in the headline."""
    note = (
        "In brackets: the count's 95% interval, the range that noise could explain. The Gaussian "
        "copula is the usual model behind a correlation, set to the data's overall strength."
    )
    if work.prepared.is_time_series:
        note += " The interval allows for extremes that cluster in time."
    if found.moved:
        note += " The tail's edge fell among equal values, so it moved to take all or none of them."
    return note


def _curves(work: Workspace, corners: tuple[str, ...]) -> dict[str, pd.DataFrame]:
    seed = work.analysis.seed
    curve = partial(tail_curve, work.sample, rng=seed)
    return {c: work.remember(("tail curve", c), partial(curve, c)) for c in corners}


def _tail_picture(work: Workspace, name: str, corners: tuple[str, ...], caption: str) -> Picture:
    def draw() -> Picture:
        sample = work.sample
        copulas = {} if sample.is_monotone else models(work) | {"Independence": _INDEPENDENCE}
        families = [family_phrase(c) for c in copulas.values() if isinstance(c, Family) and c.space]
        lines = listed(
            [f"a kernel estimate by {method_phrase(work)}", *(f"the {f}" for f in families)]
        )
        footer = (
            f"Tail curves of {data_phrase(work)}{f', beside {lines}' if copulas else ''}. {caption}"
        )
        return Picture(
            name, tail_plot(_curves(work, corners), copulas, sample.names), caption, footer=footer
        )

    return work.remember_for_fit((name, corners), draw)


def _reading(work: Workspace, corners: tuple[str, ...]) -> str:
    sentences = [
        "Each dot takes the most extreme rows of one column, and shows what share of them are as "
        "extreme in the other. Rarer events lie to the left, and the curves stop where the rows "
        "run out. A model whose line stays outside the grey band misjudges that tail."
    ]
    if any(table["tied"].any() for table in _curves(work, corners).values()):
        sentences.append(
            "Crosses mark tails that end among equal values. Their order is unknown, so the band "
            "covers every order, and neither the crosses nor the kernel estimate can be trusted "
            "there."
        )
    if work.prepared.is_time_series:
        sentences.append("The bands allow for extremes that cluster in time.")
    return " ".join(sentences)


def _whole_sample_note(work: Workspace) -> str:
    """One count has little power, so agreeing with it does not clear the Gaussian copula."""
    found = choice(work)
    if found.outcome == "none fits":
        finding = "no textbook copula fits"
    elif found.outcome in ("named", "rough") and all(f.name != "gaussian" for f in found.near_ties):
        finding = f"{found.near_ties[0].label} fits better"
    else:
        return ""
    return f" One count is a blunt test, though: over all the rows, {finding}."
