"""The results of an analysis, each computed when first needed and then reused."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from kdecop_app.examples import EXAMPLES, load_example
from kdecop_app.preparation import Prepared, prepare
from kdecop_app.state.analysis import Analysis, Source
from kdecop_app.state.cache import Value
from kdecop_app.state.dataset import Dataset
from kdecop_app.tables import Table
from kdecop_engine import Fit, InputError, Sample, make_sample
from kdecop_engine.fitting import FitSettings, fit_sample


@dataclass(frozen=True, eq=False)
class Workspace:
    """An analysis with its table. Any property may raise an `InputError` that says what is wrong.

    Copies made by `with_analysis` share what has been computed, and nothing else does: one
    visitor's data never sit in a cache that another visitor reads.
    """

    data: Dataset
    analysis: Analysis

    @classmethod
    def of_table(cls, table: Table) -> Self:
        """The default analysis of a table."""
        try:
            columns = table.default_pair()
        except InputError:
            columns = None
        return cls(Dataset(table), Analysis(Source(table.name, table.digest), columns))

    @classmethod
    def of_example(cls, key: str) -> Self:
        """The default analysis of one of `EXAMPLES`."""
        table, example = load_example(key), EXAMPLES[key]
        analysis = Analysis(Source(example.title, table.digest, key), example.columns)
        return cls(Dataset(table, is_public=True), analysis)

    def with_analysis(self, analysis: Analysis) -> Self:
        """Another analysis of the same table."""
        return replace(self, analysis=analysis)

    @property
    def table(self) -> Table:
        return self.data.table

    @property
    def columns(self) -> tuple[str, str]:
        """The chosen columns. Where there are none, the table says why."""
        return self.analysis.columns or self.table.default_pair()

    @property
    def prepared(self) -> Prepared:
        """The two columns after filtering and any other preparation."""
        return self.remember_for_table(
            ("prepared", self.analysis.data_key), lambda: self.prepare(self.columns)
        )

    @property
    def sample(self) -> Sample:
        """The prepared columns, ranked."""
        ties, seed = self.analysis.ties, self.analysis.seed
        return self.remember("sample", lambda: make_sample(self.prepared.frame, ties, seed=seed))

    @property
    def fit(self) -> Fit:
        """The kernel estimate with the analysis's settings."""
        return self.fit_with(self.analysis.settings)

    def fit_with(self, settings: FitSettings) -> Fit:
        """The kernel estimate of the same sample with other settings."""
        return self.remember(settings, lambda: fit_sample(self.sample, settings))

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once something that depends on the sample, the seed and `key` alone."""
        return self.remember_for_table(
            (self.analysis.data_key, self.analysis.ties, self.analysis.seed, key), compute
        )

    def remember_for_fit(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Like `remember`, for something that also depends on the fit."""
        return self.remember((self.analysis.settings, key), compute)

    def remember_for_table(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once something that depends on the table and `key` alone."""
        return self.data.cache.get((self.analysis.source.digest, key), compute)

    def prepare(self, columns: Sequence[str]) -> Prepared:
        """Any columns of the table, after the analysis's preparation."""
        preparation, origin = self.analysis.preparation, self.analysis.source.origin
        if preparation.changes_values and self.analysis.source.ranks_only:
            raise InputError(
                "Changes, returns and filters need the data's original units, and this analysis "
                "was shared as ranks only. Switch them off on the Data page."
            )
        prepared = prepare(self.table, columns, preparation)
        if origin is None:
            return prepared
        prepared = replace(prepared, reading_warnings=origin.reading_warnings)
        if preparation.changes_values:
            return prepared
        # Ranks, or values that are already returns, would be judged differently from the original.
        mendable = origin.series_warning and not origin.ranks_only and not origin.steps
        fix = prepared.fix if mendable else None
        return replace(prepared, series_warning=origin.series_warning, fix=fix)
