"""What the held-out scores say about the methods and the multiplier."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from kdecop_app.content.blocks import (
    Block,
    Buttons,
    Caution,
    Headline,
    Move,
    Note,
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
from kdecop_app.features.plain_methods import plain_method
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.density.holdout import FOLDS, Score, better_multiplier
from kdecop_engine.plots.accuracy import methods_plot, multiplier_plot
from kdecop_engine.text.wording import duration, listed, number


def _method(work: Workspace) -> Method:
    folds = "stretches of time" if work.sample.time_series else "random folds"
    folds = "folds of whole clusters" if work.sample.cluster_count else folds
    return Method(
        f"Estimates were compared by their mean log density at {hold_out(work).scored_rows:,} "
        f"held-out rows, with the rows split into {FOLDS} {folds} and the bandwidth chosen anew "
        "without each."
    )


@section("methods.comparison", "Does the picture depend on the method?", method=_method)
def comparison(work: Workspace) -> Iterator[Block]:
    yield from best_method.build(work)
    yield from panels.build(work)


@section("methods.best", "Which method predicts best?")
def best_method(work: Workspace) -> Iterator[Block]:
    work.sample.check_density()
    scores, obstacle = possible_scores(work)
    yield Caution(obstacle)
    if scores:
        headline, detail = verdict(scores, timed_fits(work))
        yield Headline(headline)
        yield Text(detail)
        best, settings = next(iter(scores)), work.analysis.settings
        if settings.mult != 1:
            yield Note(f"Each is scored at multiplier 1, and not at {settings.mult:g}.")
        move = Move(lambda analysis: analysis.with_settings(method=best))
        yield _offer(f"Use {best} on every page", move, in_use=settings.method == best)


@section("methods.panels", "Each method's picture")
def panels(work: Workspace) -> Iterator[Block]:
    """They need no scores, so the page can draw them first."""
    margins = margins_in(work)

    def draw() -> Picture:
        fits = {method: timed.fit for method, timed in timed_fits(work).items()}
        subtitles = {method: plain_method(method).name for method in fits}
        caption = (
            "The same rows and contour levels in every panel, each method with its own choice of "
            "smoothing. Trust what the panels share; a wiggle that only some show may be noise."
        )
        caption = " ".join([caption, *overlay_notes(work.sample)])
        return Picture("methods", methods_plot(fits, subtitles, work.sample, margins), caption)

    yield work.remember(("methods picture", margins, compared_methods(work)), draw)


@section("methods.table", "The methods' scores", method=_method)
def score_table(work: Workspace) -> Iterator[Block]:
    fits, scores = timed_fits(work), possible_scores(work)[0]
    table = methods_table(fits, scores)
    if scores:
        (label, score), best = family_score(work), next(iter(scores.values()))
        row = {
            "Method": f"For comparison, the family {label}",
            "Held-out score": number(score.mean, _digits(best)),
            "Behind the best": _gap(score, best),
        }
        table = pd.concat([table, pd.DataFrame([row])], ignore_index=True).fillna("")
    yield TextTable(table)
    yield Note(methods_caption(work, scores))
    yield Note(f"What auto chose for these data: {fits['auto'].fit.bandwidth}.")


@section("methods.multiplier", "How much smoothing?", method=_method, kernel=True)
def multiplier(work: Workspace) -> Iterator[Block]:
    scores, settings = multiplier_scores(work), work.analysis.settings
    best = better_multiplier(scores)
    yield Text(multiplier_verdict(work, scores))
    move = Move(lambda analysis: analysis.with_settings(mult=best, bw=None))
    in_use = settings == replace(settings, mult=best, bw=None)
    yield _offer(f"Use multiplier {best:g}", move, in_use=in_use)
    yield multiplier_picture(work, scores)


def possible_scores(work: Workspace) -> tuple[dict[str, Score], str]:
    """The methods' scores; or none, and the reason."""
    try:
        return method_scores(work), ""
    except InputError as error:
        return {}, str(error)


def verdict(scores: Mapping[str, Score], fits: Mapping[str, TimedFit]) -> tuple[str, str]:
    """Which method scores best; then which do as well, and how far the methods disagree."""
    best, *others = scores
    tied = [method for method in others if not scores[method].is_clearly_below(scores[best])]
    worse = len(others) - len(tied)
    if tied:
        named = listed(tied, "or") if worse else "any other method"
        rivals = f"The data cannot tell it apart from {named}"
        rivals += f"; the other {worse} do clearly worse." if worse > 1 else "."
    else:
        rivals = "Every other method does clearly worse."
    taus = [timed.fit.dep_measures()["kendall"] for timed in fits.values()]
    spread = (
        f"Kendall's tau, the overall strength of dependence, runs from {number(min(taus), 2)} to "
        f"{number(max(taus), 2)} across the methods."
    )
    name = f"{best} ({plain_method(best).name.lower()})"
    headline = f"Of {len(scores)} methods, {name} predicts unseen rows best"
    return headline + (", but not clearly." if tied else "."), f"{rivals} {spread}"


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
        rows.append(row | {"Time": duration(seconds)})
    return pd.DataFrame(rows)


def methods_caption(work: Workspace, scores: Mapping[str, Score]) -> str:
    """What the columns of `methods_table` mean."""
    parameters = "Effective parameters count how freely an estimate bends to follow the rows."
    if not scores:
        return parameters
    scored = hold_out(work).scored_rows
    blocks = "" if work.sample.is_continuous else ", and averaged over any tied block"
    rows = "every row" if scored == work.sample.n else f"{scored:,} of the rows"
    return (
        f"The held-out score is the mean log density (log-likelihood) at {rows}, each time from a "
        f"fit that did not see the row{blocks}. Higher is better, and independence scores 0. A gap "
        f"smaller than the ± after it (two standard errors) may be chance. {parameters}"
    )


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


def _offer(label: str, move: Move, *, in_use: bool) -> Buttons:
    return Buttons({f"{label} (in use)": None} if in_use else {label: move}, icon="check")


def _gap(score: Score, best: Score) -> str:
    if score is best:
        return "best"
    gap, noise, digits = best.mean - score.mean, score.noise(best), _digits(best)
    return f"{number(gap, digits)} ± {number(noise, digits)}"


def _digits(score: Score) -> int:
    """More rows tell closer scores apart."""
    return 4 if len(score.terms) < 10_000 else 5
