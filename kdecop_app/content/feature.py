"""What a feature declares. Pages, links, files, the report and the code all read this."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, Literal, NamedTuple

from kdecop_app.content.blocks import Block, Problem, Text
from kdecop_app.preparation import Prepared
from kdecop_app.state.options import Options
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.text.sources import Publication

Build = Callable[[Workspace], Iterable[Block]]


class Method(NamedTuple):
    """A section's sentence in the report's methods paragraph, and the works that it cites."""

    sentence: str
    sources: tuple[Publication, ...] = ()
    before: tuple["Method", ...] = ()
    """Sentences that other sections may share, and that are then said once."""


@dataclass(frozen=True)
class Section:
    """One part of a page and of the report: a pure function from the workspace to blocks."""

    key: str
    """As in "tails.count". Links and commands name it, so never change it."""
    title: str
    build: Build
    needs: Literal["ranks", "values", "columns", "split", "table"] = "ranks"
    """What a recipient must have: the pair's ranks or values, further columns, those that the rows
    are split by, or the file."""
    method: Callable[[Workspace], Method] | None = None
    kernel: bool | Callable[[Workspace], bool] = False
    """Whether it shows the sidebar's kernel estimate, whose method and warnings then go with it."""
    is_general: bool = False
    """Whether it is the same for any table."""

    def shows_fit(self, work: Workspace) -> bool:
        return self.kernel(work) if callable(self.kernel) else self.kernel

    def view_of(self, work: Workspace) -> Workspace:
        """The work that it is about."""
        return actual_values(work) if self.needs == "values" else work

    def blocks(self, work: Workspace) -> list[Block]:
        """As many as can be made, and then the reason if that is not all."""
        made: list[Block] = []
        try:
            made.extend(self.build(self.view_of(work)))
        except InputError as error:
            made.append(Problem(str(error)))
        return [block for block in made if not isinstance(block, Text) or block.text]


def section(key: str, title: str, **more: Any) -> Callable[[Build], Section]:
    """Make a function a `Section`."""
    return lambda build: Section(key, title, build, **more)


class Answer(NamedTuple):
    """Sections that go into the report together."""

    title: str
    sections: tuple[Section, ...]
    details: tuple[Section, ...] = ()
    """What the report's appendix adds. Of one of its own sections, that is the table at the end."""
    asked_by: tuple[str, ...] = ()
    """The beginnings of the settings that only this answer shows, as in "risk.level="."""


class Code(NamedTuple):
    """Python statements that print a feature's numbers, given `sample` and `fit`."""

    names: tuple[str, ...]
    """What they use of `kdecop_engine`, or of `kdecop_app.preparation` if they need the table."""
    lines: Sequence[str]
    needs_values: bool = False
    needs_table: bool = False
    """Whether they use the original `table`, with `preparation` and the prepared pair `data`."""


def clusters_argument(prepared: Prepared, table: str = "table") -> str:
    """For `Code`: what a call needs in addition, if the rows come in clusters."""
    labels = prepared.clusters
    return "" if labels is None else f", clusters={table}.frame[{labels.name!r}]"


def needs_analysis_file(work: Workspace) -> bool:
    """Whether the data are neither an example nor a file that the visitor has."""
    are_files = all(PurePath(file.name).suffix and file.content for file in work.table.files)
    source = work.analysis.source
    return not (source.example or are_files or (source.file and not source.origin))


def shared_arguments(work: Workspace) -> str:
    """For `Code` that reads an analysis file: those of `frame_after`."""
    origin = work.analysis.source.origin
    earlier = f", earlier_steps={len(origin.steps)}" if origin and origin.steps else ""
    return f"{list(work.columns)!r}, {work.prepared.preparation.as_code()}{earlier}"


class SplitColumns(NamedTuple):
    """What a feature splits the rows by, and its options once only that is left."""

    given: tuple[str, ...]
    labels: dict[str, str]
    """By role."""
    options: Options
    is_chosen: bool
    """Whether the author has asked for this split, and so means to share it."""


@dataclass(frozen=True)
class Feature:
    """A page's question, sections and options."""

    question: str
    sections: tuple[Section, ...] = ()
    options: tuple[type[Options], ...] = ()
    pin: Callable[[Workspace], Options] | None = None
    """Its options with what follows from the data spelled out, so that others see the same."""
    columns: Callable[[Workspace], tuple[Sequence[str], Options]] | None = None
    """The further columns that its sections need, and its options once only those are left."""
    split: Callable[[Workspace], SplitColumns] | None = None
    code: Callable[[Workspace], Code] | None = None
    answers: tuple[Answer, ...] = ()
    """Any section that is in none of these is an answer by itself."""


def actual_values(work: Workspace) -> Workspace:
    """The work in the data's own units, seasons included. Raises if those were not shared."""
    origin = work.analysis.source.origin
    if origin and any(step.kind == "anomalies" for step in origin.steps):
        raise InputError(
            "This needs the actual values, and this analysis was shared as anomalies. Ask its "
            "author to share the values as they are, or upload the original file."
        )
    if work.ranks_only:
        raise InputError(
            "This needs the data's original units, and this analysis was shared as ranks only. "
            "Ask its author to share the values, or upload the original file."
        )
    return work.in_own_units
