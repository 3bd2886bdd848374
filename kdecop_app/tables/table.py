"""A table that has been read."""

from dataclasses import dataclass, field
from difflib import get_close_matches

import pandas as pd

from kdecop_app.tables.notes import Remark
from kdecop_app.tables.options import ReadOptions
from kdecop_app.tables.roles import Role, closes_first, role_of
from kdecop_app.tables.values.answers import usual_order
from kdecop_app.tables.values.dates import dates_of
from kdecop_engine.numerics.arrays import Bools, Ints
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.sample.labels import Labels, labels_of
from kdecop_engine.sample.ties import FEW_LEVELS
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import printable, quoted


@shown
@dataclass(frozen=True, eq=False)
class Table:
    """A table that has been read. Get one from `read_path`, `join_tables` or `load_example`.

    Attributes
    ----------
    frame : DataFrame
        Columns of floats, dates or text under distinct names. Ordered labels are an ordered
        Categorical. Treat it as read-only.
    name : str
        The file's name, or a title.
    notes, remarks : tuple
        Everything that was skipped, converted or assumed: as sentences, and with the column that
        each concerns and whether it is a warning.
    options : ReadOptions
        The options as resolved. Reading the same content with them gives the same table.
    sheets, members : tuple of str
        All the sheets of a workbook, and all the files of an archive of several.
    stacked : tuple of (int, str)
        If the file holds several tables, each value for `ReadOptions.table`, with a title.
    spreadable : tuple of str
        The columns that `ReadOptions.spread_by` could name.
    digest : str
        A SHA-256 of the content and of how it was read: equal digests mean equal frames.
    content : bytes or None
        The file itself, for reading it again another way.
    row_numbers : array or None
        If these rows were taken from another table, their numbers there.
    unreadable : array of bool or None
        The rows in which a cell of a numeric column was no number.
    time_parts : tuple of str
        The columns that are known to be no measurements, such as the parts of its dates.
    zone : str
        The time zone that the file's first date gave, if any.
    joined : tuple of Table
        If this is several files, each of them without its rows.
    opens_on : tuple of str
        The columns that the default pair is taken from first.
    labels : dict of str to list of str
        For each column that `ReadOptions.order` could name, all its labels in the file.

    Examples
    --------
    >>> from kdecop_app.examples import load_example
    >>> table = load_example("penguins")
    >>> table.frame.shape, table.frame["species"].nunique()
    ((344, 8), 3)
    """

    frame: pd.DataFrame = field(repr=False)
    name: str
    digest: str
    options: ReadOptions = field(default_factory=ReadOptions)
    remarks: tuple[Remark, ...] = ()
    sheets: tuple[str, ...] = ()
    content: bytes | None = field(default=None, repr=False)
    row_numbers: Ints | None = field(default=None, repr=False)
    members: tuple[str, ...] = ()
    stacked: tuple[tuple[int, str], ...] = ()
    spreadable: tuple[str, ...] = ()
    time_parts: tuple[str, ...] = ()
    zone: str = ""
    unreadable: Bools | None = field(default=None, repr=False)
    joined: tuple["Table", ...] = field(default=(), repr=False)
    opens_on: tuple[str, ...] = ()
    labels: dict[str, list[str]] = field(default_factory=dict, repr=False)

    @classmethod
    def empty(cls, name: str, options: ReadOptions, content: bytes | None = None) -> "Table":
        """A stand-in for a file that is gone, or could not be read."""
        return cls(pd.DataFrame(), name, "", options, content=content)

    @property
    def files(self) -> tuple["Table", ...]:
        """The files that were joined, or else this one."""
        return self.joined or (self,)

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that was skipped, converted or assumed, a sentence each."""
        return tuple(note.text for note in self.remarks)

    def warnings(self, columns: tuple[str, ...]) -> tuple[str, ...]:
        """The notes that may change a result on these columns."""
        return tuple(n.text for n in self.remarks if n.is_warning and n.column in (None, *columns))

    @lazy
    def numeric_columns(self) -> tuple[str, ...]:
        """The columns that can be analysed: those of numbers, and those of ordered labels."""
        return tuple(n for n, c in self.frame.items() if c.dtype.kind == "f" or labels_of(c))

    @lazy
    def ordered_columns(self) -> dict[str, Labels]:
        """The columns of ordered labels, with those from lowest to highest."""
        return {name: labels for name, c in self.frame.items() if (labels := labels_of(c))}

    @lazy
    def date_columns(self) -> tuple[str, ...]:
        """Columns of dates, then numeric columns that give each row a year of its own."""
        years = (n for n in self.with_role(Role.YEAR) if self.frame[n].dropna().is_unique)
        return (*filter(self._dates_rows, self._columns_of_kind("M")), *years)

    @lazy
    def measured_columns(self) -> tuple[str, ...]:
        """The numeric columns that do more than number, date or label the rows."""
        names = self.with_role(Role.MEASUREMENT, Role.DOUBTFUL, Role.CONSTANT, Role.YEAR)
        return tuple(name for name in names if name not in self.date_columns)

    @lazy
    def candidates(self) -> tuple[str, ...]:
        """The columns that may be analysed by default, the likeliest first."""
        sizes = {name: len(labels) for name, labels in self.ordered_columns.items()}
        if len(sizes) == 1 and self.spreadable and not self.options.spread_by:
            sizes = {}  # its labels may name the series of a long table
        ratings = [name for name in sizes if 2 < sizes[name] <= FEW_LEVELS]
        ratings.sort(key=lambda name: not usual_order(self.ordered_columns[name]))
        measured = closes_first(self.with_role(Role.MEASUREMENT))
        names = tuple(dict.fromkeys((*self.opens_on, *measured, *ratings)))
        if len(names) > 1:
            return names
        last_resort = (Role.COUNTER, Role.CONSTANT) if self.frame.shape[1] == 2 else ()
        numbers = self.with_role(Role.MEASUREMENT, Role.DOUBTFUL, *last_resort)
        if len(numbers) > 2:
            numbers = tuple(dict.fromkeys((*measured, *numbers)))
        return numbers if len(numbers) > 1 else (*numbers, *(n for n in sizes if sizes[n] > 1))

    def with_role(self, *roles: Role) -> tuple[str, ...]:
        """The numeric columns that have one of these roles."""
        return tuple(name for name, role in self._roles.items() if role in roles)

    def dates(self, name: str) -> pd.Series:
        """One of `date_columns`, as dates."""
        if name not in self.date_columns:
            raise InputError(
                f"There is no column of dates named {quoted([name])}. "
                f"Columns of dates: {quoted(self.date_columns, 10) or 'none'}."
            )
        column = self.frame[name]
        if column.dtype.kind == "M":
            return column
        return pd.Series(dates_of(column.to_numpy()), column.index, name=name)

    def default_pair(self) -> tuple[str, str]:
        """The first two measurements: never a time, a constant, a code or a group number.

        Returns
        -------
        x, y : str
            The names of the columns. A table without two such columns raises `InputError`.

        Examples
        --------
        >>> from kdecop_app.examples import load_example
        >>> load_example("penguins").default_pair()
        ('bill_length_mm', 'bill_depth_mm')
        """
        if len(names := self.candidates) > 1:
            return names[0], names[1]
        remedy = "Check the separator and the header row, or choose another file."
        if names and self.spreadable:
            remedy = f"On the Data page, spread it by '{self.spreadable[0]}' to compare its series."
        elif names and self.date_columns:
            remedy = "On the Data page, add a second file to join on the dates."
        raise InputError(f"{self.lack_of_columns} {remedy}")

    def pair_with(self, x: str | None, y: str | None) -> tuple[str, str] | None:
        """The columns that are named, and the first measurements for those that are not."""
        given = [self.find_column(name) for name in (x, y) if name is not None]
        others = [name for name in self.candidates if name not in given]
        if len(pair := [*given, *others][:2]) < 2:
            return None
        return (pair[1], pair[0]) if x is None and y is not None else (pair[0], pair[1])

    @property
    def lack_of_columns(self) -> str:
        """Why there is no default pair."""
        found = f"only {quoted(self.candidates)}" if self.candidates else "none"
        others = quoted((name for name in self.frame if name not in self.candidates), 5)
        others = f" The rest are text, dates, labels or constants ({others})." if others else ""
        lack = f"Two numeric columns are needed, and {quoted([self.name])} has {found}.{others}"
        return lack + self._order_remedy(*(n for n in self.labels if n not in self.spreadable))

    def find_column(self, name: str) -> str:
        """The column of this name, if need be in another letter case or with other spacing."""
        if name not in self.frame:
            alike = [n for n in self.frame if n.casefold() == printable(name).casefold()]
            name = alike[0] if len(alike) == 1 else name
        self.check_column(name)
        return name

    def check_column(self, name: str) -> None:
        """Raise unless there is a column of this name."""
        if name not in self.frame:
            close = get_close_matches(name, self.frame.columns, n=1)
            hint = f"Did you mean '{close[0]}'? " if close else ""
            raise InputError(
                f"{quoted([self.name])} has no column {quoted([name])}. {hint}"
                f"Its numeric columns are: {quoted(self.numeric_columns, 12) or 'none'}."
            )

    def check_numeric(self, name: str, *, or_labels: bool = True) -> None:
        """Raise unless there is a column of this name with numbers, or with ordered labels."""
        self.check_column(name)
        if name in self.ordered_columns and not or_labels:
            raise InputError(f"Column '{name}' holds labels, not numbers. Use it as a category.")
        if name not in self.numeric_columns:
            examples = quoted(map(str, self.frame[name].dropna().head(50).unique()))
            raise InputError(
                f"Column '{name}' does not hold numbers ({examples or 'it is empty'}). "
                f"Choose one of: {quoted(self.numeric_columns, 12) or 'none is numeric'}."
                + self._order_remedy(name)
            )

    def _order_remedy(self, *names: str) -> str:
        names = tuple(
            n for n in names if self.labels.get(n, [])[1:] and n not in self.ordered_columns
        )
        return bool(names) * (
            f" If the labels of {quoted(names)} have an order, give it under “Put labels in order” "
            "on the Data page, or as --order 'COLUMN=LOW,MIDDLE,HIGH'."
        )

    def _dates_rows(self, name: str) -> bool:
        """The same date in every row says when the file was made."""
        dates = self.frame[name].to_numpy()
        return len(dates) < 3 or dates[0] != dates[-1] or bool((dates != dates[0]).any())

    @lazy
    def _roles(self) -> dict[str, Role]:
        dates = next((self.frame[name].to_numpy() for name in self._columns_of_kind("M")), None)
        return {
            name: Role.LABEL
            if name in self.time_parts
            else role_of(name, column.to_numpy(), dates, before)
            for (name, column), before in zip(self.frame.items(), ["", *self.frame], strict=False)
            if column.dtype.kind == "f"
        }

    def _columns_of_kind(self, kind: str) -> tuple[str, ...]:
        return tuple(name for name, dtype in self.frame.dtypes.items() if dtype.kind == kind)

    def _view(self) -> View:
        return View(
            "columns of numbers, dates or text",
            attributes(self, "name frame"),
            lambda: {"notes": f"{len(self.notes)} on how it was read"} if self.notes else {},
            [note.text for note in self.remarks if note.is_warning],
        )
