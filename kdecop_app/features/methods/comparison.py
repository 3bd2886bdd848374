"""What the held-out scores say about the methods and the multiplier."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from kdecop_app.content.blocks import (
    Block,
    Buttons,
    Caution,
    Headline,
    Help,
    Move,
    Picture,
    Text,
    TextTable,
)
from kdecop_app.content.feature import Method, section
from kdecop_app.features.contours import margins_in, overlay_notes
from kdecop_app.features.methods.scores import (
    MULTIPLIERS,
    TimedFit,
    compared_methods,
    family_score,
    hold_out,
    method_scores,
    multiplier_scores,
    timed_fits,
)
from kdecop_app.features.plain_methods import SOURCE, plain_method, source_help
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Fit, InputError
from kdecop_engine.density.holdout import FOLDS, Score, better_multiplier
from kdecop_engine.plots.accuracy import methods_plot, multiplier_plot
from kdecop_engine.text.wording import duration, listed, number

_HOW_TO_READ = (
    "Each panel smooths the same rows by another method. Trust the shapes that all panels share. "
    "A wiggle that only some show may be noise."
)
_MEANINGS: Help = {
    "Held-out score": "The mean log density at rows that were left out of the fit. Higher is "
    "better. Independence scores 0. Tied values count by the mean over their ranks.",
    "Behind the best": "A gap that is smaller than the number after ± may be chance. That number "
    "is two standard errors.",
    "Effective parameters": "How freely the estimate bends to follow the rows.",
    "Kendall's tau": "The strength of the link in the estimate, from −1 to 1. No link gives 0.",
}


def _method(work: Workspace) -> Method:
    folds = "stretches of time" if work.sample.time_series else "random folds"
    folds = "folds of whole clusters" if work.sample.cluster_count else folds
    return Method(
        f"Estimates were compared by cross-validation, with the rows split into {FOLDS} {folds}. "
        f"The score was the mean log density at {hold_out(work).scored_rows:,} held-out rows. "
        "The bandwidth was chosen anew for each fold."
    )


@section("methods.comparison", "Does the picture depend on the method?", method=_method)
def comparison(work: Workspace) -> Iterator[Block]:
    yield from panels.build(work)
    yield from best_method.build(work)


@section("methods.best", "Which method predicts best?")
def best_method(work: Workspace) -> Iterator[Block]:
    scores, obstacle = possible_scores(work)
    yield Caution(obstacle)
    if scores:
        best, settings = next(iter(scores)), work.analysis.settings
        at_one = " Each method was scored at a multiplier of 1." * (settings.mult != 1)
        yield Text(verdict(scores) + at_one)
        if settings.method != best:
            move = Move(lambda analysis: analysis.with_settings(method=best))
            yield Buttons({f"Use {best} on every page": move}, icon="check")


@section("methods.panels", "Each method's picture")
def panels(work: Workspace) -> Iterator[Block]:
    """They need no scores, so the page can draw them first."""
    work.sample.check_density()
    margins, fits = margins_in(work), {name: timed.fit for name, timed in timed_fits(work).items()}

    def draw() -> Picture:
        subtitles = {method: plain_method(method).name for method in fits}
        own = [f"Method {m} is kdecop's own." for m in fits if plain_method(m).account.is_own]
        caption = " ".join([_HOW_TO_READ, *own, *overlay_notes(work.sample)])
        return Picture("methods", methods_plot(fits, subtitles, work.sample, margins), caption)

    yield Headline(agreement(fits))
    yield work.remember(("methods picture", margins, compared_methods(work)), draw)


@section("methods.table", "The methods' scores", method=_method)
def score_table(work: Workspace) -> Iterator[Block]:
    fits, scores = timed_fits(work), possible_scores(work)[0]
    table = methods_table(fits, scores)
    if scores:
        (label, score), best = family_score(work), next(iter(scores.values()))
        row = {
            "Method": f"For comparison: the {label} family",
            "Held-out score": number(score.mean, _digits(best)),
            "Behind the best": _gap(score, best),
        }
        table = pd.concat([table, pd.DataFrame([row])], ignore_index=True).fillna("")
    yield TextTable(table, _MEANINGS | source_help(scores or fits))


@section("methods.multiplier", "How much smoothing?", method=_method, kernel=True)
def multiplier(work: Workspace) -> Iterator[Block]:
    scores, settings = multiplier_scores(work), work.analysis.settings
    best = better_multiplier(scores)
    yield Text(multiplier_verdict(work, scores))
    if settings != replace(settings, mult=best, bw=None):
        move = Move(lambda analysis: analysis.with_settings(mult=best, bw=None))
        yield Buttons({f"Use multiplier {best:g}": move}, icon="check")
    yield multiplier_picture(work, scores)


def possible_scores(work: Workspace) -> tuple[dict[str, Score], str]:
    """The methods' scores; or none, and the reason."""
    try:
        return method_scores(work), ""
    except InputError as error:
        return {}, str(error)


def agreement(fits: Mapping[str, Fit]) -> str:
    """How far the methods disagree."""
    taus = [fit.dep_measures()["kendall"] for fit in fits.values()]
    low, high = number(min(taus), 2), number(max(taus), 2)
    where = f"at {low}" if low == high else f"between {low} and {high}"
    return f"The {len(fits)} methods put the strength of the link (Kendall's tau) {where}."


def verdict(scores: Mapping[str, Score]) -> str:
    """Which method scores best, and which may be as good."""
    best, *others = scores
    tied = [method for method in others if not scores[method].is_clearly_below(scores[best])]
    rivals = "Every other method does clearly worse."
    if tied:
        named = "all the others" if tied == others else listed(tied)
        rivals = f"Its lead over {named} may be chance."
    name = f"{best} ({plain_method(best).label.lower()})"
    return f"{name} is best at predicting rows that were left out of the fit. {rivals}"


def methods_table(fits: Mapping[str, TimedFit], scores: Mapping[str, Score]) -> pd.DataFrame:
    """A row of text for each method."""
    best = next(iter(scores.values()), None)
    rows = []
    for method in scores or fits:
        fit, seconds = fits[method]
        row = {"Method": f"{method}: {plain_method(method).name}"}
        if best is not None:
            row["Held-out score"] = number(scores[method].mean, _digits(best))
            row["Behind the best"] = _gap(scores[method], best)
        row["Effective parameters"] = number(fit.edf, 1)
        row["Kendall's tau"] = number(fit.dep_measures()["kendall"], 3)
        rows.append(row | {"Time": duration(seconds), SOURCE: plain_method(method).account.origin})
    return pd.DataFrame(rows)


def multiplier_verdict(work: Workspace, scores: Mapping[float, Score]) -> str:
    """Whether the method's own amount of smoothing can be bettered."""
    method, best = work.analysis.settings.method, better_multiplier(scores)
    if best == 1:
        return f"For {method}, the automatic smoothing (multiplier 1) scores best."
    finding = f"For {method}, a multiplier of {best:g} scores best"
    if not scores[1].is_clearly_below(scores[best]):
        return f"{finding}. Its lead over the automatic smoothing (multiplier 1) may be chance."
    way = "more" if best > 1 else "less"
    end = " None beyond it was tried." if best in (MULTIPLIERS[0], MULTIPLIERS[-1]) else ""
    return f"{finding}, clearly ahead of 1. These data call for {way} smoothing.{end}"


def multiplier_picture(work: Workspace, scores: Mapping[float, Score]) -> Picture:
    """The held-out score against the multiplier."""
    caption = (
        "A higher score means better predictions of rows that were left out of the fit. A point "
        "whose bar reaches the best score may be just as good."
    )
    return Picture("multiplier", multiplier_plot(scores, work.analysis.settings.mult), caption)


def _gap(score: Score, best: Score) -> str:
    if score is best:
        return "best"
    gap, noise, digits = best.mean - score.mean, score.noise(best), _digits(best)
    return f"{number(gap, digits)} ± {number(noise, digits)}"


def _digits(score: Score) -> int:
    """More rows tell closer scores apart."""
    return 4 if len(score.terms) < 10_000 else 5
