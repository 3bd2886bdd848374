"""The pictures of an estimate and of its reference copulas."""

from collections.abc import Iterator

from kdecop_app.features.blocks import Block, Note, Picture, Problem, Row
from kdecop_app.features.contours import margins_in, overlay_notes
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.feature import Method, section
from kdecop_app.features.models import reference_tau
from kdecop_app.features.wording import number
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Copula, InputError
from kdecop_engine.families import FAMILIES, MAX_TAU, REFERENCE_FAMILIES, Family, reference_copula
from kdecop_engine.inference.ranking import best_fit
from kdecop_engine.plots import cell_plot, comparison_plot, contour_plot, rank_plot, surface_plot
from kdecop_engine.plots.surfaces import surface_ceiling
from kdecop_engine.plots.theme import ESTIMATE, REFERENCE

_MARGIN_CAPTIONS = {
    "uniform": "Lines join points of equal density. Independence would be 1 everywhere.",
    "normal": "The easiest to read. Circles mean independence and ellipses a Gaussian copula; a "
    "pointed corner means that extremes come together.",
    "exponential": "This scale enlarges the corner where both are high. A ridge along the diagonal "
    "means that high extremes come together.",
    "flipped": "This scale enlarges the corner where both are low. A ridge along the diagonal "
    "means that low extremes come together.",
}


def _method(work: Workspace) -> Method:
    if work.options(ExploreOptions).fitted:
        return Method("Reference copulas were fitted by maximum pseudo-likelihood.")
    tau = number(min(max(reference_tau(work), -MAX_TAU), MAX_TAU), 2)
    return Method(f"Reference copulas were matched to the data by Kendall's tau ({tau}).")


@section("explore.cells", "What the few levels show")
def cells(work: Workspace) -> Iterator[Block]:
    """Nothing, unless both columns have few levels."""
    if work.sample.has_few_levels:
        caption = (
            "With so few distinct values, this table is all that is known. Each number is how many "
            "times as often that pair of values occurs as it would under independence: blue is "
            "more often, and orange less."
        )
        yield work.remember("cells", lambda: Picture("cells", cell_plot(work.sample), caption))


@section("explore.estimate", "The estimate")
def estimate(work: Workspace) -> Iterator[Block]:
    """The fit as a surface, on the unit scale, and on the chosen margins; or else the ranks."""
    sample = work.sample
    try:
        fit = work.fit
    except InputError as error:
        yield Problem(str(error))
        caption = f"The ranks of the two columns. Their Kendall's tau is {number(sample.tau, 2)}."
        yield Row([Picture("ranks", rank_plot(sample), caption)])
        return
    captions = (
        "Height is how much more often a pair of ranks occurs than under independence, cut off at "
        f"{_shared_ceiling(work):g}. Drag to turn it.",
        "The same surface from above. " + _MARGIN_CAPTIONS["uniform"],
        _MARGIN_CAPTIONS[margins_in(work)],
    )
    yield work.remember_for_fit(
        ("estimate views", _look(work)),
        lambda: _three_views(work, fit, "estimate", ESTIMATE, captions),
    )
    yield Note(" ".join(overlay_notes(sample, points=work.options(ExploreOptions).points)))


@section("explore.reference", "Beside a textbook copula", method=_method)
def reference(work: Workspace) -> Iterator[Block]:
    """The same three views, on the same scales, of the chosen reference."""
    family = chosen_reference(work)
    yield work.remember(
        ("reference views", family, _look(work)),
        lambda: _three_views(work, family, "reference", REFERENCE, ("", "", "")),
    )
    is_fitted = work.options(ExploreOptions).fitted
    origin = "It is this family's best fit to the data." if is_fitted else _tau_note(work)
    yield Note(f"{family.label}, {parameter_text(family)}. {family.description} {origin}")


@section("explore.references", "All the references", method=_method)
def all_references(work: Workspace) -> Iterator[Block]:
    """The six references, or every family's fit, on shared axes and levels."""
    options, margins = work.options(ExploreOptions), margins_in(work)
    names = FAMILIES if options.fitted else REFERENCE_FAMILIES
    families = tuple(_member(work, name) for name in names)
    subject = "the estimate (blue lines)" if options.overlay else "the estimate"
    caption = (
        f"All panels share their axes and levels. Look for the one that {subject} resembles "
        "most, above all in the corners."
    )
    if not options.fitted and abs(reference_tau(work)) > MAX_TAU:
        caption += f" Their tau is held to ±{MAX_TAU}; that of the data is stronger."

    def draw() -> Picture:
        figure = comparison_plot(
            {family.label: family for family in families},
            margins,
            estimate=work.fit if options.overlay else None,
            subtitles={family.label: parameter_text(family) for family in families},
            names=work.sample.names,
        )
        return Picture("references", figure, caption)

    remember = work.remember_for_fit if options.overlay else work.remember
    yield remember(("reference grid", families, margins, options.overlay), draw)


def has_estimate(work: Workspace) -> bool:
    """If not, `estimate` says why."""
    try:
        return bool(work.fit)
    except InputError:
        return False


def chosen_reference(work: Workspace) -> Family:
    return _member(work, work.options(ExploreOptions).reference)


def parameter_text(family: Family) -> str:
    """A family's tau and parameters on one short line."""
    return ", ".join([f"tau {number(family.tau, 2)}", *parameter_list(family)])


def parameter_list(family: Family) -> list[str]:
    """Each of a family's parameters with its value."""
    return [f"{name} {value:.3g}".replace("-", "−") for name, value in family.parameters.items()]


def _tau_note(work: Workspace) -> str:
    tau = reference_tau(work)
    allowance = "" if tau == work.sample.tau else " once ties are allowed for"
    note = (
        "References are set to the strength of dependence in the data, measured by Kendall's tau "
        f"(from −1 to 1): {number(tau, 2)}{allowance}."
    )
    if abs(tau) > MAX_TAU:
        note += f" They are held to ±{MAX_TAU}, the strongest that can be drawn."
    return note


def _member(work: Workspace, name: str) -> Family:
    """One of a family: set to the sample's tau, or fitted."""
    options = work.options(ExploreOptions)
    if options.fitted:
        return best_fit(work.sample, [name])
    return work.remember(
        ("reference", name, options.df),
        lambda: reference_copula(name, reference_tau(work), options.df),
    )


def _shared_ceiling(work: Workspace) -> float:
    family = chosen_reference(work)
    return max(
        work.remember_for_fit("ceiling", lambda: surface_ceiling(work.fit)),
        work.remember(("ceiling", family), lambda: surface_ceiling(family)),
    )


def _look(work: Workspace) -> tuple[str, bool, float]:
    """All that the three views depend on, besides their copula."""
    return margins_in(work), work.options(ExploreOptions).points, _shared_ceiling(work)


def _three_views(
    work: Workspace, copula: Copula, name: str, color: str, captions: tuple[str, str, str]
) -> Row:
    sample, (margins, points, ceiling) = work.sample, _look(work)
    figures = {
        "surface": surface_plot(copula, ceiling=ceiling, names=sample.names, color=color),
        "unit": contour_plot(copula, "uniform", sample=sample, points=points, color=color),
        "contour": contour_plot(copula, margins, sample=sample, points=points, color=color),
    }
    views = zip(figures.items(), captions, strict=True)
    return Row([Picture(f"{name}-{view}", figure, caption) for (view, figure), caption in views])
