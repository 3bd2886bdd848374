"""Whether a table opens as it should: prices as returns, yearly trends removed, seasons named.

Usage: python -m benchmarks.defaults [left_alone] [found] [notice]

The tests run some of the same trials on fewer samples.
"""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks.harness import main, percent, rates
from kdecop_engine.compare.seasons import seasonal_pooling
from kdecop_engine.sample import make_sample
from kdecop_engine.series.memory import suited_transforms

SAMPLES = 100
UNASKED = ("log_returns", "detrended", "anomalies")
"""The app applies the first two by itself, and warns of seasons for the third."""


@cache
def dates_of(n, step):
    return pd.Series(pd.date_range(end="2020-01-01", periods=n, freq=step))


def persistent(weight, n, rng):
    """A stationary autoregression with variance 1."""
    shocks = rng.normal(size=n) * np.r_[1, np.full(n - 1, np.sqrt(1 - weight**2))]
    return lfilter([1], [1, -weight], shocks)


def level(weight):
    """Positive and calm enough to pass for a price."""
    return lambda n, rng: 50 + 3 * persistent(weight, n, rng)


def waves(n, rng):
    return np.exp(0.5 * persistent(0.985, n, rng))


def maxima(rise=0.0):
    """`rise` is over the whole record, in standard deviations."""
    return lambda n, rng: 10 + rng.gumbel(size=n) + 1.28 * rise * np.linspace(0, 1, n)


def in_order(n, rng):
    return np.sort(rng.lognormal(size=n))


def three_groups(n, rng):
    return 20 + 3 * rng.permutation(3)[3 * np.arange(n) // n] + rng.normal(size=n)


def price(volatility, drift=0.0, is_garch=False):
    """Both are for one row."""

    def draw(n, rng):
        steps, variance = rng.standard_t(5, n) * np.sqrt(0.6), 1.0
        for row in range(n * is_garch):
            steps[row] *= np.sqrt(variance)
            variance = 0.02 + 0.1 * steps[row] ** 2 + 0.88 * variance
        return 100 * np.exp(np.cumsum(drift + volatility * steps))

    return draw


def seasonal(size, weight, rows_a_cycle):
    """`size` is the amplitude, in standard deviations of the rest."""

    def draw(n, rng):
        cycle = np.sin(2 * np.pi * np.arange(n) / rows_a_cycle)
        return 50 + size * cycle + persistent(weight, n, rng)

    return draw


NOTHING = {
    "Hourly waves, 3 months": (waves, 2200, "h"),
    "Hourly waves, 3 years": (waves, 26_000, "h"),
    **{
        f"Daily, persistence {weight}, {n:,} rows": (level(weight), n, "D")
        for weight in (0.9, 0.95, 0.98)
        for n in (250, 500, 1000, 3000)
    },
    "Weekdays, persistence 0.9, 250 rows": (level(0.9), 250, "B"),
    "Weekdays, persistence 0.9, 1,000 rows": (level(0.9), 1000, "B"),
    **{f"Monthly, persistence 0.9, {n} rows": (level(0.9), n, "MS") for n in (120, 240, 480)},
    **{
        f"Yearly, persistence {weight}, {n} rows": (level(weight), n, "YS")
        for weight in (0.3, 0.6, 0.9)
        for n in (30, 100)
    },
    **{f"Independent yearly maxima, {n} rows": (maxima(), n, "YS") for n in (30, 100)},
    "An economy's yearly output, 60 rows": (price(0.02, 0.03), 60, "YS"),
    "Sorted, without dates": (in_order, 1000, None),
    "Three large groups, without dates": (three_groups, 1000, None),
    "Three large groups, one after another in time": (three_groups, 1000, "D"),
}
"""Each has a column's law, its rows and their step. The columns have neutral names."""

SOMETHING = {
    **{
        f"Stocks, {n:,} weekdays": ("log_returns", "x", price(0.015, 4e-4, True), n, "B")
        for n in (60, 250, 2500)
    },
    "Exchange rates, 250 weekdays": ("log_returns", "x", price(0.005), 250, "B"),
    "Crypto named BTC, 90 days": ("log_returns", "BTC", price(0.04, 0, True), 90, "D"),
    "Crypto, 1,000 days": ("log_returns", "x", price(0.04, 1e-3, True), 1000, "D"),
    "Prices, 500 days": ("log_returns", "x", price(0.01), 500, "D"),
    "Crypto, 250 days": ("log_returns", "x", price(0.04, 1e-3, True), 250, "D"),
    "Named Close, 60 months": ("log_returns", "Close", price(0.05, 0.006), 60, "MS"),
    "Prices, 300 months": ("log_returns", "x", price(0.05, 0.006), 300, "MS"),
    "Prices, 120 months": ("log_returns", "x", price(0.05, 0.006), 120, "MS"),
    "Named price, 50 years": ("log_returns", "price", price(0.15, 0.05), 50, "YS"),
    "Maxima that rise by 2 SD in 70 years": ("detrended", "x", maxima(2), 70, "YS"),
    "Maxima that rise by 3 SD in 40 years": ("detrended", "x", maxima(3), 40, "YS"),
    "Maxima that rise by 10 SD in 40 years": ("detrended", "x", maxima(10), 40, "YS"),
    "Daily temperatures, 2 years": ("anomalies", "x", seasonal(3, 0.8, 365.25), 730, "D"),
    "A weak daily season, 20 years": ("anomalies", "x", seasonal(0.6, 0.8, 365.25), 7300, "D"),
    "Monthly, 10 years": ("anomalies", "x", seasonal(1.5, 0.3, 12), 120, "MS"),
    "A daily cycle, 30 days of hours": ("anomalies", "x", seasonal(1.5, 0.9, 24), 720, "h"),
}
"""The same, after the right transform and the first column's name."""
PARTNERS = {"x": "y", "BTC": "ETH", "Close": "Adj Close", "price": "other price"}


def suited_pair(name, draw, n, step, rng):
    dates = step and dates_of(n, step)
    columns = {own: draw(n, rng) for own in (name, PARTNERS[name])}
    return list(suited_transforms(columns, dates).values())


def is_touched(case, rng):
    return {"touched": not set(suited_pair("x", *NOTHING[case], rng)).isdisjoint(UNASKED)}


def is_found(case, rng):
    right, *how = SOMETHING[case]
    count = suited_pair(*how, rng).count(right)
    return {"both": count == 2, "one": count == 1}


def seasonal_verdict(size, correlation, n, step, rng):
    """Two columns with one season of this `size`, whose anomalies have this `correlation`."""
    dates = dates_of(n, step)
    x, other = (persistent(0.7 if step == "D" else 0.2, n, rng) for _ in range(2))
    rows = np.c_[x, correlation * x + np.sqrt(1 - correlation**2) * other]
    rows += size * np.sin(2 * np.pi * dates.dt.day_of_year.to_numpy() / 365.25)[:, None]
    found = seasonal_pooling(make_sample(pd.DataFrame(rows, dates)))
    return {
        kind: bool(found and found.verdict == kind) for kind in ("reverses", "explains", "hides")
    }


def left_alone():
    """Tables of two columns that get returns, lose a trend or are called seasonal."""
    for case in NOTHING:
        share = rates(partial(is_touched, case), SAMPLES)["touched"]
        yield {"Case": case, "Tables": f"{share:.0%}"}


def found():
    """Tables in which both columns get the right transform, and those in which only one does."""
    for case in SOMETHING:
        shares = rates(partial(is_found, case), SAMPLES)
        yield {"Case": case, **{k.capitalize(): f"{v:.0%}" for k, v in shares.items()}}


def notice():
    """The verdicts of the notice on the seasons, beside the right one."""
    for n, step, rows in (240, "MS", "20 years of months"), (1826, "D", "5 years of days"):
        for size, correlation, right in (0, 0.5, ""), (3, 0, "explains"), (3, -0.5, "reverses"):
            shares = rates(partial(seasonal_verdict, size, correlation, n, step), SAMPLES)
            yield {"Rows": rows, "Right": right or "nothing"} | percent(shares, 0)


if __name__ == "__main__":
    main((left_alone, found, notice), __doc__)
