"""From a long table, with a row for each series and date, to one with a column for each series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from kdecop_app.tables.layout.names import distinct_names
from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.roles import Role
from kdecop_app.tables.table import Table
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted, quoted

_ROWS_EXAMINED = 5000
_MOST_LABELS = 500


def category_labels(column: pd.Series) -> pd.Series:
    """A column as the texts that `Preparation.categories` lists."""
    codes, values = pd.factorize(column)
    labels = [repr(v).removesuffix(".0") if isinstance(v, float) else str(v) for v in values]
    return pd.Series(pd.Categorical.from_codes(codes, labels), column.index)


def with_offer_to_spread(table: Table) -> Table:
    """If dates repeat, once for each label of some column, the table is probably long."""
    time, frame = _time(table), table.frame
    if time is None:
        has_pair = len(table.ordered_columns) > 1 or len(table.with_role(Role.MEASUREMENT)) != 1
        if has_pair or len(frame) > 100 * _ROWS_EXAMINED:
            return table
    elif len(frame) > _ROWS_EXAMINED:
        sample = frame[time].iloc[len(frame) // 2 :][:30]
        frame = frame[frame[time].between(sample.min(), sample.max())]
    if time is not None and frame[time].duplicated().mean() < 0.3:
        return table
    frame = frame[~_are_repeats(table, frame)]
    most = min(_MOST_LABELS, len(frame) - 1)
    labels = [name for name in _labels(table)[:20] if 2 <= frame[name].nunique() <= most]
    if time and not labels:
        labels = [
            n for n in table.with_role(Role.MEASUREMENT)[:3] if _numbers_series(frame, time, n)
        ]
    keys = [time, *labels] if time else _labels(table)[:20]
    if not labels or len(keys) < 2 or frame.duplicated(keys).any():
        return table
    alone = [name for name in labels if time and not frame.duplicated([time, name]).any()]
    names = tuple(alone or sorted(labels, key=lambda name: frame[name].nunique()))
    if not (alone or time) and frame[names[0]].nunique() > len(frame) / 10:
        return table
    text = (
        f"The table seems to stack several series, one for each '{names[0]}'. Spreading it gives "
        "each series a column of its own."
    )
    offers = [
        Offer(f"Spread by {quoted([n])}", {"spread_by": n}) for n in names[: 1 if alone else 2]
    ]
    note = Remark(text, offers=tuple(offers))
    ids = (n for n in names if n in table.with_role(Role.MEASUREMENT) and frame[n].min() >= 1000)
    return replace(
        table,
        spreadable=names,
        remarks=(*table.remarks, note),
        time_parts=(*table.time_parts, *ids),
    )


def spread(table: Table, by: str) -> Table:
    """A column for each label of `by` and each measured column, and a row for each date."""
    by = table.find_column(by)
    repeats = _are_repeats(table, table.frame)
    rows = table.frame[by].notna().to_numpy() & ~repeats
    keys = _keys(table, by, rows)
    values = _values(table, by, keys)
    rows = rows & table.frame[keys[0]].notna().to_numpy()
    frame = table.frame[rows]
    labels = category_labels(frame[by]).cat
    groups = frame.groupby(keys, sort=keys[0] == _time(table), dropna=False, observed=True)
    places = groups.ngroup().to_numpy()
    first_rows = np.unique(places, return_index=True)[1]
    check_shape(len(first_rows), len(keys) + len(labels.categories) * len(values))
    pairs = [(value, label) for value in values for label in labels.categories]
    names, _ = distinct_names([*keys, *(f"{v} {n}" if len(values) > 1 else n for v, n in pairs)])
    columns = [frame[key].iloc[first_rows].reset_index(drop=True) for key in keys]
    for value in values:
        cells = np.full((len(labels.categories), len(first_rows)), np.nan)
        cells[labels.codes, places] = frame[value]
        columns += list(cells)
    unreadable = np.zeros(len(first_rows), dtype=bool)
    if table.unreadable is not None:
        unreadable[places[table.unreadable[rows]]] = True
    text = (
        f"Spread by '{by}': {counted(len(frame), 'row')} became {len(first_rows):,}, one for each "
        f"{' and '.join(f'{key!r}' for key in keys)}."
    )
    if repeats.any():
        text += f" Left out {counted(repeats.sum(), 'exact repeat')}."
    if left_out := int(np.sum(~rows & ~repeats)):
        text += f" Left out {counted(left_out, 'row')} in which one of those columns is empty."
    # A note on a column of values now concerns every column that was made from it.
    notes = [n._replace(column=None) if n.column in values else n for n in table.remarks]
    return replace(
        table,
        frame=pd.DataFrame(dict(zip(names, columns, strict=True))),
        options=replace(table.options, spread_by=by),
        remarks=(*notes, Remark(text, is_recorded=True)),
        spreadable=tuple(dict.fromkeys((by, *with_offer_to_spread(table).spreadable))),
        time_parts=(),
        unreadable=unreadable,
    )


def _time(table: Table) -> str | None:
    return next(iter((*table.date_columns, *table.with_role(Role.YEAR))), None)


def _are_repeats(table: Table, frame: pd.DataFrame) -> np.ndarray:
    """The rows that say nothing but what an earlier one says, whatever their own number."""
    ids = (*_labels(table), *table.with_role(Role.COUNTER))
    telling = [name for name in frame if name not in ids or not frame[name].is_unique]
    return frame.duplicated(telling or None).to_numpy()


def _labels(table: Table) -> list[str]:
    """The columns of text or ids."""
    others = {*table.with_role(Role.MEASUREMENT, Role.COUNTER), *table.time_parts, _time(table)}
    return [n for n, dtype in table.frame.dtypes.items() if n not in others and dtype.kind != "M"]


def _numbers_series(frame: pd.DataFrame, time: str, name: str) -> bool:
    """Whether the same few whole numbers come once on most dates, as those of gauges do."""
    count = frame[name].nunique()
    is_few = 2 <= count <= min(_MOST_LABELS, 1.5 * len(frame) / max(frame[time].nunique(), 1))
    return is_few and not (frame[name] % 1).any() and not frame.duplicated([time, name]).any()


def _keys(table: Table, by: str, rows: np.ndarray) -> list[str]:
    """The time, and as few labels as it takes to tell apart the rows of one series."""
    keys = [name for name in [_time(table)] if name and name != by]
    frame = table.frame[rows].dropna(subset=keys)

    def repeats(*more: str) -> int:
        return int(frame.duplicated([by, *keys, *more]).sum())

    others = [name for name in (*_labels(table), *table.with_role(Role.COUNTER))[:20] if name != by]
    others = [name for name in others if not frame[name].is_unique]
    if not keys and len(table.with_role(Role.MEASUREMENT)) > 1:  # such as a subject's number
        others += [n for n in table.with_role(Role.MEASUREMENT)[:2] if not (frame[n] % 1).any()]
    while (left := repeats()) and others and repeats(best := min(others, key=repeats)) < left:
        keys.append(best)
    if left or not keys or frame.empty:
        alike = quoted((by, *keys), 5)
        raise InputError(
            f"The table cannot be spread by '{by}': {counted(left, 'row')} agree with an earlier "
            f"one in {alike}, so they cannot be paired. Choose the column that names the series."
        )
    return keys


def _values(table: Table, by: str, keys: list[str]) -> list[str]:
    """The measured columns, without those that only describe a series, such as its latitude."""
    names = [name for name in table.with_role(Role.MEASUREMENT) if name not in (by, *keys)]
    varying = table.frame.groupby(by, observed=True)[names].nunique().max() > 1
    if not (values := [name for name in names if varying[name]]):
        raise InputError(f"Apart from '{by}', the table has no column of values to spread.")
    return values
