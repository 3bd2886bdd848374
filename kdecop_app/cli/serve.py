"""`kdecop`: start the dashboard."""

import os
import subprocess
from typing import Annotated

import typer

from kdecop_app.launch import LOOPBACK, free_port, server_command, server_environment
from kdecop_engine import __version__


def serve(
    context: typer.Context,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default 8501, or the next free one.")
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. 0.0.0.0 lets other computers in.")
    ] = LOOPBACK,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Kernel copula densities of two columns. Without a command, start the dashboard."""
    if show_version:
        print(f"kdecop {__version__}")
        raise typer.Exit
    if context.invoked_subcommand:
        return
    free_port(host, port, "Choose another --port or --host.")
    command = server_command(host, port, opens_browser=not no_browser)
    if os.name == "nt":  # where exec returns to the shell at once
        raise typer.Exit(subprocess.call(command, env=server_environment(host)))
    os.execve(command[0], command, server_environment(host))
