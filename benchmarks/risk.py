"""How well `fit_joint` gives rare chances, their intervals, design curves and sums.

Usage: python -m benchmarks.risk [tails] [maxima] [design] [coverage] [kernel] [ties] [sums] [speed]

The tests run some of the same trials on fewer samples.
"""

import math
from functools import partial

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from benchmarks.calibration import worst_pairing
from benchmarks.harness import cpu_seconds, main, percent, rates
from benchmarks.scenarios import SCENARIOS, Scenario
from kdecop_engine import fit_joint, make_sample, rank_families
from kdecop_engine import reference_copula as copula
from kdecop_engine.copulas.families.tawn import Tawn
from kdecop_engine.copulas.mixture import Mixture
from kdecop_engine.study.mixture import Component, GaussianMixture


def mixed(share, first, second):
    return Mixture((first, second), (share, 1 - share))


EIGHT = {
    "Gumbel": copula("gumbel", 0.31),
    "Student t": copula("student", 0.4, df=4),
    "Gaussian": copula("gaussian", 0.4),
    "Frank": copula("frank", 0.4),
    "Clayton": copula("clayton", 0.4),
    "Frank and Gumbel": mixed(0.7, copula("frank", 0.3), copula("gumbel", 0.7)),
    "Clayton and Joe": mixed(0.75, copula("clayton", 0.5), copula("joe", 0.5)),
    "Two Gaussians": mixed(0.5, copula("gaussian", -0.4), copula("gaussian", 0.7)),
}
"""Those that the weights were chosen on, together with eight similar ones."""

OTHERS = {
    "Joe": copula("joe", 0.5),
    "BB1": copula("bb1", 0.3),
    "Tawn": Tawn(2.5, 1, 0.5),
    "Weak Gaussian": copula("gaussian", 0.15),
    "Survival Joe": copula("joe", 0.4).rotated(180),
    "Student t and Clayton": mixed(0.5, copula("student", 0.2, df=3), copula("clayton", 0.7)),
    "Three families": Mixture(
        (copula("frank", -0.6), copula("gumbel", 0.7), copula("clayton", 0.3)), (0.3, 0.3, 0.4)
    ),
    "Three clusters": GaussianMixture(
        (
            Component(0.4, (0, 0), (1, 1), -0.5),
            Component(0.3, (3, -1), (0.7, 0.7), 0),
            Component(0.3, (3, 3), (1.5, 1.5), 0.8),
        )
    ),
}
LEVELS = np.array([0.05, 0.01, 0.001])
GUMBEL = copula("gumbel", 0.5)


def both_high(model, q):
    return 2 * q - 1 + model.cdf(np.c_[1 - q, 1 - q])


def equally_rare(truth, chance, either=False):
    """The top share that both columns, or either, pass with this chance."""

    def excess(q):
        both = both_high(truth, np.array([q]))[0]
        return (2 * q - both if either else both) - chance

    return brentq(excess, 1e-7, 0.5)


def tail_errors(truth, sample, family="auto"):
    """|log(estimate / truth)| for both columns in their top `LEVELS`."""
    fitted = fit_joint(sample, family=family, margins="observed").copula
    return np.abs(np.log(both_high(fitted, LEVELS) / both_high(truth, LEVELS)))


def tails():
    """Mean absolute log error, 12 samples each."""
    for group in (EIGHT, OTHERS):
        rows = []
        for seed, (name, truth) in enumerate(group.items()):
            samples = [make_sample(truth.rvs(1500, [seed, i])) for i in range(12)]
            errors = [
                np.mean([tail_errors(truth, sample, family) for sample in samples], axis=0)
                for family in ("auto", "kernel")
            ]
            rows.append(np.r_[errors[0], errors[1][1:]])
            yield _error_row(name, rows[-1])
        yield _error_row("**Mean**", np.mean(rows, axis=0))


def _error_row(name, errors):
    titles = "5%", "1%", "0.1%", "Kernel, 1%", "Kernel, 0.1%"
    return {"Copula": name} | {t: f"{e:.2f}" for t, e in zip(titles, errors, strict=True)}


def covers(joint, truth, laws, q, band=True):
    """Whether the interval holds the chance of two top shares `q`, and the band the AND curve."""
    x, y = (law.isf(q) for law in laws)
    chance = both_high(truth, np.array([q]))[0]
    low, high = joint.probability_interval((x, None), (y, None))
    found = {"Chance": low <= chance <= high}
    if band:
        limits = joint.design_band(joint.design_curve(q)).points.iloc[50]
        points = np.array([laws[0].cdf(limits.iloc[::2]), laws[1].cdf(limits.iloc[1::2])]).T
        inner, outer = 1 - points.sum(axis=1) + truth.cdf(points)
        found["AND curve"] = outer <= q <= inner
    return found


def maxima_covered(rng, shapes, margins, truth):
    laws = [stats.genextreme(-shape, 30, 6) for shape in shapes]
    data = np.column_stack([law.ppf(u) for law, u in zip(laws, truth.rvs(70, rng).T, strict=True)])
    joint = fit_joint(data, margins=margins)
    return covers(joint, truth, laws, 0.01)


def maxima():
    """Coverage at the 100-year levels of 70 GEV maxima, Gumbel copula, 150 samples."""
    for shapes, tau, margins in (
        ((-0.15, 0.25), 0.3, "gev"),
        ((0.1, 0.1), 0.5, "auto"),
    ):
        truth = copula("gumbel", tau)
        found = rates(lambda rng, a=(shapes, margins, truth): maxima_covered(rng, *a), 150)
        yield {"Shapes": shapes, "Tau": tau, "Margins": margins} | percent(found, 0)


def event_covered(rng, truth, laws, n, **options):
    """The share of the 1% AND and OR design events' values that lie within their intervals."""
    data = np.column_stack([law.ppf(u) for law, u in zip(laws, truth.rvs(n, rng).T, strict=True)])
    joint, found = fit_joint(data, **options), {}
    for kind in ("and", "or"):
        values = [law.isf(equally_rare(truth, 0.01, kind == "or")) for law in laws]
        _, inner, outer = joint.design_band(joint.design_curve(0.01, kind, high=True))
        found[kind.upper()] = np.mean(np.less_equal(inner, values) & np.less_equal(values, outer))
    return found


def design():
    """Coverage of the intervals for the design event's values, in 50 samples."""
    maxima = [stats.genextreme(-shape, 30, 6) for shape in (-0.15, 0.25)]
    for rows, name, laws, n, options in (
        ("50 GEV maxima", "Tawn", maxima, 50, {"block_maxima": True}),
        ("300 Burr and logistic", "Three families", [stats.burr12(2, 2), stats.logistic], 300, {}),
    ):
        found = rates(partial(event_covered, truth=OTHERS[name], laws=laws, n=n, **options), 50)
        yield {"Rows": rows, "Copula": name} | percent(found, 0)


def coverage():
    """Coverage with automatic margins on Student t columns, in 30 samples."""
    laws = [stats.t(4), stats.t(8)]
    for rows, scenario, name, q in (
        ("1,500 rows", Scenario(1500), "Gumbel", 0.001),
        ("1,500 rows", Scenario(1500), "Three clusters", 0.01),
        ("Autocorrelated", SCENARIOS["Autocorrelated"], "Gaussian", 0.01),
        ("GARCH", SCENARIOS["GARCH"], "Student t", 0.01),
    ):
        truth = (EIGHT | OTHERS)[name]

        def trial(rng, scenario=scenario, truth=truth, q=q):
            u = scenario.draw(truth, rng) if scenario.is_series else truth.rvs(scenario.rows, rng)
            data = np.c_[laws[0].ppf(u[:, 0]), laws[1].ppf(u[:, 1])]
            return covers(fit_joint(data, time_series=scenario.is_series), truth, laws, q)

        labels = {"Rows": rows, "Copula": name, "Each column": f"{q:.1%}"}
        yield labels | percent(rates(trial, 30), 0)


def kernel():
    """Coverage of the kernel estimate with observed margins, in 40 samples."""
    for name, n in (("Gumbel", 1000), ("Gaussian", 300), ("Student t", 1500)):

        def trial(rng, truth=EIGHT[name], n=n):
            joint = fit_joint(truth.rvs(n, rng), family="kernel", margins="observed")
            return {
                f"Top {q:.0%}": covers(joint, truth, [stats.uniform] * 2, q, band=False)["Chance"]
                for q in (0.3, 0.05, 0.01)
            }

        labels = {"Copula": name, "Rows": n}
        yield labels | percent(rates(trial, 40), 0)


def ties():
    """The worst of 21 pairings of tied columns."""
    for truth, n in ((copula("clayton", 0.5), 2000), (copula("gumbel", -0.7), 50_000)):
        yield {"Copula": truth.label, "n": n} | worst_pairing(truth, n, family="auto")


def exact_student_sum(df, rho, weights, level):
    """The value at risk and expected shortfall of a sum from a bivariate Student t."""
    scale = math.sqrt(weights[0] ** 2 + weights[1] ** 2 + 2 * rho * weights[0] * weights[1])
    t = stats.t.ppf(level, df)
    return scale * t, scale * stats.t.pdf(t, df) * (df + t**2) / (df - 1) / (1 - level)


def sums():
    """Relative error at 99.9% against the closed form for a bivariate Student t."""
    for df, tau, weights in ((3, 0.5, (1, 1)), (6, 0.9, (0.2, 0.8)), (4, 0.6, (1, -1))):
        scores = stats.t.ppf((np.arange(20_000) + 0.5) / 20_000, df)
        data = np.c_[scores, np.random.default_rng(0).permutation(scores)]
        joint = fit_joint(data, family="independence", margins="student")
        truth = copula("student", tau, df)
        joint = joint.with_copula(truth)
        found = joint.value_at_risk(0.999, weights), joint.expected_shortfall(0.999, weights)
        errors = np.abs(np.divide(found, exact_student_sum(df, truth.rho, weights, 0.999)) - 1)
        labels = {"df": df, "Tau": tau, "Weights": weights}
        yield labels | {"Value at risk": f"{errors[0]:.2%}", "Shortfall": f"{errors[1]:.2%}"}


def speed():
    """CPU seconds, and as a multiple of `rank_families` on the same rows."""
    for n, margins in ((70, "gev"), (3000, "auto")):
        data = 10 - np.log(-np.log(GUMBEL.rvs(n, 1)))
        fit_joint(data, margins=margins)
        sample, made = make_sample(data), {}
        steps = {
            "rank_families": lambda s=sample: rank_families(s),
            "fit_joint, after that": lambda s=sample, m=margins, made=made: made.update(
                joint=fit_joint(s, margins=m)
            ),
            "First interval": lambda m=made: m["joint"].probability_interval(
                (14, None), (14, None)
            ),
            "Next interval": lambda m=made: m["joint"].probability_interval((13, None), (15, None)),
            "AND curve and band": lambda m=made: _with_band(m["joint"], "and"),
            "Kendall curve and band": lambda m=made: _with_band(m["joint"], "kendall"),
            "Expected shortfall": lambda m=made: m["joint"].expected_shortfall(0.999),
        }
        seconds = {name: cpu_seconds(step) for name, step in steps.items()}
        for name, took in seconds.items():
            ratio = took / seconds["rank_families"]
            yield {"n": n, "Step": name, "Seconds": f"{took:.2f}", "Ratio": f"{ratio:.1f}"}


def _with_band(joint, kind):
    return joint.design_band(joint.design_curve(0.01, kind))


if __name__ == "__main__":
    main((tails, maxima, design, coverage, kernel, ties, sums, speed), __doc__)
