"""The preparation that an analysis records."""

import calendar
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

from kdecop_app.plain import PlainSettings, setting
from kdecop_engine.series.events import DEFAULT_PEAK_SHARE
from kdecop_engine.text.errors import InputError, check_choice
from kdecop_engine.text.wording import quoted

TRANSFORMS = {
    "none": "Values as they are",
    "changes": "Changes",
    "simple_returns": "Simple returns",
    "log_returns": "Log returns",
    "detrended": "Without the trend",
    "anomalies": "Anomalies (without the seasons)",
}
AUTO = "auto"
DIFFERENCES = ("changes", "simple_returns", "log_returns")
"""The transforms that set each row against the one before."""
EVENTS = {
    "none": "Every row",
    "maxima": "The extreme of each year or season",
    "peaks": "Each peak over a threshold",
}
ROW_ORDERS = {
    "by_date": "By date, or as in the file if there is none",
    "oldest_first": "As in the file, oldest row first",
    "newest_first": "As in the file, newest row first",
}

_MOST_DAYS = 36_500
_PHRASES = {
    "missing": "{listed} taken as missing{where}",
    "categories": "rows where '{column}' is {quoted}",
    "date_from": "from {value}",
    "date_to": "up to {value}",
    "range": "rows where '{column}' is {range}",
    "row_order": "",
    "changes": "changes{of}",
    "simple_returns": "simple returns{of}",
    "log_returns": "log returns{of}",
    "detrended": "trend{of} removed",
    "anomalies": "anomalies{of}",
    "ar_filter": "autocorrelation removed",
    "garch_filter": "GARCH(1,1) filtered",
    "maxima": "{value}",
    "peaks": "{value}",
    "described": "{value}",
}
STEP_KINDS = tuple(_PHRASES)
_PLAIN_STEPS = {*TRANSFORMS, "ar_filter", "garch_filter", "row_order"}
FILTERS = ("ar_filter", "garch_filter")
_TITLES = {
    "changes": "{} change",
    "simple_returns": "{} return",
    "log_returns": "{} log return",
    "detrended": "detrended {}",
    "anomalies": "{} anomaly",
}
_STEP_WORDS = {
    "missing": "codes taken as missing",
    "categories": "rows of some categories",
    "date_from": "from a chosen date",
    "date_to": "up to a chosen date",
    "range": "rows within a range",
    "maxima": "the extreme of each year or season",
    "peaks": "separate peaks beyond a threshold",
}


@dataclass(frozen=True)
class Step:
    """One thing that was done to a table. Analysis files keep these, so never rename a kind."""

    kind: str
    """One of `STEP_KINDS`. Of a "described" step, only the words are known."""
    column: str | None = None
    values: tuple[str, ...] = ()

    @property
    def discreet(self) -> "Step":
        """That it was taken, without a filter's column or values: what goes along with ranks."""
        if self.kind in _PLAIN_STEPS:
            return self
        if self.values in [(words,) for words in _STEP_WORDS.values()]:
            return replace(self, column=None)
        return Step("described", values=(_STEP_WORDS.get(self.kind, "a further step"),))

    @property
    def phrase(self) -> str:
        """A few words; none for a step that keeps every row and value."""
        low, high = (*self.values, "", "")[:2]
        return _PHRASES[self.kind].format(
            column=self.column,
            where=f" in '{self.column}'" if self.column else "",
            of=f" of '{self.column}'" if self.column else "",
            quoted=quoted(self.values),
            value=" ".join(self.values),
            listed=" and ".join(self.values),
            range=_range_phrase(low, high),
        )


Limits = tuple[float | None, float | None]
_BY_COLUMN = ("ranges", "transforms", "names", "units", "event_thresholds")


def _range_phrase(low: str, high: str) -> str:
    if low and high:
        return f"between {low} and {high}"
    return f"at least {low}" if low else f"at most {high}"


@dataclass(frozen=True)
class Preparation(PlainSettings):
    """What is done to a table before it is analysed. The default changes no value.

    Codes are taken out first. Then come the filters, the time order, the steps for a series,
    and the choice of events.

    Parameters
    ----------
    category_column : str
        The column to filter on.
    categories : tuple of str
        The values of `category_column` whose rows are kept; if there are none, all are.
    date_column : str
        By default the table's first column of dates.
    date_from, date_to : str
        The first and last day kept, as YYYY-MM-DD.
    row_order : {"by_date", "oldest_first", "newest_first"}
        Sort by date if there is one; or take the file's order, as it is or reversed.
    transform : {"none", "changes", "simple_returns", "log_returns", "detrended", "anomalies"}
        For every column that has none of its own. Pages and commands start with "auto" instead,
        which takes log returns of prices and the trend out of yearly values.
    ar_filter : bool
        Keep what an autoregression on each column's own past does not predict.
    garch_filter : bool
        Divide each column by its GARCH(1,1) volatility.
    time_series : bool
        Whether the rows are a time series; None leaves it to the data.
    missing : dict or pairs
        For each column, the numbers that stand for a missing value. None names every column.
    ranges : dict or pairs
        For each column, the lowest and highest value whose rows are kept. None is no limit.
    events : {"none", "maxima", "peaks"}
        Keep one row for each year or season, or for each separate peak over a threshold.
    event_column : str
        The column whose extremes are the events. By default either of a pair leads the peaks in
        `Prepared.events`, and the first column leads the rows of `Prepared.frame`.
    event_lows : tuple of str
        The columns whose extremes are their low values.
    event_window : float
        The other columns' extremes are taken this many days either side. By default they are taken
        over the whole year, season or event.
    event_months : (int, int)
        For maxima, the first and last month. By default a year begins in the quiet season.
    event_threshold : float
        For the peaks of `event_column`; by default the value that 2% of the rows pass.
    event_gap : float
        For peaks, the days without an exceedance that part two events; by default three. Without
        dates, this and the window count rows.
    transforms : dict or pairs
        For some columns, their own `transform`.
    names, units : dict or pairs
        For some columns, what sentences and figures call them, and their unit.
    clusters : str or False
        The column whose labels mark repeated measures, or False for none. None looks for one.
    event_thresholds : dict or pairs
        For some columns, the threshold of their peaks.

    Examples
    --------
    >>> from kdecop_app.preparation import Preparation
    >>> Preparation(missing={"height": [99]}, ranges={"wind": (5, None)}).describe()
    ("99 taken as missing in 'height'", "rows where 'wind' is at least 5")
    """

    category_column: str | None = None
    categories: tuple[str, ...] = ()
    date_column: str | None = None
    date_from: str | None = None
    date_to: str | None = None
    row_order: str = setting("by_date", choices=ROW_ORDERS)
    transform: str = setting("none", choices=(AUTO, *TRANSFORMS))
    ar_filter: bool = False
    garch_filter: bool = False
    time_series: bool | None = None
    missing: tuple[tuple[str | None, tuple[float, ...]], ...] = setting(
        (), wanted="columns, each with a list of numbers"
    )
    ranges: tuple[tuple[str, Limits], ...] = setting(
        (), wanted="columns, each with a lowest and a highest number"
    )
    events: str = setting("none", choices=EVENTS)
    event_column: str | None = None
    event_lows: tuple[str, ...] = ()
    event_window: float | None = setting(None, low=0, high=_MOST_DAYS)
    event_months: tuple[int, int] | None = setting(
        None, choices=range(1, 13), wanted="a first and a last month, from 1 to 12"
    )
    event_threshold: float | None = None
    event_gap: float | None = setting(None, low=0, high=_MOST_DAYS)
    transforms: tuple[tuple[str, str], ...] = setting((), wanted="columns, each with a transform")
    names: tuple[tuple[str, str], ...] = setting((), wanted="columns, each with a name")
    units: tuple[tuple[str, str], ...] = setting((), wanted="columns, each with a unit")
    clusters: str | bool | None = setting(None, wanted="a column's name, False or None")
    event_thresholds: tuple[tuple[str, float], ...] = setting(
        (), wanted="columns, each with a number"
    )

    def __post_init__(self) -> None:
        if isinstance(given := self.missing, Mapping):
            pairs = [(c, v if isinstance(v, tuple | list) else [v]) for c, v in given.items()]
            object.__setattr__(self, "missing", pairs)
        for name in _BY_COLUMN:
            if isinstance(by_column := getattr(self, name), Mapping):
                object.__setattr__(self, name, list(by_column.items()))
        super().__post_init__()
        codes = {name: tuple(dict.fromkeys(listed)) for name, listed in self.missing}
        object.__setattr__(self, "missing", tuple(codes.items()))
        for name in _BY_COLUMN:
            pairs_of = dict(getattr(self, name)).items()
            object.__setattr__(self, name, tuple(pair for pair in pairs_of if pair[1] != ""))
        for _, kind in self.transforms:
            check_choice("transform", kind, TRANSFORMS)
        if self.clusters is True:
            raise InputError("Name the column of clusters, or leave it to the data with None.")
        if self.categories and self.category_column is None:
            raise InputError("A filter needs both a column and the categories to keep.")
        if self.events == "peaks" and not self.event_column and self.event_threshold is not None:
            raise InputError("Name the column that the threshold is for, or give event_thresholds.")
        days = [_day(text) for text in (self.date_from, self.date_to) if text is not None]
        if days != sorted(days):
            raise InputError(f"The date range ends ({days[1]}) before it starts ({days[0]}).")
        for name, (low, high) in self.ranges:
            if low is not None and high is not None and low > high:
                raise InputError(
                    f"The range of '{name}' ends ({high:g}) below where it starts ({low:g})."
                )

    @property
    def named_columns(self) -> set[str]:
        """Those that any step is set for."""
        single = self.category_column, self.date_column, self.clusters, self.event_column
        listed = (name for field in (*_BY_COLUMN, "missing") for name, _ in getattr(self, field))
        return {name for name in (*single, *listed, *self.event_lows) if isinstance(name, str)}

    def renamed(self, names: Mapping[str, str]) -> Self:
        """For the same columns under new `names`. A step goes if they lack its column."""
        new: dict[str | None, Any] = {None: None} | {old: names[old] for old in names}
        by_column: dict[str, Any] = {
            field: {new[name]: value for name, value in getattr(self, field) if name in new}
            for field in _BY_COLUMN
        }
        return replace(
            self,
            **by_column,
            category_column=new.get(self.category_column),
            categories=self.categories if self.category_column in names else (),
            date_column=new.get(self.date_column),
            clusters=new.get(self.clusters) if isinstance(self.clusters, str) else self.clusters,
            missing=tuple((new[name], codes) for name, codes in self.missing if name in new),
            events=self.events if self.event_column in new else "none",
            event_column=new.get(self.event_column),
            event_lows=tuple(new[name] for name in self.event_lows if name in new),
        )

    @property
    def season(self) -> list[int]:
        """The months of `event_months`, in their order."""
        first, last = self.event_months or (1, 12)
        return [(first + k - 1) % 12 + 1 for k in range((last - first) % 12 + 1)]

    def threshold_of(self, column: str) -> float | None:
        """For its peaks, if one is set."""
        is_named = column == self.event_column and self.event_threshold is not None
        return self.event_threshold if is_named else dict(self.event_thresholds).get(column)

    def with_events(self, kind: str, lows: Sequence[str] = ()) -> Self:
        """A copy that takes events in the usual way."""
        usual = {name: v for name, v in vars(Preparation()).items() if name.startswith("event_")}
        return replace(replace(self, **usual), events=kind, event_lows=tuple(sorted(lows)))

    @property
    def limits(self) -> tuple[tuple[str, Limits], ...]:
        """The ranges that have an end."""
        return tuple(pair for pair in self.ranges if pair[1] != (None, None))

    def codes_of(self, column: str | None) -> tuple[float, ...]:
        """The numbers that stand for a missing value in this column."""
        return tuple(c for name, codes in self.missing if name in (None, column) for c in codes)

    def transform_of(self, column: str) -> str:
        """The column's own, or else the one for all."""
        return dict(self.transforms).get(column, self.transform)

    def changes_from(self, other: Self) -> dict[str, Any]:
        """The fields in which it differs from `other`."""
        return {name: value for name, value in vars(self).items() if value != getattr(other, name)}

    def with_transforms(self, kinds: Mapping[str, str]) -> Self:
        """A copy in which these columns have these transforms of their own."""
        return replace(self, transforms=(*self.transforms, *kinds.items()))

    def without(self, kind: str) -> Self:
        """A copy in which the columns that have this transform are left as they are."""
        own = tuple((name, "none" if k == kind else k) for name, k in self.transforms)
        return replace(
            self, transform="none" if self.transform == kind else self.transform, transforms=own
        )

    def only_with(self, kinds: Mapping[str, str]) -> Self:
        """A copy for just these columns, with these transforms, said as briefly as can be."""
        if len(shared := set(kinds.values())) == 1:
            return replace(self, transform=shared.pop(), transforms=())
        own = tuple(pair for pair in kinds.items() if pair[1] != "none")
        return replace(self, transform="none", transforms=own)

    def with_holidays(self, columns: Sequence[str]) -> list[str]:
        """Those whose empty days a return bridges: the ones that are differenced, or else all."""
        return [name for name in columns if self.transform_of(name) in DIFFERENCES] or list(columns)

    def name_of(self, column: str) -> str:
        """What the user calls a column."""
        return dict(self.names).get(column, column)

    def in_own_names(self, text: str) -> str:
        """A sentence that quotes columns as the file has them, with the user's names instead."""
        names = {f"'{column}'": f"'{name}'" for column, name in self.names}
        pattern = "|".join(map(re.escape, names))
        return re.sub(pattern, lambda found: names[found[0]], text) if names else text

    def done_to(self, column: str) -> tuple[str, ...]:
        """The kinds of the steps that change a column's values, in their order."""
        kinds = {self.transform_of(column): True, **{k: getattr(self, k) for k in FILTERS}}
        return tuple(kind for kind, is_on in kinds.items() if is_on and kind not in ("none", AUTO))

    def title_of(self, column: str, earlier: Sequence[str] = ()) -> str:
        """Its name, what was done to it here or `earlier`, and its unit: "Rain anomaly (mm)"."""
        name, kinds, end = self.name_of(column), (*earlier, *self.done_to(column)), ""
        if not any(kind.endswith("_returns") or kind == "garch_filter" for kind in kinds):
            if (unit := dict(self.units).get(column)) and not name.endswith(f"({unit})"):
                name += f" ({unit})"
            bare = re.sub(r"(?<=.) \([^()]*\)$", "", name)
            name, end = bare, name[len(bare) :]
        for kind in kinds:
            name = _TITLES.get(kind, "{}").format(name)
        return "filtered " * any(kind in FILTERS for kind in kinds) + name + end

    @property
    def kinds(self) -> set[str]:
        """The transforms that it names."""
        return {self.transform, *dict(self.transforms).values()} - {"none", AUTO}

    @property
    def takes_differences(self) -> bool:
        return not self.kinds.isdisjoint(DIFFERENCES)

    @property
    def has_filter(self) -> bool:
        return self.ar_filter or self.garch_filter

    @property
    def unfiltered(self) -> Self:
        return replace(self, ar_filter=False, garch_filter=False)

    @property
    def changes_values(self) -> bool:
        """Whether it names a step that changes values. Ask `Prepared.preparation`, not "auto"."""
        return bool(self.kinds) or self.has_filter

    def steps(self, columns: Sequence[str] = ()) -> tuple[Step, ...]:
        """What this does to a table, in order. The first of `columns` may lead the events."""
        lead = self.event_column or next(iter(columns), None)

        def called(column: str | None) -> str | None:
            return column and self.name_of(column)

        steps = (
            *(
                (c, Step("missing", called(name), tuple(map(_as_text, c))))
                for name, c in self.missing
            ),
            (self.categories, Step("categories", called(self.category_column), self.categories)),
            (self.date_from, Step("date_from", self.date_column, (str(self.date_from),))),
            (self.date_to, Step("date_to", self.date_column, (str(self.date_to),))),
            *(
                (True, Step("range", called(n), tuple(map(_as_text, ends))))
                for n, ends in self.limits
            ),
            (self.row_order != "by_date", Step("row_order", values=(self.row_order,))),
            (self.transform in self.kinds, Step(self.transform)),
            *((k in self.kinds, Step(k, called(name))) for name, k in self.transforms),
            (self.ar_filter, Step("ar_filter")),
            (self.garch_filter, Step("garch_filter")),
            (self.events != "none", Step(self.events, lead, (self._event_phrase(lead, columns),))),
        )
        return tuple(step for applies, step in steps if applies)

    def describe(self) -> tuple[str, ...]:
        """A short phrase for each step that leaves out rows or changes values."""
        return tuple(step.phrase for step in self.steps() if step.phrase)

    def _event_phrase(self, name: str | None, columns: Sequence[str]) -> str:
        lows = self.event_lows
        lead = f"'{self.name_of(name)}'" if name else "the first column"
        if self.events == "maxima":
            period = "annual" if len(self.season) == 12 else "seasonal"
            phrase = f"{period} {'minima' if name in lows else 'maxima'} of {lead}"
            if self.event_months not in (None, (1, 12)):
                first, last = (calendar.month_name[self.season[end]] for end in (0, -1))
                phrase += f" from {first} to {last}"
        else:
            phrase = f"separate peaks of {lead} {self._threshold_phrase(name)}"
            if self.event_gap is not None:
                phrase += f" over {self.event_gap:g} days apart"
            if not self.event_column:
                also = [f"'{self.name_of(n)}' {self._threshold_phrase(n)}" for n in columns[1:2]]
                phrase += f" (for risk figures, also of {''.join(also) or 'the second'})"
        others = [self.name_of(low) for low in lows if low != name]
        partner = f"the lowest {quoted(others)}" if others else "the other column's highest"
        if self.event_window == 0:
            return f"{phrase} with the same row's other values"
        during = "in the same period" if self.events == "maxima" else "during each"
        return f"{phrase} with {partner} " + (
            during if self.event_window is None else f"within {self.event_window:g} days"
        )

    def _threshold_phrase(self, name: str | None) -> str:
        if name is None or (level := self.threshold_of(name)) is None:
            return f"in its outer {DEFAULT_PEAK_SHARE:.0%}"
        return f"{'below' if name in self.event_lows else 'above'} {_as_text(level)}"


def _as_text(number: float | None) -> str:
    return "" if number is None else f"{number:.12g}"


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError as error:
        raise InputError(f"{text!r} is not a date. Write it like 2024-01-31.") from error


AS_IT_OPENS = Preparation(transform=AUTO)
