"""The report: one HTML file that needs no network, drawn by the same code as the dashboard."""

from collections.abc import Container
from datetime import date
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs

from kdecop_app.paths import ASSETS
from kdecop_app.workflows import findings, summary, tails, views
from kdecop_app.workflows.result import Result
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


def render_report(result: Result, title: str = "", notes: str = "") -> str:
    """The page, with the author's `title` and `notes` shown as typed."""
    look, counted, (x, y) = _look(result), _corner_count(result), result.columns
    return _TEMPLATES.get_template("report.html").render(
        title=title.strip() or f"How {x} and {y} depend on each other",
        notes=notes.strip(),
        x=x,
        y=y,
        warnings=[*result.prepared.warnings, *result.fit.warnings],
        reading=findings.reading(result),
        data=summary.data_sentences(result),
        steps=summary.preparation_steps(result),
        estimate=views.estimate_views(result, look),
        overlay_notes=views.overlay_notes(result.sample, look),
        reference=views.reference_views(result, look),
        reference_caption=views.reference_caption(result, look),
        all_references=views.reference_grid(result, look),
        ranking=findings.ranking_table(result),
        ranking_caption=findings.ranking_caption(result),
        tail_headline=tails.tail_headline(result, counted),
        tail_verdict=tails.tail_verdict(result, counted),
        tail_note=tails.headline_note(result, counted),
        tail_curves=tails.tail_picture(result),
        tests=findings.tests_table(result),
        tests_caption=findings.tests_caption(result),
        measures=summary.measure_facts(result),
        settings=[*summary.fit_facts(result), *summary.setting_facts(result)],
        version=__version__,
        today=date.today().isoformat(),
        plotly=get_plotlyjs(),
    )


def _look(result: Result) -> views.Look:
    """The options as set on Explore."""
    default = views.Look()
    return views.Look(
        margins=_option(result, "margins", default.margins, MARGINS),
        points=_option(result, "explore.points", default.points),
        reference=_option(result, "explore.reference", default.reference, FAMILIES),
        df=_option(result, "explore.df", default.df),
        overlay=_option(result, "explore.overlay", default.overlay),
        fitted=_option(result, "explore.fitted", default.fitted),
    )


def _corner_count(result: Result) -> CornerCount:
    """The corner and the size of tail as set on Tails."""
    corner = _option(result, "tails.corner", "auto", tails.corner_labels(result))
    level = _option(result, "tails.level", "auto", tails.level_labels(result))
    return tails.counted(result, corner, level)


def _option(result: Result, key: str, default: Any, choices: Container[Any] | None = None) -> Any:
    """Like a page, the report takes the default in place of an unusable option."""
    value = result.analysis.view.get(key)
    usable = isinstance(value, type(default)) if choices is None else value in choices
    return value if usable else default
