"""The lessons' experiments, against closed forms and plain sums."""

import math

import numpy as np
import pytest
from scipy import stats

from kdecop_app.features.learn.experiments.accuracy import RANKS, first_margin, mean_error, score
from kdecop_app.features.learn.experiments.disasters import simulate_disasters
from kdecop_app.features.learn.experiments.edges import (
    OrdinaryKernel,
    edge_estimates,
    mirror_images,
)
from kdecop_app.features.learn.experiments.quiz import CANDIDATES, TRIALS, Question, answer_to
from kdecop_app.features.learn.experiments.shapes import SHAPES, correlations, with_margins
from kdecop_app.features.learn.experiments.smoothing import try_smoothing
from kdecop_engine import kdecop, make_sample
from kdecop_engine.copulas.families import reference_copula

RHO = math.sin(math.pi / 4)  # of an elliptical copula with a tau of one half
GAUSSIAN, CLAYTON, FLAT = (
    reference_copula(n, 0.5) for n in ("gaussian", "clayton", "independence")
)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_margin_moves_no_rank(shape):
    u = CLAYTON.rvs(500, 1)
    assert np.array_equal(with_margins(u, shape, shape).u, stats.rankdata(u, axis=0) / 501)


@pytest.mark.parametrize(
    ("shape", "distribution"),
    [
        ("normal", stats.norm),
        ("uniform", stats.uniform),
        ("exponential", stats.expon),
        ("lognormal", stats.lognorm(1)),
        ("cauchy", stats.cauchy),
    ],
)
def test_margins_are_what_they_are_called(shape, distribution):
    assert SHAPES[shape].quantile(RANKS) == pytest.approx(distribution.ppf(RANKS))


def test_correlations_of_a_normal_and_a_lognormal():
    found = correlations(with_margins(GAUSSIAN.rvs(100_000, 0), "normal", "lognormal"))
    exact = {
        "pearson": RHO / math.sqrt(math.e - 1),
        "spearman": 6 / math.pi * math.asin(RHO / 2),
        "kendall": 0.5,
    }
    assert found == pytest.approx(exact, abs=0.015)


def _normal_orthant(q):
    return stats.multivariate_normal(cov=[[1, RHO], [RHO, 1]]).cdf([stats.norm.ppf(q)] * 2)


@pytest.mark.parametrize(
    ("name", "corner", "mass", "limit"),
    [
        ("clayton", "lower", lambda q: (2 / q**2 - 1) ** -0.5, 2**-0.5),
        ("gumbel", "lower", lambda q: q ** math.sqrt(2), 0),
        ("gumbel", "upper", lambda q: 2 * q - 1 + (1 - q) ** math.sqrt(2), 2 - math.sqrt(2)),
        ("gaussian", "upper", _normal_orthant, 0),
        ("independence", "upper", lambda q: q * q, 0),
    ],
)
def test_disasters_in_theory(name, corner, mass, limit):
    case = simulate_disasters(reference_copula(name, 0.5), 1000, corner, 0.02, seed=(0,))
    assert case.chance == pytest.approx(mass(0.02) / 0.02, rel=1e-3)
    assert case.wait == pytest.approx(1 / mass(0.02), rel=1e-3)
    assert case.chances(np.array([0.2])) == pytest.approx([mass(0.2) / 0.2], rel=1e-3)
    assert case.limit == pytest.approx(limit)


@pytest.mark.parametrize(("corner", "sign"), [("lower", 1), ("upper", -1)])
def test_disasters_are_counted_by_rank(corner, sign):
    case = simulate_disasters(CLAYTON, 2000, corner, 0.05, seed=(3,))
    both = (stats.rankdata(sign * case.sample.values, axis=0) <= 100).all(axis=1)
    low, share, high = case.counted
    assert low < share == both.sum() / 100 < high


@pytest.mark.parametrize("b", [0.1, 0.3])
def test_an_ordinary_kernel_loses_half_at_an_edge(b):
    steps = (np.arange(200) + 0.5) / 200
    even = OrdinaryKernel(np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2), b)
    at = np.array([0, 0.5])
    assert even.pdf_grid(at, at) == pytest.approx(np.array([[0.25, 0.5], [0.5, 1]]), abs=1e-3)
    # Each end of an axis loses half the kernel's mean absolute step, which is 3b/8.
    assert score(even, FLAT, 0).mass == pytest.approx((1 - 3 * b / 8) ** 2, abs=1e-4)


def test_reflection_is_the_ordinary_kernel_on_nine_copies():
    sample = make_sample(GAUSSIAN.rvs(1000, 1))
    estimates = edge_estimates(sample)
    nine = OrdinaryKernel(np.vstack([sample.u, mirror_images(sample.u)]), estimates.ordinary.b)
    summed = 9 * nine.pdf_grid(RANKS, RANKS)
    assert estimates.reflection.pdf_grid(RANKS, RANKS) == pytest.approx(summed, abs=0.03)
    assert score(nine, GAUSSIAN, 0).mass == pytest.approx(1 / 9)


def test_mean_error_of_a_flat_guess():
    u, v = np.meshgrid(RANKS, RANKS)
    clayton = 3 * (u * v) ** -3.0 * (u**-2.0 + v**-2.0 - 1) ** -2.5
    assert mean_error(FLAT, CLAYTON) == pytest.approx(np.abs(clayton - 1).mean())


@pytest.mark.parametrize("seed", range(1, 6))
def test_what_the_lesson_says_of_the_three_repairs(seed):
    def scores(truth):
        return [score(e, truth, 0.02) for e in edge_estimates(make_sample(truth.rvs(1000, seed)))]

    ordinary, reflection, beta, transformation = scores(CLAYTON)
    assert ordinary.corner < reflection.corner < beta.corner < transformation.corner
    assert ordinary.mass < 0.9
    ordinary, reflection, beta, transformation = scores(FLAT)
    assert reflection.error < beta.error < transformation.error < ordinary.error


def test_the_raw_margin_is_a_kernel_estimate_of_the_normal_scores():
    sample = make_sample(CLAYTON.rvs(500, 1))
    fit = kdecop(sample, "T", mult=2, renorm_iter=0)
    z, width = stats.norm.ppf(RANKS), fit.bandwidth.B[0][0]
    summed = stats.norm.pdf(z[:, None], sample.z[:, 0], width).mean(axis=1) / stats.norm.pdf(z)
    assert first_margin(fit) == pytest.approx(summed, rel=0.01)


def test_each_round_flattens_the_margin_and_the_error_has_a_valley():
    sample = make_sample(CLAYTON.rvs(500, 1))
    smoothing = try_smoothing(CLAYTON, 500, 1, (0.25, 0.7, 2, 4), mult=2, rounds=6)
    gaps = smoothing.margin_gaps
    assert len(gaps) == 7
    assert (np.diff(gaps) < 0).all()
    assert gaps[0] > 0.5 and gaps[-1] < 0.001
    assert smoothing.best_mult == 0.7
    assert smoothing.errors[2] == mean_error(kdecop(sample, "T", 2, renorm_iter=6), CLAYTON)


def test_quiz_odds_are_the_likelihood_ratio():
    question = Question(4, 25, 0.5)
    z, t = stats.norm.ppf(question.points), stats.t.ppf(question.points, 3)
    shape = [[1, RHO], [RHO, 1]]
    gaussian = stats.multivariate_normal(cov=shape).logpdf(z).sum() - stats.norm.logpdf(z).sum()
    student = stats.multivariate_t(shape=shape, df=3).logpdf(t).sum() - stats.t.logpdf(t, 3).sum()
    p = question.probabilities
    assert math.log(p["gaussian"] / p["student"]) == pytest.approx(gaussian - student)
    assert sum(p.values()) == pytest.approx(1)


def test_quiz_probabilities_are_calibrated_and_agree_with_the_quoted_success_rate():
    questions = [Question(number, 25, 0.5) for number in range(1, 801)]
    right = np.mean([q.favourite == q.answer for q in questions])
    claimed = np.mean([q.probabilities[q.favourite.name] for q in questions])
    quoted = np.mean([q.recognised / TRIALS for q in questions])
    assert claimed == pytest.approx(right, abs=0.05)  # three standard errors
    assert quoted == pytest.approx(right, abs=0.07)


def test_one_answer_says_nothing_about_the_next():
    answers = [CANDIDATES.index(answer_to(number)) for number in range(1, 5001)]
    pairs = np.bincount(5 * np.array(answers[::2]) + answers[1::2], minlength=25)
    assert stats.chisquare(pairs).pvalue > 0.001


def test_a_larger_quiz_sample_adds_to_the_smaller():
    assert Question(7, 200, 0.5).points[:50] == pytest.approx(Question(7, 50, 0.5).points)
