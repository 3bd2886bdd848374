"""Carrying an analysis along as files are joined to its table, or taken out."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

from kdecop_app.state.analysis import Analysis
from kdecop_app.state.options import Reset
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table


def rejoined(work: Workspace, table: Table) -> Workspace:
    """With a file more or less. What is set for a column follows it, whatever it is called now."""
    new, old = Workspace.of_table(table), work.analysis
    before, after = _names(work.table), _names(table)
    names = {name: after[column] for column, name in before.items() if column in after}
    # A finding keeps the name of a column that is gone, and so says that it is missing.
    findings = tuple(
        replace(f, choices=_renamed(f.choices, _as_named(f.choices) | names, ()))
        for f in old.findings
    )
    analysis = _renamed(old, names, set(before.values()) - set(names))
    analysis = replace(analysis, source=new.analysis.source, findings=findings)
    if len(table.frame) != len(work.table.frame):
        analysis = analysis.after(Reset.GROUP)
    # A second file is added in order to be paired with the first.
    if not (analysis.columns and work.table.joined):
        analysis = analysis.changed(columns=new.analysis.columns)
    return replace(new, analysis=analysis)


def _as_named(analysis: Analysis) -> dict[str, str]:
    return {name: name for name in (*(analysis.columns or ()), *analysis.preparation.named_columns)}


def _renamed(analysis: Analysis, names: dict[str, str], gone: Iterable[str]) -> Analysis:
    options = (o.for_other_rows().renamed(dict.fromkeys(gone) | names) for o in analysis.options)
    x, y = (names.get(name) for name in analysis.columns or ("", ""))
    return replace(
        analysis,
        columns=(x, y) if x and y else None,
        preparation=analysis.preparation.renamed(names),
        options=frozenset(options),
    )


def _names(table: Table) -> dict[Hashable, str]:
    """By file and place. A join has the dates, and then each file's other columns in order."""
    dates = table.date_columns[0]
    places: list[Hashable] = [
        (file.name, file.digest, place)
        for file in table.files
        for place in range(len(file.frame.columns) - 1)
    ]
    others = (name for name in table.frame if name != dates)
    return dict(zip(["dates", *places], [dates, *others], strict=True))
