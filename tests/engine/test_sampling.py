"""A sample knows whether its rows are a series, and further columns follow its index."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from kdecop_engine import (
    InputError,
    compare_groups,
    corner_count,
    dependence_tests,
    find_change,
    fit_joint,
    fit_vine,
    kdecop,
    make_sample,
    partial_copula,
    reference_copula,
    screen_pairs,
    screen_splits,
    tau_interval,
)
from kdecop_engine.density import FitSettings
from kdecop_engine.density.holdout import HoldOut

PENGUINS = pd.read_csv("assets/examples/penguins.csv")
BILLS = PENGUINS[["bill_length_mm", "bill_depth_mm"]]


def generators(count):
    return np.random.default_rng(0).spawn(count)


def dated(values):
    days = pd.date_range("2001-01-01", periods=len(values))
    return pd.DataFrame(values, days, columns=["a", "b"])


def walks(rng, n=500):
    return rng.normal(size=(n, 2)).cumsum(axis=0)


def persistent(rng, n=500, weight=0.8):
    return lfilter([1], [1, -weight], rng.normal(size=(n, 2)), axis=0)


def sorted_by_a_third(rng, n=500):
    return np.sort(rng.normal(size=n))[:, None] + rng.normal(size=(n, 2)) * [0.05, 0.5]


def in_groups(rng, n=500):
    return rng.normal(0, 3, (5, 2)).repeat(n // 5, axis=0) + rng.normal(size=(n, 2))


def sorted_within_groups(rng, n=500):
    x = np.sort(rng.normal(size=(5, n // 5))).ravel()
    return np.c_[x, x + rng.normal(size=n)]


def independent(rng, n=500):
    return rng.normal(size=(n, 2))


@pytest.mark.parametrize("n", [200, 1000])
@pytest.mark.parametrize("draw", [independent, sorted_by_a_third, in_groups, sorted_within_groups])
def test_a_table_that_is_only_sorted_or_grouped_is_no_series(draw, n):
    assert np.mean([make_sample(draw(rng, n)).time_series for rng in generators(100)]) <= 0.05


@pytest.mark.parametrize(("draw", "n"), [(walks, 60), (walks, 2000), (persistent, 200)])
def test_rows_that_build_on_their_past_are_a_series(draw, n):
    assert np.mean([make_sample(draw(rng, n)).time_series for rng in generators(100)]) >= 0.95


def test_dates_make_a_series_unless_the_caller_says_otherwise():
    frame = dated(independent(np.random.default_rng(0)))
    days = frame.index
    as_arrow, as_text = days.astype("timestamp[us][pyarrow]"), days.astype(str)
    for index in (days, days.to_period(), days.date, as_arrow, as_text, pd.CategoricalIndex(days)):
        assert make_sample(frame.set_axis(index)).time_series
    assert not make_sample(frame, time_series=False).time_series
    assert not make_sample(frame.reset_index(drop=True)).time_series
    assert not make_sample(frame.set_axis([f"2001-{k}x" for k in range(10, 510)])).time_series
    assert not make_sample(BILLS).time_series


@pytest.mark.parametrize(
    "arrange", [dated, np.asarray, lambda rows: dated(rows).sample(frac=1, random_state=0)]
)
def test_unrelated_random_walks_are_not_called_related(arrange):
    tables = [arrange(walks(rng)) for rng in generators(40)]
    tests = [dependence_tests(table, replicates=99)["p_value"].iloc[0] for table in tables]
    pairs = [screen_pairs(pd.DataFrame(table))["p_value"].iloc[0] for table in tables]
    assert np.sum(np.array(tests) <= 0.05) <= 3
    assert np.sum(np.array(pairs) <= 0.05) <= 3


def test_dates_give_the_order_and_results_keep_the_given_positions():
    rng = np.random.default_rng(0)
    rows = persistent(rng, 600, 0.5)
    rows[300:, 1] += 2 * rows[300:, 0]
    rows[5] = np.nan
    frame, order = dated(rows), rng.permutation(600)
    shuffled = frame.iloc[order]
    assert tau_interval(shuffled) == tau_interval(frame) != tau_interval(frame, time_series=False)
    assert order[find_change(shuffled).row] == find_change(frame).row
    days = [f.dropna().index[corner_count(f, "upper").rows] for f in (frame, shuffled)]
    assert days[0].equals(days[1])
    halves = np.arange(600) // 300
    assert compare_groups(shuffled, halves[order]).groups.equals(
        compare_groups(frame, halves).groups
    )
    assert len({fit_vine(f, method="T").edges["p_value"][0] for f in (frame, shuffled)}) == 1


def test_held_out_rows_of_a_series_do_not_reward_overfitting():
    """The columns are unrelated, so no estimate can beat independence, which scores 0."""
    tables = (dated(persistent(rng, 1000, 0.98)) for rng in generators(5))
    scores = [HoldOut(make_sample(t)).score(FitSettings("T", 0.5)).mean for t in tables]
    assert max(scores) < 0


def test_pandas_columns_are_matched_by_index():
    shuffled = BILLS.sample(frac=1, random_state=0)
    found = compare_groups(shuffled, PENGUINS["species"], replicates=99)
    assert found.groups["tau"].tolist() == pytest.approx([0.255, 0.487, 0.471], abs=0.001)
    assert screen_splits(shuffled, PENGUINS[["species"]]).kind == "reverses"
    for given in (PENGUINS["species"], PENGUINS[["species"]], {"kind": PENGUINS["species"]}):
        assert partial_copula(shuffled, given).tau > 0.3
    females = BILLS[PENGUINS["sex"].str.lower() == "female"]
    assert compare_groups(females, PENGUINS["species"], replicates=99).n == 165


def test_a_sample_in_a_result_keeps_the_index_and_the_order_of_the_data():
    rows = independent(np.random.default_rng(0), 400)
    rows[:200, 1] += 3 * rows[:200, 0]
    frame = dated(rows).assign(c=np.sin(np.arange(400)), half=np.arange(400) // 200)[::-1]
    pair, halves = frame[["a", "b"]], frame["half"]
    remaining = partial_copula(pair, frame["c"])
    assert remaining.given["c"].equals(frame["c"])
    for by in (halves, halves.to_numpy(), halves.sample(frac=1, random_state=0)):
        first, second = compare_groups(remaining.sample, by, replicates=99).groups["tau"]
        assert first > 0.7 and abs(second) < 0.15
    for found in (compare_groups(pair, halves, replicates=99), find_change(pair)):
        for label, part in found.samples.items():
            own = pair.iloc[found.rows[label]]
            assert np.array_equal(part.values, own) and part.index.equals(own.index)


def test_yearly_rows_that_are_called_a_series_stay_one():
    years = pd.date_range("1950", periods=60, freq="YS")
    sample = make_sample(pd.DataFrame(independent(np.random.default_rng(0), 60), years))
    assert not fit_joint(sample, family="gaussian").sample.time_series
    assert fit_joint(make_sample(sample, time_series=True), family="gaussian").sample.time_series


@pytest.mark.parametrize(
    "by",
    [
        PENGUINS["species"].set_axis(PENGUINS.index + 1000),
        PENGUINS["species"].set_axis(PENGUINS.index // 2),
        PENGUINS["species"].iloc[:100],
    ],
)
def test_an_index_that_cannot_be_matched_is_refused(by):
    with pytest.raises(InputError, match=r"by cannot be matched.*to_numpy"):
        compare_groups(BILLS, by)


def test_a_test_that_could_not_be_run_has_no_p_value():
    rng = np.random.default_rng(0)
    slow = np.arange(60.0)[:, None] + walks(rng, 60)
    assert dependence_tests(slow, time_series=True)["p_value"].isna().all()
    assert np.isnan(compare_groups(slow, np.arange(60) // 30, time_series=True).p_value)
    assert np.isnan(partial_copula(walks(rng, 60), rng.normal(size=60), time_series=True).p_value)
    tests = dependence_tests(rng.random((200, 2)) > 0.5)
    assert tests["p_value"].isna().tolist() == [False, True, True, False]


def test_settings_given_with_a_sample_are_followed():
    rows = np.round(reference_copula("gumbel", 0.5).rvs(200, rng=0), 1)
    sample = make_sample(rows, "average", seed=3)
    assert make_sample(sample) is sample
    for settings in ({"ties": "spread"}, {"ties": "spread", "seed": 0}, {"copula_data": True}):
        afresh = kdecop(rows, "T", **{"ties": "average", "seed": 3} | settings)
        assert kdecop(sample, "T", **settings).to_json() == afresh.to_json()
