"""What Compare splits the rows by."""

from dataclasses import dataclass

from kdecop_app.state.options import Options, option
from kdecop_engine.compare.partial import MOST_GIVEN

GROUP, TIME, GIVEN, SEASON, CLUSTERS = "group", "time", "given", "season", "clusters"


@dataclass(frozen=True)
class CompareOptions(Options):
    prefix = "compare"

    kind: str | None = option(
        None, choices=(GROUP, TIME, GIVEN, SEASON, CLUSTERS), reveals="columns"
    )
    """None leaves it to the column, or without one to what Explore has noticed."""
    by: str | None = option(None, reveals="columns", names_columns=True)
    """A column; or for a split by the time of year, "month" or "season"."""
    also: tuple[str, ...] = option((), high=MOST_GIVEN - 1, reveals="columns", names_columns=True)
    """Further given columns."""
    periods: str = option("", reveals="columns")
    """The dates or rows at which the visitor's own periods begin, as typed."""
