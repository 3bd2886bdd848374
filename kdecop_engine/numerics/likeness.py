"""How alike the values are that share a label, by a one-way analysis of variance."""

from typing import NamedTuple

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints


class Likeness(NamedTuple):
    """The labels' means, the mean squares between and within them, the intraclass correlation."""

    means: Floats
    between: float
    within: float
    correlation: float


def likeness(values: Floats, codes: Ints) -> Likeness:
    """`codes` number two or more labels from 0, and leave none out."""
    sizes, n = np.bincount(codes), len(codes)
    means = np.bincount(codes, values) / sizes
    between = float(sizes @ (means - values.mean()) ** 2) / (len(sizes) - 1)
    within = float(np.sum((values - means[codes]) ** 2)) / max(n - len(sizes), 1)
    size = (n - sizes @ sizes / n) / (len(sizes) - 1)
    total = between + (size - 1) * within
    return Likeness(means, between, within, float((between - within) / total) if total else 0.0)
