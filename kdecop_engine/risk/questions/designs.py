"""Which pairs of values have a given chance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kdecop_engine.numerics.arrays import Seed
from kdecop_engine.risk.design import DesignBand, DesignCurve, band_of, trace_curve
from kdecop_engine.risk.questions.distribution import Distribution
from kdecop_engine.risk.rows import corner_of, likeliest_sides
from kdecop_engine.text.errors import check_confidence, check_type
from kdecop_engine.text.progress import Progress, stage


class Designs(Distribution):
    """Design curves, their events and their bands."""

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
            the rows are events that were taken at its low values. Those of y are also its low
            values if these clearly come with high values of x.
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
        asked = likeliest_sides(self.sample, self.extremes, True) if high is None else high
        corner, margins = corner_of(asked, self.extremes), (self.x, self.y)
        for margin in margins:
            margin.check_measured("A design event")
        density = self.copula if most_likely else None  # unlike `matched`, it has no steps
        curve = trace_curve(self.dependence, margins, chance, kind, corner, density)
        if self.order:  # far out, the two fitted tails can cross
            return replace(curve, event=tuple(self.order.swapped(np.array(curve.event)).tolist()))
        return curve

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
        The bands are our own: percentiles of the replicates' curves, along rays from the mild end
        of both columns.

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
        middle = curve.points[["x", "y"]].iloc[len(curve.points) // 2].to_numpy()
        stretch = replicates.stretch(((self.rows > middle) == curve.high).T, level)
        return band_of(curve, (self.x, self.y), replicates, level, stretch, stage(progress, 0.5, 1))
