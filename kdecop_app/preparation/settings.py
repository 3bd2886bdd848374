"""The preparation that an analysis records."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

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

_PHRASES = {
    "categories": "rows where '{column}' is {quoted}",
    "date_from": "from {value}",
    "date_to": "up to {value}",
    "row_order": "",
    **{name: title.lower() for name, title in TRANSFORMS.items() if name != "none"},
    "ar_filter": "autocorrelation removed",
    "garch_filter": "GARCH(1,1) filtered",
    "described": "{value}",
}
STEP_KINDS = tuple(_PHRASES)


class Step(NamedTuple):
    """One thing that was done to a table. Analysis files keep these, so never rename a kind."""

    kind: str
    """One of `STEP_KINDS`. Of a "described" step, only the words are known."""
    column: str | None = None
    values: tuple[str, ...] = ()

    @property
    def phrase(self) -> str:
        """A few words; none for a step that keeps every row and value."""
        return _PHRASES[self.kind].format(
            column=self.column, quoted=quoted(self.values), value=" ".join(self.values)
        )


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

    def steps(self) -> tuple[Step, ...]:
        """What this does to a table, in order."""
        steps = (
            (self.categories, Step("categories", self.category_column, self.categories)),
            (self.date_from, Step("date_from", self.date_column, (str(self.date_from),))),
            (self.date_to, Step("date_to", self.date_column, (str(self.date_to),))),
            (self.row_order != "by_date", Step("row_order", values=(self.row_order,))),
            (self.transform != "none", Step(self.transform)),
            (self.ar_filter, Step("ar_filter")),
            (self.garch_filter, Step("garch_filter")),
        )
        return tuple(step for applies, step in steps if applies)

    def describe(self) -> tuple[str, ...]:
        """A short phrase for each step that leaves out rows or changes values."""
        return tuple(step.phrase for step in self.steps() if step.phrase)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError as error:
        raise InputError(f"{text!r} is not a date. Write it like 2024-01-31.") from error
