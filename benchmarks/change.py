"""Whether the test for a change keeps its level, finds steps and spells, and dates them.

Usage: python -m benchmarks.change [size] [steps] [spells] [answers]

The tests run some of the same trials on fewer samples.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from benchmarks.calibration import CLAYTON, GAUSSIAN, STUDENT
from benchmarks.comparisons import SAMPLES, measured, mirrored, zeros
from benchmarks.harness import main, percent
from benchmarks.scenarios import SCENARIOS, Scenario, autoregressive, five_levels, garch_of
from kdecop_engine import find_change, screen_splits
from kdecop_engine.copulas.families.gaussian import Gaussian


def random_walk(n, columns, rng):
    walks = rng.normal(size=(n, columns)).cumsum(axis=0)
    return ndtr(walks / walks.std(axis=0))


def jump(rng, n=1000, scales=(4, 4), shift=0, coarsen=np.asarray, copula=STUDENT):
    """Normal scores whose level and volatility jump after 45% of the rows."""
    rows = ndtri(copula.rvs(n, rng))
    rows[int(0.45 * n) :] = rows[int(0.45 * n) :] * scales + shift
    return coarsen(rows)


def volatility_starts(rng):
    """Steady rows, and then rows that share a slowly wandering volatility."""
    rows = ndtri(GAUSSIAN.rvs(1000, rng))
    rows[500:] *= np.exp(0.5 * np.sin(np.arange(500) / 20 + rng.uniform(0, 7)))[:, None]
    return rows


NO_CHANGE = {
    "1,000 rows": partial(CLAYTON.rvs, 1000),
    "60 rows": partial(CLAYTON.rvs, 60),
    **{
        name: partial(SCENARIOS[name].draw, GAUSSIAN)
        for name in ("Five levels", "60% zeros", "Autocorrelated", "GARCH", "GARCH, shared shocks")
    },
    "Autocorrelated, 120 rows": partial(Scenario(120, autoregressive).draw, GAUSSIAN),
    "Random walks": partial(Scenario(1000, random_walk).unrelated, 2),
    "Volatility jumps fourfold": jump,
    "Level and volatility of one column jump": partial(jump, scales=(1, 5), shift=(0, 10)),
    "Volatility jumps in rounded columns": partial(jump, coarsen=np.round, copula=CLAYTON),
    "Zeros fall from 50% to 16%": partial(jump, scales=1, shift=1, coarsen=zeros(0)),
    "Volatility starts to wander": volatility_starts,
}


def changes(draw, rng):
    return {"Rejected": find_change(draw(rng), rng=rng).p_value <= 0.05}


def changed_between(first, last, n, rho, rng):
    """Correlation 0.2, but `rho` from row `first` until row `last`."""
    rows = Gaussian(0.2).rvs(n, rng)
    rows[first:last] = Gaussian(rho).rvs(last - first, rng)
    return rows


def step(rng, n=1000, row=500, rho=0.6):
    return changed_between(row, n, n, rho, rng), (row,)


def spell(rng, n=2000, length=200, rho=0.8, coarsen=np.asarray):
    """At a random place, which may be so near an end that it passes for a step."""
    first = rng.integers(n - length + 1)
    ends = first, first + length
    return coarsen(changed_between(*ends, n, rho, rng)), ends


def as_garch_shocks(u):
    """The first shocks are used twice, to start the volatility."""
    return garch_of(ndtri(np.r_[u[:300], u]))


def outcome(draw, rng):
    """What is found, and for each true date its error in rows and whether its interval holds it."""
    rows, truth = draw(rng)
    found = find_change(rows, rng=rng)
    result = {
        "Found": found.p_value <= 0.05,
        "Notice": screen_splits(rows, time_series=True, rng=rng) is not None,
        "Called a spell": found.end is not None,
        "errors": [],
        "covered": [],
    }
    if result["Found"] and result["Called a spell"] == (len(truth) == 2):
        dates = (found.row, found.row_interval), (found.end, found.end_interval)
        for true, (row, (low, high)) in zip(truth, dates, strict=False):
            result["errors"].append(abs(row - true))
            result["covered"].append(low <= true <= high)
    return result


def outcomes(draw, samples=SAMPLES):
    """The share of samples with each outcome; the dates' errors, and their intervals' coverage."""
    table = pd.DataFrame(outcome(draw, rng) for rng in np.random.default_rng(0).spawn(samples))
    errors, covered = (np.concatenate(table.pop(name)) for name in ("errors", "covered"))
    return pd.concat([table.mean(), pd.Series({"Covered": covered.mean()})]), errors


def _row(name, draw):
    shares, errors = outcomes(draw)
    median, most = np.quantile(errors, [0.5, 0.9])
    error = {"Error in rows: median, 90%": f"{median:.0f}, {most:.0f}"}
    return {"Case": name} | percent(shares) | error


def size():
    """Steady dependence in which a change is found."""
    for name, draw in NO_CHANGE.items():
        yield measured(name, partial(changes, draw))


def steps():
    """One step: what is found, and how well it is dated."""
    cases = {
        "Correlation from 0.2 to 0.6, 1,000 rows": step,
        "Clayton to its mirror image, 1,000 rows": lambda rng: (mirrored(rng, 500)[0], (500,)),
        "From 0.2 to 0.4, 1,000 rows": partial(step, rho=0.4),
        "From 0.2 to 0.6 in the last 150 of 1,000 rows": partial(step, row=850),
        "From 0.2 to 0.7, 200 rows": partial(step, n=200, row=100, rho=0.7),
    }
    for name, draw in cases.items():
        yield _row(name, draw)


def spells():
    """A spell among a correlation of 0.2."""
    cases = {
        "0.8 in 200 of 2,000 rows": spell,
        "The same in GARCH shocks": partial(spell, coarsen=as_garch_shocks),
        "The same in five levels": partial(spell, coarsen=five_levels),
        "0.8 in 100 of 2,000 rows": partial(spell, length=100),
        "0.8 in 100 of 500 rows": partial(spell, n=500, length=100),
        "0.5 in 1,000 of 2,000 rows": partial(spell, length=1000, rho=0.5),
    }
    for name, draw in cases.items():
        yield _row(name, draw)


def stocks_and_oil():
    """Daily log returns on the days that both have."""
    from arch.data import sp500, wti

    prices = pd.concat([sp500.load()["Adj Close"], wti.load()], axis=1, sort=True)
    return np.log(prices.dropna()).diff()


def answers():
    """A real table whose answer is known."""
    returns = stocks_and_oil()
    dates = returns.index[list(find_change(returns).all_rows)]
    yield {"Case": "Stocks and oil: changes", "Found": list(dates.strftime("%Y-%m-%d"))}


if __name__ == "__main__":
    main((size, steps, spells, answers), __doc__)
