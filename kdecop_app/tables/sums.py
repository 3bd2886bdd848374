"""Finding the rows that are sums or means of a run of rows beside them.

Small counts and rounded values add up by chance all the time. So each match is weighed by its
surprise, the negative logarithm of its chance. A match counts if its surprise is large, or if it
is a link in a chain whose surprise is: each run starts where the total before it ended.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from kdecop_engine.numerics.arrays import Bools, Floats, Ints, blocks

_PROOF = 8.0  # one chance in 3,000
_FIRST_ROWS, _SHORT_RUN, _MOST_LEVELS = 300, 64, 6
Match = tuple[int, int, float]
"""The row of a total, the first row of its run, and its surprise."""


def summing_rows(columns: list[Floats], undated: Bools) -> Bools:
    """The totals of every level. Once subtotals are gone, the next level is a plain sum."""
    totals = np.zeros(len(undated), dtype=bool)
    columns = _distinct(columns)
    for _ in range(_MOST_LEVELS if columns else 0):
        rest = ~totals if totals.any() else slice(None)
        values, odd = [column[rest] for column in columns], undated[rest]
        found = _below_their_runs(values, odd)
        found |= _below_their_runs([column[::-1] for column in values], odd[::-1])[::-1]
        if not found.any():
            break
        totals[rest] = found
    return totals


def unit_of(values: Floats) -> Floats:
    """The last place of each value: 0.01 for 3.25, and 100 for 1,200."""
    places = 10.0 ** np.arange(-6, 4)
    multiples = values[:, None] / places
    return np.where(np.abs(multiples - multiples.round()) < 1e-6, places, 1e-6).max(axis=1)


def _distinct(columns: list[Floats]) -> list[Floats]:
    """A column that moves in step with another, as °F does with °C, is no second witness."""
    steps = [np.sign(np.nan_to_num(np.diff(column[:_FIRST_ROWS]))) for column in columns]
    return [
        column
        for i, (column, own) in enumerate(zip(columns, steps, strict=True))
        if len(own) < 20 or not any(abs(own @ other) > 0.95 * (own @ own) for other in steps[:i])
    ]


def _below_their_runs(columns: list[Floats], undated: Bools) -> Bools:
    """Short runs are tried in the first rows, and in all only if those have some."""
    count = len(undated)
    first = np.arange(min(count, _FIRST_ROWS))
    matches = list(_matches(columns, undated, first, _SHORT_RUN))
    if count > len(first) and (runs := _proven(matches, count)):
        longest = min(_SHORT_RUN, 2 * max(end - start for end, start in runs.items()))
        matches = list(_matches(columns, undated, np.arange(count), longest))
    # A long run ends at a row that stands out, or near the end of the table.
    large = [np.abs(c) > 16 * np.abs(np.nan_to_num(_sample(c))).mean() for c in columns[:3]]
    is_large = 2 * np.sum(large, axis=0, dtype=np.int8) >= len(large)
    ends = np.flatnonzero(is_large | (undated & (undated.mean() < 0.02)))
    cuts = np.unique(np.r_[0, ends, ends + 1, count - 3 : count].clip(0, count - 1))
    totals = np.zeros(count, dtype=bool)
    totals[list(_proven([*matches, *_matches(columns, undated, cuts, 12)], count))] = True
    return totals


def _matches(columns: list[Floats], undated: Bools, cuts: Ints, reach: int) -> Iterator[Match]:
    """Try the row at each cut on the runs from the `reach` cuts before it, and from the top."""
    witnesses = [_Witness(column, cuts) for column in columns]
    for block in blocks(len(cuts), reach):
        last = np.arange(len(cuts))[block, None]
        first = (last - np.r_[1 : reach + 1, len(cuts)]).clip(0)
        votes = sum(witness.vote(first, last) for witness in witnesses)
        places = np.nonzero((votes >= 0) & (first < last))
        first, last = first[places], last[places[0], 0]
        starts, ends = cuts[first], cuts[last]
        each = np.array([witness.vote(first, last) for witness in witnesses])
        hits, misses = np.sum(each > 0, axis=0), np.sum(each < 0, axis=0)
        surprises = np.array([witness.surprise(first, last) for witness in witnesses])
        # Columns are never quite independent, so they count as three at most.
        surprise = surprises.sum(axis=0, where=each > 0) * 3 / np.maximum(hits, 3) - misses
        surprise += undated[ends] * min(3, -np.log(undated.mean() + 1e-9))
        is_whole = (starts == 0) & (ends >= len(undated) - 3)
        surprise -= np.where(is_whole, 0, 1.5 + np.log(ends - starts))
        # The total of a single row proves nothing, and can only be a link.
        is_repeat = (ends - starts == 1) & (misses == 0) & (hits > 0)
        found = is_repeat | ((surprise > 0) & (ends - starts > 1))
        surprise[is_repeat] = -2
        yield from zip(*(part[found].tolist() for part in (ends, starts, surprise)), strict=True)


class _Witness:
    """What one column says on the rows at some cuts."""

    def __init__(self, column: Floats, cuts: Ints) -> None:
        column = column[: cuts[-1] + 1]
        known = np.abs(column) < 1e15
        self.values = np.where(known[cuts], column[cuts], np.nan)
        self.sums, self.counts = (
            np.r_[0, np.add.reduceat(part, cuts, dtype=float).cumsum()]
            for part in (column if known.all() else np.where(known, column, 0), known)
        )
        sample = np.sort(_sample(column))
        units = unit_of(sample[np.abs(sample) > 0][:: 1 + len(sample) // 200])
        self.unit = np.quantile(units, 0.4, method="lower") if len(units) else 1.0
        finest = 1e-6 * np.abs(self.values)  # many programs write seven digits
        self.units = np.fmax(unit_of(self.values).clip(max=max(1, self.unit)), finest)
        low, high = (np.searchsorted(sample, self.values, side) for side in ("left", "right"))
        self.shares = (high - low - 1) / len(sample)

    def vote(self, first: Ints, last: Ints) -> Ints:
        """2 for the run's sum or mean, to outvote two ratios; -1 for another value; 0 for none."""
        off_sum, off_mean, count = self._errors(first, last)
        own, others = self.units[last] / 2, self.unit * np.sqrt(count)  # errors of rounding
        is_match = (off_sum <= own + others) | (off_mean <= own + others / count)
        return np.where(is_match, 2, -1) * ~np.isnan(self.values[last])

    def surprise(self, first: Ints, last: Ints) -> Floats:
        """How near the match is, beside how near the value is to the rows of the run anyway."""
        (off_sum, off_mean, _), value = self._errors(first, last), self.values[last]
        step, grain = np.abs(value - self.values[last - 1]), np.minimum(self.units[last], self.unit)
        apart = np.fmax(np.fmax(step, off_mean), np.abs(value - self.values[first])) * (step != 0)
        chance = (2 * np.fmin(off_sum, off_mean) + grain) / (apart + grain)
        return -np.log(np.fmax(np.fmin(chance, 1), self.shares[last]))

    def _errors(self, first: Ints, last: Ints) -> tuple[Floats, Floats, Floats]:
        """How far the value is from the run's sum and from its mean; and the run's length."""
        total, count = self.sums[last] - self.sums[first], self.counts[last] - self.counts[first]
        return np.abs(self.values[last] - total), np.abs(self.values[last] - total / count), count


def _sample(column: Floats) -> Floats:
    return column if len(column) <= 2000 else np.random.default_rng(0).choice(column, 2000)


def _proven(matches: list[Match], count: int) -> dict[int, int]:
    """The totals in the best chains, each with the first row of its run."""
    afresh = -np.log(count)  # a chain that is not at the top could have started anywhere
    scores, links = defaultdict(lambda: afresh, {-1: 0.0}), {}
    for end, start, surprise in sorted(matches):
        # A total of a higher level may stand between two links.
        score, before = max((scores[start - 1], start - 1), (scores[start - 2] - 2, start - 2))
        if score + surprise > scores[end]:
            scores[end], links[end] = score + surprise, (start, before)
    ends = [end for end in links if scores[end] > max(_PROOF, scores[links[end][1]])]
    proven, covered = {}, np.zeros(count, dtype=bool)
    for end in sorted(ends, key=scores.__getitem__, reverse=True):
        while end in links and not covered[end]:
            proven[end] = links[end][0]
            covered[proven[end] : end + 1] = True
            end = links[end][1]
    return proven
