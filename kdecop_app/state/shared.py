"""Preparing columns that were shared: they have been through a preparation already."""

from collections.abc import Sequence
from dataclasses import replace

from kdecop_app.preparation import TRANSFORMS, Fix, Preparation, Prepared, prepare
from kdecop_app.preparation.advice import time_order_fix
from kdecop_app.preparation.settings import EVENTS
from kdecop_app.preparation.transforms import settled
from kdecop_app.state.source import Origin
from kdecop_app.tables import Table
from kdecop_engine import InputError
from kdecop_engine.series.events import Events

_REMOVED = "the preparation before sharing removed them"


def prepare_shared(
    table: Table,
    columns: Sequence[str],
    preparation: Preparation,
    origin: Origin,
    on_days_of: Sequence[str],
) -> Prepared:
    """Like `prepare`, with the author's findings for as long as they hold."""
    done = settled(table, columns, preparation)
    is_changed = done.changes_values or done.events != "none"
    if is_changed and origin.ranks_only:
        raise InputError(
            "Transforms, filters and events need the data's original units, and this analysis "
            "was shared as ranks only. Switch them off on the Data page."
        )
    check = origin.check_of(columns)
    stated = preparation
    if preparation.time_series is None and not is_changed:
        stated = replace(preparation, time_series=(check or origin.checks[0]).is_time_series)
    prepared = prepare(table, columns, stated, on_days_of=on_days_of)
    left_out = ({_REMOVED: origin.removed} if origin.removed else {}) | prepared.left_out
    warning = prepared.series_warning
    # Ranks, or values that are already returns, would be judged differently from the original.
    if check and not is_changed:
        if prepared.is_time_series == check.is_time_series:
            warning = check.series_warning
        if len(prepared.frame) == len(table.frame):
            left_out = dict(check.left_out)
    fix = prepared.fix if warning and _can_follow(prepared.fix, origin) else None
    if warning and not prepared.is_time_series:
        is_open = preparation.time_series is None
        warning, fix = (warning, time_order_fix(preparation)) if is_open else (None, None)
    return replace(
        prepared,
        left_out=left_out,
        series_warning=warning,
        fix=fix,
        earlier=dict(origin.transforms),
    ).with_events(_authors_events(origin, columns, done) or prepared.events)


def _authors_events(origin: Origin, columns: Sequence[str], done: Preparation) -> Events | None:
    """Those that the rows are, or that Risk took from them, while rows and values are as shared."""
    if replace(done, events="none").describe():
        return None
    are_rows = any(step.kind in EVENTS for step in origin.steps)
    for stored in (each for each in origin.events if set(each.columns) == set(columns)):
        if done.events == "none" if are_rows else done == done.with_events("peaks", stored.lows):
            return stored.events(columns)
    return None


def _can_follow(fix: Fix | None, origin: Origin) -> bool:
    """Steps have an order, and none is taken twice."""
    if fix is None or origin.ranks_only:
        return False
    places = dict.fromkeys(TRANSFORMS, 1) | {"ar_filter": 2, "garch_filter": 3}
    reached = max((places.get(step.kind, 0) for step in origin.steps), default=0)
    return all(places.get(step.kind, 4) > reached for step in fix.preparation.steps())
