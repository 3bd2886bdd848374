"""Renormalisation: scaling rows and columns until both margins are uniform."""

import numpy as np

from kdecop_engine.numerics.arrays import Floats

_TOLERANCE = 1e-10
_MAX_ROUNDS = 2000
"""A thin ridge converges slowly; `make_exact` mends what is left."""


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


def rescale(coefficients: Floats, masses: Floats, rounds: int = _MAX_ROUNDS) -> Floats:
    """Divide by the row margin and then the column margin, at most `rounds` times.

    `coefficients` is one matrix, or a stack of them.
    """
    transposed = coefficients.swapaxes(-1, -2)
    rows = columns = masses = masses[:, None]  # each factor is kept multiplied by its mass
    for done in range(rounds):
        previous, rows = rows, masses / (coefficients @ columns)
        columns = masses / (transposed @ rows)
        if done % 8 == 7 and np.abs(previous / rows - 1).max() < _TOLERANCE:
            break
    scaled = coefficients * (rows / masses)
    scaled *= (columns / masses).swapaxes(-1, -2)
    return scaled


def make_exact(coefficients: Floats, masses: Floats) -> Floats:
    """Scale down heavy rows and columns, then add the missing mass as one rank-one term."""
    light = coefficients / np.maximum(coefficients @ masses, 1)[:, None]
    light /= np.maximum(masses @ light, 1)
    rows, columns = np.maximum(1 - light @ masses, 0), np.maximum(1 - masses @ light, 0)
    missing = max(rows @ masses, columns @ masses)
    return light + np.outer(rows, columns) / missing if missing > 1e-15 else light


def _log_margin(log_values: Floats, masses: Floats) -> Floats:
    top = log_values.max(axis=1)
    return top + np.log(np.exp(np.maximum(log_values - top[:, None], -100)) @ masses)
