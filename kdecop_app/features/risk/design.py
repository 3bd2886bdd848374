"""Design events: the pairs of values that have a chosen return period."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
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
from kdecop_app.features.risk import model
from kdecop_app.features.risk.clustering import event_buttons, have_long_runs
from kdecop_app.features.risk.options import RiskOptions, is_asked
from kdecop_app.features.risk.rate import is_serial, rate_remark, rows_a_year
from kdecop_app.features.risk.thresholds import design_corner, value_text
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv
from kdecop_engine import InputError
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.plots.risk import design_plot
from kdecop_engine.risk.design import DesignBand, DesignCurve
from kdecop_engine.risk.thresholds import Threshold
from kdecop_engine.text.wording import percent

KINDS = {"and": "AND", "or": "OR", "kendall": "Kendall"}
MEANINGS = {
    "and": "Both thresholds are passed together that often: for harm that takes both.",
    "or": "At least one threshold is passed that often: for harm that either does.",
    "kendall": "A row lies anywhere beyond the curve that often: one line between safe and not.",
}

_MOST_PERIODS = 5
_ORDINARY = 0.5
_ASKED = is_asked("design", "periods", "kind")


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
    return not have_long_runs(work, CORNERS[design_corner(work)])


@model.risk_section("risk.design", "Design events", in_report=_ASKED)
def answer(work: Workspace) -> Iterator[Block]:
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
        yield from model.model_cautions(work)


def _answer(work: Workspace, period: float, kind: str) -> Iterator[Block]:
    curve, (x, y) = _curve(work, period, kind), work.sample.names
    first, second = (value_text(work, column, value) for column, value in enumerate(curve.event))
    mark = " That is rarer than the record can confirm." if curve.chance < 1 / work.sample.n else ""
    event = f"{KINDS[kind]} event that comes once in {_length(work, period)}"
    is_even = _even_point(_traced(work, period, kind)) is not None
    yield Headline(
        f"The {event}, with both equally rare," if is_even else f"The most likely {event}",
        f" has {x} at {first} and {y} at {second}.",
        " That is extrapolated beyond the record." if curve.event_is_extrapolated else mark,
    )
    if is_even:
        yield Note(
            "At the most likely point of this curve, one column is not extreme at all. The file of "
            "curves has that point."
        )
    yield TextTable(pd.DataFrame(row for p in periods(work) for row in _rows(work, p)))
    yield Note(
        "“Each alone” is the level that one column passes that often, whatever the other does. A "
        "star marks what is extrapolated beyond the record."
    )
    yield from rate_remark(work) if rows_a_year(work) else ()


@model.risk_section("risk.design_curves", "The design curves", in_report=_ASKED)
def curves(work: Workspace) -> Iterator[Block]:
    if not _has_answer(work):
        return
    kind = work.options(RiskOptions).kind
    found = {_length(work, p): (_curve(work, p, kind), _band(work, p, kind)) for p in periods(work)}
    caption = (
        "Every point of a curve has its return period, and the dot is its design event. The "
        "band and the bars are 95% intervals; dashes are extrapolated beyond the record."
    )
    footer = f"{MEANINGS[kind]} {caption} {model.model_footer(work)}"
    figure = design_plot(work.sample, f"{KINDS[kind]} curves", found)
    yield Picture("design", figure, caption, footer=footer)


@model.risk_section("risk.design_interval", "How sure is that event?", in_report=_ASKED)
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
    """Every point of every kind of curve, with its band, and then its most likely point."""
    tables = []
    for period in periods(work):
        for kind in KINDS:
            curve, band = _traced(work, period, kind), _traced_band(work, period, kind)
            points = pd.concat(
                [curve.points[["x", "y", "extrapolated"]], band.points], axis="columns"
            )
            limits = dict(
                zip(
                    ("x_inner", "y_inner", "x_outer", "y_outer"),
                    (*band.event_inner, *band.event_outer),
                    strict=True,
                )
            )
            event = {
                "x": curve.event[0],
                "y": curve.event[1],
                "extrapolated": curve.event_is_extrapolated,
                **limits,
            }
            table = pd.concat(
                [points.assign(most_likely=False), pd.DataFrame([event | {"most_likely": True}])]
            )
            labels = {"kind": kind, f"period_in_{'years' if rows_a_year(work) else 'rows'}": period}
            tables.append(table.assign(**labels)[[*labels, *table]])
    return pd.concat(tables, ignore_index=True)


def _has_answer(work: Workspace) -> bool:
    """If not, `answer` says why."""
    try:
        kind = work.options(RiskOptions).kind
        return is_possible(work) and all(_curve(work, period, kind) for period in periods(work))
    except InputError:
        return False


def _length(work: Workspace, period: float) -> str:
    return f"{period:,g} {'year' if rows_a_year(work) else 'row'}{'s' * (period != 1)}"


def _traced(work: Workspace, period: float, kind: str) -> DesignCurve:
    chance, highs = chance_of(work, period), CORNERS[design_corner(work)]
    joint = model.main_model(work)
    return model.remember(
        work, ("curve", chance, kind, highs), lambda: joint.design_curve(chance, kind, highs)
    )


def _traced_band(work: Workspace, period: float, kind: str) -> DesignBand:
    curve, joint = _traced(work, period, kind), model.main_model(work)
    series, progress = is_serial(work), work.progress("Working out the bands…")
    return model.remember(
        work,
        ("band", curve.chance, kind, curve.high),
        lambda: joint.design_band(
            curve, time_series=series, rng=work.analysis.seed, progress=progress
        ),
    )


def _even_point(curve: DesignCurve) -> int | None:
    """Where both columns are equally rare, if the most likely point has slid down an arm."""
    points = curve.points
    place = (points[["x", "y"]] - np.array(curve.event)).abs().rank().sum(axis="columns").argmin()
    if curve.kind != "and" or points[["x_chance", "y_chance"]].iloc[place].max() < _ORDINARY:
        return None
    return int(np.abs(np.log(points["x_chance"] / points["y_chance"])).argmin())


def _curve(work: Workspace, period: float, kind: str) -> DesignCurve:
    """With the point that the page shows, unless ties make that far commoner than it says."""
    curve, joint = _traced(work, period, kind), model.main_model(work)
    if (place := _even_point(curve)) is not None:
        point = curve.points.iloc[place]
        curve = replace(
            curve, event=(point["x"], point["y"]), event_is_extrapolated=bool(point["extrapolated"])
        )
    x, y = (
        Threshold("≥" if high else "≤", float(v)).bounds
        for high, v in zip(curve.high, curve.event, strict=True)
    )
    if (reached := joint.probability(x, y, either=kind != "and")) > 3 * curve.level:
        raise InputError(
            f"No pair of values is as rare as once in {_length(work, period)}: so many rows share "
            f"the values there that {percent(reached)} reach them. Ask how rare an event is "
            "instead."
        )
    return curve


def _band(work: Workspace, period: float, kind: str) -> DesignBand:
    band = _traced_band(work, period, kind)
    if (place := _even_point(_traced(work, period, kind))) is None:
        return band
    ends = band.points.iloc[place]
    return band._replace(
        event_inner=(ends["x_inner"], ends["y_inner"]),
        event_outer=(ends["x_outer"], ends["y_outer"]),
    )


def _rows(work: Workspace, period: float) -> Iterator[dict[str, str]]:
    """The chosen kind of event, beside the level that each column alone passes as often."""
    joint, chance, kind = (
        model.main_model(work),
        chance_of(work, period),
        work.options(RiskOptions).kind,
    )
    margins, highs = (joint.x, joint.y), CORNERS[design_corner(work)]
    alone = [
        float(m.quantile(1 - chance if high else chance))
        for m, high in zip(margins, highs, strict=True)
    ]
    for name, values in ((KINDS[kind], _curve(work, period, kind).event), ("Each alone", alone)):
        cells = {
            f"{'xy'[c]}: {margin.name}": value_text(work, c, value)
            + ("*" if margin.is_beyond(value) else "")
            for c, (margin, value) in enumerate(zip(margins, values, strict=True))
        }
        yield {"Once in": _length(work, period), "Event": name, **cells}
