"""Every page copes with no usable pair, with few rows, with heavy ties and with very many rows."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features import NAMES
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import table_from_frame
from tests.app.pages import page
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
