"""The dependence in plain words, claiming only what the tests support."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdecop_engine.copulas.base import cell_masses
from kdecop_engine.copulas.families import CORNERS, Family
from kdecop_engine.copulas.likelihood import matched_tau, trend_score
from kdecop_engine.dependence.corners import judge_corners
from kdecop_engine.dependence.hypotheses import (
    CANNOT_TELL,
    has_trend,
    is_rejected,
    remembered_tests,
)
from kdecop_engine.dependence.information import (
    FINE_BINS,
    equivalent_tau,
    mutual_information,
    table_information,
    tau_misses,
)
from kdecop_engine.dependence.kendall import remembered_interval
from kdecop_engine.dependence.symmetry import hidden_tails
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.sample.binning import count_table
from kdecop_engine.sample.resampling import CLEAR_SCORE
from kdecop_engine.selection.sentences import family_sentence, few_rows
from kdecop_engine.selection.verdict import choose_family
from kdecop_engine.series.months import days_in, seasonal_columns
from kdecop_engine.text.wording import number, with_interval

SHARED_SEASONS = "both follow the seasons, which alone can cause that"

_FEW = 200
_STRENGTHS = {0.1: "very weak", 0.25: "weak", 0.5: "moderate", 0.75: "strong"}


def plain_reading(
    data: Data | Sample, *, dates: Any = None, time_series: bool | None = None
) -> tuple[str, ...]:
    """A few sentences on direction, strength, tails, asymmetry and the nearest family.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns on any scale. Incomplete rows are dropped.
    dates : array or Series, optional
        For the seasons, if the index does not hold them.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.

    Returns
    -------
    tuple of str
        The sentences. They quote the column names as typed.

    References
    ----------
    The rules are our own. They rest on `dependence_tests` at the 5% level, `tau_interval`,
    `corner_count` and `rank_families`.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import plain_reading, reference_copula
    >>> rows = reference_copula("clayton", 0.4).rvs(300, rng=0)
    >>> reading = plain_reading(pd.DataFrame(rows, columns=["oil", "gas"]))
    >>> reading[1]
    'The link is tighter when both are low than when both are high.'
    """
    sample = sample_for_inference(data, time_series)
    x, y = sample.names
    if sample.is_monotone:
        order = "the same" if sample.tau > 0 else "exactly opposite"
        return (f"{x} and {y} determine each other: they put the rows in {order} order.",)
    tests = remembered_tests(sample)
    if not is_rejected(tests, "independence"):
        if seasons := _only_seasons(sample, dates):
            return (f"{seasons}. Kendall's tau is {number(sample.tau, 2)}.",)
        corners = _only_corners(sample)
        return (f"{corners}. {_tau(sample)}" if corners else _no_finding(sample, tests),)
    if _is_pattern(sample):
        return tuple(_pattern(sample, mutual_information(sample)))
    return (*_direction(sample, tests), *_shape(sample, tests))


class ShortReading(NamedTuple):
    """The reading in brief and without figures, and its word for the strength of the link."""

    sentence: str
    strength: str


def short_reading(sample: Sample, dates: Any = None) -> ShortReading:
    """What `plain_reading` finds of the direction, the corners and the family."""
    x, y = sample.names
    if sample.is_monotone:
        return ShortReading(plain_reading(sample)[0], "perfect")
    tests = remembered_tests(sample)
    if not is_rejected(tests, "independence"):
        if seasons := _only_seasons(sample, dates):
            return ShortReading(f"{seasons}.", "over the whole year")
        if corners := _only_corners(sample):
            return ShortReading(f"{corners}.", "uncertain" if has_trend(sample) else "within noise")
        if (
            tests.loc["independence", "testable"]
            and tests.loc["independence", "finding"] != CANNOT_TELL
        ):
            return ShortReading(f"{x} and {y} show no clear relation.", "within noise")
        return ShortReading(f"These rows cannot tell whether {x} and {y} are related.", "uncertain")
    family = family_sentence(sample)
    has_slope = has_trend(sample)
    trend = f"Higher {x} {'tends' if has_slope else 'seems'} to come with "
    trend += f"{'higher' if sample.tau > 0 else 'lower'} {y}"
    if _is_pattern(sample):
        finding = _related(sample, has_slope)
        if corners := _unexpected_corners(sample, has_slope):
            finding = f"{trend} overall, yet {corners}" if has_slope else f"{finding}: {corners}"
        return ShortReading(f"{finding}. {family}", "misses the pattern")
    heavier = _tighter_corner(sample, tests)
    if corners := _unexpected_corners(sample, has_direction=True):
        trend += f", yet {corners}"
    elif sample.tau > 0 and is_rejected(tests, "positive_quadrant"):
        trend += ", though not over the whole range"
    elif heavier and choose_family(sample).outcome != "few rows":
        trend += f", most closely when {_ends(heavier, x)}"
    matched = _tau_allowing_for_ties(sample)
    strength = _strength(matched) + ("" if matched == sample.tau else " allowing for ties")
    return ShortReading(f"{trend}. {family}", strength if has_slope else "uncertain")


def corner_phrase(corner: str, names: tuple[str, str]) -> str:
    """A corner in words, such as "low rain with high price"."""
    x_end, y_end = ("high" if high else "low" for high in CORNERS[corner])
    return f"{x_end} {names[0]} with {y_end} {names[1]}"


def tau_digits(sample: Sample) -> int:
    """The decimals that keep the ends of tau's interval apart, and off zero."""
    low, high = remembered_interval(sample)
    is_clear = high - low >= 0.02 and min(abs(low), abs(high)) >= 0.005
    return 2 if is_clear or sample.is_monotone else 3


def _is_pattern(sample: Sample) -> bool:
    """Whether related columns are more, or other, than a rise or a fall."""
    slope = abs(trend_score(sample)) * math.sqrt(sample.sampling.effective_rows / sample.n)
    has_direction = has_trend(sample) or slope >= CLEAR_SCORE
    return tau_misses(mutual_information(sample), sample.tau) or not has_direction


def _unexpected_corners(sample: Sample, has_direction: bool) -> str:
    """A clause on the clear corners that no overall direction accounts for, if there are any."""
    judged = judge_corners(sample).values()
    corners = [c.corner for c in judged if c.is_clear and not (has_direction and c.is_along)]
    if not corners:
        return ""
    if sum(c.is_clear for c in judged) > 2:
        return "extremes come together more often than by chance in three or more corners"
    first, *others = (_extremes(corner, sample.names) for corner in corners)
    clause = f"{first} come together more often than by chance"
    return f"{clause}, as do {others[0]}" if others else clause


def _extremes(corner: str, names: tuple[str, str]) -> str:
    x_end, y_end = ("highest" if high else "lowest" for high in CORNERS[corner])
    if x_end == y_end:
        return f"the {x_end} values of both"
    return f"the {x_end} {names[0]} and the {y_end} {names[1]}"


def _only_seasons(sample: Sample, dates: Any) -> str:
    """The test of independence cannot tell a shared season from a link, and so finds neither."""
    (x, y), tau = sample.names, sample.tau
    if seasonal_columns(sample, days_in(sample, dates)) < 2:
        return ""
    if abs(tau) < min(_STRENGTHS):
        return f"Over the whole year, {x} and {y} show little relation, but both follow the seasons"
    partner = f"{'higher' if tau > 0 else 'lower'} {y}"
    return f"Over the whole year, higher {x} comes with {partner}, but {SHARED_SEASONS}"


def _only_corners(sample: Sample) -> str:
    """The test of independence weighs the whole square, and so can miss a few extreme rows."""
    (x, y), corners = sample.names, _unexpected_corners(sample, has_direction=False)
    return corners and f"{x} and {y} show no clear relation overall, yet {corners}"


def _tighter_corner(sample: Sample, tests: pd.DataFrame) -> str:
    """The test weighs the whole square, so the counts in the two corners must bear it out."""

    def excess(corner: str) -> float:
        found = judge_corners(sample)[corner].found
        chance = max(found.sizes) / found.n
        return (found.count / min(found.sizes) - chance) / (1 - chance)

    heavier = tests.loc["radial_symmetry", "heavier"]
    return heavier if heavier and excess(heavier) >= excess(_opposite(heavier)) else ""


def _opposite(corner: str) -> str:
    highs = tuple(not high for high in CORNERS[corner])
    return next(other for other in CORNERS if CORNERS[other] == highs)


def _ends(corner: str, x: str) -> str:
    x_end, y_end = ("high" if high else "low" for high in CORNERS[corner])
    return f"both are {x_end}" if x_end == y_end else f"{x} is {x_end}"


def _related(sample: Sample, has_slope: bool) -> str:
    how = "not by a simple rise or fall" if has_slope else "with no clear overall direction"
    return f"{sample.names[0]} and {sample.names[1]} are related, but {how}"


def _tau_allowing_for_ties(sample: Sample) -> float:
    """The sample's own, unless ties hide a clearly stronger link."""
    matched = matched_tau(sample)
    return (
        sample.tau if abs(matched) < abs(sample.tau) + 0.02 or matched * sample.tau < 0 else matched
    )


def _tau(sample: Sample) -> str:
    (low, high), digits = remembered_interval(sample), tau_digits(sample)
    figures = (number(value, digits) for value in (sample.tau, low, high))
    return f"Kendall's tau is {with_interval(*figures)}."


def _strength(tau: float) -> str:
    return next((word for top, word in _STRENGTHS.items() if abs(tau) < top), "very strong")


def _no_finding(sample: Sample, tests: pd.DataFrame) -> str:
    (x, y), test = sample.names, tests.loc["independence"]
    doubt = f"These rows cannot tell whether {x} and {y} are related"
    if not test["testable"]:
        return (
            f"{doubt}. Their Kendall's tau is {number(sample.tau, 2)}, but the series is too short "
            "for how slowly it changes. Unrelated series can then look this close."
        )
    if test["finding"] != CANNOT_TELL:
        return f"{x} and {y} show no clear relation. {_tau(sample)}"
    if has_trend(sample):
        return f"{doubt}: the evidence is borderline. {_tau(sample)}"
    return f"{doubt}. {few_rows(sample)} too few. {_tau(sample)}"


def _pattern(sample: Sample, information: float) -> Iterator[str]:
    yield f"{_related(sample, has_trend(sample))}. {_tau(sample)}"
    if corners := _unexpected_corners(sample, has_trend(sample)):
        yield f"Still, {corners}."
    if tau_misses(information, sample.tau):
        # Both estimates err on the low side, and a kernel does most where it blurs a thin curve.
        counted = table_information(count_table(sample, FINE_BINS).counts)
        strength = _strength(equivalent_tau(max(information, counted)))
        yield f"The link is {strength}, but tau misses its pattern. Go by the picture."
    else:
        yield "One number can miss such a pattern, so go by the picture."
    if choose_family(sample).outcome in ("named", "rough", "none fits"):
        yield family_sentence(sample)


def _direction(sample: Sample, tests: pd.DataFrame) -> Iterator[str]:
    (x, y), figures = sample.names, _tau(sample)
    if (matched := _tau_allowing_for_ties(sample)) != sample.tau:
        figures += f" Allowing for ties, it is {number(matched, 2)}."
    partner = f"{'higher' if sample.tau > 0 else 'lower'} {y}"
    if has_trend(sample):
        link = _strength(matched)
        yield f"Higher {x} tends to come with {partner}. The link is {link}. {figures}"
    else:
        yield f"Higher {x} seems to come with {partner}, but how much is uncertain. {figures}"
    if corners := _unexpected_corners(sample, has_direction=True):
        yield f"Still, {corners}."
    elif sample.tau > 0 and is_rejected(tests, "positive_quadrant"):
        yield "In part of the range the direction reverses."


def _shape(sample: Sample, tests: pd.DataFrame) -> Iterator[str]:
    choice = choose_family(sample)
    if choice.outcome != "few rows":
        yield from tail_balance(sample)
        if is_rejected(tests, "exchangeability"):
            yield "The picture is lopsided: swapping the two columns would change it."
    yield family_sentence(sample)
    if choice.outcome == "named" and _lacks_asymmetry(choice.first, tests):
        yield (
            f"A test found an asymmetry that {choice.first.label} lacks. No asymmetric copula fits "
            "clearly better, so the asymmetry may be slight or due to chance."
        )


def tail_balance(sample: Sample) -> Iterator[str]:
    """For related columns, at most one sentence on whether one tail is the heavier."""
    tests, choice = remembered_tests(sample), choose_family(sample)
    hidden = [name for column, name in enumerate(sample.names) if hidden_tails(sample, column)]
    if heavier := _tighter_corner(sample, tests):
        tight, loose = (_ends(corner, sample.names[0]) for corner in (heavier, _opposite(heavier)))
        yield f"The link is tighter when {tight} than when {loose}."
    elif is_rejected(tests, "radial_symmetry"):
        yield "The two ends of the link differ in shape, but neither is clearly the tighter."
    elif hidden or not tests.loc["radial_symmetry", "testable"]:
        names = " and ".join(hidden or sample.names)
        yield f"Tied values of {names} hide too much to compare the two tails."
    elif choice.near_ties and not any(map(_is_radial, choice.near_ties)):
        return  # the likelihood sees a difference that the test cannot confirm
    elif sample.n < _FEW:
        yield f"Neither tail shows a closer link, but {sample.n} rows could hide a difference."
    else:
        yield "Neither tail shows a clearly closer link than the other."


def _lacks_asymmetry(copula: Family, tests: pd.DataFrame) -> bool:
    masses = _coarse_masses(copula)
    is_exchangeable = np.allclose(masses, masses.T, rtol=0, atol=1e-4)
    return (is_exchangeable and is_rejected(tests, "exchangeability")) or (
        _is_radial(copula) and is_rejected(tests, "radial_symmetry")
    )


def _is_radial(copula: Family) -> bool:
    """Whether it looks the same upside down."""
    masses = _coarse_masses(copula)
    return np.allclose(masses, masses[::-1, ::-1], rtol=0, atol=1e-4)


def _coarse_masses(copula: Family) -> Floats:
    edges = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1])
    return cell_masses(copula, edges, edges)
