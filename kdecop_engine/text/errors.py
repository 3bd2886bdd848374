"""The error for input that cannot be used, and the checks that raise it."""

import math
import sys
import warnings
from collections.abc import Collection
from contextlib import suppress
from numbers import Integral, Real

import numpy as np


class InputError(ValueError):
    """Input that cannot be used. The message gives the cause and the remedy.

    Examples
    --------
    >>> from kdecop_engine import InputError, kdecop
    >>> try:
    ...     kdecop([[1, 2, 3]] * 20)
    ... except InputError as error:
    ...     print(str(error).partition(". ")[0])
    Exactly two columns are needed, not shape (20, 3)
    """


class InputWarning(UserWarning):
    """A call that works, but may not do what its caller thinks.

    Examples
    --------
    >>> import warnings
    >>> from kdecop_engine import InputWarning, fit_joint, reference_copula
    >>> joint = fit_joint(reference_copula("gumbel", 0.5).rvs(100, rng=0), margins="observed")
    >>> with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
    ...     chance = joint.probability(x=(5, None))
    >>> print(str(caught[0].message).partition(":")[0])
    The chance is 0 only because the event lies beyond the data
    """


def warn(message: str) -> None:
    """Issue an `InputWarning` that points at the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("kdecop_engine"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def check_confidence(level: object) -> float:
    """Return `level` as a float if an interval can have it."""
    if not 0 < (number := check_number("confidence_level", level)) < 1:
        raise InputError(f"confidence_level must lie between 0 and 1, as in 0.95, not {level!r}.")
    return number


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {name} {value!r}. Choose one of: {', '.join(choices)}.")
    return value


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float if it is a finite number from `low` to `high`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            if math.isfinite(number := float(value)) and low <= number <= high:
                return number
    raise InputError(f"{name} must be a finite number{span(low, high)}, not {value!r}.")


def check_integer(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> int:
    """Return `value` as an int if it is a whole number from `low` to `high`."""
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise InputError(f"{name} must be a whole number{span(low, high)}, not {value!r}.")


def check_type(name: str, value: object, kind: type, wanted: str) -> None:
    """Raise unless `value` is a `kind`, which `wanted` describes."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}.")


def span(low: float, high: float) -> str:
    """A range in words, to follow a noun; nothing if it has no end."""
    if math.isinf(high):
        return "" if math.isinf(low) else f" of at least {low:,.10g}"
    return f" of at most {high:,.10g}" if math.isinf(low) else f" from {low:,.10g} to {high:,.10g}"


def for_each(name: str, given: object) -> list[object]:
    """One choice for both columns, or a pair, as a list of two."""
    if not isinstance(given, tuple | list | np.ndarray):
        return [given, given]
    if len(given) != 2:
        raise InputError(f"{name} must be one choice, or a pair with one for each column.")
    return list(given)
