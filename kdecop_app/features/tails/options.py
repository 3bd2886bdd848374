"""The corner and the size of tail that Tails counts in."""

from dataclasses import dataclass

from kdecop_app.features.corners import corner_option
from kdecop_app.state.options import Options, option
from kdecop_app.state.workspace import Workspace

AUTO = "auto"

_LEVELS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5)


@dataclass(frozen=True)
class TailOptions(Options):
    prefix = "tails"

    corner: str = corner_option(AUTO, reveals="nothing")
    level: str | float = option(AUTO, choices=(AUTO, *_LEVELS), reveals="nothing")


def usable_levels(work: Workspace) -> list[float]:
    """The sizes of tail that hold a few rows at least."""
    return [level for level in _LEVELS if level * work.sample.n >= 2.5]
