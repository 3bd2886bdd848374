"""One folder for each page. A new feature is a folder here and a line in `NAMES`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kdecop_app.content.feature import Feature

NAMES = [
    "explore",
    "data",
    "pairs",
    "compare",
    "tails",
    "risk",
    "methods",
    "learn",
    "share",
]
"""Each gives a folder, a page's title and its path, in menu order. The first is the home page."""


def features() -> "dict[str, Feature]":
    """Each folder's `FEATURE`, by its name."""
    return {name: import_module(f"{__name__}.{name}").FEATURE for name in NAMES}
