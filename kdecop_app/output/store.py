"""Saved analyses, in one SQLite file, each under an id that cannot be guessed."""

import hashlib
import os
import re
import secrets
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from platformdirs import user_data_path

from kdecop_app.limits import MB, configured
from kdecop_app.output.document import check_version
from kdecop_app.state.receipts import Receipt
from kdecop_engine import InputError

_VERSION = 1
_SCHEMA = """
CREATE TABLE shares (
    id TEXT PRIMARY KEY,
    key_digest TEXT NOT NULL,
    created TEXT NOT NULL DEFAULT (datetime('now')),
    content BLOB NOT NULL
)"""
_TOKEN_BYTES = 16
_TOKEN = re.compile(f"[0-9a-f]{{{2 * _TOKEN_BYTES}}}")
_DEFAULT_LIMIT_MB = 500
_WAIT_SECONDS = 60
_INSTEAD = "Send the analysis file instead"
_CREATING = threading.Lock()


@dataclass(frozen=True)
class Store:
    """It has no way to list its shares, and creates no file until something is saved."""

    path: Path
    limit: int = _DEFAULT_LIMIT_MB * MB
    """The bytes that all shares may take together. One share may take a tenth of them."""

    @classmethod
    def configured(cls) -> Self:
        """The store that KDECOP_STORE and KDECOP_STORE_MB describe."""
        path = os.environ.get("KDECOP_STORE") or user_data_path("kdecop") / "shares.sqlite"
        return cls(Path(path).expanduser(), configured("KDECOP_STORE_MB", _DEFAULT_LIMIT_MB) * MB)

    def save(self, content: bytes) -> Receipt:
        """Keep an analysis file. A full store refuses it, and never drops another to make room."""
        if len(content) > self.limit / 10:
            raise InputError(
                f"This analysis takes {len(content) / MB:.2g} MB, and this server stores at most "
                f"{self.limit / 10 / MB:g} MB for one link. {_INSTEAD}."
            )
        receipt = Receipt(secrets.token_hex(_TOKEN_BYTES), secrets.token_hex(_TOKEN_BYTES))
        with self._transaction(create=True) as database:
            if not _has_shares(database):
                database.execute(_SCHEMA)
                database.execute(f"PRAGMA user_version = {_VERSION}")
            (used,) = database.execute("SELECT total(length(content)) FROM shares").fetchone()
            if used + len(content) > self.limit:
                raise InputError(
                    f"This server's store is full ({self.limit / MB:g} MB). {_INSTEAD}, delete an "
                    "old link, or have the server started with a larger KDECOP_STORE_MB."
                )
            database.execute(
                "INSERT INTO shares (id, key_digest, content) VALUES (?, ?, ?)",
                (receipt.id, _digest(receipt.key), content),
            )
        return receipt

    def load(self, share_id: str) -> bytes:
        """The analysis file that was saved under an id."""
        rows, _ = self._run("SELECT content FROM shares WHERE id = ?", _token(share_id))
        if rows:
            return rows[0][0]
        raise InputError(
            "No analysis is saved under this link. Its author has deleted it, or it is mistyped or "
            "belongs to another server. Ask for a new link."
        )

    def holds(self, share_id: str) -> bool:
        """Whether an id still opens a share."""
        rows, _ = self._run("SELECT id FROM shares WHERE id = ?", _token(share_id))
        return bool(rows)

    def delete(self, receipt: Receipt) -> None:
        """Remove a share, and overwrite what it held."""
        query = "DELETE FROM shares WHERE id = ? AND key_digest = ?"
        _, deleted = self._run(query, _token(receipt.id), _digest(_token(receipt.key)), writes=True)
        if not deleted:
            raise InputError(
                "Nothing was deleted: the analysis is already gone, or the link is wrong."
            )

    def _run(
        self, query: str, *values: str, writes: bool = False
    ) -> tuple[list[tuple[bytes]], int]:
        """The rows that a query finds, and the number that it changes."""
        if not os.path.exists(self.path):  # noqa: PTH110 - Path.exists can raise
            return [], 0
        with self._transaction(writes=writes) as database:
            rows = database.execute(query, values).fetchall() if _has_shares(database) else []
            return rows, database.total_changes

    @contextmanager
    def _transaction(
        self, *, writes: bool = True, create: bool = False
    ) -> Iterator[sqlite3.Connection]:
        """All or nothing, also if the server is killed half-way. Only a writer locks others out."""
        try:
            if create:
                self._create_file()
            connection = sqlite3.connect(self.path, timeout=_WAIT_SECONDS, isolation_level=None)
            with closing(connection) as database:
                database.execute("PRAGMA secure_delete = ON")
                database.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                yield database
                database.execute("COMMIT")
        except (sqlite3.Error, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                f"This server's store of shared analyses cannot be used ({cause}). Whoever runs "
                "the server can name another file with KDECOP_STORE."
            ) from error

    def _create_file(self) -> None:
        """For its owner's eyes only. Opening an existing file would cancel SQLite's locks on it."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with _CREATING:
            if not self.path.exists():
                self.path.touch(mode=0o600)


def _has_shares(database: sqlite3.Connection) -> bool:
    """False for an empty database. One that belongs to another program is refused."""
    (version,) = database.execute("PRAGMA user_version").fetchone()
    names = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    if not names and not version:
        return False
    if "shares" not in names or version < 1:
        raise sqlite3.DatabaseError("the file is another program's database")
    check_version("server's store of shared analyses", version, _VERSION)
    return True


def _token(text: str) -> str:
    if not _TOKEN.fullmatch(text):
        raise InputError("This link is damaged or incomplete. Copy the whole link again.")
    return text


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
