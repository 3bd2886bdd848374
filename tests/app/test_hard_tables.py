"""Hard data end well on the command line and on the Data and Pairs pages."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features.data import profile
from kdecop_app.features.pairs.screening import screen
from kdecop_app.preparation import Preparation
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import read_table
from tests.app.analyses import changed
from tests.app.pages import checked, click, page, said, work_in
from tests.engine.hard_cases import SHAPES, SMALL, STRONG, TIED, normal

X = normal(0.5, 100)[:, 0]


def spoiled(value):
    data = normal(0.5, 100)
    data[[3, 50], 0] = data[[10, 50], 1] = value
    return data


REFUSED = {
    "n2": (normal(0.5, 2), "At least 10 complete rows"),
    "n5": (normal(0.5, 5), "At least 10 complete rows"),
    "constant": (np.c_[X, np.ones(100)], "'b' is constant"),
    "identical": (np.c_[X, X], "determines the other"),
    "countermonotone": (np.c_[X, -(X**3)], "determines the other"),
    "no pair": (np.c_[X, np.full(100, np.nan)], "Two numeric columns are needed"),
}
WARNED = {
    **{name: (make(), "sample is small") for name, make in SMALL.items()},
    **{name: (make(), "block of tied values is not known") for name, make in TIED.items()},
    "nan": (spoiled(np.nan), "left out"),
    "inf": (spoiled(np.inf), "left out"),
    "walks": (normal(0, 1000).cumsum(axis=0), "Series that wander"),
}
PLAIN = {name: (make(), "") for name, make in (SHAPES | STRONG).items()}


def csv(data):
    return pd.DataFrame(data, columns=["a", "b"]).to_csv(index=False, na_rep="NA").encode()


def fit(run, folder, content, *options):
    (folder / "data.csv").write_bytes(content)
    status, out = run("fit", folder / "data.csv", "--json", *options)
    return status or json.loads(out)


@pytest.mark.parametrize("case", REFUSED)
def test_the_command_refuses_with_the_cause(run, tmp_path, case):
    data, message = REFUSED[case]
    assert message in fit(run, tmp_path, csv(data))


@pytest.mark.parametrize("case", WARNED | PLAIN)
def test_the_command_fits_the_rows_of_the_file(run, tmp_path, case):
    data, message = (WARNED | PLAIN)[case]
    document, complete = fit(run, tmp_path, csv(data)), np.isfinite(data).all(axis=1)
    assert (document["n"], document["dropped"]) == (complete.sum(), (~complete).sum())
    tau = pd.DataFrame(data[complete]).corr("kendall").iloc[0, 1]
    assert document["sample_tau"] == pytest.approx(tau)
    assert message in " ".join(document["warnings"])


def test_doubts_about_the_file_reach_the_command_line_and_options_settle_them(run, tmp_path):
    rows = [
        f"{i % 12 + 1:02}/{i // 12 + 1:02}/2020;{i * 7 % 30 + 1},{i:03};{i**2}" for i in range(30)
    ]
    content = "\n".join(["day;a;b", *rows]).encode()
    for options, phrases in (
        ((), ["'1,000' was taken as 1."]),
        (("--decimal", ".", "--month-first"), ["'1,000' was taken as 1000.", "1 February"]),
    ):
        document = fit(run, tmp_path, content, "--transform", "changes", *options)
        assert all(phrase in " ".join(document["warnings"]) for phrase in phrases)


@pytest.mark.parametrize("case", [*REFUSED, "n10", "likert", "nan", "walks"])
def test_the_data_page_says_what_is_wrong(case):
    data, message = (REFUSED | WARNED)[case]
    app = page("data", Workspace.of_table(read_table(csv(data), "data")))
    assert message in said(app)


@pytest.mark.parametrize(
    ("case", "pattern"),
    [
        ("n2", "Too few rows"),
        ("constant", "A column is constant"),
        ("countermonotone", "One determines the other"),
        ("binary_continuous", "Rise together"),
        ("negative_clayton", "Move oppositely"),
        ("ring", "Tau misses the pattern"),
        ("walks", "Cannot tell"),
    ],
)
def test_the_pairs_page_names_the_pattern(case, pattern):
    data, _ = (REFUSED | WARNED | PLAIN)[case]
    app = page("pairs", Workspace.of_table(read_table(csv(data), "data")))
    assert pattern in app.dataframe[0].value.iloc[0].tolist()


def test_a_date_range_is_recorded_and_a_step_that_fails_can_be_undone():
    app = page("data", Workspace.of_example("us_macro"))
    app.date_input[0].set_value(date(2000, 1, 1)).run()
    assert work_in(app).analysis.preparation == Preparation(
        date_from="2000-01-01", transform="auto"
    )
    assert "163 left out because the date is before 2000-01-01" in said(app)
    app.toggle(key="control.prepare.garch_filter").set_value(True).run()
    assert "The GARCH filter needs at least 100 values" in said(app)
    click(app, "Undo")
    assert "202 rows are in use" in said(app)


def test_a_column_that_cannot_have_returns_is_left_out_of_the_pairs():
    frame = pd.DataFrame(np.exp(normal(0.5, 50)), columns=["a", "b"]).assign(c=X[:50])
    result = Workspace.of_table(read_table(frame.to_csv().encode(), "data"))
    analysis = result.analysis.changed(preparation=Preparation(transform="log_returns"))
    screening = screen(result.with_analysis(analysis))
    assert screening.columns == ("a", "b")
    assert screening.refusals[0].startswith("'c' is left out. Returns need positive values")


def test_a_column_that_is_no_longer_screened_leaves_the_matrix():
    names = ["mean radius", "mean texture", "mean area"]
    view = {"pairs.screened": tuple(names), "pairs.drawn": tuple(names)}
    app = page("pairs", changed(Workspace.of_example("breast_cancer"), view))
    checked(app.multiselect(key="control.pairs.screened").unselect("mean radius").run())
    assert app.multiselect(key="control.pairs.drawn").value == names[1:]
    assert not app.error


def test_the_profile_counts_missing_values_and_ties():
    text = "v,kind,day\n1,a,2020-01-01\n1,a,2020-01-02\n2,b,\n17,a,2020-03-01\nNA,,2020-03-02\n"
    result = Workspace.of_table(read_table(text.encode(), "data"))
    table = profile.column_profile(result)
    assert table[["Type", "Missing", "Distinct", "Ties", "Range"]].to_numpy().tolist() == [
        ["number", 1, 3, 0.5, "1 to 17"],
        ["text", 1, 2, 0.75, ""],
        ["date", 1, 4, 0, "2020-01-01 to 2020-03-02"],
    ]
    assert table["Histogram"][0] == [1, 0.5, *[0] * 13, 0.5]
    assert profile.category_columns(result) == ["v", "kind"]
    assert profile.categories(result, "v") == ["1", "2", "17"]
