"""Margins end where a column must, and nowhere else; draws keep an order between the columns."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.harness import rates
from benchmarks.margins import LAWS, ROUNDINGS, far_chance, margin_of
from kdecop_engine import InputError, InputWarning, fit_joint
from kdecop_engine.risk import Margin
from kdecop_engine.risk.margin_fitting import fit_margin
from tests.engine.hard_cases import normal
from tests.engine.test_margins import ideal


@pytest.mark.parametrize(
    ("law", "kind", "are_maxima"),
    [
        (LAWS["Normal"], "auto", False),
        (LAWS["Logistic"], "auto", True),
        (LAWS["Normal"], "pareto", False),
        (stats.expon(3), "peaks", False),
    ],
)
def test_noise_gives_no_ceiling(law, kind, are_maxima):
    assert rates(lambda rng: far_chance(rng, law, kind, are_maxima), 20)["Chance zero"] <= 0.05


def test_a_bounded_gev_keeps_its_100_year_level_and_goes_on():
    law = stats.genextreme(0.3, 10, 2)
    margin, far = margin_of(ideal(law, 50), "auto", True), np.array([0.995, 0.9999])
    assert margin.quantile(0.99) == pytest.approx(law.ppf(0.99), rel=0.01)
    assert 0 < 1 - margin.cdf(law.support()[1] + 1) < 1e-3
    np.testing.assert_allclose(margin.cdf(margin.quantile(far)), far)


def test_a_bell_is_no_gev_but_undated_maxima_keep_their_tail():
    rng = np.random.default_rng(0)
    assert not any("gev" in margin_of(rng.standard_t(6, 60)).kind for _ in range(10))
    law = stats.genextreme(-0.15, 30, 6)
    assert margin_of(ideal(law, 60)).quantile(0.99) == pytest.approx(law.ppf(0.99), rel=0.03)


def test_mixed_rounding_is_no_atom_but_a_cap_on_it_is():
    values = ROUNDINGS["Half to 0.1"](
        ideal(stats.gumbel_r(2.6, 0.2), 200), np.random.default_rng(0)
    )
    assert margin_of(values, "auto", True).title == "GEV"
    assert margin_of(np.minimum(values, 3.1)).quantile(0.9999) == 3.1


@pytest.mark.parametrize(
    ("name", "law", "ceiling"),
    [
        ("Cloud (%)", stats.beta(5, 3, 0, 100), 100),
        ("market_share", stats.beta(2, 5), 1),
        ("lgd", stats.beta(2, 0.8), 1),
        ("GDP growth in %", stats.gamma(3, 0, 8), np.inf),
        ("Oil (%)", stats.norm(1, 20), np.inf),
        ("Share price", stats.norm(70, 8), np.inf),
        ("Lead (mg/l)", stats.gamma(3, 0, 0.09), np.inf),
    ],
)
def test_only_shares_get_a_ceiling(name, law, ceiling):
    margin = fit_margin(Margin(name, ideal(law, 200)), "auto")
    assert margin.support[1] == ceiling
    assert ("at most" in margin.title) == (ceiling < np.inf)


@pytest.mark.parametrize("kind", ["observed", "gev", "pareto"])
def test_every_answer_keeps_a_stated_bound(kind):
    rows = normal(0.5, 60)
    low, high = rows.min() - 0.1, rows.max() + 0.1
    joint = fit_joint(rows, family="gaussian", margins=kind, bounds=[(low, high)] * 2)
    chance = 0.02 if kind == "observed" else 1e-4
    found = np.r_[
        joint.rvs(5000, rng=0).to_numpy().ravel(),
        joint.design_band(joint.design_curve(chance)).points.to_numpy().ravel(),
        joint.replicates().x.smooth_quantile(np.tile([1e-9, 1 - 1e-9], (600, 1))).ravel(),
        joint.expected_shortfall(1 - chance, (0.5, 0.5)),
    ]
    assert low <= found.min() and found.max() <= high
    assert joint.probability_interval((high, None)) == (0, 0)
    with pytest.warns(InputWarning, match="beyond the bounds of 'x'"):
        assert joint.probability((high, None)) == 0


def test_a_bound_can_be_lifted_but_not_put_inside_the_record():
    rows = pd.DataFrame(80 + 6 * normal(0.5, 60), columns=["load %", "wind"])
    joint = fit_joint(rows, family="gaussian", bounds=((None, np.inf), None))
    assert joint.probability((100, None)) > 0
    with pytest.raises(InputError, match=r"cannot have a bound of 85\. Move the bound"):
        fit_joint(rows, bounds=(None, (0, 85)))


def claims(n):
    """Four in ten are paid in full."""
    rng = np.random.default_rng(0)
    incurred, share = rng.lognormal(8, 1, n), np.where(rng.random(n) < 0.4, 1, rng.beta(2, 2, n))
    return pd.DataFrame({"incurred": incurred, "paid": incurred * share})


def test_an_order_is_kept_without_moving_the_margins():
    joint = fit_joint(claims(400), family="gaussian")
    assert "paid never above incurred" in joint.description
    drawn, shares = joint.rvs(20_000, rng=0), np.array([0.1, 0.5, 0.9])
    assert (drawn["paid"] <= drawn["incurred"]).all()
    for margin in (joint.x, joint.y):
        below = np.mean(drawn[[margin.name]].to_numpy() <= margin.quantile(shares), axis=0)
        np.testing.assert_allclose(below, shares, atol=0.01)
    assert joint.probability(x=(None, 3000), y=(3000, None)) == 0
    assert joint.probability((3000, None), (4000, None)) == joint.probability(y=(4000, None))
    incurred, paid = fit_joint(claims(400), family="gaussian", margins="lognormal").design_event(
        1e-5
    )
    assert paid <= incurred
    assert joint.quantile_y(0.99, given_x=3000) == 3000
    assert joint.swapped().quantile_y(0.01, given_x=3000) == 3000


def test_no_order_comes_from_a_short_table_or_from_ranges_apart():
    for rows in (claims(40), normal(0.5, 400) + np.array([0, 5])):
        assert fit_joint(rows, family="gaussian").description == "the Gaussian copula"
