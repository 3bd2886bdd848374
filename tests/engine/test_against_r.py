"""Our estimators beside the paper's example and the R package's output."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtr

from kdecop_engine import kdecop, make_sample

R = json.loads((Path(__file__).parent / "data" / "kdecopula.json").read_text())["samples"]
SAMPLES = {name: make_sample(case["ranks"], ties="average") for name, case in R.items()}

every_sample = pytest.mark.parametrize("name", R)


def bandwidths(name, method):
    return asdict(kdecop(SAMPLES[name], method).bandwidth), R[name]["fits"][method]["bandwidth"]


def test_the_papers_example():
    fit = kdecop(R["wdbc"]["ranks"], ties="average")
    assert fit.pdf([0.1, 0.2]) == pytest.approx(1.692, rel=0.03)
    assert fit.cdf([[0.1, 0.1], [0.9, 0.9]]) == pytest.approx([0.0327, 0.8505], abs=0.003)
    assert fit.loglik == pytest.approx(201.2, abs=4)
    measures = fit.dep_measures()
    assert measures.pop("kendall") == pytest.approx(0.47, abs=0.01)
    printed = {"spearman": 0.6528, "blomqvist": 0.4980, "gini": 0.5369}
    printed |= {"vd_waerden": 0.6561, "minfo": 0.3278, "linfoot": 0.6934}
    assert measures == pytest.approx(printed, abs=0.015)
    assert fit.warnings == ()


@every_sample
@pytest.mark.parametrize("method", R["wdbc"]["fits"])
def test_rs_bandwidth_gives_rs_fit(name, method):
    theirs = R[name]["fits"][method]
    fit = kdecop(SAMPLES[name], method, bw=theirs["bandwidth"])
    centres, levels = (np.arange(20) + 0.5) / 20, np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98])
    assert np.abs(fit.pdf_grid(centres, centres) - theirs["pdf"]).mean() <= 0.015
    np.testing.assert_allclose(fit.cdf_grid(levels, levels), theirs["cdf"], rtol=0, atol=0.005)
    assert fit.dep_measures()["kendall"] == pytest.approx(theirs["kendall"], abs=0.01)


@every_sample
@pytest.mark.parametrize("method", ["beta", "T", "TTPI"])
def test_no_renormalisation_gives_rs_raw_estimate(name, method):
    theirs = R[name]["fits"][method]
    fit = kdecop(SAMPLES[name], method, bw=theirs["bandwidth"], knots=30, renorm_iter=0)
    inner = slice(3, 8)  # R cuts the corners, and flooring the spline lifts near-empty ones
    u = ndtr(np.linspace(-3.25, 3.25, 30))[::3][inner]
    np.testing.assert_allclose(fit.pdf_grid(u, u), np.array(theirs["raw"])[inner, inner], atol=2e-3)


@every_sample
@pytest.mark.parametrize(
    ("method", "tolerance"),
    # R looks the Frank constants of MR and beta up in a coarse table.
    [("MR", 0.05), ("beta", 0.05), ("bern", 0), ("T", 1e-6), ("TLL1", 1e-6), ("TLL2", 1e-6)],
)
def test_bandwidth_rules_match(name, method, tolerance):
    ours, theirs = bandwidths(name, method)
    for field in theirs:
        np.testing.assert_allclose(ours[field], theirs[field], rtol=tolerance)


@every_sample
def test_tapered_bandwidths_match(name):
    ours, theirs = bandwidths(name, "TTPI")
    assert ours == pytest.approx(theirs, abs=1e-3)
    ours, theirs = bandwidths(name, "TTCV")
    assert ours["rho"] == pytest.approx(theirs["rho"], abs=2e-3)
    assert ours["theta2"] / ours["h"] ** 2 == pytest.approx(
        theirs["theta2"] / theirs["h"] ** 2, rel=0.01
    )
    assert ours["h"] == pytest.approx(theirs["h"], rel=0.5)  # the criterion is flat


@every_sample
@pytest.mark.parametrize(("method", "rate"), [("TLL1nn", 2 / 15), ("TLL2nn", 4 / 45)])
def test_neighbour_shares_land_within_a_few_steps(name, method, rate):
    ours, theirs = bandwidths(name, method)
    n = SAMPLES[name].n
    step = (1 - n**-0.2) / 49
    assert abs(ours["alpha"] - theirs["alpha"]) * n**rate <= 5.5 * step
    ratio = theirs["kappa"][1]  # we invert a ratio above 1
    assert ours["kappa"] == pytest.approx((1, min(ratio, 1 / ratio)), abs=0.1)
    np.testing.assert_allclose(np.abs(np.transpose(ours["B"]) @ theirs["B"]), np.eye(2), atol=1e-6)
