"""The `kdecop` command. A subcommand is one module and one line here."""

import io
import sys

import typer

from kdecop_app.cli.compare import compare
from kdecop_app.cli.fit import fit
from kdecop_app.cli.report import report
from kdecop_app.cli.serve import serve
from kdecop_app.cli.study import study
from kdecop_engine import InputError

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.callback(invoke_without_command=True)(serve)
app.command()(fit)
app.command()(compare)
app.command()(report)
app.command()(study)


def main() -> None:
    """Run the command line. Bad input ends in one message on standard error."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a file on Windows may not be able to hold CO₂
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="kdecop")
    except InputError as error:
        sys.exit(f"Error: {error}")
