"""Switching between examples, uploads and shared analyses."""

import hashlib
from contextlib import suppress
from dataclasses import replace

from kdecop_app.features.answers import settled
from kdecop_app.features.share.options import Contents, ReportContents, ReportOptions
from kdecop_app.output.analysis_file import is_analysis_file, read_analysis_file
from kdecop_app.output.saved_work import own_copy
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.dataset import Dataset, File
from kdecop_app.state.joins import rejoined
from kdecop_app.state.keeper import KEEPER, Message
from kdecop_app.state.source import Source
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import ReadOptions, Table, join_tables, read_table
from kdecop_app.tables.notes import Offer
from kdecop_app.tables.reader import read_files
from kdecop_app.ui import session
from kdecop_app.ui.moves import opened_beside
from kdecop_engine import InputError

_DETECT = ReadOptions()
_CAME_BACK = (
    "The settings that this tab had are back. To open the file's own beside them, upload it once "
    "more."
)
_OTHER_ROWS = "The report's answers are now taken from these {:,} rows, in place of {:,}."
_BOTH_KEPT = (
    "These are the file's settings. The same table with those that you had here is still in the "
    "sidebar's list, under Data."
)


def use(work: Workspace) -> None:
    """Switch to other data as they are, and keep the present table in the list."""
    if work.data not in session.state().uploads and work.data.size:
        KEEPER.make_room(work.data.size)
    session.set_state(session.state().switched_to(work))


def use_example(key: str) -> None:
    """Switch to one of `EXAMPLES`."""
    use(session.state().example(key))


def use_file(content: bytes, name: str, options: ReadOptions = _DETECT) -> None:
    """Switch to a table, an analysis file or saved work. If it cannot be read, the work stays.

    A table that is in the list, or was until the server lost it, comes back with its settings.
    """
    if is_analysis_file(content, name):
        _open(read_analysis_file(content).changed_source(file=name))
        return
    try:
        table = _read(content, name, options)
    except InputError:
        KEEPER.make_room(len(content))
        refused = Dataset(Table.empty(name, options, content))
        session.set_state(replace(session.state(), refused=refused))
        raise
    new = Workspace.of_table(table)
    earlier = _earlier(new)
    use(_as_left(new, earlier) if earlier else session.state().carried_over(new))


def add_file(content: bytes, name: str) -> None:
    """Join a file to the current ones on their dates. A join has one place in the list.

    Its first file keeps a place of its own only while that costs no other table its place.
    """
    if is_analysis_file(content, name):
        raise InputError("A file from the Share page cannot be added to a table. Upload it alone.")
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
    if opened_beside(new):
        return
    if new.analysis.columns != old.analysis.columns and new.table.digest in state.readings:
        new = new.with_analysis(state.readings[new.table.digest])
    new = new.with_findings(old.analysis.findings)
    new = new if new.analysis.source.digest == old.analysis.source.digest else _apart(new)
    sharing = (old.options(k).for_other_rows() for k in (ReportOptions, ReportContents, Contents))
    _replace_current(new.with_options(*sharing))
    readings = {**state.readings, old.table.digest: old.analysis}
    session.set_state(replace(session.state(), readings=readings))


def forget() -> None:
    """Free this browser's uploads."""
    KEEPER.forget(session.visit().tab.browser)


def _open(new: Workspace) -> None:
    """A file brings settings, and the tab may have others for the same table. Neither gives way."""
    state, choices = session.state(), _choices(new)
    alike = [w for w in (state.work, *state.others) if w.data.files == new.data.files]
    if revived := list(filter(None, (_revived(work, new) for work in state.own_tables))):
        for work in reversed(revived):
            use(work)
        if _choices(revived[0]) != choices:
            session.tell(Message("info", _CAME_BACK))
    elif same := next((w for w in alike if _choices(w) == choices), None):
        use(_as_left(new, same))
    else:
        example = state.work.analysis.source.example if state.work in alike else None
        if example and _choices(state.work) != _choices(Workspace.of_example(example)):
            use(_apart(own_copy(state.work)))  # the list keeps no example's settings
        elif example:
            alike.remove(state.work)
        use(new if new.analysis.source.example else _apart(new))
        if alike:
            session.tell(Message("info", _BOTH_KEPT))


def _choices(work: Workspace) -> Analysis:
    return replace(work.analysis, source=Source("", ""))


def _revived(lost: Workspace, new: Workspace) -> Workspace | None:
    """A table that the server has lost, if `new` has it, or the files that it was read from."""
    if not lost.data.is_released:
        return None
    new = own_copy(new) if new.analysis.source.example else new
    if lost.data.files == new.data.files:
        return _as_left(new, lost)
    held = {file.name: file for file in new.table.files if file.content}
    with suppress(InputError, KeyError):
        files = [held[file.name] for file in lost.data.files]
        again = Workspace.of_table(read_files(files, [file.options for file in lost.data.files]))
        if again.data.files == lost.data.files:
            return _as_left(again, lost)
    return None


def _apart(new: Workspace) -> Workspace:
    """Under a digest that no table in the list has, so that it takes the place of none."""
    digest = new.analysis.source.digest
    while session.state().find(digest):
        digest = hashlib.sha256(digest.encode()).hexdigest()
    return new.changed_source(digest=digest)


def _earlier(new: Workspace) -> Workspace | None:
    """The same table in the list. One that waits to be uploaded again comes first."""
    alike = (w for w in session.state().own_tables if w.data.files == new.data.files)
    lost = next((work for work in alike if work.data.is_released), None)
    return lost or session.state().find(new.analysis.source.digest)


def _as_left(new: Workspace, earlier: Workspace) -> Workspace:
    source = replace(new.analysis.source, digest=earlier.analysis.source.digest)
    return new.with_analysis(replace(earlier.analysis, source=source))


def _with_files(table: Table) -> Workspace:
    """A table that is in the list comes back as it was left, and gains the report's answers."""
    old = session.current()
    new = rejoined(settled(old), table)
    findings = new.analysis.findings
    if findings and len(table.frame) != len(old.table.frame):
        session.tell(Message("info", _OTHER_ROWS.format(len(table.frame), len(old.table.frame))))
    if earlier := _earlier(new):
        new = settled(_as_left(new, earlier))
        new = new.with_findings(dict.fromkeys((*findings, *new.analysis.findings)))
    return new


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
