"""A table that the Python process which started this server has handed to it.

It comes through standard input, so that it is never on disk. When that pipe closes, its owner has
gone, and the server ends too.
"""

import os
import pickle
import secrets
import sys
import threading
from typing import NamedTuple

from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table
from kdecop_engine import InputError

VARIABLE = "KDECOP_HANDOVER"
"""Set in the environment of a server that is to get a table."""
PARAMETER = "table"
"""The query parameter that holds the key."""


class Handover(NamedTuple):
    key: str
    """Others on the same computer can reach the server, but do not know this."""
    table: Table
    columns: tuple[str, str]


_RECEIVED: list[Handover] = []


def receive() -> None:
    """Take the table, if there is to be one."""
    if os.environ.get(VARIABLE):
        _RECEIVED.append(pickle.load(sys.stdin.buffer))
        threading.Thread(target=_end_with_the_owner, daemon=True).start()


def open_handed(key: str) -> Workspace:
    """The analysis behind the address that `open_dashboard` gave."""
    for handed in _RECEIVED:
        if secrets.compare_digest(handed.key.encode(), key.encode()):
            return Workspace.of_table(handed.table).changed(columns=handed.columns)
    raise InputError(
        "This address is incomplete, or belongs to a dashboard that has been stopped. Call "
        "open_dashboard again, and use the address that it gives."
    )


def _end_with_the_owner() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)
