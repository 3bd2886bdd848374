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
"""Options whose key starts so, such as a threshold in the data's units, go with their columns."""


@dataclass(frozen=True)
class Source:
    """Which table an analysis is about."""

    name: str
    digest: str
    example: str | None = None
    """The key of an example, which a link can name without storing anything."""
    ranks_only: bool = False
    """Whether the table was shared as ranks, so that its original units are unknown."""
    history: tuple[str, ...] = ()
    """For a shared table, sentences on how it was prepared before it was shared."""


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
        kept = {key: value for key, value in new.view.items() if not key.startswith(PAIR_OPTION)}
        return replace(new, view=kept)
