"""The errors of auto and TLL2nn beside pyvinecopulib's quadratic kernel estimator.

Usage: python -m benchmarks.accuracy [paper] [others]

`paper` takes the first samples of `kdecop study`. `others` takes copulas that played no part in
choosing auto's constants. Errors are mean integrated absolute errors, on the same samples.
"""

import sys
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks.speed import fit_peer
from kdecop_engine import Copula, kdecop, make_sample, reference_copula
from kdecop_engine.copulas.base import grid_points
from kdecop_engine.copulas.families import FAMILIES
from kdecop_engine.study import SCENARIOS
from kdecop_engine.study.mixture import Component, GaussianMixture
from kdecop_engine.study.simulation import ERROR_GRID, draw_replication

POINTS = grid_points(ERROR_GRID, ERROR_GRID)


def along(curve: Callable[[float], tuple[float, float]], sd: tuple[float, float]) -> Copula:
    """Points spread evenly along a curve on [−1, 1], with normal noise."""
    steps = np.linspace(-1, 1, 60)
    return GaussianMixture(tuple(Component(1 / len(steps), curve(t), sd, 0) for t in steps))


def random_mixture(parts: int, seed: int) -> Copula:
    rng = np.random.default_rng(seed)
    return GaussianMixture(
        tuple(
            Component(
                w, (*rng.normal(0, 1.2, 2),), (*rng.uniform(0.6, 1.5, 2),), rng.uniform(-0.85, 0.85)
            )
            for w in rng.dirichlet([4] * parts)
        )
    )


CLUSTERS = ((0, 0), 0.3), ((4, 1), -0.3), ((1, 4), 0), ((5, 5), 0.5)
OTHERS: dict[str, Copula] = {
    "clayton 0.35, turned": reference_copula("clayton", 0.35).rotated(180),
    "clayton 0.65": reference_copula("clayton", 0.65),
    "gumbel -0.5": reference_copula("gumbel", -0.5),
    "gumbel 0.85": reference_copula("gumbel", 0.85),
    "frank 0.55": reference_copula("frank", 0.55),
    "frank -0.3": reference_copula("frank", -0.3),
    "student 0.3, 3 df": reference_copula("student", 0.3, 3),
    "student 0.6, 8 df": reference_copula("student", 0.6, 8),
    "joe -0.6": reference_copula("joe", -0.6),
    "joe 0.2": reference_copula("joe", 0.2),
    "bb1": FAMILIES["bb1"](1.5, 1.3),
    "tawn": FAMILIES["tawn"](2.5, 0.9, 0.4),
    "gaussian -0.5": reference_copula("gaussian", -0.5),
    "arc": along(lambda t: (np.cos(2 * t), np.sin(2 * t)), (0.15, 0.15)),
    "cubic": along(lambda t: (t, 4 * t**3 - 2.5 * t), (0.06, 0.4)),
    "four clusters": GaussianMixture(tuple(Component(0.25, m, (1, 1), rho) for m, rho in CLUSTERS)),
    "mixture of 2": random_mixture(2, seed=14),
    "mixture of 5": random_mixture(5, seed=15),
}

PARTS: dict[str, tuple[Mapping[str, Copula], dict[int, int]]] = {
    "paper": ({name: s.copula for name, s in SCENARIOS.items()}, {200: 20, 1000: 20}),
    "others": (OTHERS, {50: 20, 200: 20, 1000: 10, 10_000: 3, 100_000: 1}),
}
"""The true copulas, and the number of samples of each size."""


def errors(name: str, truth: Copula, n: int, replications: int) -> dict[str, object]:
    true, runs = truth.pdf(POINTS), []
    for replication in range(replications):
        sample = make_sample(draw_replication(name, truth, n, replication))
        fits = {method: kdecop(sample, method) for method in ("auto", "TLL2nn")}
        fits["peer"] = fit_peer(sample.u)
        runs.append({key: np.abs(fit.pdf(POINTS) - true).mean() for key, fit in fits.items()})
    return {"copula": name, "n": n, **pd.DataFrame(runs).mean()}


def report(part: str) -> None:
    truths, sizes = PARTS[part]
    tasks = (delayed(errors)(*truth, *size) for truth in truths.items() for size in sizes.items())
    cells = pd.DataFrame(Parallel(-1)(tasks)).set_index(["copula", "n"])
    pairs = ("auto", "TLL2nn"), ("auto", "peer"), ("TLL2nn", "peer")
    ratios = pd.DataFrame({f"{a}/{b}": cells[a] / cells[b] for a, b in pairs})
    summary = ratios.agg(["mean", "max"])
    for table in (cells.join(ratios), ratios.groupby("n").agg(["mean", "max"]), summary):
        print(table.round(3).to_string(), end="\n\n", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        report(name)
