"""A table that has been read."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from kdecop_app.tables.dates import digits
from kdecop_app.tables.notes import Note, quoted
from kdecop_app.tables.options import ReadOptions
from kdecop_engine.errors import InputError
from kdecop_engine.numerics.arrays import Ints

ROW_NAMES = "Row name"

_YEAR_NAME = re.compile(r"(water[ _]?)?(year|yr|jahr|année|annee|año|anno|ano|jaar|år|rok)", re.I)
_CALENDAR_NAME = re.compile(rf"{_YEAR_NAME.pattern}|quarter|month|week|day|hour|minute", re.I)
_INDEX_NAME = re.compile(
    rf"{ROW_NAMES}|rownames|Unnamed: 0|#|id|index|row|obs|nr\.?|no\.|.*[ _.]id|.*(?-i:[a-z]I[Dd])",
    re.I,
)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of floats, dates or text under distinct names. Treat the frame as read-only."""

    frame: pd.DataFrame = field(repr=False)
    name: str
    digest: str
    """A SHA-256 of the content and of how it was read: equal digests mean equal frames."""
    options: ReadOptions = field(default_factory=ReadOptions)
    """The options as resolved. Reading the same content with them gives the same table."""
    remarks: tuple[Note, ...] = ()
    sheets: tuple[str, ...] = ()
    """All the sheets, if the file is a workbook."""
    content: bytes | None = field(default=None, repr=False)
    """The file itself, for reading it again another way."""
    row_numbers: Ints | None = field(default=None, repr=False)
    """If these rows were taken from another table, their numbers there."""

    @classmethod
    def empty(cls, name: str, options: ReadOptions, content: bytes | None = None) -> "Table":
        """A stand-in for a file that is gone, or could not be read."""
        return cls(pd.DataFrame(), name, "", options, content=content)

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that was skipped, converted or assumed, a sentence each."""
        return tuple(note.text for note in self.remarks)

    def warnings(self, columns: tuple[str, ...]) -> tuple[str, ...]:
        """The notes that may change a result on these columns."""
        return tuple(n.text for n in self.remarks if n.is_warning and n.column in (None, *columns))

    @cached_property
    def numeric_columns(self) -> tuple[str, ...]:
        return self._columns_of_kind("f")

    @cached_property
    def date_columns(self) -> tuple[str, ...]:
        """Columns of dates, then numeric columns that give each row a year of its own."""
        return self._columns_of_kind("M") + tuple(filter(self._holds_years, self.numeric_columns))

    @cached_property
    def measured_columns(self) -> tuple[str, ...]:
        """The numeric columns that do more than number the rows."""
        return tuple(name for name in self.numeric_columns if not self._numbers_the_rows(name))

    def dates(self, name: str) -> pd.Series:
        """One of `date_columns`, as dates."""
        if name not in self.date_columns:
            raise InputError(
                f"There is no column of dates named '{name}'. "
                f"Columns of dates: {quoted(self.date_columns, 10) or 'none'}."
            )
        column = self.frame[name]
        return column if column.dtype.kind == "M" else pd.to_datetime(digits(column), format="%Y")

    def default_pair(self) -> tuple[str, str]:
        """The first two numeric columns that are not a row number.

        Constants and parts of a date are passed over while two other columns remain.
        """
        names = self.measured_columns
        undated = (name for name in names if not _CALENDAR_NAME.fullmatch(name))
        varying = (name for name in undated if self.frame[name].min() < self.frame[name].max())
        if len(first := tuple(islice(varying, 2))) == 2:
            names = first
        if len(names) < 2 and len(self.numeric_columns) == 2 == self.frame.shape[1]:
            names = tuple(n for n in self.numeric_columns if not _INDEX_NAME.fullmatch(n))
        if len(names) < 2:
            found = f"only {quoted(names)}" if names else "none"
            others = quoted((name for name in self.frame if name not in names), 5)
            raise InputError(
                f"Two numeric columns are needed, and '{self.name}' has {found}"
                + (f" (text, dates or row numbers: {others})" if others else "")
                + ". Check the separator and the header row, or choose another file."
            )
        return names[0], names[1]

    def check_column(self, name: str) -> None:
        """Raise unless there is a column of this name."""
        if name not in self.frame:
            close = get_close_matches(name, self.frame.columns, n=1)
            hint = f"Did you mean '{close[0]}'? " if close else ""
            raise InputError(
                f"'{self.name}' has no column '{name}'. {hint}"
                f"Its numeric columns are: {quoted(self.numeric_columns, 12) or 'none'}."
            )

    def check_numeric(self, name: str) -> None:
        """Raise unless there is a numeric column of this name."""
        self.check_column(name)
        if name not in self.numeric_columns:
            examples = quoted(map(str, self.frame[name].dropna().head(50).unique()))
            raise InputError(
                f"Column '{name}' does not hold numbers ({examples or 'it is empty'}). "
                f"Choose one of: {quoted(self.numeric_columns, 12) or 'none is numeric'}."
            )

    def _columns_of_kind(self, kind: str) -> tuple[str, ...]:
        return tuple(name for name, dtype in self.frame.dtypes.items() if dtype.kind == kind)

    def _holds_years(self, name: str) -> bool:
        years = self.frame[name]
        return bool(
            _YEAR_NAME.fullmatch(name)
            and years.dropna().between(1000, 2999).all()
            and (years.dropna() % 1 == 0).all()
            and years.dropna().is_unique
        )

    def _numbers_the_rows(self, name: str) -> bool:
        if name in self.date_columns or name == ROW_NAMES:
            return True
        values = self.frame[name].to_numpy()
        if (values[:100] != np.round(values[:100])).any() or not np.isfinite(values).all():
            return False
        if _INDEX_NAME.fullmatch(name):
            return len(np.unique(values)) > 0.9 * len(values)
        steps = np.diff(values)
        return len(steps) > 1 and bool((steps == 1).all() or (steps == -1).all())
