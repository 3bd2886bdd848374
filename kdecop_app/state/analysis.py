"""An analysis: everything that decides what the pages show, as one immutable value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, Self, TypeAlias

from kdecop_app.preparation import Preparation
from kdecop_engine.errors import check_choice, check_integer
from kdecop_engine.fitting import FitSettings
from kdecop_engine.sample import TIE_RULES

Option: TypeAlias = str | float | int | bool | tuple[str, ...] | None

PAIR_OPTION = "pair."
"""Starts the key of an option that makes sense only for the chosen columns."""
UNITS_OPTION = "pair.risk."
"""Starts the key of one that may be in their units. It is not shared along with ranks."""
TABLE_OPTION = "table."
"""Starts the key of an option that names other columns. It is not shared along with a pair."""


@dataclass(frozen=True)
class Origin:
    """What two shared columns cannot tell about the table that they were taken from."""

    ranks_only: bool
    steps: tuple[str, ...] = ()
    """A phrase for each step of the preparation that they have already been through."""
    notes: tuple[str, ...] = ()
    reading_warnings: tuple[str, ...] = ()
    series_warning: str | None = None


@dataclass(frozen=True)
class Source:
    """Which table an analysis is about."""

    name: str
    digest: str
    example: str | None = None
    """The key of an example, which a link can name without storing anything."""
    origin: Origin | None = None
    """Set if the table came from an analysis file or a saved link."""

    @property
    def ranks_only(self) -> bool:
        """Whether the table was shared as ranks, so that its original units are unknown."""
        return self.origin is not None and self.origin.ranks_only


@dataclass(frozen=True)
class Analysis:
    """Links, analysis files, reports and code snippets are all made from this."""

    source: Source
    columns: tuple[str, str] | None
    """None if the table has no two numeric columns."""
    preparation: Preparation = field(default_factory=Preparation)
    ties: str = "spread"
    seed: int = 0
    settings: FitSettings = field(default_factory=FitSettings)
    view: Mapping[str, Option] = field(default_factory=dict, hash=False)
    """The pages' options, by key. They never change the fit."""

    def __post_init__(self) -> None:
        check_choice("rule for ties", self.ties, TIE_RULES)
        check_integer("The seed", self.seed, low=0, high=2**32 - 1)
        object.__setattr__(self, "view", MappingProxyType(dict(self.view)))

    @property
    def data_key(self) -> tuple[str, tuple[str, str] | None, Preparation]:
        """What the analysed rows depend on."""
        return self.source.digest, self.columns, self.preparation

    def changed(self, **changes: Any) -> Self:
        """A copy with other values, less the options that made sense only for the old rows."""
        new = replace(self, **changes)
        if new.data_key == self.data_key:
            return new
        if new.source.digest == self.source.digest:
            return new.without_options(PAIR_OPTION)
        return new.without_options(PAIR_OPTION, TABLE_OPTION)

    def without_options(self, *prefixes: str) -> Self:
        """A copy without the options whose keys start with any of these."""
        kept = {key: value for key, value in self.view.items() if not key.startswith(prefixes)}
        return replace(self, view=kept)
