"""The dependence in plain words, claiming only what the tests support."""

import pandas as pd

from kdecop_engine.families import CORNERS
from kdecop_engine.inference.hypotheses import CLEAR_SCORE, LEVEL, dependence_tests
from kdecop_engine.inference.ranking import matched_tau, rank_families, trend_score
from kdecop_engine.inference.resampling import subsample
from kdecop_engine.inference.symmetry import hidden_tails
from kdecop_engine.sample import Data, Sample, make_sample

_TOO_FEW_FOR_SHAPE = 50
_FEW = 200
_STRENGTHS = {0.1: "very weak", 0.25: "weak", 0.5: "moderate", 0.75: "strong"}


def plain_reading(data: Data | Sample, *, time_series: bool = False) -> tuple[str, ...]:
    """A few sentences on direction, strength, tails, asymmetry and the nearest family.

    They quote the column names as typed. Each claim rests on a test at the 5% level.
    """
    sample = make_sample(data)
    x, y = sample.names
    if sample.is_monotone:
        order = "the same" if sample.tau > 0 else "exactly opposite"
        return (f"{x} and {y} determine each other: they put the rows in {order} order.",)
    tests = remembered_tests(sample, time_series)
    rows = int(tests["rows"].iloc[0])
    if not _rejected(tests, "independence"):
        sentences = [_no_relation(sample)]
    elif abs(trend_score(subsample(sample, consecutive=time_series))) < CLEAR_SCORE:
        sentences = [
            f"{x} and {y} are related, but with no clear overall direction ({_tau(sample)}).",
            "One number can miss such a pattern, so go by the picture.",
        ]
    else:
        sentences = [*_direction(sample, tests), *_shape(sample, tests)]
    if rows < sample.n:
        which = f"the last {rows:,}" if time_series else f"a random {rows:,}"
        sentences.append(f"The tests behind this used {which} of the {sample.n:,} rows.")
    return tuple(sentences)


def remembered_tests(sample: Sample, time_series: bool = False) -> pd.DataFrame:
    """`dependence_tests` with its default seed, computed once for each sample."""
    key = ("dependence tests", time_series)
    return sample.remember(key, lambda: dependence_tests(sample, time_series=time_series)).copy()


def corner_phrase(corner: str, names: tuple[str, str]) -> str:
    """A corner in words, such as "low rain with high price"."""
    x_end, y_end = ("high" if high else "low" for high in CORNERS[corner])
    return f"{x_end} {names[0]} with {y_end} {names[1]}"


def _rejected(tests: pd.DataFrame, name: str) -> bool:
    return bool(tests.loc[name, "p_value"] <= LEVEL)


def _tau(sample: Sample) -> str:
    tau = matched_tau(sample)
    allowance = "" if tau == sample.tau else ", allowing for ties"
    number = f"{tau:z.2f}".replace("-", "−")
    return f"Kendall's tau {number}{allowance}"


def _no_relation(sample: Sample) -> str:
    x, y = sample.names
    finding = f"No relation between {x} and {y} shows beyond noise ({_tau(sample)})."
    if sample.n < _FEW:
        return f"{finding} But {sample.n} rows are too few to rule one out."
    return finding


def _direction(sample: Sample, tests: pd.DataFrame) -> list[str]:
    (x, y), tau = sample.names, matched_tau(sample)
    strength = next((word for top, word in _STRENGTHS.items() if abs(tau) < top), "very strong")
    trend = f"Higher {x} tends to come with {'higher' if sample.tau > 0 else 'lower'} {y}"
    sentences = [f"{trend}; the link is {strength} ({_tau(sample)})."]
    if sample.tau > 0 and _rejected(tests, "positive_quadrant"):
        sentences.append("In part of the range the direction reverses.")
    return sentences


def _shape(sample: Sample, tests: pd.DataFrame) -> list[str]:
    if sample.n < _TOO_FEW_FOR_SHAPE:
        return [f"{sample.n} rows are too few to judge the tails or to choose a family."]
    sentences = [_tails(sample, tests)]
    if _rejected(tests, "exchangeability"):
        sentences.append("The picture is lopsided: swapping the two columns would change it.")
    return [*sentences, _nearest_family(sample)]


def _tails(sample: Sample, tests: pd.DataFrame) -> str:
    hidden = [name for column, name in enumerate(sample.names) if hidden_tails(sample, column)]
    if hidden or not tests.loc["radial_symmetry", "testable"]:
        names = " and ".join(hidden or sample.names)
        return f"Tied values of {names} hide too much to compare the two tails."
    if heavier := tests.loc["radial_symmetry", "heavier"]:
        opposite = tuple(not high for high in CORNERS[heavier])
        lighter = next(corner for corner, highs in CORNERS.items() if highs == opposite)
        return (
            f"The link is tighter for {corner_phrase(heavier, sample.names)} than for "
            f"{corner_phrase(lighter, sample.names)}."
        )
    if _rejected(tests, "radial_symmetry"):
        return "Low and high values behave differently, though neither tail is clearly heavier."
    if sample.n < _FEW:
        return f"Neither tail is clearly heavier, but {sample.n} rows could hide a difference."
    return "Neither tail is clearly heavier than the other."


def _nearest_family(sample: Sample) -> str:
    ranking = rank_families(sample)
    best, *rivals = ranking[ranking["near_tie"]].drop_duplicates("family")["label"]
    nearest = f"The nearest textbook copula is {best}"
    if not rivals:
        return f"{nearest}."
    if len(rivals) > 3:
        return f"{nearest}, but {len(rivals)} other families fit about as well."
    listed = " and ".join(filter(None, [", ".join(rivals[:-1]), rivals[-1]]))
    return f"{nearest}, but {listed} {'fits' if len(rivals) == 1 else 'fit'} about as well."
