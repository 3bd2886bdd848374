"""How much memory a value keeps alive."""

import gc
import sys
from collections.abc import Iterable
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import NamedTuple

import numpy as np
import pandas as pd

_LARGE = 4096
_SHARED_BY_ALL = (type, ModuleType, FunctionType, BuiltinFunctionType)
_PANDAS = (pd.DataFrame, pd.Series, pd.Index)


class Footprint(NamedTuple):
    """Bytes, with the large objects listed by identity, since other values may hold them too."""

    small: int
    large: dict[int, int]

    @property
    def total(self) -> int:
        return self.small + sum(self.large.values())


def footprint(value: object) -> Footprint:
    """Walk everything that `value` refers to, short of code."""
    small, large, seen, waiting = 0, {}, {}, [value]
    while waiting:
        part = waiting.pop()
        if id(part) in seen or isinstance(part, _SHARED_BY_ALL):
            continue
        seen[id(part)] = part
        # pandas would count the arrays, which the walk reaches by itself.
        size = object.__sizeof__(part) if isinstance(part, _PANDAS) else sys.getsizeof(part)
        if size < _LARGE:
            small += size
        else:
            large[id(part)] = size
        waiting += _parts(part)
    return Footprint(small, large)


def _parts(value: object) -> Iterable[object]:
    """The collector does not look inside arrays."""
    if not isinstance(value, np.ndarray):
        return gc.get_referents(value)
    return [value.base, *(value.flat if value.dtype == object else ())]
