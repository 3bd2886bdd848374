"""Headlines that must be true, and must agree with each other."""

import numpy as np
import pandas as pd
import pytest

from kdecop_app.examples import load_example
from kdecop_engine import (
    InputError,
    InputWarning,
    corner_count,
    dependence_tests,
    fit_joint,
    goodness_of_fit,
    kdecop,
    make_sample,
    plain_reading,
    rank_families,
    reference_copula,
    screen_pairs,
    tau_interval,
)
from kdecop_engine.copulas.families.bb1 import BB1
from kdecop_engine.copulas.families.tawn import Tawn
from tests.engine.hard_cases import normal, parabola, with_tau


def reading(data, **options):
    return " ".join(plain_reading(data, **options))


def pattern(data, **options):
    return screen_pairs(pd.DataFrame(data), **options)["pattern"][0]


def test_no_family_is_named_for_penguins():
    text = reading(load_example("penguins").frame[["bill_length_mm", "bill_depth_mm"]])
    assert "No textbook copula fits" in text
    assert "Frank" not in text


def test_the_simplest_of_the_near_ties_is_named_and_listed_first():
    samples = (make_sample(BB1(0.15, 1.5).rvs(500, seed)) for seed in range(20))
    sample = next(s for s in samples if 0 < aic_gap(s, "gumbel") < 3)
    assert rank_families(sample)["family"][0] == "gumbel"
    assert "nearest textbook copula is Gumbel. BB1" in reading(sample)


def aic_gap(sample, family):
    return rank_families(sample, ["bb1", family]).set_index("family")["aic_gap"][[family]].min()


def test_a_symmetric_family_is_said_to_lack_the_asymmetry_that_was_found():
    returns = np.log(load_example("stock_indices").frame[["S&P 500", "NASDAQ"]]).diff()
    text = reading(returns, time_series=True)
    assert "lopsided" in text
    assert "A test found an asymmetry that Student t lacks" in text
    assert "lacks" not in reading(Tawn(4, 0.4, 1).rvs(500, 0))


def test_fifteen_dated_rows_are_related_or_cannot_tell():
    texts = [reading(with_tau(0.79, 15, seed), time_series=True) for seed in range(20)]
    assert sum("tends to come with higher" in text for text in texts) >= 15
    assert not any("no clear relation" in text for text in texts)


@pytest.mark.parametrize("n", [15, 40, 1000])
def test_random_walks_cannot_tell(n):
    walks = [normal(0, n, seed).cumsum(axis=0) for seed in range(20)]
    assert sum("cannot tell" in reading(walk, time_series=True) for walk in walks) >= 18
    assert sum(pattern(walk, time_series=True) == "Cannot tell" for walk in walks) >= 18


def test_a_series_too_short_for_its_persistence_gets_no_number():
    trend = normal(0, 30) + np.arange(30)[:, None]
    assert tau_interval(trend, time_series=True) == (-1, 1)
    assert not dependence_tests(trend, time_series=True)["testable"].any()
    found = corner_count(trend, q=0.25, time_series=True)
    assert (found.low, found.high) == (0, 7)
    with pytest.raises(InputError, match="cannot tell"):
        goodness_of_fit(trend, "gaussian", time_series=True)


def test_a_long_series_is_judged_on_all_its_rows():
    data = np.r_[with_tau(0.65, 30_000), normal(0, 10_000)]
    text = reading(data, time_series=True)
    assert "tends to come with higher y" in text
    assert pattern(data, time_series=True) == "Rise together"


def test_a_change_of_regime_does_not_excuse_a_family():
    data = np.r_[normal(0.98, 16_000), normal(0, 4000)]
    assert "No textbook copula fits" in reading(data, time_series=True)


def test_ten_events_in_200_000_rows():
    x, y = normal(0.7, 200_000).T
    events = x > np.sort(x)[-11]
    assert "tends to come with higher y" in reading(np.c_[events, y])
    assert pattern(np.c_[events, y]) == "Rise together"
    assert "cannot tell" in reading(unrelated := np.c_[events, y[::-1]])
    assert pattern(unrelated) == "Cannot tell"


@pytest.mark.parametrize("counts", [(4, 1, 0, 15), (2, 0, 1, 997), (2, 8, 8, 4982)])
def test_related_events_have_a_direction_however_few(counts):
    data = np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], counts, axis=0)
    assert "to come with higher y" in reading(data)
    assert pattern(data) == "Rise together"


def test_events_that_never_meet_get_no_family():
    data = np.maximum(normal(-0.8, 2000), 1.2)
    assert "cannot tell the textbook copulas apart" in reading(data)
    assert rank_families(data).filter(like="tail_").isna().all(axis=None)


def test_a_parabola_or_a_lopsided_v_is_a_strong_link():
    x, noise = np.random.default_rng(0).uniform(-1, 1.2, (2, 3000))
    for data in (parabola(), np.c_[x, np.abs(x) + noise / 10]):
        assert "strong, but tau misses its pattern" in reading(data)
        assert "weak" not in reading(data)
        assert pattern(data) == "Tau misses the pattern"


def test_no_test_finds_a_shape_where_the_first_finds_no_relation():
    tables = [dependence_tests(normal(0, 80, seed), replicates=99) for seed in range(40)]
    hints = [t[t["p_value"] <= 0.05] for t in tables if t["p_value"]["independence"] > 0.05]
    findings = pd.concat(hints)["finding"]
    assert len(findings) and findings.str.startswith("Only a hint").all()


def test_near_duplicates_and_margins_that_are_not_uniform_are_named():
    def warned(fit, phrase):
        return any(phrase in warning for warning in fit.warnings)

    x, other = normal(0, 500).T
    assert warned(kdecop(np.c_[x, np.r_[x[:400], other[400:]]], "T"), "equal in 80% of the rows")
    assert warned(kdecop(np.c_[x, other / 99 - 3 * x], "T"), "nearly duplicates")
    assert not warned(kdecop(np.maximum(normal(0.7, 500), 1), "T"), "duplicates")
    u = reference_copula("gumbel", 0.5).rvs(500, 0)
    assert warned(kdecop(u ** [1, 2], "T", copula_data=True), "'y' is not uniform")
    assert not warned(kdecop(u, "T", copula_data=True), "not uniform")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda d: fit_joint(d, margins="observed").probability((9, None), (0, None)),
            "beyond the data: 'x'",
        ),
        (
            lambda d: fit_joint(d, margins="observed").probability_y((None, -9), 0.0),
            "beyond the data: 'y'",
        ),
    ],
)
def test_what_is_beyond_the_data_is_warned_of(call, message):
    with pytest.warns(InputWarning, match=message) as caught:
        call(normal(0.5, 60))
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_plain_calls_warn_of_nothing():
    sample = make_sample(normal(0.5, 60), "average", seed=3)
    assert kdecop(sample).ties == "average"
    assert fit_joint(sample, family="gumbel").probability((0, None), (None, 9)) > 0
