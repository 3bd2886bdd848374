"""What taking events from a series gives."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.series.events.record import Duration
from kdecop_engine.text.display import View, attributes, shown

EXTREMES = {
    **dict.fromkeys(("maxima", "peaks", "highs"), True),
    **dict.fromkeys(("minima", "troughs", "lows"), False),
}
"""What a column of events can hold, and whether those are high values."""
PEAKS = ("peaks", "troughs")
"""Those that passed a threshold."""
PARTNERS = ("highs", "lows")
"""Those that are not all the column's own extremes."""


@shown
@dataclass(frozen=True, eq=False)
class OwnEvents:
    """The events that one column leads, over all of its own record: an entry of `Events.own`.

    Attributes
    ----------
    rows : DataFrame
        Both columns. The other one is NaN where it was not measured.
    positions : array
        For each of `rows`, the position in the given frame of this column's extreme.
    years : float
        The length of this column's record; in rows, if they have neither dates nor a rate.
    threshold : float or None
        The one that its peaks passed.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import block_maxima
    >>> days = pd.date_range("2001-01-01", "2004-12-31")
    >>> frame = pd.DataFrame({"flow": days.day, "rain": days.day.where(days.year > 2001)}, days)
    >>> [own.years for own in block_maxima(frame).own]
    [4, 3]
    """

    rows: pd.DataFrame
    positions: Ints
    years: float
    threshold: float | None = None

    @property
    def rate(self) -> float:
        """Events in each of `years`."""
        return len(self.rows) / self.years

    def _view(self) -> View:
        return View("the events that one column leads", attributes(self, "rows years threshold"))


@shown
@dataclass(frozen=True, eq=False)
class Events:
    """One row for each event of a series, from `block_maxima` or `peaks_over_threshold`.

    Give `fit_joint` the whole result. If either column leads, `rows` lack the cases in which both
    are low, so they alone would show a negative dependence that is not there. To see the
    dependence, take those of one column, from `own`.

    Attributes
    ----------
    rows : DataFrame
        The events in which both columns were measured, indexed by the time of the leading extreme.
    positions : array
        For each of `rows`, the position in the given frame of the row with that extreme.
    per_year : float or None
        Events a year; None if the series has neither dates nor a number of rows a year.
    years : float
        The record that both columns share, without outages or dropped years. A season counts as a
        year. If `per_year` is None, it is in rows.
    extremes : (str, str)
        What each column holds: the "maxima" or "minima" of whole years or seasons, "peaks" or
        "troughs" past a threshold, or its "highs" or "lows" in events that the other may lead.
    own : (OwnEvents, OwnEvents)
        Each column's own maxima or peaks, from its own record.
    lead : int or None
        The column that leads, or None if either may.
    rate : float
        Events in each of `years`: `per_year`, or else events a row.
    dropped : tuple of int
        The years left out as incomplete, each named for the year in which it starts.
    notes : tuple of str
        Sentences on what was assumed or left out.
    threshold : float or None
        The one that peaks passed, if one column leads.
    first_month : int or None
        For maxima, the month in which each year or season begins.
    has_years : bool
        Internal: whether `years` are years.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import block_maxima
    >>> days = pd.date_range("2001-01-01", "2004-03-01")
    >>> block_maxima(pd.DataFrame({"flow": days.day_of_year, "rain": days.day}, index=days))
    Events(rows=<3 × 2 table>, per_year=1, years=3)
      Warning: 1 year is left out for having less than 80% on record: 2004.
    """

    rows: pd.DataFrame
    positions: Ints
    rate: float
    years: float
    extremes: tuple[str, str]
    own: tuple[OwnEvents, OwnEvents]
    lead: int | None
    dropped: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    has_years: bool = True
    first_month: int | None = None

    @property
    def per_year(self) -> float | None:
        return self.rate if self.has_years else None

    @property
    def threshold(self) -> float | None:
        return None if self.lead is None else self.own[self.lead].threshold

    def swapped(self) -> Events:
        """The same events with the two columns exchanged.

        Returns
        -------
        Events

        Examples
        --------
        >>> import pandas as pd
        >>> from kdecop_engine import block_maxima
        >>> days = pd.date_range("2001-01-01", "2004-12-31")
        >>> events = block_maxima(pd.DataFrame({"flow": days.day, "rain": days.month}, days))
        >>> list(events.swapped().rows)
        ['rain', 'flow']
        """
        y, x = (replace(own, rows=own.rows.iloc[:, ::-1]) for own in self.own)
        rows, lead = self.rows.iloc[:, ::-1], None if self.lead is None else 1 - self.lead
        return replace(self, rows=rows, extremes=self.extremes[::-1], own=(x, y), lead=lead)

    def _view(self) -> View:
        return View(
            "one row for each event of a series",
            attributes(self, "rows per_year years" if self.has_years else "rows"),
            lambda: {"rows": self.rows.reset_index(allow_duplicates=True)},
            self.notes,
        )


def kind_of_extremes(events: str, leads: bool, high: bool, window: Duration | None) -> str:
    """The one of `EXTREMES` that a column holds, where `events` is "maxima" or "peaks"."""
    if events == "maxima" and (leads or window is None):
        return "maxima" if high else "minima"
    if leads:
        return "peaks" if high else "troughs"
    return "highs" if high else "lows"
