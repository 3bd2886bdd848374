"""`help()` tells all that a caller needs of each public name, and its examples run."""

import dataclasses
import doctest
import importlib
import inspect
import re
from pathlib import Path

import pandas as pd
import pytest

import kdecop_engine as k
from kdecop_engine.study import run_study
from tests.public import CLASSES, FUNCTIONS, METHODS, PAGE

ROOT = Path(__file__).parents[1]
PUBLIC = [*FUNCTIONS, *CLASSES, *METHODS]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.glob("kdecop_*/**/*.py"))
    if b">>> " in path.read_bytes()
]

# These read, draw or rearrange, and so have no statistical method to cite.
WITHOUT_SOURCE = {
    *("describe_method", "load_fit", "make_sample", "reference_copula"),
    *("block_maxima", "peaks_over_threshold"),
    *("cell_plot", "comparison_plot", "rank_plot", "surface_plot"),
    *("read_path", "join_tables", "prepare", "prepare_pairs", "load_example"),
    *("read_analysis_file", "write_analysis_file", "open_dashboard"),
}


def name_of(thing):
    return thing.__qualname__


def sections(thing):
    summary, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(thing.__doc__), flags=re.M)
    return {"Summary": summary, **dict(zip(parts[::2], parts[1::2], strict=True))}


def entries(section):
    """The names that a section explains, each above an indented text."""
    heads = re.findall(r"^(\S.*?)(?: : .*)?\n {4}\S", section, flags=re.M)
    return {name.strip("* ") for head in heads for name in head.split(",")}


def run(test):
    report = []
    assert not doctest.DocTestRunner().run(test, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("function", [*FUNCTIONS, *METHODS], ids=name_of)
def test_a_function_explains_its_parameters_result_and_source(function):
    found = sections(function)
    assert found["Summary"].split("\n")[0].endswith(".")
    parameters = set(inspect.signature(function).parameters) - {"self"}
    assert entries(found.get("Parameters", "")) == parameters
    assert found.get("Returns")
    if function in FUNCTIONS and function.__name__ not in WITHOUT_SOURCE:
        assert found.get("References")


@pytest.mark.parametrize("kind", CLASSES, ids=name_of)
def test_a_class_explains_its_fields(kind):
    found = sections(kind)
    assert found["Summary"].split("\n")[0].endswith(".")
    fields = getattr(kind, "_fields", [])
    if dataclasses.is_dataclass(kind):
        fields = [field.name for field in dataclasses.fields(kind)]
    elif kind is k.Fit:
        fields = re.findall(r"self\.(\w+):", inspect.getsource(kind.__init__))
    explained = entries(found.get("Attributes", found.get("Parameters", "")))
    assert {name for name in fields if not name.startswith("_")} <= explained
    assert all(name in fields or hasattr(kind, name) for name in explained - {"name"})


@pytest.mark.parametrize("thing", PUBLIC, ids=name_of)
def test_a_public_example_runs_as_it_would_if_pasted(thing):
    test = doctest.DocTestParser().get_doctest(
        sections(thing).get("Examples", ""), {}, name_of(thing), None, 0
    )
    assert any(example.want for example in test.examples)
    run(test)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_other_examples_run(name):
    done = {f"{thing.__module__}.{name_of(thing)}" for thing in PUBLIC}
    for test in doctest.DocTestFinder().find(importlib.import_module(name)):
        if test.name not in done:
            run(test)


def test_signatures_keep_the_short_names_of_types():
    """Without `from __future__ import annotations`, `help()` spells `ArrayLike` out at length."""
    for function in (*FUNCTIONS, *METHODS):
        assert "numpy._typing" not in str(inspect.signature(function)), name_of(function)


@pytest.mark.parametrize(
    ("function", "more"),
    [
        (k.tail_curve, {}),
        (k.rank_families, {"families": "gaussian"}),
        (k.dependence_tests, {"replicates": 19}),
        (k.family_intervals, {"family": "gaussian"}),
        (k.screen_pairs, {}),
        (k.rolling_dependence, {"points": 2}),
        (run_study, {"sizes": [20], "methods": ["T"], "scenarios": ["independence"], "jobs": 1}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_each_column_of_a_table_is_explained(function, more):
    data = pd.DataFrame(k.reference_copula("gumbel", 0.5).rvs(100, rng=0))
    table, text = function(2 if function is run_study else data, **more), sections(function)
    named = set(re.findall(r"`([\w…]+)`", text["Returns"]))
    for column in table.columns:
        assert {column, re.sub(r".*(?=_(low|high)$)", "…", column, count=1)} & named, column


def test_the_reference_names_every_public_function():
    assert {function.__name__ for function in FUNCTIONS} <= set(re.findall(r"\w+", PAGE))
