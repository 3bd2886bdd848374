"""Visitors share one server: none waits long for another, and nobody outside is asked anything."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pandas as pd
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from kdecop_app.notebook import open_dashboard
from kdecop_app.state.turnstile import Turnstile
from kdecop_engine import InputError
from kdecop_engine.numerics.lazy import lazy
from tests.browser.driver import ROOT, Server

PATIENCE = 30

# The server can reach nothing, and listens on the loopback interface whatever it asks for.
MOCK_NETWORK = """
import socket
import sys

def refuse(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        print("ASKED", event, arguments, file=sys.stderr, flush=True)
        raise OSError("no network")

def bind(self, address, bind=socket.socket.bind):
    if self.family != socket.AF_INET:
        raise OSError(97, "no IPv6")
    bind(self, ("127.0.0.1", address[1]))

sys.addaudithook(refuse)
socket.socket.bind = bind
"""


def test_a_server_for_others_asks_nobody_for_its_address(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(MOCK_NETWORK)
    server = Server(tmp_path)
    server.command += ["--host", "0.0.0.0"]
    server.environment |= {"PYTHONPATH": f"{tmp_path}:{ROOT}", "PYTHONUNBUFFERED": "1"}
    with server, pytest.raises(InvalidStatus):  # another origin makes Streamlit look once more
        stream = f"ws://127.0.0.1:{server.port}/_stcore/stream"
        connect(stream, origin="http://elsewhere.invalid", proxy=None)
    log = server.log.read_text()
    assert f":{server.port}" in log and "ASKED" not in log


def test_what_gives_way_waits_for_a_page_but_not_for_a_long_job():
    for seconds, waits in ((PATIENCE, True), (0.01, False)):
        turnstile = Turnstile(seconds)
        with ThreadPoolExecutor(1) as pool, turnstile.turn():
            frame = pool.submit(turnstile.give_way, PATIENCE)
            assert bool(wait([frame], 0.1 if waits else PATIENCE).not_done) is waits


def test_turns_are_taken_one_at_a_time_even_after_an_error():
    turnstile, inside, most = Turnstile(seconds=PATIENCE), set(), []

    def draw(page):
        with turnstile.turn():
            inside.add(page)
            threading.Event().wait(0.005)
            most.append(len(inside))
            inside.remove(page)
            return 1 / page

    with ThreadPoolExecutor(8) as threads:
        runs = [threads.submit(draw, page) for page in range(8)]
    assert most == [1] * 8
    assert [run.exception() is None for run in runs] == [False] + [True] * 7


class Job:
    def __init__(self, work):
        self.work = work

    @lazy
    def result(self):
        return self.work()


def test_a_long_job_holds_up_nobody():
    turnstile, has_begun, may_end = Turnstile(seconds=0.01), threading.Event(), threading.Event()

    def draw(work):
        with turnstile.turn():
            return Job(work).result

    with ThreadPoolExecutor() as threads:
        long = threads.submit(draw, lambda: has_begun.set() or may_end.wait(PATIENCE))
        has_begun.wait()
        threads.submit(draw, may_end.set)
        assert long.result(), "the short job had to wait for the long one"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"frame": [[1, 2]]}, "DataFrame"),
        ({"frame": pd.DataFrame({"a": [1.5, 2.5]})}, "Two numeric columns"),
        ({"x": "c"}, "'c'"),
        ({"y": "kind"}, "'kind'"),
        ({"port": 0}, "port"),
    ],
)
def test_a_notebook_is_told_what_is_wrong_before_any_server_starts(arguments, message):
    frame = pd.DataFrame({"a": [k**0.5 for k in range(20)], "kind": "x"}).eval("b = a ** 3")
    with pytest.raises(InputError, match=message):
        open_dashboard(**{"frame": frame, "browser": False, **arguments})
