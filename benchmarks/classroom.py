"""A class on one server process, beside an earlier release on the same libraries.

Usage: python -m benchmarks.classroom [frame] [class] [lessons] [sliders] [job] [memory]

frame    the server's CPU time for the pictures at a new multiplier, on a million rows
class    30 visitors, each with 1,000 rows of its own, all choose a method and a multiplier at once
lessons  100 visitors all drag a slider of one lesson at once, each to a value of its own choice
sliders  the same with each of a lesson's sliders in turn, so that few want the same frame
job      a visitor moves the multiplier, alone and then while another compares all methods
memory   the class, for 200 rounds

Every surface that this checkout sends to the class is compared with the library's. The exit status
is 1 on a fault or a missed target. It reads the server's use of time and memory from /proc.
"""

import asyncio
import base64
import io
import itertools
import os
import re
import statistics
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.visitor import Visitor
from kdecop_app.features.learn.lessons.course import LESSONS
from kdecop_app.features.learn.lessons.lesson import Choice
from kdecop_engine import kdecop, make_sample, reference_copula
from tests.browser.driver import ROOT, Server

RELEASE = "ef725dd"
ONLY_IN_RELEASE = ["python-calamine"]
MULTIPLIER = "Bandwidth multiplier"
MULTIPLIERS = [f"{k / 10:g}" for k in range(5, 21) if k != 10]
SETTINGS = list(itertools.product(["TLL2nn", "TLL2", "T", "beta"], MULTIPLIERS))
WITH_SLIDERS = "views", "families", "tails", "bandwidth"
"""The lessons of the release that have any."""
CLASS, LECTURE, ROUNDS, LONG_RUN = 30, 100, 6, 200
MEMORY_BOUND_MB = 1000


@contextmanager
def serving(commit=None):
    """A new server of this checkout, or of an earlier commit."""
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder)
        server.environment["STREAMLIT_SERVER_ENABLE_XSRF_PROTECTION"] = "false"
        if commit:
            archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(Path(folder, commit), filter="data")
            install = [sys.executable, "-m", "pip", "install", "-qq", "--no-deps", "--target"]
            subprocess.run([*install, Path(folder, commit), *ONLY_IN_RELEASE], check=True)
            server.environment["PYTHONPATH"] = str(Path(folder, commit))
        with server:
            yield server
            assert "Traceback" not in server.log.read_text(), server.log.read_text()


def cpu_ms(server):
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return 1000 * (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def megabytes(server):
    pages = int(Path(f"/proc/{server.process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


class Student(Visitor):
    """A visitor with a table of its own, who goes through the settings in an order of its own."""

    def __init__(self, url, index, rows=1000):
        super().__init__(url)
        self.name, rng = f"student{index:03}", np.random.default_rng(index)
        draws = reference_copula("gumbel", rng.uniform(0.2, 0.6)).rvs(rows, rng)
        self.frame = pd.DataFrame(draws, columns=[f"{self.name}x", f"{self.name}y"])
        self.plan = itertools.cycle(SETTINGS[k] for k in rng.permutation(len(SETTINGS)))

    async def join(self):
        await super().join()
        await self.upload(f"{self.name}.csv", self.frame.to_csv(index=False))
        return self

    async def change_settings(self):
        self.method, self.mult = next(self.plan)
        named = re.compile(rf"^{self.method}:|\({self.method}\)$")
        label = next(filter(named.search, self.options("Method")))
        await self.slide(MULTIPLIER, self.mult, {"Method": label})

    def check_answer(self):
        page = b"".join(element.SerializeToString() for element in self.elements)
        if set(re.findall(rb"student\d{3}", page)) != {self.name.encode()}:
            self.faults.append(f"{self.name} did not see its own names alone")
        sent = self.figure("estimate-surface")["data"][0]["customdata"]["bdata"]
        shown, grid = np.frombuffer(base64.b64decode(sent), "f4"), np.linspace(0.01, 0.99, 61)
        fit = kdecop(make_sample(self.frame), self.method, float(self.mult))
        if not np.allclose(shown, fit.pdf_grid(grid, grid).ravel(), rtol=1e-4, atol=1e-9):
            self.faults.append(f"{self.name} saw a wrong surface for {self.method}, {self.mult}")


async def together(calls):
    return await asyncio.gather(*calls)


async def dismiss(visitors):
    """Their median wait in seconds."""
    await together(visitor.leave() for visitor in visitors)
    faults = [fault for visitor in visitors for fault in visitor.faults]
    assert not faults, faults[:10]
    return statistics.median([wait for visitor in visitors for wait in visitor.waits] or [0])


async def frame_costs(ours, release):
    """Mean milliseconds for a frame, for letting go there, and for the release's move."""

    async def spent(server, work):
        before = cpu_ms(server)
        await work
        await asyncio.sleep(0.4)  # a server tidies up after it has answered
        return cpu_ms(server) - before

    new, old = [await Student(server.url, 0, 1_000_000).join() for server in (ours, release)]
    await asyncio.sleep(1)
    costs = [  # in turns, so that a slow spell of the machine falls on both
        (
            await spent(ours, new.fetch(new.track(MULTIPLIER), mult)),
            await spent(ours, new.choose({MULTIPLIER: mult})),
            await spent(release, old.choose({MULTIPLIER: mult})),
        )
        for mult in MULTIPLIERS
    ]
    await dismiss([new, old])
    return np.mean(costs, axis=0)


async def hold_class(server, rounds, *, is_checked=True):
    """The median wait, and the server's memory after each round."""
    students = [await Student(server.url, index).join() for index in range(CLASS)]
    memory = []
    for _ in range(rounds):
        await together(student.change_settings() for student in students)
        memory.append(megabytes(server))
        for student in students if is_checked else ():  # while the server has nothing to do
            student.check_answer()
    return await dismiss(students), memory


async def hold_lesson(server, lesson, sliders):
    """The median wait for the picture."""
    query = "&".join(f"{k}={v}" for k, v in {"lesson": lesson.key, **lesson.defaults}.items())
    visitors = [await Visitor(server.url, "learn", f"{query}&lv=1").join() for _ in range(LECTURE)]
    rng, waits = np.random.default_rng(0), []
    at = {(v, s.name): s.options[s.default] for v in visitors for s in sliders}
    for slider in itertools.islice(itertools.cycle(sliders), ROUNDS):
        for v in visitors:
            at[v, slider.name] = rng.choice(
                [t for t in slider.options.values() if t != at[v, slider.name]]
            )
        waits += await together(
            v.slide(slider.label, at[v, slider.name], holds=True) for v in visitors
        )
    await dismiss(visitors)
    return statistics.median(waits)


async def beside_a_long_job(server):
    """One visitor's median wait during another's long job, and before it."""
    visitor, other = (
        await Student(server.url, 0).join(),
        await Student(server.url, 1, 50_000).join(),
    )
    for _ in range(15):
        await visitor.change_settings()
    alone, visitor.waits = statistics.median(visitor.waits), []
    job = asyncio.create_task(other.open("methods"))
    while not job.done() and len(visitor.waits) < len(SETTINGS) - 15:
        await visitor.change_settings()
    await job
    return await dismiss([visitor, other]), alone


def report(what, unit, value, beside, target):
    ratio = value / beside
    print(f"{what}: {value:.3g} {unit} beside {beside:.3g}, ratio {ratio:.2f} (target {target:g})")
    return ratio <= target


def measure(parts):
    """Whether each target is met."""
    if "frame" in parts:
        with serving() as ours, serving(RELEASE) as release:
            frame, letting_go, move = asyncio.run(frame_costs(ours, release))
        yield report("CPU for a frame at a million rows", "ms", frame, move, 0.5)
        print(f"  Letting go then takes {letting_go:.0f} ms.")
    if "class" in parts:
        waits = []
        for commit in (None, RELEASE):
            with serving(commit) as server:
                waits.append(asyncio.run(hold_class(server, ROUNDS, is_checked=not commit))[0])
        yield report(f"Median wait of {CLASS} for the page", "s", *waits, 1)
    for lesson in map(LESSONS.get, WITH_SLIDERS if {"lessons", "sliders"} & parts else ()):
        sliders = [s for s in lesson.settings if isinstance(s, Choice) and s.look == "slider"]
        for part, moved in (("lessons", sliders[:1]), ("sliders", sliders)):
            if part in parts and (part == "lessons" or len(moved) > 1):
                waits = []
                for commit in (None, RELEASE):
                    with serving(commit) as server:
                        waits.append(asyncio.run(hold_lesson(server, lesson, moved)))
                what = f"Median wait of {LECTURE} on '{lesson.label}', {len(moved)} of its sliders"
                yield report(what, "s", *waits, 0.25)
    if "job" in parts:
        with serving() as ours:
            waits = asyncio.run(beside_a_long_job(ours))
        yield report("Wait during another's long job, and alone", "s", *waits, 3)
    if "memory" in parts:
        with serving() as ours:
            _, memory = asyncio.run(hold_class(ours, LONG_RUN))
        quarters = np.reshape(memory, (4, -1)).max(axis=1)
        print("Most memory in each quarter of the rounds, in MB:", *quarters.round())
        yield report("Memory of the last quarter, and the third", "MB", *quarters[:1:-1], 1.05)
        yield report("Most memory, and its bound", "MB", max(memory), MEMORY_BOUND_MB, 1)


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    with threadpool_limits(1):
        results = list(
            measure(set(sys.argv[1:]) or {"frame", "class", "lessons", "sliders", "job", "memory"})
        )
    sys.exit(0 if results and all(results) else 1)
