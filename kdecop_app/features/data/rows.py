"""Which rows the analysis uses, and whether they are fit for it."""

from collections.abc import Iterator

from kdecop_app.content.blocks import (
    Block,
    Bullets,
    Caution,
    Note,
    Picture,
    Problem,
    Row,
    Strong,
    Text,
)
from kdecop_app.content.feature import section
from kdecop_app.features.warnings import other_readings, row_warnings
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.density.weaknesses import sample_weaknesses
from kdecop_engine.plots.margins import NAME_LIMIT
from kdecop_engine.plots.series import series_plot
from kdecop_engine.plots.text import distinct_names
from kdecop_engine.sample.order import FEWEST_SERIAL_ROWS


@section("data.rows", "Are the rows fit for this analysis?")
def rows_in_use(work: Workspace) -> Iterator[Block]:
    try:
        prepared, (x, y) = work.prepared, (Strong(work.name_of(name)) for name in work.columns)
    except InputError as error:
        yield Problem(str(error))
        yield from other_readings(work)
        return
    used = Strong(f"{prepared.rows_used:,}")
    yield Text("The analysis of ", x, " and ", y, " uses ", used, " rows.")
    if left_out := prepared.left_out:
        yield Bullets([f"{count:,} left out because {why}." for why, count in left_out.items()])
    yield from row_warnings(work, prepared)
    yield from map(Caution, _weaknesses(work))
    yield Text(_series_sentence(work))


@section("data.series", "The two columns in order")
def series(work: Workspace) -> Iterator[Block]:
    frame, dates = work.prepared.titled, work.shown_dates
    titles = distinct_names(list(frame), NAME_LIMIT)
    plots = [series_plot(frame[n].rename(t), dates) for n, t in zip(frame, titles, strict=True)]
    yield Row([Picture(f"series-{axis}", plot) for axis, plot in zip("xy", plots, strict=True)])
    yield Note("If the rows were independent, each plot would be an even band of noise.")


def _weaknesses(work: Workspace) -> list[str]:
    """What limits an estimate from the chosen columns. Raises if there can be none."""
    sample = work.sample
    if sample.is_monotone:
        return ["One column determines the other, so there is no density to estimate."]
    return list(sample_weaknesses(sample))


def _series_sentence(work: Workspace) -> str:
    """Whether the rows count as a time series, where no warning says so."""
    if work.prepared.clusters is not None:
        return ""
    if not work.prepared.is_time_series:
        return "The rows are taken as independent observations, not as a time series."
    if work.prepared.series_warning:
        return ""
    if work.prepared.rows_used < FEWEST_SERIAL_ROWS:
        return "The rows are taken as a time series, but are too few to test for autocorrelation."
    return "The rows are taken as a time series. Neither column has autocorrelation that matters."
