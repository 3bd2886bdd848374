"""The arguments that `kdecop fit` and `kdecop report` share, and the analysis that they name."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from kdecop_app.preparation import ROW_ORDERS, TRANSFORMS, Preparation
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import ReadOptions, Table, read_path
from kdecop_engine import METHODS, InputError
from kdecop_engine.fitting import DEFAULT_METHOD, FitSettings
from kdecop_engine.sample import TIE_RULES


def _option(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text)


def analyse(
    file: Annotated[Path, typer.Argument(help="A table: text, workbook or Parquet.")],
    x: Annotated[str | None, _option("The first column; by default the first numeric one.")] = None,
    y: Annotated[str | None, _option("The second column.")] = None,
    method: Annotated[str, _option(f"One of {', '.join(METHODS)}.")] = DEFAULT_METHOD,
    mult: Annotated[float, _option("The bandwidth multiplier; larger is smoother.")] = 1.0,
    knots: Annotated[int | None, _option("Grid points a side; by default as needed.")] = None,
    renorm_iter: Annotated[int | None, _option("Rounds; by default until exact.")] = None,
    ties: Annotated[str, _option(f"One of {', '.join(TIE_RULES)}.")] = "spread",
    seed: Annotated[int, _option("Fixes the order in which ties are spread.")] = 0,
    transform: Annotated[str, _option(f"One of {', '.join(TRANSFORMS)}.")] = "none",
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
    sheet: Annotated[str | None, _option("The sheet of a workbook.")] = None,
    separator: Annotated[str | None, _option("The separator; by default detected.")] = None,
    decimal: Annotated[str | None, _option("The decimal mark, where it is in doubt.")] = None,
    header_row: Annotated[int | None, _option("The row of names, from 1; 0 for none.")] = None,
    encoding: Annotated[str | None, _option("The encoding; by default detected.")] = None,
    day_first: Annotated[
        bool | None, _option("The order in dates, where in doubt.", "--day-first/--month-first")
    ] = None,
) -> Workspace:
    settings = FitSettings(method, mult, knots=knots, renorm_iter=renorm_iter)
    preparation = Preparation(
        row_order=row_order,
        transform=transform,
        ar_filter=ar_filter,
        garch_filter=garch_filter,
        time_series=time_series,
    )
    reading = ReadOptions(sheet, encoding, separator, header_row, decimal, day_first)
    work = Workspace.of_table(read_path(file, reading))
    columns = _columns(work.table, x, y)
    return work.with_analysis(
        work.analysis.changed(
            columns=columns, preparation=preparation, ties=ties, seed=seed, settings=settings
        )
    )


def with_analysis(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the arguments of `analyse` in place of its first, which takes their result."""
    shared = inspect.signature(analyse).parameters
    _, *own = inspect.signature(command).parameters.values()

    def run(**arguments: Any) -> None:
        command(analyse(**{name: arguments.pop(name) for name in shared}), **arguments)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared.values(), *own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run


def _columns(table: Table, x: str | None, y: str | None) -> tuple[str, str]:
    if x is not None and y is not None:
        return x, y
    if x is None and y is None:
        return table.default_pair()
    given = y if x is None else x
    other = next((name for name in table.measured_columns if name != given), None)
    if other is None:
        raise InputError(f"'{table.name}' has no other numeric column. Give both --x and --y.")
    return (other if x is None else x), (other if y is None else y)
