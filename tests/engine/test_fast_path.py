"""Matrix products, bins and splines against the plain sum over observations."""

import tracemalloc
from functools import cache

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import BSpline
from scipy.special import ndtr

from kdecop_engine import kdecop, make_sample, reference_copula
from kdecop_engine.density.estimators import ESTIMATORS, nearest_selection
from kdecop_engine.density.estimators.base import PLAIN_SUM_ROWS
from kdecop_engine.density.surface import Grid, Surface
from kdecop_engine.numerics.cloud import Cloud, bin_points
from kdecop_engine.numerics.moments import Lattice, lattice_moments, local_moments
from kdecop_engine.numerics.roots import solve_bracketed
from tests.engine.contract import square
from tests.engine.hard_cases import clayton, normal, with_tau
from tests.engine.plain_sums import PLAIN_SUMS

BINNED = PLAIN_SUM_ROWS + 500
Z = np.linspace(-2.6, 2.6, 14)
AREAS = np.outer(stats.norm.pdf(Z), stats.norm.pdf(Z)).ravel()

every_method = pytest.mark.parametrize("method", PLAIN_SUMS)


@cache
def sample(kind, n):
    return make_sample(clayton(2, n) if kind == "clayton" else with_tau(0.9, n))


def difference_at_nodes(sample, method, bandwidth):
    """The mean absolute difference over the square, before any interpolation."""
    fast = np.exp(ESTIMATORS[method].estimate(sample, bandwidth).log_density(Z)).ravel()
    slow, _ = PLAIN_SUMS[method](sample.u, square(ndtr(Z)), bandwidth)
    return np.average(np.abs(fast - slow), weights=AREAS)


@every_method
def test_small_samples_use_the_plain_sum(method):
    small = sample("clayton", 150)
    assert difference_at_nodes(small, method, kdecop(small, method).bandwidth) < 1e-8


@pytest.mark.parametrize("method", ["TLL1nn", "TLL2nn"])
@pytest.mark.parametrize(("kind", "mult"), [("clayton", 0.5), ("tau90", 1), ("tau90", 5)])
def test_points_condensed_on_chebyshev_nodes_keep_the_plain_sum(method, kind, mult):
    medium = sample(kind, 1500)
    bandwidth = kdecop(medium, method, mult, knots=10).bandwidth
    assert difference_at_nodes(medium, method, bandwidth) < 1e-8


@every_method
@pytest.mark.parametrize(("kind", "mult"), [("clayton", 0.3), ("tau90", 1)])
def test_bins_stay_close_to_the_plain_sum(method, kind, mult):
    large = sample(kind, BINNED)
    bandwidth = kdecop(large, method, mult, knots=10).bandwidth
    assert difference_at_nodes(large, method, bandwidth) < 0.005


@pytest.mark.parametrize("method", ["TLL1nn", "TLL2nn"])
@pytest.mark.parametrize(("kind", "mult"), [("clayton", 0.3), ("tau90", 1), ("tau90", 0.3)])
def test_tabulated_neighbour_distances_stay_close_to_exact_ones(method, kind, mult):
    large = sample(kind, 6500)
    bandwidth = kdecop(large, method, mult, knots=10).bandwidth
    assert difference_at_nodes(large, method, bandwidth) < 0.005


@every_method
def test_the_surface_stays_close_to_the_plain_sum_between_nodes(method):
    large = sample("clayton", BINNED)
    fit = kdecop(large, method, renorm_iter=0)
    points = square((np.arange(12) + 0.5) / 12)
    slow, _ = PLAIN_SUMS[method](large.u, points, fit.bandwidth)
    assert np.abs(fit.pdf(points) - slow).mean() < 0.005


@every_method
def test_kernels_too_narrow_for_the_grid_or_the_bins_are_reported(method):
    large = sample("tau90", BINNED)
    fit = kdecop(large, method, mult=0.3)
    reported = any("too narrow for its grid" in warning for warning in fit.warnings)
    assert reported == (method in {"MR", "T", "TLL1", "TLL2", "TTPI"})
    assert reported or difference_at_nodes(large, method, fit.bandwidth) < 0.005


@pytest.mark.parametrize("n", [200, BINNED])
@pytest.mark.parametrize(
    ("method", "bw"),
    [
        ("TLL2", {"B": [[1.2, 0.1], [0.9, 0.6]]}),
        ("TLL1nn", {"B": [[1, 0.2], [0.4, 1]], "alpha": 0.2, "kappa": (2, 1)}),
        ("TLL2nn", {"B": [[1, 0], [0, 1]], "alpha": 1.5}),
    ],
)
def test_manual_kernels_may_point_any_way(n, method, bw):
    bandwidth = ESTIMATORS[method].bandwidth_type.parse(bw)
    assert difference_at_nodes(sample("clayton", n), method, bandwidth) < 0.005


@every_method
def test_effective_parameters_are_the_sum_of_influences(method, monkeypatch):
    data = clayton(2, 400)
    fit = kdecop(data, method)
    u = make_sample(data).u
    plain = np.minimum(PLAIN_SUMS[method](u, u, fit.bandwidth)[1], 1).sum()
    assert fit.edf == pytest.approx(plain, rel=1e-6)
    for module in ("scores", "product"):
        monkeypatch.setattr(f"kdecop_engine.density.estimators.{module}.PLAIN_SUM_ROWS", 0)
    assert kdecop(data, method, bw=fit.bandwidth).edf == pytest.approx(plain, rel=0.03)


@pytest.mark.parametrize("method", ["MR", "beta", "TLL1nn", "TLL2nn"])
def test_bins_select_the_bandwidth_that_points_do(method, monkeypatch):
    data = clayton(2, BINNED)
    binned = kdecop(data, method, knots=30)
    for module in ("scores", "product"):
        monkeypatch.setattr(f"kdecop_engine.density.estimators.{module}.PLAIN_SUM_ROWS", BINNED)
    exact = kdecop(data, method, knots=30)
    field = "alpha" if method.endswith("nn") else "b"
    assert getattr(binned.bandwidth, field) == pytest.approx(
        getattr(exact.bandwidth, field), rel=0.05 if method.endswith("nn") else 0.002
    )


@pytest.mark.parametrize(("kind", "n"), [("clayton", 150), ("clayton", 1500), ("tau90", 1500)])
def test_the_search_for_a_share_finds_the_best_of_all(kind, n, monkeypatch):
    found = ESTIMATORS["TLL2nn"].select(sample(kind, n))
    monkeypatch.setattr(nearest_selection, "_lowest", lambda score: score(np.arange(50)).argmin())
    assert found == ESTIMATORS["TLL2nn"].select(sample(kind, n))


def test_cross_validation_finds_the_minimum_of_the_plain_criterion():
    small = make_sample(clayton(3, 120))
    z = small.z / small.z.std(axis=0, ddof=1)
    chosen = kdecop(small, "TTCV").bandwidth
    axis = np.linspace(-6, 6, 81)

    def criterion(scale):
        h, theta = chosen.h * scale, np.array([chosen.theta1, chosen.theta2]) * scale**2
        kernel = stats.multivariate_normal(cov=h**2 * np.array([[1, chosen.rho], [chosen.rho, 1]]))

        def terms(at):
            taper = np.exp(-theta[0] * (at**2).sum(axis=1) - theta[1] * at.prod(axis=1))
            return taper[:, None] * kernel.pdf(at[:, None] - z)

        on_grid, at_points = terms(square(axis)), terms(z)
        masses = on_grid.sum(axis=0) * 0.15**2
        held_out = (at_points.sum(axis=1) - np.diag(at_points)) / (masses.sum() - masses)
        return np.sum((on_grid.sum(axis=1) / masses.sum()) ** 2) * 0.15**2 - 2 * held_out.mean()

    assert criterion(1) < min(criterion(0.9), criterion(1.1))


def test_halving_a_histogram_equals_binning_afresh():
    points = normal(0.4, 300)
    coarse = bin_points(points, np.transpose).coarsened(np.array([0.3, 0.1]))
    hats = [
        np.clip(1 - np.abs(nodes[:, None] - x) / step, 0, None)
        for nodes, x, step in zip((coarse.a, coarse.b), points.T, coarse.steps, strict=True)
    ]
    assert coarse.counts.shape == (33, 129)
    np.testing.assert_allclose(coarse.counts, hats[0] @ hats[1].T, atol=1e-10)


@pytest.mark.parametrize("steps", [(0.3, 0.1), (0.02, 5.0), (0.0, 0.0)])
def test_binning_points_coarsely_equals_halving(steps):
    points = normal(0.4, 300)
    direct = Cloud(*points.T).binned(np.array(steps))
    halved = bin_points(points, np.transpose).coarsened(np.array(steps))
    np.testing.assert_allclose(direct.counts, halved.counts, atol=1e-10)


@pytest.mark.parametrize("nodes", [6, 7])
@pytest.mark.parametrize("turn", [[[1, 0], [0, 1]], [[1, 1], [-1, 1]]])
def test_kernels_on_a_lattice_equal_kernels_at_scattered_points(turn, nodes):
    cloud = bin_points(normal(0.4, 300), np.transpose)
    at = turn @ square(np.linspace(-1.5, 1.5, nodes)).T
    widths = np.array([[0.3, 2.0, 3.0], [0.5, 1.5, 4.0]])
    together = lattice_moments(cloud, Lattice.of(at), widths, degree=2)
    for k, pair in enumerate(widths.T):
        alone = local_moments(cloud, at, np.outer(pair, np.ones(nodes**2)), degree=2)
        for stacked, single in zip(together, alone, strict=True):
            np.testing.assert_allclose(stacked[..., k, :], single, atol=1e-8)


@pytest.mark.parametrize("grid", [Grid(6, 3.25), Grid(31, 3.25), Grid(120, 5.5)])
def test_the_surface_equals_scipys_splines_in_the_tails_and_on_the_knots(grid):
    rng = np.random.default_rng(0)
    coefficients = 10 ** rng.uniform(-10, 0, (grid.knots, grid.knots))
    axis = np.r_[grid.edges, np.nextafter(grid.edges, 0.5)[1:], 1e-100, 1e-12, rng.random(50)]
    basis = BSpline(np.r_[0, 0, 0, grid.edges, 1, 1, 1], np.eye(grid.knots), 3)
    values, integrals = basis(axis), basis.antiderivative()(axis)
    conditional = values @ coefficients @ integrals.T
    surface = Surface(grid, coefficients)
    for ours, plain in [
        (surface.pdf, values @ coefficients @ values.T),
        (surface.cdf, integrals @ coefficients @ integrals.T),
        (surface.hfunc1, conditional / conditional.max(axis=1, keepdims=True)),
    ]:
        np.testing.assert_allclose(ours(square(axis)), plain.ravel(), rtol=1e-12, atol=1e-300)
    given, q = rng.random((2, 2000))
    returned = surface.hfunc1(np.c_[given, surface.hinv1(np.c_[given, q])])
    np.testing.assert_allclose(returned, q, rtol=0, atol=1e-9)


def test_bracketed_roots_are_found_beyond_a_flat_stretch():
    roots = np.linspace(1.1, 8, 50)

    def excess(x, which):
        return np.maximum(x - 1, 0) ** 3 - (roots[which] - 1) ** 3

    found = solve_bracketed(excess, np.zeros(50), np.full(50, 9.0), precision=1e-6)
    np.testing.assert_allclose(found, roots, rtol=1e-6)


@every_method
def test_a_new_multiplier_selects_nothing_again(method, monkeypatch):
    small = make_sample(clayton(2, 100))
    first = kdecop(small, method)
    monkeypatch.delattr(type(ESTIMATORS[method]), "select")
    assert kdecop(small, method, mult=2).bandwidth == first.bandwidth.scaled(2)


@every_method
def test_memory_does_not_multiply_rows_by_nodes(method):
    data = normal(0.5, 300_000)
    tracemalloc.start()
    kdecop(data, method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 * data.nbytes


@pytest.mark.parametrize("family", ["gaussian", "gumbel"])
def test_the_error_of_every_method_keeps_falling_with_many_rows(family):
    truth, u = reference_copula(family, 0.5), (np.arange(50) + 0.5) / 50
    data = truth.rvs(100_000, rng=0)
    few, many = make_sample(data[:1000]), make_sample(data)

    def error(rows, method):
        return np.abs(kdecop(rows, method).pdf_grid(u, u) - truth.pdf_grid(u, u)).mean()

    ratios = {method: error(many, method) / error(few, method) for method in PLAIN_SUMS}
    assert max(ratios.values()) < 0.4, ratios


def test_large_gaussian_samples_select_many_neighbours():
    """A local quadratic fit has no bias on them, so only an artefact of binning could differ."""
    assert kdecop(normal(0.5, 300_000), "TLL2nn").bandwidth.alpha > 0.5 * 300_000 ** (-4 / 45)
