"""How often the extremes come together: in one corner, and along the tail curves."""

from collections.abc import Iterator

from kdecop_app.features.blocks import Block, Headline, Note, Picture, Text
from kdecop_app.features.feature import Method, section
from kdecop_app.features.models import choice, matched_gaussian, models
from kdecop_app.features.tails.options import AUTO, TailOptions, usable_levels
from kdecop_app.state.workspace import Workspace
from kdecop_engine import reference_copula, tail_curve
from kdecop_engine.families import CORNERS
from kdecop_engine.inference.persistence import is_too_persistent
from kdecop_engine.inference.reading import corner_phrase
from kdecop_engine.inference.tails import CornerCount, corner_count
from kdecop_engine.plots.tails import tail_plot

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
    return Method(f"Tail curves were counted in all four corners, {_intervals(work)}.")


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


@section("tails.curves", "The tail curves of all four corners", method=_curves_method)
def tail_curves(work: Workspace) -> Iterator[Block]:
    yield work.remember_for_fit("tail picture", lambda: _tail_picture(work))


def level_in(work: Workspace) -> float:
    """The chosen size of tail. The automatic one is 5%, or more if that holds under 20 rows."""
    level = work.options(TailOptions).level
    if level in usable_levels(work):
        return float(level)
    return next((q for q in (0.05, 0.1) if q * work.sample.n >= 20), 0.25)


def counted(work: Workspace) -> CornerCount:
    """The count in the chosen corner.

    The automatic corner is the fuller of the two that the dependence runs between; tied blocks
    count against a corner.
    """
    if (chosen := work.options(TailOptions).corner) != AUTO:
        return _count_in(work, chosen)
    corners = ("lower", "upper") if work.sample.tau >= 0 else ("lower-upper", "upper-lower")
    counts = (_count_in(work, corner) for corner in corners)
    return max(counts, key=lambda found: (found.count + 1) / max(found.sizes) ** 2)


def _count_in(work: Workspace, corner: str) -> CornerCount:
    level, series = level_in(work), work.prepared.is_time_series
    return work.remember(
        ("corner count", corner, level),
        lambda: corner_count(work.sample, corner, level, time_series=series),
    )


def _verdict(work: Workspace, found: CornerCount) -> str:
    """Whether the differences in the headline are more than noise."""
    if is_too_persistent(work.sample, work.prepared.is_time_series):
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


def _tail_picture(work: Workspace) -> Picture:
    sample, series = work.sample, work.prepared.is_time_series
    curves = work.remember(
        "tail curves",
        lambda: {
            corner: tail_curve(sample, corner, rng=work.analysis.seed, time_series=series)
            for corner in CORNERS
        },
    )
    copulas = {} if sample.is_monotone else models(work) | {"Independence": _INDEPENDENCE}
    sentences = [
        "Each dot takes the most extreme rows of one column, and shows what share of them are as "
        "extreme in the other. Rarer events lie to the left, and the curves stop where the rows "
        "run out. A model whose line stays outside the grey band misjudges that tail."
    ]
    if any(table["tied"].any() for table in curves.values()):
        sentences.append(
            "Crosses mark tails that end among equal values. Their order is unknown, so the band "
            "covers every order, and neither the crosses nor the kernel estimate can be trusted "
            "there."
        )
    if series:
        sentences.append("The bands allow for extremes that cluster in time.")
    caption = " ".join(sentences)
    return Picture("tail-curves", tail_plot(curves, copulas, sample.names), caption)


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
