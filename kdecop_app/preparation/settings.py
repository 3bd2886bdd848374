"""The preparation that an analysis records."""

from dataclasses import dataclass
from datetime import date

from kdecop_app.plain import PlainSettings
from kdecop_app.tables.notes import quoted
from kdecop_engine.errors import InputError, check_choice

TRANSFORMS = {
    "none": "Values as they are",
    "changes": "Changes",
    "simple_returns": "Simple returns",
    "log_returns": "Log returns",
}
ROW_ORDERS = {
    "by_date": "By date, or as in the file if there is none",
    "oldest_first": "As in the file, oldest row first",
    "newest_first": "As in the file, newest row first",
}


@dataclass(frozen=True)
class Preparation(PlainSettings):
    """Steps that are applied in the order of the fields. The default changes no value."""

    category_column: str | None = None
    categories: tuple[str, ...] = ()
    """The values of `category_column` whose rows are kept; if there are none, all are."""
    date_column: str | None = None
    """None stands for the table's first column of dates."""
    date_from: str | None = None
    date_to: str | None = None
    """The first and last day kept, as YYYY-MM-DD."""
    row_order: str = "by_date"
    transform: str = "none"
    ar_filter: bool = False
    """Keep what an autoregression on each column's own past does not predict."""
    garch_filter: bool = False
    """Divide each column by its GARCH(1,1) volatility."""
    time_series: bool | None = None
    """Whether the rows are a time series; None leaves it to the data."""

    def __post_init__(self) -> None:
        self._check_type(str, "category_column", "date_column", "date_from", "date_to")
        self._check_type(bool, "ar_filter", "garch_filter", optional=False)
        self._check_type(bool, "time_series")
        check_choice("row order", self.row_order, ROW_ORDERS)
        check_choice("transform", self.transform, TRANSFORMS)
        categories = self.categories
        if not isinstance(categories, tuple) or not all(isinstance(c, str) for c in categories):
            raise InputError(f"categories must be a list of texts, not {categories!r}.")
        if categories and self.category_column is None:
            raise InputError("A filter needs both a column and the categories to keep.")
        days = [_day(text) for text in (self.date_from, self.date_to) if text is not None]
        if days != sorted(days):
            raise InputError(f"The date range ends ({days[1]}) before it starts ({days[0]}).")

    @property
    def changes_values(self) -> bool:
        """Whether the values analysed differ from those in the table."""
        return self.transform != "none" or self.ar_filter or self.garch_filter

    def describe(self) -> tuple[str, ...]:
        """A short phrase for each step."""
        steps = (
            (self.categories, f"rows where '{self.category_column}' is {quoted(self.categories)}"),
            (self.date_from, f"from {self.date_from}"),
            (self.date_to, f"up to {self.date_to}"),
            (self.transform != "none", TRANSFORMS[self.transform].lower()),
            (self.ar_filter, "autocorrelation removed"),
            (self.garch_filter, "GARCH(1,1) filtered"),
        )
        return tuple(phrase for applies, phrase in steps if applies)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError as error:
        raise InputError(f"{text!r} is not a date. Write it like 2024-01-31.") from error
