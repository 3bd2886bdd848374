"""Bootstrap bands and departure maps."""

import numpy as np
import pytest

from kdecop_engine import METHODS, InputError, density_bands, departure_map, kdecop, make_sample
from kdecop_engine.copulas.likelihood import best_fit
from tests.engine.draws import clayton
from tests.engine.hard_cases import normal, rainfall


def fitted(data, method="TLL2"):
    sample = make_sample(data)
    return sample, kdecop(sample, method)


@pytest.mark.parametrize("n", [400, 60_000])
def test_bands_are_as_wide_as_fresh_samples_vary(n):
    sample, fit = fitted(normal(0.5, n))
    bands = density_bands(sample, fit, replicates=40)
    middle = bands.u[30:60:3]
    fresh = [
        kdecop(normal(0.5, n, seed), "TLL2", bw=fit.bandwidth).pdf_grid(middle, middle)
        for seed in range(1, 21)
    ]
    width = (bands.high - bands.low)[30:60:3, 30:60:3]
    assert np.median(width / (3.92 * np.std(fresh, axis=0))) == pytest.approx(1, abs=0.25)
    assert bands.rows == min(n, 20_000)


@pytest.mark.parametrize("method", METHODS)
def test_the_bootstrap_completes_near_independence(method):
    sample, fit = fitted(normal(0.05, 100), method)
    bands = density_bands(sample, fit, replicates=19, time_series=True)
    estimate = fit.pdf_grid(bands.u, bands.u)
    assert (bands.low <= estimate + 1e-9).all()
    assert (estimate <= bands.high + 1e-9).all()


def test_the_bootstrap_completes_on_ten_nearly_ordered_rows():
    sample, fit = fitted(np.c_[range(10), [0, 1, 2, 3, 5, 4, 6, 7, 8, 9]])
    assert np.isfinite(density_bands(sample, fit, replicates=19).high).all()


def test_the_map_finds_claytons_spike():
    sample, fit = fitted(clayton(800))
    found = departure_map(sample, fit, best_fit(sample, ["gaussian"]), replicates=39)
    assert found.found
    assert found.p_value <= 0.05
    assert found.z.diagonal()[found.u < 0.1].max() > found.threshold


@pytest.mark.parametrize("data", [normal(0.7, 500), rainfall(1000)], ids=["plain", "tied"])
def test_the_map_is_empty_for_the_right_family(data):
    sample, fit = fitted(data)
    assert not departure_map(sample, fit, best_fit(sample, ["gaussian"]), replicates=39).found


def test_data_and_fit_must_belong_together():
    with pytest.raises(InputError, match="data that were fitted"):
        density_bands(normal(0.5, 60), kdecop(normal(0.5, 50)))
