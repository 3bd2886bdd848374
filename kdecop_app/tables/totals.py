"""Which rows sum up other rows, and so are no observations. Nothing else judges that."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from kdecop_app.tables.layout.grid import Extracted
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.roles import Role
from kdecop_app.tables.sums import summing_rows, unit_of
from kdecop_app.tables.table import Table
from kdecop_app.tables.values.cells import matches
from kdecop_app.tables.values.codes import without_codes
from kdecop_app.tables.values.kinds import VALUES, Kind, kind_of
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted, quoted

_COLUMNS_EXAMINED, _LAST_ROWS = 6, 6
_LONG_TABLE = 20_000  # from here on, only the cheaper signs of a total are looked for
# Among finer dates: a year, a span of years, a quarter, a half, or the "thirteenth month".
_LONGER_PERIOD = r"^(?:[12]\d{3}(?: ?[-–] ?[12]\d{3})?|(?:\d{4}\W?)?[QTH]0?[1-5](?:\W?\d{4})?|M13)$"
_WORDS = r"^\PN*(?:\pN+(?:\PN{1,4}\pN{4})?\PN*)?$"  # with more numbers, a date with a slip
_LABEL = (
    r"(?i)^(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|insgesamt|totaal|totale|somme|mean|average"
    r"|avg|mittelwert|moyenne|median|std\.?(?: dev\.?)?|standard deviation|minimum|maximum):?$"
)


def without_totals(table: Table, found: Extracted) -> Extracted:
    """What was found, less its totals and the last rows to skip. `table` is all of it, typed."""
    options, count = found.options, len(table.frame)
    names = table.with_role(Role.MEASUREMENT)[:_COLUMNS_EXAMINED]
    columns = [table.frame[name].to_numpy() for name in names]
    if count < _LONG_TABLE:  # a total leaves out what is missing
        columns = [without_codes("", column, ())[0] for column in columns]
    undated, unlike_dates = _undated(table, found)
    with np.errstate(all="ignore"):
        summed = summing_rows(columns, undated) | _last_statistics(columns, count)
    labelled = unlike_dates | _named(found, columns, summed)
    totals = labelled | summed | _labelled_alike(table, summed, names)
    if options.spread_by:  # a series of totals beside the others becomes a column of its own
        labels = table.frame[table.find_column(options.spread_by)]
        totals &= undated | labels.isin(labels[~totals]).to_numpy()
    if not (totals.any() or options.skip_last):
        return found
    kept, notes = np.ones(count, dtype=bool), list(found.notes)
    if options.skip_last or totals[-1]:
        notes = [n for n in notes if not any("skip_last" in offer.changes for offer in n.offers)]
    if options.skip_last:
        kept[np.flatnonzero(~labelled)[-options.skip_last :]] = False
        notes.append(
            Remark(f"Left out the last {counted(np.sum(~kept), 'row')}.", is_recorded=True)
        )
    keep = None
    if (totals := totals & kept).any():
        keep = options.skip_last == 0 if options.keep_totals is None else options.keep_totals
        is_doubted = (totals & ~summed & ~_at_the_end(totals)).any()
        notes.append(_note(found, totals, keep, bool(is_doubted)))
        kept &= keep | ~totals
    if not kept.any():
        raise InputError(f"The table has only {counted(count, 'row')}. Skip fewer last rows.")
    cells = found.columns.filter(kept)
    return replace(found, columns=cells, options=replace(options, keep_totals=keep), notes=notes)


def _note(found: Extracted, totals: Bools, are_kept: bool, is_doubted: bool) -> Remark:
    def label(row: int) -> str:
        """No values, since warnings go with an analysis that is shared as ranks."""
        cells = (str(column[row].as_py() or "") for column in found.columns.columns)
        words = (cell for cell in cells if kind_of(cell) in (Kind.TEXT, Kind.DATE))
        return " ".join(words) or f"row {row + 1}"

    labels = quoted(map(label, np.flatnonzero(totals).tolist()))
    what = f"{counted(totals.sum(), 'row')} with totals or means of other rows ({labels})."
    if are_kept:
        return Remark(f"Kept {what}", is_warning=True)
    doubt = " That was judged from the labels, since not all add up." * is_doubted
    offer = Offer("Keep the totals", {"keep_totals": True})
    return Remark(f"Left out {what}{doubt}", None, is_doubted, (offer,))


def _at_the_end(rows: Bools) -> Bools:
    return np.logical_and.accumulate(rows[::-1])[::-1]


def _undated(table: Table, found: Extracted) -> tuple[Bools, Bools]:
    """The rows that lack their time, and those with words or a longer period for it."""
    frame, unlike = table.frame, np.zeros(len(table.frame), dtype=bool)
    if not (times := [*table.date_columns, *table.with_role(Role.YEAR)]):
        return unlike, unlike
    undated = frame[times[0]].isna().to_numpy()
    for name in table.time_parts or times[:1]:
        if (
            name not in found.columns.column_names
            or (cells := found.columns[name]).type != pa.string()
        ):
            continue
        if undated.any() or matches(cells[:100], _LONGER_PERIOD).any():
            periods = matches(cells, _LONGER_PERIOD)
            are_few = 2 * periods.sum() < matches(cells, ".").sum()
            unlike |= periods & (are_few or frame[name].isna().to_numpy())
        if 0 < undated.sum() < len(frame) / 2 and _at_the_end(undated).sum() <= 10:
            words = undated & matches(cells, _WORDS)  # more at the end: dates of another form
            kinds = [kind_of(cell, VALUES) for cell in cells.filter(words).to_pylist()]
            unlike[words] |= np.array(kinds) == Kind.TEXT
    known = frame[times[0]].to_numpy()[~undated & ~unlike] if unlike.any() else np.empty(0)
    turns = min(np.sum(known[1:] > known[:-1]), np.sum(known[1:] < known[:-1]))
    # Dates in no order, such as birthdays, may simply be unknown.
    return undated, unlike & (turns <= len(known) / 4)


def _named(found: Extracted, columns: list[Floats], summed: Bools) -> Bools:
    """Rows called Total or the like, if most are last or largest. Otherwise, it is a name."""
    named = np.zeros(len(summed), dtype=bool)
    for cells in found.columns.columns[:2]:
        if cells.type == pa.string() and len(cells) < _LONG_TABLE:
            named |= matches(cells, _LABEL)
    if not (columns and 0 < named.mean() < 1 / 3):
        return np.zeros_like(named)
    exceeds = [column > np.fmax.reduce(column[~(named | summed)], initial=0) for column in columns]
    are_apart = _at_the_end(named | summed) | summed | (np.mean(exceeds, axis=0) > 0.5)
    return named & (are_apart[named].mean() > 0.5)


def _labelled_alike(table: Table, summed: Bools, measured: tuple[str, ...]) -> Bools:
    """The rows with all the labels and blanks that mark the proven totals, if they are few."""
    if summed.sum() < 3:
        return summed
    alike = np.ones(len(summed), dtype=bool)
    for name in table.frame.columns.drop(list(measured))[:_COLUMNS_EXAMINED]:
        codes = pd.factorize(table.frame[name], use_na_sentinel=False)[0]
        if (rows := codes == np.bincount(codes[summed]).argmax())[summed].mean() > 0.5:
            alike &= rows
    return alike & (alike.sum() < min(2 * np.sum(alike & summed), 0.6 * len(alike)))


def _last_statistics(columns: list[Floats], count: int) -> Bools:
    """Last rows that each give another statistic of the rest, a total or mean among them."""
    for size in (
        range(min(_LAST_ROWS, count - 10), 1, -1) if count < _LONG_TABLE and columns else ()
    ):
        values = np.array(columns)
        hits = np.array([_statistics(column[-size:], column[:-size]) for column in values])
        agree = hits.sum(axis=0) >= np.maximum(2, np.isfinite(values[:, -size:]).sum(axis=0) / 2)
        if agree.any(axis=0).all() and agree.any(axis=1).sum() >= size and agree[:2].any():
            return np.arange(count) >= count - size
    return np.zeros(count, dtype=bool)


def _statistics(last: Floats, above: Floats) -> Bools:
    """Which of the last values are the sum, mean, deviation, median, minimum and maximum."""
    if len(above := above[np.isfinite(above)]) < 10 or len(np.unique(above)) < 8:
        return np.zeros((6, len(last)), dtype=bool)
    spread = above.std(ddof=1)
    exact = np.r_[above.sum(), above.mean(), spread, np.median(above), above.min(), above.max()]
    return np.abs(last - exact[:, None]) <= np.minimum(0.51 * unit_of(last), spread / 100)
