"""The standing of each family, and its agreement with the reading and the test of fit."""

import math
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from benchmarks.calibration import CLAYTON, standings
from benchmarks.harness import rates
from benchmarks.scenarios import Scenario
from kdecop_engine import (
    goodness_of_fit,
    make_sample,
    plain_reading,
    rank_families,
    reference_copula,
)
from kdecop_engine.selection.goodness import GoodnessOfFit
from kdecop_engine.selection.sentences import goodness_sentences
from tests.engine.hard_cases import normal

DATA = Path(__file__).parent / "data"


@pytest.mark.parametrize("name", ["clayton_near_joe", "clayton_lopsided_by_chance"])
def test_clayton_is_named_with_its_rival_and_is_not_rejected(name):
    sample = make_sample(pd.read_csv(DATA / f"{name}.csv"))
    table = rank_families(sample)
    assert table["label"][:3].tolist() == ["Clayton", "Joe (rotated 180°)", "BB1"]
    assert table["standing"][:3].tolist() == ["nearest", "about as good", "about as good"]
    assert set(table["standing"][3:]) == {"fits less well"}
    named = "The nearest textbook copula is Clayton. Joe (rotated 180°) and BB1 are about as good."
    assert named in plain_reading(sample)
    assert goodness_of_fit(sample, "clayton", replicates=39).p_value > 0.05


def test_true_clayton_and_joe_are_named_and_are_no_poor_fit():
    """By AIC alone, each goes by the name of the other, rotated, in a third of the samples."""
    copulas = CLAYTON, reference_copula("joe", 0.4)
    found = sum(rates(partial(standings, Scenario(300), c), 15) for c in copulas) / 2
    assert found["Named"] >= 0.85
    assert found["Poor fit"] == 0


def test_a_rotated_gumbel_is_not_passed_over_for_a_clayton_that_fits_less_well():
    gumbel = reference_copula("gumbel", 0.3).rotated(180)
    tables = [rank_families(gumbel.rvs(200, seed), ["gumbel", "clayton"]) for seed in range(20)]
    ahead = [t.set_index("label") for t in tables if t["label"][t["aic"].idxmin()] == gumbel.label]
    assert sum(table.loc["Clayton", "near_tie"] for table in ahead) >= 5
    assert {table.index[0] for table in ahead} == {gumbel.label}


def test_a_rotated_clayton_is_named_or_is_the_first_rival():
    for seed in range(4):
        table = rank_families(CLAYTON.rotated(180).rvs(300, seed))
        assert "Clayton (rotated 180°)" in table.loc[table["near_tie"], "label"][:2].tolist()


def with_a_hole(seed, rows=1200):
    """The hole hardly moves the distribution function, so the bootstrap alone often misses it."""
    data = normal(0.5, rows, seed)
    return data[np.hypot(*data.T) > 0.35]


@pytest.mark.parametrize("match_tau", [False, True])
def test_whatever_is_called_a_poor_fit_is_rejected(match_tau):
    poor = 0
    for data in map(with_a_hole, range(3)):
        table = rank_families(sample := make_sample(data))
        is_poor = table["standing"].str.contains("poor fit")
        assert is_poor.all() == is_poor.any() == ("No textbook" in " ".join(plain_reading(sample)))
        for row in table[is_poor].itertuples():
            test = goodness_of_fit(sample, row.family, rotation=row.rotation, match_tau=match_tau)
            assert test.p_value <= 0.05, row.label
        poor += is_poor.all()
    assert poor == 3


@pytest.mark.parametrize(
    ("family", "p_value", "match_tau", "said"),
    [
        ("clayton", 0.4, False, "That does not prove it right."),
        ("clayton", 0.02, False, "so take Clayton as an approximation."),
        ("clayton", 0.02, True, "Its best fit may do better."),
        ("gaussian", 0.4, False, "Gaussian still fits less well than Clayton"),
    ],
)
def test_the_test_of_fit_is_told_together_with_the_standing(family, p_value, match_tau, said):
    sample = make_sample(CLAYTON.rvs(300, rng=0))
    test = GoodnessOfFit(reference_copula(family, 0.5), 0.1, p_value, 300)
    text = goodness_sentences(sample, test, match_tau=match_tau)
    assert said in text
    assert ("not rejected" in text) == (p_value > 0.05)


def test_a_series_overstates_no_gap():
    shocks = [normal(0.7, 1500, seed) for seed in range(6)]
    series = [signal.lfilter([1], [1, -0.9], rows, axis=0) for rows in shocks]
    gaps = {
        is_series: [
            rank_families(rows, ["gaussian", "frank"], time_series=is_series)["aic_gap"].max()
            for rows in series
        ]
        for is_series in (False, True)
    }
    # Products of two such columns have a variance (1 + 0.81) / (1 − 0.81) = 9.5 times as large.
    assert np.median(np.divide(gaps[False], gaps[True])) == pytest.approx(9.5, rel=0.4)


def test_independence_leads_where_no_relation_shows():
    table = rank_families(normal(0, 300))
    assert table.loc[0, ["family", "standing"]].tolist() == ["independence", "nearest"]
    assert set(table["standing"][1:]) == {"not needed"}


def test_random_walks_judge_no_family():
    table = rank_families(normal(0, 500).cumsum(axis=0), time_series=True)
    assert set(table["standing"]) == {"cannot be judged"}


def test_families_that_match_a_table_alike_keep_their_usual_order():
    table = rank_families(normal(0.6, 500) > 0.3)
    assert table["family"][0] == "gaussian"
    assert set(table.loc[table["family"] != "independence", "standing"]) == {"cannot be judged"}


@pytest.mark.parametrize("time_series", [False, True])
@pytest.mark.parametrize("match_tau", [False, True])
def test_two_yes_no_columns_can_test_independence_alone(time_series, match_tau):
    data = normal(0.6, 600) > 0.3
    test = partial(goodness_of_fit, data, time_series=time_series, match_tau=match_tau)
    assert all(math.isnan(test(family).p_value) for family in ("gaussian", "clayton", "bb1"))
    assert test("independence", replicates=19).p_value <= 0.05
