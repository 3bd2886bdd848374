"""Whether the comparisons keep their level, have power, cover, and stay usable on long tables.

Usage: python -m benchmarks.comparisons [groups] [given] [notice] [power] [coverage]
                                        [answers] [speed]

The tests run some of the same trials on fewer samples.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from scipy.stats import kendalltau

from benchmarks.calibration import CLAYTON, GAUSSIAN, INDEPENDENCE, STUDENT
from benchmarks.harness import cpu_seconds, main, percent, rates
from benchmarks.scenarios import (
    SCENARIOS,
    Scenario,
    autoregressive,
    five_levels,
    garch,
    independent,
    mostly_zeros,
    rare_events,
    rounded,
)
from kdecop_engine import (
    compare_groups,
    find_change,
    fit_vine,
    partial_copula,
    reference_copula,
    rolling_dependence,
    screen_splits,
)
from kdecop_engine.copulas.families.gaussian import Gaussian

SAMPLES = 200
SLOW = ("10,000", "200 groups", "20 periods", "Five columns", "Three columns", "Slices")
"""Cases with these words in their names get half the samples."""


def stacked(parts):
    """The rows of all parts, and the number of each row's part."""
    return np.vstack(parts), np.repeat(np.arange(len(parts)), [len(part) for part in parts])


def grouped(sizes, rng, copula=CLAYTON, margins=(np.asarray,)):
    """Groups of one copula, which take `margins` in turn and then differ in level and scale."""
    draws = (margins[k % len(margins)](copula.rvs(n, rng)) for k, n in enumerate(sizes))
    return stacked([(1 + k) * part + k for k, part in enumerate(draws)])


def periods(scenario, sizes, rng, copula=GAUSSIAN):
    return stacked(np.split(scenario.draw(copula, rng), np.cumsum(sizes)[:-1]))


def zeros(share):
    return lambda u: np.maximum(u - share, 0)


def binary(share):
    return lambda u: (u > share).astype(float)


def three_levels(u):
    return np.digitize(u, [0.5, 0.9]).astype(float)


AUTOCORRELATED, SHARED_SHOCKS = SCENARIOS["Autocorrelated"], SCENARIOS["GARCH, shared shocks"]
TIGHT = reference_copula("gumbel", 0.85)
SAME_COPULA = {
    "200 and 200 rows": partial(grouped, [200, 200]),
    "15, 60 and 900 rows": partial(grouped, [15, 60, 900]),
    "The same at tau 0.85": partial(grouped, [15, 60, 900], copula=TIGHT),
    "200 groups of 10, and one of 1,000": partial(grouped, [10] * 200 + [1000]),
    "Five levels": partial(grouped, [100, 400], margins=[five_levels]),
    "5% events": partial(grouped, [200, 400], margins=[rare_events]),
    "5% events, unrelated": partial(grouped, [170] * 3, copula=INDEPENDENCE, margins=[rare_events]),
    "Untied, five levels and rounded": partial(
        grouped, [300, 300, 300], margins=[np.asarray, five_levels, rounded]
    ),
    "20% and 70% zeros": partial(grouped, [500, 500], margins=[zeros(0.2), zeros(0.7)]),
    "Binary at 20% and 70%": partial(grouped, [500, 500], margins=[binary(0.2), binary(0.7)]),
    "Untied and three levels": partial(grouped, [300, 700], margins=[np.asarray, three_levels]),
    "Untied and three levels, 10,000 rows": partial(
        grouped, [3000, 7000], margins=[np.asarray, three_levels]
    ),
}
SAME_COPULA_IN_TIME = {
    "Autocorrelated, 300 and 700 rows": partial(periods, AUTOCORRELATED, [300, 700]),
    "Autocorrelated, 20 periods of 50": partial(periods, AUTOCORRELATED, [50] * 20),
    "GARCH, shared shocks": partial(periods, SHARED_SHOCKS, [300, 700], copula=STUDENT),
}


def groups_differ(draw, rng, time_series=False):
    found = compare_groups(*draw(rng), time_series=time_series, rng=rng, replicates=99)
    return {"Rejected": found.p_value <= 0.05}


def driven(act, rng, n=500, columns=1, copula=INDEPENDENCE, series=independent, coarsen=np.asarray):
    """Two columns that `act` makes from normal noise and the given columns, and those."""
    z = ndtri(series(n, columns, rng))
    noise = ndtri(Scenario(n, series).draw(copula, rng))
    return coarsen(ndtr(act(z, noise) / 4)), z


def through_copula(copula, z, noise):
    u = ndtr(z[:, 0])
    return ndtri(np.column_stack([copula.hinv1(np.c_[u, ndtr(e)]) for e in noise.T]))


def line(z, noise):
    return 3 * z.sum(axis=1, keepdims=True) / z.shape[1] + 2 * noise


def curve(z, noise):
    return z**2 + noise / 2


def spread(z, noise):
    return np.exp(0.7 * z) * noise


def mixed(z, noise):
    return (z[:, :1] * z[:, 1:2] + np.abs(z[:, 2:])) + np.exp(0.3 * z[:, :1]) * noise


def by_label(rng):
    labels = rng.integers(8, size=500)
    levels, scales = rng.normal(0, 2, (8, 1)), rng.uniform(0.5, 2, (8, 1))
    return levels[labels] + scales[labels] * rng.normal(size=(500, 2)), labels.astype(str)


NOTHING_REMAINS = {
    "A line": partial(driven, line),
    "A line, 50 rows": partial(driven, line, n=50),
    "A parabola": partial(driven, curve),
    "A wave": partial(driven, lambda z, e: 2 * np.sin(3 * z) + e / 2),
    "A step": partial(driven, lambda z, e: 3 * (z > 0.3) + e),
    "The spread": partial(driven, spread),
    "The spread, through a curve": partial(driven, lambda z, e: (0.2 + np.abs(z)) * e),
    "Clayton copulas": partial(driven, partial(through_copula, CLAYTON)),
    "Gumbel copulas at tau 0.85": partial(driven, partial(through_copula, TIGHT)),
    "A parabola, 10,000 rows": partial(driven, curve, n=10_000),
    "Five columns": partial(driven, line, columns=5),
    "Three columns: product, curve and spread": partial(driven, mixed, columns=3),
    "Eight labels": by_label,
    "A line, into five levels": partial(driven, line, coarsen=five_levels),
    "A parabola, into 60% zeros": partial(driven, curve, coarsen=mostly_zeros),
    "A line, into 5% events": partial(driven, line, coarsen=rare_events),
}
NOTHING_REMAINS_IN_TIME = {
    "A line, autocorrelated": partial(driven, line, n=1000, series=autoregressive),
    "The spread, GARCH": partial(driven, spread, n=1000, series=garch),
}


def remains(draw, rng, time_series=False):
    found = partial_copula(*draw(rng), time_series=time_series, rng=rng)
    return {"Rejected": found.p_value <= 0.05}


def varies(draw, rng):
    found = partial_copula(*draw(rng), rng=rng).variation(rng=rng, replicates=99)
    return {"Rejected": found.p_value <= 0.05}


def noticed(scenario, copula, rng):
    """Five irrelevant columns: two, three and ten labels, a rare one, and runs of rows."""
    n = scenario.rows
    columns = {k: rng.integers(k, size=n) for k in (2, 3, 10)}
    frame = pd.DataFrame({**columns, "rare": rng.random(n) < 0.05, "runs": 4 * np.arange(n) // n})
    found = screen_splits(scenario.draw(copula, rng), frame, time_series=True, rng=rng)
    return {"Notice": found is not None}


def mirrored(rng, n=200):
    return stacked([CLAYTON.rvs(n, rng), 1 - CLAYTON.rvs(n, rng)])


def stepped(rng, n=500):
    return np.vstack([Gaussian(0.2).rvs(n, rng), Gaussian(0.6).rvs(n, rng)])


def one_among_many(rng):
    return stacked([GAUSSIAN.rvs(60, rng) for _ in range(29)] + [INDEPENDENCE.rvs(60, rng)])


def strengthening(z, noise):
    rho = 0.8 * ndtr(z[:, 0]) - 0.1
    return line(z, np.c_[noise[:, 0], rho * noise[:, 0] + np.sqrt(1 - rho**2) * noise[:, 1]])


REMAINING = Gaussian(0.3)
ALTERNATIVES = {
    "Groups: Clayton and its mirror image, 200 rows each": partial(groups_differ, mirrored),
    "Groups: one unrelated among 30 of 60 rows": partial(groups_differ, one_among_many),
    "Groups: correlation 0.2 untied and 0.6 in five levels, 200 rows each": partial(
        groups_differ,
        lambda rng: stacked(
            [Gaussian(0.2).rvs(200, rng), five_levels(Gaussian(0.6).rvs(200, rng))]
        ),
    ),
    "Groups: correlation 0.2 and 0.6 in a series, 500 rows each": partial(
        groups_differ, lambda rng: (stepped(rng), np.arange(1000) // 500), time_series=True
    ),
    **{
        f"Given: correlation 0.3 beside {name}, 500 rows": partial(
            remains, partial(driven, act, copula=REMAINING)
        )
        for name, act in {"a line": line, "a parabola": curve, "a spread": spread}.items()
    },
    "Slices: correlation from −0.1 to 0.7, 500 rows": partial(
        varies, partial(driven, strengthening)
    ),
}


def holds(interval, truth):
    return {"Covered": interval[0] <= truth <= interval[1]}


def covers_within(sizes, rng):
    return holds(compare_groups(*grouped(sizes, rng), replicates=99).pooling.within_interval, 0.5)


def covers_remaining(act, coarsen, rng):
    """The truth is the tau-b of the noise, once it has the ties of the columns."""
    data, z = driven(act, rng, copula=GAUSSIAN, coarsen=coarsen)
    places = (GAUSSIAN.rvs(20_000, 0, quasi=True) * len(data)).astype(int)
    truth = kendalltau(*np.take_along_axis(np.sort(data, axis=0), places, axis=0).T).statistic
    return holds(partial_copula(data, z, rng=rng).tau_interval, truth)


INTERVALS = {
    "Tau within three groups": partial(covers_within, [15, 60, 200]),
    "Tau within 100 groups of four": partial(covers_within, [4] * 100),
    "Remaining tau, beside a parabola": partial(covers_remaining, curve, np.asarray),
    "Remaining tau, beside a spread": partial(covers_remaining, spread, np.asarray),
    "Remaining tau, in five levels": partial(covers_remaining, line, five_levels),
    "Remaining tau, in binary columns": partial(covers_remaining, line, binary(0.6)),
}


def measured(name, trial, samples=SAMPLES):
    samples //= 1 + any(word in name for word in SLOW)
    return {"Case": name, "Samples": samples} | percent(rates(trial, samples))


def groups():
    """Groups of one copula that are called different."""
    for time_series, cases in enumerate((SAME_COPULA, SAME_COPULA_IN_TIME)):
        for name, draw in cases.items():
            trial = partial(groups_differ, draw, time_series=time_series)
            samples = 4 * SAMPLES if name == "200 and 200 rows" else SAMPLES
            yield measured(name, trial, samples=samples)


def given():
    """Dependence that is found to remain, or to vary, where it does not."""
    for time_series, cases in enumerate((NOTHING_REMAINS, NOTHING_REMAINS_IN_TIME)):
        for name, draw in cases.items():
            yield measured(name, partial(remains, draw, time_series=time_series))
    for name in ("A parabola", "A step", "The spread", "A line, into 5% events"):
        yield measured(f"Slices: {name.lower()}", partial(varies, NOTHING_REMAINS[name]))
    steady = partial(driven, line, copula=CLAYTON)
    yield measured("Slices: the same Clayton copula in all", partial(varies, steady))


def notice():
    """Homogeneous tables with a notice."""
    for name, scenario in SCENARIOS.items():
        if name not in ("5% events", "Rounded", "GARCH"):
            yield measured(name, partial(noticed, scenario, Gaussian(0.3)), samples=100)
    yield measured("Unrelated", partial(noticed, Scenario(200), INDEPENDENCE), samples=100)


def power():
    """False nulls that are rejected."""
    for name, trial in ALTERNATIVES.items():
        yield measured(name, trial, samples=50)


def coverage():
    """95% intervals that hold the truth."""
    for name, trial in INTERVALS.items():
        yield measured(name, trial, samples=100)


def answers():
    """Real tables whose answers are known."""
    penguins = pd.read_csv("assets/examples/penguins.csv")
    found = compare_groups(penguins[["bill_length_mm", "bill_depth_mm"]], penguins["species"])
    taus = [round(tau, 3) for tau in (found.pooling.pooled_tau, *found.groups["tau"])]
    yield {"Case": "Penguins: tau pooled, and within species", "Found": taus}


def speed():
    """Seconds of processor time, and as a multiple of SciPy's Kendall's tau on the same rows."""
    for n in (5_000, 1_000_000):
        rng = np.random.default_rng(0)
        z = rng.normal(size=(n, 5))
        labels = pd.DataFrame({k: rng.integers(k, size=n) for k in (2, 3, 10, 50, 300)})
        rows = ndtri(CLAYTON.rvs(n, rng)) + z[:, :1]
        calls = {
            "compare_groups, 3 groups": partial(compare_groups, rows, labels[3]),
            "compare_groups, 300 groups": partial(compare_groups, rows, labels[300]),
            "find_change": partial(find_change, rows),
            "rolling_dependence": partial(rolling_dependence, rows),
            "partial_copula, one given": partial(partial_copula, rows, z[:, 0]),
            "partial_copula, five given": partial(partial_copula, rows, z),
            "screen_splits, no finding": partial(screen_splits, rows, labels, time_series=True),
            "screen_splits, a finding": partial(
                screen_splits, rows + np.outer(labels[3], [5, -5]), labels, time_series=True
            ),
            "fit_vine, seven columns": partial(fit_vine, np.c_[rows, z.cumsum(axis=1)]),
        }
        peer = min(cpu_seconds(partial(kendalltau, *rows.T)) for _ in range(3))
        for name, call in calls.items():
            taken = cpu_seconds(call)
            figures = {"Seconds": f"{taken:.2f}", "Multiple": f"{taken / peer:,.0f}"}
            yield {"Case": name, "Rows": f"{n:,}", **figures}


if __name__ == "__main__":
    main((groups, given, notice, power, coverage, answers, speed), __doc__)
