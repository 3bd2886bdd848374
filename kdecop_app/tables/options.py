"""The choices that settle how a file is read."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from kdecop_app.plain import PlainSettings, setting
from kdecop_app.tables.limits import MAX_ROWS

SEPARATORS = {",": "comma", "\t": "tab", ";": "semicolon", "|": "pipe", " ": "spaces"}
HEAD_ROWS = 1000
"""The header is looked for in this many rows."""

# From the outside of a file inwards. A choice does not outlast a change to one in an earlier line.
_STAGES = (
    ("member",),
    ("sheet", "encoding"),
    ("separator",),
    ("table",),
    ("header_row",),
    ("skip_hidden",),
    (
        "decimal",
        "day_first",
        "year_first",
        "skip_last",
        "keep_totals",
        "spread_by",
        "order",
        "keep_codes",
    ),
)


@dataclass(frozen=True)
class ReadOptions(PlainSettings):
    """How to read a file. What is None is detected, or does not apply to the format.

    Parameters
    ----------
    sheet : str
        The sheet of a workbook, or the data frame of an R file.
    encoding : str
        Any that Python knows.
    separator : {",", "\\t", ";", "|", " "}
        A space stands for any run of spaces and tabs.
    header_row : int
        The row of the column names, counted from 1; 0 if there is none. For a later one of
        several stacked tables, it is counted from the end of the table before.
    decimal : {".", ","}
        The decimal mark of columns whose own values leave it open, like 1,234.
    day_first : bool
        Whether 01/02/2024 is in February, in columns whose own values leave it open.
    member : str
        The file to take from a ZIP archive.
    table : int
        Which of a file's several tables, from 1; 0 for all that share the first one's header.
    skip_hidden : bool
        Leave out the rows that a workbook hides.
    skip_last : int
        Leave out this many last rows of data.
    spread_by : str
        Turn a long table into a wide one, with a column for each label in this column.
    keep_totals : bool
        Keep the rows that are totals or means of others. `skip_last=0` does so too.
    order : dict or pairs
        For columns of text, their labels from lowest to highest. Labels that are left out count as
        missing. With no labels at all, a column has no order.
    year_first : bool
        Whether 19/05/24 is in 2019, in columns whose own values leave it open.
    keep_codes : tuple of str
        The columns in which a number like -999 is a value, not a code for a missing one.

    Examples
    --------
    >>> from kdecop_app.tables import ReadOptions, read_table
    >>> content = b"x;y\\n1,234;5\\n2,345;6\\n"
    >>> for mark in ",.":
    ...     print(read_table(content, "a.csv", ReadOptions(decimal=mark)).frame["x"].tolist())
    [1.234, 2.345]
    [1234.0, 2345.0]
    """

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = setting(None, choices=SEPARATORS)
    header_row: int | None = setting(None, low=0, high=HEAD_ROWS)
    decimal: str | None = setting(None, choices=(".", ","))
    day_first: bool | None = None
    member: str | None = None
    table: int | None = setting(None, low=0, high=MAX_ROWS)
    skip_hidden: bool | None = None
    skip_last: int | None = setting(None, low=0, high=MAX_ROWS)
    spread_by: str | None = None
    keep_totals: bool | None = None
    order: tuple[tuple[str, tuple[str, ...]], ...] | None = setting(
        None, wanted="columns, each with a list of labels"
    )
    year_first: bool | None = None
    keep_codes: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.order, Mapping):
            object.__setattr__(self, "order", tuple(self.order.items()))
        super().__post_init__()

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """With other values, and with the choices that depend on those detected anew."""
        first = min(i for i, stage in enumerate(_STAGES) if set(stage) & set(changes))
        later: dict[str, Any] = {name: None for stage in _STAGES[first + 1 :] for name in stage}
        return replace(self, **(later | dict(changes)))
