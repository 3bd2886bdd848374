"""`kdecop report`: write the offline report."""

from pathlib import Path
from typing import Annotated

import typer

from kdecop_app.cli.options import with_analysis
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError


@with_analysis
def report(
    work: Workspace,
    output: Annotated[Path, typer.Option("--output", "-o", help="The HTML file to write.")],
    title: Annotated[str, typer.Option(help="By default, the names of the columns.")] = "",
    notes: Annotated[str, typer.Option(help="Your own text, shown under the title.")] = "",
) -> None:
    """Write a report on two columns of a file, as one HTML file that works offline."""
    from kdecop_app.output.report import (
        render_report,  # loads Plotly, which other commands do without
    )

    if output.suffix.lower() not in (".html", ".htm"):  # and so cannot be the table itself
        raise InputError(
            f"The report is a web page, so its name must end in .html, unlike '{output}'."
        )
    page = render_report(work, title, notes)
    try:
        output.write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"'{output}' cannot be written ({error.strerror}). Choose another -o."
        ) from error
    print(f"Wrote {output}")
