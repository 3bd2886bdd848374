"""What tells two answers to the same question apart."""

from kdecop_app.features.answers import sections_in, work_of
from kdecop_app.state.analysis import Finding
from kdecop_app.state.provenance import preparation_steps
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError


def settings_phrase(finding: Finding, work: Workspace) -> str:
    """The finding's columns and their preparation, or why they cannot be used any more."""
    work, first = work_of(finding, work), sections_in(finding)[0]
    if first.is_general or first.needs == "table":
        return ""
    try:
        _ = work.prepared
    except InputError as error:
        return str(error)
    pair = " and ".join(map(work.name_of, work.columns))
    return "; ".join(["All pairs" if first.needs == "columns" else pair, *preparation_steps(work)])
