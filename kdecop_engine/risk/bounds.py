"""The range that a column cannot leave, as far as its name and its values tell."""

import math
import re

import numpy as np

from kdecop_engine.numerics.arrays import Floats

_PERCENT = re.compile(r"%|percent|per cent|\bpct\b")
_SHARE = re.compile(r"\b(share|fraction|frac|proportion|probability|prob|humidity|rh)\b")
_NO_SHARE = re.compile(
    r"return|growth|change|increase|\bgain|inflation|volatility|price|\bratio\b|per share|gdp"
    r"|\bof (normal|average|mean|median|target|budget|plan|baseline|income)"
)
_CROWD = 10


def natural_bounds(name: str, ascending: Floats) -> tuple[float, float]:
    """A column of one sign keeps it, and a share stays within its whole, 1 or 100.

    A share is named as one, or many of its rows crowd against the whole and none passes it.
    """
    first, last = ascending[[0, -1]]
    if first < 0:
        return -math.inf, 0.0 if last <= 0 else math.inf
    words = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", name).lower()
    if last > 100 or _NO_SHARE.search(words):
        return 0.0, math.inf
    whole = 1.0 if last <= 1 else 100.0
    if np.sum(ascending > whole - ascending.std() / 5) >= _CROWD:
        return 0.0, whole
    return 0.0, 100.0 if _PERCENT.search(words) else whole if _SHARE.search(words) else math.inf
