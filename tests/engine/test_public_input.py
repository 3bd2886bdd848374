"""Slips that callers make with the public functions end in the right result or a message."""

import numpy as np
import pandas as pd
import pytest

from kdecop_engine import (
    InputError,
    Joint,
    density_bands,
    departure_map,
    dependence_measures,
    fit_joint,
    goodness_of_fit,
    kdecop,
    make_sample,
    rank_families,
    reference_copula,
    tail_curve,
)
from kdecop_engine.plots import comparison_plot, contour_plot, rank_plot, surface_plot
from tests.engine.hard_cases import normal, rounded

DATA = pd.DataFrame(normal(0.6, 60), columns=["a", "b"])
FIT = kdecop(DATA, "T")
GUMBEL = reference_copula("gumbel", 0.5)
SAME_ORDER = np.c_[DATA["a"], np.exp(DATA["a"])]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FIT.rvs(3, rng=-1), "rng must be"),
        (lambda: FIT.pdf_grid(np.eye(2), [0.5]), "one row of numbers"),
        (lambda: kdecop(DATA, mult=10**400), "mult must be"),
        (lambda: kdecop([[10**400, 1], *DATA.to_numpy().tolist()]), "must hold real numbers"),
        (lambda: dependence_measures(DATA), "copula must be"),
        (lambda: Joint.of(DATA, GUMBEL).x.cdf(np.nan), "this one is missing"),
        (lambda: contour_plot(DATA), "copula must be"),
        (lambda: surface_plot(DATA), "copula must be"),
        (lambda: comparison_plot([FIT]), "must be a dict"),
        (lambda: comparison_plot({"fit": FIT}, estimate=DATA), "copula must be"),
        (lambda: Joint.of(DATA, "gumbel"), "copula must be"),
        (lambda: departure_map(DATA, FIT, "gumbel"), "copula must be"),
        (lambda: density_bands(DATA, GUMBEL), "fit must be"),
        (lambda: density_bands(DATA[["b", "a"]], FIT), "data that were fitted"),
        (lambda: density_bands(normal(0.6, 60, seed=1), FIT), "data that were fitted"),
        (lambda: rank_families(DATA, GUMBEL), "list of names"),
        (lambda: tail_curve(DATA, q=[[0.1], [0.2, 0.3]]), "level q"),
        (lambda: Joint.of(DATA, FIT).probability(x=([0, 1], [2, 3])), "one number"),
        (lambda: fit_joint(SAME_ORDER, family="gumbel"), "determines the other"),
        (lambda: goodness_of_fit(SAME_ORDER, "gumbel"), "determines the other"),
    ],
)
def test_a_slip_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("copula", [FIT, GUMBEL])
def test_a_grid_takes_any_row_of_numbers_or_one(copula):
    points = [[0.1, 0.3], [0.2, 0.3]]
    u = pd.Series([0.1, 0.2], index=[5, 7])
    np.testing.assert_allclose(copula.pdf_grid(u, 0.3), copula.pdf(points)[:, None])
    np.testing.assert_allclose(copula.cdf_grid(u, 0.3), copula.cdf(points)[:, None])


def test_fit_joint_takes_the_settings_of_kdecop():
    for settings in ({"seed": 3, "mult": 2}, {"copula_data": True}):
        data = (rounded() + 5) / 10
        assert (
            fit_joint(data, "T", **settings).copula.loglik == kdecop(data, "T", **settings).loglik
        )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("largest", [1e-300, 1.7e308])
def test_the_scale_of_the_data_does_not_matter(largest):
    assert kdecop(DATA / DATA.abs().max() * largest, "T").loglik == FIT.loglik


def test_figures_take_data_as_well_as_a_sample():
    sample = make_sample(DATA)
    assert rank_plot(DATA).to_json() == rank_plot(sample).to_json()
    assert contour_plot(FIT, sample=DATA).to_json() == contour_plot(FIT, sample=sample).to_json()
