"""Return levels and periods from a daily series, with events that either column may lead.

Usage: python -m benchmarks.storms [errors] [coverage]

The tests run some of the same trials on fewer samples.
"""

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.harness import main, percent
from benchmarks.risk import OTHERS, equally_rare
from kdecop_engine import fit_joint, peaks_over_threshold
from kdecop_engine import reference_copula as copula

STORMS_A_YEAR = 20
LAWS = stats.gamma(2, scale=12), stats.lognorm(0.4)
"""Of a storm's rain and surge. Neither has the Pareto tail that is fitted."""
COPULAS = {
    "Gaussian, tau 0.15": copula("gaussian", 0.15),
    "Frank, tau 0.3": copula("frank", 0.3),
    "Gumbel, tau 0.5": copula("gumbel", 0.5),
    "Student t, tau 0.4": copula("student", 0.4, df=3),
    "Three clusters": OTHERS["Three clusters"],
}
_SHAPE = {-1: 0.6, 0: 1.0, 1: 0.7, 2: 0.35}
_SLOT = 9


def daily_storms(truth, rng, years=40):
    """Storms of four days on a calm background. They never overlap, so the truth is exact."""
    days = pd.date_range("1980", periods=round(365.25 * years))
    slots = np.arange(2, len(days) - 3, _SLOT)
    peaks = slots[rng.random(len(slots)) < STORMS_A_YEAR * _SLOT / 365.25]
    draws = truth.rvs(len(peaks), rng).T
    sizes = np.column_stack([law.ppf(u) for law, u in zip(LAWS, draws, strict=True)])
    values = rng.random((len(days), 2)) * [law.ppf(0.1) for law in LAWS]
    for offset, share in _SHAPE.items():
        values[peaks + offset] = np.maximum(values[peaks + offset], share * sizes)
    return pd.DataFrame(values, days, ["rain", "surge"])


def true_event(truth, years, either=False):
    """The equally rare values that both columns, or either, pass once in so many years."""
    q = equally_rare(truth, 1 / (STORMS_A_YEAR * years), either)
    return [law.isf(q) for law in LAWS]


def trial(truth, rng, intervals=True):
    """Errors, and whether intervals cover, for one record."""
    joint = fit_joint(peaks_over_threshold(daily_storms(truth, rng)))
    levels = [law.isf(0.01 / STORMS_A_YEAR) for law in LAWS]
    x, y = np.abs(np.divide(joint.return_levels(100), levels) - 1)
    both, either = ([(v, None) for v in true_event(truth, 50, kind)] for kind in (False, True))
    found = {"Rain": x, "Surge": y, "AND": abs(np.log(joint.return_period(*both) / 50))}
    if intervals:
        limits = np.transpose(joint.return_level_intervals(100))
        found["Levels covered"] = np.mean((limits[0] <= levels) & (levels <= limits[1]))
        for name, bounds in (("AND", both), ("OR", either)):
            shortest, longest = joint.return_period_interval(*bounds, name == "OR")
            found[f"{name} covered"] = float(shortest <= 50 <= longest)
    return found


def _records(count, intervals):
    for seed, (name, truth) in enumerate(COPULAS.items(), start=20):
        generators = np.random.default_rng(seed).spawn(count)
        yield name, pd.DataFrame(trial(truth, rng, intervals) for rng in generators)


def errors():
    """Median errors in 150 records: of 100-year levels, and in the log of a 50-year AND period."""
    for name, found in _records(150, False):
        rain, surge, both = found.median()
        yield {"Copula": name, "Rain": f"{rain:.1%}", "Surge": f"{surge:.1%}", "AND": f"{both:.2f}"}


def coverage():
    """Of the intervals for 100-year levels and 50-year periods, in 50 records."""
    for name, found in _records(50, True):
        yield {"Copula": name} | percent(found.iloc[:, 3:].mean(), 0)


if __name__ == "__main__":
    main((errors, coverage), __doc__)
