"""Four tests of the shape of the dependence, each with its question and its finding in words."""

from __future__ import annotations

import pandas as pd

from kdecop_engine.dependence.association import Pairings
from kdecop_engine.dependence.corners import corners_along
from kdecop_engine.dependence.kendall import remembered_interval
from kdecop_engine.dependence.symmetry import EXCHANGE, RADIAL, Asymmetry, hidden_tails
from kdecop_engine.numerics.arrays import Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.sample.resampling import CLEAR_SCORE, LEVEL, NO_TEST, Significance, subsample
from kdecop_engine.text.errors import check_integer
from kdecop_engine.text.progress import Progress, tracked

# For each test: its question, the finding if the null is rejected, and the finding if not.
_WORDS = {
    "independence": (
        "Are the columns related in any way?",
        "They are related.",
        "They show no clear relation.",
    ),
    "radial_symmetry": (
        "Is the link different among low values and among high values?",
        "Low and high values behave differently.",
        "Low and high values show no clear difference.",
    ),
    "exchangeability": (
        "Would the picture look different if the two columns changed places?",
        "Swapping the columns changes the picture.",
        "Swapping the columns makes no clear difference.",
    ),
    "positive_quadrant": (
        "Is the dependence negative in any part of the range?",
        "Somewhere the dependence is negative.",
        "There is no clear negative dependence.",
    ),
}
_HIDDEN = "Ties hide too much of the picture to tell."
_TOO_PERSISTENT = "These rows cannot tell: the series is too short for how slowly it changes."
_HINT = "Only a hint, since the first test finds no clear relation."
CANNOT_TELL = "These rows cannot tell."
FEW_TELLING_ROWS = 50
"""Finding nothing in fewer independent, varying rows than this rules nothing out."""


def dependence_tests(
    data: Data | Sample,
    rng: Seed = 0,
    *,
    time_series: bool | None = None,
    replicates: int = 999,
    progress: Progress = None,
) -> pd.DataFrame:
    """Test independence, radial symmetry, exchangeability and positive quadrant dependence.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns on any scale. Incomplete rows are dropped.
    rng : int, Generator or None
        Fixes the permutations and random signs.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    replicates : int
        Draws from each null distribution, from 19 to 20,000.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    DataFrame
        A row each for `independence`, `radial_symmetry`, `exchangeability` and `positive_quadrant`:

        - `statistic`, `p_value`: a small p-value is evidence against the property.
        - `testable`: false, with a p-value of NaN, where ties leave nothing to compare or a series
          is too short for its persistence.
        - `heavier`: the corner that outweighs its opposite, if radial symmetry fails in so simple
          a way; otherwise empty.
        - `question`, `finding`: the test in words, and its answer at the 5% level.
        - `rows`: those used. The two symmetries take a random 10,000 of a longer table.

    References
    ----------
    The tests are our own, and docs/validation.md measures them. The first three build on the rank
    polynomials of:

    Kallenberg, W. C. M. and Ledwina, T. (1999). Data-driven rank tests for independence. Journal of
    the American Statistical Association 94, 285–301.

    Examples
    --------
    >>> from kdecop_engine import dependence_tests, reference_copula
    >>> tests = dependence_tests(reference_copula("clayton", 0.5).rvs(500, rng=0))
    >>> tests.index[tests["p_value"] < 0.01].tolist()
    ['independence', 'radial_symmetry']
    >>> tests.loc["radial_symmetry", "heavier"]
    'lower'
    """
    sample = sample_for_inference(data, time_series)
    replicates = check_integer("replicates", replicates, 19, 20_000)
    generator, part = generator_of(rng), subsample(sample)
    index = pd.Index(list(_WORDS), name="test")
    if sample.sampling.is_too_persistent:
        rows = [_row(name, NO_TEST, sample.n, _TOO_PERSISTENT) for name in _WORDS]
        return pd.DataFrame(rows, index=index)
    pairings = Pairings(sample, replicates, generator)
    radial, exchange = [
        symmetry.test(part, replicates, generator)
        for symmetry in tracked((RADIAL, EXCHANGE), progress)
    ]
    table = pd.DataFrame(
        [
            _row("independence", pairings.independence(), sample.n),
            _row("radial_symmetry", radial.evidence, part.n, "" if radial.z_scores else _HIDDEN),
            _row(
                "exchangeability", exchange.evidence, part.n, "" if exchange.z_scores else _HIDDEN
            ),
            _row("positive_quadrant", pairings.positive_quadrant(), sample.n),
        ],
        index=index,
    )
    rejected = table["p_value"] <= LEVEL
    if rejected["independence"]:
        table.loc["radial_symmetry", "heavier"] = _heavier(radial, sample)
    else:
        table.loc[rejected, "finding"] = _HINT
        if telling_rows(sample) < FEW_TELLING_ROWS or has_trend(sample):
            table.loc["independence", "finding"] = CANNOT_TELL
    return table


def remembered_tests(sample: Sample) -> pd.DataFrame:
    """`dependence_tests` with its default seed, computed once for each sample."""
    return sample.remember("dependence tests", lambda: dependence_tests(sample)).copy()


def is_rejected(tests: pd.DataFrame, name: str) -> bool:
    return bool(tests.loc[name, "p_value"] <= LEVEL)


def has_trend(sample: Sample) -> bool:
    """Whether the 95% interval for Kendall's tau lies on one side of zero."""
    low, high = remembered_interval(sample)
    return low > 0 or high < 0


def telling_rows(sample: Sample) -> float:
    """The rows that can show a relation: the independent ones, off a column's commonest value."""
    varying = min(ties.varying_rows for ties in sample.column_ties) + 1
    return min(sample.sampling.effective_rows, varying)


def _row(name: str, evidence: Significance, rows: int, obstacle: str = "") -> dict[str, object]:
    question, rejected, kept = _WORDS[name]
    return {
        "statistic": evidence.statistic,
        "p_value": evidence.p_value,
        "testable": not obstacle,
        "heavier": "",
        "question": question,
        "finding": obstacle or (rejected if evidence.p_value <= LEVEL else kept),
        "rows": rows,
    }


def _heavier(radial: Asymmetry, sample: Sample) -> str:
    """The heavier of the two corners that the dependence runs between, if that is clear."""
    if not (radial.evidence.p_value <= LEVEL and has_trend(sample)):
        return ""
    if any(hidden_tails(sample, column) for column in (0, 1)):
        return ""
    z_score, corners = radial.z_scores[sample.tau < 0], corners_along(sample.tau)
    return corners[z_score > 0] if abs(z_score) > CLEAR_SCORE else ""
