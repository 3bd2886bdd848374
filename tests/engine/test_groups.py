"""Comparing groups: against SciPy's tau, known answers, and samples whose truth is known."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from benchmarks import comparisons as trials
from benchmarks.calibration import CLAYTON
from benchmarks.harness import rates
from kdecop_engine import InputError, compare_groups, make_sample, screen_splits, tau_interval
from kdecop_engine.copulas.families.tawn import Tawn
from tests.engine.hard_cases import normal
from tests.engine.levels import error_rates, keeps_its_level

PENGUINS = pd.read_csv(Path(__file__).parents[2] / "assets" / "examples" / "penguins.csv")
BILLS = PENGUINS[["bill_length_mm", "bill_depth_mm"]]


def findings(found):
    return set(found.differences[["group", "aspect", "sign"]].itertuples(index=False, name=None))


def test_pooling_penguins_reverses_the_link():
    shares = []
    found = compare_groups(BILLS, PENGUINS["species"], progress=shares.append)
    by_scipy = [kendalltau(*own.dropna().T.values)[0] for _, own in BILLS.groupby(PENGUINS.species)]
    assert found.groups["tau"].tolist() == by_scipy
    assert (round(found.pooling.pooled_tau, 2), found.pooling.verdict) == (-0.12, "reverses")
    assert found.corners == ("lower", "upper")
    assert findings(found) == {("Adelie", "strength", -1)}
    gentoo = PENGUINS.iloc[found.rows["Gentoo"]]
    assert set(gentoo["species"]) == {"Gentoo"}
    np.testing.assert_array_equal(gentoo[BILLS.columns], found.samples["Gentoo"].values)
    assert shares == sorted(shares) and shares[-1] == 1
    again = compare_groups(make_sample(BILLS), PENGUINS["species"].to_numpy())
    assert again.p_value == found.p_value < 0.01


def test_other_margins_ties_and_serial_dependence_are_no_difference():
    names = "15, 60 and 900 rows", "Untied, five levels and rounded", "20% and 70% zeros"
    series = trials.SAME_COPULA_IN_TIME["Autocorrelated, 300 and 700 rows"]
    draws = [*map(trials.SAME_COPULA.get, names), series]
    found = error_rates([partial(trials.groups_differ, d, time_series=None) for d in draws], 30)
    assert keeps_its_level(found), found
    assert rates(partial(trials.groups_differ, series, time_series=False), 6).item() > 0.3


def test_clayton_is_told_from_its_mirror_image():
    assert rates(partial(trials.groups_differ, trials.mirrored), 10).item() >= 0.9


@pytest.mark.parametrize("sign", [1, -1])
def test_the_tails_follow_the_direction_of_dependence(sign):
    rows, by = trials.mirrored(np.random.default_rng(0), 400)
    found = compare_groups(rows * [1, sign], by, replicates=199)
    assert findings(found) == {(1, "lower_tail", -1), (1, "upper_tail", 1)}
    first = found.groups.iloc[0]
    assert first["lower_tail_low"] < CLAYTON.cdf([0.1, 0.1]) / 0.1 < first["lower_tail_high"]
    np.testing.assert_allclose(
        first[["tau_low", "tau_high"]].tolist(), tau_interval(found.samples[0]), atol=0.002
    )


def test_only_the_group_that_differs_is_named_and_only_for_what_differs():
    parts = [normal(0.3, 300, seed=k) for k in range(4)]
    found = compare_groups(*trials.stacked([*parts, normal(0.8, 300, seed=4)]), replicates=199)
    assert findings(found) == {(4, "strength", 1)}
    lopsided = Tawn(4, 0.5, 1).rvs(1200, rng=0)
    lopsided[:400] = lopsided[:400, ::-1].copy()  # the same tau and tails
    found = compare_groups(lopsided, np.arange(1200) // 400, replicates=199)
    assert findings(found) == {(0, "shape", 0)}


def test_tiny_constant_and_unlabelled_groups_are_listed_but_not_tested():
    rows = normal(0.5, 200)
    rows[:20, 0], rows[199, 1] = 0, np.nan
    by = ["flat"] * 20 + ["tiny"] * 3 + [None, " ", np.nan] + ["a", 7] * 87
    found = compare_groups(rows, by, replicates=99)
    table = found.groups.set_index("group")
    assert table["n"].to_dict() == {7: 86, "a": 87, "flat": 20, "tiny": 3}
    assert table["note"].tolist() == ["", "", "A column is constant", "Too few rows"]
    assert (found.n, found.unlabelled, found.rows_used) == (196, 3, 173)
    alone = compare_groups(rows, ["few"] * 5 + ["many"] * 195)
    assert not alone.testable and np.isnan(alone.p_value) and alone.differences.empty


def test_ties_that_hide_a_tail_leave_it_blank():
    found = compare_groups(*trials.SAME_COPULA["20% and 70% zeros"](np.random.default_rng(0)))
    assert found.groups["lower_tail"].isna().all() and found.groups["upper_tail"].notna().all()


def test_tau_within_groups_is_the_mean_of_scipys():
    rows, by = np.round(2 * normal(0.6, 301)), np.arange(301) % 7
    taus = [kendalltau(*rows[by == k].T).statistic for k in range(7)]
    found = compare_groups(rows, by, replicates=99)
    assert found.pooling.within_tau == pytest.approx(np.mean(taus), abs=0.002)
    twice = compare_groups(np.r_[rows, rows + 3], np.arange(602) // 301, replicates=99)
    assert twice.pooling.within_tau == pytest.approx(kendalltau(*rows.T).statistic)


def test_hundreds_of_groups_too_small_to_test_still_explain_a_link():
    by = np.arange(1200) // 4
    rows = normal(0, 1200) + 2 * np.random.default_rng(1).normal(size=(300, 1))[by]
    found = compare_groups(rows, by)
    assert (found.testable, found.pooling.verdict) == (False, "explains")


def test_a_long_table_is_tested_on_a_part_that_keeps_small_groups_whole():
    rows, by = trials.stacked([normal(0.6, 45_000), normal(-0.3, 50, seed=1)])
    found = compare_groups(rows, by, replicates=99)
    assert (found.subsampled, found.rows_used, found.n) == (True, 40_000, 45_050)
    assert (1, "strength", -1) in findings(found)


@pytest.mark.parametrize(
    ("by", "message"),
    [
        ("species", "column itself"),
        (["a", "b"], "has 2 rows"),
        (["a"] * 344, "two groups"),
        (PENGUINS[["species", "sex"]], "one column"),
        (["a", "b"] + [None] * 342, "have a label"),
    ],
)
def test_labels_that_cannot_be_used_are_explained(by, message):
    with pytest.raises(InputError, match=message):
        compare_groups(BILLS, by)


def test_the_screen_picks_the_column_that_matters():
    found = screen_splits(BILLS, PENGUINS[["island", "sex", "year", "species"]])
    assert (found.kind, found.column) == ("reverses", "species")


@pytest.mark.parametrize(
    ("rho", "shift", "kind"),
    [
        (0, (3, 3), "explains"),
        (0, (9, 3), "explains"),
        (0.6, (1.6, -1.6), "hides"),
        (0.6, (1, 1), None),
    ],
)
def test_the_screen_says_what_pooling_does(rho, shift, kind):
    by = np.arange(600) % 2
    found = screen_splits(normal(rho, 600) + np.outer(by, shift), pd.DataFrame({"by": by}))
    assert (found and found.kind) == kind


def test_the_screen_passes_over_classes_of_x_and_links_that_only_cancel():
    rows = normal(0.6, 2000)
    assert screen_splits(rows, pd.DataFrame({"class": pd.qcut(rows[:, 0], 8)})) is None
    rows, by = trials.stacked([normal(0.7, 300), normal(-0.7, 300, seed=1) + 3])
    assert screen_splits(rows, pd.DataFrame({"by": by})) is None


def test_homogeneous_tables_rarely_get_a_notice():
    trial = partial(trials.noticed, trials.Scenario(200), trials.Gaussian(0.3))
    assert rates(trial, 40).item() <= 0.05
