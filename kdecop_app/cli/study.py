"""`kdecop study`: run the paper's simulation study."""

import os
from pathlib import Path
from typing import Annotated

import typer

from kdecop_app.cli.status import status_line
from kdecop_engine import METHODS, InputError

_REPEAT = "Repeat it for several; by default"


def study(
    replications: Annotated[int, typer.Option(help="Samples of each scenario and size.")] = 100,
    size: Annotated[list[int] | None, typer.Option(help=f"Rows. {_REPEAT} 200 and 1000.")] = None,
    method: Annotated[list[str] | None, typer.Option(help=f"A method. {_REPEAT} all.")] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(help=f"Such as gumbel-0.7. {_REPEAT} all eight.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same errors.")] = 0,
    jobs: Annotated[int | None, typer.Option(help="Processes; by default one a core.")] = None,
    table: Annotated[Path, typer.Option(help="The table to write.")] = Path("study.csv"),
    figure: Annotated[Path, typer.Option(help="The figure to write.")] = Path("study.html"),
) -> None:
    """Measure every method's error on samples from known copulas; write a table and a figure."""
    # These load joblib and Plotly, which other commands do without.
    from kdecop_app.features.methods.study import meanings, methods_table
    from kdecop_engine.plots.accuracy import study_plot
    from kdecop_engine.study import SCENARIOS, SIZES, run_study

    _check_destination(table, "--table", ".csv")
    _check_destination(figure, "--figure", ".html")
    choices = size or SIZES, method or METHODS, scenario or SCENARIOS
    with status_line() as show:
        results = run_study(replications, *choices, seed, jobs, lambda s: show(s, "Simulating…"))
    print(methods_table(results).to_string(index=False))
    print(*(f"{name}: {meaning}" for name, meaning in meanings(results).items()), sep="\n")
    try:
        results.to_csv(table, index=False, float_format="%.5g")
        study_plot(results).figure().write_html(figure, config={"showSendToCloud": False})
    except OSError as error:
        raise InputError(f"The results cannot be written: {error}.") from error
    print(f"Wrote {table} and {figure}")


def _check_destination(path: Path, option: str, suffix: str) -> None:
    """Refuse now, and not after minutes of work."""
    if path.suffix.lower() != suffix:
        raise InputError(f"The name given to {option} must end in {suffix}, unlike '{path}'.")
    target = path if os.path.lexists(path) else path.parent
    if target.is_dir() == (target == path) or not os.access(target, os.W_OK):
        raise InputError(f"'{path}' cannot be written. Give {option} a file in a writable folder.")
