"""Rare joint events, their intervals, design curves and sums, against closed forms."""

import re
from functools import cache

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from benchmarks import risk
from benchmarks.calibration import COLUMN_KINDS, block_errors
from benchmarks.harness import rates
from kdecop_engine import InputError, InputWarning, Joint, fit_joint, make_sample, reference_copula
from kdecop_engine.copulas.base import rectangle_mass
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.copulas.families.clayton import Clayton
from kdecop_engine.copulas.families.tawn import Tawn
from kdecop_engine.copulas.mixture import Mixture, Patched
from kdecop_engine.risk.thresholds import Threshold, event_table, threshold_warnings
from tests.engine import contract
from tests.engine.draws import persistent
from tests.engine.hard_cases import normal, ring

GUMBEL = reference_copula("gumbel", 0.5)


@cache
def floods():
    data = stats.genextreme.ppf(GUMBEL.rvs(70, 0), -0.1, 30, 6)
    return fit_joint(data, margins="gev")


@cache
def known(df):
    """Margins that are all but exactly Student's t."""
    scores = stats.t.ppf((np.arange(4000) + 0.5) / 4000, df)
    data = np.c_[scores, np.random.default_rng(0).permutation(scores)]
    return fit_joint(data, family="independence", margins="student")


def test_rare_chances_meet_the_targets():
    truths = risk.EIGHT.values()
    errors = [risk.tail_errors(truth, truth.rvs(1500, seed)) for seed, truth in enumerate(truths)]
    assert (np.mean(errors, axis=0)[1:] <= [0.2, 0.4]).all()


def test_a_ring_keeps_its_hole():
    joint = fit_joint(ring(400))
    assert joint.description == "the kernel estimate"
    assert joint.probability((-0.5, 0.5), (-0.5, 0.5)) < 1e-4


@pytest.mark.parametrize(
    ("weights", "shown"),
    [
        ((0.62, 0.25, 0.13), [62, 25, 13]),
        ((0.506, 0.297, 0.197), [50, 30, 20]),
        ((0.503, 0.304, 0.193), [50, 31, 19]),
        ((0.998, 0.001, 0.001), [98, 1, 1]),
    ],
)
def test_the_shares_that_describe_a_mixture_add_up(weights, shown):
    parts = tuple(reference_copula(name, 0.4) for name in ("gumbel", "frank", "clayton"))
    assert [int(p) for p in re.findall(r"(\d+)%", Mixture(parts, weights).description)] == shown


def test_the_mixture_is_a_copula_that_its_draws_follow():
    copula = floods().copula
    contract.assert_valid(copula)
    assert floods().description.startswith("a mixture of")
    assert sum(copula.shares.values()) == pytest.approx(1)
    both_high = np.mean(copula.rvs(20_000, 0).min(axis=1) > 0.9)
    assert both_high == pytest.approx(risk.both_high(copula, np.array([0.1]))[0], rel=0.08)


@pytest.mark.parametrize("corner", CORNERS.values())
def test_a_patch_changes_only_its_corner_and_leaves_a_copula(corner):
    base = Tawn(1.3, 0.5, 1)
    patched = Patched(base, corner, 0.2, Clayton(1))
    contract.assert_valid(patched)

    def mass(copula, size):
        low = np.where([corner], 1 - size, 0)
        return rectangle_mass(copula, low, low + size)[0]

    assert mass(patched, 0.2) == pytest.approx(mass(base, 0.2))
    assert mass(patched, 1e-4) > mass(base, 1e-4)
    point, step = np.abs(np.array(corner) - [0.05, 0.11]), np.array([1e-6, 0])
    for slope, function in ((patched.hfunc1, patched.cdf), (patched.pdf, patched.hfunc2)):
        rise = function(point + step) - function(point - step)
        assert slope(point) == pytest.approx(rise / 2e-6, rel=1e-5)


def test_tied_cells_follow_their_counts():
    u, v = reference_copula("clayton", 0.5).rvs(2000, 0).T
    data = np.c_[COLUMN_KINDS["rating"](u), COLUMN_KINDS["count"](np.abs(2 * v - 0.7) / 1.3)]
    cells, tau = block_errors(data, family="auto")
    assert cells >= 0.9
    assert tau <= 0.03


def test_a_tie_in_the_body_leaves_the_far_tail_alone():
    u = GUMBEL.rvs(400, 1)
    joint = fit_joint(np.c_[np.maximum(u[:, 0], 0.3), u[:, 1]], family="auto")
    far = np.array([1e-3, 1e-5])
    ratios = risk.both_high(joint.dependence, far) / risk.both_high(joint.copula, far)
    np.testing.assert_allclose(ratios, 1, atol=0.1)


def test_intervals_for_floods_cover():
    def trial(rng):
        data = stats.genextreme.ppf(GUMBEL.rvs(70, rng), -0.1, 30, 6)
        joint = fit_joint(data, family="gumbel", margins="gev")
        return risk.covers(joint, GUMBEL, [stats.genextreme(-0.1, 30, 6)] * 2, 0.01, band=False)

    assert rates(trial, 25)["Chance"] >= 0.88


def test_the_kernel_estimates_interval_allows_for_its_flattened_corner():
    joint = fit_joint(GUMBEL.rvs(5000, 0), "T", margins="observed", mult=4)
    event, truth = [(0.98, None)] * 2, risk.both_high(GUMBEL, np.array([0.02]))[0]
    assert joint.probability(*event) < 0.75 * truth < truth < joint.probability_interval(*event)[1]


@pytest.mark.parametrize("margins", ["observed", "pareto", "student"])
def test_one_columns_interval_is_about_that_of_its_count(margins):
    joint = fit_joint(normal(0.5, 1000), family="gaussian", margins=margins)
    low, high = joint.probability_interval(x=(1.5, None))
    exact = stats.binomtest(int(np.sum(joint.rows[:, 0] > 1.5)), 1000).proportion_ci()
    assert 0.7 < (high - low) / (exact.high - exact.low) < 1.1
    assert low < stats.norm.sf(1.5) < high


def test_intervals_are_repeatable_and_widen_for_a_series():
    sample, event = make_sample(persistent(0.5, 1000), time_series=False), ((3, None), (2, None))
    joint, shares = fit_joint(sample, family="gaussian", margins="pareto"), []
    plain = joint.probability_interval(*event, progress=shares.append)
    assert shares[-1] == 1
    assert joint.replicates() is joint.replicates()
    again = fit_joint(sample, family="gaussian", margins="pareto")
    assert again.swapped().probability_interval(*event[::-1]) == pytest.approx(plain)
    assert np.ptp(joint.probability_interval(*event, time_series=True)) > 1.5 * np.ptp(plain)


def test_a_return_level_is_a_high_one_even_where_the_design_event_is_low():
    joint = fit_joint(normal(-0.7, 200), family="gaussian", per_year=1)
    x, y = joint.design_event(0.02)
    assert joint.return_levels(50) == pytest.approx([2.054, 2.054], abs=0.4)  # the normal's 98%
    x_alone, y_alone = joint.return_levels(50, high=(True, False))
    assert y_alone < y < 0 < x < x_alone


def test_the_table_goes_beyond_the_record_only_with_fitted_margins():
    joint = floods()
    x, y = (Threshold(">", 1.05 * top) for top in joint.rows.max(axis=0))
    bare = Joint.of(joint.sample, GUMBEL, "observed")
    table = event_table(joint.sample, x, y, {"fitted": joint, "bare": bare})
    assert table["bare"].isna().all()
    assert table["fitted"].between(1e-5, 1).all()
    assert not threshold_warnings(joint, x, y)


@pytest.mark.parametrize("high", CORNERS.values())
@pytest.mark.parametrize("kind", ["and", "or"])
def test_every_point_of_a_curve_has_the_chance(kind, high):
    joint = known(5).with_copula(Tawn(2, 0.5, 1))
    curve = joint.design_curve(0.002, kind, high)
    for point in (*curve.points[["x", "y"]].to_numpy()[::20], curve.event):
        bounds = [(at, None) if side else (None, at) for at, side in zip(point, high, strict=True)]
        assert joint.probability(*bounds, either=kind == "or") == pytest.approx(0.002, rel=1e-4)


def test_the_kendall_curve_has_gumbels_closed_form():
    joint = known(5).with_copula(GUMBEL)
    level = brentq(lambda t: t - t * np.log(t) / 2 - 0.99, 0.5, 1)
    x, y = joint.design_event(0.01, "kendall")
    assert 1 - joint.probability((None, x), (None, y)) == pytest.approx(1 - level, rel=1e-3)
    assert joint.design_event(0.01, "and")[0] < x < joint.design_event(0.01, "or")[0]


@pytest.mark.parametrize("kind", ["and", "or", "kendall"])
def test_both_columns_are_equally_rare_at_the_design_event(kind):
    joint = fit_joint(np.exp(normal(0.4, 500) * [2, 1]), family="gaussian", margins="lognormal")
    curve = joint.design_curve(0.01, kind)
    x, y = curve.event
    assert joint.probability(x=(x, None)) == pytest.approx(joint.probability(y=(y, None)))
    assert min(joint.x.cdf(x), joint.y.cdf(y)) > 0.9
    _, inner, outer = joint.design_band(curve)
    assert np.all(np.less(inner, curve.event) & np.less(curve.event, outer))


def test_an_and_event_never_passes_a_tied_columns_own_level():
    u, v = GUMBEL.rvs(3000, 0).T
    limits = np.array([1.0, 2, 3, 4, 10, 50])[np.digitize(v, [0.3, 0.6, 0.9, 0.975, 0.995])]
    joint = fit_joint(np.c_[u, limits], family="independence", margins="observed")
    strong = joint.with_copula(reference_copula("gumbel", 0.9))
    assert strong.design_event(0.01)[1] <= joint.y.quantile(0.99) == 10


@pytest.mark.parametrize("tied", [[0, 1], [0]])
def test_a_design_event_that_ties_make_far_commoner_is_refused(tied):
    data = normal(0.5, 1000).copy()
    data[:, tied] = data[:, tied] > 0
    with pytest.raises(InputError, match="too many values are tied"):
        fit_joint(data, family="gaussian", margins="observed").design_event(0.05)


def test_the_most_likely_event_is_the_densest_point():
    copula = Tawn(3, 0.5, 1)
    joint = known(5).with_copula(copula)
    curve = joint.design_curve(0.01, most_likely=True)
    points = np.vstack([curve.points[["x", "y"]], curve.event])
    density = copula.pdf(stats.t.cdf(points, 5)) * stats.t.pdf(points, 5).prod(axis=1)
    assert density[-1] == pytest.approx(density.max(), rel=1e-3)


@pytest.mark.parametrize(("kind", "high"), [("and", True), ("or", False), ("kendall", True)])
def test_a_bands_ends_are_the_intervals_of_one_column(kind, high):
    """For lognormal columns, a quantile has an exact interval from the noncentral t."""
    logs = normal(0.6, 60) / 2
    joint = fit_joint(np.exp(logs), family="gaussian", margins="lognormal")
    curve = joint.design_curve(0.02, kind, high)
    band, sign = joint.design_band(curve).points, 1 if high else -1
    assert (sign * band["x_inner"] <= sign * curve.points["x"] + 1e-9).all()
    assert (sign * band["y_outer"] >= sign * curve.points["y"] - 1e-9).all()
    row = curve.points["x_chance"].sub(curve.level).abs().idxmin()
    factors = stats.nct.ppf([0.025, 0.975], 59, stats.norm.isf(curve.level) * 60**0.5) / 60**0.5
    exact = np.exp(logs[:, 0].mean() + sign * factors * logs[:, 0].std(ddof=1))
    np.testing.assert_allclose(band.loc[row, ["x_inner", "x_outer"]], exact, rtol=0.1)


@pytest.mark.parametrize(("tau", "weights"), [(0.5, (1, 1)), (0.8, (0.3, -2)), (0.2, (0, 3))])
def test_sums_of_a_bivariate_t(tau, weights):
    copula = reference_copula("student", tau, df=4)
    joint, exact = (
        known(4).with_copula(copula),
        risk.exact_student_sum(4, copula.rho, weights, 0.999),
    )
    assert joint.value_at_risk(0.999, weights) == pytest.approx(exact[0], rel=0.01)
    assert joint.expected_shortfall(0.999, weights, "lower") == pytest.approx(-exact[1], rel=0.01)


def test_the_sum_of_two_dice():
    dice = 1.0 + np.array(list(np.ndindex(6, 6)) * 5)
    joint = fit_joint(dice, family="independence", margins="observed")
    assert joint.value_at_risk(0.9) == 10
    assert joint.expected_shortfall(0.9) == pytest.approx(10 + (2 + 2) / 36 / 0.1, rel=1e-4)
    assert joint.value_at_risk(0.9, tail="lower") == 4
    assert joint.sum_tail(33 / 36, (1, 1), "lower").counted(dice) == pytest.approx((15, 3, 8 / 3))


def test_a_tail_without_a_mean_has_no_shortfall():
    with pytest.warns(InputWarning, match="infinite"):
        assert known(0.8).expected_shortfall(0.99, tail="lower") == -np.inf
