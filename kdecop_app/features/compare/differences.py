"""A comparison of groups in words: whether they differ, and which in what."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from kdecop_app.features.compare.answer import MOST_PARTS, Part, tau_text
from kdecop_app.state.workspace import Workspace
from kdecop_engine import GroupComparison, Sample
from kdecop_engine.compare.summary import TAILS, Summariser
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.selection.reading import corner_phrase
from kdecop_engine.text.wording import counted, listed, p_phrase

Namer = Callable[[Any], str]

_MOST_SAID = 4


def difference_sentence(found: GroupComparison, subject: str, among: str) -> str:
    if not found.testable:
        return f"These rows cannot tell whether {subject[0].lower()}{subject[1:]} differs {among}."
    verb = "differs" if found.p_value <= LEVEL else "does not differ clearly"
    return f"{subject} {verb} {among} ({p_phrase(found.p_value)})."


def direction(work: Workspace, tau: float) -> str:
    x, y = work.sample.names
    return f"higher {x} comes with {'higher' if tau > 0 else 'lower'} {y}"


def differences(
    work: Workspace, found: GroupComparison, name: Namer = str, at: str = "in"
) -> Iterator[str]:
    """What stands out, the clearest first."""
    rows = list(found.differences.sort_values("p_value", kind="stable").itertuples())
    if found.testable and found.p_value <= LEVEL and not rows:
        yield "The test cannot say where the difference lies."
    for row in rows[:_MOST_SAID]:
        own = f"{at} {name(row.group)}"
        others = listed(list(map(name, row.others))) if len(row.others) <= 2 else "the others"
        others = f"{at} {others}" + " together" * (len(row.others) == 2)
        if row.aspect in TAILS:
            corner = corner_phrase(found.corners[TAILS.index(row.aspect)], work.sample.names)
            yield (
                f"Joint extremes of {corner} are {'more' if row.sign > 0 else 'less'} common "
                f"{own} ({row.value:.0%}) than {others} ({row.others_value:.0%})."
            )
        elif row.aspect == "strength":
            yield (
                f"Kendall's tau is {tau_text(row.value)} {own}, against "
                f"{tau_text(row.others_value)} {others}."
            )
        else:
            yield f"The link has a different shape {own} than {others}."
    if len(rows) > _MOST_SAID:
        yield f"The test found {counted(len(rows) - _MOST_SAID, 'further difference')}."


def drawn_parts(found: GroupComparison, name: Namer = str) -> list[Part]:
    """Those that stand out and then the largest, in the order of their labels."""
    largest = sorted(found.samples, key=lambda label: -found.samples[label].n)
    standing_out = found.differences.sort_values("p_value", kind="stable")["group"]
    chosen = list(dict.fromkeys([*standing_out[: MOST_PARTS // 2], *largest]))[:MOST_PARTS]
    return [Part(name(k), found.samples[k], found.rows[k]) for k in found.samples if k in chosen]


def with_wholes(
    work: Workspace, table: pd.DataFrame, corners: tuple[str, str], q: float, wholes: list[Part]
) -> pd.DataFrame:
    """`table` under a row for each of `wholes`, with its figures in the same corners."""
    summariser = Summariser(1 if corners[0] == "lower" else -1, q, 0.95)

    def row(label: str, sample: Sample) -> dict[str, Any]:
        return {"group": label, "n": sample.n, **summariser(sample)}

    first = pd.DataFrame([row(part.label, part.sample) for part in wholes])
    return pd.concat([first, table.astype({"group": object})], ignore_index=True)


def limits(work: Workspace, found: GroupComparison) -> Iterator[str]:
    if allowance := work.prepared.allowing("The test and the intervals allow for {}."):
        yield allowance
    if found.subsampled:
        yield f"The test uses a random {found.rows_used:,} of the rows."
