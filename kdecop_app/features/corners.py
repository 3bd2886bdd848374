"""The corners' names, and the choice of one, for every page that has any."""

from typing import Any

from kdecop_app.state.options import Reset, option
from kdecop_engine.selection.reading import corner_phrase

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


def corner_labels(names: tuple[str, str]) -> dict[str, str]:
    """For a menu. Each begins with other words, however long the names are."""
    phrases = {corner: corner_phrase(corner, names) for corner in CORNER_NAMES if "-" in corner}
    return CORNER_NAMES | {corner: text[0].upper() + text[1:] for corner, text in phrases.items()}


def _mirrored(corner: str) -> str:
    return "-".join(reversed(corner.split("-")))
