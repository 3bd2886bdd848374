"""Every page copes with no usable pair, with few rows, with heavy ties and with very many rows."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features import NAMES
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import read_table, table_from_frame
from tests.app.pages import page, said
from tests.engine.hard_cases import normal, rainfall

CASES = {
    "no pair": lambda: {"a": normal(0, 40)[:, 0], "b": "text"},
    "12 rows": lambda: normal(0.6, 12),
    "mostly zeros": rainfall,
    "yes or no": lambda: (normal(0.6, 200) > 0).astype(float),
    "a long table": lambda: normal(0.6, 200_000),
}


@cache
def result(case):
    frame = pd.DataFrame(CASES[case](), columns=["a", "b"])
    frame["kind"] = np.resize(["one", "other"], len(frame))
    return Workspace.of_table(table_from_frame(frame, "t"))


@pytest.mark.parametrize("name", [name for name in NAMES if name != "learn"])  # it reads no data
@pytest.mark.parametrize("case", CASES)
def test_the_page_answers_or_explains(case, name, few_methods):
    app = page(name, result(case))
    errors = " ".join(error.value for error in app.error)
    assert "numeric columns" in errors if case == "no pair" else not errors
    words = " ".join(part.value for part in [*app.markdown, *app.caption, *app.warning])
    tables = " ".join(table.value.to_string() for table in app.table)
    assert not {"nan", "inf", "nan%", "None"} & set(f"{words} {tables}".split())


@pytest.mark.parametrize(
    ("name", "doubts"),
    [
        ("data", {"two ways", "the seasons", "read as text", "left out"}),
        ("pairs", {"two ways", "the seasons", "read as text"}),
        ("explore", {"two ways", "the seasons", "left out"}),
        ("methods", {"two ways", "left out"}),
        ("share", set()),
    ],
)
def test_a_doubt_is_said_once_and_only_where_it_bears_on_the_answer(name, doubts, few_methods):
    rng, months = np.random.default_rng(0), pd.date_range("2000", periods=120, freq="MS")
    frame = pd.DataFrame(
        {
            "sales": [f"{value}.{value + 200} €" for value in rng.integers(100, 700, 120)],
            "heat": np.r_[np.nan, np.sin(np.arange(119) * np.pi / 6) + rng.normal(0, 0.2, 119)],
            "memo": [k if k % 3 == 0 else f"see note {chr(65 + k % 26)}" for k in range(120)],
        },
        months,
    )
    table = read_table(frame.round(2).to_csv(sep=";", decimal=",").encode(), "t.csv")
    text = said(page(name, Workspace.of_table(table), folds=[]))
    text = text.partition("The report will show")[0]
    phrases = {
        "two ways": "can be read two ways",
        "the seasons": "'heat' follows the seasons",
        "read as text": "'memo' was read as text",
        "left out": "left out because",
    }
    assert {key: text.count(words) for key, words in phrases.items()} == {
        key: int(key in doubts) for key in phrases
    }
    assert "rows was left out" not in text
