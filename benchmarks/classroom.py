"""A class on one server process: its waits, and the server's time and memory.

Usage: python -m benchmarks.classroom [frame] [page] [lessons] [sliders] [job] [memory]

frame    the server's CPU time for the pictures at a new multiplier, on a million rows
page     30 visitors, each with 1,000 rows of its own, all choose a method and a multiplier at once
lessons  100 visitors all drag a slider of one lesson at once, each to a value of its own choice
sliders  the same with each of a lesson's sliders in turn, so that few want the same frame
job      a visitor moves the multiplier, alone and then while another compares all methods
memory   the class, for 200 rounds

Every surface that the class gets is compared with the library's, and a fault stops the run. The
server's use of time and memory is read from /proc.
"""

import asyncio
import base64
import itertools
import os
import re
import statistics
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import main
from benchmarks.visitor import Visitor
from kdecop_app.features.learn.lessons.course import LESSONS
from kdecop_app.features.learn.lessons.lesson import Choice
from kdecop_engine import kdecop, make_sample, reference_copula
from tests.browser.driver import Server

MULTIPLIER = "Bandwidth multiplier"
MULTIPLIERS = [f"{k / 10:g}" for k in range(5, 21) if k != 10]
SETTINGS = list(itertools.product(["TLL2nn", "TLL2", "T", "beta"], MULTIPLIERS))
LECTURED = "views", "families", "tails", "bandwidth"
CLASS, LECTURE, ROUNDS, LONG_RUN = 30, 100, 6, 200


@contextmanager
def serving():
    """A new server of this checkout."""
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder)
        server.environment["STREAMLIT_SERVER_ENABLE_XSRF_PROTECTION"] = "false"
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


async def frame_costs(server):
    """Mean milliseconds for a frame, and for letting go there."""

    async def spent(work):
        before = cpu_ms(server)
        await work
        await asyncio.sleep(0.4)  # a server tidies up after it has answered
        return cpu_ms(server) - before

    student = await Student(server.url, 0, 1_000_000).join()
    await asyncio.sleep(1)
    costs = [
        (
            await spent(student.fetch(student.track(MULTIPLIER), mult)),
            await spent(student.choose({MULTIPLIER: mult})),
        )
        for mult in MULTIPLIERS
    ]
    await dismiss([student])
    return np.mean(costs, axis=0)


async def hold_class(server, rounds):
    """The median wait, and the server's memory after each round."""
    students = [await Student(server.url, index).join() for index in range(CLASS)]
    memory = []
    for _ in range(rounds):
        await together(student.change_settings() for student in students)
        memory.append(megabytes(server))
        for student in students:  # while the server has nothing to do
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


def on_a_new_server(work, *arguments):
    with serving() as server:
        return asyncio.run(work(server, *arguments))


def frame():
    """The server's CPU milliseconds at a new multiplier, on a million rows."""
    pictures, letting_go = on_a_new_server(frame_costs)
    yield {"The pictures": f"{pictures:.0f}", "Letting go": f"{letting_go:.0f}"}


def page():
    """The median wait of the class for the page."""
    wait, _ = on_a_new_server(hold_class, ROUNDS)
    yield {"Visitors": CLASS, "Seconds": f"{wait:.2f}"}


def sliders_of(lesson):
    return [s for s in lesson.settings if isinstance(s, Choice) and s.look == "slider"]


def lecture(lesson, moved):
    wait = on_a_new_server(hold_lesson, lesson, moved)
    return {"Lesson": lesson.label, "Sliders": len(moved), "Seconds": f"{wait:.2f}"}


def lessons():
    """The median wait for the picture, when all drag a lesson's first slider."""
    for lesson in map(LESSONS.get, LECTURED):
        yield lecture(lesson, sliders_of(lesson)[:1])


def sliders():
    """The median wait for the picture, when all move each of a lesson's sliders in turn."""
    for lesson in map(LESSONS.get, LECTURED):
        if len(moved := sliders_of(lesson)) > 1:
            yield lecture(lesson, moved)


def job():
    """One visitor's median wait in seconds, during another's long job and alone."""
    during, alone = on_a_new_server(beside_a_long_job)
    yield {"During": f"{during:.3f}", "Alone": f"{alone:.3f}", "Ratio": f"{during / alone:.2f}"}


def memory():
    """The server's most memory in each quarter of a long run of the class."""
    _, used = on_a_new_server(hold_class, LONG_RUN)
    for quarter, most in enumerate(np.reshape(used, (4, -1)).max(axis=1), start=1):
        yield {"Quarter": quarter, "MB": f"{most:.0f}"}


if __name__ == "__main__":
    main((frame, page, lessons, sliders, job, memory), __doc__)
