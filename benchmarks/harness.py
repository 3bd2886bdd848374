"""Repeating a seeded trial, and printing the parts of a benchmark as Markdown tables."""

import inspect
import sys
import time
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from kdecop_engine import InputWarning


def rates(trial, samples, jobs=1):
    """For each thing that `trial(rng)` reports, the share of samples in which it is true."""
    generators = np.random.default_rng(0).spawn(samples)
    return pd.DataFrame(Parallel(jobs)(delayed(trial)(rng) for rng in generators)).mean()


def percent(shares, decimals=1):
    return {name: f"{share:.{decimals}%}" for name, share in shares.items()}


def on_all_cores(trial, samples):
    """The `rates` as cells of a table."""
    return percent(rates(trial, samples, jobs=-1))


def cpu_seconds(call):
    start = time.process_time()
    call()
    return time.process_time() - start


def main(parts, usage):
    """Run the parts that the command line names, or all, with one thread for each process.

    A part yields the rows of a table, as dictionaries. Its docstring is the table's caption.
    """
    by_name = {part.__name__: part for part in parts}
    if set(sys.argv[1:]) - set(by_name):
        sys.exit(usage)
    warnings.simplefilter("ignore", InputWarning)
    with threadpool_limits(1):
        for part in map(by_name.get, sys.argv[1:] or by_name):
            print(f"\n{inspect.getdoc(part)}\n")
            header = []
            for row in part():
                if not header:
                    print("|", " | ".join(header := list(row)), "|\n|" + "---|" * len(row))
                print("|", " | ".join(str(row.get(name, "")) for name in header), "|", flush=True)
