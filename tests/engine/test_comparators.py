"""pspl, pbern, np and ks against slow versions of their definitions, and against R's errors."""

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import ndtr
from statsmodels.nonparametric.kernel_density import KDEMultivariate

from benchmarks.against_r import compare
from kdecop_engine import InputError, kdecop, make_sample
from kdecop_engine.density.estimators import ESTIMATORS
from kdecop_engine.density.estimators.penalised.likelihood import PRIOR_ROWS
from kdecop_engine.study import SCENARIOS, integrated_error
from tests.engine.contract import square
from tests.engine.hard_cases import clayton, normal, ring

Z = np.linspace(-2.2, 2.2, 9)
BASES = {
    "pspl": lambda u: np.array([np.interp(u, np.linspace(0, 1, 4), row) for row in np.eye(4)]).T,
    "pbern": lambda u: stats.binom.pmf(np.arange(4), 3, u[:, None]),
}


def raw_density(sample, method, bw):
    estimator = ESTIMATORS[method]
    return np.exp(estimator.estimate(sample, estimator.bandwidth_type.parse(bw)).log_density(Z))


@pytest.mark.parametrize("method", BASES)
@pytest.mark.parametrize("penalty", [0.01, 3])
def test_a_penalised_fit_is_the_constrained_maximum(method, penalty):
    sample, basis = make_sample(clayton(3, 200)), BASES[method]
    masses = basis((np.arange(3000) + 0.5) / 3000).mean(axis=0)
    left, right = map(basis, sample.u.T)

    def loss(flat):
        w = flat.reshape(4, 4)
        roughness = sum(np.sum(np.diff(w, 2, axis=axis) ** 2) for axis in (0, 1))
        prior = PRIOR_ROWS * masses @ np.log(w) @ masses
        return (
            penalty / 2 * roughness - np.log((left @ w * right).sum(axis=1)).sum() - prior
        ) / 200

    margins = np.vstack([np.kron(np.eye(4), masses), np.kron(masses, np.eye(4))])[1:]
    uniform = optimize.LinearConstraint(margins, 1, 1)
    best = optimize.minimize(
        loss,
        np.ones(16),
        method="SLSQP",
        bounds=[(1e-6, None)] * 16,
        constraints=uniform,
        tol=1e-11,
    )
    plain = basis(ndtr(Z)) @ best.x.reshape(4, 4) @ basis(ndtr(Z)).T
    ours = raw_density(sample, method, {"penalty": penalty, "size": 4})
    np.testing.assert_allclose(ours, plain, rtol=0.005, atol=0.002)  # ours bins the rows


@pytest.mark.parametrize("method", BASES)
def test_effective_parameters_run_from_the_bilinear_one_to_every_free_coefficient(method):
    sample = make_sample(normal(0, 3000))
    stiff, free = (kdecop(sample, method, bw={"penalty": p, "size": 3}) for p in (1e8, 1e-8))
    assert (stiff.edf, free.edf) == pytest.approx((1, 4), abs=0.05)


@pytest.mark.parametrize("scenario", ["independence", "mixture-3"])
def test_the_spline_beats_the_default_where_the_paper_found_it_to(scenario):
    truth = SCENARIOS[scenario].copula
    samples = [make_sample(truth.rvs(1000, seed)) for seed in range(4)]
    ours, default = (
        sum(integrated_error(kdecop(sample, method), truth) for sample in samples)
        for method in ("pspl", "TLL2nn")
    )
    assert ours < default


def test_a_ring_gets_a_light_penalty_although_it_has_no_trend():
    assert kdecop(ring(), "pspl").dep_measures()["minfo"] > 0.5


@pytest.mark.parametrize("n", [150, 2500])
def test_np_is_the_joint_density_over_its_margins_at_their_quantiles(n):
    sample, widths = make_sample(ndtr(clayton(2, n)) ** 2, copula_data=True), [0.04, 0.07]
    margins = [KDEMultivariate(u, "c", [h], rng=0) for u, h in zip(sample.u.T, widths, strict=True)]
    x, y = (
        [optimize.brentq(lambda t, m=m, p=p: m.cdf([t]) - p, -1, 2, xtol=1e-6) for p in ndtr(Z)]
        for m in margins
    )
    joint = KDEMultivariate(sample.u, "cc", widths, rng=0).pdf([[a, b] for a in x for b in y])
    plain = joint.reshape(9, 9) / np.outer(margins[0].pdf(x), margins[1].pdf(y))
    ours = raw_density(sample, "np", {"h1": 0.04, "h2": 0.07})
    np.testing.assert_allclose(ours, plain, rtol=0.01, atol=0.002)


def test_np_selects_the_bandwidths_of_likelihood_cross_validation():
    sample = make_sample(ring(100))
    chosen = kdecop(sample, "np").bandwidth
    plain = KDEMultivariate(sample.u, "cc", "cv_ml", rng=0).bw
    assert (chosen.h1, chosen.h2) == pytest.approx(plain, rel=0.05)


def plain_glued(u, points, root):
    """The density and an observation's influence at each point."""
    kernel, sd = stats.multivariate_normal(cov=root @ root.T), np.linalg.norm(root, axis=1)
    b = 2.5 * sd**2

    def terms(at, observed):
        t = np.clip(np.minimum(at, 1 - at) / sd - 1, 0, 1)
        inner = np.prod(3 * t**2 - 2 * t**3)
        edge = stats.beta.pdf(observed, at / b + 1, (1 - at) / b + 1).prod(axis=-1)
        return inner * kernel.pdf(observed - at) + (1 - inner) * edge

    sums = np.array([terms(at, u).sum() for at in points])
    return sums / len(u), np.array([terms(at, at) for at in points]) / sums


@pytest.mark.parametrize(("n", "tolerance"), [(150, 1e-8), (2500, 0.01)])
def test_ks_glues_a_gaussian_kernel_to_beta_kernels(n, tolerance):
    sample = make_sample(clayton(2, n))
    root = np.array(kdecop(sample, "ks").bandwidth.B)
    np.testing.assert_allclose(root @ root.T, np.cov(sample.u.T) * n ** (-1 / 3))
    plain, _ = plain_glued(sample.u, square(ndtr(Z)), root)
    np.testing.assert_allclose(raw_density(sample, "ks", root).ravel(), plain, atol=tolerance)


def test_the_effective_parameters_of_ks_are_the_sum_of_influences(monkeypatch):
    data = clayton(2, 200)
    fit, u = kdecop(data, "ks"), make_sample(data).u
    plain = plain_glued(u, u, np.array(fit.bandwidth.B))[1].sum()
    assert fit.edf == pytest.approx(plain)
    for module in ("glued", "product"):
        monkeypatch.setattr(f"kdecop_engine.density.estimators.{module}.PLAIN_SUM_ROWS", 0)
    assert kdecop(data, "ks").edf == pytest.approx(plain, rel=0.03)


@pytest.mark.parametrize("method", ["np", "ks"])
def test_no_scenario_has_much_more_error_than_in_r(method):
    assert compare(method)["ratio"].max() <= 1.1


@pytest.mark.parametrize(
    ("method", "bw", "message"),
    [
        ("pspl", {"penalty": 0}, "penalty must be"),
        ("pbern", {"penalty": 1, "size": 2}, "size must be"),
        ("np", {"h1": 0.1}, "fields h1, h2"),
        ("np", {"h1": 0.1, "h2": -1}, "h2 must be"),
    ],
)
def test_a_bad_bandwidth_is_explained(method, bw, message):
    with pytest.raises(InputError, match=message):
        kdecop(ring(), method, bw=bw)
