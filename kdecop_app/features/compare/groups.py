"""The dependence within each group of a column."""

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
from kdecop_engine import compare_groups
from kdecop_engine.compare.pooling import EXPLAINS, REVERSES
from kdecop_engine.text.sources import KALLENBERG
from kdecop_engine.text.wording import counted

GROUP_TEST = (
    "with a permutation test on polynomial moments of the ranks within each, after "
    f"{KALLENBERG}, so that different margins do not count"
)


def by_group(work: Workspace, column: str) -> Answer:
    progress = work.progress("Comparing the groups…")
    labels, seed = labels_of(work, column).rename(column), work.analysis.seed
    found = compare_groups(work.sample, labels, rng=seed, progress=progress)
    pooling, parts, wholes = found.pooling, drawn_parts(found), [Part("All rows", work.sample)]
    sentences = [difference_sentence(found, "The dependence", f"between the groups of {column}")]
    if pooling.verdict:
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
        Method(f"The groups of {column} were compared {GROUP_TEST}.", (KALLENBERG,)),
        Code(("compare_groups",), groups_code(work, f"table.frame[{column!r}]"), needs_table=True),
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
