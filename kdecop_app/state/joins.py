"""Carrying an analysis along as files are joined to its table, or taken out."""

from collections.abc import Hashable
from dataclasses import replace

from kdecop_app.state.options import Reset
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table


def rejoined(work: Workspace, table: Table) -> Workspace:
    """With a file more or less. What is set for a column follows it, whatever it is called now."""
    new, old = Workspace.of_table(table), work.analysis
    before, after = _names(work.table), _names(table)
    names = {name: after[column] for column, name in before.items() if column in after}
    # What the author agreed to share does not hold for other files.
    options = [options for options in old.options if options.travels]
    if any(names.get(name) != name for name in before.values()):
        options = [each.revealing_only(("nothing", "values")) for each in options]
    x, y = (names.get(name) for name in old.columns or ("", ""))
    analysis = replace(
        old,
        source=new.analysis.source,
        columns=(x, y) if x and y else None,
        preparation=old.preparation.renamed(names),
        options=frozenset(options),
    )
    if len(table.frame) != len(work.table.frame):
        analysis = analysis.after(Reset.GROUP)
    # A second file is added in order to be paired with the first.
    if not (analysis.columns and work.table.joined):
        analysis = analysis.changed(columns=new.analysis.columns)
    return replace(new, analysis=analysis)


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
