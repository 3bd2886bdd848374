"""An analysis file's record of where its columns come from."""

from dataclasses import asdict
from typing import Any

from kdecop_app.output.document import optional, texts, typed
from kdecop_app.preparation import STEP_KINDS, Step
from kdecop_app.state.source import Origin, RowCheck
from kdecop_app.tables.notes import Remark
from kdecop_engine.text.errors import check_choice, check_integer

OriginAndRemarks = tuple[Origin, tuple[Remark, ...]]
"""With the warnings from reading the original file."""


def write_origin(origin: Origin, remarks: tuple[Remark, ...]) -> dict[str, Any]:
    return asdict(origin) | {
        "steps": [step._asdict() for step in origin.steps],
        "reading_warnings": [{"text": note.text, "column": note.column} for note in remarks],
    }


def read_origin(document: dict[str, Any]) -> OriginAndRemarks:
    """The inverse of `write_origin`."""
    given = document["origin"]
    first, *checks = map(_row_check, typed(given["checks"], list))
    origin = Origin(
        typed(given["ranks_only"], bool),
        (first, *checks),
        tuple(map(_step, typed(given["steps"], list))),
        _count(given["removed"]),
        texts(given["notes"]),
        texts(given["lacks"]),
    )
    return origin, tuple(
        Remark(typed(note["text"], str), optional(note["column"], str), is_warning=True)
        for note in typed(given["reading_warnings"], list)
    )


def _step(given: dict[str, Any]) -> Step:
    kind = check_choice("step", given["kind"], STEP_KINDS)
    return Step(kind, optional(given["column"], str), texts(given["values"]))


def _row_check(given: dict[str, Any]) -> RowCheck:
    return RowCheck(
        texts(given["columns"]),
        typed(given["is_time_series"], bool),
        optional(given["series_warning"], str),
        tuple((typed(why, str), _count(rows)) for why, rows in typed(given["left_out"], list)),
    )


def _count(value: object) -> int:
    return check_integer("A number of rows", value, 0, 2**63 - 1)
