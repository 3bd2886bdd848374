"""Whether tests and intervals hold for rows in clusters, and whether clusters are found.

Usage: python -m benchmarks.clusters [level] [findings] [coverage] [models] [power] [found] [alarms]

The tests run some of the same trials on fewer samples.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtr, ndtri

import kdecop_engine as k
from benchmarks.calibration import CLAYTON, GAUSSIAN, INDEPENDENCE
from benchmarks.harness import main, on_all_cores
from benchmarks.scenarios import five_levels
from kdecop_engine.dependence.corners import judge_corners


@dataclass(frozen=True)
class Design:
    """`count` clusters of about `size` rows, whose scores share `likeness` of their variance.

    Sizes are lognormal with this `spread`. With `slopes`, each cluster also drifts in its own way.
    """

    count: int
    size: float
    likeness: float
    spread: float = 0.5
    slopes: bool = False

    def labels(self, rng):
        sizes = np.ceil(self.size * rng.lognormal(0, self.spread, self.count)).astype(int)
        return np.repeat(np.arange(self.count), sizes)

    def scores(self, labels, columns, rng):
        """Unrelated standard normal columns."""
        shared, other = rng.normal(size=(2, self.count, columns))[:, labels]
        if self.slopes:
            angle = rng.uniform(-1.5, 1.5, (len(labels), 1))
            shared = np.cos(angle) * shared + np.sin(angle) * other
        own = rng.normal(size=shared.shape)
        return np.sqrt(self.likeness) * shared + np.sqrt(1 - self.likeness) * own

    def draw(self, copula, rng):
        """Rows that follow `copula` exactly, and their labels."""
        labels = self.labels(rng)
        u = ndtr(self.scores(labels, 2, rng))
        return np.c_[u[:, 0], copula.hinv1(u)], labels

    def sample(self, copula, rng, coarsen=np.asarray):
        rows, labels = self.draw(copula, rng)
        return k.make_sample(coarsen(rows), clusters=labels)


DESIGNS = {
    "20, strong": Design(20, 15, 0.8),
    "20, weak": Design(20, 15, 0.2),
    "20, very unequal": Design(20, 10, 0.6, spread=1.2),
    "50, drifting": Design(50, 10, 0.8, slopes=True),
    "200, small": Design(200, 2, 0.7),
    "200, very unequal": Design(200, 3, 0.5, spread=1.2),
}


def rejected_tests(design, rng):
    def p_values(*case):
        return k.dependence_tests(design.sample(*case), rng, replicates=199)["p_value"]

    unrelated, related = p_values(INDEPENDENCE, rng), p_values(GAUSSIAN, rng)
    labels = design.labels(rng)
    pairs = k.screen_pairs(
        pd.DataFrame(five_levels(ndtr(design.scores(labels, 4, rng)))), clusters=labels
    )
    found = {
        "Independence": unrelated["independence"],
        "Quadrant": unrelated["positive_quadrant"],
        "Radial": related["radial_symmetry"],
        "Exchange": related["exchangeability"],
        "Pairs": pairs["p_value"].min(),
    }
    return {name: p_value <= 0.05 for name, p_value in found.items()}


def rejected_comparisons(design, rng):
    sample = design.sample(GAUSSIAN, rng)
    compare = partial(k.compare_groups, sample, rng=rng, replicates=99)
    x, y, z = design.scores(sample.clusters, 3, rng).T
    trait = rng.normal(size=design.count)[sample.clusters]

    def remains(given):
        rows = k.make_sample(np.c_[x + given, y + given], clusters=sample.clusters)
        return k.partial_copula(rows, given, rng=rng).p_value

    found = {
        "Groups of clusters": compare(sample.clusters % 2).p_value,
        "Groups across them": compare(rng.integers(3, size=sample.n)).p_value,
        "Given a column": remains(z),
        "Given a trait": remains(trait),
    }
    return {name: p_value <= 0.05 for name, p_value in found.items()}


def covered(design, rng):
    sample = design.sample(CLAYTON, rng)
    low, high = k.tau_interval(sample)
    corner = k.corner_count(sample, "lower", 0.1)
    theta = k.family_intervals(sample, "clayton").loc["theta"]
    x, y = design.scores(sample.clusters, 2, rng).T
    # Each cluster has a slope of its own, and the slopes average 0.
    y += rng.normal(size=design.count)[sample.clusters] * x
    links = k.cluster_links(np.c_[x, y], sample.clusters)
    return {
        "Tau": low <= CLAYTON.tau <= high,
        "Corner count": corner.low <= sample.n * CLAYTON.cdf([0.1, 0.1]) <= corner.high,
        "Parameter": theta["low"] <= CLAYTON.parameters["theta"] <= theta["high"],
        "Within": links.within_interval[0] <= 0 <= links.within_interval[1],
        "Between": links.between_interval[0] <= 0 <= links.between_interval[1],
    }


def models_hold(design, rng):
    sample = design.sample(GAUSSIAN, rng, ndtri)
    fit, test = k.kdecop(sample), k.goodness_of_fit(sample, "gaussian", rng, replicates=19)
    limit = float(ndtri(0.9))
    joint = k.fit_joint(sample, family="gaussian")
    low, high = joint.probability_interval((limit, None), (limit, None))
    return {
        "Test of fit": test.p_value > 0.05,
        "Departure map": not k.departure_map(sample, fit, test.copula, rng).found,
        "Risk's chance": low <= GAUSSIAN.cdf([0.1, 0.1]) <= high,
    }


def detected(design, rng):
    sample = design.sample(GAUSSIAN, rng)
    tests = k.dependence_tests(sample, rng, replicates=199)
    pairs = k.screen_pairs(pd.DataFrame(sample.values), clusters=sample.clusters)
    return {
        "Independence": tests["p_value"]["independence"] <= 0.05,
        "Pairs": pairs["p_value"][0] <= 0.05,
        "Tau": k.tau_interval(sample)[0] > 0,
    }


def level():
    """Rejections of true nulls at the 5% level: 100 samples."""
    for name, design in DESIGNS.items():

        def trial(rng, design=design):
            return rejected_tests(design, rng) | rejected_comparisons(design, rng)

        yield {"Clusters": name} | on_all_cores(trial, 100)


def false_findings(rng):
    """A corner that one or two clusters fill, and a change in a panel that only wanders."""
    rows, labels = panel(rng)
    corners = judge_corners(Design(20, 25, 0.8, spread=0).sample(INDEPENDENCE, rng))
    return {
        "A corner": any(corner.is_clear for corner in corners.values()),
        "A change": k.find_change(k.make_sample(rows, clusters=labels["subject"])).p_value <= 0.05,
    }


def findings():
    """Findings where there is nothing to find: 200 samples."""
    yield {"Clusters": "15 or 20, strong"} | on_all_cores(false_findings, 200)


def coverage():
    """95% intervals: 200 samples."""
    for name, design in DESIGNS.items():
        yield {"Clusters": name} | on_all_cores(partial(covered, design), 200)


def models():
    """A true family passes its checks, and Risk's interval covers: 30 samples."""
    for name, design in DESIGNS.items():
        yield {"Clusters": name} | on_all_cores(partial(models_hold, design), 30)


def power():
    """A Gaussian copula at tau 0.5 is told from independence: 100 samples."""
    for name, design in DESIGNS.items():
        yield {"Clusters": name} | on_all_cores(partial(detected, design), 100)


def subjects(design, rng, shuffled=False):
    labels = design.labels(rng)
    labels = rng.permutation(labels) if shuffled else labels
    others = {"row": np.arange(len(labels)), "desk": rng.integers(15, size=len(labels))}
    return design.scores(labels, 2, rng), {"subject": labels, **others}


def panel(rng):
    """Fifteen firms on 40 dates, each wandering about its own level."""
    rows = 3 * rng.normal(size=(15, 2)) + lfilter([1], [1, -0.8], rng.normal(size=(40, 15, 2)), 0)
    dates = pd.date_range("2001-01-01", periods=40, freq="QS").repeat(15)
    labels = {"subject": np.tile(np.arange(15), 40), "year": dates.year}
    return pd.DataFrame(rows.reshape(-1, 2), dates), labels


def growth(rng):
    """Twenty subjects, each measured on the same eight days."""
    labels, day = np.divmod(np.arange(160), 8)
    start, slope = rng.normal(size=(2, 20))[:, labels]
    return np.c_[day, 2 * start + (1 + slope / 3) * day + rng.normal(size=160)], {"subject": labels}


def unrelated_labels(rng):
    labels = {f"id {count}": rng.integers(count, size=300) for count in (12, 30, 100)}
    return reference_rows(0.8, rng), labels | {"page": np.arange(300) // 20}


def reference_rows(tau, rng):
    return ndtri(k.reference_copula("gaussian", tau).rvs(300, rng))


def sorted_rows(rng):
    rows, place = reference_rows(0.5, rng), np.arange(300)
    labels = {"page": place // 25, "batch": place // 5, "fold": place % 10}
    return rows[np.argsort(rows[:, rng.integers(2)])], labels


def classes(rng):
    """Classes of each column, of which one has names in no order."""
    x, y = ndtr(rows := reference_rows(0.5, rng)).T
    names = rng.permutation(list("abcdefghijkl"))
    return rows, {"x class": names[(12 * x).astype(int)], "y class": (30 * y).astype(int)}


def ages(rng):
    age = rng.uniform(18, 80, rng.choice([150, 500, 5000]))
    rows = rng.uniform(0.3, 3) * np.c_[age / 20, np.sin(age / 20)] + rng.normal(size=(len(age), 2))
    return rows, {"age": age.round(), "band": [f"{5 * int(a / 5)} and up" for a in age]}


def species(rng):
    count = rng.integers(3, 9)
    kind = np.sort(rng.integers(count, size=300))
    rows = 2 * rng.normal(size=(count, 2))[kind] + reference_rows(0.3, rng)
    return rows, {"species": kind, "page": np.arange(300) // 20}


def series(freq, n, memory, season, rng, dated=False):
    dates = pd.date_range("2001-01-01", periods=n, freq=freq)
    shocks = ndtri(GAUSSIAN.rvs(n, rng))
    rows = lfilter([1], [1, -memory], shocks, axis=0) + 0.5 * rng.normal(size=(n, 2))
    phase = dates.hour / 24 if freq == "h" else dates.day_of_year / 365
    rows += season * np.sin(2 * np.pi * np.add.outer(phase.to_numpy(), rng.random(2)))
    labels = {name: getattr(dates, name) for name in ("hour", "day", "year")}
    labels |= {"month": dates.month_name(), "week": dates.isocalendar()["week"].to_numpy()}
    return pd.DataFrame(rows, dates if dated else None), labels | {"date": dates.date}


CLUSTERED = {
    "10 subjects": partial(subjects, Design(10, 10, 0.6)),
    "20 subjects": partial(subjects, Design(20, 10, 0.5)),
    "20 subjects, shuffled": partial(subjects, Design(20, 10, 0.5), shuffled=True),
    "200 subjects, weakly alike": partial(subjects, Design(200, 5, 0.25)),
    "40 pairs": partial(subjects, Design(40, 2, 0.75, spread=0)),
    "100 pairs and triples": partial(subjects, Design(100, 2, 0.5, spread=0.1)),
    "A panel": panel,
    "Growth curves": growth,
}
UNCLUSTERED = {
    "Unrelated labels": unrelated_labels,
    "Sorted rows": sorted_rows,
    "Classes of x and y": classes,
    "Ages": ages,
    "3 to 8 species": species,
    "Persistent days": partial(series, "D", 1000, 0.9, 0),
    "Persistent days, dated": partial(series, "D", 1000, 0.9, 0, dated=True),
    "Seasonal days": partial(series, "D", 1000, 0.5, 3),
    "A random walk": partial(series, "D", 400, 1, 0),
    "Seasonal months": partial(series, "MS", 240, 0.6, 3),
    "Persistent quarters": partial(series, "QS", 160, 0.8, 0),
    "Hourly waves": partial(series, "h", 1000, 0.8, 3),
}


def column_found(draw, rng):
    rows, labels = draw(rng)
    return k.find_clusters(rows, pd.DataFrame(labels, getattr(rows, "index", None)))


def found():
    """Tables in which the subjects are found: 100 of each kind."""
    for name, draw in CLUSTERED.items():
        yield {"Table": name} | on_all_cores(
            lambda r, d=draw: {"Found": column_found(d, r) == "subject"}, 100
        )


def alarms():
    """Tables without clusters in which some are found: 100 of each kind."""
    for name, draw in UNCLUSTERED.items():
        yield {"Table": name} | on_all_cores(
            lambda r, d=draw: {"Found": column_found(d, r) is not None}, 100
        )


if __name__ == "__main__":
    main((level, findings, coverage, models, power, found, alarms), __doc__)
