"""Parametric families against pyvinecopulib, SciPy and closed forms."""

import re

import numpy as np
import pytest
from scipy import integrate, stats

from kdecop_engine import InputError
from kdecop_engine.copulas.base import grid_points
from kdecop_engine.copulas.families import CORNERS, FAMILIES, MAX_TAU, reference_copula
from kdecop_engine.copulas.families.bb1 import BB1
from kdecop_engine.copulas.families.clayton import Clayton
from kdecop_engine.copulas.families.frank import Frank
from kdecop_engine.copulas.families.student import Student
from tests.engine.family_cases import FAMILY_CASES
from tests.engine.peer import peer_of

LEVELS = np.array([1e-6, 1e-3, 0.05, 0.3, 0.5, 0.8, 0.99, 1 - 1e-6])
# pyvinecopulib refuses the strongest members, exact independence, and under 2 degrees of freedom.
COMPARABLE = [
    name
    for name, case in FAMILY_CASES.items()
    if 0.01 < abs(case.tau) < 0.9 and case.parameters.get("df", 2) >= 2
]


def test_every_family_has_a_case():
    assert {case.name for case in FAMILY_CASES.values()} == set(FAMILIES)


@pytest.mark.parametrize("family", FAMILIES.values())
def test_every_parameter_has_a_greek_symbol_and_a_meaning(family):
    assert len({parameter.symbol for parameter in family.space}) == len(family.space)
    for parameter in family.space:
        assert re.fullmatch("[α-ω][₁₂]?", parameter.symbol)
        assert re.fullmatch(r"[A-Z][^{}]+\.", parameter.meaning)


@pytest.mark.parametrize("name", COMPARABLE)
def test_agrees_with_pyvinecopulib(name):
    ours = FAMILY_CASES[name]
    peer, points = peer_of(ours), grid_points(LEVELS, LEVELS)
    np.testing.assert_allclose(ours.pdf(points), peer.pdf(points), rtol=1e-6, atol=1e-12)
    for function in ("hfunc1", "hfunc2"):
        expected = getattr(peer, function)(points)
        np.testing.assert_allclose(getattr(ours, function)(points), expected, atol=1e-8)
    if ours.parameters.get("df", 2) % 1 == 0:  # it interpolates between whole degrees of freedom
        np.testing.assert_allclose(ours.cdf(points), peer.cdf(points), atol=1e-9)
    assert ours.tau == pytest.approx(peer.tau, abs=1e-5)


@pytest.mark.parametrize("name", FAMILY_CASES)
def test_functions_are_derivatives_of_each_other(name):
    copula, step = FAMILY_CASES[name], 1e-6
    points = np.clip(copula.rvs(40, rng=0), 0.01, 0.99)
    along_u, along_v = np.array([step, 0]), np.array([0, step])

    def slope(function, direction):
        return (function(points + direction) - function(points - direction)) / (2 * step)

    np.testing.assert_allclose(slope(copula.cdf, along_u), copula.hfunc1(points), atol=1e-5)
    np.testing.assert_allclose(slope(copula.cdf, along_v), copula.hfunc2(points), atol=1e-5)
    np.testing.assert_allclose(slope(copula.hfunc1, along_v), copula.pdf(points), 1e-4, 1e-6)


@pytest.mark.parametrize("name", FAMILY_CASES)
def test_is_stable_on_the_closed_square(name):
    copula, levels = FAMILY_CASES[name], np.r_[0, LEVELS, 1]
    points = grid_points(levels, levels)
    for function in ("pdf", "logpdf", "cdf", "hfunc1", "hfunc2", "hinv1", "hinv2"):
        assert np.isfinite(getattr(copula, function)(points)).all(), function
    np.testing.assert_allclose(copula.cdf_grid(levels, levels)[-1], levels, atol=1e-15)
    u, q = grid_points(LEVELS, LEVELS).T
    v = copula.hinv1(np.c_[u, q])
    inside = (v > 1e-7) & (v < 1 - 1e-7)  # nearer the edge, 1 - v has too few digits
    np.testing.assert_allclose(copula.hfunc1(np.c_[u, v])[inside], q[inside], atol=1e-8)


@pytest.mark.parametrize("name", sorted(set(FAMILIES) - {"independence"}))
@pytest.mark.parametrize("tau", [-0.95, -0.8, -1e-4, 0, 0.011, 0.3551, 0.95])
def test_is_set_by_tau(name, tau):
    assert reference_copula(name, tau).tau == pytest.approx(tau, abs=1e-9)


@pytest.mark.parametrize("name", sorted(set(FAMILIES) - {"student"}))
def test_zero_tau_is_independence(name):
    np.testing.assert_allclose(reference_copula(name, 0).pdf_grid(LEVELS, LEVELS), 1, rtol=1e-9)


@pytest.mark.parametrize("name", [n for n in COMPARABLE if n not in ("bb1(180)", "bb1(-0.3)")])
def test_tail_limits_are_approached(name):
    """The two BB1 cases left out approach their limit too slowly to be seen in double precision."""
    copula, q = FAMILY_CASES[name], 1e-9
    for corner, limit in copula.tail_limits.items():
        u, v = ([1 - q, 1] if high else [0, q] for high in CORNERS[corner])
        mass = np.diff(np.diff(copula.cdf_grid(np.array(u), np.array(v))), axis=0).item()
        assert mass / q == pytest.approx(limit, abs=0.02)


def test_known_values():
    assert Frank.from_tau(-0.8).theta == pytest.approx(-18.19, abs=0.01)
    assert Clayton.from_tau(0.5).tail_limits["lower"] == pytest.approx(2**-0.5)
    assert BB1(0.25, 2).tail_limits["lower"] == pytest.approx(0.25)
    assert reference_copula("gaussian", 1 / 3).cdf([0.5, 0.5]) == pytest.approx(1 / 3)
    assert reference_copula("student", 1 / 3, df=4.5).cdf([0.5, 0.5]) == pytest.approx(1 / 3)


@pytest.mark.parametrize("df", [1, 2.5, 100])
@pytest.mark.parametrize("point", [(0.3, 0.6), (0.5, 0.1), (0.4999, 0.9), (0.01, 0.02)])
def test_student_cdf_is_the_integral_of_a_conditional_t(df, point):
    rho, (x, y) = 0.7, stats.t.ppf(point, df)

    def integrand(s):
        spread = np.sqrt((df + s**2) * (1 - rho**2) / (df + 1))
        return stats.t.pdf(s, df) * stats.t.cdf((y - rho * s) / spread, df + 1)

    expected = integrate.quad(integrand, -np.inf, x, epsabs=1e-12)[0]
    assert Student(rho, df).cdf(point) == pytest.approx(expected, abs=1e-10)


def test_negative_tau_is_rotated_and_labelled():
    assert reference_copula("clayton", -0.5).label == "Clayton (rotated 90°)"
    assert reference_copula("gumbel", -0.5).tail_limits["lower-upper"] == pytest.approx(2 - 2**0.5)
    assert reference_copula("frank", -0.5).label == "Frank"
    assert reference_copula("gumbel", -1).tau == pytest.approx(-MAX_TAU)


@pytest.mark.parametrize(
    "build",
    [
        lambda: reference_copula("normal", 0.5),
        lambda: reference_copula("frank", float("nan")),
        lambda: reference_copula("student", 0.5, df=0),
        lambda: Clayton(-1),
        lambda: Clayton(1, rotation=45),
    ],
)
def test_bad_parameters_are_refused(build):
    with pytest.raises(InputError):
        build()
