"""Fitting and evaluation beside pyvinecopulib's quadratic kernel estimator, on one thread.

Usage: python benchmarks/speed.py [small] [million] [ten-million] [comparators] [evaluation]

Our times run from raw data to a fit; the peer's start from ranked data. Each is the least CPU
time of several runs. The exit status is 1 if a target is missed.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyvinecopulib as pv
from threadpoolctl import threadpool_limits

from kdecop_engine import METHODS, kdecop, make_sample, reference_copula

COMPARATORS = ("pspl", "pbern", "np", "ks")
FIXED = [method for method in METHODS if method not in ("auto", *COMPARATORS)]


class Row(NamedTuple):
    work: str
    measured: str
    ratio: float
    limit: float


def seconds(work: Callable[[], object], budget: float = 1.0) -> float:
    """The best of at least three runs, and of as many as fit in the budget."""
    runs: list[float] = []
    while len(runs) < 3 or sum(runs) < budget:
        start = time.process_time()
        work()
        runs.append(time.process_time() - start)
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


def timed(work: str, ours: float, theirs: float, limit: float) -> Row:
    return Row(work, f"{1e3 * ours:,.1f} ms / {1e3 * theirs:,.1f} ms", ours / theirs, limit)


def draw(n: int) -> np.ndarray:
    return reference_copula("gaussian", 0.5).rvs(n, rng=0)


def fit_peer(u: np.ndarray) -> pv.Bicop:
    controls = pv.FitControlsBicop(family_set=[pv.families.tll], nonparametric_method="quadratic")
    return pv.Bicop.from_data(u, controls=controls)


def small() -> Iterator[Row]:
    limits = {
        1_000: dict.fromkeys(FIXED, 5.0) | {"TLL2": 1, "TLL2nn": 1, "TTCV": 10, "auto": 4},
        10_000: {"TLL2": 1 / 8},
        100_000: dict.fromkeys(FIXED, 1 / 8) | {"TLL2": 1 / 50, "auto": 1},
    }
    for n, methods in limits.items():
        data = draw(n)
        peer = partial(fit_peer, make_sample(data).u)
        works = [peer, *(partial(kdecop, data, method) for method in methods)]
        theirs, *times = in_turns(*works) if n <= 10_000 else map(seconds, works)
        for (method, limit), ours in zip(methods.items(), times, strict=True):
            yield timed(f"{method}, n = {n:,} / peer", ours, theirs, limit)


def against_sort(n: int) -> Iterator[Row]:
    data = draw(n)
    sort = seconds(partial(np.argsort, data, axis=0))
    for method in FIXED:
        fit = partial(kdecop, data, method)
        yield timed(f"{method}, n = {n:,} / argsort", seconds(fit), sort, 10)
        peak = peak_bytes(fit)
        sizes = f"{peak / 1e6:,.0f} MB / {data.nbytes / 1e6:,.0f} MB"
        yield Row(f"{method}, n = {n:,} / input size", sizes, peak / data.nbytes, 12)


def comparators() -> Iterator[Row]:
    """The paper's took 3 to 42 s for 1,000 rows. Strong dependence is the slowest case here."""
    strong = reference_copula("gaussian", 0.9).rvs(1000, rng=0)
    weak, million = draw(1000), draw(1_000_000)
    sort = seconds(partial(np.argsort, million, axis=0))
    for method in COMPARATORS:
        for tau, data in ((0.5, weak), (0.9, strong)):
            ours = seconds(partial(kdecop, data, method))
            yield timed(f"{method}, n = 1,000, tau {tau} / 0.5 s", ours, 0.5, 1)
        ours = seconds(partial(kdecop, million, method))
        yield timed(f"{method}, n = 1,000,000 / argsort", ours, sort, 30)


def evaluation() -> Iterator[Row]:
    data, points = draw(1000), np.random.default_rng(1).random((1_000_000, 2))
    ours, peer = kdecop(data, "TLL2"), fit_peer(make_sample(data).u)
    for name, limit in {"pdf": 2.5, "cdf": 4, "hfunc1": 2.5, "hinv1": 2.5, "rvs": 4}.items():
        argument = len(points) if name == "rvs" else points
        work = partial(getattr(ours, name), argument)
        theirs = seconds(partial(getattr(peer, "sample" if name == "rvs" else name), argument))
        yield timed(f"{name}, a million points / peer", seconds(work), theirs, limit)
        peak = peak_bytes(work)
        yield Row(f"{name} / size of the points", f"{peak / 1e6:,.0f} MB", peak / points.nbytes, 4)


PARTS: dict[str, Callable[[], Iterator[Row]]] = {
    "small": small,
    "million": partial(against_sort, 1_000_000),
    "ten-million": partial(against_sort, 10_000_000),
    "comparators": comparators,
    "evaluation": evaluation,
}


def main(parts: list[str]) -> int:
    missed = 0
    for part in parts:
        for row in PARTS[part]():
            verdict = "ok" if row.ratio <= row.limit else "MISSED"
            missed += row.ratio > row.limit
            figures = f"{row.measured:>26} = {row.ratio:7.3f}, at most {row.limit:<6.3g}"
            print(f"{row.work:<38}{figures} {verdict}", flush=True)
    return min(missed, 1)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main(sys.argv[1:] or list(PARTS)))
