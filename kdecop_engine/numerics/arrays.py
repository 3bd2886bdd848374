"""Array types, and working through long arrays in bounded memory."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Seed = int | np.random.Generator | None

_BLOCK_CELLS = 1 << 16
"""Half a megabyte of floats, the size of a core's second-level cache."""

# glibc hands free memory back to the system once it exceeds twice the largest block yet freed
# (mallopt(3), M_MMAP_THRESHOLD). In a new process a small fit would then spend a fifth of its time
# on getting the same pages again. Freeing one block, never touched, raises that limit to 16 MB.
np.empty(1 << 20)


def blocks(count: int, width: int = 1) -> Iterator[slice]:
    """Cut `count` rows of `width` cells into slices whose temporaries stay in the cache."""
    step = max(16, _BLOCK_CELLS // width)
    for start in range(0, count, step):
        yield slice(start, min(start + step, count))
