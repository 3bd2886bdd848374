"""The vine's held-out log density beside pyvinecopulib's default, and its false links.

Usage: python -m benchmarks.vine

The exit status is 1 if the vine is not ahead on at least three tables and on average, or if more
than 8% of the simulated tables show a link that is not there.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
import pyvinecopulib as pv
from scipy.special import ndtr
from threadpoolctl import threadpool_limits

from benchmarks.calibration import CLAYTON
from benchmarks.comparisons import measured, report
from benchmarks.scenarios import five_levels
from kdecop_engine import fit_vine

SPLITS = 3


def real_tables():
    """From the examples, and from the data that statsmodels and arch ship."""
    from arch.data import frenchdata
    from statsmodels.datasets import elnino

    cancer, penguins, macro = (
        pd.read_csv(f"assets/examples/{name}.csv").select_dtypes("number")
        for name in ("breast_cancer", "penguins", "us_macro")
    )
    return {
        "Breast cancer, the first seven columns": cancer.iloc[:, :7],
        "Breast cancer, the last seven": cancer.iloc[:, -7:],
        "Penguins, four measurements": penguins.iloc[:, :4].dropna(),
        "US macro growth rates": macro.dropna(),
        "Fama-French factors and the risk-free rate": frenchdata.load(),
        "El Niño, every other month": elnino.load().data.iloc[:, 1::2],
    }


def held_out(frame, rng):
    """Both are fitted to the same half of the ranks, with ties spread, and judged on the other."""
    rows = frame.iloc[rng.permutation(len(frame))]
    halves = rows.iloc[::2], rows.iloc[1::2]
    fitted, other = (half.rank(method="first").to_numpy() / (len(half) + 1) for half in halves)
    peer = pv.Vinecop.from_data(fitted)
    return fit_vine(fitted).logpdf(other).mean(), np.log(peer.pdf(other)).mean()


def density():
    """The mean log density on held-out rows, over three random halvings."""
    gains = []
    for name, frame in real_tables().items():
        generators = np.random.default_rng(0).spawn(SPLITS)
        ours, theirs = np.mean([held_out(frame, rng) for rng in generators], axis=0)
        gains.append(ours - theirs)
        figures = {"kdecop": f"{ours:.3f}", "pyvinecopulib": f"{theirs:.3f}"}
        yield {"Table": name, "Rows": f"{len(frame):,}", **figures}, True
    met = np.mean(gains) > 0 and np.sum(np.array(gains) > 0) >= 3
    yield {"Table": "Mean gain", "Rows": "", "kdecop": f"{np.mean(gains):.3f}", "peer": ""}, met


def chain(rng, n=500, columns=5):
    """Each column depends on the one before it alone, so only the first tree has links."""
    u = rng.random((n, columns))
    for k in range(1, columns):
        u[:, k] = CLAYTON.hinv1(u[:, k - 1 : k + 1])
    return u


def ratings_of_one_cause(rng):
    cause = rng.normal(size=(500, 1))
    return np.c_[cause, five_levels(ndtr(0.7 * (cause + rng.normal(size=(500, 3)))))]


def false_link(draw, true_trees, rng):
    edges = fit_vine(draw(rng), method="TLL2", rng=rng).edges
    return {"With a false link": edges["remains"][edges["tree"] > true_trees].any()}


def links():
    """Tables of 500 rows in which a link is said to remain that is not there, by TLL2."""
    for name, draw, true_trees in (
        ("Six unrelated columns", lambda rng: rng.random((500, 6)), 0),
        ("A chain of five Clayton copulas", chain, 1),
        ("Three ratings and their cause", ratings_of_one_cause, 1),
    ):
        yield measured(name, partial(false_link, draw, true_trees), high=0.08, samples=100)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(report((density, links)) > 0)
