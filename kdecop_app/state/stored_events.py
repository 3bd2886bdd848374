"""A pair's events as an analysis file holds them: in their order, but without their dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from msgspec import Meta

from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.series.events import EXTREMES, Events, OwnEvents
from kdecop_engine.text.errors import check_choice

_Positive = Annotated[float, Meta(gt=0)]
_Rows = tuple[tuple[int, float | None, float | None], ...]
"""Each event's place in time among all that are stored, and its two values."""


@dataclass(frozen=True)
class StoredOwn:
    rows: _Rows
    years: _Positive
    threshold: float | None


@dataclass(frozen=True)
class StoredEvents:
    """The fields are those of `Events`."""

    columns: tuple[str, str]
    rows: _Rows
    rate: _Positive
    years: _Positive
    extremes: tuple[str, str]
    own: tuple[StoredOwn, StoredOwn]
    lead: Literal[0, 1] | None
    has_years: bool

    def __post_init__(self) -> None:
        for kind in self.extremes:
            check_choice("kind of extremes", kind, EXTREMES)

    @classmethod
    def of(cls, events: Events, columns: tuple[str, str]) -> Self:
        order = np.union1d(*(own.positions for own in events.own))

        def plain(part: Events | OwnEvents) -> _Rows:
            x, y = np.where(part.rows.isna(), np.array(None), part.rows).T
            return tuple(zip(order.searchsorted(part.positions).tolist(), x, y, strict=True))

        x, y = (StoredOwn(plain(own), own.years, own.threshold) for own in events.own)
        facts = events.rate, events.years, events.extremes
        return cls(columns, plain(events), *facts, (x, y), events.lead, events.has_years)  # type: ignore[arg-type]

    @property
    def lows(self) -> list[str]:
        return [
            n for n, kind in zip(self.columns, self.extremes, strict=True) if not EXTREMES[kind]
        ]

    def events(self, columns: Sequence[str]) -> Events:
        """For the same two columns, in either order."""

        def table(rows: _Rows) -> tuple[pd.DataFrame, Ints]:
            places = np.array([row[0] for row in rows], dtype=np.int64)
            frame = pd.DataFrame([row[1:] for row in rows], places, self.columns, dtype=float)
            return frame[list(columns)], places

        first, second = order = [self.columns.index(name) for name in columns]
        x, y = (OwnEvents(*table(own.rows), own.years, own.threshold) for own in self.own)
        return Events(
            *table(self.rows),
            self.rate,
            self.years,
            (self.extremes[first], self.extremes[second]),
            (y, x) if first else (x, y),
            None if self.lead is None else order.index(self.lead),
            has_years=self.has_years,
        )
