"""The dependence within each group of a column, or within each month or season."""

from dataclasses import replace

import pandas as pd

from kdecop_app.content.feature import Code, Method
from kdecop_app.features.compare.answer import Answer, Part, groups_code, tau_text
from kdecop_app.features.compare.differences import (
    difference_sentence,
    differences,
    direction,
    drawn_parts,
    limits,
    with_wholes,
)
from kdecop_app.features.compare.splits import labels_of
from kdecop_app.state.workspace import Workspace
from kdecop_engine import compare_groups, seasons_of
from kdecop_engine.compare.pooling import EXPLAINS, REVERSES
from kdecop_engine.compare.seasons import seasonal_pooling
from kdecop_engine.text.sources import KALLENBERG
from kdecop_engine.text.wording import counted

GROUP_TEST = (
    "with kdecop's own permutation test. It ranks each set of rows alone, and compares their joint "
    f"extremes and the rank polynomials of {KALLENBERG}"
)


def by_group(work: Workspace, column: str) -> Answer:
    labels = labels_of(work, column).rename(name := work.name_of(column))
    return _answer(work, labels, f"groups of {name}", f"table.frame[{column!r}]")


def by_season(work: Workspace, part: str) -> Answer:
    """`part` is "month" or "season". Those hold some of the cycle, so the verdict is not theirs."""
    dates, source = work.prepared.dates, f"table.frame[{work.roles['time']!r}]"
    seasonal = seasonal_pooling(work.sample, dates)
    by = f"seasons_of({source}, {part!r})"
    answer = _answer(work, seasons_of(dates, part), f"{part}s", by, has_verdict=False)
    code = answer.code._replace(names=("compare_groups", "seasons_of"))
    answer = replace(answer, heading=part.capitalize(), code=code)
    if seasonal is None or not seasonal.verdict:
        return answer
    findings = [answer.headline, *answer.findings]
    if tau_text(seasonal.within_tau) != tau_text(answer.facts["within_tau"]):
        findings.append(f"The taus in the table still include the seasonal change within a {part}.")
    taus = seasonal.pooled_tau, seasonal.within_tau
    headline, *figures = seasons_sentences(work, seasonal.verdict, taus)
    facts = {**answer.facts, "same_time_of_year_tau": seasonal.within_tau}
    return replace(answer, headline=headline, findings=[*figures, *findings], facts=facts)


def _answer(
    work: Workspace, labels: pd.Series, groups: str, by: str, has_verdict: bool = True
) -> Answer:
    """`groups` is what sentences call them, and `by` the code for their labels."""
    progress, column = work.progress("Comparing the groups…"), str(labels.name)
    found = compare_groups(work.sample, labels, rng=work.analysis.seed, progress=progress)
    pooling, parts, wholes = found.pooling, drawn_parts(found), [Part("All rows", work.sample)]
    sentences = [difference_sentence(found, "The dependence", f"between the {groups}")]
    if pooling.verdict and has_verdict:
        taus = pooling.pooled_tau, pooling.within_tau
        sentences[:0] = pooling_sentences(work, pooling.verdict, column, taus)
    remarks = list(limits(work, found))
    if len(parts) < len(found.groups):
        remarks.append(f"The panels show {len(parts)} of the {len(found.groups):,} groups.")
    if found.unlabelled:
        remarks.append(f"The groups leave out {counted(found.unlabelled, 'row')} without a label.")
    return Answer(
        sentences[0],
        [*sentences[1:], *differences(work, found)],
        found.p_value if found.testable else None,
        with_wholes(work, found.groups, found.corners, found.q, wholes),
        "Group",
        found.corners,
        found.q,
        wholes,
        parts,
        Method(f"The {groups} were compared {GROUP_TEST}.", (KALLENBERG,)),
        Code(("compare_groups",), groups_code(work, by), needs_table=True),
        remarks,
        facts={"pooled_tau": pooling.pooled_tau, "within_tau": pooling.within_tau},
    )


def pooling_sentences(
    work: Workspace, verdict: str, column: str, taus: tuple[float, float]
) -> list[str]:
    """What pooling a column's groups does to the link, given the pooled tau and that within."""
    pooled, within = map(tau_text, taus)
    figures = f"Kendall's tau is {within} within the groups, and {pooled} over all rows."
    if verdict == EXPLAINS:
        return [f"The groups of {column} largely explain the link.", figures]
    effect = "reverses" if verdict == REVERSES else "hides"
    inside = f"On average within the groups, {direction(work, taus[1])}."
    return [f"Pooling the groups of {column} {effect} the link.", inside, figures]


def seasons_sentences(work: Workspace, verdict: str, taus: tuple[float, float]) -> list[str]:
    """Like `pooling_sentences`, for the seasons."""
    pooled, within = map(tau_text, taus)
    figures = f"Kendall's tau is {within} at the same time of year, and {pooled} over all rows."
    if verdict == EXPLAINS:
        return ["The seasons largely explain the link.", figures]
    effect = "reverse" if verdict == REVERSES else "hide"
    inside = f"At the same time of year, {direction(work, taus[1])}."
    return [f"The seasons {effect} the link.", inside, figures]
