"""Whether intervals cover, tests keep their level and have power, and fits reach the top.

Usage: python benchmarks/calibration.py [coverage] [level] [power] [fits] [checks]

Every run is seeded and prints Markdown tables. The exit status is 1 if a target is missed.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
import pyvinecopulib as pv
from scipy.signal import lfilter
from scipy.special import ndtri
from scipy.stats import binomtest
from threadpoolctl import threadpool_limits

from kdecop_engine import (
    departure_map,
    dependence_tests,
    goodness_of_fit,
    kdecop,
    make_sample,
    rank_families,
    reference_copula,
    tail_curve,
)
from kdecop_engine.families import FAMILIES
from kdecop_engine.families.tawn import Tawn
from kdecop_engine.inference.ranking import best_fit
from kdecop_engine.numerics.arrays import Floats

Draw = Callable[[np.random.Generator], Floats]
Row = dict[str, object]

TESTS = ["independence", "radial_symmetry", "exchangeability", "positive_quadrant"]
TRUE_NULLS = {
    "independence": TESTS,
    "gaussian": TESTS[1:],
    "student": TESTS[1:3],  # its extremes also meet in the opposite corners
    "clayton": TESTS[2:],
}
TIES: dict[str, Callable[[Floats], Floats]] = {
    "none": lambda u: u,
    "rounded": lambda u: np.round(2 * ndtri(u)),
    "five levels": lambda u: np.digitize(u, [0.08, 0.3, 0.55, 0.82]).astype(float),
    "60% zeros": lambda u: np.maximum(u - 0.6, 0),
    "one capped": lambda u: np.minimum(u, [1, 0.75]),
}


def drawing(family: str, n: int, ties: str = "none") -> Draw:
    """Samples of a family at tau 0.5."""
    copula = reference_copula(family, 0.5)
    return lambda rng: TIES[ties](copula.rvs(n, rng))


def autoregressive(family: str, n: int, rng: np.random.Generator) -> Floats:
    """Series with autocorrelation 0.8. Their copula is `family`, if that is Gaussian or none."""
    return lfilter([1], [1, -0.8], ndtri(drawing(family, n + 100)(rng)), axis=0)[100:]


def ring(rng: np.random.Generator) -> Floats:
    angle = rng.uniform(0, 2 * np.pi, 500)
    return np.c_[np.cos(angle), np.sin(angle)] + rng.normal(0, 0.05, (500, 2))


def parabola(rng: np.random.Generator) -> Floats:
    x = rng.uniform(-1, 1, 500)
    return np.c_[x, x**2 + rng.normal(0, 0.05, 500)]


def generators(samples: int) -> list[np.random.Generator]:
    return np.random.default_rng(0).spawn(samples)


def coverage() -> Iterator[Row]:
    """95% tail intervals: 1,000 samples of 1,000 rows. Target: 90%, and no wider than exact."""
    for family in ("gaussian", "clayton", "student"):
        curves = (tail_curve(drawing(family, 1000)(rng), q=[0.05, 0.1]) for rng in generators(1000))
        for q, rows in pd.concat(curves).groupby("q"):
            truth = reference_copula(family, 0.5).cdf([q, q]) / q
            covered = ((rows["low"] <= truth) & (truth <= rows["high"])).mean()
            size = int(rows["size"].iloc[0])
            exact = [np.ptp(binomtest(k, size).proportion_ci()) for k in range(size + 1)]
            ratio = (rows["high"] - rows["low"]).mean() / np.take(exact, rows["count"]).mean()
            yield {
                "Copula": FAMILIES[family].title,
                "q": q,
                "Coverage": f"{covered:.1%}",
                "Width over exact binomial": f"{ratio:.2f}",
                "met": covered >= 0.9 and ratio <= 1,
            }


def rejection_rates(draw: Draw, samples: int, time_series: bool = False) -> pd.Series:
    tables = (
        dependence_tests(draw(rng), rng, time_series=time_series, replicates=199)
        for rng in generators(samples)
    )
    return pd.DataFrame(table["p_value"] <= 0.05 for table in tables).mean()


def level() -> Iterator[Row]:
    """Rejections of true nulls at the 5% level: 400 samples. Target: 8% at most."""
    cases = [(family, 500, "none") for family in TRUE_NULLS]
    cases += [(family, 50, "none") for family in ("independence", "gaussian")]
    cases += [(f, 500, ties) for f in ("independence", "gaussian") for ties in list(TIES)[1:]]
    cases += [("student", 500, "five levels"), ("clayton", 500, "one capped")]
    for family, n, ties in cases:
        yield level_row(family, n, ties, rejection_rates(drawing(family, n, ties), 400))
    for family in ("independence", "gaussian"):
        rates = rejection_rates(partial(autoregressive, family, 1000), 400, time_series=True)
        yield level_row(family, 1000, "none; a time series", rates)


def level_row(family: str, n: int, ties: str, rates: pd.Series) -> Row:
    nulls = TRUE_NULLS[family]
    cells = {test: f"{rates[test]:.1%}" if test in nulls else "" for test in TESTS}
    labels = {"Copula": FAMILIES[family].title, "n": n, "Ties": ties}
    return labels | cells | {"met": rates[nulls].max() <= 0.08}


def power() -> Iterator[Row]:
    """Rejections of false nulls at the 5% level: 200 samples of 500 rows. Target: 90%."""
    cases: list[tuple[str, str, Draw]] = [
        ("independence", "A ring", ring),
        ("independence", "A parabola", parabola),
        ("radial_symmetry", "Clayton", drawing("clayton", 500)),
        ("radial_symmetry", "Clayton, rounded", drawing("clayton", 500, "rounded")),
        ("exchangeability", "Tawn (θ = 4, ψ₁ = 0.5)", partial(Tawn(4, 0.5, 1).rvs, 500)),
        ("positive_quadrant", "A parabola", parabola),
    ]
    for test, name, draw in cases:
        rate = rejection_rates(draw, 200)[test]
        yield {"Test": test, "Data": name, "Rejected": f"{rate:.1%}", "met": rate >= 0.9}


def fits() -> Iterator[Row]:
    """Our log-likelihood less pyvinecopulib's, on samples of every family. Target: −0.1."""
    truths = [reference_copula(name, tau) for name in FAMILIES for tau in (-0.5, 0.15, 0.8)]
    gaps = []
    for truth, rng in zip(truths, generators(len(truths)), strict=True):
        sample = make_sample(truth.rvs(500, rng))
        for row in rank_families(sample, set(FAMILIES) - {"independence"}).itertuples():
            peer = pv.Bicop(family=getattr(pv.families, row.family), rotation=row.rotation)
            peer.fit(sample.u)
            gaps.append((FAMILIES[row.family].title, row.loglik - peer.loglik(sample.u)))
    for title, rows in pd.DataFrame(gaps).groupby(0)[1]:
        worst = rows.min()
        yield {"Family": title, "Fits": len(rows), "Worst": f"{worst:z.3f}", "met": worst >= -0.1}


def checks() -> Iterator[Row]:
    """Rejections of the Gaussian family at the 5% level: 200 samples of 300 rows."""
    for family, ties in (("gaussian", "none"), ("gaussian", "60% zeros"), ("clayton", "none")):
        found = []
        for rng in generators(200):
            sample = make_sample(drawing(family, 300, ties)(rng))
            fit, gaussian = kdecop(sample), best_fit(sample, ["gaussian"])
            test = goodness_of_fit(sample, "gaussian", rng, replicates=39)
            departures = departure_map(sample, fit, gaussian, rng, replicates=39)
            found.append((test.p_value <= 0.05, departures.found))
        rates = np.mean(found, axis=0)
        yield {
            "Copula": FAMILIES[family].title,
            "Ties": ties,
            "Goodness of fit": f"{rates[0]:.1%}",
            "Departure map": f"{rates[1]:.1%}",
            "met": rates.max() <= 0.08 if family == "gaussian" else rates.min() >= 0.9,
        }


PARTS = {part.__name__: part for part in (coverage, level, power, fits, checks)}


def main(names: list[str]) -> int:
    if not set(names) <= set(PARTS):
        sys.exit(__doc__)
    missed = False
    for part in (PARTS[name] for name in names or PARTS):
        print(f"\n{part.__doc__}\n")
        for index, row in enumerate(part()):
            met = row.pop("met")
            missed |= not met
            if index == 0:
                print("|", " | ".join(row), "|\n|" + "---|" * len(row))
            print("|", " | ".join(map(str, row.values())), "|" if met else "| missed", flush=True)
    return int(missed)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main(sys.argv[1:]))
