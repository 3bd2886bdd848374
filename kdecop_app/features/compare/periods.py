"""The dependence over time: a moving window, a test for a change, and periods."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kdecop_app.content.blocks import Block, Note, Picture, Row
from kdecop_app.content.feature import Code, Method
from kdecop_app.features.compare.answer import Answer, Part, groups_code, tau_text
from kdecop_app.features.compare.differences import (
    difference_sentence,
    differences,
    drawn_parts,
    limits,
    with_wholes,
)
from kdecop_app.features.compare.groups import GROUP_TEST
from kdecop_app.features.compare.timeline import Timeline
from kdecop_app.features.corners import CORNER_NAMES
from kdecop_app.state.workspace import Workspace
from kdecop_engine import (
    Change,
    GroupComparison,
    InputError,
    compare_groups,
    find_change,
    rolling_dependence,
)
from kdecop_engine.compare.summary import TAILS
from kdecop_engine.plots.rolling import rolling_plot
from kdecop_engine.text.sources import KALLENBERG
from kdecop_engine.text.wording import counted, listed, p_phrase

_CHANGE_TEST = Method(
    "A change over time was sought with a CUSUM test on rank moments of consecutive blocks of "
    "rows, each ranked alone so that a change in volatility does not count, and further ones by "
    "binary segmentation."
)
_FEWEST_FOR_TAILS = 50
_ASPECTS = {"strength": "its strength", "tails": "the balance of its tails", "shape": "its shape"}


def over_time(work: Workspace, typed: str) -> Answer:
    """The periods that begin as `typed`; without any, those between the changes that are found."""
    timeline, change = Timeline(work), None
    if (sample := timeline.sample).sampling.is_too_persistent:
        raise InputError(
            "These series change too slowly for their length to tell whether their dependence "
            "changes. Take returns or changes on the Data page first."
        )
    if not (starts := timeline.typed_starts(typed)):
        progress = work.progress("Looking for a change…")
        change = find_change(sample, rng=work.analysis.seed, progress=progress)
        change = replace(change, all_rows=tuple(timeline.first_of_their_dates(change.all_rows)))
        middle = int(np.median(sample.positions))
        starts = list(change.all_rows) or timeline.first_of_their_dates([middle])
    labels, progress = (
        timeline.periods(starts, exact=not change),
        work.progress("Comparing periods…"),
    )
    found = compare_groups(sample, labels.array, rng=work.analysis.seed, progress=progress)
    if change:
        headline, *findings = _change_sentences(timeline, change, found)
        remarks = ["The intervals allow for serial dependence."]
        if change.all_rows:
            remarks.append(
                "The dates were picked from the data, which overstates the contrast a little."
            )
        if change.rows_used < change.n:
            remarks.append(f"The test uses {change.rows_used:,} of the rows, and the figures all.")
    else:
        headline = difference_sentence(found, "The dependence", "between your periods")
        findings, remarks = list(differences(work, found)), list(limits(work, found))
    if undated := work.sample.n - sample.n:
        remarks.append(f"This leaves out {counted(undated, 'row')} without a date.")
    wholes = [Part("All dated rows" if undated else "All rows", sample)]
    own = Method(f"The periods were compared {GROUP_TEST}.", (KALLENBERG,))
    return Answer(
        headline,
        findings,
        change.p_value if change else found.p_value if found.testable else None,
        with_wholes(work, found.groups, found.corners, found.q, wholes),
        "Period",
        found.corners,
        found.q,
        wholes,
        drawn_parts(found),
        _CHANGE_TEST if change else own,
        Code((), ()) if undated else _code(work, starts, is_sought=bool(change)),
        remarks,
        _rolling(work, timeline, change.all_rows if change else starts),
        {"changes": [str(timeline.times.iloc[row]) for row in change.all_rows]} if change else {},
    )


def _code(work: Workspace, starts: Sequence[int], is_sought: bool) -> Code:
    periods = (
        f"periods = [sum(row >= start for start in {list(starts)}) for row in range(len(data))]"
    )
    comparing, test, table = groups_code(work, "periods", "time_series=True")
    if not is_sought:
        return Code(("compare_groups",), [periods, comparing, test, table])
    test = f"print(find_change(sample, rng={work.analysis.seed}).p_value)"
    return Code(("compare_groups", "find_change"), [periods, comparing, test, table])


def _change_sentences(timeline: Timeline, change: Change, found: GroupComparison) -> list[str]:
    test = p_phrase(change.p_value)
    if not change.all_rows:
        return [
            f"The dependence shows no clear change over time ({test}).",
            "The panels and the table set the two halves of the record side by side.",
        ]
    first, *later = map(tau_text, found.groups["tau"])
    steps = [
        f"{tau} from {timeline.name(row)}" for tau, row in zip(later, change.all_rows, strict=True)
    ]
    story = f"tau was {listed([f'{first} at first', *steps])}"
    start, end = map(timeline.name, change.row_interval)
    when = (
        "" if start == end else f", between {start} and {end} with 95% confidence if it was sudden"
    )
    aspects = (
        f" in {listed([_ASPECTS[aspect] for aspect in change.changed])}" if change.changed else ""
    )
    clearest = (
        f"The clearest change{aspects} came around {timeline.name(change.row)} ({test}){when}."
    )
    if "strength" not in change.changed or len(steps) > 3:
        return [
            f"The dependence changed over time, most clearly around {timeline.name(change.row)}.",
            clearest,
        ]
    return [f"The dependence changed over time: {story}.", clearest]


def _rolling(work: Workspace, timeline: Timeline, breaks: Sequence[int]) -> list[Block]:
    seed, progress = work.analysis.seed, work.progress("Moving the window…")
    table = work.remember(
        "rolling", lambda: rolling_dependence(timeline.sample, rng=seed, progress=progress)
    )
    window, used = table["n"].iloc[0], table["rows_used"].max()
    key = (
        f"Each point sums up the {window:,} rows around it"
        f"{f', through a random {used:,} or so' if used < window else ''}. Bands are 95% "
        "intervals, and the dotted line is "
        f"independence.{' Upright lines part the periods.' if breaks else ''}"
    )
    tails = dict(zip(TAILS, (CORNER_NAMES[c] for c in table.attrs["corners"]), strict=True))
    drawn = {"tau": ({"tau": "tau"}, "Kendall's tau", 0.0)}
    if window >= _FEWEST_FOR_TAILS and table[list(TAILS)].notna().any(axis=None):
        drawn["tails"] = tails, "Share of the extreme tenth that came together", 0.1
    pictures = [
        Picture(
            f"rolling-{name}",
            rolling_plot(table, timeline.times, lines, title, chance=chance, breaks=breaks),
            footer=f"{' and '.join(work.columns)} over time. {key}",
        )
        for name, (lines, title, chance) in drawn.items()
    ]
    return [Row(pictures), Note(key)]
