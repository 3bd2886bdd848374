"""Opening the dashboard on a DataFrame."""

import http.client
import pickle
import secrets
import subprocess
import time
import webbrowser
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Self

import pandas as pd

from kdecop_app.launch import LOOPBACK, free_port, server_command, server_environment
from kdecop_app.preparation import prepare
from kdecop_app.state.handover import PARAMETER, VARIABLE, Handover
from kdecop_app.tables import table_from_frame
from kdecop_engine import InputError
from kdecop_engine.text.errors import check_integer, check_type

__all__ = ["Dashboard", "open_dashboard"]

_PATIENCE_SECONDS = 120
_RUNNING: set["Dashboard"] = set()
"""A dashboard goes on when nobody keeps the value that stands for it."""


@dataclass(frozen=True, eq=False)
class Dashboard:
    """A running dashboard. Get one from `open_dashboard`; a `with` block stops it at its end.

    Attributes
    ----------
    url : str
        The address that opens the table, in any browser on this computer. `stop()` ends the server.

    Examples
    --------
    >>> from kdecop_app.examples import load_example
    >>> from kdecop_app.notebook import open_dashboard
    >>> with open_dashboard(load_example("floods").frame, browser=False) as dashboard:
    ...     dashboard.url.startswith("http://127.0.0.1:")
    True
    """

    url: str
    _process: subprocess.Popen[bytes]

    def stop(self) -> None:
        """End the server, and with it its copy of the table."""
        if self in _RUNNING:
            _RUNNING.remove(self)
            self._process.kill()
            self._process.communicate()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"Dashboard({self.url if self._process.poll() is None else 'stopped'})"

    def _repr_html_(self) -> str | None:
        link = f'<a href="{self.url}" target="_blank">Open the dashboard</a>'
        return link if self._process.poll() is None else None


def open_dashboard(
    frame: pd.DataFrame,
    x: str | None = None,
    y: str | None = None,
    *,
    name: str = "DataFrame",
    port: int | None = None,
    browser: bool = True,
    wait: bool = False,
) -> Dashboard:
    """Open the dashboard on a DataFrame.

    The server is a process of its own that listens on this computer alone. It gets a copy of the
    table, which is never written to disk, and ends with this Python process at the latest.

    Parameters
    ----------
    frame : DataFrame
        The whole table. An index of dates, or one with a name, becomes a column.
    x, y : str, optional
        The columns to open on; by default the first two measurements.
    name : str
        What the pages and the report call the table.
    port : int, optional
        By default any free one.
    browser : bool
        Whether to open a tab in this computer's browser.
    wait : bool
        Print the address, and return only after Ctrl+C. A script needs this, a notebook does not.

    Returns
    -------
    Dashboard
        Its `url` opens the table and its `stop()` ends the server. A notebook shows it as a link.

    Examples
    --------
    >>> from kdecop_app.examples import load_example
    >>> from kdecop_app.notebook import open_dashboard
    >>> frame = load_example("penguins").frame
    >>> dashboard = open_dashboard(frame, "flipper_length_mm", "body_mass_g", browser=False)
    >>> dashboard.stop()
    >>> dashboard
    Dashboard(stopped)
    """
    check_type("frame", frame, pd.DataFrame, "a pandas DataFrame")
    if port is not None:
        check_integer("The port", port, low=1, high=65535)
    table = table_from_frame(frame, str(name))
    pair = table.pair_with(*(None if column is None else str(column) for column in (x, y)))
    if pair is None:
        raise InputError(f"{table.lack_of_columns} Name two with x and y.")
    if x is not None or y is not None:
        prepare(table, pair)  # says here, and not on the page, what is wrong with them
    handover = Handover(secrets.token_hex(16), table, pair)
    dashboard = _start(handover, free_port(LOOPBACK, port, "Choose another port."))
    if browser:
        webbrowser.open(dashboard.url)
    if wait:
        print(f"The dashboard is at {dashboard.url}. Press Ctrl+C to stop it.", flush=True)
        with dashboard, suppress(KeyboardInterrupt):
            dashboard._process.wait()
    return dashboard


def _start(handover: Handover, port: int) -> Dashboard:
    process = subprocess.Popen(
        [*server_command(LOOPBACK, port, opens_browser=False), "--server.baseUrlPath="],
        env=server_environment(LOOPBACK) | {VARIABLE: "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        start_new_session=True,  # interrupting a notebook's cell must not end it
    )
    dashboard = Dashboard(f"http://{LOOPBACK}:{port}/?{PARAMETER}={handover.key}", process)
    _RUNNING.add(dashboard)
    try:
        assert process.stdin
        with suppress(BrokenPipeError):
            pickle.dump(handover, process.stdin)
            process.stdin.flush()
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not _answers(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise InputError(
                    "The dashboard did not start. Run `kdecop` in a terminal to see the cause."
                )
            time.sleep(0.1)
    except BaseException:
        dashboard.stop()
        raise
    return dashboard


def _answers(port: int) -> bool:
    with suppress(OSError), closing(http.client.HTTPConnection(LOOPBACK, port, timeout=5)) as link:
        link.request("GET", "/_stcore/health")
        return link.getresponse().status == http.client.OK
    return False
