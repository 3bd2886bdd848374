"""Pulling a log density toward its mirror images, which averages noise away."""

import math

from kdecop_engine.numerics.arrays import Floats


def symmetrised(values: Floats, shares: tuple[float, float]) -> Floats:
    """Move tables these shares of the way to symmetry about the rising and falling diagonals."""
    rising, falling = shares
    if rising:
        values = values + rising / 2 * (values.swapaxes(-1, -2) - values)
    if falling:
        values = values + falling / 2 * (values[..., ::-1, ::-1].swapaxes(-1, -2) - values)
    return values


def parameters_left(parameters: float, shares: tuple[float, float]) -> float:
    """Roughly how many effective parameters remain after `symmetrised`.

    Of k parameters spread over the square, about √k lie on a diagonal and the rest pair up.
    """
    for share in shares:
        if parameters > 1:
            parameters -= share * (parameters - math.sqrt(parameters)) / 2
    return parameters
