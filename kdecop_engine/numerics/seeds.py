"""Turning a caller's `rng` into a generator."""

import numpy as np

from kdecop_engine.numerics.arrays import Seed
from kdecop_engine.text.errors import InputError


def generator_of(rng: Seed) -> np.random.Generator:
    """The generator that `rng` stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"rng must be a whole number of at least 0, a NumPy Generator or None, not {rng!r}."
        ) from error
