"""The reader's time and memory beside pandas.read_csv, on clean CSV files of growing size.

Usage: python -m benchmarks.reading [MB ...]

Each reading runs in a process of its own. CPU seconds count all threads, so neither side gains
from a second core.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from kdecop_app.tables import read_path

REPEATS = 3
BLOCK_ROWS = 20_000


def make_blocks() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(0)
    numbers = pd.DataFrame(rng.normal(size=(BLOCK_ROWS, 10))).add_prefix("x")
    mixed = numbers.iloc[:, :4].round(4)
    mixed["day"] = pd.date_range("1970-01-01", periods=BLOCK_ROWS)
    mixed["site"] = rng.choice(["north", "south", "east"], BLOCK_ROWS)
    return {
        "10 columns, 17 digits": numbers,
        "10 columns, 3 decimals": numbers.round(3),
        "10 columns, whole numbers": (numbers * 1000).astype(int),
        "numbers, dates and text": mixed,
    }


def write(path: Path, block: pd.DataFrame, megabytes: int) -> None:
    header, rows = block.to_csv(index=False).split("\n", 1)
    with path.open("w") as file:
        file.write(header + "\n")
        for _ in range(max(1, round(megabytes * 1e6 / len(rows)))):
            file.write(rows)


def measure(read: Callable[[Path], object], path: Path) -> tuple[float, float]:
    """CPU seconds, and the growth of peak memory in MB."""
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    read(path)
    seconds = time.process_time() - start
    return seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024


def best(read: Callable[[Path], object], path: Path) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return min(pool.submit(measure, read, path).result() for _ in range(REPEATS))


def main(sizes: list[int]) -> None:
    print(
        f"{'file':26} {'MB':>4} {'ours s':>7} {'pandas s':>9} {'ratio':>6} {'ours MB':>8} pandas MB"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "clean.csv"
        for name, block in make_blocks().items():
            for size in sizes:
                write(path, block, size)
                (ours, our_memory), (theirs, memory) = (
                    best(read_path, path),
                    best(pd.read_csv, path),
                )
                print(
                    f"{name:26} {size:4} {ours:7.2f} {theirs:9.2f} {ours / theirs:6.2f} "
                    f"{our_memory:8.0f} {memory:9.0f}"
                )


if __name__ == "__main__":
    main(sorted(map(int, sys.argv[1:])) or [25, 50, 100])
