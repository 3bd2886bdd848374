"""The textbook families, alone and side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from scipy.special import ndtri

from kdecop_app.features.learn.figures.parts import NAMES, box, gallery, row, scale_axes
from kdecop_app.state.cache import public
from kdecop_engine.copulas.families import Family
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.contours import contour_panel, outline_trace
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.overlays import point_trace
from kdecop_engine.plots.panels import Panel, panel_grid
from kdecop_engine.plots.surfaces import surface_drawing
from kdecop_engine.plots.text import plot_text
from kdecop_engine.plots.theme import BLUE, GREY, INK, ORANGE


def three_views(
    family: Family, other: Family | None, tail: float, linear_to: float
) -> list[Drawing]:
    """The surface, then contours on two scales, with `other` on top and the `tail` boxed."""
    figures = [surface_drawing(family, NAMES, linear_to, "1. Surface")]
    for title, margins, corner in (
        ("2. Uniform margins", "uniform", box(0, tail, INK)),
        ("3. Normal margins", "normal", box(-9, ndtri(tail), INK)),
    ):
        extra = [corner, *([outline_trace(other, margins, ORANGE)] if other else [])]
        panel = contour_panel(family, margins, title=title, names=NAMES, extra=extra)
        figures.append(panel_grid([panel]))
    return figures


def families_plot(families: Sequence[Family], subtitles: Mapping[str, str]) -> Drawing:
    """Each family's contours on normal margins, without the labels, which would hide the shapes."""
    return gallery([replace(_contours(f), subtitle=plot_text(subtitles[f.name])) for f in families])


@public
def _contours(family: Family) -> Panel:
    return contour_panel(family, title=family.label, labelled=False)


def question_plot(points: Floats) -> Drawing:
    """Draws from a copula on two scales, and nothing else about it."""
    marker = {"marker": {"color": BLUE, "size": 6 if len(points) <= 200 else 4, "opacity": 0.7}}
    normal = Panel("Normal margins", [point_trace(ndtri(points)) | marker], *scale_axes("normal"))
    uniform = Panel("Uniform margins", [point_trace(points) | marker], *scale_axes("uniform"))
    return row([_widened(normal, points), uniform])


def answer_plot(
    points: Floats, candidates: Sequence[Family], answer: Family, subtitles: Mapping[str, str]
) -> Drawing:
    """The draws over each candidate's contours, with the answer in colour."""
    panels = []
    for family in candidates:
        lines = outline_trace(family, color=ORANGE if family == answer else GREY)
        title = f"{family.title}: the answer" if family == answer else family.title
        traces = [point_trace(ndtri(points), BLUE), lines]
        subtitle = plot_text(subtitles[family.name])
        panels.append(Panel(title, traces, *scale_axes("normal"), subtitle=subtitle))
    return gallery([_widened(panel, points) for panel in panels])


def _widened(panel: Panel, points: Floats) -> Panel:
    """A panel on normal margins with the most extreme draw in view, since it is often the clue."""
    reach = max(3.3, 0.15 + float(abs(ndtri(points)).max()))
    span = {"range": [-reach, reach], "minallowed": -reach, "maxallowed": reach}
    return replace(panel, xaxis=panel.xaxis | span, yaxis=panel.yaxis | span)
