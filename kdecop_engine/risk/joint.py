"""`Joint`: the questions that can be asked in the data's own units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from kdecop_engine.copulas.base import Copula, check_copula, rectangle_mass
from kdecop_engine.copulas.mixture import Swapped, phrase_of
from kdecop_engine.density import Fit
from kdecop_engine.numerics.arrays import Floats, Seed
from kdecop_engine.risk.averaging import Model
from kdecop_engine.risk.design import DesignBand, DesignCurve, band_of, trace_curve
from kdecop_engine.risk.margin import Bounds, Margin, as_shares, limits_of
from kdecop_engine.risk.margin_fitting import fit_margins
from kdecop_engine.risk.model import given_model
from kdecop_engine.risk.replicates import Replicates
from kdecop_engine.risk.rows import Extremes, settled_rows, sides_of
from kdecop_engine.risk.sums import SumTail
from kdecop_engine.risk.uncertainty import draw_replicates
from kdecop_engine.sample import Data, Sample, make_sample
from kdecop_engine.sample.labels import (
    with_labels,
)
from kdecop_engine.series.events import Events
from kdecop_engine.text.display import View, shown
from kdecop_engine.text.errors import (
    InputError,
    check_confidence,
    check_number,
    check_type,
    for_each,
    warn,
)
from kdecop_engine.text.progress import Progress, stage


@shown
@dataclass(frozen=True, eq=False)
class Joint:
    """The joint distribution of two columns, x and y, in their units. Build one with `fit_joint`.

    Attributes
    ----------
    x, y : Margin
        Each column's own distribution, with `cdf`, `quantile`, `title` and `parameters`.
    copula : Copula
        As it was fitted or given.
    matched : Copula or None
        `copula`, brought in line with the counts at the edges of tied blocks.
    dependence : Copula
        The one that the answers come from: `matched` if there is one, or else `copula`.
    description : str
        The copula in a phrase.
    notes : tuple of str
        Sentences on margins that are capped, fit poorly or could not be fitted. Read them.
    sample, rows : Sample, array
        The rows that it was made from, and their values. `sample.time_series` says whether its
        intervals allow for serial dependence.
    extremes : (str or None, str or None)
        What each column holds if the rows are events, as in `Events.extremes`.
    model, unswapped
        Internal: the copula with its candidates; and the joint that this one is `swapped` from.

    Examples
    --------
    >>> from kdecop_engine import fit_joint, reference_copula
    >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
    >>> joint = fit_joint(rows, family="gumbel", margins="observed")
    >>> joint
    Joint(description='the Gumbel copula', x='x: Observed', y='y: Observed')
    >>> round(joint.probability(x=(90, None), y=(90, None)), 2)  # 0.01 if independent
    0.06
    """

    model: Model = field(repr=False)
    x: Margin
    y: Margin
    sample: Sample = field(repr=False)
    extremes: Extremes = (None, None)
    unswapped: Joint | None = field(default=None, repr=False)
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

    @property
    def description(self) -> str:
        return phrase_of(self.copula) + ", matched to the counts of tied values" * bool(
            self.matched
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.x.notes, *self.y.notes)

    @classmethod
    def of(
        cls,
        data: Data | Sample | Events,
        copula: Copula,
        margins: str | Sequence[str] = "auto",
        block_maxima: bool | Sequence[bool] = False,
    ) -> Joint:
        """Join the data's margins with any copula.

        If the copula was fitted to these rows, by `kdecop`, `rank_families` or `fit_joint`, the
        result is that of `fit_joint`, and its intervals redraw the copula. Any other copula counts
        as known: it stays fixed, and intervals cover the uncertainty of the margins alone.

        Parameters
        ----------
        data : array, DataFrame, Sample or Events
            Two columns, for the margins.
        copula : Copula
            A fit or a family.
        margins, block_maxima
            As for `fit_joint`.

        Returns
        -------
        Joint

        Examples
        --------
        >>> from kdecop_engine import Joint, reference_copula
        >>> rows = [(k, k % 10) for k in range(100)]
        >>> joint = Joint.of(rows, reference_copula("independence", 0), "observed")
        >>> round(joint.probability(x=(49, None), y=(7, None)), 3)  # a half, times a fifth
        0.1
        """
        check_copula(copula)
        sample, extremes = settled_rows(data, margins, block_maxima, None)
        x, y = fit_margins(sample, margins, extremes)
        for note in (*x.notes, *y.notes):
            warn(note)
        return cls(given_model(sample, copula), x, y, sample, extremes)

    def with_copula(self, copula: Copula) -> Joint:
        """The same margins under another copula, to see what the dependence changes.

        Parameters
        ----------
        copula : Copula
            A fit or a family.

        Returns
        -------
        Joint
            As in `Joint.of`, its intervals redraw the copula only if it was fitted to these rows.

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> unrelated = joint.with_copula(reference_copula("independence", 0))
        >>> [round(j.probability((90, None), (90, None)), 2) for j in (joint, unrelated)]
        [0.06, 0.01]
        """
        check_copula(copula)
        return replace(self, model=given_model(self.sample, copula), unswapped=None)

    def probability(
        self, x: Bounds | None = None, y: Bounds | None = None, *, either: bool = False
    ) -> float:
        """The chance that both columns, or either, lie within bounds.

        Parameters
        ----------
        x, y : (low, high), optional
            The event low < value ≤ high. None is no bound, and leaving out the pair allows any
            value.
        either : bool
            Ask for at least one of the two events, in place of both.

        Returns
        -------
        float
            The chance per row. A 0 that comes only from the end of the record, or of a fitted
            margin, gives an `InputWarning`.

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> round(joint.probability(x=(90, None), y=(90, None)), 2)
        0.06
        >>> round(joint.probability(x=(90, None), y=(90, None), either=True), 2)
        0.13
        """
        self.x.warn_if_beyond(x)
        self.y.warn_if_beyond(y)
        return self._chance(x, y, either)

    def probability_interval(
        self,
        x: Bounds | None = None,
        y: Bounds | None = None,
        *,
        either: bool = False,
        time_series: bool | None = None,
        confidence_level: float = 0.95,
        rng: Seed = 0,
        progress: Progress = None,
    ) -> tuple[float, float]:
        """An interval for the chance of an event.

        It covers the uncertainty of the margins, of the copula's parameters and, for "auto", of
        the choice among margins and families.

        Parameters
        ----------
        x, y, either
            As for `probability`.
        time_series : bool, optional
            Whether to allow for serial dependence; by default as `fit_joint` settled it.
        confidence_level : float
            The share of samples in which the interval holds the true chance.
        rng : int, Generator or None
            Fixes the replicates of the model. Those of the last whole number are kept, so further
            intervals are quick.
        progress : callable, optional
            Is called with the share of the work that is done.

        Returns
        -------
        low, high : float

        References
        ----------
        The replicates of a model are our own, and docs/risk.md describes them.

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> low, high = joint.probability_interval((90, None), (90, None))
        >>> low < 0.0616 < high  # the true chance
        True
        """
        sample = make_sample(self.sample, time_series=time_series)
        limits = limits_of(self.x.name, x), limits_of(self.y.name, y)
        met = [
            (low < c) & (c <= high) for c, (low, high) in zip(sample.values.T, limits, strict=True)
        ]
        level = check_confidence(confidence_level)
        hits = met[0] | met[1] if either else met[0] & met[1]
        self.x.check_reach(x)
        self.y.check_reach(y)
        replicates, chance = self.replicates(time_series, rng, progress), self._chance(x, y, either)
        ends = replicates.interval(*limits, either, level)
        if 0 < chance < 1:
            stretch = replicates.stretch(sample, [hits, min(met, key=np.sum)], level)
            ends = expit(logit(chance) + stretch * (logit(ends) - logit(chance)))
        if any(map(_is_unknown, (self.x, self.y), limits)):
            ends[1] = max(ends[1], sample.sampling.share_interval(hits, None, met, level)[1])
        return min(float(ends[0]), chance), max(float(ends[1]), chance)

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

    def design_curve(
        self,
        chance: float,
        kind: str = "and",
        high: bool | Sequence[bool] | None = None,
        *,
        most_likely: bool = False,
    ) -> DesignCurve:
        """The pairs of thresholds whose event has one chance, and the design event among them.

        Parameters
        ----------
        chance : float
            Per row: 1 / (return period in years × rows a year).
        kind : {"and", "or", "kendall"}
            Both thresholds are passed; at least one is; or a row lies anywhere beyond the curve.
        high : bool or (bool, bool), optional
            Whether the extremes of each column are its high values. By default they are, unless
            the rows are events that were taken at its low values.
        most_likely : bool
            Take as the event the point of highest joint density, in place of the one at which both
            columns are equally rare. With skewed columns, one of them may be ordinary there.

        Returns
        -------
        DesignCurve
            With the `points` along it, and the `event`.

        Raises
        ------
        InputError
            If ties make the event far commoner than its curve says.

        References
        ----------
        The Kendall curve is that of Salvadori, De Michele and Durante (2011).

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
        >>> joint = fit_joint(floods, family="gumbel", margins="gev")
        >>> x, y = joint.design_curve(0.01).points.loc[30, ["x", "y"]]
        >>> round(joint.probability((x, None), (y, None)), 4)
        0.01
        """
        sides = for_each("high", sides_of(self.extremes) if high is None else high)
        if not all(isinstance(side, bool | np.bool_) for side in sides):
            raise InputError(f"high must be True or False, or a pair of them, not {high!r}.")
        corner, margins = (bool(sides[0]), bool(sides[1])), (self.x, self.y)
        for margin in margins:
            margin.check_measured("A design event")
        density = self.copula if most_likely else None  # unlike `matched`, it has no steps
        return trace_curve(self.dependence, margins, chance, kind, corner, density)

    def design_event(
        self,
        chance: float,
        kind: str = "and",
        high: bool | Sequence[bool] | None = None,
        *,
        most_likely: bool = False,
    ) -> tuple[float, float]:
        """The point of a `design_curve` at which both columns are equally rare.

        Parameters
        ----------
        chance, kind, high, most_likely
            As for `design_curve`.

        Returns
        -------
        x, y : float

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
        >>> joint = fit_joint(floods, family="gumbel", margins="gev")
        >>> for kind in ("and", "kendall", "or"):
        ...     print(kind, np.round(joint.design_event(0.01, kind), 1).tolist())
        and [14.3, 15.0]
        kendall [14.5, 15.3]
        or [15.2, 16.4]
        """
        return self.design_curve(chance, kind, high, most_likely=most_likely).event

    def design_band(
        self,
        curve: DesignCurve,
        *,
        time_series: bool | None = None,
        confidence_level: float = 0.95,
        rng: Seed = 0,
        progress: Progress = None,
    ) -> DesignBand:
        """Pointwise limits for a `design_curve`, from the uncertainty of the whole model.

        Parameters
        ----------
        curve : DesignCurve
            From this model's `design_curve`.
        time_series, confidence_level, rng, progress
            As for `probability_interval`.

        Returns
        -------
        DesignBand
            Limits for the curve's `points`, and `event_inner` and `event_outer` for its event.

        References
        ----------
        The bands are our own, and docs/risk.md describes them: percentiles of the replicates'
        curves, along rays from the mild end of both columns.

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
        >>> joint = fit_joint(floods, family="gumbel", margins="gev")
        >>> curve = joint.design_curve(0.01)
        >>> band = joint.design_band(curve)
        >>> band.event_inner[0] < curve.event[0] < band.event_outer[0]
        True
        """
        check_type("curve", curve, DesignCurve, "a result of design_curve")
        level = check_confidence(confidence_level)
        replicates = self.replicates(time_series, rng, stage(progress, 0, 0.5))
        sample = make_sample(self.sample, time_series=time_series)
        middle = curve.points[["x", "y"]].iloc[len(curve.points) // 2].to_numpy()
        stretch = replicates.stretch(sample, ((sample.values > middle) == curve.high).T, level)
        return band_of(curve, (self.x, self.y), replicates, level, stretch, stage(progress, 0.5, 1))

    def value_at_risk(
        self, level: float, weights: Sequence[float] = (1.0, 1.0), tail: str = "upper"
    ) -> float:
        """The value that a weighted sum of x and y passes with the chance 1 − `level`.

        Parameters
        ----------
        level : float
            As in 0.99.
        weights : (float, float)
            Either may be negative or zero.
        tail : {"upper", "lower"}
            Whether high or low sums are the bad ones. The result keeps the sum's own sign, so
            for the lower tail of returns it is negative.

        Returns
        -------
        float

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint
        >>> rows = np.random.default_rng(0).normal(size=(2000, 2))
        >>> joint = fit_joint(rows, family="gaussian", margins="student")
        >>> round(joint.value_at_risk(0.99, (0.6, 0.8), tail="lower"), 1)  # the truth is −2.33
        -2.3
        """
        return self.sum_tail(level, weights, tail).value_at_risk

    def expected_shortfall(
        self, level: float, weights: Sequence[float] = (1.0, 1.0), tail: str = "upper"
    ) -> float:
        """The mean of a weighted sum of x and y in its worst share 1 − `level`.

        Parameters
        ----------
        level, weights, tail
            As for `value_at_risk`.

        Returns
        -------
        float
            Infinite, with an `InputWarning`, if a fitted tail is too heavy to have a mean.

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint
        >>> rows = np.random.default_rng(0).normal(size=(2000, 2))
        >>> joint = fit_joint(rows, family="gaussian", margins="student")
        >>> round(joint.expected_shortfall(0.99, (0.6, 0.8), tail="lower"), 1)  # the truth is −2.67
        -2.6
        """
        worst = self.sum_tail(level, weights, tail)
        for name in worst.without_mean:
            warn(
                f"The expected shortfall is infinite: the tail fitted to '{name}' is too heavy to "
                "have a mean. Use the value at risk."
            )
        return worst.shortfall

    def sum_tail(self, level: float, weights: Sequence[float], tail: str) -> SumTail:
        """What `value_at_risk` and `expected_shortfall` are read from."""
        for margin in (self.x, self.y):
            margin.check_measured("A sum")
        return SumTail.of(self.dependence, (self.x, self.y), level, weights, tail)

    def probability_y(self, y: Bounds, given_x: Bounds | float) -> float:
        """The chance that y lies within bounds, given x.

        Parameters
        ----------
        y : (low, high)
            The event low < y ≤ high. None is no bound.
        given_x : float or (low, high)
            The value of x, or its bounds. A tied value stands for its whole block of ranks.

        Returns
        -------
        float

        Raises
        ------
        InputError
            If the condition lies outside the margin of x.

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> [round(joint.probability_y((90, None), given), 1) for given in (50, (90, None))]
        [0.0, 0.6]
        """
        if isinstance(given_x, tuple | list):
            self.x.check_reach(given_x)
            start, end = self.x.span(given_x)
            if start == end:
                low, high = limits_of(self.x.name, given_x)
                raise self.x.outside_error(f"{low:g} < {self.x.name} ≤ {high:g}")
        else:
            start, end = (float(end) for end in self.x.place(check_number("given_x", given_x)))
        self.y.warn_if_beyond(y)
        below, through = self._conditional(start, end, np.array(self.y.span(y)))
        return float(np.clip(through - below, 0, 1))

    def quantile_y(self, q: ArrayLike, given_x: ArrayLike) -> Floats:
        """The value that y stays at or below with chance `q`, given the value of x.

        Parameters
        ----------
        q : float or array
            Chances from 0 to 1.
        given_x : float or array
            Values within the margin of x. They are broadcast against `q`.

        Returns
        -------
        float or array

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> joint.quantile_y([0.05, 0.5, 0.95], given_x=90).round(-1).tolist()
        [40.0, 80.0, 100.0]
        """
        shares, places = as_shares(q), self.x.place(given_x)
        try:
            levels, starts, ends = np.broadcast_arrays(shares, *places)
        except ValueError as error:
            raise InputError("q and given_x must have matching shapes, or be single.") from error
        v = self.dependence.hinv1(np.c_[starts.ravel(), levels.ravel()]).reshape(levels.shape)
        grid = np.linspace(0, 1, 1001)
        for start, end in np.unique(np.c_[starts.ravel(), ends.ravel()], axis=0):
            if start < end:
                block = (starts == start) & (ends == end)
                v[block] = np.interp(levels[block], self._conditional(start, end, grid), grid)
        return self.y.quantile(v)[()]

    def swapped(self) -> Joint:
        """The same distribution with x and y exchanged, to condition on the other column.

        Returns
        -------
        Joint

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> other = joint.swapped()
        >>> other.x.name, round(other.probability_y((90, None), given_x=(90, None)), 1)
        ('y', 0.6)
        """
        if self.unswapped is not None:
            return self.unswapped
        copula = Swapped(self.dependence if isinstance(self.copula, Fit) else self.copula)
        model = Model(copula, self.matched and Swapped(self.matched), ())
        sample = self.sample.with_columns_swapped()
        return Joint(model, self.y, self.x, sample, self.extremes[::-1], unswapped=self)

    def rvs(self, n: int, rng: Seed = None) -> pd.DataFrame:
        """Draw rows in the data's units. Observed margins stay within the record.

        Parameters
        ----------
        n : int
            The number of rows.
        rng : int, Generator or None
            Fixes the draws.

        Returns
        -------
        DataFrame
            Two columns, named like the data's.

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> drawn = joint.rvs(2000, rng=0)
        >>> print(drawn.shape, f"{drawn.corr('kendall').loc['x', 'y']:.1f}")
        (2000, 2) 0.5
        """
        u, v = self.dependence.rvs(n, rng).T
        x, y = (with_labels(m.draws(q), m.labels) for m, q in ((self.x, u), (self.y, v)))
        return pd.DataFrame({0: x, 1: y}).set_axis([self.x.name, self.y.name], axis="columns")

    def _chance(self, x: Bounds | None, y: Bounds | None, either: bool) -> float:
        low, high = np.transpose([self.x.span(x), self.y.span(y)])
        both = float(rectangle_mass(self.dependence, low[None], high[None])[0])
        return min(float(np.sum(high - low)) - both if either else both, 1.0)

    def _conditional(self, start: float, end: float, v: Floats) -> Floats:
        """P(V ≤ v) given that U lies from `start` to `end`, which may be one point."""
        if start == end:
            return self.dependence.hfunc1(np.c_[np.full(len(v), start), v])
        return np.diff(self.dependence.cdf_grid(np.array([start, end]), v), axis=0)[0] / (
            end - start
        )

    def _view(self) -> View:
        margins = {name: f"{m.name}: {m.title}" for name, m in (("x", self.x), ("y", self.y))}
        fields = {"description": self.description, **margins}
        return View("a copula with two margins", fields, warnings=self.notes)


def _is_unknown(margin: Margin, limits: Floats) -> bool:
    """Whether an event lies beyond a margin that stops at the record."""
    return bool(
        (limits[0] >= margin.ascending[-1] and not margin.extrapolates(True))
        or (limits[1] < margin.ascending[0] and not margin.extrapolates(False))
    )
