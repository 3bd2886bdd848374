"""A row of cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mode

from kdecop_app.tables.values.cells import MISSING
from kdecop_app.tables.values.kinds import VALUES, Kind, kind_of
from kdecop_app.tables.values.spelling import UNIT
from kdecop_engine.numerics.lazy import lazy

_COLUMNS_EXAMINED, _FIGURES = 80, "0123456789.,"
_RULE = re.compile(r"[-=_+:| ]*[-=_]{3}[-=_+:| ]*")
_UNIT = re.compile(
    rf"[(\[].*[)\]]|\S*[%°‰²³€$£=]\S*(?: \S{{1,4}})?"
    rf"|\w{{1,4}}/\w{{1,4}}|\d+[sdn]|in .*|units?:?|{UNIT}"
    r"|days?|years?|deg ?[CFT]?|pct|percent|count|yr|mo|dy|hr|mn|sec|nmi"
    r"|(?:kilo|centi|milli)?(?:metres|meters|grams|litres|liters|seconds)|hours|minutes|tonnes"
)


@dataclass(frozen=True)
class Line:
    """The trimmed cells of one row."""

    cells: list[str]
    line: str | None = None
    """The row as it was written, if spaces separate its cells."""
    nearby: Sequence[list[str]] = ()
    """The cells of the rows above and below."""

    @lazy
    def kinds(self) -> list[Kind]:
        return [self._kind_of(*cell) for cell in enumerate(self.cells[:_COLUMNS_EXAMINED])]

    def _kind_of(self, column: int, cell: str) -> Kind:
        """12 kg is a name above 12.5, but a number above 14 kg."""
        if (kind := kind_of(cell)) is not Kind.TEXT or not cell[0].isdigit() or cell[-1] == "+":
            return kind
        units = [row[column].lstrip(_FIGURES) for row in self.nearby if len(row) > column]
        return kind_of(cell, (Kind.NUMBER,) * (cell.lstrip(_FIGURES) in units))

    @lazy
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @lazy
    def value_count(self) -> int:
        return sum(map(self.kinds.count, VALUES))

    @property
    def value_share(self) -> float:
        """The share of the characters that are in numbers and dates."""
        sizes = [(len(cell), kind) for cell, kind in zip(self.cells, self.kinds, strict=False)]
        in_values = sum(size for size, kind in sizes if kind in VALUES)
        return in_values / max(1, sum(size for size, _ in sizes))

    @property
    def is_words(self) -> bool:
        return Kind.TEXT in self.kinds and not self.value_count

    @property
    def is_comment(self) -> bool:
        return self.cell(0).startswith(("#", "//")) and self.cell(0) not in MISSING

    @property
    def is_rule(self) -> bool:
        """Whether the row is a line drawn with dashes."""
        return bool(self.filled) and all(_RULE.fullmatch(cell) for cell in self.filled)

    @property
    def has_units(self) -> bool:
        words = [self.cells[i] for i, kind in enumerate(self.kinds) if kind is Kind.TEXT]
        units = sum(bool(_UNIT.fullmatch(word[:60].lstrip("#"))) for word in words)
        return bool(words) and units >= len(words) / 2

    @property
    def text(self) -> str:
        return " ".join(self.filled)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def kind(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.kinds) else Kind.BLANK


def even_rows(rows: list[Line]) -> list[Line]:
    """Those of the commonest length."""
    usual = mode([len(row.cells) for row in rows] or [0])
    return [row for row in rows if len(row.cells) == usual]
