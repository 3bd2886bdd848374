"""The dependence in plain words, claiming only what the tests support."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.copulas.likelihood import matched_tau, trend_score
from kdecop_engine.dependence.hypotheses import (
    CANNOT_TELL,
    FEW_TELLING_ROWS,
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
from kdecop_engine.dependence.tails import corner_count, usual_level
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.sample.binning import count_table
from kdecop_engine.sample.resampling import CLEAR_SCORE
from kdecop_engine.selection.verdict import Verdict, choose_family, is_radial, opposite
from kdecop_engine.text.wording import listed, number

_FEW = 200
_STRENGTHS = {0.1: "very weak", 0.25: "weak", 0.5: "moderate", 0.75: "strong"}
_UNNAMED = {
    "unrelated": "With no clear relation, there is no family to choose.",
    "few levels": "With so many tied values, the data cannot tell the textbook copulas apart.",
    "none fits": "No textbook copula fits: the data differ from each by more than noise.",
    "misses asymmetry": "The textbook copulas that fit best miss this asymmetry.",
}


def plain_reading(data: Data | Sample, *, time_series: bool | None = None) -> tuple[str, ...]:
    """A few sentences on direction, strength, tails, asymmetry and the nearest family.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns on any scale. Incomplete rows are dropped.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.

    Returns
    -------
    tuple of str
        The sentences. They quote the column names as typed.

    References
    ----------
    The rules are our own, and docs/inference.md lists them. They rest on `dependence_tests` at the
    5% level, `tau_interval`, `corner_count` and `rank_families`.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import plain_reading, reference_copula
    >>> rows = reference_copula("clayton", 0.4).rvs(300, rng=0)
    >>> reading = plain_reading(pd.DataFrame(rows, columns=["oil", "gas"]))
    >>> reading[1]
    'The link is tighter for low oil with low gas than for high oil with high gas.'
    """
    sample = sample_for_inference(data, time_series)
    x, y = sample.names
    if sample.is_monotone:
        order = "the same" if sample.tau > 0 else "exactly opposite"
        return (f"{x} and {y} determine each other: they put the rows in {order} order.",)
    tests = remembered_tests(sample)
    if not is_rejected(tests, "independence"):
        return (_no_finding(sample, tests),)
    if _is_pattern(sample):
        return tuple(_pattern(sample, mutual_information(sample)))
    return (*_direction(sample, tests), *_shape(sample, tests))


class Headline(NamedTuple):
    """The reading in one sentence without figures, and its word for the strength of the link."""

    sentence: str
    strength: str


def headline(sample: Sample) -> Headline:
    """What `plain_reading` finds of the direction, the tighter corner and the family."""
    x, y = sample.names
    if sample.is_monotone:
        return Headline(plain_reading(sample)[0], "perfect")
    tests = remembered_tests(sample)
    if not is_rejected(tests, "independence"):
        if (
            tests.loc["independence", "testable"]
            and tests.loc["independence", "finding"] != CANNOT_TELL
        ):
            return Headline(f"No relation between {x} and {y} shows beyond noise.", "within noise")
        return Headline(f"These rows cannot tell whether {x} and {y} are related.", "uncertain")
    family = _family_clause(sample)
    has_slope = has_trend(sample)
    if _is_pattern(sample):
        return Headline(f"{_related(sample, has_slope)}; {family}.", "misses the pattern")
    trend = f"Higher {x} {'tends' if has_slope else 'seems'} to come with "
    trend += f"{'higher' if sample.tau > 0 else 'lower'} {y}"
    heavier = _tighter_corner(sample, tests)
    if sample.tau > 0 and is_rejected(tests, "positive_quadrant"):
        trend += ", though not in all of the range"
    elif heavier and choose_family(sample).outcome != "few rows":
        trend += f", most closely when {_ends(heavier, x)}"
    matched = _tau_allowing_for_ties(sample)
    strength = _strength(matched) + ("" if matched == sample.tau else " allowing for ties")
    return Headline(f"{trend}; {family}.", strength if has_slope else "uncertain")


def family_sentence(sample: Sample) -> str:
    """The nearest textbook copula, or why none is named."""
    choice = choose_family(sample)
    if choice.outcome == "few rows":
        return f"{_few_rows(sample)} too few to judge the tails or to choose a family."
    if choice.outcome in _UNNAMED:
        return _UNNAMED[choice.outcome]
    nearest, *rivals = (copula.label for copula in choice.near_ties)
    if choice.outcome == "rough":
        return f"No textbook copula fits closely, though {nearest} comes nearest."
    sentence = f"The nearest textbook copula is {nearest}"
    if not rivals:
        return f"{sentence}."
    if len(rivals) > 3:
        return f"{sentence}, but {len(rivals)} other families fit about as well."
    return (
        f"{sentence}, but {listed(rivals)} {'fits' if len(rivals) == 1 else 'fit'} about as well."
    )


def corner_phrase(corner: str, names: tuple[str, str]) -> str:
    """A corner in words, such as "low rain with high price"."""
    x_end, y_end = ("high" if high else "low" for high in CORNERS[corner])
    return f"{x_end} {names[0]} with {y_end} {names[1]}"


def _is_pattern(sample: Sample) -> bool:
    """Whether related columns are more, or other, than a rise or a fall."""
    slope = abs(trend_score(sample)) * math.sqrt(sample.sampling.effective_rows / sample.n)
    has_direction = has_trend(sample) or slope >= CLEAR_SCORE
    return tau_misses(mutual_information(sample), sample.tau) or not has_direction


def _family_clause(sample: Sample) -> str:
    choice = choose_family(sample)
    label = choice.nearest.label if choice.nearest else ""
    return {
        "named": f"the nearest textbook copula is {label}"
        + ", with close rivals" * (len(choice.near_ties) > 1),
        "rough": f"no textbook copula fits closely, though {label} comes nearest",
        "misses asymmetry": f"the nearest textbook copula, {label}, misses an asymmetry",
        "few rows": "the rows tell too little to choose a textbook copula",
        "few levels": "with so many ties, textbook copulas cannot be told apart",
    }.get(choice.outcome, "no textbook copula fits")


def _tighter_corner(sample: Sample, tests: pd.DataFrame) -> str:
    """The test weighs the whole square, so the counts in the two corners must bear it out."""

    def excess(corner: str) -> float:
        found = corner_count(sample, corner, usual_level(sample))
        chance = max(found.sizes) / found.n
        return (found.count / min(found.sizes) - chance) / (1 - chance)

    heavier = tests.loc["radial_symmetry", "heavier"]
    return heavier if heavier and excess(heavier) >= excess(opposite(heavier)) else ""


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
    low, high = remembered_interval(sample)
    digits = 2 if high - low >= 0.02 and min(abs(low), abs(high)) >= 0.005 else 3
    tau, *ends = (number(value, digits) for value in (sample.tau, low, high))
    return f"Kendall's tau {tau}, 95% interval {' to '.join(ends)}"


def _strength(tau: float) -> str:
    return next((word for top, word in _STRENGTHS.items() if abs(tau) < top), "very strong")


def _few_rows(sample: Sample) -> str:
    """The subject and verb of a sentence on what there is too little of."""
    if sample.n < FEW_TELLING_ROWS:
        return f"{sample.n} rows are"
    if (worth := sample.sampling.effective_rows) < FEW_TELLING_ROWS:
        return f"The {sample.n:,} rows are worth about {worth:.0f} independent ones, which is"
    varying = zip((ties.varying_rows for ties in sample.column_ties), sample.names, strict=True)
    rows, name = min(varying)
    verb = "differs" if rows == 1 else "differ"
    return f"Only {rows} of the rows {verb} from the commonest value of {name}, which is"


def _no_finding(sample: Sample, tests: pd.DataFrame) -> str:
    (x, y), test = sample.names, tests.loc["independence"]
    doubt = f"These rows cannot tell whether {x} and {y} are related"
    if not test["testable"]:
        return (
            f"{doubt}. Their Kendall's tau is {number(sample.tau, 2)}, but the series is too short "
            "for how slowly it changes, and unrelated ones can then look as close."
        )
    if test["finding"] != CANNOT_TELL:
        return f"No relation between {x} and {y} shows beyond noise ({_tau(sample)})."
    if has_trend(sample):
        return f"{doubt}: the evidence is borderline ({_tau(sample)})."
    return f"{doubt} ({_tau(sample)}). {_few_rows(sample)} too few."


def _pattern(sample: Sample, information: float) -> Iterator[str]:
    yield f"{_related(sample, has_trend(sample))} ({_tau(sample)})."
    if tau_misses(information, sample.tau):
        # Both estimates err on the low side, and a kernel does most where it blurs a thin curve.
        counted = table_information(count_table(sample, FINE_BINS).counts)
        strength = _strength(equivalent_tau(max(information, counted)))
        yield f"The link is {strength}, in a pattern that tau misses, so go by the picture."
    else:
        yield "One number can miss such a pattern, so go by the picture."
    if choose_family(sample).outcome in ("named", "rough", "none fits"):
        yield family_sentence(sample)


def _direction(sample: Sample, tests: pd.DataFrame) -> Iterator[str]:
    (x, y), figures = sample.names, _tau(sample)
    if (matched := _tau_allowing_for_ties(sample)) != sample.tau:
        figures += f"; {number(matched, 2)} allowing for ties"
    partner = f"{'higher' if sample.tau > 0 else 'lower'} {y}"
    if has_trend(sample):
        link = _strength(matched)
        yield f"Higher {x} tends to come with {partner}; the link is {link} ({figures})."
    else:
        yield f"Higher {x} seems to come with {partner}, but how much is uncertain ({figures})."
    if sample.tau > 0 and is_rejected(tests, "positive_quadrant"):
        yield "In part of the range the direction reverses."


def _shape(sample: Sample, tests: pd.DataFrame) -> Iterator[str]:
    choice = choose_family(sample)
    if choice.outcome != "few rows":
        yield from _tails(sample, tests, choice)
        if is_rejected(tests, "exchangeability"):
            yield "The picture is lopsided: swapping the two columns would change it."
    yield family_sentence(sample)


def _tails(sample: Sample, tests: pd.DataFrame, choice: Verdict) -> Iterator[str]:
    hidden = [name for column, name in enumerate(sample.names) if hidden_tails(sample, column)]
    if heavier := _tighter_corner(sample, tests):
        yield (
            f"The link is tighter for {corner_phrase(heavier, sample.names)} than for "
            f"{corner_phrase(opposite(heavier), sample.names)}."
        )
    elif is_rejected(tests, "radial_symmetry"):
        yield "Low and high values behave differently."
    elif hidden or not tests.loc["radial_symmetry", "testable"]:
        names = " and ".join(hidden or sample.names)
        yield f"Tied values of {names} hide too much to compare the two tails."
    elif choice.near_ties and not any(map(is_radial, choice.near_ties)):
        return  # the likelihood sees a difference that the test cannot confirm
    elif sample.n < _FEW:
        yield f"Neither tail is clearly heavier, but {sample.n} rows could hide a difference."
    else:
        yield "Neither tail is clearly heavier than the other."
