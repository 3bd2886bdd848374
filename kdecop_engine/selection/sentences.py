"""The verdict on the families and the test of fit in words, which read as one account."""

import math

from kdecop_engine.dependence.hypotheses import FEW_TELLING_ROWS
from kdecop_engine.sample import Sample
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.selection.goodness import GoodnessOfFit
from kdecop_engine.selection.verdict import Standing, choose_family
from kdecop_engine.text.wording import listed, p_phrase

_UNNAMED = {
    "none fits": "No textbook copula fits.",
    "unrelated": "With no clear relation, there is no textbook copula to choose.",
    "few levels": "With so many ties, the data cannot tell the textbook copulas apart.",
    "weak": "No textbook copula is clearly nearer than independence.",
}
_MOST_RIVALS = 2
"""More are counted, not listed."""


def family_sentence(sample: Sample) -> str:
    """The nearest textbook copula and its rivals, or why none is named."""
    verdict = choose_family(sample)
    if verdict.outcome == "few rows":
        return f"{few_rows(sample)} too few to judge the tails or to choose a textbook copula."
    if verdict.outcome in _UNNAMED:
        return _UNNAMED[verdict.outcome]
    nearest, *rivals = (copula.label for copula in verdict.near_ties)
    if verdict.outcome == "rough":
        return f"No textbook copula fits closely, though {nearest} comes nearest."
    if len(rivals) > _MOST_RIVALS:
        rivals = [rivals[0], f"{len(rivals) - 1} others"]
    verb = "is" if len(rivals) == 1 else "are"
    others = f" {listed(rivals)} {verb} about as good." if rivals else ""
    return f"The nearest textbook copula is {nearest}.{others}"


def goodness_sentences(sample: Sample, test: GoodnessOfFit, *, match_tau: bool = False) -> str:
    """What the test of fit found, and how that goes with the family's standing."""
    verdict, label = choose_family(sample), test.copula.label
    standing = verdict.standing(test.copula)
    if math.isnan(test.p_value):
        return f"{label} cannot be tested, because the columns have too few distinct values."
    is_matched = match_tau and bool(test.copula.space)
    subject, p = f"At the data's tau, {label}" if is_matched else label, p_phrase(test.p_value)
    if test.p_value > LEVEL:
        finding = f"{subject} is not rejected ({p}). Chance can explain its distance from the data."
        if standing is Standing.WORSE:
            return (
                f"{finding} {label} still fits less well than {verdict.first.label}. This test can "
                "miss differences in the tails."
            )
        return f"{finding} That does not prove it right."
    finding = f"{subject} is rejected ({p}). It is further from the data than chance explains."
    if standing not in (Standing.NEAREST, Standing.AS_GOOD):
        return finding
    if is_matched:
        return f"{finding} Its best fit may do better."
    if not test.copula.space:
        return f"{finding} Another test finds no clear relation, so the evidence is borderline."
    return (
        f"{finding} No other textbook copula does clearly better, so take {label} as an "
        "approximation."
    )


def map_and_test_sentence(test: GoodnessOfFit, has_departures: bool) -> str:
    """What the test of fit and the departure map of the same copula mean together."""
    label = test.copula.label
    if test.p_value <= LEVEL and has_departures:
        return f"The map shows where {label} misses the data."
    if test.p_value <= LEVEL:
        return f"The map has no colour, so {label} misses the data by a little in many places."
    if has_departures:
        return (
            "The map's coloured areas are only a hint. They may be chance, or a local misfit that "
            "the test overlooks."
        )
    return f"The map finds no fault in {label} either."


def few_rows(sample: Sample) -> str:
    """The subject and verb of a sentence on what there is too little of."""
    if sample.n < FEW_TELLING_ROWS:
        return f"{sample.n} rows are"
    if (worth := sample.sampling.effective_rows) < FEW_TELLING_ROWS:
        return f"The {sample.n:,} rows are worth about {worth:.0f} independent ones, which is"
    varying = zip((ties.varying_rows for ties in sample.column_ties), sample.names, strict=True)
    rows, name = min(varying)
    verb = "differs" if rows == 1 else "differ"
    return f"Only {rows} of the rows {verb} from the commonest value of {name}, which is"
