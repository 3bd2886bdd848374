"""Binary, count, rating, capped and zero-inflated columns."""

import numpy as np
import pytest
from scipy.stats import kendalltau

from benchmarks.calibration import COLUMN_KINDS, block_errors
from kdecop_engine import (
    InputError,
    Joint,
    corner_count,
    fit_joint,
    kdecop,
    make_sample,
    plain_reading,
    rank_families,
    reference_copula,
)
from kdecop_engine.copulas.likelihood import best_fit, matched_tau
from kdecop_engine.copulas.placing import placed
from kdecop_engine.density import FitSettings
from kdecop_engine.density.holdout import HoldOut
from kdecop_engine.plots import cell_plot, contour_plot
from tests.engine.contract import assert_valid
from tests.engine.hard_cases import likert, normal, rainfall

Z = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 20_000)
KINDS = list(COLUMN_KINDS)


@pytest.mark.parametrize(("cut", "ties"), [(2, "spread"), (1, "average")])
def test_the_chance_that_two_mostly_zero_columns_are_both_positive(cut, ties):
    data = np.maximum(Z - cut, 0)
    share = (data > 0).all(axis=1).mean()
    error = np.sqrt(share / len(data))
    assert fit_joint(data, family="kernel", ties=ties).probability(
        (0, None), (0, None)
    ) == pytest.approx(share, abs=error)
    zeros = (data == 0).mean(axis=0)
    assert 1 - zeros.sum() + kdecop(data).cdf(zeros) == pytest.approx(share, abs=2 * error)


@pytest.mark.parametrize(("x", "y"), [*zip(KINDS, KINDS), *zip(KINDS, KINDS[2:] + KINDS[:2])])  # noqa: B905
def test_chances_at_block_edges_and_simulated_tau_follow_the_data(x, y):
    rng = np.random.default_rng(0)
    u, v = reference_copula("clayton", 0.4).rvs(2000, rng).T
    v = np.where(rng.random(2000) < 0.3, u, v)  # no smooth copula has this
    close, tau_error = block_errors(np.c_[COLUMN_KINDS[x](u), COLUMN_KINDS[y](v)])
    assert close >= 0.9
    assert tau_error <= 0.03


def test_the_matched_estimate_is_an_exact_copula():
    assert_valid(fit_joint(rainfall(500), "MR", mult=3).dependence)


def test_no_row_leaves_its_block_and_the_strength_is_the_hidden_one():
    sample = make_sample(likert(5000))
    moved = placed(sample)
    below, through = sample.rank_bounds()
    ranks = np.rint(moved.u * 5001)
    assert ((below < ranks) & (ranks <= through)).all()
    np.testing.assert_array_equal(np.sort(moved.u, axis=0), np.sort(sample.u, axis=0))
    assert kendalltau(*moved.u.T).statistic == pytest.approx(0.5, abs=0.02)


def test_kernel_fits_and_families_share_one_likelihood():
    data = likert(3000)
    counts = np.histogram2d(*data.T, bins=5)[0]
    u, v = (np.r_[0, counts.sum(axis=axis).cumsum()] / 3000 for axis in (1, 0))

    def by_hand(copula):
        masses = np.diff(np.diff(copula.cdf_grid(u, v), axis=0), axis=1)
        return np.sum(counts * np.log(masses / np.outer(np.diff(u), np.diff(v))))

    fit, best = kdecop(data), rank_families(data).iloc[0]
    assert (fit.loglik, best.loglik) == pytest.approx((by_hand(fit), by_hand(best.copula)))
    assert fit.edf <= 16
    assert abs(fit.aic - best.aic) < 25


def test_held_out_scores_do_not_reward_spikes_on_tied_values():
    spread, average = (make_sample(likert(400), ties) for ties in ("spread", "average"))
    family = HoldOut(spread).score_family(best_fit(spread, ["gaussian"])).mean
    assert HoldOut(spread).score(FitSettings("TLL2")).mean == pytest.approx(family, abs=0.02)
    assert HoldOut(average).score(FitSettings("TLL2", 0.3)).mean < family


def test_two_binary_columns_get_no_family_and_no_tail_limit():
    data = normal(0.6, 2000) > 0.3
    assert "cannot tell the textbook copulas apart" in plain_reading(data)[-1]
    assert rank_families(data).filter(like="tail_").isna().all(axis=None)
    assert rank_families(rainfall()).filter(like="tail_").notna().all(axis=None)


def test_cells_show_their_share_relative_to_independence():
    rows = [[0, 5]] * 30 + [[0, 7]] * 10 + [[1, 7]] * 60
    assert cell_plot(rows).data[0].text == (["2.5", "0"], ["0.36", "1.4"])
    with pytest.raises(InputError, match="at most 12"):
        cell_plot(rainfall())


def test_only_ties_that_hide_something_are_shaded():
    heaped = np.exp(normal(0.5, 1500))
    heaped[:900, 0] = np.round(heaped[:900, 0], 1)
    assert make_sample(heaped).column_ties[0].kind == "atoms"
    gaussian = reference_copula("gaussian", 0.3)
    assert not contour_plot(gaussian, sample=heaped).layout.shapes
    assert len(contour_plot(gaussian, sample=rainfall()).layout.shapes) == 2


@pytest.mark.parametrize("n", [50, 51, 500])
def test_a_count_equal_to_the_models_is_not_below_it(n):
    x = normal(0, n)[:, 0]
    sample = make_sample(np.c_[x, x > 0])
    gaussian = reference_copula("gaussian", matched_tau(sample))
    for corner in ("lower", "upper"):
        assert corner_count(sample, corner).compared_with(gaussian) == 0


def test_another_samples_fit_is_joined_as_it_is():
    fit = kdecop(normal(0.5, 300))
    assert Joint.of(rainfall(300), fit).dependence is fit
