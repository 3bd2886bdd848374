"""Every page copes with no usable pair, with few rows, with heavy ties and with a million rows."""

from functools import cache

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from app import PAGES
from kdecop_app.paths import APP_ROOT
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import table_from_frame
from tests.engine.hard_cases import likert, normal, rainfall

CASES = {
    "no pair": lambda: {"a": normal(0, 40)[:, 0], "b": "text"},
    "12 rows": lambda: normal(0.6, 12),
    "ratings": likert,
    "mostly zeros": rainfall,
    "yes or no": lambda: (normal(0.6, 200) > 0).astype(float),
    "a million rows": lambda: normal(0.6, 1_000_000),
}


@cache
def result(case):
    return Workspace.of_table(
        table_from_frame(pd.DataFrame(CASES[case](), columns=["a", "b"]), "t")
    )


@pytest.mark.parametrize("page", [page for page in PAGES if page != "learn"])  # it reads no data
@pytest.mark.parametrize("case", CASES)
def test_the_page_answers_or_explains(case, page):
    app = AppTest.from_string(
        "import runpy\n"
        "from kdecop_app.ui.notices import explaining_errors\n"
        "with explaining_errors():\n"
        f"    runpy.run_path({str(APP_ROOT / 'pages' / f'{page}.py')!r})",
        default_timeout=300,
    )
    app.session_state["result"] = result(case)
    app.run()
    assert not app.exception
    errors = " ".join(error.value for error in app.error)
    assert "numeric columns" in errors if case == "no pair" else not errors
    words = " ".join(part.value for part in [*app.markdown, *app.caption, *app.warning])
    tables = " ".join(table.value.to_string() for table in app.table)
    assert not {"nan", "inf", "nan%", "None"} & set(f"{words} {tables}".split())
