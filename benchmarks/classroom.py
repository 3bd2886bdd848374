"""A class on one server: websocket clients that each change the settings for their own data.

Usage: python -m benchmarks.classroom [CLIENTS [ROUNDS]]

Each client opens its own saved analysis on Explore, and in every round picks another multiplier
or method. Each answer must hold that client's names and the log-likelihood that the library gives,
and nobody else's names. The exit status is 1 on a fault, or if the server's memory grows by more
than 5% over the last quarter of the rounds.
"""

import asyncio
import itertools
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from threadpoolctl import threadpool_limits
from websockets.asyncio.client import connect

from kdecop_app.features.wording import number
from kdecop_app.output.store import Store
from kdecop_app.sharing import write_analysis_file
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import table_from_frame
from kdecop_app.ui.text import literal
from kdecop_engine import kdecop, reference_copula
from tests.browser.driver import Server

SETTINGS = list(itertools.product(["TLL2nn", "TLL2", "T", "beta"], [k / 10 for k in range(5, 21)]))
PATIENCE_SECONDS = 300


class Student:
    """One visitor, speaking the protocol of Streamlit's own page."""

    def __init__(self, index, store):
        self.name = f"student{index:03}"
        rng = np.random.default_rng(index)
        draws = reference_copula("gumbel", rng.uniform(0.2, 0.6)).rvs(1000, rng)
        frame = pd.DataFrame(draws, columns=[f"{self.name}x", f"{self.name}y"])
        result = Workspace.of_table(table_from_frame(frame, self.name))
        self.sample = result.sample
        self.query = f"share={store.save(write_analysis_file(result)).id}"
        self.plan = itertools.cycle(SETTINGS[k] for k in rng.permutation(len(SETTINGS)))
        self.widgets = {}
        self.waits, self.answers, self.faults = [], [], []

    async def join(self, url):
        address = f"{url.replace('http', 'ws')}/_stcore/stream"
        self.socket = await connect(
            address, subprotocols=["streamlit"], max_size=None, ping_interval=None, proxy=None
        )
        await self._run(BackMsg())

    async def change_settings(self):
        method, mult = next(self.plan)
        request = BackMsg()
        states = request.rerun_script.widget_states.widgets
        menu, slider = self.widgets["Method"], self.widgets["Bandwidth multiplier"]
        label = next(option for option in menu.options if option.startswith(f"{method}:"))
        states.add(id=menu.id, string_value=label)
        states.add(id=slider.id).string_array_value.data.append(f"{mult:g}")
        start = time.perf_counter()
        page = await self._run(request)
        self.waits.append(time.perf_counter() - start)
        self.answers.append((method, mult, set(re.findall(rb"\*\*([\d\\.,]+)\*\*", page))))
        if set(re.findall(rb"student\d{3}", page)) != {self.name.encode()}:
            self.faults.append(f"{self.name} did not see its own names alone")

    def check_answers(self):
        """Afterwards, so that the clients take no processor time from the server."""
        for method, mult, shown in self.answers:
            if literal(number(kdecop(self.sample, method, mult).loglik, 1)).encode() not in shown:
                self.faults.append(f"{self.name} saw a wrong log-likelihood for {method}, {mult}")

    async def _run(self, request):
        """Everything that the server sends for one run of the page."""
        request.rerun_script.query_string = self.query
        await self.socket.send(request.SerializeToString())
        page = []
        while True:
            page.append(await asyncio.wait_for(self.socket.recv(), PATIENCE_SECONDS))
            message = ForwardMsg.FromString(page[-1])
            if message.HasField("script_finished"):
                return b"".join(page)
            if message.HasField("page_info_changed"):
                self.query = message.page_info_changed.query_string
            self._note(message.delta.new_element)

    def _note(self, element):
        kind = element.WhichOneof("type")
        if kind in ("selectbox", "slider"):
            self.widgets[getattr(element, kind).label] = getattr(element, kind)
        elif kind == "exception" or (
            kind == "alert" and element.alert.format == element.alert.ERROR
        ):
            self.faults.append(f"{self.name} saw {getattr(element, kind)}")


def megabytes(process):
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(process.pid)])) / 1024


async def hold_class(server, students, rounds):
    """The server's memory after each round."""
    await asyncio.gather(*(student.join(server.url) for student in students))
    print(f"Joined: {megabytes(server.process):.0f} MB", flush=True)
    memory = []
    for done in range(1, rounds + 1):
        await asyncio.gather(*(student.change_settings() for student in students))
        memory.append(megabytes(server.process))
        if done % 5 == 0:
            print(f"Round {done}: {memory[-1]:.0f} MB", flush=True)
    await asyncio.gather(*(student.socket.close() for student in students))
    return memory


def main(clients=20, rounds=40):
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        store = Store(Path(server.environment["KDECOP_STORE"]))
        students = [Student(index, store) for index in range(clients)]
        memory = asyncio.run(hold_class(server, students, rounds))
        faults = ["the server logged a traceback"] * server.log.read_text().count("Traceback")
    for student in students:
        student.check_answers()
        faults += student.faults
    waits = [wait for student in students for wait in student.waits]
    growth = memory[-1] / memory[-1 - rounds // 4] - 1
    print(f"{len(waits)} answers, {len(faults)} faults", *faults[:10], sep="\n  ")
    print(f"Wait: median {statistics.median(waits):.1f} s, longest {max(waits):.1f} s")
    print(f"Memory over the last quarter of the rounds: {growth:+.1%}")
    return 1 if faults or growth > 0.05 else 0


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main(*map(int, sys.argv[1:3])))
