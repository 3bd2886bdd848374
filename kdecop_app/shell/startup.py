"""What a server does once, before its first visitor."""

import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module
from pkgutil import walk_packages

from starlette.formparsers import MultiPartParser
from streamlit import net_util

from kdecop_app import features
from kdecop_app.features.explore import noise
from kdecop_app.features.learn.lessons.course import present
from kdecop_app.features.learn.place import Place
from kdecop_app.launch import own_address
from kdecop_app.state import handover
from kdecop_app.state.tab_state import TabState

_IMPORTED_LATE = (
    "arch",
    "arch.unitroot",
    "networkx",
    "pandas.io.formats.style",
    "pyvinecopulib",
    "statsmodels.stats.multitest",
    "statsmodels.tsa.stattools",
)
"""The commands import these only when they must."""
_YOUNG_OBJECTS = 20_000
"""At Python's 700, the collector would run dozens of times for each page."""
_WARMED = "explore", "tails"


def ask_nobody_for_the_address() -> None:
    """Streamlit would ask an outside service for it when a request comes from another origin.

    No setting stops that. At start-up, `browser.serverAddress` does.
    """
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    net_util.get_internal_ip = own_address


def keep_uploads_in_memory() -> None:
    """Starlette would move an upload of over 1 MB to the disk. Streamlit limits its size."""
    MultiPartParser.spool_max_size = 0  # never


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    """Load what the pages need, and work out what they open on."""
    modules = walk_packages(features.__path__, f"{features.__name__}.")
    for name in (*(module.name for module in modules), *_IMPORTED_LATE):
        import_module(name)
    work, place = TabState().work, Place()
    for name in _WARMED:
        for section in features.features()[name].sections:
            if section not in noise.CHECKS:
                section.blocks(work)
    present(place.key, **place.values)
    handover.receive()
    gc.freeze()  # the collector need never look at any of this again
    gc.set_threshold(_YOUNG_OBJECTS)
    yield
