"""The corner and the size of tail that Tails counts in."""

from dataclasses import dataclass, replace
from typing import Self

from kdecop_app.state.options import Options, option
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.families import CORNERS

AUTO = "auto"

_LEVELS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5)


@dataclass(frozen=True)
class TailOptions(Options):
    prefix = "tails"

    corner: str = option(AUTO, choices=(AUTO, *CORNERS), reveals="nothing")
    level: str | float = option(AUTO, choices=(AUTO, *_LEVELS), reveals="nothing")

    def swapped(self) -> Self:
        return replace(self, corner="-".join(reversed(self.corner.split("-"))))


def usable_levels(work: Workspace) -> list[float]:
    """The sizes of tail that hold a few rows at least."""
    return [level for level in _LEVELS if level * work.sample.n >= 2.5]
