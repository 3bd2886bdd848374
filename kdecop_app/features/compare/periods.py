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
    InputError,
    Notice,
    compare_groups,
    find_change,
    rolling_dependence,
)
from kdecop_engine.compare.summary import TAILS
from kdecop_engine.plots.rolling import rolling_plot
from kdecop_engine.text.sources import KALLENBERG
from kdecop_engine.text.wording import counted, listed, p_phrase

_CHANGE_TEST = Method(
    "Changes over time were sought with kdecop's own CUSUM test on rank moments. It ranks each "
    "block of consecutive rows alone, so a change in volatility does not count. Further changes "
    "were sought by binary segmentation."
)
_FEWEST_FOR_TAILS = 50
_MOST_TOLD = 3
_OTHERWISE = "The link took a different shape."
_ASPECTS = {
    "strength": "the strength of the link",
    "tails": "which extremes come together",
    "shape": "the shape of the link",
}


def over_time(work: Workspace, typed: str) -> Answer:
    """The periods that begin as `typed`; without any, those between the changes that are found."""
    timeline, change = Timeline(work), None
    if (sample := timeline.sample).sampling.is_too_persistent:
        raise InputError(
            "These series drift so slowly that the record is too short to show a change in their "
            "dependence. Take returns or changes on the Data page first."
        )
    if not (starts := timeline.typed_starts(typed)):
        progress = work.progress("Looking for a change…")
        change = find_change(sample, rng=work.analysis.seed, progress=progress)
        change = replace(change, all_rows=tuple(timeline.first_of_their_dates(change.all_rows)))
        middle = int(np.median(sample.positions))
        starts = list(change.all_rows) or timeline.first_of_their_dates([middle])
    labels, progress = timeline.periods(starts), work.progress("Comparing periods…")
    spell = (change.row, change.end - 1) if change and change.all_rows and change.end else ()
    found = compare_groups(sample, labels.array, rng=work.analysis.seed, progress=progress)
    if change:
        headline, *findings = _findings(timeline, change)
        remarks = ["The intervals allow for serial dependence."]
        if change.all_rows:
            remarks.append(
                "The periods were chosen from the data, so their contrast is a little overstated."
            )
        if change.rows_used < change.n:
            remarks.append(f"The test uses {change.rows_used:,} of the rows.")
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
        Code((), ()) if undated else _code(work, starts, bool(change), bool(spell)),
        remarks,
        _rolling(work, timeline, change.all_rows if change else starts, spell),
        {"changes": timeline.stamps(change.all_rows), "spell": timeline.stamps(spell) or None}
        if change
        else {},
    )


def _code(work: Workspace, starts: Sequence[int], is_sought: bool, is_spell: bool) -> Code:
    periods = (
        f"periods = [sum(row >= start for start in {list(starts)}) for row in range(len(data))]"
    )
    comparing, test, table = groups_code(work, "periods", "time_series=True")
    if not is_sought:
        return Code(("compare_groups",), [periods, comparing, test, table])
    search = [f"change = find_change(sample, rng={work.analysis.seed})", "print(change.p_value)"]
    if is_spell:
        search.append(
            "print(change.row, change.end)  # the spell's first row, and the next after it"
        )
    return Code(("compare_groups", "find_change"), [periods, comparing, *search, table])


def change_sentences(timeline: Timeline, change: Change | Notice) -> list[str]:
    """What Compare and the notice say of a step, a spell or several changes."""
    starts = timeline.first_of_their_dates(change.all_rows)
    dates, taus = [timeline.name(row) for row in starts], timeline.taus(starts)
    first, *later = map(tau_text, taus)
    has_figures = "strength" in change.changed and not np.isnan(taus).any()
    if len(starts) == 1:
        how = f"Kendall's tau went from {first} to {later[0]}."
        return [f"The dependence changed around {dates[0]}.", how if has_figures else _OTHERWISE]
    if len(starts) == 2 and change.end is not None:
        how = f"Kendall's tau went from {first} to {later[0]}, and then to {later[1]}."
        span = f"from about {dates[0]} to {timeline.name(starts[1] - 1)}"
        return [f"The dependence changed for a time, {span}.", how if has_figures else _OTHERWISE]
    if has_figures and len(starts) <= _MOST_TOLD:
        steps = [f"{tau} from {date}" for tau, date in zip(later, dates, strict=True)]
        how = f"Kendall's tau was {listed([f'{first} at first', *steps])}."
        return ["The dependence changed over time.", how]
    clearest = listed([timeline.name(row) for row in (change.row, change.end) if row is not None])
    return [f"The dependence changed {len(starts)} times, most clearly around {clearest}."]


def _findings(timeline: Timeline, change: Change) -> list[str]:
    test = p_phrase(change.p_value)
    if not change.all_rows:
        return [
            f"The dependence shows no clear change over time ({test}).",
            "The panels compare the two halves of the record.",
        ]

    def when(first: int, last: int) -> str:
        start, end = timeline.name(first), timeline.name(last)
        return f"at {start}" if start == end else f"between {start} and {end}"

    dates = f"it came {when(*change.row_interval)} (95% interval)"
    if change.end_interval:
        first, last = change.end_interval
        dates = f"it began {when(*change.row_interval)}, and ended {when(first - 1, last - 1)}"
        dates += " (95% intervals)"
    aspects = listed([_ASPECTS[aspect] for aspect in change.changed])
    which = "clearest change" if len(change.all_rows) > 1 + bool(change.end) else "change"
    return [
        *change_sentences(timeline, change),
        f"The {which} is in {aspects} ({test}).",
        f"If the change was sudden, {dates}.",
    ]


def _rolling(
    work: Workspace, timeline: Timeline, breaks: Sequence[int], spell: Sequence[int]
) -> list[Block]:
    seed, progress = work.analysis.seed, work.progress("Moving the window…")
    table = work.remember(
        "rolling", lambda: rolling_dependence(timeline.sample, rng=seed, progress=progress)
    )
    window, used = table["n"].iloc[0], table["rows_used"].max()
    key = (
        f"Each point uses {f'about {used:,} of ' * int(used < window)}the {window:,} rows around "
        "it. Bands are 95% intervals. The dotted line marks no link."
        f"{' Upright lines separate the periods.' if breaks else ''}"
    )
    tails = dict(zip(TAILS, (CORNER_NAMES[c] for c in table.attrs["corners"]), strict=True))
    drawn = {"tau": ({"tau": "tau"}, "Kendall's tau", 0.0)}
    if window >= _FEWEST_FOR_TAILS and table[list(TAILS)].notna().any(axis=None):
        drawn["tails"] = tails, "Joint extremes, as a share of the outer 10%", 0.1
    pictures = [
        Picture(
            f"rolling-{name}",
            rolling_plot(
                table, timeline.times, lines, title, chance=chance, breaks=breaks, spell=spell
            ),
            footer=f"{' and '.join(work.sample.names)} over time. {key}",
        )
        for name, (lines, title, chance) in drawn.items()
    ]
    return [Row(pictures), Note(key)]
