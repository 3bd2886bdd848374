"""Rows in their rectangles, against draws from the copula that are kept if they fall there."""

import numpy as np
import pytest
from scipy.stats import ks_2samp

from benchmarks.scenarios import five_levels, mostly_zeros
from kdecop_engine import make_sample, reference_copula
from kdecop_engine.copulas.checkerboard import Checkerboard
from kdecop_engine.copulas.families.tawn import Tawn
from kdecop_engine.copulas.placing import placed
from kdecop_engine.copulas.rectangles import places, random_places
from kdecop_engine.copulas.scaling import with_margins

EDGES = np.array([0, 0.2, 0.7, 1])
STEPS = np.array([[0.15, 0.05, 0], [0, 0.3, 0.2], [0.05, 0.15, 0.1]])
COPULAS = reference_copula("clayton", -0.7), Tawn(4, 0.4, 1), Checkerboard(EDGES, EDGES, STEPS)


@pytest.mark.parametrize("copula", COPULAS)
@pytest.mark.parametrize("first", [0, 1])
def test_places_follow_the_copula_inside_a_rectangle(copula, first):
    rng = np.random.default_rng(0)
    low, high = np.tile([[[0.1, 0.0]], [[0.9, 0.6]]], (1, 5000, 1))
    found = places(copula, low, high, rng.random(low.shape), first)
    drawn = copula.rvs(50_000, rng)
    drawn = drawn[((low[0] < drawn) & (drawn < high[0])).all(axis=1)]
    for direction in ([1, 0], [0, 1], [1, 1], [1, -1]):
        assert ks_2samp(found @ direction, drawn @ direction).pvalue > 0.001


def test_known_values_stay_and_rows_that_the_copula_rules_out_keep_to_their_rectangles():
    low = np.array([[0.3, 0.4], [0.01, 0.9], [0.0, 0.99], [0.9, 0.0], [0.0, 0.9]])
    high = np.array([[0.3, 0.4], [0.01, 1.0], [0.1, 0.99], [1.0, 0.1], [0.1, 1.0]])
    found = random_places(reference_copula("gaussian", 0.95), low, high, np.random.default_rng(0))
    assert np.where(low == high, found == low, (low < found) & (found < high)).all()


@pytest.mark.parametrize("coarsen", [five_levels, mostly_zeros])
def test_placing_ignores_the_order_of_the_rows(coarsen):
    u = reference_copula("gumbel", 0.95).rvs(3000, rng=0)
    u[:3] = [[0.01, 0.99], [0.02, 0.98], [0.99, 0.01]]
    forward, backward = (placed(make_sample(rows)).u for rows in (coarsen(u), coarsen(u)[::-1]))
    np.testing.assert_array_equal(np.unique(forward, axis=0), np.unique(backward, axis=0))


def test_scaling_meets_the_margins_and_keeps_the_odds():
    rows, columns = np.array([0.3, 0.7]), np.array([0.9, 0.1])
    found = with_margins(np.array([[4.0, 1], [2, 3]]), rows, columns)
    assert found[0, 0] * found[1, 1] / (found[0, 1] * found[1, 0]) == pytest.approx(6)
    cut_short = with_margins(np.array([[1, 1e-9], [1e-9, 1]]), rows, columns, rounds=2)
    for table in (found, cut_short):
        np.testing.assert_allclose([table.sum(axis=1), table.sum(axis=0)], [rows, columns])
