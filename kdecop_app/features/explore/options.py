"""Explore's options. None of them changes a fit."""

from dataclasses import dataclass

from kdecop_app.state.options import Options, option
from kdecop_engine.families import FAMILIES


@dataclass(frozen=True)
class ExploreOptions(Options):
    prefix = "explore"

    points: bool = option(False)
    reference: str = option("gaussian", choices=FAMILIES)
    fitted: bool = option(False)
    """Whether references are fitted by likelihood, and not matched to the sample's tau."""
    df: float = option(3.0, low=1.0, high=100.0)
    overlay: bool = option(False)
    rotations: bool = option(False)
    bands: bool = option(False)
    departures: bool = option(False)
    goodness: bool = option(False)
