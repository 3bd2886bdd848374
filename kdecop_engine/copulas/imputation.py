"""Places for rows that are known only to lie in a rectangle of the unit square.

Groups can differ in their ties, so their rectangles overlap and share no table of counts. One
copula is fitted to all of them, on a fine grid: first the best Gaussian copula, then smoothed EM
steps towards the rows. Where the rectangles say nothing, the Gaussian shape stays.
"""

import numpy as np
from scipy.special import ndtr

from kdecop_engine.copulas.checkerboard import Checkerboard
from kdecop_engine.copulas.families.gaussian import Gaussian
from kdecop_engine.copulas.placing import best_gaussian
from kdecop_engine.copulas.rectangles import random_places
from kdecop_engine.copulas.scaling import rescale
from kdecop_engine.numerics.arrays import Floats, Ints

_CENTRES = np.linspace(-3.05, 3.05, 62)
_EDGES = np.r_[0, ndtr((_CENTRES[1:] + _CENTRES[:-1]) / 2), 1]
_WIDTHS = np.diff(_EDGES)
_SQUARED_GAPS = np.subtract.outer(_CENTRES, _CENTRES) ** 2
_WIDEST, _NARROWEST = 0.6, 0.07
_ROUNDS = 30
_STRIDE = 1.8
"""EM creeps where much is hidden. Steps less than twice as long still converge."""
_STEPS = 1000


def imputed(low: Floats, high: Floats, rng: np.random.Generator, closely: bool = False) -> Floats:
    """A point in each rectangle. `low` and `high` are (n, 2), and equal where a value is known.

    `closely` follows the rows even into their noise. That suits a null distribution, in which
    smoothing would pass for a difference between the rows that are tied and those that are not.
    """
    return random_places(_fitted(low, high, closely), low, high, rng)[0]


def _fitted(low: Floats, high: Floats, closely: bool) -> Checkerboard:
    # Single precision halves the time of the products, which take most of it.
    x, y, counts = (part.astype(np.float32) for part in _distinct(low, high))

    def chances(masses: Floats) -> Floats:
        return np.einsum("ij,ij->i", x @ masses.astype(np.float32), y)

    def loglik(copula: Gaussian) -> float:
        return float(counts @ np.log(chances(_on_grid(copula)), dtype=float))

    masses, n = _on_grid(best_gaussian(loglik, precision=0.01)), len(low)
    finest = np.clip(_WIDEST * np.sqrt(100 / n), _NARROWEST, _WIDEST) if closely else _WIDEST
    for width in np.geomspace(_WIDEST, finest, _ROUNDS * (1 + closely * (n > 1000))):
        smoother = np.exp(-_SQUARED_GAPS / (2 * width**2))
        filled = masses * (x.T @ (y * (counts / chances(masses))[:, None]))
        # A row is added to both, so that stretches without any do not move.
        seen, expected = (smoother @ table @ smoother + 1 for table in (filled, n * masses))
        masses = rescale(masses * (seen / expected) ** _STRIDE, _WIDTHS, _WIDTHS, rounds=2)
    return Checkerboard(_EDGES, _EDGES, masses)


def _distinct(low: Floats, high: Floats) -> tuple[Floats, Floats, Ints]:
    """The overlaps of the distinct rectangles, and their counts. A narrow side becomes its cell."""
    cells = np.searchsorted(_EDGES[1:-1], (low + high) / 2)
    narrow = high - low <= np.maximum(_WIDTHS[cells], 2 / _STEPS)
    spans = np.rint(low * _STEPS) * (_STEPS + 1) + np.rint(high * _STEPS) + len(_WIDTHS)
    keys = np.where(narrow, cells, spans) @ [1, 2 * _STEPS**2]
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    start = np.where(narrow, _EDGES[cells], low)[first]
    end = np.where(narrow, _EDGES[cells + 1], high)[first]
    x, y = (_overlaps(start[:, c], end[:, c]) for c in (0, 1))
    return x, y, counts


def _overlaps(low: Floats, high: Floats) -> Floats:
    """For each interval, the share of each cell that it covers."""
    return np.diff(np.clip(_EDGES, low[:, None], high[:, None]), axis=1) / _WIDTHS


def _on_grid(copula: Gaussian) -> Floats:
    """The cells' masses. None is empty, so that EM can fill any."""
    x, y, rho = _CENTRES[:, None], _CENTRES, copula.rho
    density = np.exp((2 * rho * x * y - rho**2 * (x**2 + y**2)) / (2 * (1 - rho**2)))
    masses = (density / np.sqrt(1 - rho**2) + 1e-4) * np.outer(_WIDTHS, _WIDTHS)
    return rescale(masses, _WIDTHS, _WIDTHS, rounds=5)
