"""The counts of joint extremes that Explore and Tails both give."""

from kdecop_app.state.workspace import Workspace
from kdecop_engine.dependence.tails import CornerCount, corner_count

CORNER_NAMES = {
    "lower": "Both low",
    "upper": "Both high",
    "lower-upper": "x low, y high",
    "upper-lower": "x high, y low",
}


def main_corners(work: Workspace) -> tuple[str, str]:
    """The two that the dependence runs between."""
    return ("lower", "upper") if work.sample.tau >= 0 else ("lower-upper", "upper-lower")


def count_in(work: Workspace, corner: str, level: float) -> CornerCount:
    return work.remember(
        ("corner count", corner, level),
        lambda: corner_count(work.sample, corner, level),
    )
