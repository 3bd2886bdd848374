"""Kendall's tau within groups beside the pooled one, and what pooling does to the link."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from kdecop_engine.dependence.kendall import tau_interval
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import MIN_ROWS, Sample
from kdecop_engine.sample.ranks import Ordering
from kdecop_engine.sample.sampling import ClusteredRows
from kdecop_engine.text.display import View, attributes, shown

REVERSES, EXPLAINS, HIDES = "reverses", "explains", "hides"

_NOTICEABLE, _SUBSTANTIAL = 0.05, 0.1
"""Sizes of tau: what both need for a reversal, and what the pooled one needs to be explained."""
_MANY = 1e9


@shown
@dataclass(frozen=True)
class Pooling:
    """A `GroupComparison`'s `pooling`: the link over all labelled rows, and within groups.

    Attributes
    ----------
    pooled_tau, within_tau : float
        Kendall's tau-b, and its mean within the groups, weighted by their rows. The latter is NaN
        if no group has rows that differ.
    pooled_interval, within_interval : (float, float)
        Their confidence intervals.
    verdict : {"reverses", "explains", "hides", ""}
        Within the groups the link clearly has the other sign; or is at most half as strong; or
        is substantial though the pooled one is unclear or faint; or none of these.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import compare_groups, reference_copula
    >>> kind = np.arange(300) % 3
    >>> rows = reference_copula("gaussian", 0.4).rvs(300, rng=0) + np.outer(kind, [0.7, -0.7])
    >>> pooling = compare_groups(rows, kind, replicates=99).pooling
    >>> pooling.verdict, round(pooling.pooled_tau, 1), round(pooling.within_tau, 1)
    ('reverses', -0.5, 0.4)
    """

    pooled_tau: float
    pooled_interval: tuple[float, float]
    within_tau: float
    within_interval: tuple[float, float]
    verdict: str

    def _view(self) -> View:
        fields = attributes(self, "verdict pooled_tau pooled_interval within_tau within_interval")
        return View("the link over all rows, and within groups", fields)


class Within(NamedTuple):
    """The mean tau-b within groups, with its standard error on so many degrees of freedom."""

    tau: float
    error: float
    freedoms: float
    typical: float
    """The root mean square of the groups' taus, less what noise adds to it."""

    @property
    def p_value(self) -> float:
        return 2 * float(stdtr(self.freedoms, -abs(self.tau) / self.error))

    def reach(self, confidence_level: float) -> float:
        return float(stdtrit(self.freedoms, (1 + confidence_level) / 2)) * self.error

    def interval(self, confidence_level: float) -> tuple[float, float]:
        reach = self.reach(confidence_level)
        low, high = np.clip([self.tau - reach, self.tau + reach], -1, 1).tolist()
        return low, high


def pooling_of(sample: Sample, codes: Ints, confidence_level: float) -> Pooling:
    """`codes` has a group for every row. Groups of any size count."""
    interval = tau_interval(sample, confidence_level=confidence_level)
    within, tau = within_groups(sample, codes), sample.tau
    reach, judged = within.reach(confidence_level), interval
    if sample.sampling.is_serial and np.count_nonzero(np.diff(codes)) >= 1.5 * codes.max():
        # Groups that take turns, as seasons do, make a series look far more persistent than it is.
        judged = max(interval[0], tau - reach), min(interval[1], tau + reach)
    verdict = _verdict(tau, judged, within.tau, reach, within.typical)
    return Pooling(tau, interval, within.tau, within.interval(confidence_level), verdict)


def _verdict(
    pooled: float, interval: tuple[float, float], within: float, reach: float, typical: float
) -> str:
    if not abs(pooled - within) > reach or interval[0] <= within <= interval[1]:
        return ""
    is_clear = interval[0] * interval[1] > 0 and abs(pooled) >= _NOTICEABLE
    if is_clear and pooled * within < 0 and abs(within) > max(reach, _NOTICEABLE):
        return REVERSES
    if is_clear and abs(pooled) >= _SUBSTANTIAL:
        # Strong links of both signs cancel in the mean, and are not explained by that.
        return EXPLAINS if max(abs(within), typical / 1.5) <= abs(pooled) / 2 else ""
    return HIDES if abs(within) > max(reach, 2 * _SUBSTANTIAL) else ""


def within_groups(sample: Sample, codes: Ints) -> Within:
    """Groups are taken as fixed, unless each lies inside one of the sample's clusters."""
    sizes = np.bincount(codes).astype(float)
    others = np.maximum(sizes - 1, 1)
    shares = _pair_counts(sample, codes) / others[codes]
    means = np.array([np.bincount(codes, share) for share in shares]) / np.maximum(sizes, 1)
    untied = np.sqrt(means[1] * means[2])
    weights = others * untied
    if not weights.any():
        return Within(math.nan, math.nan, _MANY, math.nan)
    scale = np.where(untied > 0, untied, np.inf)
    taus = means[0] / scale
    ratios = shares[1:] / np.maximum(means[1:], 1e-300)[:, codes]
    influences = 2 * shares[0] / scale[codes] - taus[codes] * ratios.sum(axis=0)
    # The jackknife. Tiny groups take the variance under independence, and ties raise that.
    # For n untied rows it is 2 (2n + 5) / (9n (n − 1)).
    spread = np.bincount(codes, influences**2) * others / np.maximum(sizes * (sizes - 2) ** 2, 1)
    plain = 2 * (2 * sizes + 5) / (9 * np.maximum(sizes, 1) * others) / np.sqrt(scale)
    variances = np.where(sizes < MIN_ROWS, plain, np.maximum(spread, 1 / others**2))
    by_group = np.argsort(codes, kind="stable")
    sampling = sample.sampling
    variances *= sampling.of_rows(by_group).inflation(influences[by_group])
    weights /= weights.sum()
    typical = math.sqrt(max(weights @ (taus**2 - variances), 0))
    tau, variance, freedoms = float(weights @ taus), float(weights**2 @ variances), _MANY
    if isinstance(sampling, ClusteredRows) and sampling.holds_whole(codes):
        # Other clusters would have brought other taus.
        scatter, freedoms = sampling.variance((weights * (taus - tau))[codes] / sizes[codes])
        variance = max(variance, scatter)
    return Within(tau, math.sqrt(variance), freedoms, typical)


def _pair_counts(sample: Sample, codes: Ints) -> Floats:
    """For each row, the others in its group that agree less disagree, differ in x, differ in y."""
    n = sample.n
    x, y = (Ordering.of(codes * float(n) + ordering.levels()) for ordering in sample.orderings)
    (x_low, x_high), (y_low, y_high) = x.bounds(), y.bounds()
    both = Ordering.of(x_low * float(n) + y_low)
    places = np.empty(n, dtype=np.intp)
    places[np.argsort(y_low[both.order] * n + np.arange(n))] = np.arange(n)
    discordant = np.empty(n)
    discordant[both.order] = np.arange(n) + places - 2 * _smaller_before(places)
    size = np.bincount(codes)[codes]
    x_untied, y_untied = size - (x_high - x_low), size - (y_high - y_low)
    untied = x_untied + y_untied - size - np.subtract(*both.bounds())
    return np.array([untied - 2 * discordant, x_untied, y_untied])


def _smaller_before(permutation: Ints) -> Ints:
    """For each entry, how many earlier ones are smaller, by a radix sort from the highest bit."""
    n = len(permutation)
    values, places = permutation.astype(np.int32), np.arange(n, dtype=np.int32)
    counts = np.zeros(n, dtype=np.int32)
    for bit in reversed(range((n - 1).bit_length())):
        ones, start = (values >> bit) & 1, places >> (bit + 1) << (bit + 1)
        zeros_before = places - (ones.cumsum(dtype=np.int32) - ones) - (start >> 1)
        target = np.where(ones, places + (1 << bit) - zeros_before, start + zeros_before)
        values[target], counts[target] = values.copy(), counts + ones * zeros_before
    return counts[permutation].astype(np.intp)
