"""Every family in rank order. A click on one makes it the reference."""

from collections.abc import Iterator
from dataclasses import replace

from kdecop_app.content.blocks import Block, Move, Picture
from kdecop_app.content.feature import section
from kdecop_app.content.frames import following_multiplier
from kdecop_app.features.captions import parameter_help, parameter_list
from kdecop_app.features.contours import margins_in
from kdecop_app.features.explore import references
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.explore.references import Reference
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.families import Family
from kdecop_engine.plots import MARGINS
from kdecop_engine.plots.contours import contour_panel, outline_trace, with_outline_key
from kdecop_engine.plots.panels import BARE, Panel, panel_grid
from kdecop_engine.plots.theme import REFERENCE
from kdecop_engine.selection.verdict import NEAR_TIE
from kdecop_engine.text.wording import number

_NO_AXIS = {"title": {"text": ""}, "showticklabels": False, "ticks": "", "fixedrange": True}
_CHOSEN = {"linecolor": REFERENCE, "linewidth": 2.5}


@section(
    "explore.references",
    "Textbook copulas, nearest first",
    method=references.reference_method,
    kernel=lambda work: work.options(ExploreOptions).overlay,
)
def gallery(work: Workspace) -> Iterator[Block]:
    overlay, margins = work.options(ExploreOptions).overlay, margins_in(work)
    listed, chosen = references.candidates(work), references.chosen_reference(work)
    (x, y), origin = work.sample.names, references.origin(work)
    caption = f"{chosen.label}. {chosen.description}"
    if not work.options(ExploreOptions).fitted:
        caption += " These copulas are not the best fits, but they keep the order of the best fits."
    elif any(found.aic_gap is not None for found in listed):
        caption += " “AIC +” says how far each copula is behind the best fit."
        caption += f" Up to {NEAR_TIE:g} is about as good, and then the simplest comes first."
    footer = (
        f"Copulas for {x} (across) and {y} (upward) on {MARGINS[margins].title.lower()}, {origin}, "
        "with the nearest first. The frame marks the reference."
    )

    def draw(work: Workspace) -> list[Picture]:
        outline = [outline_trace(work.fit, margins)] if overlay else []
        panels = [_panel(work, found, found.copula == chosen) for found in listed]
        panels = [replace(panel, traces=[*panel.traces, *outline]) for panel in panels]
        figure = panel_grid(with_outline_key(panels) if overlay else panels, 5, BARE)
        picks = [
            {
                "label": f"Compare with {found.copula.label}",
                "help": f"{found.copula.description} {parameter_help(found.copula)}",
                "chosen": found.copula == chosen,
            }
            for found in listed
        ]
        figure = figure.with_layout(meta={"picks": picks})
        return [Picture("references", figure, caption, [_choose(f.copula) for f in listed], footer)]

    key = "gallery", listed, chosen, margins, overlay, origin
    if overlay:
        yield from following_multiplier(work, key, draw)
    else:
        yield from work.remember(key, lambda: draw(work))


def _panel(work: Workspace, found: Reference, is_chosen: bool) -> Panel:
    copula, margins = found.copula, margins_in(work)
    contours = work.remember(
        ("gallery panel", copula, margins),
        lambda: contour_panel(copula, margins, color=REFERENCE, labelled=False),
    )
    frame = _NO_AXIS | (_CHOSEN if is_chosen else {})
    lines = [", ".join(parameter_list(copula)).replace(" =", "") or " "]
    if found.standing:
        gap = found.aic_gap
        behind = " " if gap is None else f"AIC +{number(gap, int(gap < 9.95))}"
        lines = [found.standing, behind, *lines]
    return Panel(
        f"{copula.title}, {copula.rotation}°" if copula.rotation else copula.title,
        contours.traces,
        contours.xaxis | frame,
        contours.yaxis | frame,
        subtitle="<br>".join(lines),
    )


def _choose(family: Family) -> Move:
    def change(analysis: Analysis) -> Analysis:
        options = analysis.of(ExploreOptions)
        return analysis.with_options(
            replace(options, reference=family.name, rotation=family.rotation)
        )

    return Move(change)
