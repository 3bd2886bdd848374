"""`kdecop compare`: the dependence by group, over time or given other columns."""

import json
from dataclasses import replace
from typing import Annotated

import typer

from kdecop_app.cli.flags import data_warnings, opening_lines, reading_notes
from kdecop_app.cli.options import with_analysis
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.series.months import PARTS_OF_YEAR

_BY_HELP = (
    "A column of groups or dates, or else month or season. By default, what Explore would notice, "
    "or the first choice."
)


@with_analysis
def compare(
    work: Workspace,
    by: Annotated[str | None, typer.Option(help=_BY_HELP)] = None,
    time: Annotated[bool, typer.Option("--time", help="Look for a change over time.")] = False,
    periods: Annotated[str, typer.Option(help="Your periods' starts, as in 2008-09,2013.")] = "",
    given: Annotated[
        list[str] | None, typer.Option(help="A numeric column. Repeat it for several.")
    ] = None,
    levels: Annotated[
        bool, typer.Option("--levels", help="Take no returns of given columns.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
) -> None:
    """Compare the dependence of two columns between groups, over time or given other columns."""
    # These load Plotly, which other commands do without.
    from kdecop_app.features.compare.answer import meanings, table_key, written_table
    from kdecop_app.features.compare.options import GIVEN, TIME, CompareOptions
    from kdecop_app.features.compare.sections import answer_of

    if sum(map(bool, (by, time or periods, given))) > 1:
        raise InputError("Split the rows in one way: give --by, --time or --given alone.")
    part = (by or "").lower()
    is_part = part in PARTS_OF_YEAR and part not in map(str.lower, work.table.frame)
    names = [] if is_part else list(map(work.table.find_column, given or filter(None, [by])))
    first, also = part if is_part else next(iter(names), None), names[1:]
    if by and first in work.table.date_columns:
        work = work.changed(preparation=replace(work.analysis.preparation, date_column=first))
    if both := set(names) & set(work.columns):
        raise InputError(f"'{both.pop()}' is one of the two columns. Split by another.")
    if levels:
        as_they_are = work.analysis.preparation.with_transforms(dict.fromkeys(names, "none"))
        work = work.changed(preparation=as_they_are)
    kind = GIVEN if given else TIME if time or periods else None
    answer = answer_of(work.with_options(CompareOptions(kind, first, tuple(also), periods)))
    warnings = data_warnings(work)
    if as_json:
        document = {
            **dict(zip("xy", work.columns, strict=True)),
            "headline": answer.headline,
            "findings": answer.findings,
            "p_value": answer.p_value,
            **{name: None if value != value else value for name, value in answer.facts.items()},
            "corners": answer.corners,
            "table": json.loads(answer.table.to_json(orient="records", double_precision=15)),
            "notes": [*answer.remarks, *reading_notes(work, names)],
            "warnings": warnings,
        }
        print(json.dumps(document, indent=2, allow_nan=False))
        return
    print(*opening_lines(work, names), sep="\n")
    print(answer.headline, *answer.findings, sep="\n")
    print(written_table(answer).to_string(index=False))
    print(*(f"{name}: {meaning}" for name, meaning in meanings(answer).items()), sep="\n")
    print(table_key(answer), *answer.remarks)
    for warning in warnings:
        print(f"Warning: {warning}")
