"""The pictures of an estimate and of its reference copulas, for Explore and the report."""

from dataclasses import dataclass
from typing import NamedTuple

import plotly.graph_objects as go

from kdecop_app.state.workspace import Workspace
from kdecop_app.workflows.wording import number
from kdecop_engine import Copula, Sample
from kdecop_engine.families import FAMILIES, MAX_TAU, REFERENCE_FAMILIES, Family, reference_copula
from kdecop_engine.inference.ranking import best_fit, matched_tau
from kdecop_engine.plots import comparison_plot, contour_plot, rank_plot, surface_plot
from kdecop_engine.plots.overlays import MAX_POINTS, shaded_ties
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


class Picture(NamedTuple):
    """A figure with a plain sentence on how to read it."""

    name: str
    figure: go.Figure
    caption: str


@dataclass(frozen=True)
class Look:
    """The options of the pictures. None of them changes a fit."""

    margins: str = "normal"
    points: bool = False
    reference: str = "gaussian"
    df: float = 3.0
    overlay: bool = False
    fitted: bool = False
    """Whether references are fitted by likelihood, and not matched to the sample's tau."""


def references(work: Workspace, look: Look) -> dict[str, Family]:
    """A member of each family: set to the sample's tau, or fitted if `look` says so."""
    if look.fitted:
        return {name: best_fit(work.sample, [name]) for name in FAMILIES}
    tau = reference_tau(work)
    return work.remember(
        ("references", look.df),
        lambda: {name: reference_copula(name, tau, look.df) for name in FAMILIES},
    )


def reference_caption(work: Workspace, look: Look) -> str:
    """What the chosen reference is like, and how it was matched to the sample."""
    family = references(work, look)[look.reference]
    origin = "It is this family's best fit to the data." if look.fitted else _tau_note(work)
    return f"{family.label}, {parameter_text(family)}. {family.description} {origin}"


def rank_view(work: Workspace) -> Picture:
    """The ranks alone, for columns that have no density."""
    tau = number(work.sample.tau, 2)
    caption = f"The ranks of the two columns. Their Kendall's tau is {tau}."
    return Picture("ranks", rank_plot(work.sample), caption)


def estimate_views(work: Workspace, look: Look) -> list[Picture]:
    """The fit as a surface, on the unit scale, and on the chosen margins."""
    ceiling = _shared_ceiling(work, look)
    figures = work.remember_for_fit(
        ("estimate views", look.margins, look.points, ceiling),
        lambda: _three_views(work.fit, work.sample, look, ceiling, is_estimate=True),
    )
    captions = (
        "Height is how much more often a pair of ranks occurs than under independence, cut off at "
        f"{ceiling:g}. Drag to turn it.",
        "The same surface from above. " + _MARGIN_CAPTIONS["uniform"],
        _MARGIN_CAPTIONS[look.margins],
    )
    return _pictures("estimate", figures, captions)


def reference_views(work: Workspace, look: Look) -> list[Picture]:
    """The same three views, on the same scales, of the chosen reference."""
    family, ceiling = references(work, look)[look.reference], _shared_ceiling(work, look)
    figures = work.remember(
        ("reference views", family, look.margins, look.points, ceiling),
        lambda: _three_views(family, work.sample, look, ceiling, is_estimate=False),
    )
    return _pictures("reference", figures, ("", "", ""))


def reference_grid(work: Workspace, look: Look) -> Picture:
    """The six references, or every family's fit, on shared axes and levels."""
    members = references(work, look)
    families = tuple(members[name] for name in (FAMILIES if look.fitted else REFERENCE_FAMILIES))

    def draw() -> go.Figure:
        return comparison_plot(
            {family.label: family for family in families},
            look.margins,
            estimate=work.fit if look.overlay else None,
            subtitles={family.label: parameter_text(family) for family in families},
            names=work.sample.names,
        )

    remember = work.remember_for_fit if look.overlay else work.remember
    figure = remember(("reference grid", families, look.margins, look.overlay), draw)
    estimate = "the estimate (blue lines)" if look.overlay else "the estimate"
    caption = (
        f"All panels share their axes and levels. Look for the one that {estimate} resembles "
        "most, above all in the corners."
    )
    if not look.fitted and abs(reference_tau(work)) > MAX_TAU:
        caption += f" Their tau is held to ±{MAX_TAU}; that of the data is stronger."
    return Picture("references", figure, caption)


def overlay_notes(sample: Sample, look: Look) -> list[str]:
    """Sentences on the points and bands in the contour plots, where they need any."""
    notes = []
    if look.points and sample.n > MAX_POINTS:
        notes.append(f"The points are a random {MAX_POINTS:,} of the {sample.n:,} rows fitted.")
    if any(shaded_ties(sample)):
        notes.append("Grey bands mark tied values: the shape inside a band is not known.")
    return notes


def parameter_text(family: Family) -> str:
    """A family's tau and parameters on one short line."""
    return ", ".join([f"tau {number(family.tau, 2)}", *parameter_list(family)])


def parameter_list(family: Family) -> list[str]:
    """Each of a family's parameters with its value."""
    return [f"{name} {value:.3g}".replace("-", "−") for name, value in family.parameters.items()]


def reference_tau(work: Workspace) -> float:
    """The tau that references are matched to."""
    return work.remember("reference tau", lambda: matched_tau(work.sample))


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


def _shared_ceiling(work: Workspace, look: Look) -> float:
    family = references(work, look)[look.reference]
    return max(
        work.remember_for_fit("ceiling", lambda: surface_ceiling(work.fit)),
        work.remember(("ceiling", family), lambda: surface_ceiling(family)),
    )


def _three_views(
    copula: Copula, sample: Sample, look: Look, ceiling: float, *, is_estimate: bool
) -> list[go.Figure]:
    color = ESTIMATE if is_estimate else REFERENCE
    contours = (
        contour_plot(copula, margins, sample=sample, points=look.points, color=color)
        for margins in ("uniform", look.margins)
    )
    surface = surface_plot(copula, ceiling=ceiling, names=sample.names, color=color)
    return [surface, *contours]


def _pictures(prefix: str, figures: list[go.Figure], captions: tuple[str, ...]) -> list[Picture]:
    names = (f"{prefix}-{view}" for view in ("surface", "unit", "contour"))
    return [Picture(*parts) for parts in zip(names, figures, captions, strict=True)]
