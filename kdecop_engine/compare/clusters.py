"""The link within clusters of rows, and the link between their centres."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kdecop_engine.compare.pooling import within_groups
from kdecop_engine.dependence.kendall import tau_interval
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import MIN_ROWS, Data, Sample, make_sample, sample_for_inference
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.series.months import days_in
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, check_confidence


@shown
@dataclass(frozen=True, eq=False)
class ClusterLinks:
    """The result of `cluster_links`. A figure that the rows cannot give is NaN.

    Attributes
    ----------
    within_tau, within_interval, within_p_value : float, (float, float), float
        The mean of the clusters' own Kendall's tau-b, weighted by their rows, and a test of 0.
    between_tau, between_interval, between_p_value : float, (float, float), float
        The same for the tau-b of the clusters' means. It takes ten clusters.
    share_a_trend : bool
        Whether both columns rise or fall with time inside the clusters, which alone makes a link.
    within, between : Sample or None
        To draw: the values less their cluster's mean, without clusters of one row; and the means.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import cluster_links
    >>> rows = np.random.default_rng(0).normal(size=(200, 2))
    >>> found = cluster_links(rows, np.arange(200) // 8)
    >>> found.within.n, found.between.n
    (200, 25)
    """

    within_tau: float
    within_interval: tuple[float, float]
    within_p_value: float
    between_tau: float
    between_interval: tuple[float, float]
    between_p_value: float
    share_a_trend: bool
    within: Sample | None = field(repr=False)
    between: Sample | None = field(repr=False)

    def _view(self) -> View:
        return View(
            "the link within clusters, and between their means",
            attributes(self, "within_tau within_interval between_tau between_interval"),
            lambda: attributes(self, "within_p_value between_p_value share_a_trend"),
        )


def cluster_links(
    data: Data | Sample,
    clusters: Any = None,
    *,
    dates: Any = None,
    confidence_level: float = 0.95,
) -> ClusterLinks:
    """Take the link of repeated measures apart: within the clusters, and between their means.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    clusters : array or Series, optional
        A label for each row, as for `make_sample`; by default those of the `Sample`.
    dates : array or Series, optional
        Each row's date; by default from the index.
    confidence_level : float
        Of the intervals.

    Returns
    -------
    ClusterLinks
        Each tau with its interval and p-value, and the samples `within` and `between`.

    References
    ----------
    The recipe is our own. It puts Kendall's tau into the two questions of:

    Bland and Altman (1995). Calculating correlation coefficients with repeated observations, parts
    1 and 2. British Medical Journal 310, 446 and 633.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import cluster_links, reference_copula
    >>> subject = np.arange(300) // 10
    >>> rows = reference_copula("gaussian", 0.4).rvs(300, rng=0) + np.outer(subject, [1, -1])
    >>> found = cluster_links(rows, subject)
    >>> round(found.within_tau, 1), round(found.between_tau, 1)
    (0.4, -1.0)
    """
    from scipy.stats import kendalltau  # slow to import

    sample = sample_for_inference(make_sample(data, clusters=clusters))
    level, codes, nan = check_confidence(confidence_level), sample.clusters, math.nan
    if codes is None:
        raise InputError("These rows have no clusters. Pass a label for each row as clusters.")
    sizes, found = np.bincount(codes), within_groups(sample, codes)
    means = np.column_stack([np.bincount(codes, c / sizes[codes]) for c in sample.values.T])
    # Rounding errors would put in order what is equal: days that average the same for everyone.
    units = 2.0 ** (np.frexp(np.ptp(sample.values / 2, axis=0))[1] - 36)
    means, centred = (np.rint(v / units) * units for v in (means, sample.values - means[codes]))
    rows = np.flatnonzero(sizes[codes] > 1)
    between = _sample_of(sample, means, np.unique(codes, return_index=True)[1])
    return ClusterLinks(
        found.tau,
        found.interval(level),
        found.p_value,
        between.tau if between else nan,
        tau_interval(between, confidence_level=level) if between else (nan, nan),
        float(kendalltau(*means.T).pvalue) if between else nan,
        _share_a_trend(sample, codes, days_in(sample, dates)),
        _sample_of(sample, centred[rows], rows),
        between,
    )


def _share_a_trend(sample: Sample, codes: Ints, days: Floats) -> bool:
    rows = np.flatnonzero(np.isfinite(days))
    pairs = (_sample_of(sample, np.c_[days, column][rows], rows) for column in sample.values.T)
    own = np.unique(codes[rows], return_inverse=True)[1]
    return all(pair and within_groups(pair, own).p_value <= LEVEL for pair in pairs)


def _sample_of(sample: Sample, values: Floats, rows: Ints) -> Sample | None:
    if len(values) < MIN_ROWS or not np.ptp(values, axis=0).all():
        return None
    return replace(sample.like(values, rows=rows), labels=((), ()), stated_series=False)
