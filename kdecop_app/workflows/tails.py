"""Whether the extremes come together, for the Tails page and the report."""

import pandas as pd

from kdecop_app.state.workspace import Workspace
from kdecop_app.workflows.findings import (
    clearly_better_than_gaussian,
    matched_gaussian,
    models,
    models_note,
)
from kdecop_app.workflows.views import Picture
from kdecop_engine import reference_copula, tail_curve
from kdecop_engine.families import CORNERS
from kdecop_engine.inference.reading import corner_phrase
from kdecop_engine.inference.tails import CornerCount, corner_count
from kdecop_engine.plots.tails import tail_plot

MAX_LISTED = 1_000

_AUTO = "auto"
_LEVELS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5)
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


def corner_labels(work: Workspace) -> dict[str, str]:
    """The choices of corner, in the columns' own names."""
    phrases = {corner: corner_phrase(corner, work.sample.names) for corner in CORNERS}
    labels = {corner: phrase[0].upper() + phrase[1:] for corner, phrase in phrases.items()}
    return {_AUTO: "The fullest corner", **labels}


def level_labels(work: Workspace) -> dict[str | float, str]:
    """The choices of level: the sizes of tail that hold a few rows at least."""
    levels = (level for level in _LEVELS if level * work.sample.n >= 2.5)
    return {_AUTO: "Automatic", **{level: f"{100 * level:g}%" for level in levels}}


def counted(work: Workspace, corner: str = _AUTO, level: str | float = _AUTO) -> CornerCount:
    """The count in one corner at one level.

    The automatic level is 5%, or more if that would hold under 20 rows. The automatic corner is
    the fuller of the two that the dependence runs between; tied blocks count against a corner.
    """
    sample, series = work.sample, work.prepared.is_time_series
    if isinstance(level, str):
        level = next((q for q in (0.05, 0.1) if q * sample.n >= 20), 0.25)
    if corner == _AUTO:
        corners = ("lower", "upper") if sample.tau >= 0 else ("lower-upper", "upper-lower")
        counts = (counted(work, each, level) for each in corners)
        return max(counts, key=lambda found: (found.count + 1) / max(found.sizes) ** 2)
    return work.remember(
        ("corner count", corner, level),
        lambda: corner_count(sample, corner, level, time_series=series),
    )


def tail_headline(work: Workspace, found: CornerCount | None = None) -> str:
    """The count beside those of a Gaussian copula and of independence."""
    return (found or counted(work)).headline(matched_gaussian(work))


def tail_verdict(work: Workspace, found: CornerCount) -> str:
    """Whether the differences in the headline are more than noise."""
    gaussian, chance = (found.compared_with(c) for c in (matched_gaussian(work), _INDEPENDENCE))
    if gaussian == chance == 0:
        return (
            "These rows cannot tell that count from the Gaussian copula's or from chance: both lie "
            "within its 95% interval."
        )
    comparisons = f"{_AGAINST_CHANCE[chance]}, and {_AGAINST_GAUSSIAN[gaussian]}"
    verdict = f"These extremes come together {comparisons}."
    if gaussian == 0 and not work.sample.is_monotone:
        verdict += _whole_sample_note(work)
    return verdict


def headline_note(work: Workspace, found: CornerCount) -> str:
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


def tail_picture(work: Workspace) -> Picture:
    """The tail curves of all four corners."""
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
    caption = " ".join([*sentences, models_note(work)]).strip()
    return Picture("tail-curves", tail_plot(curves, copulas, sample.names), caption)


def joint_extremes(work: Workspace, found: CornerCount) -> pd.DataFrame:
    """The rows behind a count, the most extreme first, with their dates if there are any."""
    prepared, kept = work.prepared, work.sample.kept
    rows = prepared.frame[kept].iloc[found.rows]
    labels = {"Row": rows.index + 1}
    if prepared.dates is not None:
        dates = prepared.dates.loc[rows.index]
        if prepared.dates.dropna().dt.is_year_start.all():
            labels["Year"] = dates.dt.year
        else:
            labels["Date"] = dates.dt.date if dates.dt.normalize().equals(dates) else dates
    # A column of the user's may itself be called Row, Year or Date.
    named = {f"{key} (table)" if key in rows else key: value for key, value in labels.items()}
    return pd.concat([pd.DataFrame(named, index=rows.index), rows], axis="columns")


def extremes_caption(work: Workspace, found: CornerCount) -> str:
    """How to read `joint_extremes`."""
    sentences = ["The most extreme come first. Rows are numbered as in the table, from 1."]
    if found.count > MAX_LISTED:
        sentences.append(f"The first {MAX_LISTED:,} are shown; the download has them all.")
    if work.analysis.source.ranks_only:
        sentences.append("Only ranks were shared, so these are not the original values.")
    return " ".join(sentences)


def _whole_sample_note(work: Workspace) -> str:
    """One count has little power, so agreeing with it does not clear the Gaussian copula."""
    better = clearly_better_than_gaussian(work)
    if better is None:
        return ""
    return f" One count is a blunt test, though: over all the rows, {better} fits clearly better."
