"""Joint extremes in a simulated sample, beside what its family gives in theory."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from kdecop_app.features.learn.experiments.draws import drawn
from kdecop_engine.copulas.families import Family
from kdecop_engine.dependence.tails import CornerCount, corner_count, model_tail_curve
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.risk import Joint
from kdecop_engine.sample import Sample

_QUANTILES = 100_000


class Disasters(NamedTuple):
    """A sample from `family`, and its rows that are extreme in both variables."""

    family: Family
    sample: Sample
    joint: CornerCount

    @property
    def size(self) -> int:
        """The number of rows in each variable's tail."""
        return self.joint.sizes[0]

    @property
    def level(self) -> float:
        """The share of the rows in each variable's tail."""
        return self.size / self.sample.n

    @property
    def counted(self) -> tuple[float, float, float]:
        """The sample's estimate of `chance`, between the ends of its 95% interval."""
        joint = self.joint
        return joint.low / self.size, joint.count / self.size, joint.high / self.size

    @property
    def chance(self) -> float:
        """The family's chance that y is in its tail if x is."""
        return self.joint.expected(self.family) / self.size

    @property
    def wait(self) -> float:
        """The family's mean number of rows from one joint extreme to the next."""
        return 1 / (self.level * self.chance)

    @property
    def limit(self) -> float:
        """Where `chances` ends as the level goes to zero."""
        return self.family.tail_limits[self.joint.corner]

    def chances(self, levels: Floats) -> Floats:
        """At each level, the family's chance that y is extreme if x is."""
        return model_tail_curve(self.family, self.joint.corner, levels)


def simulate_disasters(
    family: Family, n: int, corner: str, level: float, seed: tuple[int, ...]
) -> Disasters:
    """Draw `n` rows, and count those in the share `level` of both variables nearest `corner`."""
    sample = drawn(family, n, seed)
    return Disasters(family, sample, corner_count(sample, corner, level))


def portfolio_loss(family: Family, level: float) -> tuple[float, float]:
    """Value at risk and expected shortfall, in percent, of equal shares in two stocks.

    Each has normal daily returns with a standard deviation of 2%.
    """
    returns = 2 * ndtri((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    joint = Joint.of(np.c_[returns, returns], family, "observed")
    asked = level, (0.5, 0.5), "lower"
    return -joint.value_at_risk(*asked), -joint.expected_shortfall(*asked)
