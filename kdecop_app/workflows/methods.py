"""Every method on the visitor's own data: pictures, held-out scores and a verdict."""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from kdecop_app.state.cache import Value
from kdecop_app.state.workspace import Workspace
from kdecop_app.workflows.views import Look, Picture, overlay_notes
from kdecop_app.workflows.wording import duration, number
from kdecop_engine import METHODS, Fit, describe_method, kdecop
from kdecop_engine.fitting import FitSettings
from kdecop_engine.inference.holdout import HoldOut, Score
from kdecop_engine.plots.accuracy import methods_plot, multiplier_plot

Progress = Callable[[float], object]
Key = TypeVar("Key")

MULTIPLIERS = (0.25, 0.4, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0, 4.0)

AVERAGE_RANKS_WARNING = (
    "With average ranks, tied rows sit on top of each other, and the held-out score rewards spikes "
    "at those spots. To compare the methods fairly, spread the ties (under Advanced)."
)


class TimedFit(NamedTuple):
    """A method's default fit, and the processor time that it took."""

    fit: Fit
    seconds: float


def timed_fits(work: Workspace, progress: Progress) -> dict[str, TimedFit]:
    """Each method with its own bandwidth, whatever the sidebar says."""
    memory: dict[str, TimedFit] = work.remember("timed fits", dict)
    return _each(METHODS, memory, partial(_timed_fit, work), progress)


def method_scores(work: Workspace, progress: Progress) -> dict[str, Score]:
    """Each method's held-out score, best first."""
    scores = _scores(work, [FitSettings(method) for method in METHODS], progress)
    return dict(sorted(zip(METHODS, scores, strict=True), key=lambda pair: -pair[1].mean))


def multiplier_scores(work: Workspace, progress: Progress) -> dict[float, Score]:
    """The held-out scores of the chosen method at each of `MULTIPLIERS`."""
    method = work.analysis.settings.method
    scores = _scores(work, [FitSettings(method, mult) for mult in MULTIPLIERS], progress)
    return dict(zip(MULTIPLIERS, scores, strict=True))


def rewards_spikes(work: Workspace) -> bool:
    """Whether enough rows pile up on shared ranks to mislead the held-out score."""
    sample = work.sample
    return sample.ties == "average" and any(sample.tied_blocks(column) for column in (0, 1))


def verdict(scores: Mapping[str, Score], fits: Mapping[str, TimedFit]) -> tuple[str, str]:
    """Which method scores best; then which do as well, and how far the methods disagree."""
    best, *others = scores
    tied = [method for method in others if not scores[method].is_clearly_below(scores[best])]
    worse = len(others) - len(tied)
    if tied:
        rivals = (
            f"The data cannot tell it apart from {_listed(tied) if worse else 'any other method'}"
        )
        rivals += f"; the other {worse} do clearly worse." if worse > 1 else "."
    else:
        rivals = "Every other method does clearly worse."
    taus = [timed.fit.dep_measures()["kendall"] for timed in fits.values()]
    spread = (
        f"Kendall's tau, the overall strength of dependence, runs from {number(min(taus), 2)} to "
        f"{number(max(taus), 2)} across the methods."
    )
    headline = f"{best} ({describe_method(best).title.lower()}) predicts unseen rows best"
    return headline + (", but not clearly." if tied else "."), f"{rivals} {spread}"


def methods_picture(
    work: Workspace, fits: Mapping[str, TimedFit], scores: Mapping[str, Score], margins: str
) -> Picture:
    """The contours of all methods: best first if there are `scores`."""

    def draw() -> Picture:
        shown = {method: fits[method].fit for method in scores or fits}
        subtitles = {method: _subtitle(fits[method], scores.get(method)) for method in shown}
        caption = (
            "The same rows and contour levels in every panel, each method with its own choice of "
            "smoothing. Trust what the panels share; a wiggle that only some show may be noise. "
            "The table below explains the figures above each panel."
        )
        caption = " ".join([caption, *overlay_notes(work.sample, Look(margins))])
        return Picture("methods", methods_plot(shown, subtitles, work.sample, margins), caption)

    return work.remember(("methods picture", margins), draw)


def methods_table(fits: Mapping[str, TimedFit], scores: Mapping[str, Score]) -> pd.DataFrame:
    """A row of text for each method."""
    best = next(iter(scores.values()), None)
    rows = []
    for method in scores or fits:
        fit, seconds = fits[method]
        row = {"Method": f"{method}: {describe_method(method).title}"}
        if best is not None:
            row["Held-out score"] = number(scores[method].mean, _digits(best))
            row["Behind the best"] = _gap(scores[method], best)
        row["Effective parameters"] = number(fit.edf, 1)
        row["Kendall's tau"] = number(fit.dep_measures()["kendall"], 3)
        rows.append(row | {"Time": duration(seconds)})
    return pd.DataFrame(rows)


def methods_caption(work: Workspace, scores: Mapping[str, Score]) -> str:
    """What the columns of `methods_table` mean."""
    parameters = "Effective parameters count how freely an estimate bends to follow the rows."
    if not scores:
        return parameters
    scored = _hold_out(work).scored_rows
    rows = "every row" if scored == work.sample.n else f"{scored:,} random rows"
    return (
        f"The held-out score is the mean log density (log-likelihood) at {rows}, each time from a "
        "fit that did not see the row. Higher is better, and independence scores 0. A gap smaller "
        f"than the ± after it (two standard errors) may be chance. {parameters}"
    )


def better_multiplier(scores: Mapping[float, Score]) -> float:
    """The multiplier with the highest score; among equals, the one nearest to 1."""
    return max(scores, key=lambda mult: (round(scores[mult].mean, 9), -abs(np.log(mult))))


def multiplier_verdict(work: Workspace, scores: Mapping[float, Score]) -> str:
    """Whether the method's own amount of smoothing can be bettered."""
    method, best = work.analysis.settings.method, better_multiplier(scores)
    if best == 1:
        return f"For {method}, the method's own amount of smoothing (multiplier 1) scores best."
    finding = f"For {method}, a multiplier of {best:g} scores best"
    if not scores[1].is_clearly_below(scores[best]):
        return f"{finding}, but its lead over the method's own choice of 1 may be chance."
    way = "more" if best > 1 else "less"
    end = " It is the last one tried." if best in (MULTIPLIERS[0], MULTIPLIERS[-1]) else ""
    return f"{finding}, clearly ahead of 1: these data call for {way} smoothing.{end}"


def multiplier_picture(work: Workspace, scores: Mapping[float, Score]) -> Picture:
    """The held-out score against the multiplier."""
    caption = (
        "Higher is better. To the left the estimate follows noise, and to the right it blurs real "
        "shape. A point whose bar reaches the height of the best may be just as good."
    )
    return Picture("multiplier", multiplier_plot(scores, work.analysis.settings.mult), caption)


def _each(
    keys: Sequence[Key],
    memory: dict[Key, Value],
    compute: Callable[[Key], Value],
    progress: Progress,
) -> dict[Key, Value]:
    """Fill `memory` one key at a time, so that an interrupted run loses little."""
    for done, key in enumerate(keys):
        if key not in memory:
            progress(done / len(keys))
            memory[key] = compute(key)
    return {key: memory[key] for key in keys}


def _timed_fit(work: Workspace, method: str) -> TimedFit:
    start = time.thread_time()
    fit = kdecop(work.sample.afresh(), method)
    return TimedFit(fit, time.thread_time() - start)


def _hold_out(work: Workspace) -> HoldOut:
    return work.remember("hold-out", lambda: HoldOut(work.sample, work.analysis.seed))


def _scores(work: Workspace, settings: Sequence[FitSettings], progress: Progress) -> list[Score]:
    memory: dict[FitSettings, Score] = work.remember("held-out scores", dict)
    return list(_each(settings, memory, _hold_out(work).score, progress).values())


def _subtitle(timed: TimedFit, score: Score | None) -> str:
    facts = [] if score is None else [f"score {number(score.mean, 3)}"]
    return " · ".join([*facts, f"{number(timed.fit.edf, 0)} param.", duration(timed.seconds)])


def _gap(score: Score, best: Score) -> str:
    if score is best:
        return "best"
    gap, noise, digits = best.mean - score.mean, score.noise(best), _digits(best)
    return f"{number(gap, digits)} ± {number(noise, digits)}"


def _digits(score: Score) -> int:
    """More rows tell closer scores apart."""
    return 4 if len(score.terms) < 10_000 else 5


def _listed(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
