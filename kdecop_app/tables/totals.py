"""Which rows sum up other rows, and so are no observations. Nothing else judges that.

Rounded values often add up by chance. So a match is weighed by its surprise, the negative logarithm
of that chance, and the surprises add up along a chain of runs that follow each other.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from kdecop_app.tables.layout.grid import Extracted
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.roles import Role
from kdecop_app.tables.table import Table
from kdecop_app.tables.values.answers import is_answer
from kdecop_app.tables.values.cells import matches
from kdecop_app.tables.values.dates import turns
from kdecop_app.tables.values.kinds import VALUES, Kind, kind_of
from kdecop_engine.numerics.arrays import Bools, Floats, Ints, blocks
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted, quoted

_PROOF = 8.0  # one chance in 3,000
_FIRST_ROWS, _SHORT_RUN, _LONG_TABLE = 112, 53, 20_000
_STATISTICS = np.sum, np.mean, lambda values: values.std(ddof=1), np.max, np.min, np.median
_PLACES = 10.0 ** np.arange(-6, 16)
# Among finer dates: a year, a span of years, a quarter, a half, or the "thirteenth month".
_LONGER_PERIOD = r"^(?:[12]\d{3}(?: ?[-–] ?[12]\d{3})?|(?:\d{4}\W?)?[QTH]0?[1-5](?:\W?\d{4})?|M13)$"
_WORDS = r"^\PN*(?:\pN+(?:\PN{1,4}\pN{4})?\PN*)?$"  # with more numbers, a date with a slip
_LABEL = (
    r"(?i)^(?:(?:.* |sub-?)?total(?:s| .*)?|sum|.*summe|gesamt|insgesamt|totaal|totale|somme|mean"
    r"|average|avg|mittelwert|moyenne|median|std\.?(?: dev\.?)?|standard deviation|m..imum):?$"
)


@np.errstate(all="ignore")
def without_totals(table: Table, found: Extracted) -> Extracted:
    """What was found, less its totals and the last rows to skip. `table` is all of it, typed."""
    options, notes, cells = found.options, list(found.notes), found.columns
    measured = list(table.with_role(Role.MEASUREMENT))
    labelled, summed = _unlike_dates(table, cells), np.zeros(len(cells), dtype=bool)
    if columns := [table.frame[name].to_numpy() for name in measured[:4]]:
        summed = _summing(_distinct(columns)) | _last_statistics(columns[:2])
        summed |= _half_of_all(columns) | _close_their_runs(_undated(table), columns)
        labelled |= _named(cells, columns, summed)
    totals, kept = labelled | summed, np.ones(len(cells), dtype=bool)
    for name in table.frame.columns.drop(measured)[:3] if summed.any() else ():
        # If most rows with a label, or without one, add up, then the others are totals too.
        codes = table.frame[name].factorize(use_na_sentinel=False)[0]
        totals |= (np.bincount(codes, summed) > 0.7 * np.bincount(codes))[codes]
    if options.spread_by:  # a series of totals beside the others becomes a column of its own
        labels = table.frame[table.find_column(options.spread_by)]
        totals &= labelled | labels.isin(labels[~totals]).to_numpy()
    if not (totals.any() or options.skip_last):
        return found
    if options.skip_last or totals[-1]:
        notes = [n for n in notes if not any("skip_last" in offer.changes for offer in n.offers)]
    if options.skip_last:
        kept[np.flatnonzero(~labelled)[-options.skip_last :]] = False
        skipped = counted(np.sum(~kept), "row")
        notes.append(Remark(f"Left out the last {skipped}.", is_recorded=True))
    keep = options.skip_last == 0 if options.keep_totals is None else options.keep_totals
    if (totals := totals & kept).any():
        is_doubted = bool((totals & ~summed & ~_at_the_end(totals)).any())
        notes.append(_note(cells.filter(totals), keep, is_doubted))
        options, kept = replace(options, keep_totals=keep), kept & (keep | ~totals)
    if not kept.any():
        raise InputError(f"The table has only {counted(len(cells), 'row')}. Skip fewer last rows.")
    return replace(found, columns=cells.filter(kept), options=options, notes=notes)


def _note(totals: pa.Table, are_kept: bool, is_doubted: bool) -> Remark:
    """It gives no values, since notes go with an analysis that is shared as ranks."""
    cells = (str(cell) for row in totals[:9].to_pylist() for cell in row.values() if cell)
    labels = quoted(dict.fromkeys(c for c in cells if kind_of(c) in (Kind.TEXT, Kind.DATE)))
    what = f"{counted(len(totals), 'row')} with totals or means ({labels or 'without labels'})."
    if are_kept:
        return Remark(f"Kept {what}", is_warning=True, is_recorded=True)
    doubt = " Their labels say so, but not all of their numbers add up." * is_doubted
    offer = Offer("Keep the totals", {"keep_totals": True})
    return Remark(f"Left out {what}{doubt}", None, is_doubted, (offer,), is_recorded=True)


def _at_the_end(rows: Bools) -> Bools:
    return np.logical_and.accumulate(rows[::-1])[::-1]


def _undated(table: Table) -> Bools:
    times = [*table.date_columns, *table.with_role(Role.YEAR)]
    return np.isnan(table.frame[times[0]].to_numpy() if times else np.zeros(len(table.frame)))


def _unlike_dates(table: Table, cells: pa.Table) -> Bools:
    """The rows with words or a longer period for their time."""
    unlike, times = np.zeros(len(cells), bool), [*table.date_columns, *table.with_role(Role.YEAR)]
    for name in (table.time_parts or times[:1]) if times else ():
        if name not in cells.column_names or (text := cells[name]).type != pa.string():
            continue
        if (undated := _undated(table)).any() or matches(text[:100], _LONGER_PERIOD).any():
            periods = matches(text, _LONGER_PERIOD)
            are_few = 2 * periods.sum() < matches(text, ".").sum()
            unlike |= periods & (are_few or table.frame[name].isna().to_numpy())
        if 0 < undated.mean() < 0.5 and _at_the_end(undated).sum() <= 10:
            words = undated & matches(text, _WORDS)  # more at the end: dates of another form
            labels = text.filter(words).to_pylist()
            unlike[words] |= np.fromiter(
                (is_answer(c) and kind_of(c, VALUES) is Kind.TEXT for c in labels), bool
            )
    known = table.frame[times[0]][~unlike].dropna().to_numpy() if unlike.any() else np.empty(0)
    return unlike & (turns(known) <= len(known) / 4)  # a birthday, say, may simply be unknown


def _distinct(columns: list[Floats]) -> list[Floats]:
    """A column that moves in step with another, as °F does with °C, is no second witness."""
    steps = np.sign(np.nan_to_num(np.diff([column[:_FIRST_ROWS] for column in columns])))
    twins = np.triu(np.abs(steps @ steps.T) > np.fmax(20, 0.95 * np.abs(steps).sum(axis=1)), 1)
    return [column for i, column in enumerate(columns) if not twins[:, i].any()]


def _named(cells: pa.Table, columns: list[Floats], summed: Bools) -> Bools:
    """Rows called Total or the like, if most add up, or are last or largest."""
    named = np.zeros_like(summed)
    for text in cells.columns[:2]:
        if text.type == pa.string():
            named[-_LONG_TABLE:] |= matches(text[-_LONG_TABLE:], _LABEL)
    if not 0 < np.count_nonzero(named) < len(named) / 3:
        return np.zeros_like(named)
    summed = summed | _close_their_runs(named, columns)
    exceeds = columns[0] > np.fmax.reduce(columns[0][~(named | summed)], initial=0)
    return named & ((_at_the_end(named | summed) | summed | exceeds)[named].mean() > 0.5)


def _close_their_runs(marked: Bools, columns: list[Floats]) -> Bools:
    """For rows that stand out anyway, one sum or all means of the rows since the last will do."""
    if not 0 < np.count_nonzero(marked) < len(marked) / 3:
        return np.zeros_like(marked)
    runs, values = np.where(marked, np.nan, columns), np.array(columns)[:, marked]
    sums, counts = (np.diff(np.nancumsum(v, 1)[:, marked], prepend=0) for v in (runs, runs == runs))
    near = np.fmin(0.51 * _unit(values), np.nanstd(runs, axis=1, keepdims=True) / 20)
    is_sum = (np.abs(values - sums) <= near) & (counts > 3) & (values != 0)
    closes = marked.copy()
    closes[marked] = is_sum.any(axis=0) | (np.abs(values - sums / counts) <= near).all(axis=0)
    return closes & (closes.sum() > marked.sum() / 2)


def _half_of_all(columns: list[Floats]) -> Bools:
    """A row such as World, amid the countries that it sums up."""
    rows = np.full(len(columns[0]), len(columns) > 1 and 10 < len(columns[0]) < _LONG_TABLE)
    for column in columns[:2] if rows.any() else ():
        rows &= np.isclose(2 * column, np.nansum(column), 1e-4, 0) & (np.sum(column > 0) > 10)
        rows &= np.isfinite(column)
    return rows


def _last_statistics(columns: list[Floats]) -> Bools:
    """Last rows that each give a statistic of the rest, the same in both columns."""
    rows = np.zeros(len(columns[0]), dtype=bool)
    is_varied = len(rows) < _LONG_TABLE and all(len(np.unique(c[:-6])) > 7 for c in columns)
    for size in range(2, 7) if is_varied and len(columns) == 2 else ():
        hits = np.ones((6, size), dtype=bool)
        for column in columns:
            rest, last = column[:-size][np.isfinite(column[:-size])], column[-size:]
            exact = np.array([statistic(rest) for statistic in _STATISTICS])
            hits &= np.abs(last - exact[:, None]) <= np.fmin(0.51 * _unit(last), exact[2] / 100)
        rows[-size:] |= hits.any(axis=0).all() and hits[:4].any(axis=1).sum() > 1
    return rows


def _unit(values: Floats) -> Floats:
    """The last place of each value: 0.01 for 3.25, and 100 for 1,200."""
    multiples = values[..., None] / _PLACES
    fits = np.abs(multiples - multiples.round()) <= 1e-6 * np.fmin(np.abs(multiples), 1) / 2
    return np.where(fits, _PLACES, 1e-6 * np.fmin(np.abs(values[..., None]), 1)).max(axis=-1)


def _summing(columns: list[Floats]) -> Bools:
    """The totals of every level. Once subtotals are gone, the next level is a plain sum."""
    found = np.zeros(count := len(columns[0]), dtype=bool)
    head = np.arange(min(count, _FIRST_ROWS))
    if first := _among([column[head] for column in columns], head, _SHORT_RUN):
        longest = int(np.diff(np.union1d(first, head[[0, -1]])).max())
        found[_among(columns, np.arange(count), min(2 * longest, _SHORT_RUN))] = True
    # A longer run ends at a row that stands out, or at an end of the table.
    large = [abs(c) > 16 * abs(np.nan_to_num(c[:: 1 + count // 2000])).mean() for c in columns[:2]]
    ends = np.r_[np.flatnonzero(found | large[0] | large[-1]), 0, count - 2, count - 1]
    found[_among(columns, np.union1d(ends % count, (ends + 1) % count), 6)] = True
    if found.any():
        found[~found] = _summing([column[~found] for column in columns])
    return found


def _among(columns: list[Floats], cuts: Ints, reach: int) -> list[int]:
    """The totals at the cuts, below or above their runs. Rows between two cuts are one piece."""
    sizes, pieces = np.diff(cuts, append=len(columns[0])), []
    for column in columns:
        gaps = np.flatnonzero(np.isnan(column))
        sums = np.add.reduceat(np.nan_to_num(column) if len(gaps) else column, cuts)
        counts = sizes - np.diff(np.searchsorted(gaps, cuts), append=len(gaps))
        pieces.append([np.where(sizes == 1, column[cuts], np.nan), sums, counts])
    head = np.array([column[:_FIRST_ROWS] for column in columns])
    below = _proven(_matches(np.array(pieces), head, reach), len(cuts))
    above = _proven(_matches(np.array(pieces)[..., ::-1], head, reach), len(cuts))
    return [*cuts[below], *cuts[::-1][above]]


def _matches(pieces: Floats, head: Floats, reach: int) -> Iterator[tuple[int, int, float]]:
    """Each total, the start of its run and its surprise. Runs start within reach or at the top."""
    values, size = pieces[:, 0], pieces.shape[-1]
    before = pieces[:, 1:].cumsum(axis=-1) - pieces[:, 1:]
    unit = np.array([np.median(_unit(np.unique(column))) for column in head])[:, None, None]
    for block in blocks(size, reach):
        ends, value = np.arange(size)[block, None], values[:, block, None]
        starts = (ends - np.r_[1 : reach + 1, size]).clip(0)
        total, count = (before[:, :, block, None] - before.take(starts, axis=-1)).swapaxes(0, 1)
        off_sum, off_mean = np.abs(value - total), np.abs(value - total / count)
        own = np.fmax(np.fmin(_unit(value), np.fmax(unit, 1)), 1e-6 * np.abs(value))
        rounding = unit * np.sqrt(count)
        hits = (off_sum <= own / 2 + rounding) | (off_mean <= own / 2 + rounding / count)
        # How near the match is, beside how near the value is to the rows of the run anyway.
        step, grain = np.abs(value - values[:, ends - 1]), np.fmin(own, unit)
        apart = np.fmax(np.fmax(step, off_mean), np.abs(value - values[:, starts])) * (step != 0)
        chance = (2 * np.fmin(off_sum, off_mean) + grain) / (apart + grain)
        ties = (value == head[:, None]).mean(axis=-1, keepdims=True) - 1 / head.shape[1]
        agree, rows = hits.sum(axis=0), count.max(axis=0)
        misses = np.isfinite(value).sum(axis=0) - agree
        surprise = -np.log(np.where(hits, np.fmax(chance, ties).clip(max=1), 1).prod(axis=0))
        surprise = surprise * 3 / np.maximum(agree, 3) - misses  # columns are never independent
        surprise -= np.where((starts == 0) & (ends >= size - 2), 0, 1.5 + np.log(rows))
        surprise[rows < 2] = -2  # the total of a single row proves nothing, but may be a link
        is_link = (rows < 2) & (misses == 0) & total.any(axis=0)
        found = (2 * agree > misses) & ((surprise > 0) | is_link)
        yield from zip(ends[found.nonzero()[0], 0], starts[found], surprise[found], strict=True)


def _proven(matches: Iterator[tuple[int, int, float]], count: int) -> list[int]:
    """The totals in the best chains. One that is not at the top could have started anywhere."""
    scores, links = np.r_[np.full(count, -np.log(count)), 0], {}  # the top is at -1
    for end, start, surprise in matches:
        if scores[start - 1] + surprise > scores[end]:
            scores[end], links[end] = scores[start - 1] + surprise, start - 1
    # A chain's last link must bear some weight of its own, unless it is as long as the one before.
    leads = {end: _PROOF / 2 * (end - at != at - links.get(at, -1)) for end, at in links.items()}
    ends = [end for end in links if scores[end] > max(_PROOF, scores[links[end]] + leads[end])]
    proven, covered = [], np.zeros(count, dtype=bool)
    for end in sorted(ends, key=scores.__getitem__, reverse=True):
        while end in links and not covered[end]:
            proven.append(end)
            covered[links[end] + 1 : end + 1] = True
            end = links[end]
    return proven
