"""A tab's settings as text that the browser holds, for when the server has lost the tab."""

import json
from dataclasses import dataclass
from typing import Any

from kdecop_app.examples import EXAMPLES
from kdecop_app.output.analysis_file import read_analysis_file
from kdecop_app.output.document import (
    check_version,
    read_choices,
    reading,
    write_choices,
)
from kdecop_app.output.migration import BACKUP_VERSION, current_backup
from kdecop_app.output.store import Store
from kdecop_app.plain import typed
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.dataset import Dataset, File
from kdecop_app.state.source import Source
from kdecop_app.state.tab_state import MAX_TABLES, TabState
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError


@dataclass(frozen=True)
class _StoredTable:
    name: str
    digest: str
    example: str | None
    link: str | None
    files: tuple[File, ...]


def write_backup(state: TabState) -> str:
    """Each table's name and analysis, and none of its rows."""
    tables = [_entry(work.analysis, work.data.files) for work in (state.work, *state.others)]
    tables += map(_entry, state.examples.values())
    return json.dumps(
        {"version": BACKUP_VERSION, "tables": tables, "followed": list(state.followed)}
    )


def read_backup(text: str) -> TabState:
    """Examples and saved links come back whole. An upload waits to be uploaded again."""
    what = "tab's record of your settings"
    with reading(what, "Choose your data again."):
        document = current_backup(json.loads(text))
        check_version(what, document["version"], BACKUP_VERSION)
        tables = typed(document["tables"], list)[: MAX_TABLES + 1 + len(EXAMPLES)]
        work, *others = map(_workspace, tables)
        with_report = (w.analysis for w in others if w.analysis.findings)
        examples = {key: kept for kept in with_report if (key := kept.source.example)}
        own = tuple(w for w in others if w.analysis.source.example not in examples)[:MAX_TABLES]
        followed = dict.fromkeys(typed(document["followed"], list[str]))
        return TabState(work, own, followed=followed, examples=examples)


def open_saved(share_id: str) -> Workspace:
    """The analysis behind a saved link."""
    work = read_analysis_file(Store.configured().load(share_id))
    return work.changed_source(link=share_id)


def _entry(analysis: Analysis, files: tuple[File, ...] = ()) -> dict[str, Any]:
    source = analysis.source
    return {
        **{name: getattr(source, name) for name in ("name", "digest", "example", "link")},
        "files": [[name, digest, options.to_dict()] for name, digest, options in files],
        **write_choices(analysis, private=True),
    }


def _workspace(entry: dict[str, Any]) -> Workspace:
    data, source = _data(typed(entry, _StoredTable))
    return Workspace(data, read_choices(entry, source, private=True))


def _data(table: _StoredTable) -> tuple[Dataset, Source]:
    try:
        example, link = table.example, table.link or ""
        found = Workspace.of_example(example) if example else open_saved(link)
    except InputError:
        first, *others = table.files
        return Dataset.missing(table.name, (first, *others)), Source(table.name, table.digest)
    return found.data, found.analysis.source
