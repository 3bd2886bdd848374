"""The dependence that remains given other columns, on samples whose truth is known."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from benchmarks import comparisons as trials
from benchmarks.calibration import GAUSSIAN
from benchmarks.harness import rates
from kdecop_engine import InputError, partial_copula
from tests.engine.hard_cases import normal
from tests.engine.levels import error_rates, keeps_its_level


def test_nothing_remains_of_a_common_cause():
    names = "A parabola", "The spread", "Eight labels", "A line, into five levels"
    found = error_rates([partial(trials.remains, trials.NOTHING_REMAINS[n]) for n in names], 30)
    assert keeps_its_level(found), found


def test_a_remaining_correlation_is_found():
    draw = partial(trials.driven, trials.curve, copula=trials.REMAINING)
    assert rates(partial(trials.remains, draw), 10).item() >= 0.9


def test_the_noise_is_recovered_from_behind_several_columns():
    z, noise = np.random.default_rng(1).normal(size=(1000, 3)), normal(-0.5, 1000)
    found = partial_copula(trials.mixed(z, noise), z)
    assert found.plain_tau > 0.1
    assert found.tau == pytest.approx(kendalltau(*noise.T).statistic, abs=0.03)
    assert np.corrcoef(found.sample.z[:, 0], noise[:, 0])[0, 1] > 0.95


@pytest.mark.parametrize("coarsen", [np.asarray, trials.binary(0.6), trials.mostly_zeros])
def test_an_irrelevant_column_explains_nothing_whatever_the_ties(coarsen):
    rng = np.random.default_rng(0)
    found = partial_copula(coarsen(GAUSSIAN.rvs(1000, rng)), rng.random(1000))
    assert found.tau == pytest.approx(found.plain_tau, abs=0.03)


def test_slices_show_a_link_that_grows_with_the_given_column():
    rows, z = trials.driven(trials.strengthening, np.random.default_rng(0), n=900)
    given = pd.DataFrame({"day": pd.date_range("2000", periods=900), "z": z[:, 0]})
    given.loc[5, "day"], rows[9, 0] = pd.NaT, np.nan
    found = partial_copula(rows, given)
    assert found.n == 898 and not {5, 9} & set(found.rows)
    slices = found.variation("z", replicates=199)
    assert slices.p_value <= 0.01 and slices.groups["tau"].is_monotonic_increasing
    top = slices.groups.iloc[-1]
    assert (top["lowest"], top["highest"]) == (z[slices.rows[3]].min(), z[slices.rows[3]].max())
    assert top["plain_tau"] == pytest.approx(kendalltau(*rows[slices.rows[3]].T).statistic)
    assert found.variation(replicates=199).p_value > 0.05


def test_a_column_of_mostly_one_value_still_gives_two_slices():
    z = np.r_[np.zeros(270), np.arange(1, 31)]
    assert partial_copula(normal(0.5, 300), z).variation(replicates=99).groups["n"].tolist() == [
        270,
        30,
    ]


def test_a_long_table_says_how_many_rows_were_used():
    found = partial_copula(
        *trials.driven(lambda z, e: z + 2 * e, np.random.default_rng(0), n=30_000)
    )
    assert (found.n, found.rows_used, len(found.rows)) == (30_000, 20_000, 20_000)
    assert abs(found.tau) < 0.02


ROWS = normal(0.5, 100)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ones(100), "constant"),
        (np.exp(ROWS[:, 1]), "determine 'y'"),
        (np.full(100, np.nan), "there are 0"),
        (np.arange(100).astype(str), "100 labels"),
        (np.eye(100, 11), "not 11"),
    ],
)
def test_columns_that_cannot_be_given_are_explained(given, message):
    with pytest.raises(InputError, match=message):
        partial_copula(ROWS, given)
