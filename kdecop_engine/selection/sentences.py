"""The verdict on the families and the test of fit in words, which read as one account."""

import math

from kdecop_engine.dependence.hypotheses import FEW_TELLING_ROWS
from kdecop_engine.sample import Sample
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.selection.goodness import GoodnessOfFit
from kdecop_engine.selection.verdict import Standing, choose_family
from kdecop_engine.text.wording import listed, p_phrase

_UNNAMED = {
    "none fits": "no textbook copula fits",
    "unrelated": "with no clear relation, there is no family to choose",
    "few rows": "the rows tell too little to choose a textbook copula",
    "few levels": "with so many ties, the data cannot tell the textbook copulas apart",
    "weak": "no textbook copula is clearly nearer than independence",
}
_MOST_RIVALS = 2
"""More are counted, not listed."""


def family_clause(sample: Sample) -> str:
    """The nearest textbook copula and its rivals, or why none is named; to end a sentence."""
    verdict = choose_family(sample)
    if verdict.outcome in _UNNAMED:
        return _UNNAMED[verdict.outcome]
    nearest, *rivals = (copula.label for copula in verdict.near_ties)
    if verdict.outcome == "rough":
        return f"no textbook copula fits closely, though {nearest} comes nearest"
    if len(rivals) > _MOST_RIVALS:
        rivals = [rivals[0], f"{len(rivals) - 1} others"]
    others = f", with {listed(rivals)} about as good" if rivals else ""
    return f"the nearest textbook copula is {nearest}{others}"


def family_sentence(sample: Sample) -> str:
    """`family_clause` as a sentence of its own."""
    outcome, clause = choose_family(sample).outcome, family_clause(sample)
    if outcome == "few rows":
        return f"{few_rows(sample)} too few to judge the tails or to choose a family."
    reason = ": the data differ from each by more than noise" if outcome == "none fits" else ""
    return f"{clause[0].upper()}{clause[1:]}{reason}."


def goodness_sentences(sample: Sample, test: GoodnessOfFit, *, match_tau: bool = False) -> str:
    """What the test of fit found, and how that goes with the family's standing."""
    verdict, label = choose_family(sample), test.copula.label
    standing = verdict.standing(test.copula)
    if math.isnan(test.p_value):
        return (
            f"{label} cannot be tested: the columns have so few distinct values that nothing is "
            "left to check once it has been fitted to them."
        )
    is_matched = match_tau and bool(test.copula.space)
    subject, p = f"At the data's tau, {label}" if is_matched else label, p_phrase(test.p_value)
    if test.p_value > LEVEL:
        finding = f"{subject} is not rejected ({p}): chance can explain its distance from the data."
        if standing is Standing.WORSE:
            return (
                f"{finding} It still fits less well than {verdict.first.label}: the ranking sees "
                "differences, above all in the tails, that this test can miss."
            )
        return f"{finding} That does not prove it right."
    finding = f"{subject} is rejected ({p}): it is further from the data than chance explains."
    if standing not in (Standing.NEAREST, Standing.AS_GOOD):
        return finding
    if is_matched:
        return f"{finding} The ranking is of each family's best fit, which may do better."
    if not test.copula.space:
        return (
            f"{finding} The headline rests on another test, which finds no clear relation, so the "
            "evidence of one is borderline."
        )
    return (
        f"{finding} “{standing.capitalize()}” only compares it with the other textbook copulas. "
        "None does clearly better, so take it as an approximation."
    )


def map_and_test_sentence(test: GoodnessOfFit, has_departures: bool) -> str:
    """What the test of fit and the departure map of the same copula mean together."""
    label = test.copula.label
    if test.p_value <= LEVEL and has_departures:
        return f"The test and the map agree: {label} misses the data, and the map shows where."
    if test.p_value <= LEVEL:
        return (
            f"With the empty map, this means that {label} misses the data, but no one place can be "
            "blamed: the test adds up small differences, while the map needs a clear one."
        )
    if has_departures:
        return (
            f"So {label} is close overall, and the map's coloured areas are only a hint. They may "
            "be chance, or a local misfit that the test overlooks, as it weighs the whole square."
        )
    return f"The test and the map agree: neither finds a fault in {label}."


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
