"""Switching between examples, uploads and shared analyses."""

from contextlib import suppress
from dataclasses import replace

from kdecop_app.features.share.options import Contents, ReportOptions
from kdecop_app.output.analysis_file import is_analysis_file, read_analysis_file
from kdecop_app.state.dataset import Dataset, File
from kdecop_app.state.joins import rejoined
from kdecop_app.state.keeper import KEEPER
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import ReadOptions, Table, join_tables, read_table
from kdecop_app.tables.notes import Offer
from kdecop_app.tables.reader import read_files
from kdecop_app.ui import session
from kdecop_engine import InputError

_DETECT = ReadOptions()


def use(work: Workspace) -> None:
    """Switch to other data as they are, and keep the present table in the list."""
    if work.data not in session.state().uploads and work.data.size:
        KEEPER.make_room(work.data.size)
    session.set_state(session.state().switched_to(work))


def use_example(key: str) -> None:
    """Switch to one of `EXAMPLES`."""
    use(session.state().carried_over(Workspace.of_example(key)))


def use_file(content: bytes, name: str, options: ReadOptions = _DETECT) -> None:
    """Switch to a table or an analysis file. If it cannot be read, the work stays as it is.

    A table that is in the list, or was until the server lost it, comes back with its settings.
    """
    if is_analysis_file(content, name):
        new = read_analysis_file(content).changed_source(file=name)
        earlier = session.state().find(new.analysis.source.digest)
        use(_as_left(new, earlier) if earlier and earlier.data.is_released else new)
        return
    try:
        table = _read(content, name, options)
    except InputError:
        KEEPER.make_room(len(content))
        refused = Dataset(Table.empty(name, options, content))
        session.set_state(replace(session.state(), refused=refused))
        raise
    new, state = Workspace.of_table(table), session.state()
    earlier = state.find(table.digest)
    use(_as_left(new, earlier) if earlier else state.carried_over(new))


def add_file(content: bytes, name: str) -> None:
    """Join a file to the current ones on their dates. A join has one place in the list.

    Its first file keeps a place of its own only while that costs no other table its place.
    """
    table = session.current().table
    present = [read_files([f], [f.options]) for f in table.joined] if table.joined else [table]
    new = _with_files(join_tables(*_in_lost_order([*present, _read(content, name, _DETECT)])))
    after = session.state().switched_to(new)
    is_full = not all(after.find(w.analysis.source.digest) for w in session.state().own_tables)
    (_replace_current if table.joined or is_full else use)(new)


def remove_file(place: int) -> None:
    """Go on without one of the joined files."""
    files = [file for i, file in enumerate(session.current().table.files) if i != place]
    _replace_current(_with_files(read_files(files, [file.options for file in files])))


def read_again(offer: Offer) -> None:
    """Read a current file in another way. What still applies of the analysis stays."""
    state, old = session.state(), session.current()
    new = old.with_analysis(old.analysis.read_otherwise(offer))
    if new.analysis.columns != old.analysis.columns and new.table.digest in state.readings:
        new = new.with_analysis(state.readings[new.table.digest])
    new = new.with_analysis(replace(new.analysis, findings=old.analysis.findings))
    _replace_current(new.with_options(old.options(ReportOptions), Contents()))
    readings = {**state.readings, old.table.digest: old.analysis}
    session.set_state(replace(session.state(), readings=readings))


def forget() -> None:
    """Free this browser's uploads."""
    KEEPER.forget(session.visit().tab.browser)


def _as_left(new: Workspace, earlier: Workspace) -> Workspace:
    return new.with_analysis(replace(earlier.analysis, source=new.analysis.source))


def _with_files(table: Table) -> Workspace:
    earlier = session.state().find(table.digest)
    if earlier:
        return _as_left(Workspace.of_table(table), earlier)
    return rejoined(session.current(), table)


def _in_lost_order(tables: list[Table]) -> list[Table]:
    """In the order of a join that the server has lost, if they are all of its files."""
    by_file = {File.of(table): table for table in tables}
    for data in session.state().lost:
        if len(data.files) == len(tables) and set(data.files) == set(by_file):
            return [by_file[file] for file in data.files]
    return tables


def _replace_current(new: Workspace) -> None:
    KEEPER.make_room(new.data.size)
    session.set_state(replace(session.state(), work=new).switched_to(new))


def _read(content: bytes, name: str, options: ReadOptions) -> Table:
    """As it was read before, if this is a file that the server has lost."""
    for file in (file for data in session.state().lost for file in data.files if file.name == name):
        with suppress(InputError):
            if (table := read_table(content, name, file.options)).digest == file.digest:
                return table
    return read_table(content, name, options)
