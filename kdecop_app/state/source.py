"""Which table an analysis is about, and what is known of its past."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated

from msgspec import Meta

from kdecop_app.preparation import Step
from kdecop_app.state.stored_events import StoredEvents
from kdecop_app.tables import ReadOptions
from kdecop_engine.risk.forecasts import Outlook

_Count = Annotated[int, Meta(ge=0, lt=2**62)]


@dataclass(frozen=True)
class RowCheck:
    """What the author's preparation found for some columns, which it no longer shows."""

    columns: tuple[str, ...]
    is_time_series: bool
    series_warning: str | None = None
    left_out: tuple[tuple[str, _Count], ...] = ()
    """As in `Prepared`."""


@dataclass(frozen=True)
class RecordEnd:
    """Where a detrended or filtered column stands after its record."""

    column: str
    outlook: Outlook
    trend_end: str | None = None
    period: str | None = None
    """In words, the time whose level it was moved to, and the time that it is forecast for."""


@dataclass(frozen=True)
class Origin:
    """What shared columns cannot tell about the table that they were taken from."""

    ranks_only: bool
    checks: Annotated[tuple[RowCheck, ...], Meta(min_length=1)]
    """The first is about the analysed pair."""
    steps: tuple[Step, ...] = ()
    """The preparation that the columns have already been through."""
    removed: _Count = 0
    """The rows of the original table that it did not pass on."""
    notes: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    """The keys of the sections that need more than was shared."""
    transforms: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """For each column whose values were changed, the kinds of those steps."""
    ends: tuple[RecordEnd, ...] = ()
    events: tuple[StoredEvents, ...] = ()
    """Those that the rows are part of; or those that Risk took from the rows, by corner."""

    def check_of(self, columns: Sequence[str]) -> RowCheck | None:
        return next((check for check in self.checks if set(check.columns) == set(columns)), None)


@dataclass(frozen=True)
class Source:
    """Which table an analysis is about."""

    name: str
    digest: str
    example: str | None = None
    """The key of an example, which a link can name without storing anything."""
    origin: Origin | None = None
    """Set if the table came from an analysis file or a saved link."""
    file: str | None = field(default=None, compare=False)
    """The name of that analysis file, or of the saved work that the table came from."""
    link: str | None = field(default=None, compare=False)
    """The id of that saved link."""
    reading: tuple[ReadOptions, ...] = field(default=(), compare=False)
    """How each of the table's files is read, if they are at hand."""

    @property
    def ranks_only(self) -> bool:
        """Whether the table was shared as ranks, so that its original units are unknown."""
        return self.origin is not None and self.origin.ranks_only
