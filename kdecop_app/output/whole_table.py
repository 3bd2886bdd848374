"""A table with all that is known of it, as plain JSON values and members of an archive.

Its cells are stored as they were read, so that no later reader's guess changes a number. The files
themselves go along only to be read in another way, or joined anew.
"""

import zipfile
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
import pandas as pd
from msgspec import Meta

from kdecop_app.output.archive import cell_bytes, read_member
from kdecop_app.output.cells import read_cells, write_cells
from kdecop_app.plain import typed
from kdecop_app.tables import ReadOptions, Table
from kdecop_app.tables.limits import MAX_FILE_BYTES, check_shape
from kdecop_app.tables.notes import Offer, Remark

_ARRAYS = {"row_numbers": np.int64, "unreadable": np.bool_}


@dataclass(frozen=True)
class _Facts:
    """The fields of a `Table` that are plain values already."""

    name: str
    digest: Annotated[str, Meta(pattern="^[0-9a-f]{64}$")]
    sheets: tuple[str, ...]
    members: tuple[str, ...]
    stacked: tuple[tuple[int, str], ...]
    spreadable: tuple[str, ...]
    time_parts: tuple[str, ...]
    zone: str
    opens_on: tuple[str, ...]
    labels: dict[str, list[str]]


def write_table(table: Table, members: dict[str, bytes], folder: str = "") -> dict[str, Any]:
    """Its description. Its cells and files are added to `members`."""
    columns = []
    for place, (name, column) in enumerate(table.frame.items()):
        # As if ordered, a category keeps the labels that no row has.
        is_category = column.dtype == "category" and not column.cat.ordered
        kind, content = write_cells(column.cat.as_ordered() if is_category else column)
        members[f"{folder}columns/{place}"] = content
        columns.append({"name": name, **kind, "category": is_category})
    arrays = [name for name in _ARRAYS if getattr(table, name) is not None]
    members |= {folder + name: getattr(table, name).astype("<i8").tobytes() for name in arrays}
    if table.content is not None:
        members[f"{folder}file"] = table.content
    return {
        **{name: getattr(table, name) for name in _Facts.__annotations__},
        "rows": len(table.frame),
        "columns": columns,
        "arrays": arrays,
        "has_file": table.content is not None,
        "options": table.options.to_dict(),
        "remarks": [
            note._asdict() | {"offers": [offer._asdict() for offer in note.offers]}
            for note in table.remarks
        ],
        "joined": [write_table(t, members, f"joined/{i}/") for i, t in enumerate(table.joined)],
    }


def read_table(stored: dict[str, Any], archive: zipfile.ZipFile, folder: str = "") -> Table:
    """The inverse of `write_table`. Call it inside `reading`."""
    rows, described = typed(stored["rows"], int), stored["columns"]
    check_shape(rows, len(described))
    if folder and (rows or stored["joined"]):
        raise ValueError("a joined file has no rows or files of its own")
    cells = (cell_bytes(archive, f"{folder}columns/{i}", rows) for i in range(len(described)))
    columns = {typed(c["name"], str): _column(c, next(cells)) for c in described}
    if len(columns) != len(described):
        raise ValueError("one name for two columns")
    arrays: dict[str, Any] = {
        name: np.frombuffer(cell_bytes(archive, folder + name, rows), "<i8").astype(_ARRAYS[name])
        for name in set(stored["arrays"])
    }
    joined = [read_table(t, archive, f"joined/{i}/") for i, t in enumerate(stored["joined"])]
    facts = typed({name: stored[name] for name in _Facts.__annotations__}, _Facts)
    if not set(facts.opens_on) <= set(columns):
        raise ValueError("it opens on a column that it lacks")
    has_file = typed(stored["has_file"], bool)
    content = read_member(archive, f"{folder}file", MAX_FILE_BYTES) if has_file else None
    return Table(
        pd.DataFrame(columns, copy=False),
        **vars(facts),
        **arrays,
        options=ReadOptions.from_dict(stored["options"]),
        remarks=tuple(map(_remark, stored["remarks"])),
        content=content,
        joined=tuple(joined),
    )


def without_files(table: Table) -> Table:
    """The same cells, with no offer to read them otherwise."""
    remarks = tuple(note._replace(offers=()) for note in table.remarks)
    joined = tuple(map(without_files, table.joined))
    return replace(table, content=None, remarks=remarks, joined=joined)


def _column(description: dict[str, Any], content: bytes) -> pd.Series:
    column = read_cells(description, content)
    if description["kind"] == "text" and not description["category"]:
        return column.astype(column.cat.categories.dtype)
    is_category = description["kind"] == "ordered" and description["category"]
    return column.cat.as_unordered() if is_category else column


def _remark(stored: dict[str, Any]) -> Remark:
    plain: dict[str, Any] = stored | {"offers": [Offer(**offer) for offer in stored["offers"]]}
    note = typed(Remark(**plain), Remark)
    offers = (
        offer._replace(changes={n: getattr(ReadOptions(**offer.changes), n) for n in offer.changes})
        for offer in note.offers
    )
    return note._replace(offers=tuple(offers))
