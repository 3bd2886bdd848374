"""Drawing samples, fitting them with each method, and averaging the errors."""

from __future__ import annotations

import time
import zlib
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, cpu_count, delayed
from threadpoolctl import threadpool_limits

from kdecop_engine.copulas.base import Copula
from kdecop_engine.density import DEFAULT_METHOD
from kdecop_engine.density.api import METHODS, kdecop
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import MIN_ROWS, make_sample
from kdecop_engine.study.scenarios import SCENARIOS
from kdecop_engine.text.errors import InputError, check_choice, check_integer
from kdecop_engine.text.progress import Progress, tracked

SIZES = (200, 1000)
ERROR_GRID = np.arange(1, 101) / 101

_PAPER_ROUNDS = 3
_MOST_ROWS = 10_000_000


def integrated_error(estimate: Copula, truth: Copula) -> float:
    """The integrated absolute error as in the paper: the mean over a 100 × 100 grid."""
    return float(np.abs(estimate.pdf_grid(ERROR_GRID, ERROR_GRID) - _true_density(truth)).mean())


def draw_replication(name: str, copula: Copula, n: int, replication: int, seed: int = 0) -> Floats:
    """A sample that depends on these arguments alone, whatever else a study runs."""
    return copula.rvs(n, np.random.default_rng([seed, zlib.crc32(name.encode()), n, replication]))


def run_study(
    replications: int = 100,
    sizes: Iterable[int] = SIZES,
    methods: Iterable[str] = METHODS,
    scenarios: Iterable[str] = SCENARIOS,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Measure each method's error on samples from known copulas.

    Every method gets the same samples. docs/validation.md gives the default study's time and
    results.

    Parameters
    ----------
    replications : int
        Samples for each scenario and size; at least 2.
    sizes : iterable of int
        Rows in a sample.
    methods : iterable of str
        Some of `METHODS`.
    scenarios : iterable of str
        Some of "independence", "gaussian-0.3", "gaussian-0.7", "gumbel-0.3", "gumbel-0.7",
        "mixture-1", "mixture-2" and "mixture-3". A decimal is Kendall's tau.
    seed : int
        Fixes the samples.
    jobs : int, optional
        The number of processes; by default one for each core.
    progress : callable, optional
        Is called with the share of the samples that is done.

    Returns
    -------
    DataFrame
        A row for each `scenario`, size `n` and `method`, with the number of `replications` and:

        - `iae`, `se`: the mean integrated absolute error, and its standard error.
        - `gain`: the share of the raw estimate's error that renormalising removes.
        - `gain_unranked`: that share for the paper's three rounds, on draws that were not ranked.
        - `seconds`: the median CPU time to fit and evaluate. It alone varies for a given seed.

    References
    ----------
    The design is that of this paper. It prints no parameters for its mixtures, so ours only
    resemble them.

    Nagler, T. (2018). kdecopula: An R package for the kernel estimation of bivariate copula
    densities. Journal of Statistical Software 84(7), 1–22.

    Examples
    --------
    >>> from kdecop_engine.study import run_study
    >>> study = run_study(2, [200], ["MR", "TLL2nn"], ["gumbel-0.7"], jobs=1)
    >>> study.sort_values("iae")["method"].tolist()
    ['TLL2nn', 'MR']
    """
    replications = check_integer("The number of replications", replications, 2, 100_000)
    seed = check_integer("The seed", seed, low=0)
    jobs = cpu_count() if jobs is None else check_integer("The number of jobs", jobs, 1, 1024)
    sizes = _distinct("size", (check_integer("Each size", n, MIN_ROWS, _MOST_ROWS) for n in sizes))
    methods = _distinct("method", (check_choice("method", name, METHODS) for name in methods))
    scenarios = _distinct("scenario", (check_choice("scenario", s, SCENARIOS) for s in scenarios))

    tasks = list(product(range(replications), scenarios, sizes))
    run = Parallel(min(jobs, len(tasks)), return_as="generator")
    trials = run(delayed(_trial)(*task, methods, seed) for task in tasks)
    rows = [row for trial in tracked(trials, progress, len(tasks)) for row in trial]
    return _averaged(pd.DataFrame(rows))


def summarise_methods(study: pd.DataFrame) -> pd.DataFrame:
    """A row for each method of a study, best first, averaged over the scenarios and sizes.

    `relative` is its error divided by that of the `yardstick`, and `worst` the largest such
    ratio; `wins` counts the cells where its error is the lowest.
    """
    errors = study.pivot(index=["scenario", "n"], columns="method", values="iae")
    relative = errors.div(errors[yardstick(study)], axis=0)
    means = study.groupby("method")[["iae", "gain", "gain_unranked"]].mean()
    seconds = study.pivot_table(index="method", columns="n", values="seconds")
    return means.assign(
        relative=relative.mean(),
        worst=relative.max(),
        wins=errors.eq(errors.min(axis=1), axis=0).sum(),
        **{f"seconds_{n}": seconds[n] for n in seconds},
    ).sort_values("relative")


def yardstick(study: pd.DataFrame) -> str:
    """The method that the others are set against: the default, or the first if it was left out."""
    methods = study["method"].tolist()
    return DEFAULT_METHOD if DEFAULT_METHOD in methods else methods[0]


def _distinct(kind: str, given: Iterable[Any]) -> list[Any]:
    if values := list(dict.fromkeys(given)):
        return values
    raise InputError(f"A study needs at least one {kind}.")


@lru_cache(maxsize=32)
def _true_density(truth: Copula) -> Floats:
    return truth.pdf_grid(ERROR_GRID, ERROR_GRID)


def _trial(
    replication: int, scenario: str, n: int, methods: Sequence[str], seed: int
) -> list[dict[str, Any]]:
    truth = SCENARIOS[scenario].copula
    with threadpool_limits(1):  # sums split between threads would round differently
        data = draw_replication(scenario, truth, n, replication, seed)
        cell = {"scenario": scenario, "n": n}
        return [cell | {"method": method} | _measure(data, method, truth) for method in methods]


def _measure(data: Floats, method: str, truth: Copula) -> dict[str, float]:
    start = time.process_time()
    sample = make_sample(data)
    error = integrated_error(kdecop(sample, method), truth)
    seconds = time.process_time() - start
    unranked = make_sample(data, copula_data=True)
    others = {
        "raw": (sample, 0),
        "unranked_raw": (unranked, 0),
        "unranked": (unranked, _PAPER_ROUNDS),
    }
    return {"iae": error, "seconds": seconds} | {
        name: integrated_error(kdecop(rows, method, renorm_iter=rounds), truth)
        for name, (rows, rounds) in others.items()
    }


def _averaged(trials: pd.DataFrame) -> pd.DataFrame:
    cells = trials.groupby(["scenario", "n", "method"], sort=False)
    means = cells.mean()
    columns = {
        "replications": cells.size(),
        "iae": means["iae"],
        "se": cells["iae"].sem(),
        "gain": 1 - means["iae"] / means["raw"],
        "gain_unranked": 1 - means["unranked"] / means["unranked_raw"],
        "seconds": cells["seconds"].median(),
    }
    return pd.DataFrame(columns).reset_index()
