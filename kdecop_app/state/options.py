"""A feature's options: frozen, typed and checked, with their life declared beside each field."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import Flag, auto
from functools import cache
from typing import Any, ClassVar, Literal, Self, TypeAlias

from kdecop_app.plain import Allowed, PlainSettings
from kdecop_engine.text.errors import InputError

Stored: TypeAlias = str | float | int | bool | tuple[str, ...] | None
Reveals: TypeAlias = Literal["nothing", "columns", "values"]


class Reset(Flag):
    """What can differ between two analyses. Another table counts as all of them."""

    NEVER = 0
    TABLE = auto()
    GROUP = auto()
    """Which rows are kept."""
    UNITS = auto()
    """Returns or filters, which give the values another meaning."""
    X = auto()
    Y = auto()
    """Another column in that role. Swapping the two is neither."""
    PAIR = X | Y | UNITS
    """Other values in either role."""
    ANY = TABLE | GROUP | PAIR


@dataclass(frozen=True)
class Rule(Allowed):
    """What one field may hold, and what happens to it."""

    reset: Reset = Reset.TABLE
    """The changes that bring back the default. Only a mere preference outlasts its table."""
    reveals: Reveals = "values"
    """What must be shared for it to go along: nothing but ranks, the other columns that it is
    about, or the data's values. An option is private until it declares otherwise."""
    names_columns: bool = False
    """Whether it holds names of columns, and so follows them when they get others."""
    twin: str | None = None
    """The field that it trades places with when the columns are swapped."""
    mirror: Callable[[Any], Stored] | None = None
    """What a value other than None becomes when the columns are swapped."""


def option(default: Stored, **rule: Any) -> Any:
    """Declare a field of `Options`, with the arguments of `Rule`. Its annotation gives its type.

    A default of None stands for a value that follows from the data.
    """
    return field(default=default, metadata={"rule": Rule(**rule)})


@dataclass(frozen=True)
class Options(PlainSettings):
    """Subclass this as a frozen dataclass, with a `prefix` and fields made by `option`."""

    prefix: ClassVar[str]
    travels: ClassVar[bool] = True
    """Whether these go into links and files."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, value in self.to_dict().items():
            if isinstance(value, tuple):
                object.__setattr__(self, name, tuple(dict.fromkeys(value)))

    @classmethod
    @cache
    def default(cls) -> Self:
        return cls()

    @classmethod
    def rules(cls) -> dict[str, Rule]:
        """Each field's rule, by its name."""
        return {part.name: part.metadata["rule"] for part in fields(cls)}

    @classmethod
    def rule(cls, name: str) -> Rule:
        return cls.__dataclass_fields__[name].metadata["rule"]

    @classmethod
    def key(cls, name: str) -> str:
        """A field's name in links and files. Changing one takes a migration."""
        return f"{cls.prefix}.{name}"

    @classmethod
    def from_stored(cls, stored: Mapping[str, object]) -> tuple[Self, list[str]]:
        """The inverse of `stored`, and a sentence for each value that gave way to its default."""
        options, ignored = cls(), []
        for name in cls.rules():
            if (key := cls.key(name)) in stored:
                try:
                    options = options.with_values({name: stored[key]})
                except InputError as error:
                    ignored.append(f"A shared setting does not apply here. {error} It was reset.")
        return options, ignored

    def stored(self) -> Iterator[tuple[str, Stored]]:
        """Each key with its value. Defaults are spelled out, so that they may change later."""
        for name in self.rules():
            if (value := getattr(self, name)) is not None:
                yield self.key(name), value

    def with_values(self, values: Mapping[str, Any]) -> Self:
        return replace(self, **values)

    def after(self, change: Reset) -> Self:
        """These options, less the ones that lose their meaning through `change`."""
        return self._without([name for name, rule in self.rules().items() if rule.reset & change])

    def for_other_rows(self) -> Self:
        """After another reading or a join. What the author agreed to share does not hold then."""
        return self if self.travels else self.after(Reset.ANY)

    def revealing_only(self, allowed: Collection[Reveals]) -> Self:
        """These options, with the default for each that reveals anything else."""
        return self._without([n for n, rule in self.rules().items() if rule.reveals not in allowed])

    def renamed(self, names: Mapping[str, str | None]) -> Self:
        """For columns under new `names`. Those that name one which is gone (None) are reset."""
        values: dict[str, Stored] = {}
        for name, rule in self.rules().items():
            if rule.names_columns and (value := getattr(self, name)):
                is_one = isinstance(value, str)
                new = [names.get(column, column) for column in ([value] if is_one else value)]
                if None in new:
                    return self.revealing_only(("nothing", "values"))
                values[name] = new[0] if is_one else tuple(filter(None, new))
        return self.with_values(values)

    def swapped(self) -> Self:
        """The same options for the two columns in the other order."""
        values = {}
        for name, rule in self.rules().items():
            value = getattr(self, rule.twin or name)
            values[name] = rule.mirror(value) if rule.mirror and value is not None else value
        return self.with_values(values)

    def _without(self, names: Collection[str]) -> Self:
        return self.with_values({name: self.__dataclass_fields__[name].default for name in names})
