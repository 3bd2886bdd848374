"""Settings as plain JSON values."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from kdecop_engine.text.errors import InputError, check_choice


@dataclass(frozen=True)
class PlainSettings:
    """A frozen dataclass of text, numbers, truth values and tuples of those."""

    def to_dict(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {
            field.name: list(value) if isinstance(value, tuple) else value
            for field, value in values
            if value != field.default
        }

    @classmethod
    def from_dict(cls, values: object) -> Self:
        """The inverse of `to_dict`."""
        if not isinstance(values, Mapping):
            raise InputError(f"{cls.__name__} must be given as names with values, not {values!r}.")
        for name in values:
            check_choice("setting", name, [field.name for field in fields(cls)])
        return cls(**{k: tuple(v) if isinstance(v, list) else v for k, v in values.items()})

    def _check_type(self, kind: type, *names: str, optional: bool = True) -> None:
        for name in names:
            value = getattr(self, name)
            if not isinstance(value, kind) and not (optional and value is None):
                wanted = "true or false" if kind is bool else "text"
                raise InputError(f"{name} must be {wanted}, not {value!r}.")
