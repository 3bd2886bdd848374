"""The report: one HTML file that needs no network, drawn by the same code as the dashboard."""

from collections.abc import Container
from datetime import date
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs

from kdecop_app.paths import ASSETS
from kdecop_app.state.workspace import Workspace
from kdecop_app.workflows import findings, summary, tails, views
from kdecop_engine import __version__
from kdecop_engine.families import FAMILIES
from kdecop_engine.inference.tails import CornerCount
from kdecop_engine.plots import MARGINS

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(ASSETS / "web"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render_report(work: Workspace, title: str = "", notes: str = "") -> str:
    """The page, with the author's `title` and `notes` shown as typed."""
    look, counted, (x, y) = _look(work), _corner_count(work), work.columns
    return _TEMPLATES.get_template("report.html").render(
        title=title.strip() or f"How {x} and {y} depend on each other",
        notes=notes.strip(),
        x=x,
        y=y,
        warnings=[*work.prepared.warnings, *work.fit.warnings],
        reading=findings.reading(work),
        data=summary.data_sentences(work),
        steps=summary.preparation_steps(work),
        estimate=views.estimate_views(work, look),
        overlay_notes=views.overlay_notes(work.sample, look),
        reference=views.reference_views(work, look),
        reference_caption=views.reference_caption(work, look),
        all_references=views.reference_grid(work, look),
        ranking=findings.ranking_table(work),
        ranking_caption=findings.ranking_caption(work),
        tail_headline=tails.tail_headline(work, counted),
        tail_verdict=tails.tail_verdict(work, counted),
        tail_note=tails.headline_note(work, counted),
        tail_curves=tails.tail_picture(work),
        tests=findings.tests_table(work),
        tests_caption=findings.tests_caption(work),
        measures=summary.measure_facts(work),
        settings=[*summary.fit_facts(work), *summary.setting_facts(work)],
        version=__version__,
        today=date.today().isoformat(),
        plotly=get_plotlyjs(),
    )


def _look(work: Workspace) -> views.Look:
    """The options as set on Explore."""
    default = views.Look()
    return views.Look(
        margins=_option(work, "margins", default.margins, MARGINS),
        points=_option(work, "explore.points", default.points),
        reference=_option(work, "explore.reference", default.reference, FAMILIES),
        df=_option(work, "explore.df", default.df),
        overlay=_option(work, "explore.overlay", default.overlay),
        fitted=_option(work, "explore.fitted", default.fitted),
    )


def _corner_count(work: Workspace) -> CornerCount:
    """The corner and the size of tail as set on Tails."""
    corner = _option(work, "tails.corner", "auto", tails.corner_labels(work))
    level = _option(work, "tails.level", "auto", tails.level_labels(work))
    return tails.counted(work, corner, level)


def _option(work: Workspace, key: str, default: Any, choices: Container[Any] | None = None) -> Any:
    """Like a page, the report takes the default in place of an unusable option."""
    value = work.analysis.view.get(key)
    usable = isinstance(value, type(default)) if choices is None else value in choices
    return value if usable else default
