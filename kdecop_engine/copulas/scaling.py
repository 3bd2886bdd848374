"""Renormalisation: scaling rows and columns until both margins are uniform."""

import numpy as np

from kdecop_engine.numerics.arrays import Floats

_TOLERANCE = 1e-10


def level(log_values: Floats, masses: Floats) -> Floats:
    """Bring each margin within a factor of about 1.3 of uniform, working in logarithms.

    Beyond the outermost observations a raw estimate falls by orders of magnitude from node to
    node. A spline would ring there, and renormalising would then blow the ringing up.
    """
    for _ in range(30):
        rows, columns = _log_margin(log_values, masses), _log_margin(log_values.T, masses)
        if max(np.abs(rows).max(), np.abs(columns).max()) < 0.25:  # exp(0.25) is 1.28
            break
        log_values = log_values - np.add.outer(rows, columns) / 2
    return log_values


def rescale(masses: Floats, rows: Floats, columns: Floats, rounds: int) -> Floats:
    """Scale the rows and then the columns to these sums, at most `rounds` times (Sinkhorn).

    `masses` is one table, or a stack of them.
    """
    transposed = masses.swapaxes(-1, -2)
    rows, columns = rows[:, None], columns[:, None]
    row_factors, column_factors = np.ones_like(rows), np.ones_like(columns)
    for done in range(rounds):
        previous, row_factors = row_factors, rows / (masses @ column_factors)
        column_factors = columns / (transposed @ row_factors)
        if done % 8 == 7 and np.abs(previous / row_factors - 1).max() < _TOLERANCE:
            break
    scaled = masses * row_factors
    scaled *= column_factors.swapaxes(-1, -2)
    return scaled


def with_margins(masses: Floats, rows: Floats, columns: Floats, rounds: int = 200) -> Floats:
    """A table with exactly these sums.

    A thin ridge converges slowly under `rescale`. So rows that are still heavy are then scaled
    down, and the missing mass is added as one rank-one term.
    """
    light = rescale(masses, rows, columns, rounds)
    light *= np.minimum(rows / light.sum(axis=1), 1)[:, None]
    lacks = np.maximum(rows - light.sum(axis=1), 0), np.maximum(columns - light.sum(axis=0), 0)
    missing = max(lack.sum() for lack in lacks)
    return light + np.outer(*lacks) / missing if missing > 1e-15 else light


def _log_margin(log_values: Floats, masses: Floats) -> Floats:
    top = log_values.max(axis=1)
    return top + np.log(np.exp(np.maximum(log_values - top[:, None], -100)) @ masses)
