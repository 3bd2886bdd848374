"""The simulation study, its true copulas, and held-out scores."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm

from kdecop_engine import InputError, kdecop, make_sample, reference_copula
from kdecop_engine.copulas.families import FAMILIES
from kdecop_engine.density import FitSettings, holdout
from kdecop_engine.density.holdout import HoldOut
from kdecop_engine.study import MIXTURES, SCENARIOS, run_study, summarise_methods
from kdecop_engine.study.mixture import Component, GaussianMixture
from kdecop_engine.study.simulation import draw_replication
from tests.engine.contract import assert_valid, square
from tests.engine.draws import score_of
from tests.engine.hard_cases import likert, normal

POINTS = square(np.linspace(0.05, 0.95, 7))
every_mixture = pytest.mark.parametrize("name", MIXTURES)


@every_mixture
def test_a_mixture_is_a_copula_and_its_draws_follow_it(name):
    copula = MIXTURES[name].copula
    assert_valid(copula)
    draws = copula.rvs(40_000, 0)
    counted = (draws[:, None] <= POINTS).all(axis=2).mean(axis=0)
    np.testing.assert_allclose(counted, copula.cdf(POINTS), atol=0.01)
    step = np.array([1e-5, 0])
    slope = (copula.cdf(POINTS + step) - copula.cdf(POINTS - step)) / 2e-5
    np.testing.assert_allclose(copula.hfunc1(POINTS), slope, atol=1e-5)


@every_mixture
def test_a_mixtures_density_is_the_joint_over_the_margins(name):
    copula, points = MIXTURES[name].copula, 2 * normal(0, 20)
    joint, margins, u = 0, 0, 0
    for weight, mean, sd, rho in copula.components:
        covariance = np.outer(sd, sd) * [[1, rho], [rho, 1]]
        joint += weight * multivariate_normal(mean, covariance).pdf(points)
        margins += weight * norm(mean, sd).pdf(points)
        u += weight * norm(mean, sd).cdf(points)
    np.testing.assert_allclose(copula.pdf(u), joint / margins.prod(axis=1), rtol=1e-7)


def test_a_mixture_of_one_is_gaussian():
    single = GaussianMixture((Component(1, (3, -1), (2, 0.5), -0.6),))
    for name in ("pdf", "cdf", "hfunc1", "hfunc2"):
        expected = getattr(FAMILIES["gaussian"](-0.6), name)(POINTS)
        np.testing.assert_allclose(getattr(single, name)(POINTS), expected, rtol=1e-9)


def test_a_cell_is_the_mean_of_its_samples_errors():
    shares = []
    study = run_study(3, [100], ["T"], ["gumbel-0.7"], seed=5, jobs=1, progress=shares.append)
    truth, grid = SCENARIOS["gumbel-0.7"].copula, square(np.arange(1, 101) / 101)

    def errors(**options):
        samples = (draw_replication("gumbel-0.7", truth, 100, k, seed=5) for k in range(3))
        fits = (kdecop(data, "T", **options) for data in samples)
        return np.array([np.abs(fit.pdf(grid) - truth.pdf(grid)).mean() for fit in fits])

    (cell,) = study.itertuples()
    assert cell.iae == pytest.approx(errors().mean())
    assert cell.se == pytest.approx(errors().std(ddof=1) / np.sqrt(3))
    assert cell.gain == pytest.approx(1 - errors().mean() / errors(renorm_iter=0).mean())
    raw, rounded = (errors(copula_data=True, renorm_iter=rounds).mean() for rounds in (0, 3))
    assert cell.gain_unranked == pytest.approx(1 - rounded / raw)
    assert shares == pytest.approx([1 / 3, 2 / 3, 1])


def test_a_seed_gives_the_same_numbers_on_any_number_of_cores_and_in_any_company():
    def study(scenarios, **options):
        table = run_study(2, [60], ["TLL2nn", "auto"], scenarios, **options)
        return table.query("scenario == 'mixture-2'").drop(columns="seconds").reset_index(drop=True)

    alone = study(["mixture-2"], jobs=1)
    shared = study(["independence", "mixture-2"], jobs=2)
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)
    assert (study(["mixture-2"], jobs=1, seed=1)["iae"] != alone["iae"]).all()


def test_the_summary_sets_each_method_against_the_default():
    study = pd.DataFrame(
        {"scenario": [*"aabb"], "method": ["T", "TLL2nn"] * 2, "iae": [0.1, 0.2, 0.6, 0.3]}
    ).assign(n=50, gain=0.1, gain_unranked=0.2, seconds=1.0)
    summary = summarise_methods(study)
    assert list(summary.index) == ["TLL2nn", "T"]
    assert list(summary.loc["T", ["relative", "worst", "wins"]]) == pytest.approx([1.25, 2, 1])


@pytest.mark.parametrize(
    "options",
    [{"replications": 1}, {"sizes": [5]}, {"methods": []}, {"scenarios": ["x"]}, {"jobs": 0}],
)
def test_a_bad_study_is_refused(options):
    with pytest.raises(InputError):
        run_study(**options)


def test_the_held_out_score_approaches_the_mutual_information():
    score = HoldOut(make_sample(normal(0.8, 5000))).score(FitSettings("TLL2"))
    assert len(score.terms) == 5000
    assert score.mean == pytest.approx(-np.log(1 - 0.8**2) / 2, abs=0.03)


def test_following_noise_raises_the_likelihood_but_lowers_the_held_out_score():
    sample = make_sample(normal(0.5, 400))
    smooth, rough = (HoldOut(sample).score(FitSettings("T", mult)) for mult in (1, 0.25))
    assert kdecop(sample, "T", 0.25).loglik > kdecop(sample, "T").loglik
    assert rough.is_clearly_below(smooth)
    assert not smooth.is_clearly_below(rough)


@pytest.mark.parametrize("ties", ["spread", "average"])
def test_folds_do_not_depend_on_the_order_of_the_rows(ties):
    one, other = (
        HoldOut(make_sample(rows, ties)).score(FitSettings("T")).terms
        for rows in (likert(), likert()[::-1])
    )
    np.testing.assert_allclose(one, other, atol=1e-9)


def test_noise_is_two_standard_errors_of_the_paired_difference():
    common = np.array([5.0, -3, 8, 0])
    assert score_of(common + np.array([1, -1, 1, -1])).noise(score_of(common)) == pytest.approx(
        2 / 3**0.5
    )


@pytest.mark.parametrize(("n", "scored"), [(100, 100), (200, 80), (1000, 100)])
def test_a_long_sample_is_scored_on_part_of_its_rows(n, scored, monkeypatch):
    monkeypatch.setattr(holdout, "MOST_SCORED", 100)
    folds = HoldOut(make_sample(reference_copula("frank", 0.3).rvs(n, 0)))
    assert folds.scored_rows == len(folds.score(FitSettings("T")).terms) == scored


def test_rows_that_cannot_be_held_out_are_explained():
    with pytest.raises(InputError, match="at least 20 rows"):
        HoldOut(make_sample(normal(0, 19)))
    one_swap = np.column_stack([np.arange(30), np.r_[1, 0, 2:30]])
    with pytest.raises(InputError, match="determines the other"):
        HoldOut(make_sample(one_swap))
