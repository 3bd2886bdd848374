"""The prepared rows' places in time: naming them, and finding those that a visitor types."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError, Sample, make_sample
from kdecop_engine.sample.resampling import part_of
from kdecop_engine.series.calendar import Calendar

_ISO_DATE = re.compile(r"\d{4}(-\d\d?(-\d\d?([ T]\d\d?:\d\d)?)?)?")
_MOST_PERIODS = 30


class Timeline:
    """Dates if the rows have them, and otherwise positions from 1."""

    def __init__(self, work: Workspace) -> None:
        self._work = work
        dates, rows = work.prepared.dates, len(work.prepared.frame)
        known = None if dates is None else dates.ffill().bfill()
        self.is_dated = known is not None and known.is_monotonic_increasing
        is_own = known is not None and self.is_dated
        self.times = pd.Series(known if is_own else np.arange(1, rows + 1)).reset_index(drop=True)

    @property
    def sample(self) -> Sample:
        """The rows whose place in time is known, at their positions among the prepared ones."""
        work, dates = self._work, self._work.prepared.dates
        if dates is None or not self.is_dated or dates.notna().all():
            return make_sample(work.sample, time_series=True)
        dated, analysis = work.prepared.titled.where(dates.notna(), axis="index"), work.analysis
        return work.remember(
            "dated",
            lambda: make_sample(
                dated,
                analysis.ties,
                seed=analysis.seed,
                time_series=True,
                clusters=work.prepared.clusters,
            ),
        )

    def first_of_their_dates(self, rows: Sequence[int]) -> list[int]:
        """So that no period begins amid the rows of one date."""
        return sorted({int((self.times < self.times.iloc[row]).sum()) for row in rows} - {0})

    def name(self, row: int) -> str:
        """To the year, month, day or minute, as the record's steps and length warrant."""
        time = self.times.iloc[row]
        if not self.is_dated:
            return f"row {time:,}"
        calendar = self._work.remember("timeline", lambda: Calendar.of(self.times))
        days, step = (np.ptp(calendar.days), calendar.step) if calendar else (0, 0)
        if step > 300:
            return f"{time.year}"
        if step > 25:
            return f"{time:%b} {time.year}"
        return f"{time.day} {time:%b} {time.year}" + (f", {time:%H:%M}" if days < 20 else "")

    def stamps(self, rows: Sequence[int]) -> list[str]:
        """In full, for programs."""
        return [str(self.times.iloc[row]) for row in rows]

    def span(self, first: int, last: int) -> str:
        """From the first to the last of these rows in which both columns have a value."""
        rows = self._work.sample.positions
        if len(held := rows[(rows >= first) & (rows <= last)]):
            first, last = held.min(), held.max()
        return f"{self.name(first)} – {self.name(last)}"

    def periods(self, starts: Sequence[int]) -> pd.Series:
        """For each row, the name of its period. They begin at row 0 and at `starts`."""
        edges = [0, *starts, len(self.times)]
        names = [self.span(a, b - 1) for a, b in pairwise(edges)]
        if len(set(names)) < len(names):
            names = [f"{k}. {name}" for k, name in enumerate(names, start=1)]
        codes = np.repeat(np.arange(len(names)), np.diff(edges))
        return pd.Series(pd.Categorical.from_codes(codes, names, ordered=True), name="period")

    def taus(self, starts: Sequence[int]) -> list[float]:
        """In each of those periods; NaN where the rows are too few, or a column is constant."""

        def compute() -> list[float]:
            sample = self.sample
            periods = np.split(np.arange(sample.n), np.searchsorted(sample.positions, starts))
            return [part.tau if (part := part_of(sample, rows)) else np.nan for rows in periods]

        return self._work.remember(("taus of periods", *starts), compute)

    def typed_starts(self, text: str) -> list[int]:
        """The rows at which the periods in `text` begin."""
        parts = [part.strip() for part in re.split("[,;]", text) if part.strip()]
        if len(parts) >= _MOST_PERIODS:
            raise InputError(f"At most {_MOST_PERIODS} periods can be compared. Give fewer.")
        return sorted(set(map(self._start, parts)))

    def _start(self, text: str) -> int:
        if self.is_dated:
            time = _typed_date(text)
            form = "a date such as 2008, 2008-09 or 2008-09-15"
        else:
            time, form = int(text) if re.fullmatch(r"[0-9]{1,9}", text) else None, "a row's number"
        if time is None:
            raise InputError(f"'{text}' is not {form}. Put commas between the periods' starts.")
        first, last = self._work.sample.positions.min(), self._work.sample.positions.max()
        if not self.times.iloc[first] < time <= self.times.iloc[last]:
            raise InputError(
                f"No period can begin at {text}: the rows run from {self.name(first)} to "
                f"{self.name(last)}. Choose a start between them."
            )
        return int((self.times < time).sum())


def _typed_date(text: str) -> pd.Timestamp | None:
    """`pd.to_datetime` would refuse years before 1677 in pandas 2."""
    try:
        return pd.Timestamp(text) if _ISO_DATE.fullmatch(text) else None
    except ValueError:
        return None
