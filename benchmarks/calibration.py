"""Whether intervals cover, tests keep their level and have power, and fits reach the top.

Usage: python -m benchmarks.calibration [level] [pairs] [checks] [coverage] [families] [power]
                                        [corners] [limits] [naming] [short] [blocks] [fits]

The tests run some of the same trials on fewer samples.
"""

import itertools
import math
from functools import partial

import numpy as np
import pandas as pd
import pyvinecopulib as pv
from scipy import stats

from benchmarks.harness import main, on_all_cores, percent, rates
from benchmarks.scenarios import (
    SCENARIOS,
    Scenario,
    autoregressive,
    five_levels,
    mostly_zeros,
    rounded,
)
from kdecop_engine import (
    corner_count,
    departure_map,
    dependence_tests,
    family_intervals,
    fit_joint,
    goodness_of_fit,
    kdecop,
    make_sample,
    rank_families,
    reference_copula,
    tail_curve,
    tail_dependence,
    tau_interval,
)
from kdecop_engine.copulas.families import FAMILIES
from kdecop_engine.copulas.families.bb1 import BB1
from kdecop_engine.copulas.families.tawn import Tawn
from kdecop_engine.copulas.likelihood import best_fit, fit_rotations
from kdecop_engine.dependence.corners import corners_along, judge_corners
from kdecop_engine.dependence.screening import BinnedColumn, judge_pair
from kdecop_engine.risk.thresholds import Threshold, event_table

INDEPENDENCE = reference_copula("independence", 0)
GAUSSIAN, CLAYTON, STUDENT = (reference_copula(n, 0.5) for n in ("gaussian", "clayton", "student"))
TESTS = ["independence", "radial_symmetry", "exchangeability", "positive_quadrant"]
# Student t's extremes also meet in the opposite corners.
TRUE_NULLS = {INDEPENDENCE: TESTS, GAUSSIAN: TESTS[1:], STUDENT: TESTS[1:3], CLAYTON: TESTS[2:]}
EXACT = {name: scenario for name, scenario in SCENARIOS.items() if not scenario.shares_shocks}
MAIN = "500 rows", "40 rows", "Five levels", "Autocorrelated", "GARCH"


def usable_draw(scenario, copula, rng):
    """A column of rare events can come out constant, and then there is nothing to ask."""
    while not np.ptp(data := scenario.draw(copula, rng), axis=0).all():
        pass
    return data


def false_rejections(scenario, copula, rng):
    data = usable_draw(scenario, copula, rng)
    table = dependence_tests(data, rng, time_series=scenario.is_series, replicates=199)
    return (table["p_value"][TRUE_NULLS[copula]] <= 0.05).to_dict()


def false_finding(scenario, rng, columns=30):
    """Whether Holm's method, as `screen_pairs` applies it, finds anything in a whole table."""
    binned = list(map(BinnedColumn.of, scenario.unrelated(columns, rng).T))
    pairs = itertools.combinations(binned, 2)
    p_values = np.array(
        [judge_pair(x, y, x.table(y), scenario.is_series).p_value for x, y in pairs]
    )
    return {"Tables with a finding": np.nanmin(p_values) * np.isfinite(p_values).sum() <= 0.05}


def failed_checks(scenario, copula, rng, family="gaussian"):
    sample, series = make_sample(usable_draw(scenario, copula, rng)), scenario.is_series
    options = {"time_series": series, "replicates": 19}
    test = goodness_of_fit(sample, family, rng, **options)
    found = departure_map(sample, kdecop(sample), best_fit(sample, [family]), rng, **options)
    return {"Goodness of fit": test.p_value <= 0.05, "Departure map": found.found}


def covered(scenario, copula, rng):
    sample, series = make_sample(usable_draw(scenario, copula, rng)), scenario.is_series
    population, tau = scenario.population(copula)
    part = population[:200_000]
    low, high = tau_interval(sample, time_series=series)
    found = {"Tau": low <= tau <= high}

    curve = tail_curve(sample, "upper", [0.05, 0.1], rng, time_series=series)
    for row in curve.itertuples():
        truth = np.mean(part.min(axis=1) > 1 - row.q) / row.q
        found[f"Tail at {row.q:.0%}"] = row.low <= truth <= row.high
    corner = corner_count(sample, "upper", 0.1, time_series=series)
    if sample.is_continuous:
        truth = sample.n * np.mean(part.min(axis=1) > 0.9)
        found["Corner count"] = corner.low <= truth <= corner.high

    values = scenario.coarsen(part)
    for name, share in (("Chance, common", 0.7), ("Chance, rare", 0.945)):
        limit = float(scenario.coarsen(np.array(share)))
        event = Threshold(">" if limit < values.max() else "≥", limit)
        met = event.met_by(values)
        table = event_table(sample, event, event, {}, time_series=series)
        low, high = table.loc["both", ["low", "high"]]
        found[name] = low <= met.all(axis=1).mean() <= high
    for name, key, truth in (
        ("Either", "either", met.any(axis=1).mean()),
        ("Given", "y_given_x", met[met[:, 0], 1].mean()),
    ):
        found[name] = not (truth < table.loc[key, "low"] or truth > table.loc[key, "high"])
    return found


def covered_by_family(scenario, copula, rng):
    sample = make_sample(usable_draw(scenario, copula, rng))
    fits = [fit.copula for fit in fit_rotations(sample, copula.name)]
    own = next((fit for fit in fits if fit.rotation == copula.rotation), copula.name)
    table = family_intervals(sample, own, time_series=scenario.is_series)
    limits = {f"tail_{corner}": copula.tail_limits[corner] for corner in ("lower", "upper")}
    truths = {**copula.parameters, "tau": copula.tau, **limits}
    return {n: table.loc[n, "low"] <= v <= table.loc[n, "high"] for n, v in truths.items()}


def level():
    """Rejections of true nulls at the 5% level: 400 samples."""
    for name, scenario in SCENARIOS.items():
        copulas = [STUDENT] if scenario.shares_shocks else [INDEPENDENCE, GAUSSIAN]
        for copula in copulas + [STUDENT, CLAYTON] * (name in ("500 rows", "Five levels")):
            trial = partial(false_rejections, scenario, copula)
            yield {"Rows": name, "Copula": copula.title} | on_all_cores(trial, 400)


def pairs():
    """Tables of 30 unrelated columns in which Pairs finds something: 200."""
    for name, scenario in EXACT.items():
        yield {"Rows": name} | on_all_cores(partial(false_finding, scenario), 200)


def checks():
    """Rejections of a true family: 100 samples. Of Gaussian for Clayton: 40."""
    for name in (*MAIN, "60% zeros"):
        trial = partial(failed_checks, SCENARIOS[name], GAUSSIAN)
        yield {"Rows": name, "Copula": "Gaussian"} | on_all_cores(trial, 100)
    for name in ("Autocorrelated", "GARCH"):
        trial = partial(failed_checks, SCENARIOS[name], INDEPENDENCE, family="independence")
        yield {"Rows": name, "Copula": "Independence"} | on_all_cores(trial, 100)
    for name in ("Autocorrelated", "GARCH"):
        trial = partial(failed_checks, SCENARIOS[name], CLAYTON, family="clayton")
        yield {"Rows": name, "Copula": "Clayton, as itself"} | on_all_cores(trial, 100)
    for name in ("500 rows", "Autocorrelated"):
        trial = partial(failed_checks, SCENARIOS[name], CLAYTON)
        yield {"Rows": name, "Copula": "Clayton"} | on_all_cores(trial, 40)


def coverage():
    """95% intervals that assume no family: 400 samples."""
    for (name, scenario), copula in itertools.product(SCENARIOS.items(), (GAUSSIAN, CLAYTON)):
        trial = partial(covered, scenario, copula)
        yield {"Rows": name, "Copula": copula.title} | on_all_cores(trial, 400)


def families():
    """The worst coverage among parameters, tau and tail limits: 100 samples."""
    copulas = [reference_copula(name, 0.5, df=5) for name in list(FAMILIES)[1:7]]
    for name in MAIN:
        scenario = SCENARIOS[name]
        worst = {
            copula.title: rates(partial(covered_by_family, scenario, copula), 100, jobs=-1).min()
            for copula in (*copulas, BB1(0.8, 1.5), Tawn(3, 0.6, 0.9))
        }
        yield {"Rows": name} | percent(worst)


def ring(rng):
    angle = rng.uniform(0, 2 * np.pi, 500)
    return np.c_[np.cos(angle), np.sin(angle)] + rng.normal(0, 0.05, (500, 2))


def parabola(rng):
    x = rng.uniform(-1, 1, 500)
    return np.c_[x, x**2 + rng.normal(0, 0.05, 500)]


def rejection(test, draw, rng):
    return {"Rejected": dependence_tests(draw(rng), rng, replicates=199)["p_value"][test] <= 0.05}


def power():
    """Rejections of false nulls at the 5% level: 200 samples of 500 rows."""
    for test, name, draw in (
        ("independence", "A ring", ring),
        ("independence", "A parabola", parabola),
        ("radial_symmetry", "Clayton", partial(CLAYTON.rvs, 500)),
        ("radial_symmetry", "Clayton, rounded", partial(SCENARIOS["Rounded"].draw, CLAYTON)),
        ("exchangeability", "Tawn (θ = 4, ψ₁ = 0.5)", partial(Tawn(4, 0.5, 1).rvs, 500)),
        ("positive_quadrant", "A parabola", parabola),
    ):
        yield {"Test": test, "Data": name} | on_all_cores(partial(rejection, test, draw), 200)


def false_corner(scenario, copula, rng):
    """Whether a corner is called clear that the copula fills no more than chance does."""
    sample = make_sample(usable_draw(scenario, copula, rng), time_series=scenario.is_series)
    filled = corners_along(copula.tau) if copula.tau else ()
    return {"Found": any(c.is_clear for n, c in judge_corners(sample).items() if n not in filled)}


def corners():
    """Samples with a corner wrongly called fuller than by chance: 200."""
    weak = [reference_copula(name, 0.05) for name in ("gaussian", "frank", "clayton", "gumbel")]
    scenarios = {name: SCENARIOS[name] for name in MAIN} | {"5,000 rows": Scenario(5000)}
    for name, scenario in scenarios.items():
        found = {
            copula.title: rates(partial(false_corner, scenario, copula), 200, jobs=-1)["Found"]
            for copula in (INDEPENDENCE, *weak)
        }
        yield {"Rows": name} | percent(found)


def covered_limit(copula, corner, rng):
    """Whether the true family's interval holds the limit, if it is listed; and whether any does."""
    table, truth = tail_dependence(copula.rvs(300, rng), corner), copula.tail_limits[corner]
    holds = (table["low"] <= truth) & (truth <= table["high"])
    return {"Its own": float(holds.get(copula.label, np.nan)), "Any listed": holds.any()}


def limits():
    """Intervals that hold the limit of tail dependence: 60 samples of 300 rows."""
    for copula, corner in (
        (GAUSSIAN, "upper"),
        (CLAYTON, "lower"),
        (CLAYTON, "upper"),
        (reference_copula("gumbel", 0.5), "upper"),
        (reference_copula("student", 0.5, df=4), "upper"),
        (BB1(0.8, 1.5), "lower"),
    ):
        labels = {"Copula": copula.title, "Corner": corner}
        yield labels | on_all_cores(partial(covered_limit, copula, corner), 60)


def standings(scenario, copula, rng):
    """How the true family stands, and whether that goes against its test of fit."""
    sample = make_sample(usable_draw(scenario, copula, rng), time_series=scenario.is_series)
    standing = rank_families(sample).set_index("label")["standing"][copula.label]
    is_poor = "poor fit" in standing
    return {
        "Named": standing == "nearest",
        "Named or a rival": standing in ("nearest", "about as good"),
        "Poor fit": is_poor,
        "Poor, yet not rejected": is_poor
        and goodness_of_fit(sample, copula.name, rng, rotation=copula.rotation).p_value > 0.05,
    }


def naming():
    """How the true family stands: 60 samples."""
    names = "clayton", "gumbel", "joe", "frank", "gaussian", "student"
    plain = [reference_copula(name, 0.5, df=4) for name in names]
    copulas = [*plain, *(copula.rotated(180) for copula in plain[:2])]
    cases = [(f"{n} rows", Scenario(n), copula) for copula in copulas for n in (200, 500)]
    for name in ("Five levels", "60% zeros", "Autocorrelated", "GARCH"):
        cases.append((name, SCENARIOS[name], CLAYTON))
    for name, scenario, copula in cases:
        trial = partial(standings, scenario, copula)
        yield {"Rows": name, "Copula": copula.label} | on_all_cores(trial, 60)


def short():
    """Short, unrelated series of autocorrelation 0.8 called related: 400."""
    for rows in (15, 30, 60, 120, 250):
        trial = partial(false_rejections, Scenario(rows, autoregressive), INDEPENDENCE)
        yield {"Rows": rows} | on_all_cores(trial, 400)


COLUMN_KINDS = {
    "binary": lambda u: (u > 0.7).astype(float),
    "count": lambda u: stats.poisson.ppf(u, 3),
    "rating": five_levels,
    "capped": lambda u: np.minimum(u, 0.8),
    "zero-inflated": mostly_zeros,
    "rounded": rounded,
}


def block_errors(data, family="kernel", **settings):
    """The share of cells of 20 rows within two standard errors, and the error of simulated tau."""
    joint, n = fit_joint(data, family=family, margins="observed", **settings), len(data)
    cuts = []
    for column in data.T:
        values, sizes = np.unique(column, return_counts=True)
        tied = np.flatnonzero(sizes > 1)
        cuts.append(np.unique(np.r_[-np.inf, values[tied], values[tied - 1], values[-1]]))
    close = []
    for x, y in itertools.product(*map(itertools.pairwise, cuts)):
        count = np.sum((data > [x[0], y[0]]).all(axis=1) & (data <= [x[1], y[1]]).all(axis=1))
        if count >= 20:
            error = abs(n * joint.probability(x, y) - count)
            close.append(error <= 2 * math.sqrt(count * (1 - count / n)))
    taus = [
        stats.kendalltau(*np.transpose(d)).statistic for d in (data, joint.rvs(100_000, 0).values)
    ]
    return np.mean(close), abs(taus[0] - taus[1])


def worst_pairing(copula, n, **settings):
    """The worst `block_errors` among all pairings of the kinds of column, as cells of a table."""
    pairings = list(itertools.combinations_with_replacement(COLUMN_KINDS.values(), 2))
    errors = []
    for (x, y), rng in zip(pairings, np.random.default_rng(0).spawn(len(pairings)), strict=True):
        u, v = copula.rvs(n, rng).T
        errors.append(block_errors(np.c_[x(u), y(v)], **settings))
    cells, taus = zip(*errors, strict=True)
    return {"Cells close": f"{min(cells):.0%}", "Error of tau": f"{max(taus):.3f}"}


def blocks():
    """The kernel estimate on the worst of 21 pairings of tied columns."""
    copulas = CLAYTON, reference_copula("gumbel", -0.7)
    for copula, n, ties in itertools.product(copulas, (2000, 50_000), ("spread", "average")):
        labels = {"Copula": copula.label, "n": f"{n:,}", "Ties": ties}
        yield labels | worst_pairing(copula, n, ties=ties)


def fits():
    """Our log-likelihood less pyvinecopulib's, on samples of every family."""
    truths = [reference_copula(name, tau) for name in FAMILIES for tau in (-0.5, 0.15, 0.8)]
    gaps = []
    for truth, rng in zip(truths, np.random.default_rng(0).spawn(len(truths)), strict=True):
        sample = make_sample(truth.rvs(500, rng))
        for row in rank_families(sample, set(FAMILIES) - {"independence"}).itertuples():
            peer = pv.Bicop(family=getattr(pv.families, row.family), rotation=row.rotation)
            peer.fit(sample.u)
            gaps.append((FAMILIES[row.family].title, row.loglik - peer.loglik(sample.u)))
    for title, rows in pd.DataFrame(gaps).groupby(0)[1]:
        yield {"Family": title, "Fits": len(rows), "Worst": f"{rows.min():z.3f}"}


PARTS = (
    level,
    pairs,
    checks,
    coverage,
    families,
    power,
    corners,
    limits,
    naming,
    short,
    blocks,
    fits,
)


if __name__ == "__main__":
    main(PARTS, __doc__)
