"""Fitting and evaluation beside pyvinecopulib's quadratic kernel estimator, on one thread.

Usage: python -m benchmarks.speed [small] [million] [ten_million] [comparators] [evaluation]

Our times run from raw data to a fit; the peer's start from ranked data. Each is the least CPU
time of several runs.
"""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyvinecopulib as pv

from benchmarks.harness import cpu_seconds, main
from kdecop_engine import METHODS, kdecop, make_sample, reference_copula

COMPARATORS = ("pspl", "pbern", "np", "ks")
FIXED = [method for method in METHODS if method not in ("auto", *COMPARATORS)]
Row = dict[str, str]


def seconds(work: Callable[[], object], budget: float = 1.0) -> float:
    """The best of at least three runs, and of as many as fit in the budget."""
    runs: list[float] = []
    while len(runs) < 3 or sum(runs) < budget:
        runs.append(cpu_seconds(work))
    return min(runs)


def in_turns(*works: Callable[[], object]) -> list[float]:
    """The `seconds` of quick jobs, taken in turns so that a slow spell falls on each."""
    return np.min([[seconds(work, 0) for work in works] for _ in range(15)], axis=0).tolist()


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def timed(ours: float, theirs: float, yardstick: str) -> Row:
    times = {"ms": f"{1e3 * ours:,.1f}", f"{yardstick}, ms": f"{1e3 * theirs:,.1f}"}
    return times | {"Ratio": f"{ours / theirs:.3f}"}


def draw(n: int) -> np.ndarray:
    return reference_copula("gaussian", 0.5).rvs(n, rng=0)


def fit_peer(u: np.ndarray) -> pv.Bicop:
    controls = pv.FitControlsBicop(family_set=[pv.families.tll], nonparametric_method="quadratic")
    return pv.Bicop.from_data(u, controls=controls)


def small() -> Iterator[Row]:
    """A fit, beside the peer's."""
    methods = [*FIXED, "auto"]
    for n in (1_000, 100_000):
        data = draw(n)
        peer = partial(fit_peer, make_sample(data).u)
        works = [peer, *(partial(kdecop, data, method) for method in methods)]
        theirs, *times = in_turns(*works) if n == 1_000 else map(seconds, works)
        for method, ours in zip(methods, times, strict=True):
            yield {"Method": method, "Rows": f"{n:,}"} | timed(ours, theirs, "Peer")


def against_sort(n: int) -> Iterator[Row]:
    data = draw(n)
    sort = seconds(partial(np.argsort, data, axis=0))
    for method in FIXED:
        fit = partial(kdecop, data, method)
        row = {"Method": method} | timed(seconds(fit), sort, "Sort")
        yield row | {"Peak memory over the input's": f"{peak_bytes(fit) / data.nbytes:.1f}"}


def million() -> Iterator[Row]:
    """A fit to a million rows, beside sorting both columns."""
    return against_sort(1_000_000)


def ten_million() -> Iterator[Row]:
    """A fit to ten million rows, beside sorting both columns."""
    return against_sort(10_000_000)


def comparators() -> Iterator[Row]:
    """Seconds for a fit by the estimators that the paper took from other R packages."""
    cases = {
        "1,000 rows, tau 0.5": draw(1000),
        "1,000 rows, tau 0.9": reference_copula("gaussian", 0.9).rvs(1000, rng=0),
        "A million rows": draw(1_000_000),
    }
    for name, data in cases.items():
        times = {method: f"{seconds(partial(kdecop, data, method)):.2f}" for method in COMPARATORS}
        yield {"Case": name} | times


def evaluation() -> Iterator[Row]:
    """A million points, beside the peer."""
    data, points = draw(1000), np.random.default_rng(1).random((1_000_000, 2))
    ours, peer = kdecop(data, "TLL2"), fit_peer(make_sample(data).u)
    for name in ("pdf", "cdf", "hfunc1", "hinv1", "rvs"):
        argument = len(points) if name == "rvs" else points
        work = partial(getattr(ours, name), argument)
        theirs = seconds(partial(getattr(peer, "sample" if name == "rvs" else name), argument))
        row = {"Call": name} | timed(seconds(work), theirs, "Peer")
        yield row | {"Peak memory, MB": f"{peak_bytes(work) / 1e6:,.0f}"}


if __name__ == "__main__":
    main((small, million, ten_million, comparators, evaluation), __doc__)
