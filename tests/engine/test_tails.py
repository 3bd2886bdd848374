"""Tail counts against plain counting, and their intervals against the truth."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kdecop_engine import InputError, reference_copula, tail_curve
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.dependence.tails import corner_count, model_tail_curve
from tests.engine.draws import clayton, persistent
from tests.engine.hard_cases import normal, rainfall


@pytest.mark.parametrize("corner", CORNERS)
def test_counts_match_plain_counting(corner):
    data = normal(0.2, 1000)
    ranks = stats.rankdata(data * np.where(CORNERS[corner], -1, 1), axis=0)
    table = tail_curve(data, corner, q=[0.07, 0.29, 0.5])
    expected = [(ranks <= size).all(axis=1).sum() for size in (70, 290, 500)]
    assert list(table["count"]) == expected
    np.testing.assert_allclose(table["estimate"], np.divide(expected, [70, 290, 500]))
    assert not table["tied"].any()
    assert set(corner_count(data, corner, 0.29).rows) == set(np.flatnonzero(ranks.max(1) <= 290))


def test_intervals_cover_and_are_no_wider_than_the_binomial():
    truth = (2 * 0.05**-2 - 1) ** -0.5 / 0.05
    table = pd.concat(tail_curve(clayton(1000, seed), q=0.05) for seed in range(200))
    assert ((table["low"] <= truth) & (truth <= table["high"])).mean() >= 0.9
    for count, low, high in table[["count", "low", "high"]].head(20).to_numpy():
        exact = stats.binomtest(int(count), 50).proportion_ci()
        assert high - low <= exact.high - exact.low + 1e-12


def test_intervals_widen_for_extremes_that_cluster_in_time():
    truth = stats.multivariate_normal(cov=[[1, 0.5], [0.5, 1]]).cdf([stats.norm.ppf(0.1)] * 2) / 0.1

    def coverage(time_series):
        draws = (persistent(0.5, 2000, seed, memory=0.9) for seed in range(150))
        table = pd.concat(tail_curve(data, q=0.1, time_series=time_series) for data in draws)
        return ((table["low"] <= truth) & (truth <= table["high"])).mean()

    assert coverage(time_series=False) < 0.85 < coverage(time_series=True)


def test_the_default_levels_stop_where_the_data_run_out():
    assert tail_curve(normal(0.5, 1000))["size"].iloc[[0, -1]].tolist() == [10, 500]
    assert tail_curve(normal(0.5, 12))["size"].tolist() == [3, 4, 5, 6]


@pytest.mark.parametrize("seed", range(25))
def test_a_level_inside_tied_blocks_allows_for_every_order(seed):
    data = np.random.default_rng(seed).integers(0, 3, (12, 2))
    size = 3 + seed % 5

    def possible_tails(column):
        edge = np.sort(column)[size - 1]
        sure = set(np.flatnonzero(column < edge))
        picks = combinations(np.flatnonzero(column == edge), size - len(sure))
        return [sure.union(pick) for pick in picks]

    counts = [len(x & y) for x in possible_tails(data[:, 0]) for y in possible_tails(data[:, 1])]
    row = tail_curve(data, q=size / 12).iloc[0]
    assert row["tied"] == (min(counts) < max(counts))
    assert row["count"] in counts
    assert row["low"] <= min(counts) / size <= max(counts) / size <= row["high"]
    assert (row["low"] == 0, row["high"] == 1) == (min(counts) == 0, max(counts) == size)


def test_the_headline_counts_whole_tied_blocks():
    data = rainfall(1000)
    found = corner_count(data, "lower", 0.05)
    assert found.moved
    assert found.sizes == tuple((data == 0).sum(axis=0))
    assert found.count == (data == 0).all(axis=1).sum()
    assert found.compared_with(reference_copula("gaussian", 0.5)) == 0


def test_the_headline():
    data = pd.DataFrame(clayton(2000), columns=["A", "B"])
    found, gaussian = corner_count(data), reference_copula("gaussian", 1 / 3)
    assert found.headline(gaussian) == (
        f"Of the 100 rows with the lowest A, {found.count} (95% interval {found.low} to "
        f"{found.high}) are also among the 100 with the lowest B. Chance alone would give 5. "
        "A Gaussian copula would give 24."
    )
    assert found.low < found.count < found.high
    assert found.compared_with(gaussian) == 1


def test_model_curves():
    copula = reference_copula("clayton", 0.5).rotated(270)
    assert model_tail_curve(copula, "lower-upper", 0.001) == pytest.approx([0.707], abs=1e-3)
    assert model_tail_curve(reference_copula("independence", 0), "upper", 0.2) == pytest.approx(0.2)


@pytest.mark.parametrize(
    "arguments",
    [{"corner": "left"}, {"q": 0.001}, {"q": [1.0]}, {"q": [np.nan]}, {"q": "low"}, {"rng": -1}],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        tail_curve(normal(0.5, 100), **arguments)
