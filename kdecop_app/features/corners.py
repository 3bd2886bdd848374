"""The corners' names, and the choice of one, for every page that has any."""

from typing import Any

from kdecop_app.state.options import Reset, option

CORNER_NAMES = {
    "lower": "Both low",
    "upper": "Both high",
    "lower-upper": "x low, y high",
    "upper-lower": "x high, y low",
}


def corner_option(default: str | None, **rule: Any) -> Any:
    """Declare a choice of corner. It belongs to its pair, and follows it through a swap."""
    choices = (default, *CORNER_NAMES) if default else tuple(CORNER_NAMES)
    return option(default, choices=choices, reset=Reset.PAIR, mirror=_mirrored, **rule)


def _mirrored(corner: str) -> str:
    return "-".join(reversed(corner.split("-")))
