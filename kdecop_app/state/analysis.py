"""An analysis: everything that decides what the pages show, as one immutable value."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

from kdecop_app.preparation import Preparation
from kdecop_app.preparation.settings import EVENTS
from kdecop_app.state.options import Options, Reset, Stored
from kdecop_app.state.source import Source
from kdecop_app.tables.notes import Offer
from kdecop_engine.density import FitSettings
from kdecop_engine.sample import TIE_RULES
from kdecop_engine.text.errors import check_choice, check_integer

Kind = TypeVar("Kind", bound=Options)


@dataclass(frozen=True)
class Analysis:
    """Pages, links, analysis files, reports and code are all made from this."""

    source: Source
    columns: tuple[str, str] | None
    """None if the table has no two numeric columns."""
    preparation: Preparation = field(default_factory=Preparation)
    ties: str = "spread"
    seed: int = 0
    settings: FitSettings = field(default_factory=FitSettings)
    options: frozenset[Options] = frozenset()
    """The features' options that are not at their defaults. They never change the fit."""
    findings: tuple["Finding", ...] = ()
    """The answers that its author has added to the report. They stay with their table."""
    ignored: tuple[str, ...] = field(default=(), compare=False)
    """A sentence for each setting of a link or file that could not be used."""

    def __post_init__(self) -> None:
        check_choice("rule for ties", self.ties, TIE_RULES)
        check_integer("The seed", self.seed, low=0, high=2**32 - 1)
        changed = frozenset(options for options in self.options if options != options.default())
        object.__setattr__(self, "options", changed)

    @property
    def view(self) -> dict[str, Stored]:
        """The options that differ from their defaults, by their keys in links and files."""
        return {
            key: value
            for options in self.options
            for key, value in set(options.stored()) - set(options.default().stored())
        }

    def of(self, kind: type[Kind]) -> Kind:
        """One feature's options."""
        return next(
            (options for options in self.options if isinstance(options, kind)), kind.default()
        )

    def with_options(self, *new: Options) -> Self:
        """A copy in which each of these replaces the options of its kind."""
        by_kind = {type(options): options for options in (*self.options, *new)}
        return replace(self, options=frozenset(by_kind.values()), ignored=())

    def with_settings(self, **changes: Any) -> Self:
        """A copy with other settings of the fit. A given bandwidth belongs to its method."""
        if changes.get("method", self.settings.method) != self.settings.method:
            changes = {"bw": None, **changes}
        return self.changed(settings=replace(self.settings, **changes))

    def changed(self, **changes: Any) -> Self:
        """A copy with other fields. Each option follows, stays or is reset, as it declares."""
        new = replace(self, ignored=(), **changes)
        is_swap = self.columns is not None and new.columns == self.columns[::-1]
        change = self._difference(new) & ~(Reset.X | Reset.Y if is_swap else Reset.NEVER)
        if new.source.digest != self.source.digest:
            new, change = replace(new, findings=()), Reset.ANY
        if is_swap:
            new = replace(new, options=frozenset(options.swapped() for options in new.options))
        return new.after(change)

    def after(self, change: Reset) -> Self:
        """A copy without the options that lose their meaning through `change`."""
        return replace(self, options=frozenset(options.after(change) for options in self.options))

    def read_otherwise(self, offer: Offer) -> Self:
        """A copy that asks for another reading of its file: see `Workspace.with_analysis`."""
        reading = list(self.source.reading)
        reading[offer.file] = reading[offer.file].changed(offer.changes)
        return replace(self, source=replace(self.source, reading=tuple(reading)))

    def _difference(self, other: "Analysis") -> Reset:
        before, after = (each._aspects(self.columns or ()) for each in (self, other))
        return Reset(sum(change.value for change in before if before[change] != after[change]))

    def _aspects(self, pair: Sequence[str]) -> dict[Reset, object]:
        preparation, (x, y) = self.preparation, self.columns or (None, None)
        return {
            Reset.GROUP: (
                preparation.categories and (preparation.category_column, preparation.categories),
                preparation.limits,
                [step for step in replace(preparation, names=()).steps() if step.kind in EVENTS],
            ),
            Reset.UNITS: (
                *map(preparation.transform_of, pair),
                preparation.ar_filter,
                preparation.garch_filter,
            ),
            Reset.X: x,
            Reset.Y: y,
        }


@dataclass(frozen=True)
class Finding:
    """An answer in the report."""

    sections: tuple[str, ...]
    """Their keys."""
    choices: Analysis
    """As they were when it was added. Without a source, so that it follows a better reading."""

    @classmethod
    def of(cls, sections: tuple[str, ...], analysis: Analysis) -> Self:
        return cls(sections, replace(analysis, source=Source("", ""), findings=(), ignored=()))
