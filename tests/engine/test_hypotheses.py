"""Level and power of the tests, and the reading made from them. benchmarks/ has larger runs."""

import numpy as np
import pandas as pd
import pytest

from kdecop_engine import InputError, dependence_tests, make_sample, plain_reading
from kdecop_engine.copulas.families.tawn import Tawn
from tests.engine.draws import clayton, persistent
from tests.engine.hard_cases import HARD_CASES, normal, rainfall, ring

SYMMETRIES = ["radial_symmetry", "exchangeability"]


def rejection_rates(draw, samples, **options):
    tables = (dependence_tests(draw(s), s, replicates=59, **options) for s in range(samples))
    return pd.DataFrame(table["p_value"] <= 0.05 for table in tables).mean()


def test_ties_are_not_mistaken_for_asymmetry():
    def draw(seed):
        data = normal(0.7, 300, seed)
        return np.c_[np.round(2 * data[:, 0]), np.minimum(data[:, 1], 0.7)]

    assert rejection_rates(draw, 25)[SYMMETRIES].max() <= 0.08


def test_a_time_series_is_resampled_in_blocks():
    def draw(seed):
        return persistent(0, 400, seed)

    assert rejection_rates(draw, 30, time_series=False)["independence"] > 0.2
    assert rejection_rates(draw, 200).max() <= 0.08


@pytest.mark.parametrize(
    ("test", "draw"),
    [
        ("radial_symmetry", lambda seed: clayton(500, seed)),
        ("independence", lambda seed: ring(500, seed)),
        ("independence", lambda seed: normal(0.99, 100, seed) ** [1, 2]),
        ("exchangeability", lambda seed: Tawn(4, 0.4, 1).rvs(500, seed)),
        ("positive_quadrant", lambda seed: normal(-0.3, 500, seed)),
    ],
)
def test_false_nulls_are_rejected(test, draw):
    assert rejection_rates(draw, 10)[test] >= 0.9


@pytest.mark.parametrize(
    ("signs", "corner"),
    [([1, 1], "lower"), ([-1, -1], "upper"), ([1, -1], "lower-upper"), ([-1, 1], "upper-lower")],
)
def test_names_the_heavier_corner(signs, corner):
    assert dependence_tests(clayton(500) * signs).loc["radial_symmetry", "heavier"] == corner


@pytest.mark.parametrize("name", ["rainfall", "capped"])
def test_hidden_tails_are_not_reported_as_asymmetric(name):
    sample = make_sample(HARD_CASES[name](1000))
    assert not dependence_tests(sample).loc["radial_symmetry", "p_value"] <= 0.05
    assert "hide too much to compare the two tails" in " ".join(plain_reading(sample))


def test_says_when_ties_leave_nothing_to_test():
    row = dependence_tests(rainfall(300)).loc["radial_symmetry"]
    assert not row["testable"] and np.isnan(row["p_value"])


def test_is_seeded_and_ignores_the_order_of_the_rows():
    data = np.round(3 * normal(0.1, 200))
    pd.testing.assert_frame_equal(dependence_tests(data), dependence_tests(data[::-1]))
    assert not dependence_tests(data).equals(dependence_tests(data, rng=1))


@pytest.mark.parametrize(
    ("data", "said", "unsaid"),
    [
        (clayton(1000), ["higher y", "tighter when both are low", "Clayton"], ["lopsided"]),
        (clayton(1000) * [1, -1], ["lower y", "tighter when x is low", "−0.5"], []),
        (normal(0.7, 1000), ["Neither tail", "Gaussian"], ["tighter", "lopsided"]),
        (normal(0.3, 150, seed=1), ["about as good", "150 rows could hide"], ["tighter"]),
        (normal(0.9, 12), ["12 rows are too few"], ["nearest"]),
        (normal(0, 500), ["no clear relation"], ["nearest", "tends"]),
        (ring(500), ["related, but with no clear overall direction"], ["nearest"]),
        (Tawn(4, 0.4, 1).rvs(500, 0), ["lopsided", "Tawn"], []),
        (normal(1, 50), ["determine each other"], ["nearest"]),
        (normal(0, 20_000), ["no clear relation"], ["10,000"]),
    ],
)
def test_the_reading_claims_what_the_data_support(data, said, unsaid):
    text = " ".join(plain_reading(data))
    assert [phrase for phrase in said + unsaid if phrase in text] == said, text


def test_too_few_replicates_are_refused():
    with pytest.raises(InputError, match="replicates"):
        dependence_tests(normal(0, 50), replicates=3)
