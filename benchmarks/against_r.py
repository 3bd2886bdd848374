"""Our errors over those of R's kdecopula, np and ks, on the samples that R was given.

Usage: python -m benchmarks.against_r [METHOD ...]

r_errors.csv holds R's mean errors. `auto`, which R lacks, is set against R's default, TLL2nn.
"""

import sys
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import rankdata

from kdecop_engine import kdecop
from kdecop_engine.study import MIXTURES, SCENARIOS, integrated_error
from kdecop_engine.study.mixture import Component

R_ERRORS = pd.read_csv(Path(__file__).with_name("r_errors.csv"), comment="#")


def ranks(scenario: str, n: int, replication: int) -> np.ndarray:
    """One of R's samples. Any change to the order of the draws would part them from R's errors."""
    rng = np.random.default_rng([zlib.crc32(scenario.encode()), n, replication])
    family, _, number = scenario.partition("-")
    if family == "gumbel":
        rows = _gumbel(1 - float(number), n, rng)
    elif family == "mixture":
        rows = _normals(MIXTURES[scenario].copula.components, n, rng)
    else:
        rho = np.sin(np.pi * float(number or 0) / 2)
        rows = _normals((Component(1, (0, 0), (1, 1), rho),), n, rng)
    return rankdata(rows, axis=0) / (n + 1)


def _normals(components: tuple[Component, ...], n: int, rng: np.random.Generator) -> np.ndarray:
    weights, means, sds, rhos = map(np.array, zip(*components, strict=True))
    chosen = np.digitize(rng.random(n), weights.cumsum()[:-1])
    rho, (first, noise) = rhos[chosen], ndtri(rng.random((2, n)))
    return means[chosen] + sds[chosen] * np.c_[first, rho * first + np.sqrt(1 - rho**2) * noise]


def _gumbel(index: float, n: int, rng: np.random.Generator) -> np.ndarray:
    """Up to ranks: a positive stable frailty, by Kanter's formula, over two exponentials."""
    angle, waits = np.pi * rng.random(n), -np.log(rng.random((3, n)))
    frailty = np.sin(index * angle) * np.sin(angle) ** (-1 / index)
    frailty *= (np.sin((1 - index) * angle) / waits[0]) ** (1 / index - 1)
    return (frailty / waits[1:]).T


def compare(method: str) -> pd.DataFrame:
    """R's mean error, ours and their ratio, for each scenario and size."""

    def mean_error(scenario: str, n: int, replications: int) -> float:
        fits = (kdecop(ranks(scenario, n, k), method) for k in range(replications))
        return np.mean([integrated_error(fit, SCENARIOS[scenario].copula) for fit in fits])

    cases = R_ERRORS[R_ERRORS["method"] == ("TLL2nn" if method == "auto" else method)]
    ours = [mean_error(case.scenario, case.n, case.replications) for case in cases.itertuples()]
    table = cases.set_index(["scenario", "n"])["iae"].to_frame("R").assign(ours=ours)
    return table.assign(ratio=table["ours"] / table["R"])


if __name__ == "__main__":
    known = [*R_ERRORS["method"].unique(), "auto"]
    if not set(sys.argv[1:]) <= set(known):
        sys.exit(f"Choose among {', '.join(known)}.")
    for name in sys.argv[1:] or known:
        table = compare(name)
        print(table.round(3).to_string())
        for n, ratios in table["ratio"].groupby("n"):
            print(f"{name}, {n:,} rows: mean ratio {ratios.mean():.2f}")
        print(f"{name}: mean ratio {table['ratio'].mean():.2f}, worst {table['ratio'].max():.2f}\n")
