"""Settings, the surface, measures and saved fits."""

import json
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from kdecop_engine import (
    METHODS,
    InputError,
    dependence_measures,
    describe_method,
    kdecop,
    load_fit,
    make_sample,
    reference_copula,
)
from kdecop_engine.density.surface import Surface, spline_coefficients, tabulate
from tests.engine.contract import assert_inverses_return, pairs
from tests.engine.hard_cases import normal, rainfall

DATA = normal(0.6, 200)


def gaussian_measures(rho):
    tau = 2 / np.pi * np.arcsin(rho)
    return {
        "kendall": tau,
        "spearman": 6 / np.pi * np.arcsin(rho / 2),
        "blomqvist": tau,
        "gini": 2 / np.pi * (np.arcsin((1 + rho) / 2) - np.arcsin((1 - rho) / 2)),
        "vd_waerden": rho,
        "minfo": -np.log(1 - rho**2) / 2,
        "linfoot": abs(rho),
    }


def gaussian_surface(rho):
    def log_density(z):
        x, y = z[:, None], z
        return (2 * rho * x * y - rho**2 * (x**2 + y**2)) / (2 - 2 * rho**2) - np.log1p(
            -(rho**2)
        ) / 2

    table = tabulate(log_density, largest_score=3, width=1)
    return Surface(table.grid, spline_coefficients(table))


@pytest.mark.parametrize("tau", [-0.5, 0, 0.3, 0.9, 0.95])
def test_the_surface_finds_a_grid_that_follows_a_gaussian_copula(tau):
    rho, u = np.sin(tau * np.pi / 2), (np.arange(100) + 0.5) / 100
    surface = gaussian_surface(rho)
    truth = reference_copula("gaussian", tau).pdf_grid(u, u)
    assert np.abs(surface.pdf_grid(u, u) - truth).mean() < 0.004
    assert dependence_measures(surface) == pytest.approx(gaussian_measures(rho), abs=0.003)


def test_measures_of_a_parametric_copula():
    measures = dependence_measures(reference_copula("gaussian", -0.4))
    assert measures == pytest.approx(gaussian_measures(np.sin(-0.2 * np.pi)), abs=1e-4)


def test_margins_flatten_round_by_round():
    u = np.linspace(0, 1, 21)
    fits = [kdecop(DATA, "T", renorm_iter=rounds) for rounds in (0, 1, 3, 10, 500)]
    errors = [np.abs(fit.cdf(pairs(u, 1.0)) - u).max() for fit in fits]
    assert errors == sorted(errors, reverse=True)
    assert errors[0] > 0.01 > 1e-8 > errors[-1]
    assert ["not exactly a copula" in " ".join(fit.warnings) for fit in fits[::2]] == [1, 1, 0]
    assert fits[0].dep_measures() == kdecop(DATA, "T").dep_measures()
    assert_inverses_return(fits[0])


@pytest.mark.parametrize(
    ("method", "field", "factor"),
    [("MR", "b", 2), ("beta", "b", 2), ("bern", "m", 0.5), ("T", "B", 2), ("TTPI", "h", 2)],
)
def test_the_multiplier_scales_the_bandwidth(method, field, factor):
    once, twice = (getattr(kdecop(DATA, method, mult).bandwidth, field) for mult in (1, 2))
    np.testing.assert_allclose(twice, factor * np.array(once), atol=0.5 if field == "m" else 0)


def test_the_multiplier_also_scales_a_manual_bandwidth():
    assert kdecop(DATA, "beta", mult=2, bw=0.05).bandwidth.b == 0.1


def test_a_fit_keeps_its_settings_and_names():
    fit = kdecop(pd.DataFrame(DATA, columns=["<b>x</b>", 7]), "TLL1", knots=44)
    assert (fit.method, fit.knots, fit.names) == ("TLL1", 44, ("<b>x</b>", "7"))
    assert "'<b>x</b>' and '7'" in fit.summary()
    assert f"{fit.loglik:.2f}" in fit.summary()
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()


def test_a_fit_is_not_changed_by_later_edits_to_the_data():
    data = DATA.copy()
    fit = kdecop(data, "T")
    data[:] = 0
    assert fit.summary() == kdecop(DATA, "T").summary()


def test_caic_is_infinite_when_every_point_is_a_parameter():
    fit = kdecop(DATA[:10], "T", mult=0.01)
    assert fit.caic == np.inf
    assert load_fit(fit.to_json()).caic == np.inf


def test_every_method_is_described():
    assert len({describe_method(method).title for method in METHODS}) == len(METHODS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "tll2"}, "Choose one of: MR, beta"),
        ({"mult": 0}, "mult must be"),
        ({"mult": np.nan}, "mult must be"),
        ({"mult": "2"}, "mult must be"),
        ({"knots": 3}, "knots must be"),
        ({"knots": 30.5}, "knots must be"),
        ({"renorm_iter": -1}, "renorm_iter must be"),
        ({"ties": "min"}, "spread, average"),
        ({"bw": 0.3}, "fields B, alpha, kappa"),
        ({"bw": {"B": np.eye(2), "alpha": 0.3, "kappa": 1}}, "kappa must be two"),
        ({"method": "MR", "bw": {"h": 0.3}}, "fields b,"),
        ({"method": "MR", "bw": -1}, "half-width b must be"),
        ({"method": "bern", "bw": 2.5}, "whole number"),
        ({"method": "T", "bw": [[1, 1], [1, 1]]}, "invertible"),
        ({"method": "TTPI", "bw": {"h": 0.3, "rho": 1, "theta1": 0, "theta2": 0}}, "rho must be"),
        ({"copula_data": True}, "between 0 and 1"),
    ],
)
def test_bad_settings_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        kdecop(DATA, **arguments)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.zeros((20, 3)), "Exactly two columns"),
        (DATA[:, 0], "Exactly two columns"),
        ([[1, 2], [3]], "differ in length"),
        (pd.DataFrame({"a": ["x"] * 20, "b": range(20)}), "'a' must hold real numbers"),
        (DATA * 1j, "real numbers"),
    ],
)
def test_bad_data_are_explained(data, message):
    with pytest.raises(InputError, match=message):
        kdecop(data)


def test_ranks_follow_their_definition():
    data = rainfall(200)
    average = pd.DataFrame(data).rank().to_numpy() / 201
    np.testing.assert_allclose(make_sample(data, "average").u, average)
    spread = make_sample(data).u * 201
    np.testing.assert_allclose(np.sort(spread, axis=0).T, [np.arange(1, 201)] * 2)
    assert (spread > pd.DataFrame(data).rank(method="min") - 1e-9).all(axis=None)
    assert (spread < pd.DataFrame(data).rank(method="max") + 1e-9).all(axis=None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not a saved kdecop fit"),
        ({"version": 2}, "newer kdecop"),
        ({"version": "1"}, "damaged"),
        ({"coefficients": [[1.0]]}, "do not match the grid"),
        ({"coefficients": np.full((10, 10), 2.0).tolist()}, "not uniform"),
        ({"coefficients": np.full((10, 10), -1.0).tolist()}, "not a positive number"),
        ({"settings": {"method": "other"}}, "Unknown method"),
        ({"grid": None}, "damaged"),
        ({"measures": {}}, "lacks 'kendall'"),
        ({"names": "xy"}, "list of texts"),
    ],
)
def test_damaged_json_is_explained(change, message):
    document = json.loads(kdecop(DATA, "T", knots=10).to_json())
    with pytest.raises(InputError, match=message):
        load_fit(json.dumps(document | change))


@pytest.mark.parametrize("text", ["", '{"format": "kdecop-fit", ', None, b"\xff"])
def test_text_that_is_not_json_is_explained(text):
    with pytest.raises(InputError, match="not valid JSON"):
        load_fit(text)


def test_importing_the_engine_loads_no_heavy_library():
    script = "import sys, kdecop_engine; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "kdecop_engine.density.api" in loaded.split()
    assert not {"streamlit", "plotly", "statsmodels", "arch"} & set(loaded.split())


def test_one_samples_slow_statistic_does_not_hold_up_anothers(monkeypatch):
    both_inside = threading.Barrier(2, timeout=20)
    monkeypatch.setattr("kdecop_engine.sample.observations._kendall", lambda _: both_inside.wait())
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(lambda data: make_sample(data).tau, [DATA, -DATA])) == {0, 1}


@pytest.mark.parametrize("method", ["TLL2nn", "TLL2", "auto"])
def test_oversmoothing_is_reported_where_it_hides_a_shape(method):
    def is_reported(family, mult):
        fit = kdecop(reference_copula(family, 0.5).rvs(400, rng=0), method, mult)
        return any("oversmoothed" in warning for warning in fit.warnings)

    assert is_reported("clayton", 5)
    assert not is_reported("clayton", 1)
    assert not is_reported("gaussian", 5)


@pytest.mark.parametrize("method", ["TLL2nn", "TLL2", "T", "beta"])
def test_undersmoothing_is_reported_unless_the_detail_is_real(method):
    def is_reported(data, mult):
        return any("undersmoothed" in warning for warning in kdecop(data, method, mult).warnings)

    smooth, rng = reference_copula("clayton", 0.5).rvs(400, rng=0), np.random.default_rng(0)
    cells = rng.integers(6, size=1500)
    chequered = np.c_[cells, -(cells + 3 * rng.integers(2, size=1500)) % 6] + rng.random((1500, 2))
    assert is_reported(smooth, 0.1)
    assert not is_reported(smooth, 1)
    assert not is_reported(chequered, 0.25)


def test_extreme_settings_are_described_sensibly():
    data = reference_copula("clayton", 0.5).rvs(100, rng=0)
    assert "% of the points" in str(kdecop(data).bandwidth)
    assert "times the distance to the farthest point" in str(kdecop(data, mult=10).bandwidth)
    assert "far from uniform" in kdecop(data, "T", mult=10, renorm_iter=0).warnings[-1]


def test_changing_one_fit_s_cell_edges_leaves_other_fits_alone():
    data = reference_copula("gaussian", 0.3).rvs(210, rng=0)
    expected = kdecop(data).pdf([0.3, 0.4])
    kdecop(data).cell_edges[:] **= 2
    assert kdecop(data).pdf([0.3, 0.4]) == expected
