"""Explore's options. None of them changes a fit."""

from dataclasses import dataclass, replace
from typing import Self

from kdecop_app.state.options import Options, Reset, option
from kdecop_engine.copulas.families import FAMILIES

NEAREST = "nearest"

_OTHER_ROWS = ~Reset.NONE


@dataclass(frozen=True)
class ExploreOptions(Options):
    prefix = "explore"

    points: bool = option(False, reveals="nothing")
    reference: str = option(
        NEAREST,
        choices=(NEAREST, *FAMILIES),
        reset=_OTHER_ROWS,
        unstated="gaussian",
        reveals="nothing",
    )
    rotation: int | None = option(
        None, choices=(0, 90, 180, 270), reset=_OTHER_ROWS, reveals="nothing"
    )
    fitted: bool = option(True, unstated=False, reveals="nothing")
    """Whether references are fitted by likelihood, and not matched to the sample's tau."""
    df: float = option(3.0, low=1.0, high=100.0, reveals="nothing")
    overlay: bool = option(False, reveals="nothing")
    rotations: bool = option(False, reveals="nothing")
    bands: bool = option(False, reveals="nothing")
    departures: bool = option(False, reveals="nothing")
    goodness: bool = option(False, reveals="nothing")

    def swapped(self) -> Self:
        return replace(self, rotation=self.rotation and 360 - self.rotation)
