"""The vine: against a known density, against the rows it was fitted to, and beside its peer."""

import subprocess
import sys
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.special import ndtr

from benchmarks import vine as trials
from benchmarks.calibration import CLAYTON
from kdecop_engine import InputError, fit_vine
from kdecop_engine.copulas.families.tawn import Tawn
from kdecop_engine.dependence.screening import BinnedColumn, judge_pair
from kdecop_engine.sample.resampling import thinned_evenly
from tests.engine.test_groups import PENGUINS

LOPSIDED = Tawn(4, 0.4, 1)


def lopsided_chain(n, rng):
    """a to b to c, with columns in the order b, c, a; a pair in the wrong order would show."""
    a, b = LOPSIDED.rvs(n, rng).T
    return np.c_[b, CLAYTON.hinv1(np.c_[b, rng.random(n)]), a]


def test_a_chain_is_recovered_with_its_density():
    rng, shares = np.random.default_rng(0), []
    frame = pd.DataFrame(np.exp(lopsided_chain(1500, rng)), columns=["b", "c", "a"])
    vine = fit_vine(frame.assign(note="text"), method="TLL2nn", progress=shares.append)
    edges = vine.edges
    assert [({*e[1:3]}, e.given, e.remains) for e in edges.itertuples(index=False)] == [
        ({"b", "c"}, (), True),
        ({"a", "b"}, (), True),
        ({"a", "c"}, ("b",), False),
    ]
    u = lopsided_chain(2000, rng)
    truth = LOPSIDED.logpdf(u[:, [2, 0]]) + CLAYTON.logpdf(u[:, :2])
    assert 0 < np.mean(truth - vine.logpdf(u)) < 0.08
    points = pd.DataFrame(u, columns=vine.names)
    by_hand = sum(e.copula.logpdf(points[[e.x, e.y]]) for e in edges[:2].itertuples())
    np.testing.assert_allclose(vine.logpdf(u), by_hand, atol=1e-6)
    # A matrix product of one row may round its last digit otherwise than one of many.
    assert vine.logpdf(u[0]) == pytest.approx(vine.logpdf(u)[0], rel=1e-14)
    assert shares == sorted(set(shares)) and shares[-1] == 1


def test_draws_keep_the_units_the_levels_and_the_dependence():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(2000, 4)) @ [
        [1, 0.8, 0.6, -0.7],
        [0, 0.6, 0.6, 0],
        [0, 0, 0.5, 0.5],
        [0, 0, 0, 0.5],
    ]
    frame = pd.DataFrame(
        {
            "size": np.exp(z[:, 0]),
            "rating": (5 * ndtr(z[:, 1])).astype(int),
            "flag": z[:, 2] > 0.5,
            "rain": np.maximum(z[:, 3], 0),
        }
    )
    frame.loc[3, "size"] = np.nan
    vine = fit_vine(frame, method="TLL2")
    drawn = vine.rvs(5000, rng=1)
    assert (vine.n, vine.dropped) == (1999, 1) and drawn.dtypes.equals(frame.dtypes)
    assert set(drawn["rating"]) == set(range(5))
    assert (drawn["rain"] == 0).mean() == pytest.approx((frame["rain"] == 0).mean(), abs=0.02)
    np.testing.assert_allclose(drawn.corr("kendall"), frame.corr("kendall"), atol=0.04)
    assert vine.rvs(5, rng=2).equals(vine.rvs(5, rng=2)) and vine.rvs(0).shape == (0, 4)


def test_held_out_penguins_are_likelier_than_under_pyvinecopulibs_default():
    frame = PENGUINS.iloc[:, 2:6].dropna()
    ours, theirs = trials.held_out(frame, np.random.default_rng(0))
    assert ours > theirs


def test_a_long_table_can_be_cut_short_in_rows_and_trees():
    vine = fit_vine(trials.chain(np.random.default_rng(0), 12_000, 4), method="T", trees=1)
    assert (vine.n, vine.rows_used, len(vine.edges)) == (12_000, 10_000, 3)
    assert vine.rvs(3, rng=0).shape == (3, 4)
    for points, message in (([0.5] * 3, "4 coordinates"), ([0.5, 0.5, 0.5, 7], "between 0 and 1")):
        with pytest.raises(InputError, match=message):
            vine.logpdf(points)


def test_thinning_a_long_series_keeps_the_level_of_its_test():
    """Rows drawn wholly at random would give 6.5%."""
    rng, p_values = np.random.default_rng(0), []
    for _ in range(8):
        series = lfilter([1], [1, -0.9], rng.normal(size=(30, 40_000)))
        columns = map(BinnedColumn.of, series[:, thinned_evenly(40_000, 4000, rng)])
        p_values += [
            judge_pair(x, y, x.table(y), True).p_value for x, y in combinations(columns, 2)
        ]
    assert 0.03 < np.mean(np.array(p_values) <= 0.05) < 0.06


FRAME = pd.DataFrame(np.random.default_rng(0).random((50, 2)), columns=["a", "b"])


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (FRAME[["a"]], "not 1"),
        (np.eye(40, 31), "not 31"),
        (FRAME.assign(c=1), "'c' is constant"),
        (FRAME.assign(c=-FRAME["a"]), "'a' and 'c' determines"),
        (FRAME.assign(c=FRAME["a"][:5]), "Leave out 'c'"),
    ],
)
def test_a_table_that_cannot_be_used_is_explained(frame, message):
    with pytest.raises(InputError, match=message):
        fit_vine(frame)


def test_pyvinecopulib_is_imported_only_when_used():
    code = "import sys, kdecop_engine; sys.exit('pyvinecopulib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
