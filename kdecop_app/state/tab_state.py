"""All the work in one browser tab, as one immutable value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from kdecop_app.examples import DEFAULT_EXAMPLE
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.dataset import Dataset
from kdecop_app.state.workspace import Workspace

MAX_TABLES = 5


@dataclass(frozen=True)
class TabState:
    work: Workspace = field(default_factory=lambda: Workspace.of_example(DEFAULT_EXAMPLE))
    others: tuple[Workspace, ...] = ()
    """The visitor's other tables, each as it was left, the latest first."""
    refused: Dataset | None = None
    """The last file, if it could not be read."""
    pages: tuple[str, ...] = ()
    """Those that were seen, the latest first."""
    followed: Mapping[str, Analysis | None] = field(default_factory=dict)
    """What each link that was opened showed at first, by a digest of the link."""
    readings: Mapping[str, Analysis] = field(default_factory=dict)
    """How the current file was analysed when it was read in other ways, by their digests."""
    examples: Mapping[str, Analysis] = field(default_factory=dict)
    """Those that were left with answers in their report, by their keys."""
    kept: Mapping[type, object] = field(default_factory=dict)
    """What pages keep outside the analysis, by its type."""

    @property
    def own_tables(self) -> tuple[Workspace, ...]:
        """All but the examples."""
        return tuple(w for w in (self.work, *self.others) if w.analysis.source.example is None)

    @property
    def uploads(self) -> set[Dataset]:
        return {work.data for work in self.own_tables} | set(filter(None, [self.refused]))

    @property
    def lost(self) -> list[Dataset]:
        """The tables that wait to be uploaded again."""
        return [work.data for work in self.own_tables if work.data.is_released]

    def find(self, digest: str) -> Workspace | None:
        return next((w for w in self.own_tables if w.analysis.source.digest == digest), None)

    def switched_to(self, work: Workspace) -> Self:
        """With `work` as it is, and the present table among the others."""
        digest = work.analysis.source.digest
        others = tuple(w for w in self.own_tables if w.analysis.source.digest != digest)
        # A lost join that is being put together again has its place already.
        is_stage = any(set(work.data.files) < set(data.files) for data in self.lost)
        room = MAX_TABLES - (work.analysis.source.example is None and not is_stage)
        left, examples = self.work.analysis, dict(self.examples)
        if left.source.example and left.findings:
            examples[left.source.example] = left
        examples = {key: kept for key, kept in examples.items() if kept != work.analysis}
        return replace(
            self, work=work, refused=None, readings={}, others=others[:room], examples=examples
        )

    def example(self, key: str) -> Workspace:
        """As it was left, if it has a report."""
        new, kept = Workspace.of_example(key), self.examples.get(key)
        return new.with_analysis(kept) if kept else self.carried_over(new)

    def carried_over(self, new: Workspace) -> Workspace:
        """New data with the present estimator and preferences. A given bandwidth stays behind."""
        source, columns = new.analysis.source, new.analysis.columns
        changes = {"source": source, "columns": columns, "preparation": new.analysis.preparation}
        return new.with_analysis(self.work.analysis.changed(**changes).with_settings(bw=None))

    def without_uploads(self) -> Self:
        """With nothing left that tells of the visitor's own tables."""
        is_example = self.work.analysis.source.example
        state = self if is_example else self.switched_to(self.example(DEFAULT_EXAMPLE))
        followed = dict.fromkeys(self.followed)
        return replace(state, others=(), refused=None, followed=followed, readings={})
