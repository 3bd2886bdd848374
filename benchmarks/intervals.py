"""Coverage and width of the intervals for value at risk, shortfall and conditional quantiles.

Usage: python -m benchmarks.intervals [independent] [dependent] [tied] [speed]

The tests check the same intervals against closed forms.
"""

import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import ndtr, ndtri

from benchmarks.harness import cpu_seconds, main
from benchmarks.risk import OTHERS
from benchmarks.scenarios import SCENARIOS, Scenario, five_levels
from kdecop_engine import InputError, InputWarning, fit_joint, make_sample

SEED = 1
LEVELS = np.array([0.95, 0.99, 0.995])
WEIGHTS = (1, 1), (1, 1), (0.3, 0.7), (1, -0.5)
KINDS = "Value at risk", "Shortfall", "Quantile"
_SCORES = np.linspace(-6, 6, 2401)


def two_normals(u):
    """Calm rows, and a tenth that are lower and three times as wild."""
    values = np.linspace(-20, 20, 8001)
    return np.interp(u, 0.9 * ndtr(values) + 0.1 * ndtr((values + 1) / 3), values)


def skew_t(u):
    """Student's t with 5 degrees of freedom, half as wide again below its median."""
    values = np.interp(ndtri(u), _SCORES, stats.t.ppf(ndtr(_SCORES), 5))
    return np.where(values < 0, 1.5 * values, values)


MARGINS = {
    "Burr": stats.burr12(2, 2).ppf,
    "Log-logistic": stats.fisk(4).ppf,
    "Skew t": skew_t,
    "Two normals": two_normals,
    "Logistic": stats.logistic.ppf,
    "Lognormal": stats.lognorm(0.7).ppf,
}
TIED = {
    "Counts": lambda u: np.searchsorted(stats.nbinom.cdf(np.arange(200), 3, 0.3), u) * 1.0,
    "60% zeros": lambda u: stats.gamma.ppf(np.maximum(u - 0.6, 0) / 0.4, 1, scale=3),
    "Five levels": five_levels,
}


class Clusters(Scenario):
    """Clusters of ten rows, whose normal scores have a correlation of 0.5."""

    def draw(self, copula, rng):
        shared = rng.normal(size=(self.rows // 10, 2)).repeat(10, axis=0)
        u = ndtr((shared + rng.normal(size=(self.rows, 2))) / np.sqrt(2))
        return np.c_[u[:, 0], copula.hinv1(u)]


@cache
def shares(copula):
    return OTHERS[copula].rvs(300_000, rng=0, quasi=True).clip(1e-9, 1 - 1e-9)


@cache
def population(copula, law, column):
    return law(shares(copula)[:, column])


def counted(sums):
    """A row of values at risk and a row of shortfalls, for the sums along the last axis."""
    limits = np.quantile(sums, LEVELS, axis=-1, method="inverted_cdf")
    excess = [np.maximum(sums - limit[..., None], 0).mean(axis=-1) for limit in limits]
    return np.array([limits, limits + (np.array(excess).T / (1 - LEVELS)).T])


def trial(rng, scenario, laws=MARGINS, margins="auto"):
    """One sample with a random copula, margins, weights and tail; a row for each interval."""
    copula, name = rng.choice(list(OTHERS)), rng.choice(list(laws))
    x, y = laws[name], laws[name if rng.random() < 0.5 else rng.choice(list(laws))]
    weights, sign = WEIGHTS[rng.integers(len(WEIGHTS))], rng.choice([1, -1])
    u = scenario.draw(OTHERS[copula], rng)
    everyone = np.c_[population(copula, x, 0), population(copula, y, 1)]
    rows = np.c_[x(u[:, 0]), y(u[:, 1])]
    clusters = np.arange(len(rows)) // 10 if isinstance(scenario, Clusters) else None
    sample = make_sample(rows, time_series=scenario.is_series, clusters=clusters)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        joint = fit_joint(sample, margins=margins)
    labels = {"Copula": copula, "Margin": name, "Tail": "upper" if sign > 0 else "lower"}
    truths = counted(sign * everyone @ weights)
    resampled = [rows[sample.sampling.resample(len(rows), rng)] @ weights for _ in range(200)]
    plain = np.quantile(counted(sign * np.array(resampled)), [0.025, 0.975], axis=-1)
    found = np.sort(sign * joint.sum_intervals(LEVELS, weights, labels["Tail"]), axis=0)[::2]
    for kind, at in np.ndindex(2, 3):
        ours, theirs = found[:, kind, at], plain[:, kind, at]
        yield labels | {
            "Kind": KINDS[kind],
            "Level": LEVELS[at],
            "Covers": ours[0] - 1e-9 <= truths[kind, at] <= ours[1] + 1e-9,
            "Counted": theirs[0] <= truths[kind, at] <= theirs[1],
            "Width": np.ptp(ours) / np.ptp(theirs) if np.ptp(theirs) else np.nan,
        }
    q, share = LEVELS if sign > 0 else 1 - LEVELS, rng.choice([0.05, 0.5, 0.9, 0.95])
    given = x(np.array([share]))[0]
    if laws is TIED and (block := everyone[:, 0] == given).mean() > 0.001:
        truth = np.quantile(everyone[block, 1], q, method="inverted_cdf")
    else:
        truth = y(OTHERS[copula].hinv1(np.c_[np.full(3, share), q]))
    low, high = joint.quantile_y_interval(q, given)
    for level, covers in zip(LEVELS, (low <= truth) & (truth <= high), strict=True):
        yield labels | {"Kind": KINDS[2], "Level": level, "Covers": covers}


def trials(cases, samples):
    rows = []
    for number, (case, arguments) in enumerate(cases.items()):
        generators = np.random.default_rng([SEED, len(cases), number]).spawn(samples)
        for index, rng in enumerate(generators):
            labels = {"Rows": case, "Sample": (number, index)}
            try:
                rows += [labels | row for row in trial(rng, *arguments)]
            except InputError as error:
                print(f"Refused, with {case}: {error}")
    return pd.DataFrame(rows)


def summary(found, *groupings):
    for by in groupings:
        for name, own in found.groupby(by, sort=by != "Rows"):
            kinds = own.groupby("Kind")
            covered = kinds["Covers"].mean()
            row = {"Case": name, "Samples": own["Sample"].nunique()}
            row |= {kind: f"{covered[kind]:.0%}" for kind in KINDS}
            for kind in KINDS[:2]:
                sums = kinds.get_group(kind)
                width, share = sums["Width"].median(), sums["Counted"].mean()
                row[f"{kind}: width, and the count's coverage"] = f"{width:.1f}, {share:.0%}"
            yield row


def independent():
    """Coverage, and median width over the counted bootstrap's; 50 samples a size."""
    cases = {f"{n:,} rows": (Scenario(n),) for n in (60, 250, 1000, 5000)}
    yield from summary(trials(cases, 50), "Rows", "Level", "Tail", "Margin", "Copula")


def dependent():
    """The same for 1,000 dependent rows, in 25 samples each."""
    cases = {name: (SCENARIOS[name],) for name in ("Autocorrelated", "GARCH")}
    yield from summary(trials(cases | {"Clusters": (Clusters(1000),)}, 25), "Rows")


def tied():
    """The same for 500 rows with ties, or with observed margins, in 25 samples each."""
    cases = {"Ties": (Scenario(500), TIED), "Observed": (Scenario(500), MARGINS, "observed")}
    yield from summary(trials(cases, 25), "Rows")


def speed():
    """CPU seconds after the fit. The first interval draws the replicates."""
    for n in (60, 3000, 200_000):
        joint = fit_joint(stats.t.ppf(OTHERS["BB1"].rvs(n, SEED), 5))
        steps = (
            partial(joint.value_at_risk_interval, 0.99),
            partial(joint.expected_shortfall_interval, 0.99),
            partial(joint.quantile_y_interval, 0.99, 1.5),
        )
        seconds = (f"{cpu_seconds(step):.2f}" for step in steps)
        yield {"Rows": n} | dict(zip(KINDS, seconds, strict=True))


if __name__ == "__main__":
    main((independent, dependent, tied, speed), __doc__)
