"""What remains of two gauges, given a reference that both follow closely.

Usage: python -m benchmarks.gauges [level] [long] [power]

The tests run some of the same trials on fewer samples.
"""

from itertools import product

import numpy as np
import pandas as pd
from scipy.stats import kendalltau, rankdata

from benchmarks.harness import main, percent
from kdecop_engine import InputError, partial_copula
from kdecop_engine.copulas.families.gaussian import Gaussian


def normal(rng, shape):
    return rng.normal(size=shape)


def skewed(rng, shape):
    return rng.lognormal(size=shape)


def heavy(rng, shape):
    return rng.standard_t(2, size=shape)


def added(z, errors):
    return z.sum(axis=1, keepdims=True) + np.sqrt(z.shape[1]) * errors


def growing(z, errors):
    return z.prod(axis=1, keepdims=True) * np.exp(errors)


def curved(z, errors):
    return np.c_[np.exp(z / 2), z + z**3 / 5] + errors


def to_steps(values, step):
    return step * np.round(values / step)


KINDS = {
    "Copies": (normal, added, 1),
    "Skewed": (skewed, added, 1),
    "Heavy tails": (heavy, added, 1),
    "Curves": (normal, curved, 1),
    "Logarithms": (skewed, lambda z, e: np.log(z) + e, 1),
    "U-shapes": (normal, lambda z, e: z**2 + e, 1),
    "Errors that grow with the level": (skewed, growing, 1),
    "Rounded gauges": (normal, lambda z, e: to_steps(z + e, 2 * e.std()), 1),
    "All rounded": (normal, added, 1),
    "Ranks only": (normal, added, 1),
    "Zero below a limit": (normal, lambda z, e: np.maximum(z + e, 0), 1),
    "Dry days": (lambda rng, shape: skewed(rng, shape) * (rng.random(shape) < 0.6), growing, 1),
    "One of three columns": (skewed, lambda z, e: z[:, :1] + e, 3),
    "A product of two": (skewed, growing, 2),
    "A sum of three": (skewed, added, 3),
}
CORRELATIONS = 0.9, 0.99, 0.999, 0.9999, 0.99999


def gauges(kind, n, correlation, rng, link=0.0):
    """The errors are of the size that gives normal copies this correlation with their reference."""
    margin, act, columns = KINDS[kind]
    z, errors = margin(rng, (n, columns)), rng.normal(size=(n, 2))
    errors[:, 1] = link * errors[:, 0] + np.sqrt(1 - link**2) * errors[:, 1]
    size = np.sqrt(correlation**-2 - 1)
    rows = act(z, size * errors)
    if kind == "All rounded":
        return to_steps(rows, size), to_steps(z, size)
    return (rankdata(rows, axis=0), rankdata(z, axis=0)) if kind == "Ranks only" else (rows, z)


def outcome(kind, n, correlation, rng, link=0.0):
    """The truth is the tau of the errors, once they have the ties of the gauges."""
    rows, z = gauges(kind, n, correlation, rng, link)
    try:
        found = partial_copula(rows, z, time_series=False, rng=rng)
    except InputError:  # a gauge has the very ranks of its reference
        return {"Rejected": False, "Cannot tell": True, "Covered": np.nan}
    places = (Gaussian(link).rvs(20_000, 0, quasi=True) * n).astype(int)
    truth = kendalltau(*np.take_along_axis(np.sort(rows, axis=0), places, axis=0).T).statistic
    low, high = found.tau_interval
    return {
        "Rejected": found.p_value <= 0.05,
        "Cannot tell": not found.testable,
        "Covered": low <= truth <= high,
    }


def outcomes(sizes, correlations=CORRELATIONS, link=0.0):
    """One sample for each kind, size and correlation."""
    cases = list(product(KINDS, sizes, correlations))
    seeds = np.random.default_rng([*sizes, int(10 * link)]).spawn(len(cases))
    found = [outcome(*case, rng, link) for case, rng in zip(cases, seeds, strict=True)]
    index = pd.MultiIndex.from_tuples(cases, names=["Kind", "Rows", "Correlation"])
    return pd.DataFrame(found, index).astype(float)


def summaries(found, by):
    for name in by:
        for label, own in found.groupby(name, sort=False):
            yield {"Case": f"{name}: {label}", "Samples": len(own)} | percent(own.mean())


def level():
    """Unrelated errors."""
    found = outcomes([100] * 5 + [500] * 3 + [2000] * 2)
    yield from summaries(found, found.index.names)


def long():
    """The same, in long tables."""
    yield from summaries(outcomes([10_000], CORRELATIONS[::2]), ["Rows"])


def power():
    """Errors with a correlation of 0.5."""
    found = outcomes([100, 500, 500], link=0.5)
    yield from summaries(found, ["Kind", "Rows"])


if __name__ == "__main__":
    main((level, long, power), __doc__)
