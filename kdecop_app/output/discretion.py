"""What a file of ranks may tell of its table's past: only what is listed here.

Steps, notes, reasons and warnings can quote cells, codes and limits, so fixed words replace them.
"""

from collections import Counter
from collections.abc import Iterable

from kdecop_app.examples import EXAMPLES
from kdecop_app.preparation.selection import CLOSED_DAY
from kdecop_app.state.provenance import source_notes
from kdecop_app.state.source import Origin, RowCheck
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables.notes import Remark

_PLAIN_REASONS = {
    "a value is missing or infinite",
    "the date is missing",
    CLOSED_DAY,
    "there is no earlier value to compare with",
    "they are not the extreme of an event",
}
_OTHER_REASON = "the author's filters removed them"


def discreet_origin(origin: Origin, table_name: str) -> Origin:
    """Of the notes, only an example's credits stay."""
    examples = (key for key, example in EXAMPLES.items() if example.title == table_name)
    credited = {note for key in examples for note in source_notes(Workspace.of_example(key))}
    return Origin(
        ranks_only=True,
        checks=tuple(map(_discreet_check, origin.checks)),
        steps=tuple(step.discreet for step in origin.steps),
        removed=origin.removed,
        notes=tuple(note for note in origin.notes if note in credited),
        lacks=origin.lacks,
        transforms=origin.transforms,
    )


def discreet_warnings(warnings: Iterable[Remark]) -> tuple[Remark, ...]:
    """That there was a doubt, once for each column."""
    return tuple(
        Remark(
            f"The author was warned about how {f'column {column!r}' if column else 'the file'} "
            "was read. Such warnings can quote cells, so they are not shared with ranks.",
            column,
            is_warning=True,
        )
        for column in dict.fromkeys(note.column for note in warnings)
    )


def _discreet_check(check: RowCheck) -> RowCheck:
    """The warning on serial dependence holds only columns' names and the result of a test."""
    left_out = Counter[str]()
    for why, rows in check.left_out:
        left_out[why if why in _PLAIN_REASONS else _OTHER_REASON] += rows
    return RowCheck(
        check.columns, check.is_time_series, check.series_warning, tuple(left_out.items())
    )
