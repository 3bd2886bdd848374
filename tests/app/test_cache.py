"""The cache stays within its bytes, and computes a value once."""

import gc
import threading
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from kdecop_app.state.cache import Budget, Cache
from kdecop_app.state.footprint import footprint
from kdecop_engine import kdecop, make_sample

MB = 1_000_000


def megabytes(count):
    return lambda: np.zeros(count * MB, np.uint8)


def kept(cache, keys):
    def refuse():
        raise LookupError

    found = ""
    for key in keys:
        try:
            cache.get(key, refuse)
        except LookupError:
            continue
        found += key
    return found


def test_caches_share_a_limit_and_drop_what_was_used_longest_ago():
    budget = Budget(int(3.5 * MB))
    mine, yours = Cache(budget), Cache(budget)
    for cache, key in ((mine, "a"), (mine, "b"), (yours, "a"), (mine, "a"), (yours, "c")):
        cache.get(key, megabytes(1))
    assert (kept(mine, "abc"), kept(yours, "abc")) == ("a", "ac")
    assert budget.used == pytest.approx(3 * MB, rel=0.01)


def test_an_array_that_many_values_hold_counts_once():
    cache, rows = Cache(budget := Budget(3 * MB)), megabytes(1)()
    for key in "abcdef":
        cache.get(key, lambda: {"view": rows[::2]})
    assert kept(cache, "abcdef") == "abcdef"
    assert budget.used == pytest.approx(MB, rel=0.02)
    cache.close()
    assert budget.used == 0


def test_one_value_beyond_the_limit_is_kept_but_not_several():
    cache = Cache(Budget(MB))
    for key, size in zip("abcd", (4, 4, 1, 4), strict=True):
        cache.get(key, megabytes(size))
    assert kept(cache, "abcd") == "cd"


def test_a_sample_that_remembers_more_after_it_was_stored_pushes_out_older_values():
    cache = Cache(budget := Budget(5 * MB))
    for key in "abc":
        cache.get(key, megabytes(1))
    sample = cache.get("s", lambda: make_sample(np.random.default_rng(0).normal(size=(50, 2))))
    budget.measure_again()
    assert kept(cache, "abcs") == "abcs"
    sample.remember("a result", megabytes(2))
    budget.measure_again()
    assert kept(cache, "abcs") == "bcs"
    assert budget.used == pytest.approx(4 * MB, rel=0.02)
    cache.close()
    assert budget.used == 0


def test_threads_that_ask_together_compute_once_and_hold_up_no_other_key():
    cache, started, finish, calls = Cache(), threading.Event(), threading.Event(), []

    def slow():
        calls.append(started.set())
        assert finish.wait(30)
        return object()

    with ThreadPoolExecutor(4) as pool:
        answers = [pool.submit(cache.get, "slow", slow) for _ in range(4)]
        assert started.wait(30)
        assert cache.get("quick", lambda: 1) == 1
        finish.set()
    assert len({answer.result() for answer in answers}) == len(calls) == 1


def test_a_closed_or_abandoned_cache_keeps_nothing():
    budget = Budget(10 * MB)
    closed, abandoned = Cache(budget), Cache(budget)
    late = weakref.ref(closed.get("a", lambda: closed.close() or np.zeros(3)))
    left = weakref.ref(abandoned.get("a", megabytes(1)))
    del abandoned
    gc.collect()
    Cache(budget).get("b", int)
    assert late() is left() is None


@pytest.mark.parametrize(
    "make", [lambda rows: pd.DataFrame(rows + 1).iloc[::-1], lambda rows: kdecop(rows, "T")]
)
def test_the_footprint_is_what_the_allocator_reports(make):
    rows = np.random.default_rng(0).normal(size=(100_000, 2))
    make(rows)
    tracemalloc.start()
    value = make(rows)
    gc.collect()
    allocated = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert footprint(value).total == pytest.approx(allocated, rel=0.1)
