"""The one check of settings and stored documents: plain JSON values, of their declared types."""

import json
import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, Self, get_args

import msgspec
import numpy as np

from kdecop_engine.text.errors import InputError, check_choice, span

_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a finite number",
    str: "text",
    tuple[str, ...]: "a list of names",
}


def typed(value: object, kind: Any) -> Any:
    """`value` as the annotation `kind` describes it. Else a ValueError or a TypeError.

    The way through JSON refuses what could be neither stored nor shown: NaN, or half a character.
    """
    text = json.dumps(value, allow_nan=False, default=np.generic.item)
    try:
        return msgspec.json.decode(text, type=kind)
    except msgspec.DecodeError as error:
        raise ValueError(str(error)) from error


@dataclass(frozen=True)
class Allowed:
    """Which values of its type a field may hold."""

    choices: Collection[Any] = ()
    """For a tuple, its items. With a range as well, these are allowed outside it."""
    low: float = -math.inf
    high: float = math.inf
    """The range of a number. `high` also limits a tuple's length."""
    wanted: str = ""
    """All this in words, for a type that has none of its own."""

    def checked(self, name: str, value: object, kind: Any) -> Any:
        with suppress(TypeError, ValueError):
            if self._holds(plain := typed(value, kind)):
                return plain
        raise InputError(f"{name} must be {self.wanted or self._words(kind)}, not {value!r}.")

    def _holds(self, value: Any) -> bool:
        if isinstance(value, tuple):
            are_known = not self.choices or all(item in self.choices for item in value)
            return are_known and len(value) <= self.high
        if value is None or value in self.choices:
            return True
        return self.low <= value <= self.high if span(self.low, self.high) else not self.choices

    def _words(self, kind: Any) -> str:
        words = _WORDS.get(kind) or _WORDS[get_args(kind)[0]]  # the latter for `… | None`
        limits, listed = span(self.low, self.high), ", ".join(map(repr, self.choices))
        if limits or not listed:
            return words + limits
        return f"{words} from {listed}" if words == _WORDS[tuple[str, ...]] else f"one of {listed}"


def setting(default: object, **allowed: Any) -> Any:
    """Declare a field of `PlainSettings`, with the arguments of `Allowed`."""
    return field(default=default, metadata={"rule": Allowed(**allowed)})


@dataclass(frozen=True)
class PlainSettings:
    """A frozen dataclass of text, numbers, truth values and tuples, which checks its fields."""

    def __post_init__(self) -> None:
        for part in fields(self):
            if (value := getattr(self, part.name)) is not part.default:
                rule = part.metadata.get("rule", Allowed())
                checked = rule.checked(self.key(part.name), value, part.type)
                object.__setattr__(self, part.name, checked)

    @classmethod
    def key(cls, name: str) -> str:
        """What its users call a field."""
        return name

    def to_dict(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        values = ((part, getattr(self, part.name)) for part in fields(self))
        return {part.name: value for part, value in values if value != part.default}

    def as_code(self) -> str:
        """The call that makes these settings. Users' text enters it through `repr` alone."""
        arguments = (f"{name}={value!r}" for name, value in self.to_dict().items())
        return f"{type(self).__name__}({', '.join(arguments)})"

    @classmethod
    def from_dict(cls, values: object) -> Self:
        """The inverse of `to_dict`."""
        if not isinstance(values, Mapping):
            raise InputError(f"{cls.__name__} must be given as names with values, not {values!r}.")
        for name in values:
            check_choice("setting", name, [part.name for part in fields(cls)])
        return cls(**values)
