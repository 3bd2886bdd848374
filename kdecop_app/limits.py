"""The limits that whoever runs a server can set in its environment."""

import os

from kdecop_engine.text.errors import InputError

MB = 1_000_000


def configured(variable: str, default: int, unit: str = "megabytes") -> int:
    """The whole number in an environment variable."""
    text = os.environ.get(variable) or str(default)
    if not text.isdecimal():
        raise InputError(f"{variable} must be a whole number of {unit}, not {text!r}.")
    return int(text)
