"""`kdecop`: start the dashboard."""

import os
import socket
import subprocess
import sys
from typing import Annotated

import typer

from kdecop_app.paths import APP_ROOT
from kdecop_engine import InputError, __version__


def serve(
    context: typer.Context,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default 8501, or the next free one.")
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. 0.0.0.0 lets other computers in.")
    ] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Kernel copula densities of two columns. Without a command, start the dashboard."""
    if show_version:
        print(f"kdecop {__version__}")
        raise typer.Exit
    if context.invoked_subcommand:
        return
    _check_address(host, port)
    # -P keeps the working folder, which may hold an app.py of its own, off the import path.
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(APP_ROOT / "app.py")]
    command += [f"--server.address={host}", "--browser.gatherUsageStats=false"]
    command += [f"--server.port={port}"] if port else []
    command += ["--server.headless=true"] if no_browser else []
    # Each visitor has a thread already, and the matrices are too small to gain from more.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    if os.name == "nt":  # where exec returns to the shell at once
        raise typer.Exit(subprocess.call(command))
    os.execv(sys.executable, command)


def _check_address(host: str, port: int | None) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, TypeError) as error:
        place = f"{host}, port {port}" if port else host
        raise InputError(
            f"The dashboard cannot listen on {place} ({error}). Choose another --port or --host."
        ) from error
