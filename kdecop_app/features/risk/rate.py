"""How many rows make a year."""

from collections.abc import Iterator

from kdecop_app.content.blocks import Block, Caution, Note
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.preparation.settings import EVENTS
from kdecop_app.state.rate import rate_from_dates
from kdecop_app.state.workspace import Workspace
from kdecop_engine.series import runs
from kdecop_engine.series.calendar import Calendar


def rows_a_year(work: Workspace) -> float | None:
    """Of the model, whose rows may be events. None if return periods are not in years."""
    if has_own_rate(work) and (events := work.prepared.events):
        return events.per_year
    rate = stated_rate(work)
    return rate and rate * (events_a_row(work) or 1)


def rows_a_period(work: Workspace) -> float:
    """The model's rows in one unit of a return period: a year, or else a row of the table."""
    return rows_a_year(work) or events_a_row(work) or 1


def has_own_rate(work: Workspace) -> bool:
    """Whether either column leads events with dates. Nobody could know their rate better."""
    events = work.prepared.events
    return bool(events and events.has_years and events.lead is None)


def events_a_row(work: Workspace) -> float | None:
    """For events from a series without dates, whose periods and stated rate count its rows."""
    events, origin = work.prepared.events, work.analysis.source.origin
    if events is None and origin and origin.events and are_events(work):
        whole = origin.events[0].events(origin.events[0].columns)
        return None if whole.has_years else whole.own[whole.lead or 0].rate
    return events.rate if events and not events.has_years else None


def stated_rate(work: Workspace) -> float | None:
    """As typed, or else from the dates."""
    if work.is_ahead:  # the next period's chance does not hold for the years after it
        return None
    rate = work.options(RiskOptions).rate
    return default_rate(work) if rate is None else rate or None


def rate_basis(work: Workspace) -> tuple[str | None, bool | None]:
    """What a rate from the dates assumes, and whether their steps are uneven."""
    options = work.options(RiskOptions)
    if options.rate is None and (rate := rate_from_dates(work)):
        return rate.basis, rate.is_uneven
    return options.rate_basis, options.rate_is_rough


def are_events(work: Workspace) -> bool:
    """Whether the rows were taken from a series as events, here or before they were shared."""
    return any(step.kind in EVENTS for step in work.steps)


def has_yearly_dates(work: Workspace) -> bool:
    """Whether the dates give one row a year, whatever rate is typed."""
    return default_rate(work) == 1 or bool(work.options(RiskOptions).is_yearly)


def time_unit(work: Workspace) -> str | None:
    """As in "day", if the dates give one row for each."""
    if (dates := work.prepared.dates) is None:
        return work.options(RiskOptions).unit
    calendar = work.remember("calendar", lambda: Calendar.of(dates[work.sample.kept]))
    return calendar.unit if calendar else None


def are_frequent(work: Workspace) -> bool:
    """Whether the rows are even steps in time, several a month."""
    if (dates := work.prepared.dates) is None:
        options = work.options(RiskOptions)
        seems = (stated_rate(work) or 0) >= runs.FREQUENT and not options.rate_is_rough
        return seems if options.is_frequent is None else options.is_frequent
    return work.remember("frequent", lambda: runs.are_frequent(dates, work.prepared.passed_over))


def rate_remark(work: Workspace, if_rough: bool = True) -> Iterator[Block]:
    """What the rows a year assume: a caution if they are rough, or else a note."""
    basis, is_rough = rate_basis(work)
    if basis and rows_a_year(work) and not has_own_rate(work) and bool(is_rough) == if_rough:
        yield (Caution if is_rough else Note)(f"{basis} If that is wrong, set the rows a year.")


def default_rate(work: Workspace) -> float | None:
    """Rows a year, if the dates span a year or more."""
    return rate.value if (rate := rate_from_dates(work)) else None
