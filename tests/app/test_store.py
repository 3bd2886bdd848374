"""The store of saved analyses, under concurrent use and sudden death."""

import shutil
import sqlite3
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from kdecop_app.output.store import Store
from kdecop_app.state.receipts import Receipt
from kdecop_engine import InputError

SAVE_MANY = """
import sys
from pathlib import Path
from kdecop_app.output.store import Store
store = Store(Path(sys.argv[1]))
print(flush=True)
input()
for number in range(25):
    print(store.save(f"process {number}".encode()).id)
"""

# Stops just before the commit. The entry is larger than SQLite's cache, so part of it is on disk.
SAVE_HALFWAY = """
import sqlite3, sys
from pathlib import Path
from kdecop_app.output.store import Store
connect = sqlite3.connect
def pause(statement):
    if statement == "COMMIT":
        print(flush=True)
        input()
def watched(*args, **kwargs):
    database = connect(*args, **kwargs)
    database.set_trace_callback(pause)
    return database
sqlite3.connect = watched
Store(Path(sys.argv[1])).save(b"x" * 20_000_000)
"""


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "new folder" / "shares.sqlite")


def started(script, store):
    """A process that has reached the script's first pause."""
    command, pipe = [sys.executable, "-c", script, store.path], subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)
    assert process.stdout.readline() == "\n"
    return process


def test_nothing_is_written_before_the_first_save(store):
    with pytest.raises(InputError, match="No analysis is saved under this link"):
        store.load("0" * 32)
    assert not store.path.parent.exists()
    assert store.load(store.save(b"one").id) == b"one"
    assert stat.S_IMODE(store.path.stat().st_mode) == 0o600


def test_only_the_authors_key_deletes_and_nothing_remains(store):
    other, receipt = store.save(b"other"), store.save(b"confidential" * 1000)
    assert receipt.key.encode() not in store.path.read_bytes()
    with pytest.raises(InputError, match="Nothing was deleted"):
        store.delete(Receipt(receipt.id, other.key))
    store.delete(receipt)
    with pytest.raises(InputError, match="deleted it"):
        store.load(receipt.id)
    assert store.load(other.id) == b"other"
    assert not any(b"confidential" in file.read_bytes() for file in store.path.parent.iterdir())


def test_a_share_can_be_deleted_with_sqlite_3_34(store, monkeypatch):
    class Older(sqlite3.Connection):
        def execute(self, query, *values):
            if "RETURNING" in query.upper():
                raise sqlite3.OperationalError('near "RETURNING": syntax error')
            return super().execute(query, *values)

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Older))
    store.delete(receipt := store.save(b"one"))
    assert not store.holds(receipt.id)
    with pytest.raises(InputError, match="Nothing was deleted"):
        store.delete(receipt)


@pytest.mark.parametrize("share_id", ["", "abc", "%", "' OR 1=1 --", "0" * 32 + "\n"])
def test_a_damaged_id_is_said_to_be(store, share_id):
    store.save(b"one")
    with pytest.raises(InputError, match="damaged or incomplete"):
        store.load(share_id)


def test_the_limit_holds_under_concurrent_saves_and_drops_nothing(store):
    small = Store(store.path, limit=1000)
    with pytest.raises(InputError, match="for one link"):
        small.save(b"x" * 101)
    with ThreadPoolExecutor(8) as pool:
        saves = [pool.submit(small.save, b"x" * 100) for _ in range(16)]
    receipts = [save.result() for save in saves if not save.exception()]
    assert [small.load(receipt.id) for receipt in receipts] == [b"x" * 100] * 10
    assert all("full" in str(save.exception()) for save in saves if save.exception())
    small.delete(receipts[0])
    assert small.load(small.save(b"again").id) == b"again"


def test_concurrent_saves_from_threads_and_another_server_lose_nothing(store):
    contents = [f"thread {number}".encode() for number in range(40)]
    with started(SAVE_MANY, store) as process, ThreadPoolExecutor(8) as pool:
        receipts = pool.map(store.save, contents)
        ids = process.communicate("\n")[0].split()
    assert [store.load(receipt.id) for receipt in receipts] == contents
    assert [store.load(id_) for id_ in ids] == [f"process {n}".encode() for n in range(25)]


def test_a_kill_during_a_save_damages_no_earlier_share(store):
    earlier = store.save(b"earlier" * 10_000)
    with started(SAVE_HALFWAY, store) as process:
        assert store.path.stat().st_size > 10_000_000
        process.kill()
    assert store.load(earlier.id) == b"earlier" * 10_000
    assert store.load(store.save(b"later").id) == b"later"
    with closing(sqlite3.connect(store.path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("SELECT count(*) FROM shares").fetchall() == [(2,)]


def test_a_newer_or_damaged_store_gets_a_message_and_is_left_alone(store):
    receipt = store.save(b"one")
    with closing(sqlite3.connect(store.path)) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="newer kdecop"):
        store.load(receipt.id)
    store.path.write_bytes(rubbish := b"not a database" * 100)
    with pytest.raises(InputError, match="KDECOP_STORE"):
        store.save(b"two")
    assert store.path.read_bytes() == rubbish


@pytest.mark.parametrize("version", [0, 1, 7])
def test_another_programs_database_is_never_written_to(tmp_path, version):
    store = Store(tmp_path / "accounts.sqlite")
    with closing(sqlite3.connect(store.path)) as database:
        database.executescript(f"CREATE TABLE accounts (name); PRAGMA user_version = {version}")
    before, token = store.path.read_bytes(), "0" * 32
    for use, given in (
        (store.load, token),
        (store.save, b"x"),
        (store.delete, Receipt(token, token)),
    ):
        with pytest.raises(InputError, match="another program's database"):
            use(given)
    assert store.path.read_bytes() == before


def test_loading_writes_nothing_and_waits_for_no_writer(store, monkeypatch):
    store.path.parent.mkdir()
    store.path.touch()
    assert not store.holds("0" * 32)
    assert store.path.stat().st_size == 0
    receipt = store.save(b"one")
    monkeypatch.setattr("kdecop_app.output.store._WAIT_SECONDS", 0)
    with closing(sqlite3.connect(store.path, isolation_level=None)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        assert store.holds(receipt.id)
        assert store.load(receipt.id) == b"one"


def test_the_path_and_the_limit_can_be_configured(monkeypatch, tmp_path):
    monkeypatch.setenv("KDECOP_STORE", str(tmp_path / "s.db"))
    monkeypatch.setenv("KDECOP_STORE_MB", "20")
    assert Store.configured() == Store(tmp_path / "s.db", 20_000_000)
    monkeypatch.setenv("KDECOP_STORE_MB", "lots")
    with pytest.raises(InputError, match="whole number of megabytes"):
        Store.configured()


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="needs the sqlite3 command")
def test_the_manuals_backup_is_whole_and_for_its_owner_alone(store):
    receipt = store.save(b"one")
    manual = (Path(__file__).parents[2] / "docs" / "serving.md").read_text()
    (command,) = (line for line in manual.splitlines() if ".backup" in line)
    subprocess.run(["sh", "-c", command], cwd=store.path.parent, umask=0o022, check=True)
    (copy,) = set(store.path.parent.iterdir()) - {store.path}
    assert stat.S_IMODE(copy.stat().st_mode) == 0o600
    assert Store(copy).load(receipt.id) == b"one"
