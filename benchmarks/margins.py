"""Whether margins put a ceiling where there is none, and how well they give rare levels.

Usage: python -m benchmarks.margins [ceilings] [levels] [rounding]

The tests run some of the same trials on fewer samples.
"""

import numpy as np
from scipy import stats

from benchmarks.harness import main, percent, rates
from kdecop_engine.risk import Margin
from kdecop_engine.risk.margin_fitting import fit_margin

LAWS = {
    "Normal": stats.norm(50, 8),
    "Logistic": stats.logistic(),
    "Lognormal": stats.lognorm(0.4),
    "Gamma": stats.gamma(4),
    "Gumbel": stats.gumbel_r(10, 2),
}
WAYS = {"Plain rows": ("auto", False), "Maxima": ("auto", True), "Pareto tails": ("pareto", False)}
ROUNDINGS = {
    "Feet to metres": lambda x, rng: np.round(np.round(x / 0.3048, 1) * 0.3048, 2),
    "Half to 0.1": lambda x, rng: np.where(rng.random(len(x)) < 0.5, x.round(1), x.round(2)),
    "Half to 0.25": lambda x, rng: np.where(rng.random(len(x)) < 0.5, (4 * x).round() / 4, x),
}


def margin_of(values, kind="auto", are_maxima=False):
    return fit_margin(Margin("x", np.sort(values)), kind, "maxima" if are_maxima else None)


def far_chance(rng, law, kind, are_maxima):
    """The lesser of the chances given to the true 0.1% and 99.9% levels. Peaks have one tail."""
    margin = margin_of(law.rvs(rng.integers(40, 71), random_state=rng), kind, are_maxima)
    low, high = margin.cdf(law.ppf([0.001, 0.999]))
    chance = 1 - high if kind == "peaks" else min(low, 1 - high)
    return {"Chance zero": chance == 0, "Below one in a million": chance < 1e-6}


def ceilings():
    """Samples of 40 to 70 rows that deny a 1-in-1,000 level, of 200."""
    cases = [(name, law, way, *how) for name, law in LAWS.items() for way, how in WAYS.items()]
    for name, law, way, *how in [*cases, ("Exponential", stats.expon(3), "Peaks", "peaks", False)]:
        found = rates(lambda rng, a=(law, *how): far_chance(rng, *a), 200)
        yield {"Data": name, "Taken as": way} | percent(found)


def level_error(law, rows, per_year, *how):
    """The median relative error of the 100-year level."""
    q, generators = 1 - 0.01 / per_year, np.random.default_rng(0).spawn(200)
    found = [margin_of(law.rvs(rows, random_state=rng), *how).quantile(q) for rng in generators]
    return np.median(np.abs(np.divide(found, law.ppf(q)) - 1))


def levels():
    """Median error of the 100-year level, in 200 samples."""
    for shape in (-0.3, -0.15, 0, 0.15):
        gev = stats.genextreme(-shape, 10, 2)
        errors = {
            "200 peaks": level_error(stats.genpareto(shape, 4, 1), 200, 5, "peaks"),
            "50 maxima": level_error(gev, 50, 1, "auto", True),
            "50 maxima as plain rows": level_error(gev, 50, 1),
        }
        yield {"Shape": shape} | percent(errors)


def takes_an_atom(rng, rounded, rows):
    """Of sea levels in metres, with a standard deviation of about 0.28."""
    values = rounded(stats.genextreme.rvs(-0.05, 2.6, 0.2, size=rows, random_state=rng), rng)
    margin = margin_of(values, "gev")
    return {"Atom": bool(margin.atoms), "Cap": any("capped" in note for note in margin.notes)}


def rounding():
    """Samples in which rounding is taken for an atom or a cap, of 200."""
    for name, rounded in ROUNDINGS.items():
        for rows in (50, 400):
            found = rates(lambda rng, a=(rounded, rows): takes_an_atom(rng, *a), 200)
            yield {"Rounding": name, "Rows": rows} | percent(found)


if __name__ == "__main__":
    main((ceilings, levels, rounding), __doc__)
