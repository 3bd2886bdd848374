"""What must stand beside any result: how the rows were prepared, and what is wrong with them.

A page says once each doubt that bears on its own answer, and no other. Data has all the rest.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from kdecop_app.content.blocks import Block, Buttons, Caution, Move, Note, Strong
from kdecop_app.preparation import Fix, Prepared, Step
from kdecop_app.preparation.advice import SEASONS
from kdecop_app.preparation.cautions import Doubt, read_as_text, reading_doubts
from kdecop_app.preparation.transforms import DEFAULTS
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables.notes import Offer
from kdecop_engine.compare.seasons import seasonal_pooling
from kdecop_engine.density.weaknesses import OnLeftOut
from kdecop_engine.series.calendar import repeated_times


def warned_of(work: Workspace, *, has_notice: bool = False) -> Prepared:
    """The pair, with any filter that Risk puts back, and without advice to leave its units.

    Where the notice on populations says what the seasons do, they get no second warning.
    """
    prepared = work.prepare(work.columns)
    better = prepared.fix.preparation if work.puts_back and prepared.fix else None
    leaves_units = better and (better.has_filter or "anomalies" in better.kinds)
    if leaves_units or (has_notice and _are_seasons_noticed(work, prepared)):
        return replace(prepared, series_warning=None, fix=None)
    return prepared


def seasons_remedy(work: Workspace) -> Iterator[Block]:
    """The button of the warning that the notice stands in for."""
    prepared = warned_of(work)
    if prepared.fix and _are_seasons_noticed(work, prepared):
        moves = {f"{prepared.fix.label} (without {SEASONS})": _move(work, prepared.fix)}
        yield Buttons(moves, icon="build", is_quiet=True)


def _are_seasons_noticed(work: Workspace, prepared: Prepared) -> bool:
    dates = work.prepared.dates
    if SEASONS not in (prepared.series_warning or "") or dates is None or dates.hasnans:
        return False
    found = work.remember("season taus", lambda: seasonal_pooling(work.sample, dates))
    return bool(found and found.verdict)


def fit_warnings(work: Workspace) -> list[str]:
    """Those on the kernel estimate. The line on the data's source counts the rows left out."""
    return [warning for warning in work.fit.warnings if not isinstance(warning, OnLeftOut)]


def unread_columns(work: Workspace) -> list[Caution]:
    """For a page on the whole table."""
    return [Caution(text) for text in read_as_text(work.table)]


def row_warnings(work: Workspace, prepared: Prepared) -> Iterator[Block]:
    """Each with a button for its remedy, or for the other way to read the file."""
    yield from kept_rows(work)
    if work.ranks_only:
        yield Note("Shared as ranks only. Each value shown is a rank, and 1 is the lowest.")
    said, default = _keeping_steps(work), prepared.default_note
    steps = [step for step in work.steps_after(prepared.preparation) if step not in said]
    phrases = [s.phrase for s in steps if s.phrase and not (default and s.kind in DEFAULTS)]
    others = f"{'Further steps' if default else 'Prepared data'}: {', '.join(phrases)}."
    line = default or Doubt("", is_warning=False)
    if text := f"{line.text} {others * bool(phrases)}".strip():
        yield from _with_buttons(work, [line._replace(text=text)])
    yield from _with_buttons(work, prepared.all_doubts)


def kept_rows(work: Workspace) -> Iterator[Block]:
    """The period or the groups that are kept, with the way back from each."""
    preparation, moves = work.analysis.preparation, {}
    if not (kept := [step.phrase for step in _keeping_steps(work)]):
        return
    yield Note(Strong("Only some rows are used:"), f" {', '.join(kept)}.")
    if preparation.date_from or preparation.date_to:
        moves["dates"] = filtering(date_from=None, date_to=None)
    if preparation.categories and not _needs_one_series(work):
        moves["groups"] = filtering(category_column=None, categories=())
    has_others = preparation.limits or (preparation.categories and "dates" in moves)
    if moves:
        labelled = {f"Back to all {k if has_others else 'rows'}": m for k, m in moves.items()}
        yield Buttons(labelled, icon="undo")


def filtering(**filters: Any) -> Move:
    """A click that sets these fields of the preparation."""
    return Move(lambda now: now.changed(preparation=replace(now.preparation, **filters)))


def _keeping_steps(work: Workspace) -> list[Step]:
    steps = work.steps_after(work.analysis.preparation)
    return [step for step in steps if step.kind in ("categories", "date_from", "date_to")]


def _needs_one_series(work: Workspace) -> bool:
    """Whether the table holds several, whose returns or events cannot be taken together."""
    preparation, name = work.analysis.preparation, work.roles.get("time")
    if name is None or not (preparation.changes_values or preparation.events != "none"):
        return False
    dates = work.table.dates(name)
    return work.remember_for_table(("repeats", name), lambda: repeated_times(dates) > 0)


def other_readings(work: Workspace) -> Iterator[Block]:
    """For when there is no result: to spread a long table, say, may be just what is needed."""
    columns, preparation = work.analysis.columns or (), work.analysis.preparation
    yield from kept_rows(work)
    yield from _with_buttons(work, reading_doubts(work.table, columns, preparation))


def _with_buttons(work: Workspace, doubts: Iterable[Doubt]) -> Iterator[Block]:
    """A remedy that several doubts share gets one button."""
    offered: list[object] = []
    labels: set[str] = set()
    for doubt in doubts:
        yield (Caution if doubt.is_warning else Note)(doubt.text)
        moves = {}
        for remedy in doubt.remedies:
            is_possible = isinstance(remedy, Fix) or work.analysis.source.reading
            if is_possible and remedy[1:] not in offered and remedy.label not in labels:
                moves[remedy.label] = _move(work, remedy)
                offered.append(remedy[1:])
                labels.add(remedy.label)
        if moves:
            yield Buttons(moves, icon="build")


def _move(work: Workspace, remedy: Fix | Offer) -> Move:
    if isinstance(remedy, Fix):  # what was typed just before the click stays
        return filtering(**remedy.preparation.changes_from(work.analysis.preparation))
    return Move(lambda analysis: analysis.read_otherwise(remedy))
