"""Four tests of the shape of the dependence, each with its question and its finding in words."""

import pandas as pd

from kdecop_engine.errors import check_integer
from kdecop_engine.inference.association import Pairings
from kdecop_engine.inference.ranking import trend_score
from kdecop_engine.inference.resampling import (
    Progress,
    Significance,
    subsample,
    tracked,
)
from kdecop_engine.inference.symmetry import EXCHANGE, RADIAL, Asymmetry, hidden_tails
from kdecop_engine.numerics.arrays import Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import Data, Sample, make_sample

LEVEL = 0.05
CLEAR_SCORE = 1.96
"""The z-score that is significant at `LEVEL`."""

# For each test: its question, the finding if the null is rejected, and the finding if not.
_WORDS = {
    "independence": (
        "Are the columns related in any way, a ring or a parabola included?",
        "They are related.",
        "No relation shows beyond noise.",
    ),
    "radial_symmetry": (
        "Would the picture look different if it were turned upside down, so that low and high "
        "values changed places?",
        "Low and high values behave differently.",
        "No difference between low and high values shows beyond noise.",
    ),
    "exchangeability": (
        "Would the picture look different if the two columns changed places?",
        "The two columns play different parts.",
        "No difference between the columns' parts shows beyond noise.",
    ),
    "positive_quadrant": (
        "Is there any pair of thresholds below which the two columns fall together less often "
        "than independent ones would?",
        "Somewhere the dependence is negative.",
        "No negative dependence shows beyond noise.",
    ),
}
_HIDDEN = "Ties hide too much of the picture to tell."


def dependence_tests(
    data: Data | Sample,
    rng: Seed = 0,
    *,
    time_series: bool = False,
    replicates: int = 999,
    progress: Progress = None,
) -> pd.DataFrame:
    """Test independence, radial symmetry, exchangeability and positive quadrant dependence.

    A small `p_value` is evidence against the property that names the row. Where ties leave
    nothing to compare, `testable` is false and the p-value is 1. `heavier` names the corner that
    outweighs its opposite, if radial symmetry fails in so simple a way. With `time_series`,
    neighbouring rows are kept together. `rows` is less than n if a long table was subsampled: at
    random, or to its last rows for a time series.
    """
    sample = subsample(make_sample(data), consecutive=time_series)
    replicates = check_integer("replicates", replicates, 19, 20_000)
    generator = generator_of(rng)
    pairings = Pairings(sample, replicates, generator, time_series)
    radial, exchange = [
        symmetry.test(sample, replicates, generator, time_series)
        for symmetry in tracked((RADIAL, EXCHANGE), progress)
    ]
    rows = [
        _row("independence", pairings.independence()),
        _row("radial_symmetry", radial.evidence, bool(radial.z_scores), _heavier(radial, sample)),
        _row("exchangeability", exchange.evidence, bool(exchange.z_scores)),
        _row("positive_quadrant", pairings.positive_quadrant()),
    ]
    return pd.DataFrame(rows, index=pd.Index(list(_WORDS), name="test")).assign(rows=sample.n)


def _row(name: str, evidence: Significance, testable: bool = True, heavier: str = "") -> dict:
    question, rejected, kept = _WORDS[name]
    finding = rejected if evidence.p_value <= LEVEL else kept
    return {
        "statistic": evidence.statistic,
        "p_value": evidence.p_value,
        "testable": testable,
        "heavier": heavier,
        "question": question,
        "finding": finding if testable else _HIDDEN,
    }


def _heavier(radial: Asymmetry, sample: Sample) -> str:
    """The heavier of the two corners that the dependence runs between, if that is clear."""
    if radial.evidence.p_value > LEVEL or abs(trend_score(sample)) < CLEAR_SCORE:
        return ""
    if any(hidden_tails(sample, column) for column in (0, 1)):
        return ""
    if sample.tau >= 0:
        z_score, corners = radial.z_scores[0], ("lower", "upper")
    else:
        z_score, corners = radial.z_scores[1], ("lower-upper", "upper-lower")
    return corners[z_score > 0] if abs(z_score) > CLEAR_SCORE else ""
