"""What must stand beside any result: how the rows were prepared, and what is wrong with them."""

from collections.abc import Iterable, Iterator

from kdecop_app.content.blocks import Block, Buttons, Caution, Move, Note
from kdecop_app.preparation import Fix, Prepared
from kdecop_app.preparation.cautions import Doubt, reading_doubts
from kdecop_app.preparation.transforms import DEFAULTS
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables.notes import Offer


def row_warnings(work: Workspace, prepared: Prepared) -> Iterator[Block]:
    """Each with a button for its remedy, or for the other way to read the file."""
    if work.ranks_only:
        yield Note("Shared as ranks only: any value shown is a rank, 1 the lowest.")
    steps, default = work.steps_after(prepared.preparation), prepared.default_note
    phrases = [s.phrase for s in steps if s.phrase and not (default and s.kind in DEFAULTS)]
    others = f"{'Further steps' if default else 'Prepared data'}: {', '.join(phrases)}."
    line = default or Doubt("", is_warning=False)
    if text := f"{line.text} {others * bool(phrases)}".strip():
        yield from _with_buttons(work, [line._replace(text=text)])
    yield from _with_buttons(work, prepared.all_doubts)


def other_readings(work: Workspace) -> Iterator[Block]:
    """For when there is no result: to spread a long table, say, may be just what is needed."""
    columns, preparation = work.analysis.columns or (), work.analysis.preparation
    return _with_buttons(work, reading_doubts(work.table, columns, preparation))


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
                moves[remedy.label] = _move(remedy)
                offered.append(remedy[1:])
                labels.add(remedy.label)
        if moves:
            yield Buttons(moves, icon="build")


def _move(remedy: Fix | Offer) -> Move:
    if isinstance(remedy, Fix):
        return Move(lambda analysis: analysis.changed(preparation=remedy.preparation))
    return Move(lambda analysis: analysis.read_otherwise(remedy))
