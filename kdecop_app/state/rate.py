"""The rows a year that an analysis's dates give."""

from kdecop_app.state.workspace import Workspace
from kdecop_engine.series.calendar import Calendar, Rate


def rate_from_dates(work: Workspace) -> Rate | None:
    prepared = work.prepared

    def compute() -> Rate | None:
        if prepared.dates is None:
            return None
        calendar = Calendar.of(prepared.dates[work.sample.kept], prepared.passed_over)
        return calendar.rate if calendar else None

    return prepared.event_rate or work.remember("rate", compute)
