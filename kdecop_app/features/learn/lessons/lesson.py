"""What a lesson is made of: settings, a scene that follows from them, and a text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from kdecop_app.content.blocks import Move
from kdecop_app.state.tracks import Slider
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.families import FAMILIES
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.text.wording import formatted

Value: TypeAlias = str | int | float
Values: TypeAlias = Mapping[str, Value]

LAST_DRAW = 1_000_000


@dataclass(frozen=True)
class Choice:
    """A setting with a few values, each with a label. Links hold `name` and values: keep both."""

    name: str
    label: str
    options: Mapping[Any, str]
    default: Value
    look: Literal["menu", "slider", "buttons"] = "menu"
    help: str | None = None

    def slider(self, values: Mapping[str, Any]) -> Slider:
        """What its widget shows, and the pictures follow, at a lesson's present settings."""
        return Slider(self.label, self.options, values[self.name])

    def parse(self, text: str) -> Value | None:
        """The value that a link writes as `text`, if there is one."""
        return next((value for value in self.options if str(value) == text), None)


@dataclass(frozen=True)
class Several:
    """A setting with any number of its options. Its value is one text, as in a link."""

    name: str
    label: str
    options: Sequence[str]
    default: str

    @staticmethod
    def joined(chosen: Sequence[str]) -> str:
        return "-".join(chosen) or "none"

    @staticmethod
    def parts(value: Value) -> tuple[str, ...]:
        return () if value == "none" else tuple(dict.fromkeys(str(value).split("-")))

    def parse(self, text: str) -> Value | None:
        """The value that a link writes as `text`, if it is one."""
        return self.joined(parts) if set(parts := self.parts(text)) <= set(self.options) else None


@dataclass(frozen=True)
class Draw:
    """A setting that numbers the random samples. Its button moves on to the next."""

    name: str = "sample"
    label: str = "Draw a new sample"
    default: int = 1

    def parse(self, text: str) -> Value | None:
        """The number that a link writes as `text`, if it is one."""
        is_number = text.isascii() and text.isdigit() and len(text) <= len(str(LAST_DRAW))
        return int(text) if is_number and 0 < int(text) <= LAST_DRAW else None


class Scene(NamedTuple):
    """What a lesson shows at some settings: figures side by side, and the numbers for its text."""

    figures: Sequence[Drawing]
    facts: Mapping[str, Any]


@dataclass(frozen=True)
class Lesson:
    """`key` names the lesson in links and its text in assets/lessons/."""

    key: str
    label: str
    settings: tuple[Choice | Several | Draw, ...]
    scene: Callable[..., Scene]
    """Takes each setting by its name."""
    on_own_data: Callable[[Workspace, Values], tuple[Move, str]] | None = None
    """The move to the page that does the same for a table, and in words what it sets there."""
    effort: Callable[[Values], float] = lambda values: 1
    """How many ordinary scenes take as long as one at these settings."""

    @property
    def defaults(self) -> Values:
        return {setting.name: setting.default for setting in self.settings}


def family_choice(label: str, names: Sequence[str], default: str) -> Choice:
    """A menu of families."""
    return Choice("family", label, {name: FAMILIES[name].title for name in names}, default)


def tau_choice(taus: Sequence[float]) -> Choice:
    """A slider for the strength of the dependence."""
    options = {tau: formatted(tau) for tau in taus}
    meaning = "A correlation of the ranks: 0 for no link, 1 if both always move the same way."
    return Choice("tau", "Kendall's tau", options, 0.5, "slider", meaning)


def size_choice(label: str, sizes: Sequence[int], default: int) -> Choice:
    """A slider for the size of a sample."""
    return Choice("n", label, {n: f"{n:,}" for n in sizes}, default, "slider")
