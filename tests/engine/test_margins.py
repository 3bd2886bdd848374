"""Fitted margins, against SciPy's own fits and known distributions."""

import numpy as np
import pytest
from scipy import stats

from kdecop_engine import InputError, InputWarning, fit_joint
from kdecop_engine.risk import Margin
from kdecop_engine.risk.margin_fitting import fit_margin
from tests.engine.hard_cases import normal, rainfall

LEVELS = np.array([0.01, 0.5, 0.99, 0.999])


def fitted(values, kind, **hint):
    return fit_margin(Margin("flow", np.sort(values)), kind, **hint)


def ideal(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize(
    ("kind", "law", "fixed"),
    [
        ("lognormal", stats.lognorm(0.8), {"floc": 0}),
        ("gamma", stats.gamma(0.7), {"floc": 0}),
        ("weibull", stats.weibull_min(1.6), {"floc": 0}),
        ("student", stats.t(3), {}),
    ],
)
def test_a_fit_is_scipys_maximum_likelihood(kind, law, fixed):
    values = 50 * law.rvs(200, random_state=0)
    expected = law.dist.ppf(LEVELS, *law.dist.fit(values, **fixed))
    margin = fitted(values, kind)
    np.testing.assert_allclose(margin.quantile(LEVELS), expected, rtol=2e-3)
    np.testing.assert_allclose(margin.cdf(margin.quantile(LEVELS)), LEVELS)


@pytest.mark.parametrize("shape", [-0.2, 0, 0.3])
def test_a_gev_has_the_l_moments_of_its_data(shape):
    values = stats.genextreme.rvs(-shape, 30, 5, size=60, random_state=1)
    margin = fitted(values, "auto", holds="maxima")
    location, scale, index = margin.parameters.values()
    own = ideal(stats.genextreme(-index, location, scale), 200_000)
    np.testing.assert_allclose(stats.lmoment(own)[:3], stats.lmoment(values)[:3], atol=5e-3)
    minima = fitted(-values, "gev_minima")
    np.testing.assert_allclose(minima.quantile(1 - LEVELS), -margin.quantile(LEVELS))


def test_pareto_tails_reach_beyond_both_ends_and_keep_the_body():
    law = stats.t(4)
    values = ideal(law, 2000)
    margin, far = fitted(values, "pareto"), np.array([1e-4, 1 - 1e-4])
    np.testing.assert_allclose(margin.quantile(far), law.ppf(far), rtol=0.1)
    np.testing.assert_allclose(margin.cdf(margin.quantile(far)), far)
    assert margin.is_beyond(margin.quantile([1e-4, 0.5, 1 - 1e-4])).tolist() == [True, False, True]
    assert margin.cdf(0.3) == np.mean(values <= 0.3)
    plot = margin.quantile_plot_data()
    assert plot["observed"].between(plot["low"], plot["high"]).all()


@pytest.mark.parametrize("kind", ["gev", "student", "pareto"])
def test_a_positive_column_stays_positive(kind):
    assert fitted(ideal(stats.expon, 200), kind).quantile(1e-5) > 0


@pytest.mark.parametrize("kind", ["auto", "gamma", "weibull", "pareto"])
def test_dry_days_stay_dry(kind):
    rain = rainfall(1000)[:, 0]
    margin, dry = fitted(rain, kind), np.mean(rain == 0)
    assert margin.cdf([-1e-9, 0]) == pytest.approx([0, dry])
    assert margin.quantile([0, dry - 1e-6]).tolist() == [0, 0]
    assert margin.quantile(0.99) == pytest.approx(-8 * np.log(0.01 / 0.4), rel=0.12)
    assert not margin.notes


def test_rain_in_whole_millimetres_gains_no_dry_days():
    rain = np.round(rainfall(1000)[:, 0])
    assert fitted(rain, "gamma").cdf(0) == pytest.approx(np.mean(rain == 0))


@pytest.mark.parametrize("kind", ["auto", "student"])
def test_an_atom_in_the_middle_stays(kind):
    margin = fitted(np.r_[ideal(stats.t(4), 800), np.zeros(200)], kind)
    assert np.diff(margin.cdf([-1e-12, 0])) == pytest.approx(0.2)
    assert margin.quantile([0.41, 0.59]).tolist() == [0, 0]


def test_counts_stay_whole_and_rounding_is_no_cap():
    counts = stats.nbinom.rvs(5, 0.2, size=2000, random_state=0).astype(float)
    margin = fitted(counts, "auto")
    assert not (margin.quantile(np.linspace(0.001, 0.9999, 500)) % 1).any()
    assert 1 - margin.cdf(50) == pytest.approx(stats.nbinom.sf(50, 5, 0.2), rel=0.35)
    assert not margin.notes


def test_auto_takes_a_law_only_where_it_fits():
    assert fitted(ideal(stats.lognorm(1), 1000), "auto").kind == "lognormal"
    humps = np.r_[ideal(stats.norm, 500), 6 + ideal(stats.norm, 500)]
    assert fitted(humps, "auto").kind == "pareto"
    assert "poorly" in fitted(humps, "student").notes[0]


def test_limits_are_found():
    claims = np.exp(9 + 1.5 * normal(0.5, 1500))
    limits = np.resize([1e5, 3e5, np.inf], 1500)
    data = np.c_[np.minimum(claims[:, 0], limits), np.minimum(claims[:, 1], 5e4)]
    with pytest.warns(InputWarning, match="looks capped"):
        joint = fit_joint(data, family="gaussian", margins="auto")
    assert "100,000" in joint.x.notes[0]
    assert "largest value, 50,000" in joint.y.notes[0]
    assert joint.y.quantile(0.9999) == 5e4
    assert joint.y.quantile(0.5) == pytest.approx(np.exp(9), rel=0.1)
    assert not fitted(claims[:, 0], "auto").notes


def test_a_failed_fit_falls_back_and_says_so():
    with pytest.warns(InputWarning, match="'x', because it has negative values"):
        joint = fit_joint(normal(0.5, 100), family="gaussian", margins=("lognormal", "student"))
    assert (joint.x.title, joint.y.title) == ("Observed", "Student t")


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda joint: joint.x.quantile(1 - 1e-9), "too far out"),
        (lambda joint: joint.probability(x=(1e6, None)), "too far out"),
        (lambda joint: joint.probability_interval(y=(None, -1e6)), "too far out"),
        (lambda joint: joint.design_event(1e-9), "too far out"),
        (lambda joint: joint.design_event(100), "between 0 and 1"),
        (lambda joint: joint.design_event(0.01, high="low"), "True or False"),
        (lambda joint: joint.value_at_risk(99), "between 0 and 1"),
        (lambda joint: joint.value_at_risk(0.9, (0, 0)), "Both weights"),
        (lambda joint: joint.expected_shortfall(0.9, 0.5), "two numbers"),
        (lambda joint: fit_joint(joint.rows, margins="normal"), "Unknown margin"),
        (
            lambda joint: fit_joint(joint.rows, margins="observed").design_event(1e-3),
            "stops at the record",
        ),
    ],
)
def test_absurd_questions_are_refused(ask, message):
    with pytest.raises(InputError, match=message):
        ask(fit_joint(normal(0.5, 100), family="gaussian", margins="student"))
