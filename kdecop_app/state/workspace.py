"""An analysis with its table: each result is computed when first needed, and then reused."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from kdecop_app.examples import EXAMPLES, load_example
from kdecop_app.preparation import Preparation, Prepared, Step, prepare
from kdecop_app.preparation.selection import date_column_of
from kdecop_app.preparation.settings import AS_IT_OPENS, FILTERS
from kdecop_app.preparation.transforms import for_given
from kdecop_app.state.analysis import Analysis, Finding, Kind
from kdecop_app.state.cache import Value
from kdecop_app.state.dataset import Dataset
from kdecop_app.state.options import Options, Reset
from kdecop_app.state.shared import prepare_shared
from kdecop_app.state.source import RecordEnd, Source
from kdecop_app.tables import Table
from kdecop_app.tables.reader import read_files
from kdecop_engine import Fit, InputError, Sample, forecast, make_sample
from kdecop_engine.density import fit_sample
from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.text.display import View, attributes, shown


def _unwatched(share: float, text: str) -> None:
    """Progress that nobody looks at."""


def part_read(table: Table) -> list[tuple[object, ...]]:
    """Which of the tables in each of its files it is."""
    return [(file.options.member, file.options.sheet, file.options.table) for file in table.files]


class RowMarks(NamedTuple):
    """What a report may tell of each single row, besides its values."""

    dates: bool
    numbers: bool
    label: str | None
    """The column that names the rows."""


@shown
@dataclass(frozen=True, eq=False)
class Workspace:
    """An analysis with its table, as `read_analysis_file` gives it.

    Each result is computed when first asked for, and may then raise an `InputError` that says what
    is wrong.

    Attributes
    ----------
    prepared : Prepared
        The two columns after filtering and any other preparation.
    sample : Sample
        Those columns, ranked, under their titles.
    fit : Fit
        The kernel estimate with the analysis's settings.
    ranks_only : bool
        Whether the table was shared as ranks, so that its units are unknown.
    table, columns : Table, (str, str)
        All the columns that it has, and the chosen pair.
    data, analysis, on_progress, puts_back, marks
        Internal: the table with its cache, the choices, who is told of long jobs, whether
        filtered values are put back in the data's units, and what a report may tell of each row.

    Notes
    -----
    Copies share what has been computed. It stays in the dataset's cache, so holding a workspace
    keeps nothing alive once the dataset is released.

    Examples
    --------
    >>> from kdecop_app.sharing import read_analysis_file, write_analysis_file
    >>> from kdecop_app.state.workspace import Workspace
    >>> content = write_analysis_file(Workspace.of_example("penguins"))  # as from the Share page
    >>> shared = read_analysis_file(content)
    >>> shared.ranks_only, shared.sample.names
    (True, ('bill_length_mm', 'bill_depth_mm'))
    """

    data: Dataset
    analysis: Analysis
    on_progress: Callable[[float, str], object] = field(default=_unwatched, repr=False)
    puts_back: bool = False
    marks: RowMarks | None = None

    @classmethod
    def of_table(cls, table: Table) -> Self:
        """The default analysis of a table."""
        try:
            columns = table.default_pair()
        except InputError:
            columns = None
        reading = tuple(file.options for file in table.files if file.content is not None)
        source = Source(table.name, table.digest, reading=reading)
        return cls(Dataset(table), Analysis(source, columns, AS_IT_OPENS))

    @classmethod
    def of_example(cls, key: str) -> Self:
        """The default analysis of one of `EXAMPLES`."""
        table, example = load_example(key), EXAMPLES[key]
        analysis = Analysis(Source(example.title, table.digest, key), example.columns, AS_IT_OPENS)
        return cls(Dataset(table, is_public=True), analysis)

    def with_analysis(self, analysis: Analysis) -> Self:
        """Another analysis of the same file, which is read again if the analysis asks for that."""
        reading = analysis.source.reading
        if reading and reading != self.analysis.source.reading:
            return replace(self, analysis=analysis).moved_to(read_files(self.table.files, reading))
        return replace(self, analysis=analysis)

    def moved_to(self, table: Table) -> Self:
        """With another reading of the same file. What still applies of the analysis stays."""
        new, old = self.of_table(table), self.table
        options = frozenset(options.for_other_rows() for options in self.analysis.options)
        analysis = replace(self.analysis, source=new.analysis.source, options=options)
        if not (analysis.columns and set(analysis.columns) <= set(table.numeric_columns)):
            analysis = analysis.changed(columns=new.analysis.columns, preparation=AS_IT_OPENS)
            analysis = analysis.after(Reset.ANY)
        elif list(table.frame) != list(old.frame) or part_read(table) != part_read(old):
            analysis = analysis.changed(preparation=AS_IT_OPENS).after(Reset.GROUP)
        if any(
            table.ordered_columns.get(n) != old.ordered_columns.get(n)
            for n in analysis.columns or ()
        ):
            analysis = analysis.after(Reset.UNITS)  # a level now stands for another label
        return replace(new, analysis=analysis)

    def changed(self, **changes: Any) -> Self:
        """With other fields of the analysis: see `Analysis.changed`."""
        return self.with_analysis(self.analysis.changed(**changes))

    def changed_source(self, **changes: Any) -> Self:
        """With more known about where the same table came from."""
        source = replace(self.analysis.source, **changes)
        return self.with_analysis(replace(self.analysis, source=source))

    def with_options(self, *options: Options) -> Self:
        return self.with_analysis(self.analysis.with_options(*options))

    def with_findings(self, findings: Iterable[Finding]) -> Self:
        return self.with_analysis(replace(self.analysis, findings=tuple(findings)))

    def options(self, kind: type[Kind]) -> Kind:
        """One feature's options."""
        return self.analysis.of(kind)

    def progress(self, text: str) -> Callable[[float], object]:
        """A function that tells whoever is waiting what share of a job is done."""
        return lambda share: self.on_progress(share, text)

    @property
    def table(self) -> Table:
        return self.data.table

    @property
    def ranks_only(self) -> bool:
        """Whether the table was shared as ranks, so that its units are unknown."""
        return self.analysis.source.ranks_only

    @property
    def columns(self) -> tuple[str, str]:
        """The chosen columns. Where there are none, the table says why."""
        return self.analysis.columns or self.table.default_pair()

    @property
    def roles(self) -> dict[str, str]:
        """The columns that the analysis uses, by role: x, y, and time and group if it has them."""
        preparation, (x, y) = self.analysis.preparation, self.columns
        time = date_column_of(self.table, preparation)
        named = {"x": x, "y": y, "time": time, "group": preparation.category_column}
        return {role: name for role, name in named.items() if name and name in self.table.frame}

    @property
    def row_numbers(self) -> Ints | None:
        """Each row's number in the original table, from 1, unless it was shared without them."""
        if self.analysis.source.origin is None:
            return np.arange(1, len(self.table.frame) + 1)
        return self.table.row_numbers

    @property
    def shown_dates(self) -> pd.Series | None:
        """Each prepared row's date, unless a report is to go without them."""
        return self.prepared.dates if self.marks is None or self.marks.dates else None

    @property
    def steps(self) -> tuple[Step, ...]:
        """All that was done to the original table's pair, also before it was shared."""
        return self.steps_after(self.preparation_of(self.analysis.columns or ()))

    def steps_after(self, preparation: Preparation) -> tuple[Step, ...]:
        """Those that came before the table was shared, and then this preparation's."""
        origin = self.analysis.source.origin
        return (*(origin.steps if origin else ()), *preparation.steps(self.analysis.columns or ()))

    def preparation_of(self, columns: Sequence[str]) -> Preparation:
        """What is done to these columns, with "auto" decided; if that fails, what was asked for."""
        with suppress(InputError):
            if columns:
                return self.prepare(columns).preparation
        return self.analysis.preparation

    def name_of(self, column: str) -> str:
        """What the user calls a column."""
        return self.analysis.preparation.name_of(column)

    @property
    def in_own_units(self) -> Self:
        """The same in the data's units: without anomalies, and filtered values as a forecast."""
        steps = self.analysis.preparation.without("anomalies")
        if steps.has_filter and steps.events != "none":  # an extreme is one of the actual values
            steps = replace(steps.unfiltered, event_threshold=None, event_thresholds=())
        return replace(self, analysis=replace(self.analysis, preparation=steps), puts_back=True)

    def with_events(self, kind: str, lows: Sequence[str] = ()) -> Self:
        """The same with events taken in the usual way, and with every option kept."""
        steps = self.analysis.preparation.with_events(kind, lows)
        return replace(self, analysis=replace(self.analysis, preparation=steps))

    @property
    def shared_ends(self) -> dict[str, RecordEnd]:
        """Those that came with an analysis file, unless its values were transformed again."""
        origin, steps = self.analysis.source.origin, self.analysis.preparation
        return {end.column: end for end in origin.ends} if origin and not steps.kinds else {}

    @property
    def is_ahead(self) -> bool:
        """Whether the prepared rows are those of the period after the record."""
        origin, steps = self.analysis.source.origin, self.analysis.preparation
        if not self.puts_back or steps.events != "none":
            return False
        if origin and any(step.kind in FILTERS for step in origin.steps):
            return {n for n, end in self.shared_ends.items() if end.period} == set(self.columns)
        return steps.has_filter

    @property
    def prepared(self) -> Prepared:
        """The two columns after filtering and any other preparation."""
        return self.remember("ahead", self._ahead) if self.is_ahead else self.prepare(self.columns)

    def _ahead(self) -> Prepared:
        prepared, ends = self.prepare(self.columns), self.shared_ends
        steps, found = prepared.preparation, None
        frame = self.prepare(self.columns, steps.unfiltered).frame.loc[prepared.frame.index]
        for name in ends.keys() & self.columns:
            frame[name] = ends[name].outlook.values(frame[name].to_numpy())
        if steps.has_filter:
            frame = (found := forecast(frame, ar=steps.ar_filter, garch=steps.garch_filter)).rows
        earlier = {
            n: tuple(k for k in ks if k not in FILTERS) for n, ks in prepared.earlier.items()
        }
        return replace(
            prepared, frame=frame, preparation=steps.unfiltered, earlier=earlier, forecast=found
        )

    @property
    def sample(self) -> Sample:
        """The prepared columns, ranked."""
        ties, seed = self.analysis.ties, self.analysis.seed

        def compute() -> Sample:
            rows = self.prepared
            return make_sample(
                rows.titled,
                ties,
                seed=seed,
                time_series=rows.is_time_series,
                clusters=rows.clusters,
            )

        return self.remember("sample", compute)

    @property
    def fit(self) -> Fit:
        """The kernel estimate with the analysis's settings."""
        return self.remember_for_fit("fit", lambda: fit_sample(self.sample, self.analysis.settings))

    def prepare(
        self,
        columns: Sequence[str],
        preparation: Preparation | None = None,
        on_days_of: Sequence[str] = (),
    ) -> Prepared:
        """Any columns of the table, by default after the analysis's preparation."""
        steps, origin = preparation or self.analysis.preparation, self.analysis.source.origin
        if steps.events != "none" and tuple(columns) != self.columns:
            steps = self._on_the_pairs_events(steps)

        def compute() -> Prepared:
            if origin is None:
                return prepare(self.table, columns, steps, on_days_of=on_days_of)
            return prepare_shared(self.table, columns, steps, origin, on_days_of)

        key = "prepared", tuple(columns), steps, tuple(on_days_of)
        return self.remember_for_table(key, compute)

    def _on_the_pairs_events(self, steps: Preparation) -> Preparation:
        """Further columns have the pair's leading column, and its quiet season."""
        with suppress(InputError):
            events = None if steps.event_months else self.prepare(self.columns, steps).events
            if events and (month := events.first_month or 1) > 1:
                steps = replace(steps, event_months=(month, month - 1))
        return replace(steps, event_column=steps.event_column or self.columns[0])

    def prepare_given(self, name: str) -> Prepared:
        """A column that is held fixed, prepared to go with the pair."""
        self.table.check_numeric(name, or_labels=False)
        stated, pair = self.analysis.preparation, self.prepared.preparation
        steps = self.remember(("given", name), lambda: for_given(self.table, name, stated, pair))
        return self.prepare([name], steps, pair.with_holidays(self.columns))

    def frame_after(
        self,
        columns: Sequence[str],
        preparation: Preparation,
        earlier_steps: int = 0,
        ahead: bool = False,
    ) -> pd.DataFrame:
        """Columns of an analysis file after a preparation, whether or not it has been through it.

        Parameters
        ----------
        columns : sequence of str
            Numeric columns of the file.
        preparation : Preparation
            The steps wanted after the first `earlier_steps`.
        earlier_steps : int
            How many of the file's own steps come before those.
        ahead : bool
            Give a filtered pair as Risk has it: in the data's units, for the next period.

        Returns
        -------
        DataFrame
            The rows in time order. A file that went through other steps raises `InputError`.

        Examples
        --------
        >>> from kdecop_app.preparation import Preparation
        >>> from kdecop_app.sharing import read_analysis_file, write_analysis_file
        >>> from kdecop_app.state.workspace import Workspace
        >>> content = write_analysis_file(Workspace.of_example("us_macro"), ranks_only=False)
        >>> changes = Preparation(transform="changes")
        >>> read_analysis_file(content).frame_after(["GDP growth"], changes).shape
        (201, 1)
        """
        work = self.after(columns, preparation, earlier_steps)
        return (work.in_own_units.prepared if ahead else work.prepare(columns)).frame

    def after(
        self, columns: Sequence[str], preparation: Preparation, earlier_steps: int = 0
    ) -> Self:
        """The analysis whose columns `frame_after` gives."""
        origin = self.analysis.source.origin
        done = origin.steps if origin else ()
        have, wanted = done[earlier_steps:], preparation.steps(columns)
        if self.ranks_only:  # such a file keeps no details of its steps
            have, wanted = (tuple(step.discreet for step in steps) for steps in (have, wanted))
        if len(done) < earlier_steps or have not in ((), wanted):
            raise InputError(
                "This analysis file was prepared in another way than the code expects. Download "
                "the file and copy the code from the same Share page."
            )
        # Saved work has steps of its own, which may have been taken back since.
        is_done = have == wanted and (have or not self.analysis.preparation.steps(columns))
        work = self if is_done else self.changed(preparation=preparation)
        return work.changed(columns=tuple(columns)) if len(columns) == 2 else work

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once something that depends on the sample, the seed and `key` alone."""
        analysis = self.analysis
        sample = analysis.columns, analysis.preparation, analysis.ties, analysis.seed
        return self.remember_for_table((sample, self.is_ahead, key), compute)

    def remember_for_fit(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Like `remember`, for something that also depends on the fit."""
        return self.remember((self.analysis.settings, key), compute)

    def remember_for_table(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once something that depends on the table and `key` alone."""
        return self.data.cache.get((self.analysis.source.digest, key), compute)

    def _view(self) -> View:
        steps = self.steps_after(self.analysis.preparation)
        fields = {"table.name": self.data.name, "columns": self.analysis.columns}
        return View(
            "an analysis with its table",
            fields | attributes(self, "ranks_only"),
            lambda: {
                "steps": "; ".join(filter(None, (step.phrase for step in steps))) or "none",
                "fit.method": self.analysis.settings.method,
                "table.frame": "released" if self.data.is_released else self.table.frame,
            },
        )
