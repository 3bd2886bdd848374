"""What goes into the report, and what goes into a saved link or an analysis file."""

from dataclasses import dataclass

from kdecop_app.state.options import Options, Reset, option


@dataclass(frozen=True)
class ReportOptions(Options):
    """The author's words may quote values, so they travel only with those."""

    prefix = "report"

    title: str = option("")
    notes: str = option("")
    appendix: bool = option(False, reveals="nothing")


@dataclass(frozen=True)
class ReportContents(Options):
    """What the author agrees to show in the report, and nowhere else."""

    prefix = "report_contents"
    travels = False

    values: bool = option(True, reset=Reset.NEVER)
    """A refusal outlasts its table, so that no other reading or join can take it back."""
    dates: bool = option(False)
    labels: bool = option(False)
    """Each row's name or ID, and its group in a comparison."""
    row_numbers: bool = option(False)
    split: bool = option(False)
    """The dates or groups that a comparison is by, for it alone. A command that names it agrees."""


@dataclass(frozen=True)
class Contents(Options):
    """What the author agrees to share besides the two columns' ranks. Each table is asked anew."""

    prefix = "contents"
    travels = False

    values: bool = option(False, reset=Reset.PAIR)
    dates: bool = option(False)
    labels: bool = option(False)
    """Each row's group."""
    row_numbers: bool = option(False)
    pairs: bool = option(False)
    """The further columns that some sections need."""
    split: bool | None = option(None)
    """What Compare splits the rows by. None shares it if the author has chosen it."""
