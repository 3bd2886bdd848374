"""The vine's held-out log density beside pyvinecopulib's default, and its false links.

Usage: python -m benchmarks.vine [density] [u_shapes] [links]

The tests run some of the same trials on fewer samples.
"""

from functools import partial

import numpy as np
import pandas as pd
import pyvinecopulib as pv
from scipy.special import ndtr

from benchmarks.calibration import CLAYTON
from benchmarks.comparisons import measured
from benchmarks.harness import main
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
    for name, frame in real_tables().items():
        generators = np.random.default_rng(0).spawn(SPLITS)
        ours, theirs = np.mean([held_out(frame, rng) for rng in generators], axis=0)
        figures = {"kdecop": f"{ours:.3f}", "pyvinecopulib": f"{theirs:.3f}"}
        yield {"Table": name, "Rows": f"{len(frame):,}", **figures}


def chain(rng, n=500, columns=5):
    """Each column depends on the one before it alone, so only the first tree has links."""
    u = rng.random((n, columns))
    for k in range(1, columns):
        u[:, k] = CLAYTON.hinv1(u[:, k - 1 : k + 1])
    return u


def ratings_of_one_cause(rng):
    cause = rng.normal(size=(500, 1))
    return np.c_[cause, five_levels(ndtr(0.7 * (cause + rng.normal(size=(500, 3)))))]


def u_in_a_chain(rng):
    x, a, b, c = rng.normal(size=(4, 500))
    return np.c_[x + 0.7 * a, x, x**2 + b / 2, x**2 + b / 2 + c]


def two_us(rng):
    """They rise together, and yet are linked only through the first column."""
    x, a, b, c = rng.normal(size=(4, 500))
    return np.c_[x, x**2 + a / 4, x**2 + b / 4, x + c]


def u_among_ties(rng):
    rating, x, y, flag = u_in_a_chain(rng).T
    return np.c_[five_levels(ndtr(rating)), x, y, flag > 1]


def close_copies(rng):
    cause = rng.lognormal(size=(500, 1))
    return np.c_[cause, cause + rng.normal(size=(500, 3)) / 10]


CHAIN, STAR = [{k, k + 1} for k in range(4)], [{0, k} for k in range(1, 4)]
TABLES = {
    "Six unrelated columns": (lambda rng: rng.random((500, 6)), []),
    "A chain of five Clayton copulas": (chain, CHAIN),
    "Three ratings and their cause": (ratings_of_one_cause, STAR),
}
HARD_TABLES = {
    "A U in a chain": (u_in_a_chain, CHAIN),
    "A U between a rating and a flag": (u_among_ties, CHAIN),
    "Two Us of one cause": (two_us, STAR),
    "Close copies of one cause": (close_copies, STAR),
}


def false_link(draw, direct, rng):
    edges = fit_vine(draw(rng), method="TLL2", rng=rng).edges.query("remains")
    return {"With a false link": any({e.x, e.y} not in direct for e in edges.itertuples())}


def kept_by_draws(rng):
    """The correlation of x² with y, in the rows and in draws."""
    rows = u_in_a_chain(rng)
    drawn = fit_vine(rows, rng=rng).rvs(2000, rng).to_numpy()
    return [np.corrcoef(table[:, 1] ** 2, table[:, 2])[0, 1] for table in (rows, drawn)]


def u_shapes():
    """A U in a chain, in five samples: how well draws keep it, and the held-out log density."""
    generators = np.random.default_rng(0).spawn(5)
    kept = np.mean(list(map(kept_by_draws, generators)), axis=0)
    scores = np.mean([held_out(pd.DataFrame(u_in_a_chain(g)), g) for g in generators], axis=0)
    names = "Correlation in rows", "In draws", "kdecop", "pyvinecopulib"
    yield dict(zip(names, map("{:.2f}".format, [*kept, *scores]), strict=True))


def links():
    """Tables of 500 rows in which a link is said to remain that is not there, by TLL2."""
    for name, (draw, direct) in (TABLES | HARD_TABLES).items():
        samples = 100 if name in TABLES else 50
        yield measured(name, partial(false_link, draw, direct), samples=samples)


if __name__ == "__main__":
    main((density, u_shapes, links), __doc__)
