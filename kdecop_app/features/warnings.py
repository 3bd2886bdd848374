"""What must stand beside any result: how the rows were prepared, and what is wrong with them."""

from collections.abc import Iterator

from kdecop_app.features.blocks import Block, Buttons, Caution, Move, Note
from kdecop_app.preparation import Prepared
from kdecop_app.state.provenance import preparation_steps
from kdecop_app.state.workspace import Workspace


def row_warnings(work: Workspace, prepared: Prepared) -> Iterator[Block]:
    """With a button for the remedy, if there is one."""
    if work.ranks_only:
        yield Note("Shared as ranks only: any value shown is a rank, 1 the lowest.")
    if steps := preparation_steps(work):
        yield Note(f"Prepared data: {', '.join(steps)}.")
    yield from map(Caution, prepared.warnings)
    if fix := prepared.fix:
        move = Move(lambda analysis: analysis.changed(preparation=fix.preparation))
        yield Buttons({fix.label: move}, icon="build")
