"""What tells two answers to the same question apart."""

from kdecop_app.features.answers import work_of
from kdecop_app.state.analysis import Finding
from kdecop_app.state.provenance import preparation_steps
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError


def settings_phrase(finding: Finding, work: Workspace) -> str:
    """The finding's columns and their preparation, or why they cannot be used any more."""
    work = work_of(finding, work)
    try:
        _ = work.prepared
    except InputError as error:
        return str(error)
    return "; ".join([" and ".join(map(work.name_of, work.columns)), *preparation_steps(work)])
