"""Switching between examples, uploads and shared analyses."""

from contextlib import suppress
from dataclasses import replace

from kdecop_app.features.share.options import Contents, ReportOptions
from kdecop_app.output.analysis_file import is_analysis_file, read_analysis_file
from kdecop_app.state.dataset import Dataset
from kdecop_app.state.keeper import KEEPER
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import ReadOptions, Table, read_table
from kdecop_app.ui import session
from kdecop_engine import InputError

_DETECT = ReadOptions()


def use(work: Workspace) -> None:
    """Switch to other data as they are, and keep the present table in the list."""
    if work.data not in session.desk().uploads and work.data.size:
        KEEPER.make_room(work.data.size)
    session.set_desk(session.desk().switched_to(work))


def use_example(key: str) -> None:
    """Switch to one of `EXAMPLES`."""
    use(session.desk().carried_over(Workspace.of_example(key)))


def use_file(content: bytes, name: str, options: ReadOptions = _DETECT) -> None:
    """Switch to a table or an analysis file. If it cannot be read, the work stays as it is.

    A table that is in the list, or was until the server lost it, comes back with its settings.
    """
    if is_analysis_file(content, name):
        new = read_analysis_file(content).changed_source(file=name)
        earlier = session.desk().find(new.analysis.source.digest)
        use(_as_left(new, earlier) if earlier and earlier.data.is_released else new)
        return
    try:
        table = _read_as_before(content, name) or read_table(content, name, options)
    except InputError:
        KEEPER.make_room(len(content))
        refused = Dataset(Table.empty(name, options, content))
        session.set_desk(replace(session.desk(), refused=refused))
        raise
    new, desk = Workspace.of_table(table), session.desk()
    earlier = desk.find(table.digest)
    use(_as_left(new, earlier) if earlier else desk.carried_over(new))


def read_again(options: ReadOptions) -> None:
    """Read the current file in another way. What still applies of the analysis stays."""
    desk, old = session.desk(), session.current()
    new = Workspace.of_table(read_table(old.table.content or b"", old.table.name, options))
    KEEPER.make_room(new.data.size)
    analysis, fresh = replace(old.analysis, source=new.analysis.source), new.analysis
    if not (analysis.columns and set(analysis.columns) <= set(new.table.numeric_columns)):
        moved = analysis.changed(columns=fresh.columns, preparation=fresh.preparation)
        analysis = desk.readings.get(new.table.digest, moved)
    elif list(new.table.frame) != list(old.table.frame) or options.sheet != old.table.options.sheet:
        analysis = analysis.changed(preparation=fresh.preparation)
    new = new.with_analysis(analysis).with_options(old.options(ReportOptions), Contents())
    readings = {**desk.readings, old.table.digest: old.analysis}
    session.set_desk(replace(replace(desk, work=new).switched_to(new), readings=readings))


def forget() -> None:
    """Free this browser's uploads."""
    KEEPER.forget(session.visit().tab.browser)


def _as_left(new: Workspace, earlier: Workspace) -> Workspace:
    return new.with_analysis(replace(earlier.analysis, source=new.analysis.source))


def _read_as_before(content: bytes, name: str) -> Table | None:
    """The table, if this is a file that the server has lost."""
    for work in session.desk().own_tables:
        if work.data.is_released and work.data.name == name:
            with suppress(InputError):
                table = read_table(content, name, work.data.read_options)
                if table.digest == work.analysis.source.digest:
                    return table
    return None
