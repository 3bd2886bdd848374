"""How many years pass between events."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from kdecop_engine.numerics.arrays import Seed
from kdecop_engine.risk.margin import Bounds, limits_of
from kdecop_engine.risk.questions.chances import Chances
from kdecop_engine.risk.replicates import limits_around
from kdecop_engine.risk.rows import corner_of, sides_of
from kdecop_engine.series.events.result import PEAKS
from kdecop_engine.series.runs import come_in_runs, have_long_runs
from kdecop_engine.text.errors import InputError, check_confidence, check_number, warn
from kdecop_engine.text.progress import Progress

_IN_RUNS = (
    "Extremes last for several rows here, and a return period counts separate events. Fit the "
    "result of peaks_over_threshold or block_maxima instead."
)


class Periods(Chances):
    """Return periods and return levels."""

    def return_levels(
        self, years: float, high: bool | Sequence[bool] | None = None
    ) -> tuple[float, float]:
        """What each column alone passes once in so many years, whatever the other does.

        Parameters
        ----------
        years : float
            The return period.
        high : bool or (bool, bool), optional
            Whether each level is a high one. By default it is, unless events were taken at lows.
            Unlike a design event's, this default does not depend on the other column.

        Returns
        -------
        x, y : float
            For events, each comes from the column's own peaks or maxima.

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
        >>> joint = fit_joint(floods, block_maxima=True)
        >>> [round(level) for level in joint.return_levels(50)]  # the truth is 13.9
        [14, 15]
        """
        own, sides = self.complete, corner_of(high, self.extremes)
        chance = own._chance_once_in(years, sides)
        x, y = own.x.level(chance, sides[0]), own.y.level(chance, sides[1])
        passed = ((v, None) if side else (None, v) for v, side in zip((x, y), sides, strict=True))
        if any(own.left_out(*passed)):
            warn(
                "A level that is milder than the events' threshold is passed more often than "
                "this. Choose a longer period, or take peaks over a lower threshold."
            )
        return x, y

    def return_level_intervals(
        self,
        years: float,
        high: bool | Sequence[bool] | None = None,
        *,
        confidence_level: float = 0.95,
        rng: Seed = 0,
        progress: Progress = None,
    ) -> tuple[tuple[float, float], tuple[float, float]]:
        """An interval for each of the `return_levels`.

        Parameters
        ----------
        years, high
            As for `return_levels`.
        confidence_level, rng, progress
            As for `probability_interval`.

        Returns
        -------
        x, y : (low, high)

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
        >>> joint = fit_joint(floods, block_maxima=True)
        >>> [low < 14.6 < high for low, high in joint.return_level_intervals(100)]
        [True, True]
        """
        own, sides = self.complete, corner_of(high, self.extremes)
        confidence, chance = check_confidence(confidence_level), own._chance_once_in(years, sides)
        replicates, limits = own.replicates(None, rng, progress), []
        columns = zip((own.x, own.y), (replicates.x, replicates.y), own.rows.T, sides, strict=True)
        for margin, draws, values, side in columns:
            level, share = margin.level(chance, side), 1 - chance if side else chance
            drawn = draws.smooth_quantile(np.full((replicates.count, 1), share))
            stretch = replicates.stretch([(values > level) == side], confidence)
            ends = limits_around(level, drawn.ravel(), confidence, stretch, margin.support)
            limits.append(tuple(ends.tolist()))
        return limits[0], limits[1]

    def return_period(
        self, x: Bounds | None = None, y: Bounds | None = None, either: bool = False
    ) -> float:
        """The mean number of years between events in which both columns, or either, lie in bounds.

        Parameters
        ----------
        x, y, either
            As for `probability`.

        Returns
        -------
        float
            Infinite if the chance is 0. Bounds that are milder than the events' thresholds give an
            `InputWarning`.

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
        >>> joint = fit_joint(floods, block_maxima=True)
        >>> passed = (12, None), (12, None)
        >>> joint.return_period(*passed, either=True) < joint.return_period(*passed)
        True
        """
        own = self._counting(x, y, either)
        return own._years_between(own.probability(x, y, either=either))

    def return_period_interval(
        self,
        x: Bounds | None = None,
        y: Bounds | None = None,
        either: bool = False,
        *,
        confidence_level: float = 0.95,
        rng: Seed = 0,
        progress: Progress = None,
    ) -> tuple[float, float]:
        """An interval for a `return_period`. For peaks, it also covers how many come in a year.

        Parameters
        ----------
        x, y, either, confidence_level, rng, progress
            As for `probability_interval`.

        Returns
        -------
        shortest, longest : float

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
        >>> joint = fit_joint(floods, block_maxima=True)
        >>> shortest, longest = joint.return_period_interval((14.6, None), (14.6, None))
        >>> shortest < 170 < longest  # the true period
        True
        """
        own = self._counting(x, y, either)
        ends = np.array(
            own.probability_interval(
                x, y, either=either, confidence_level=confidence_level, rng=rng, progress=progress
            )
        )
        are_peaks = own.events and own.events.own[0].threshold is not None
        if are_peaks and (chance := own._chance(x, y, either)):
            of_rate = ndtri((1 + confidence_level) / 2) / math.sqrt(own.sample.n)
            with np.errstate(divide="ignore"):
                ends = chance * np.exp([-1, 1] * np.hypot(np.log(ends / chance), of_rate))
        return own._years_between(ends[1]), own._years_between(ends[0])

    def left_out(self, x: Bounds | None, y: Bounds | None) -> list[bool]:
        """For each column, whether its bounds take in values that are too mild to be its peaks."""
        found = []
        for column, (bounds, high) in enumerate(zip((x, y), sides_of(self.extremes), strict=True)):
            start = self.events.own[column].threshold if self.events else None
            if start is None and self.extremes[column] in PEAKS:
                start = (np.min if high else np.max)(self.rows[:, column])
            low, top = limits_of(self.sample.names[column], bounds)
            is_inside = start is None or (
                np.nextafter(low, np.inf) >= start if high else top <= start
            )
            found.append(not is_inside)
        return found

    def undercounts(self, x: Bounds | None, y: Bounds | None, either: bool = False) -> bool:
        """Whether the event can also happen between the peaks that are the model's rows."""
        columns = zip(self.left_out(x, y), self.extremes, strict=True)
        of_leaders = [is_out for is_out, kind in columns if self.is_pooled or kind in PEAKS]
        return bool(of_leaders) and (any if either else all)(of_leaders)

    def _counting(self, x: Bounds | None, y: Bounds | None, either: bool) -> Periods:
        """The model that has every event of this kind, and each only once."""
        own = self.complete if either or x is None or y is None else self
        if own.undercounts(x, y, either):
            warn(
                "The true period is shorter, since this also happens between the events that were "
                "taken. Ask about more extreme values, or take peaks over a lower threshold."
            )
        if not any(own.extremes) and own._rate != 1:
            highs = [limits_of(m.name, b)[1] == math.inf for m, b in ((own.x, x), (own.y, y))]
            if come_in_runs(own.sample, own._rows_in(x, y, either)[0], highs):
                raise InputError(_IN_RUNS)
        return own

    def _years_between(self, chance: float) -> float:
        return 1 / (float(chance) * self._rate) if chance else math.inf

    def _chance_once_in(self, years: float, sides: Sequence[bool]) -> float:
        if not any(self.extremes) and self._rate != 1 and have_long_runs(self.sample, sides):
            raise InputError(_IN_RUNS)
        if not check_number("years", years) * self._rate > 1:
            raise InputError(
                f"Rows come once in {1 / self._rate:.3g} years, so no level is passed once in "
                f"{years:g}. Choose a longer period."
            )
        return 1 / (years * self._rate)

    @property
    def _rate(self) -> float:
        if self.per_year is None:
            raise InputError(
                "A return period needs the rows a year, and these rows have no dates that span a "
                "year, or are a forecast for one period. Give fit_joint the number as per_year, or "
                "the unfiltered rows."
            )
        return self.per_year
