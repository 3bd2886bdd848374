"""The dependence within each group of a column, or within each month or season."""

from dataclasses import replace

import pandas as pd

from kdecop_app.content.feature import Code, Method
from kdecop_app.features.compare.answer import Answer, Part, groups_code, tau_text
from kdecop_app.features.compare.differences import (
    difference_sentence,
    differences,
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
    "with a permutation test on polynomial moments of the ranks within each, after "
    f"{KALLENBERG}, so that different margins do not count"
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
        findings.append(f"The taus below still mix in how both change in the course of a {part}.")
    taus = seasonal.pooled_tau, seasonal.within_tau
    headline = seasons_sentence(work, seasonal.verdict, taus)
    facts = {**answer.facts, "same_time_of_year_tau": seasonal.within_tau}
    return replace(answer, headline=headline, findings=findings, facts=facts)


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
        sentences.insert(0, pooling_sentence(work, pooling.verdict, column, taus))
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


def pooling_sentence(work: Workspace, verdict: str, column: str, taus: tuple[float, float]) -> str:
    """What pooling a column's groups does to the link, given the pooled tau and that within."""
    (x, y), (pooled, within) = work.sample.names, map(tau_text, taus)
    figures = f"tau {within}, against {pooled} when they are pooled"
    if verdict == EXPLAINS:
        return (
            f"The groups of {column} largely explain the link: within them it averages {figures}."
        )
    effect = "reverses" if verdict == REVERSES else "hides"
    return (
        f"Pooling the groups of {column} {effect} the link: on average within them, higher {x} "
        f"comes with {'higher' if taus[1] > 0 else 'lower'} {y} ({figures})."
    )


def seasons_sentence(work: Workspace, verdict: str, taus: tuple[float, float]) -> str:
    """Like `pooling_sentence`, for the seasons."""
    (x, y), (pooled, within) = work.sample.names, map(tau_text, taus)
    against = f"{within}, against {pooled} over the whole year"
    if verdict == EXPLAINS:
        return f"The seasons largely explain the link: at the same time of year, tau is {against}."
    return (
        f"The seasons {'reverse' if verdict == REVERSES else 'hide'} the link: at the same time of "
        f"year, higher {x} comes with {'higher' if taus[1] > 0 else 'lower'} {y} (tau {against})."
    )
