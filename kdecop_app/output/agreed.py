"""What a report may use of the author's table."""

from kdecop_app.features.answers import work_of
from kdecop_app.state.analysis import Finding
from kdecop_app.state.workspace import Workspace


def as_agreed(finding: Finding, work: Workspace) -> Workspace:
    """The only workspace that the report may use for this finding."""
    return work_of(finding, work)
