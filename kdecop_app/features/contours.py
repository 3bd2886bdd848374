"""What the contour plots of several pages have in common."""

from collections.abc import Iterator
from dataclasses import dataclass

from kdecop_app.features.captions import order_sentences
from kdecop_app.state.options import Options, Reset, option
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Sample
from kdecop_engine.plots import MARGINS
from kdecop_engine.plots.overlays import MAX_POINTS, shaded_ties


@dataclass(frozen=True)
class ContourOptions(Options):
    prefix = "contours"

    margins: str = option("normal", choices=MARGINS, reset=Reset.NEVER, reveals="nothing")


def margins_in(work: Workspace) -> str:
    """The scale that is chosen in the sidebar."""
    return work.options(ContourOptions).margins


def overlay_notes(sample: Sample, *, points: bool = False) -> Iterator[str]:
    """Sentences on the points, bands and labels of the contour plots, where they need any."""
    if points and sample.n > MAX_POINTS:
        yield f"The points are a random {MAX_POINTS:,} of the {sample.n:,} rows fitted."
    if any(shaded_ties(sample)):
        yield "Yellow marks blocks of tied values."
    yield from order_sentences(sample)
