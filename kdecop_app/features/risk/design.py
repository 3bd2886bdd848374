"""Design events: the pairs of values that have a chosen return period."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import pandas as pd

from kdecop_app.content.blocks import (
    Block,
    Download,
    Headline,
    Note,
    Picture,
    Problem,
    Text,
    TextTable,
)
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.clustering import event_buttons, have_long_runs
from kdecop_app.features.risk.forecasts import no_return_periods
from kdecop_app.features.risk.options import RiskOptions, is_asked
from kdecop_app.features.risk.rate import rate_remark, rows_a_year
from kdecop_app.features.risk.thresholds import design_corner, value_text
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv
from kdecop_engine import InputError
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.plots.risk import design_plot
from kdecop_engine.risk.design import DesignBand, DesignCurve

KINDS = {"and": "AND", "or": "OR", "kendall": "Kendall"}
MEANINGS = {
    "and": "Both thresholds are passed together that often: for harm that takes both.",
    "or": "At least one threshold is passed that often: for harm that either does.",
    "kendall": "A row lies anywhere beyond the curve that often: one line between safe and not.",
}

_MOST_PERIODS = 5
_ASKED = is_asked("design", "periods", "kind", "most_likely")


def usual_periods(work: Workspace) -> list[float]:
    """In years, or without a rate in rows."""
    rate = rows_a_year(work)
    return [10, 100] if rate is None or rate > 0.2 else [100, 1000]


def periods(work: Workspace) -> list[float]:
    """As typed, the shortest first."""
    words = re.sub(r"(?<=\d),(?=000\b)", "", work.options(RiskOptions).periods)
    if unclear := re.search(r"(?<![\d,])\d{1,3},\d{3}(?!\d|,\d)", words):
        raise InputError(
            f"'{unclear[0]}' could be one period or two. Leave out the comma, or put a space after "
            "it."
        )
    try:
        typed = sorted({float(word) for word in re.split(r"[\s,;]+", words) if word})
    except ValueError:
        typed = [0.0]
    if len(typed) > _MOST_PERIODS or not all(0 < period < 1e12 for period in typed):
        raise InputError(
            f"Give up to {_MOST_PERIODS} return periods as numbers above 0, as in 10, 50, 100."
        )
    return typed or usual_periods(work)


def chance_of(work: Workspace, period: float) -> float:
    """For each row."""
    chance = 1 / (period * (rows_a_year(work) or 1))
    if chance > 0.5:
        raise InputError(
            f"An event that comes once in {_length(work, period)} is no rarer than every second "
            "row. Choose a longer period."
        )
    return chance


def is_possible(work: Workspace) -> bool:
    """A return period in years counts events, so the rows must be separate ones."""
    return not work.is_ahead and not have_long_runs(work, CORNERS[design_corner(work)])


@about.risk_section("risk.design", "Design events", in_report=_ASKED)
def answer(work: Workspace) -> Iterator[Block]:
    if work.is_ahead:
        yield from no_return_periods(work)
        return
    if not is_possible(work):
        yield Problem(
            "Extremes last for many rows here, and a return period counts separate events. Keep "
            "one row for each event first; that takes dates."
        )
        yield event_buttons(work, CORNERS[design_corner(work)])
        return
    try:
        yield from _answer(work, periods(work)[-1], work.options(RiskOptions).kind)
    finally:  # a margin that could not be fitted is often the reason for a refusal
        yield from about.model_cautions(work)


def _answer(work: Workspace, period: float, kind: str) -> Iterator[Block]:
    curve, (x, y) = curve_of(work, period, kind), work.sample.names
    first, second = (value_text(work, column, value) for column, value in enumerate(curve.event))
    mark = " That is rarer than the record can confirm." if curve.chance < 1 / work.sample.n else ""
    event = f"{KINDS[kind]} event that comes once in {_length(work, period)}"
    is_likeliest = work.options(RiskOptions).most_likely
    yield Headline(
        f"The most likely {event}" if is_likeliest else f"The {event}, with both equally rare,",
        f" has {x} at {first} and {y} at {second}.",
        " That is extrapolated beyond the record." if curve.event_is_extrapolated else mark,
    )
    yield TextTable(pd.DataFrame(row for p in periods(work) for row in _rows(work, p)))
    yield Note(
        "“Each alone” is the level that one column passes that often, whatever the other does. A "
        "star marks what is extrapolated beyond the record."
    )
    yield from rate_remark(work) if rows_a_year(work) else ()


@about.risk_section("risk.design_curves", "The design curves", in_report=_ASKED)
def curves(work: Workspace) -> Iterator[Block]:
    if not _has_answer(work):
        return
    kind = work.options(RiskOptions).kind
    found = {
        _length(work, p): (curve_of(work, p, kind), _band(work, p, kind)) for p in periods(work)
    }
    caption = (
        "Every point of a curve has its return period, and the dot is its design event. The "
        "band and the bars are 95% intervals; dashes are extrapolated beyond the record."
    )
    footer = f"{MEANINGS[kind]} {caption} {about.model_footer(work)}"
    figure = design_plot(work.sample, f"{KINDS[kind]} curves", found)
    yield Picture("design", figure, caption, footer=footer)


@about.risk_section("risk.design_interval", "How sure is that event?", in_report=_ASKED)
def interval(work: Workspace) -> Iterator[Block]:
    if not _has_answer(work):
        return
    period = periods(work)[-1]
    label, band = _length(work, period), _band(work, period, work.options(RiskOptions).kind)
    ranges = (
        f"{name} from {value_text(work, c, min(ends))} to {value_text(work, c, max(ends))}"
        for c, (name, *ends) in enumerate(
            zip(work.sample.names, band.event_inner, band.event_outer, strict=True)
        )
    )
    yield Text(
        f"With 95% confidence, the event that comes once in {label} has {', and '.join(ranges)}."
    )
    yield Download("Download all curves", "design-curves.csv", lambda: to_csv(coordinates(work)))


def coordinates(work: Workspace) -> pd.DataFrame:
    """Every point of every kind of curve, with its band, and then its design event."""
    tables, unit = [], "years" if rows_a_year(work) else "rows"
    for period, kind in product(periods(work), KINDS):
        with suppress(InputError):  # a kind that the page would refuse
            curve, band = curve_of(work, period, kind), _band(work, period, kind)
            table = curve.points[["x", "y", "extrapolated"]].join(band.points)
            event = *curve.event, curve.event_is_extrapolated, *band.event_inner, *band.event_outer
            table.loc[len(table)] = event
            table["is_design_event"] = table.index == table.index[-1]
            labels = {"kind": kind, f"period_in_{unit}": period}
            tables.append(table.assign(**labels)[[*labels, *table]])
    return pd.concat(tables, ignore_index=True)


def _has_answer(work: Workspace) -> bool:
    """If not, `answer` says why."""
    try:
        kind = work.options(RiskOptions).kind
        return is_possible(work) and all(curve_of(work, period, kind) for period in periods(work))
    except InputError:
        return False


def _length(work: Workspace, period: float) -> str:
    return f"{period:,g} {'year' if rows_a_year(work) else 'row'}{'s' * (period != 1)}"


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


def _rows(work: Workspace, period: float) -> Iterator[dict[str, str]]:
    """The chosen kind of event, beside the level that each column alone passes as often."""
    joint, kind = model.main_model(work), work.options(RiskOptions).kind
    margins, curve = (joint.x, joint.y), curve_of(work, period, kind)
    alone = [m.level(curve.chance, high) for m, high in zip(margins, curve.high, strict=True)]
    for name, values in ((KINDS[kind], curve.event), ("Each alone", alone)):
        cells = {
            f"{'xy'[c]}: {margin.name}": value_text(work, c, value)
            + ("*" if margin.is_beyond(value) else "")
            for c, (margin, value) in enumerate(zip(margins, values, strict=True))
        }
        yield {"Once in": _length(work, period), "Event": name, **cells}
