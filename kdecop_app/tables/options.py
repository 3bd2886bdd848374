"""The choices that settle how a file is read."""

from dataclasses import dataclass

from kdecop_app.plain import PlainSettings
from kdecop_engine.errors import InputError, check_choice, check_integer

SEPARATORS = {",": "comma", "\t": "tab", ";": "semicolon", "|": "pipe", " ": "spaces"}
HEAD_ROWS = 1000
"""The header is looked for in this many rows."""


@dataclass(frozen=True)
class ReadOptions(PlainSettings):
    """How to read a file. What is None is detected, or does not apply to the format."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    """A key of `SEPARATORS`; a space stands for any run of spaces and tabs."""
    header_row: int | None = None
    """The row of the column names, counted from 1; 0 if there is none."""
    decimal: str | None = None
    """The decimal mark, "." or ",", of columns whose own values leave it open, like 1,234."""
    day_first: bool | None = None
    """Whether 01/02/2024 is in February, in columns whose own values leave it open."""

    def __post_init__(self) -> None:
        self._check_type(str, "sheet", "encoding", "separator")
        self._check_type(bool, "day_first")
        if self.separator is not None and self.separator not in SEPARATORS:
            choices = ", ".join(map(repr, SEPARATORS))
            raise InputError(f"Unknown separator {self.separator!r}. Choose one of {choices}.")
        if self.decimal is not None:
            check_choice("decimal mark", self.decimal, (".", ","))
        if self.header_row is not None:
            check_integer("The header row", self.header_row, 0, HEAD_ROWS)
