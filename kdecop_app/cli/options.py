"""The arguments that `fit`, `compare` and `report` share, and the analysis that they name."""

import inspect
import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from kdecop_app.cli import flags
from kdecop_app.preparation import ROW_ORDERS, TRANSFORMS, Preparation
from kdecop_app.preparation.settings import AUTO, EVENTS
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import ReadOptions, Table, join_tables, read_path, read_table
from kdecop_app.tables.reader import read_bytes
from kdecop_engine import METHODS, InputError
from kdecop_engine.density import DEFAULT_METHOD, FitSettings
from kdecop_engine.sample import TIE_RULES
from kdecop_engine.text.wording import quoted


def _option(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text)


Texts = list[str] | None

_TRANSFORM_HELP = (
    f"One of {', '.join(TRANSFORMS)}; for one column, as COLUMN=KIND. By default, prices become "
    "log returns and yearly values lose a clear trend."
)


def analyse(
    file: Annotated[
        Path,
        typer.Argument(
            help="A table: text, a workbook, or a Parquet, Stata, SPSS, SAS or R file. Or a "
            ".kdecop file from the Share page."
        ),
    ],
    x: Annotated[str | None, _option("The first column; by default the first measurement.")] = None,
    y: Annotated[str | None, _option("The second column.")] = None,
    method: Annotated[str, _option(f"One of {', '.join(METHODS)}.")] = DEFAULT_METHOD,
    mult: Annotated[float, _option("The bandwidth multiplier; larger is smoother.")] = 1.0,
    knots: Annotated[int | None, _option("Grid points a side; by default as needed.")] = None,
    renorm_iter: Annotated[int | None, _option("Rounds; by default until exact.")] = None,
    ties: Annotated[str, _option(f"One of {', '.join(TIE_RULES)}.")] = "spread",
    seed: Annotated[int, _option("Fixes the order in which ties are spread.")] = 0,
    missing: Annotated[
        Texts, _option("A code for a missing value, as 99 or COLUMN=99. Repeat it for several.")
    ] = None,
    keep: Annotated[
        Texts, _option("Keep the rows of some categories, as COLUMN=A,B.", "--keep", "--category")
    ] = None,
    ranges: Annotated[
        Texts, _option("Keep rows by a range, as COLUMN=LOW:HIGH. An end may be empty.", "--range")
    ] = None,
    date_column: Annotated[
        str | None, _option("The column of dates; by default the first.")
    ] = None,
    date_from: Annotated[
        str | None, _option("The first day kept, as 2024-01-31.", "--date-from", "--from")
    ] = None,
    date_to: Annotated[str | None, _option("The last day kept.", "--date-to", "--to")] = None,
    transform: Annotated[Texts, _option(_TRANSFORM_HELP)] = None,
    names: Annotated[Texts, _option("What to call a column, as COLUMN=NAME.", "--name")] = None,
    units: Annotated[Texts, _option("A column's unit, as COLUMN=UNIT.", "--unit")] = None,
    ar_filter: Annotated[bool, _option("Remove autocorrelation.", "--ar-filter")] = False,
    garch_filter: Annotated[bool, _option("Divide by GARCH volatility.", "--garch-filter")] = False,
    row_order: Annotated[str, _option(f"In time: one of {', '.join(ROW_ORDERS)}.")] = "by_date",
    time_series: Annotated[
        bool | None,
        _option(
            "Whether the rows are in time order; by default detected.",
            "--time-series/--independent",
        ),
    ] = None,
    clusters: Annotated[
        str | None,
        _option("The column that marks repeated measures, or none; by default detected."),
    ] = None,
    events: Annotated[str, _option(f"Rows to take from a series: {', '.join(EVENTS)}.")] = "none",
    event_column: Annotated[
        str | None, _option("The one column that leads; by default either.")
    ] = None,
    event_low: Annotated[Texts, _option("A column whose extremes are low values.")] = None,
    event_window: Annotated[float | None, _option("Days around, for the other column.")] = None,
    event_months: Annotated[
        tuple[int, int] | None, _option("First and last month; by default from the quiet season.")
    ] = None,
    event_threshold: Annotated[
        Texts, _option("For peaks: COLUMN=VALUE, or a number for the one column that then leads.")
    ] = None,
    event_gap: Annotated[float | None, _option("Days between separate peaks.")] = None,
    sheet: Annotated[str | None, _option("The sheet of a workbook.")] = None,
    separator: Annotated[str | None, _option("The separator; by default detected.")] = None,
    decimal: Annotated[str | None, _option("The decimal mark, where it is in doubt.")] = None,
    header_row: Annotated[int | None, _option("The row of names, from 1; 0 for none.")] = None,
    encoding: Annotated[str | None, _option("The encoding; by default detected.")] = None,
    day_first: Annotated[
        bool | None, _option("The order in dates, where in doubt.", "--day-first/--month-first")
    ] = None,
    year_first: Annotated[
        bool | None, _option("Where a two-digit year stands.", "--year-first/--year-last")
    ] = None,
    keep_codes: Annotated[
        Texts, _option("A column in which a number like -999 is a value. Repeat it for several.")
    ] = None,
    member: Annotated[str | None, _option("The file to take from a ZIP archive.")] = None,
    table: Annotated[
        int | None, _option("Which of a file's several tables, from 1; 0 for all.")
    ] = None,
    skip_hidden: Annotated[
        bool, _option("Leave out a sheet's hidden rows.", "--skip-hidden")
    ] = False,
    skip_last: Annotated[int | None, _option("Last rows to leave out, apart from totals.")] = None,
    keep_totals: Annotated[
        bool | None, _option("Keep rows that are totals or means of others.", "--keep-totals")
    ] = None,
    spread_by: Annotated[
        str | None, _option("Give each label in this column a column of its own.")
    ] = None,
    order: Annotated[
        Texts, _option("A column's labels from lowest to highest, as COLUMN=A,B,C.")
    ] = None,
    join: Annotated[
        list[Path] | None, _option("Another file to join on the dates. Repeat it for several.")
    ] = None,
) -> Workspace:
    settings = FitSettings(method, mult, knots=knots, renorm_iter=renorm_iter)
    reading = ReadOptions(
        sheet, encoding, separator, header_row, decimal, day_first,
        member, table, skip_hidden, skip_last, spread_by, keep_totals,
        year_first=year_first, keep_codes=tuple(keep_codes or ()) or None,
    )  # fmt: skip
    data = read_path(file, reading)
    if order:
        data = read_table(
            data.content or b"", data.name, replace(reading, order=flags.orders(data, order))
        )
    if join:
        conventions = ReadOptions(**{name: getattr(reading, name) for name in flags.CONVENTIONS})
        data = join_tables(data, *(read_path(other, conventions) for other in join))
    known = {name.casefold() for file in data.files for name in file.frame}
    if unknown := [name for name in keep_codes or () if name.casefold() not in known]:
        raise InputError(
            f"For --keep-codes, name a column as its file does, not {quoted(unknown)}."
        )
    work, columns = Workspace.of_table(data), _columns(data, x, y)
    levels = flags.thresholds(data, event_threshold or ())
    level = levels.pop("", None)
    lead = event_column or (None if level is None else columns[0])
    if (event_threshold or event_gap) and events != "peaks":
        raise InputError("--event-threshold and --event-gap need --events peaks.")
    if event_months and events != "maxima":
        raise InputError("--event-months needs --events maxima.")
    preparation = Preparation(
        *flags.categories(data, keep or ()),
        date_column=date_column and data.find_column(date_column),
        date_from=date_from,
        date_to=date_to,
        row_order=row_order,
        transform=next((kind for kind in reversed(transform or ()) if "=" not in kind), AUTO),
        transforms=flags.by_column(data, [kind for kind in transform or () if "=" in kind]),
        names=flags.by_column(data, names or ()),
        units=flags.by_column(data, units or ()),
        ar_filter=ar_filter,
        garch_filter=garch_filter,
        time_series=time_series,
        clusters=flags.cluster_column(data, clusters),
        missing=flags.missing_codes(data, missing or ()),
        ranges=flags.ranges(data, ranges or ()),
        events=events,
        event_column=data.find_column(lead) if lead and events != "none" else None,
        event_lows=tuple(map(data.find_column, event_low or ())),
        event_window=event_window,
        event_months=event_months,
        event_threshold=level,
        event_thresholds=tuple(levels.items()),
        event_gap=event_gap,
    )
    return work.changed(
        columns=columns, preparation=preparation, ties=ties, seed=seed, settings=settings
    )


def with_analysis(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the arguments of `analyse` in place of its first, which takes their result."""
    shared = inspect.signature(analyse).parameters
    _, *own = inspect.signature(command).parameters.values()

    def run(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in shared}
        command(_saved(given) or analyse(**given), **arguments)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared.values(), *own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run


def _saved(given: dict[str, Any]) -> Workspace | None:
    """The analysis in a `.kdecop` file, if that is what the command was given."""
    file, parameters = given["file"], inspect.signature(analyse).parameters
    if file.suffix.lower() != ".kdecop":
        return None
    from kdecop_app.sharing import read_analysis_file  # it loads every feature

    if any(given[name] not in (p.default, file, []) for name, p in parameters.items()):
        raise InputError(
            f"{quoted([file.name])} brings its own columns, preparation and estimator, so leave "
            "out the options for those. To change them, upload it to the dashboard."
        )
    return read_analysis_file(read_bytes(file)).changed_source(file=file.name)


def _columns(table: Table, x: str | None, y: str | None) -> tuple[str, str]:
    if pair := table.pair_with(x, y):
        return pair
    remedy = "Name two with --x and --y, or check --separator and --header-row."
    if table.spreadable:
        remedy = f"It looks long: try --spread-by {shlex.quote(table.spreadable[0])}."
    elif (x or y or table.candidates) and table.date_columns:
        remedy = "Add a file with --join, or name two columns with --x and --y."
    raise InputError(f"{table.lack_of_columns} {remedy}")
