"""The two rows of pictures: the data with their estimate, and the reference."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from kdecop_app.content.blocks import Block, Note, Picture, Problem, Row, Strip
from kdecop_app.content.feature import section
from kdecop_app.content.frames import following_multiplier
from kdecop_app.features.captions import (
    data_phrase,
    family_phrase,
    method_phrase,
    parameter_help,
    parameter_text,
)
from kdecop_app.features.contours import margins_in, overlay_notes
from kdecop_app.features.explore import references
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Copula, InputError
from kdecop_engine.copulas.base import cell_masses
from kdecop_engine.copulas.placing import simulate_like
from kdecop_engine.density import FitSettings, fit_sample
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.plots import MARGINS, cell_plot, rank_plot
from kdecop_engine.plots.cells import cell_panel
from kdecop_engine.plots.contours import contour_panel
from kdecop_engine.plots.locating import VALUES
from kdecop_engine.plots.overlays import MAX_POINTS, shown_rows
from kdecop_engine.plots.panels import TILE, Panel, panel_grid
from kdecop_engine.plots.scatter import has_few_pairs, scatter_panel
from kdecop_engine.plots.surfaces import linear_limit, surface_drawing
from kdecop_engine.plots.theme import ESTIMATE, REFERENCE
from kdecop_engine.sample.resampling import take_rows
from kdecop_engine.text.wording import number

_UNIT_KEY = "colour means more rows than independence would give, and grey means fewer"
_CELL_KEY = (
    "Each number compares a pair of values with independence: 2 means twice as many rows. "
    "Grey means fewer rows."
)
_DENSITY_HELP = (
    "The copula density is 1 everywhere if the columns are independent. A density of 2 means twice "
    "as many rows there. The kernel estimate finds it by smoothing the ranks."
)
_SPAN = "Surfaces cover the ranks from 0.01 to 0.99."
_MARGIN_KEYS = {
    "normal": "circles mean independence. A pointed corner means that extremes come together",
    "exponential": "a ridge along the diagonal means that high extremes come together",
    "flipped": "a ridge along the diagonal means that low extremes come together",
}


@section("explore.cells", "The table of the few levels, enlarged")
def cells(work: Workspace) -> Iterator[Block]:
    """Nothing, unless both columns have few levels."""
    if work.sample.has_few_levels:
        caption = f"With so few distinct values, this table is all that is known. {_CELL_KEY}"
        yield work.remember("cells", lambda: Picture("cells", cell_plot(work.sample), caption))


@section("explore.estimate", "The estimate", kernel=True)
def estimate(work: Workspace) -> Iterator[Block]:
    """The rows and three views of their fit; or else the ranks."""
    sample = work.sample
    try:
        _ = work.fit
    except InputError as error:
        yield Problem(str(error))
        caption = f"The ranks of the two columns. Their Kendall's tau is {number(sample.tau, 2)}."
        yield Row([Picture("ranks", rank_plot(sample), caption)])
        return
    points = work.options(ExploreOptions).points
    title = "Ranks, as shared" if work.ranks_only else "Observed rows"
    rows = work.remember(
        ("rows", title), lambda: _rows(work, title, f"Values of {data_phrase(work)}.")
    )
    views = following_multiplier(work, ("estimate views", _scale(work), points), _estimate_views)
    _, key = _estimate_subject(work)
    remark = f"{sample.n:,} rows, and their estimated copula density"
    yield Strip(
        "The data", remark, [rows, *views], key, has_labels=any(sample.labels), help=_DENSITY_HELP
    )


@section("explore.reference", "Beside a textbook copula", method=references.reference_method)
def reference(work: Workspace) -> Iterator[Block]:
    """The same four pictures, on the same scales, of the chosen reference."""
    family, standing = references.chosen_reference(work), references.reference_standing(work)
    origin = f", {references.origin(work)}" if family.space else ""
    described = f"{family_phrase(family)}{origin}" + (f" ({standing})" if standing else "")
    subject = f"{described}, for {data_phrase(work)}."

    def draw() -> list[Picture]:
        footer = f"Rows simulated with the data's margins from the {subject}"
        rows = _rows(work, "Simulated rows", footer, family)
        return [rows, *_views(work, "reference", family, REFERENCE, subject, subject)]

    pictures = work.remember(("reference views", family, subject, _scale(work)), draw)
    simulated = "rows simulated from it with the data's margins"
    footer = f"The {described}, and {simulated}. {_keys(work)} {_SPAN}"
    remark = (
        f"{standing} · {parameter_text(family)}" if standing else parameter_text(family) + origin
    )
    yield Strip(
        f"{family.label} copula",
        remark,
        pictures,
        footer,
        is_reference=True,
        has_labels=any(work.sample.labels),
        help=f"{family.description} {parameter_help(family)}",
    )
    notes = overlay_notes(work.sample, points=work.options(ExploreOptions).points)
    yield Note(
        "A copula describes how the ranks of two columns go together. "
        f"{_keys(work)} {' '.join(notes)}".strip()
    )


def has_estimate(work: Workspace) -> bool:
    """If not, `estimate` says why."""
    try:
        return bool(work.fit)
    except InputError:
        return False


def _estimate_subject(work: Workspace) -> tuple[str, str]:
    """What the estimate is, alone and with a key to what is drawn over its contours."""
    subject = (
        f"Kernel estimate of the copula density of {data_phrase(work)}, by {method_phrase(work)}."
    )
    points = work.options(ExploreOptions).points
    notes = " ".join(overlay_notes(work.sample, points=points))
    return subject, f"{subject} {'Dots are the observations. ' * points}{notes}".strip()


def _estimate_views(work: Workspace) -> list[Picture]:
    return _views(work, "estimate", work.fit, ESTIMATE, *_estimate_subject(work))


def flat_scales(work: Workspace) -> dict[str, str]:
    """The scale of each flat view of the data, by its picture's name."""
    return {"estimate-rows": VALUES, "estimate-unit": "uniform", "estimate-contour": _scale(work)}


def pools_rows(work: Workspace) -> bool:
    """Whether the first picture has a cell or a circle for many rows, and no dot for each."""
    return work.remember("pools", lambda: work.sample.has_few_levels or has_few_pairs(_shown(work)))


def _scale(work: Workspace) -> str:
    """That of the last picture. The one before it has the uniform margins."""
    return "normal" if margins_in(work) == "uniform" else margins_in(work)


def _linear_limit(work: Workspace) -> float:
    """The same for every method, multiplier and reference, so that none moves the other row."""
    return work.remember("linear to", lambda: linear_limit(fit_sample(work.sample, FitSettings())))


def _surface_key(work: Workspace) -> str:
    return f"On surfaces, heights above {_linear_limit(work):g} are compressed."


def _scale_key(margins: str) -> str:
    return f"On {MARGINS[margins].title.lower()}, {_MARGIN_KEYS.get(margins, _UNIT_KEY)}."


def _rows_key(work: Workspace) -> str:
    if work.sample.has_few_levels:
        return f"{_CELL_KEY} "
    key = "A circle's area is its number of rows. " * has_few_pairs(_shown(work))
    if work.sample.n > MAX_POINTS:
        key += f"A random {MAX_POINTS:,} rows are drawn. "
    return key


def _keys(work: Workspace) -> str:
    return (
        f"{_rows_key(work)}{_surface_key(work)} {_scale_key('uniform')} {_scale_key(_scale(work))}"
    )


def _shown(work: Workspace) -> Floats:
    return work.remember("shown rows", lambda: work.sample.values[shown_rows(work.sample.n)])


def _simulated(work: Workspace, copula: Copula) -> Floats:
    """The values that are shown, paired up as draws from `copula` are."""
    shown = take_rows(work.sample, shown_rows(work.sample.n))
    return simulate_like(shown, copula, np.random.default_rng(work.analysis.seed)).values


def _simulated_counts(work: Workspace, copula: Copula) -> Ints:
    sample, rng = work.sample, np.random.default_rng(work.analysis.seed)
    masses = cell_masses(copula, *(ordering.edges / sample.n for ordering in sample.orderings))
    return rng.multinomial(sample.n, masses.ravel() / masses.sum()).reshape(masses.shape)


def _rows(work: Workspace, title: str, footer: str, source: Copula | None = None) -> Picture:
    """The data, or rows simulated from `source`: as dots, or as a table if the levels are few."""
    sample = work.sample
    if sample.has_few_levels:
        counts = _simulated_counts(work, source) if source else None
        panel = cell_panel(title, sample, counts, REFERENCE if source else ESTIMATE)
    elif source:
        panel = scatter_panel(title, _simulated(work, source), sample, REFERENCE)
    else:
        panel = scatter_panel(title, _shown(work), sample, ESTIMATE)
    name = "reference-rows" if source else "estimate-rows"
    return Picture(
        name, panel_grid([panel], spacing=TILE), footer=f"{footer} {_rows_key(work)}".strip()
    )


def _views(
    work: Workspace, row: str, copula: Copula, color: str, subject: str, overlaid: str
) -> list[Picture]:
    """The surface and both contour plots. `overlaid` is `subject` with a key to the overlays."""
    sample, limit = work.sample, _linear_limit(work)
    surface = surface_drawing(copula, sample.names, limit, color=color, marks=sample.marks)
    surface = surface.with_layout(meta={"linked": True, "widths": TILE.side})
    panel: Callable[..., Panel] = partial(
        contour_panel, copula, names=sample.names, marks=sample.marks, color=color
    )
    if row == "estimate":
        panel = partial(panel, sample=sample, points=work.options(ExploreOptions).points)
    footer = f"{subject} {_surface_key(work)} {_SPAN}"
    pictures = [Picture(f"{row}-surface", surface, footer=footer)]
    for view, margins in (("unit", "uniform"), ("contour", _scale(work))):
        figure = panel_grid([panel(margins, title=MARGINS[margins].title)], spacing=TILE)
        pictures.append(
            Picture(f"{row}-{view}", figure, footer=f"{overlaid} {_scale_key(margins)}")
        )
    return pictures
