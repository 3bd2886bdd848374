"""`Joint`: the model that answers questions in the data's own units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from kdecop_engine.copulas.base import Copula, check_copula
from kdecop_engine.copulas.mixture import Swapped, phrase_of
from kdecop_engine.density import Fit
from kdecop_engine.numerics.arrays import Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.risk.averaging import Model
from kdecop_engine.risk.model import given_model
from kdecop_engine.risk.questions.conditionals import Conditionals
from kdecop_engine.risk.questions.designs import Designs
from kdecop_engine.risk.questions.periods import Periods
from kdecop_engine.risk.questions.sums import Sums
from kdecop_engine.risk.rows import settled_rows
from kdecop_engine.sample import Data, Sample
from kdecop_engine.sample.labels import with_labels
from kdecop_engine.series.events import Events
from kdecop_engine.text.display import View, shown
from kdecop_engine.text.errors import warn


@shown
@dataclass(frozen=True, eq=False)
class Joint(Periods, Designs, Sums, Conditionals):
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
    per_year : float or None
        Rows or events a year. A return period is 1 / (chance × `per_year`).
    events : Events or None
        Those that it was fitted to.
    model, order, led_by_either, unswapped
        Internal: the copula with its candidates; an order between the columns that the answers
        keep; what makes the `complete` model; and the joint that this one is `swapped` from.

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

    @property
    def description(self) -> str:
        phrase = phrase_of(self.copula)
        phrase += ", matched to the counts of tied values" if self.matched else ""
        if parts := (self.unswapped or self).model.parts:
            phrase = ", and ".join(
                f"{phrase_of(model.copula)} for the extremes of {own.names[0]}"
                for own, model in parts
            )
        return phrase + (f" ({self.order.phrase})" if self.order else "")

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
        from kdecop_engine.risk.fit import joint_of  # which imports this module

        check_copula(copula)
        sample, extremes = settled_rows(data, margins, block_maxima, None)
        events = data if isinstance(data, Events) else None
        joint = joint_of(sample, copula, margins, extremes, events=events)
        for note in joint.notes:
            warn(note)
        return joint

    def with_copula(self, copula: Copula) -> Joint:
        """The same margins under another copula, to see what the dependence changes.

        That is no fair comparison if either column leads the events (`is_pooled`): no family lacks
        the case in which both are low, as those events do. If one column leads, OR periods keep the
        copula of the `complete` model.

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
        return replace(
            self,
            model=model,
            sample=sample,
            unswapped=self,
            x=self.y,
            y=self.x,
            extremes=self.extremes[::-1],
            events=self.events and self.events.swapped(),
            led_by_either=self.led_by_either and self._swapped_complete,
        )

    def _swapped_complete(self) -> Joint:
        return self.complete.swapped()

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
        u, v = self.dependence.rvs(n, generator := generator_of(rng)).T
        rows = np.c_[self.x.draws(u), self.y.draws(v)]
        rows = self.order.kept(rows, generator) if self.order else rows
        x, y = map(with_labels, rows.T, (self.x.labels, self.y.labels))
        return pd.DataFrame({0: x, 1: y}).set_axis([self.x.name, self.y.name], axis="columns")

    def _view(self) -> View:
        margins = {name: f"{m.name}: {m.title}" for name, m in (("x", self.x), ("y", self.y))}
        fields = {"description": self.description, **margins}
        return View("a copula with two margins", fields, warnings=self.notes)
