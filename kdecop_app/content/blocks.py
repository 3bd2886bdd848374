"""What sections are made of. All text is plain: each renderer escapes it in its own way."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import InitVar, dataclass, field
from typing import Any, NamedTuple, Self, TypeAlias

import pandas as pd
import plotly.graph_objects as go

from kdecop_app.state.analysis import Analysis
from kdecop_app.state.tracks import Track
from kdecop_engine.plots.drawing import Drawing


class Strong(str):
    """A part of a `Text` that stands out."""


@dataclass(frozen=True, init=False)
class Text:
    """A paragraph, joined from its parts."""

    parts: tuple[str, ...]

    def __init__(self, *parts: str) -> None:
        object.__setattr__(self, "parts", parts)

    @property
    def text(self) -> str:
        return "".join(self.parts)


class Note(Text):
    """Small print: how to read something."""


class Headline(Text):
    """The answer to a page's question."""


class Caution(Text):
    """Something that may mislead."""


class Problem(Text):
    """Why there is no result, and the remedy."""


class Number(NamedTuple):
    name: str
    value: str
    interval: str
    meaning: str
    help: str = ""
    """Like every `help` here, it is shown on hover."""


@dataclass(frozen=True)
class Lead:
    """A headline beside its few numbers."""

    headline: str
    numbers: Sequence[Number]


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


class Move(NamedTuple):
    """What a click does: it changes the analysis, and may open another page."""

    change: Callable[[Analysis], Analysis]
    opens: str | None = None


@dataclass(frozen=True)
class Buttons:
    """A button for each label; one without a move is greyed out."""

    moves: Mapping[str, Move | None]
    icon: str
    listed: bool = False
    """Whether the report, which has no buttons, lists the labels."""
    is_quiet: bool = False
    """Whether they look like links, and so take little room."""


@dataclass(frozen=True)
class Picture:
    """A figure with a sentence on how to read it. It keeps only the JSON to be sent."""

    name: str
    """Unique among all sections. It also names the saved image."""
    figure: InitVar[Drawing | go.Figure]
    caption: str = ""
    picks: Sequence[Move] = ()
    """What a click does: by a point's `customdata`, or by panel if the figure has `meta.picks`."""
    footer: str = ""
    """What a saved copy says under the figure, if not the caption."""
    json: str = field(init=False, repr=False)
    follows: tuple[Track, ...] = field(default=(), init=False, repr=False, compare=False)
    """The sliders whose moves it shows before they are let go."""

    def __post_init__(self, figure: Drawing | go.Figure) -> None:
        object.__setattr__(self, "json", figure.to_json())

    def following(self, *tracks: Track) -> Self:
        """A copy for one run of a page. A cache holds the original."""
        picture = copy(self)
        object.__setattr__(picture, "follows", tracks)
        return picture


@dataclass(frozen=True)
class Row:
    """Pictures side by side, or one under another on a narrow screen."""

    pictures: Sequence[Picture]


@dataclass(frozen=True)
class Strip:
    """Four square pictures under one heading. The strips of a page are saved as one figure."""

    title: str
    remark: str
    pictures: Sequence[Picture]
    footer: str
    """Its sentences in the caption of that figure."""
    is_reference: bool = False
    has_labels: bool = False
    """Whether the axes carry words, so that fewer pictures fit across."""
    help: str = ""
    """What the terms of the remark mean."""


Help: TypeAlias = dict[str | tuple[int, str], str]
"""What a column means, by its heading; or one cell, by its row's position and its heading."""


@dataclass(frozen=True, eq=False)
class TextTable:
    """A few rows of text."""

    frame: pd.DataFrame
    help: Help = field(default_factory=dict)


class Fact(NamedTuple):
    name: str
    value: str
    meaning: str


@dataclass(frozen=True)
class Facts:
    rows: Sequence[Fact]


class Column(NamedTuple):
    """How a `Listing` shows one column."""

    label: str
    write: Callable[[Any], str] | None = str
    """Turns a cell into text. None draws a cell's list of shares as bars."""
    help: str | None = None
    letters: int = 36
    """A page shortens longer text to this."""


@dataclass(frozen=True, eq=False)
class Listing:
    """Many rows, which a page can sort by their values. Missing cells are blank."""

    frame: pd.DataFrame
    columns: Mapping[str, Column]
    """The columns of `frame` to show, in order. Keep users' text to the labels."""
    marked: Sequence[bool] = ()
    picks: Sequence[Move] = ()
    """What a click on each row's button does."""
    action: str = "Explore"
    """The label of those buttons. Two listings on one page need different ones."""

    @property
    def help(self) -> dict[str, str | None]:
        return {column.label: column.help for column in self.columns.values()}

    def rows(self) -> Iterator[list[Any]]:
        """The cells that are shown: text, or the shares of a column of bars."""
        writers = [column.write for column in self.columns.values()]
        for row in self.frame[list(self.columns)].itertuples(index=False, name=None):
            cells = zip(row, writers, strict=True)
            yield [cell if w is None else "" if pd.isna(cell) else w(cell) for cell, w in cells]


@dataclass(frozen=True)
class Download:
    """A file, which is made at the click. The report leaves it out."""

    label: str
    file_name: str
    make: Callable[[], bytes]


Block: TypeAlias = (
    Text | Lead | Bullets | Buttons | Picture | Row | Strip | TextTable | Facts | Listing | Download
)


def is_answer(blocks: Sequence[Block]) -> bool:
    """Whether they say more than why there is no result."""
    return any(not isinstance(block, Problem | Caution | Note | Buttons) for block in blocks)
