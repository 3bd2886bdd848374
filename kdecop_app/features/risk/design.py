"""Design events: the pairs of values that have a chosen return period."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product

import pandas as pd

from kdecop_app.content.blocks import (
    Block,
    Caution,
    Download,
    Headline,
    Note,
    Picture,
    Problem,
    TextTable,
)
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.clustering import (
    event_buttons,
    events_sentence,
    for_design,
    have_long_runs,
)
from kdecop_app.features.risk.forecasts import no_return_periods
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.periods import chance_of, period_text, period_unit, periods
from kdecop_app.features.risk.phrases import BEYOND, interval_text
from kdecop_app.features.risk.rate import rate_remark, rows_a_period, rows_a_year
from kdecop_app.features.risk.thresholds import column_title, design_corner, level_text
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv
from kdecop_engine import InputError, Joint
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.copulas.mixture import Corner
from kdecop_engine.plots.risk import design_plot
from kdecop_engine.risk.design import DesignBand, DesignCurve
from kdecop_engine.risk.thresholds import Threshold

KINDS = {"and": "AND", "or": "OR", "kendall": "Kendall"}
MEANINGS = {
    "and": "The return period counts the times when both values are passed together.",
    "or": "The return period counts the times when at least one value is passed.",
    "kendall": "The return period counts the times when the curve is passed at any point.",
}
_ALONE = "Each alone"

Pair = tuple[float, float]
_NO_LIMITS = [(-math.inf, math.inf)] * 2


def is_possible(work: Workspace) -> bool:
    """A return period in years counts events, so the rows must be separate ones."""
    return not work.is_ahead and not have_long_runs(work, CORNERS[design_corner(work)])


_section = partial(about.risk_section, method=lambda work: about.method(for_design(work)))


@_section("risk.design", "Design events")
def answer(work: Workspace) -> Iterator[Block]:
    if work.is_ahead:
        yield from no_return_periods(work)
        return
    work = for_design(work)
    if not is_possible(work):
        yield Problem(
            "A return period needs separate events, and too few were found. On the Data page, "
            "choose peaks under “Rows to analyse” and lower their thresholds."
        )
        yield event_buttons(work, CORNERS[design_corner(work)])
        return
    try:
        yield from _answer(work, periods(work)[-1], work.options(RiskOptions).kind)
        if sentence := events_sentence(work):
            yield Note(sentence)
        yield Download(
            "Download all curves", "design-curves.csv", lambda: to_csv(coordinates(work))
        )
    finally:  # a margin that could not be fitted is often the reason for a refusal
        yield from about.model_cautions(work)


def _answer(work: Workspace, period: float, kind: str) -> Iterator[Block]:
    curve, once = curve_of(work, period, kind), f"Once in {period_text(work, period)}"
    x, y = (
        f"{column_title(work, column)} is {'above' if high else 'below'} "
        f"{level_text(work, column, value)} {_brackets(work, column, ends, not column)}".strip()
        for column, (value, ends, high) in enumerate(
            zip(curve.event, _limits(work, period), curve.high, strict=True)
        )
    )
    sentences = {
        "and": f"{once}, {x} and {y}{about.together(work)}.",
        "or": f"{once}, {x} or {y}.",
        "kendall": f"{once}, an event passes the Kendall curve. At its design point, {x} and {y}.",
    }
    yield Headline(
        sentences[kind],
        " This is the curve's most likely point." * curve.most_likely,
        BEYOND * curve.event_is_extrapolated,
    )
    table = pd.DataFrame([row for p in periods(work) for row in _rows(work, p)])
    table.columns = ["Once in", "Event", *_headings(work)]
    alone = "The value that a column passes this often, whatever the other column does."
    kinds = f"{KINDS[kind]}: {MEANINGS[kind]} {_ALONE}: {alone}"
    yield TextTable(table, {"Once in": "The return period: the average wait.", "Event": kinds})
    if mild := [p for p in periods(work) if _is_between_events(work, curve_of(work, p, kind))]:
        yield Caution(
            f"The values for {period_text(work, mild[-1])} are too mild. Such values also occur "
            "outside the selected events. Choose a longer period."
        )
    model.main_model(work).sample.sampling.check_testable()
    if any("*" in cell for cell in table.to_numpy().flat):
        yield Note("A star marks a value beyond the record.")
    yield from rate_remark(work)


@_section("risk.design_curves", "The design curves")
def curves(work: Workspace) -> Iterator[Block]:
    is_likeliest = work.options(RiskOptions).most_likely
    point = "the most likely pair" if is_likeliest else "the pair of equally rare values"
    caption = f"All points on a curve have the same return period. The large dot marks {point}"
    yield from _picture(work, "design", f"{caption}, with 95% intervals.")


@_section("risk.design_interval", "How sure is the curve?")
def interval(work: Workspace) -> Iterator[Block]:
    caption = "The thin lines give the 95% interval of each point on the curve."
    yield from _picture(work, "design-limits", caption, limits=True)


def _picture(work: Workspace, name: str, caption: str, limits: bool = False) -> Iterator[Picture]:
    if not _has_answer(work := for_design(work)):
        return
    kind, shown = work.options(RiskOptions).kind, periods(work)[-1:] if limits else periods(work)
    found = {period_text(work, p): (curve_of(work, p, kind), _band(work, p, kind)) for p in shown}
    figure = design_plot(model.main_model(work).sample, f"{KINDS[kind]} curves", found, limits)
    footer = f"{MEANINGS[kind]} {caption} {about.model_footer(work)}"
    yield Picture(name, figure, caption, footer=footer)


def coordinates(work: Workspace) -> pd.DataFrame:
    """Every point of every kind of curve, with its limits, and then its design event."""
    tables, names = [], work.sample.names
    for period, kind in product(periods(work), KINDS):
        with suppress(InputError):  # a kind that the page would refuse
            curve, band = curve_of(work, period, kind), _band(work, period, kind)
            table = curve.points[["x", "y", "extrapolated"]].join(band.points)
            event = *curve.event, curve.event_is_extrapolated, *band.event_inner, *band.event_outer
            table.loc[len(table)] = event
            is_event = table.index == table.index[-1]
            is_shown = is_event & (kind == work.options(RiskOptions).kind)
            labels = {"kind": kind, f"period_in_{period_unit(work)}s": period}
            table = table.assign(**labels, is_design_event=is_event, is_on_the_page=is_shown)
            tables.append(table[[*labels, *table.columns.drop(list(labels))]])
    ends = {"": "", "_inner": " (milder 95% limit)", "_outer": " (more extreme 95% limit)"}
    titles = {a + end: n + ends[end] for a, n in zip("xy", names, strict=True) for end in ends}
    return pd.concat(tables, ignore_index=True).rename(columns=titles)


def _is_between_events(work: Workspace, curve: DesignCurve) -> bool:
    x, y = (Threshold(">" if h else "<", v) for v, h in zip(curve.event, curve.high, strict=True))
    return model.main_model(work).undercounts(x.bounds, y.bounds)


def _has_answer(work: Workspace) -> bool:
    """If not, `answer` says why."""
    try:
        kind = work.options(RiskOptions).kind
        return is_possible(work) and all(curve_of(work, period, kind) for period in periods(work))
    except InputError:
        return False


def curve_of(work: Workspace, period: float, kind: str) -> DesignCurve:
    """With the point that page, figure, band, file and code all use."""
    asked = chance_of(work, period), kind, CORNERS[design_corner(work)]
    joint, most_likely = model.main_model(work), work.options(RiskOptions).most_likely
    return model.remember(
        work,
        ("curve", asked, most_likely),
        lambda: joint.design_curve(*asked, most_likely=most_likely),
    )


def _band(work: Workspace, period: float, kind: str) -> DesignBand:
    curve, joint = curve_of(work, period, kind), model.main_model(work)
    progress = work.progress("Working out the bands…")
    return model.remember(
        work,
        ("band", curve.chance, kind, curve.high, curve.event),
        lambda: joint.design_band(curve, rng=work.analysis.seed, progress=progress),
    )


def _limits(work: Workspace, period: float) -> Sequence[Pair]:
    """For each value of the chosen design event."""
    if _lacks_intervals(work):
        return _NO_LIMITS
    band = _band(work, period, work.options(RiskOptions).kind)
    return list(zip(band.event_inner, band.event_outer, strict=True))


def _lacks_intervals(work: Workspace) -> bool:
    return model.main_model(work).sample.sampling.is_too_persistent


def _brackets(work: Workspace, column: int, ends: Pair, named: bool = False) -> str:
    write = partial(level_text, work, column)
    return "" if ends in _NO_LIMITS else interval_text(ends, write, named=named)


def _headings(work: Workspace) -> list[str]:
    x, y = column_title(work, 0), column_title(work, 1)
    return [x, y] if len({x, y, "Once in", "Event"}) == 4 else [f"x: {x}", f"y: {y}"]


def _rows(work: Workspace, period: float) -> Iterator[list[str]]:
    """The chosen kind of event, and under it the level that each column alone passes as often."""
    joint, kind = model.main_model(work), work.options(RiskOptions).kind
    curve = curve_of(work, period, kind)
    rows = {
        KINDS[kind]: (joint, curve.event, _limits(work, period)),
        _ALONE: (joint.complete, *_alone(work, period, curve.high)),
    }
    for name, (own, values, limits) in rows.items():
        cells = [
            f"{level_text(work, c, values[c])}{'*' * bool(margin.is_beyond(values[c]))} "
            + _brackets(work, c, limits[c])
            for c, margin in enumerate((own.x, own.y))
        ]
        yield [period_text(work, period), name, *cells]


def _alone(work: Workspace, period: float, high: Corner) -> tuple[Pair, Sequence[Pair]]:
    def in_rows() -> Joint:
        """With one row in place of a year."""
        own = joint.complete
        rate = own.events.rate / joint.events.rate if own.events and joint.events else 1
        return replace(own, per_year=rate * rows_a_period(work))

    joint, seed = model.main_model(work), work.analysis.seed
    joint = joint if rows_a_year(work) else model.remember(work, "in rows", in_rows)
    if _lacks_intervals(work):
        return joint.return_levels(period, high), _NO_LIMITS
    return joint.return_levels(period, high), joint.return_level_intervals(period, high, rng=seed)
