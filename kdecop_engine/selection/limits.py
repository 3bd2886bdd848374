"""What the nearest families say of a corner, far beyond the data."""

from __future__ import annotations

import pandas as pd

from kdecop_engine.copulas.families import CORNERS, Family
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.selection.parameters import family_intervals
from kdecop_engine.selection.verdict import choose_family
from kdecop_engine.text.errors import check_choice, check_confidence


def tail_dependence(
    data: Data | Sample,
    corner: str = "lower",
    *,
    time_series: bool | None = None,
    confidence_level: float = 0.95,
) -> pd.DataFrame:
    """The limit of `tail_curve` under the nearest family, and under each that is about as good.

    No finite sample settles a limit: each interval holds only if its family is right.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    corner : {"lower", "upper", "lower-upper", "upper-lower"}
        Which ends of x and y count as extreme.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    confidence_level : float
        The share of samples in which the right family's interval holds the true limit.

    Returns
    -------
    DataFrame
        `estimate`, `low` and `high` by the family's label, with the nearest first. All are 0 for a
        family that has no tail dependence in that corner. It is empty if no family can be named.

    References
    ----------
    The intervals are those of `family_intervals`, which docs/validation.md measures.

    Examples
    --------
    >>> from kdecop_engine import reference_copula, tail_dependence
    >>> data = reference_copula("gumbel", 0.5).rvs(500, rng=0)
    >>> tail_dependence(data, "upper").loc["Gumbel"].round(1).tolist()
    [0.6, 0.5, 0.6]
    """
    sample, level = sample_for_inference(data, time_series), check_confidence(confidence_level)
    name = f"tail_{check_choice('corner', corner, CORNERS).replace('-', '_')}"
    rows = {
        family.label: remembered_intervals(sample, family, level).loc[name]
        for family in choose_family(sample).near_ties
    }
    return pd.DataFrame(rows, index=["estimate", "low", "high"]).T


def remembered_intervals(sample: Sample, family: Family, level: float = 0.95) -> pd.DataFrame:
    """`family_intervals`, computed once for each sample."""
    return sample.remember(
        ("family intervals", family, level),
        lambda: family_intervals(sample, family, confidence_level=level),
    )
