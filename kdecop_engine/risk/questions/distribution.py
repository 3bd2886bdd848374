"""The parts of a `Joint` that every question reads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from kdecop_engine.copulas.base import Copula
from kdecop_engine.numerics.arrays import Floats, Seed
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.risk.averaging import Model
from kdecop_engine.risk.margin import Margin
from kdecop_engine.risk.margin_fitting import fit_margins
from kdecop_engine.risk.ordered import ColumnOrder
from kdecop_engine.risk.replicates import Replicates
from kdecop_engine.risk.rows import Extremes
from kdecop_engine.risk.uncertainty import draw_replicates
from kdecop_engine.sample import Sample, make_sample
from kdecop_engine.series.events import Events
from kdecop_engine.text.progress import Progress


@dataclass(frozen=True, eq=False)
class Distribution:
    """A copula and two margins, with the draws behind their intervals. See `Joint`."""

    model: Model = field(repr=False)
    x: Margin
    y: Margin
    sample: Sample = field(repr=False)
    extremes: Extremes = (None, None)
    per_year: float | None = None
    events: Events | None = field(default=None, repr=False)
    led_by_either: Callable[[], Self] | None = field(default=None, repr=False)
    unswapped: Self | None = field(default=None, repr=False)
    _kept: dict[bool, tuple[Seed, Replicates]] = field(default_factory=dict, init=False, repr=False)

    @property
    def copula(self) -> Copula:
        return self.model.copula

    @property
    def matched(self) -> Copula | None:
        return self.model.matched

    @property
    def rows(self) -> Floats:
        return self.sample.values

    @property
    def dependence(self) -> Copula:
        """The copula that the answers come from."""
        return self.matched or self.copula

    @lazy
    def _with_tails(self) -> Self | None:
        """With "auto" for any observed margin, whose own replicates never pass the record."""
        if "observed" not in (self.x.kind, self.y.kind):
            return None
        fitted = fit_margins(self.sample, "auto", self.extremes, (self.x.stated, self.y.stated))
        pairs = zip((self.x, self.y), fitted, strict=True)
        x, y = (
            replace(auto, shift_error=own.shift_error, scale_error=own.scale_error)
            if own.kind == "observed"
            else own
            for own, auto in pairs
        )
        if (x.kind, y.kind) == (self.x.kind, self.y.kind):
            return None
        mirror = self.unswapped and replace(self.unswapped, x=y, y=x)
        return replace(self, x=x, y=y, unswapped=mirror)

    @lazy
    def order(self) -> ColumnOrder | None:
        """That one column never exceeds the other, if the rows show it."""
        return ColumnOrder.of(self.sample, (self.x, self.y))

    @property
    def is_pooled(self) -> bool:
        """Whether the rows are events that either column may lead."""
        return self.events is not None and self.events.lead is None

    @property
    def complete(self) -> Self:
        """The model that has both columns' own extremes: this one, unless one only goes along."""
        return self._of_both_leading or self

    @lazy
    def _of_both_leading(self) -> Self | None:
        return self.led_by_either() if self.led_by_either else None

    def replicates(
        self, time_series: bool | None = None, rng: Seed = 0, progress: Progress = None
    ) -> Replicates:
        """The draws behind intervals and bands. Those of the last whole-number `rng` are kept.

        Parameters
        ----------
        time_series : bool, optional
            As for `probability_interval`.
        rng : int or Generator
        progress : callable
            Called from time to time with the share of the work that is done.
        """
        if self.unswapped is not None:
            return self.unswapped.replicates(time_series, rng, progress).swapped()
        sample = make_sample(self.sample, time_series=time_series)
        kept = self._kept.get(sample.time_series)
        if kept is None or not isinstance(rng, int | np.integer) or kept[0] != rng:
            kept = rng, draw_replicates(self.model, (self.x, self.y), sample, rng, progress)
            self._kept[sample.time_series] = kept
        return kept[1]
