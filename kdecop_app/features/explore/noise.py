"""The checks that resample, and so run only on request."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from kdecop_app.content.blocks import Block, Picture, Strong, Text
from kdecop_app.content.feature import Build, Method, Section, section
from kdecop_app.features.captions import data_phrase, family_phrase, method_phrase
from kdecop_app.features.contours import margins_in
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.explore.references import chosen_reference, reference_arguments
from kdecop_app.features.models import subsample_clause, subsample_note
from kdecop_app.state.workspace import Workspace
from kdecop_engine import density_bands, departure_map, goodness_of_fit
from kdecop_engine.density.bands import DensityBands, Departures
from kdecop_engine.plots.noise import band_plot, departure_plot
from kdecop_engine.selection.goodness import GoodnessOfFit
from kdecop_engine.selection.sentences import goodness_sentences, map_and_test_sentence
from kdecop_engine.text.sources import GENEST


def _check(
    switch: str, title: str, method: Callable[[Workspace], Method]
) -> Callable[[Build], Section]:
    return section(f"explore.{switch}", title, method=method, kernel=switch != "goodness")


def _allowance(work: Workspace) -> str:
    return work.prepared.allowing(", allowing for {}")


def _bands_method(work: Workspace) -> Method:
    kind = "block bootstrap" if work.prepared.is_time_series else "bootstrap"
    kind = "cluster bootstrap" if work.sample.cluster_count else kind
    return Method(
        f"Pointwise 95% bands for the density came from {_bands(work).replicates} {kind} samples, "
        f"refitted with the same bandwidth{subsample_clause(work, _bands(work).rows)}. "
        "This recipe is kdecop's own."
    )


def _departures_method(work: Workspace) -> Method:
    found = _departures(work)
    return Method(
        f"Departures from the {chosen_reference(work).label} copula were judged against "
        f"{found.replicates} independent samples from it, smoothed alike, at a 5% level for the "
        f"whole map{_allowance(work)}{subsample_clause(work, found.rows)}. "
        "This test is kdecop's own."
    )


def _goodness_method(work: Workspace) -> Method:
    found = _goodness(work)
    if math.isnan(found.p_value):
        return Method(f"The {found.copula.label} copula could not be tested on so few values.")
    return Method(
        f"The fit of the {found.copula.label} copula was tested with the Cramér-von Mises "
        f"statistic and the parametric bootstrap of {GENEST}{_allowance(work)}. kdecop adds a "
        "check of its own, against the likelihoods of the kernel estimate and of a coarse table.",
        (GENEST,),
    )


@_check("bands", "Bands around the contours", _bands_method)
def banded_contours(work: Workspace) -> Iterator[Block]:
    caption = (
        "A line could lie anywhere in its band, so ignore narrower wiggles. The bands leave out "
        "the blur from smoothing."
    )
    footer = f"Kernel estimate for {data_phrase(work)}, by {method_phrase(work)}. {caption}"
    figure = band_plot(work.fit, _bands(work), margins_in(work))
    yield Picture("bands", figure, caption, footer=footer)


@_check("departures", "Where the data depart from the reference", _departures_method)
def departures(work: Workspace) -> Iterator[Block]:
    family, found = chosen_reference(work), _departures(work)
    finding = (
        f"The data have more rows than {family.label} allows in the blue areas, and fewer in the "
        "orange ones."
        if found.found
        else f"No single place differs clearly from {family.label}. Only the test of fit can say "
        "whether it fits as a whole."
    )
    caption = f"{finding} Grey lines are the estimate. {subsample_note(work, found.rows)}".strip()
    figure = departure_plot(work.fit, found, family.label, margins_in(work))
    footer = (
        f"Departures of {data_phrase(work)} from the {family_phrase(family)}, by "
        f"{method_phrase(work)}. {caption}"
    )
    yield Picture("departures", figure, caption, footer=footer)


@_check("goodness", "Does the reference fit?", _goodness_method)
def goodness(work: Workspace) -> Iterator[Block]:
    found, is_fitted = _goodness(work), work.options(ExploreOptions).fitted
    finding = goodness_sentences(work.sample, found, match_tau=not is_fitted)
    if math.isnan(found.p_value):
        yield Text(finding)
        return
    yield Text(f"{finding} {subsample_note(work, found.rows)}".strip())
    if work.options(ExploreOptions).departures:
        yield Text(Strong(map_and_test_sentence(found, _departures(work).found)))


CHECKS = banded_contours, departures, goodness


def _bands(work: Workspace) -> DensityBands:
    seed = work.analysis.seed
    progress = work.progress("Redrawing the rows…")
    return work.remember_for_fit(
        "bands",
        lambda: density_bands(work.sample, work.fit, seed, progress=progress),
    )


def _departures(work: Workspace) -> Departures:
    family, seed = chosen_reference(work), work.analysis.seed
    progress = work.progress("Simulating…")
    return work.remember_for_fit(
        ("departures", family),
        lambda: departure_map(work.sample, work.fit, family, seed, progress=progress),
    )


def goodness_arguments(work: Workspace) -> dict[str, Any]:
    """What makes `goodness_of_fit` judge the copula that is drawn."""
    options, (family, rotation) = work.options(ExploreOptions), reference_arguments(work)
    matching = {} if options.fitted else {"match_tau": True, "df": options.df}
    return {"family": family, "rotation": rotation, "rng": work.analysis.seed, **matching}


def _goodness(work: Workspace) -> GoodnessOfFit:
    arguments = goodness_arguments(work)
    progress = work.progress("Simulating and refitting…")
    return work.remember(
        ("goodness", *arguments.items()),
        lambda: goodness_of_fit(work.sample, **arguments, progress=progress),
    )
