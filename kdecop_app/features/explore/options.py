"""Explore's options. None of them changes a fit."""

from dataclasses import dataclass

from kdecop_app.state.options import Options, Reset, option
from kdecop_engine.copulas.families import FAMILIES

NEAREST = "nearest"


@dataclass(frozen=True)
class ExploreOptions(Options):
    prefix = "explore"

    points: bool = option(False, reset=Reset.NEVER, reveals="nothing")
    reference: str = option(
        NEAREST, choices=(NEAREST, *FAMILIES), reset=Reset.ANY, reveals="nothing"
    )
    rotation: int | None = option(
        None,
        choices=(0, 90, 180, 270),
        reset=Reset.ANY,
        mirror=lambda degrees: -degrees % 360,
        reveals="nothing",
    )
    fitted: bool = option(True, reveals="nothing")
    """Whether references are fitted by likelihood, and not matched to the sample's tau."""
    df: float = option(3.0, low=1.0, high=100.0, reset=Reset.PAIR, reveals="nothing")
    overlay: bool = option(False, reset=Reset.NEVER, reveals="nothing")
    rotations: bool = option(False, reset=Reset.NEVER, reveals="nothing")
    bands: bool = option(False, reveals="nothing")
    departures: bool = option(False, reveals="nothing")
    goodness: bool = option(False, reveals="nothing")
