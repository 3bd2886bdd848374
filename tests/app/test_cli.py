"""The `kdecop` command, run in this process."""

import io
import json
import socket

import numpy as np
import pandas as pd
import pytest

from kdecop_app.paths import ASSETS
from kdecop_engine import kdecop

CANCER = ASSETS / "examples" / "breast_cancer.csv"


@pytest.fixture
def table(tmp_path):
    data = np.random.default_rng(0).normal(size=(60, 3))
    frame = pd.DataFrame(data, columns=["a", "b", "c"]).rename_axis("id")
    frame.loc[3, "b"] = np.nan
    frame.to_csv(tmp_path / "table.csv")
    return tmp_path / "table.csv"


def test_fit_gives_the_papers_numbers(run):
    columns = "--x", "mean radius", "--y", "mean concavity"
    status, out = run("fit", CANCER, *columns, "--ties", "average", "--json")
    document = json.loads(out)
    assert (status, document["n"], document["dropped"], document["warnings"]) == (0, 569, 0, [])
    assert document["measures"]["kendall"] == pytest.approx(0.47, abs=0.01)
    assert document["loglik"] == pytest.approx(201.2, abs=4)


def test_fit_skips_a_row_number_and_prints_the_librarys_summary(run, table):
    status, out = run("fit", table, "--method", "T", "--mult", 1.5)
    assert status == 0
    assert kdecop(pd.read_csv(table)[["a", "b"]], "T", 1.5).summary() in out


def test_one_named_column_is_paired_with_the_first_other(run, table):
    document = json.loads(run("fit", table, "--y", "a", "--json")[1])
    assert (document["x"], document["y"], document["dropped"]) == ("b", "a", 1)


def test_prices_open_as_returns_and_the_options_undo_and_redo_that(run, tmp_path):
    prices = np.exp(np.random.default_rng(0).normal(0, 0.01, (500, 2)).cumsum(axis=0))
    frame = pd.DataFrame(prices, columns=["p", "q"]).assign(half=np.repeat(["one", "two"], 250))
    frame.to_csv(path := tmp_path / "prices.csv", index=False)
    document = json.loads(run("fit", path, "--json")[1])
    assert [document[key] for key in ("x", "n", "warnings")] == ["p", 499, []]
    assert document["notes"][-1].endswith("(Options: --transform none)")
    levels = run("fit", path, "--transform", "none")[1]
    assert "(Options: --transform p=log_returns --transform q=log_returns)" in levels
    compared = run("compare", path, "--by", "half", "--transform", "none")[1]
    assert "(Options: --transform p=log_returns --transform q=log_returns)" in compared
    mixed = json.loads(run("fit", path, "--transform", "q=changes", "--name", "p=P", "--json")[1])
    assert mixed["preparation"] == ["log returns of 'P'", "changes of 'q'"]
    assert "Unknown transform 'logs'" in run("fit", path, "--transform", "q=logs")[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--x", "a", "--y", "bb"], "no column 'bb'"),
        (["--x", "a", "--y", "a"], "chosen twice"),
        (["--method", "best"], "Unknown method 'best'"),
        (["--mult", "0"], "mult must be"),
        (["--mult", "nan"], "mult must be"),
        (["--ties", "first"], "Unknown rule for ties"),
        (["--seed", "-1"], "seed must be"),
    ],
)
def test_bad_options_get_one_message_and_no_output(run, table, arguments, message):
    status, out = run("fit", table, *arguments)
    assert message in status
    assert out == ""


def test_a_missing_file_is_named(run, tmp_path):
    assert "absent.csv" in run("fit", tmp_path / "absent.csv")[0]


def test_the_dashboard_listens_on_loopback_and_sends_no_statistics(run, monkeypatch):
    commands = []
    monkeypatch.setattr("os.execve", lambda _, command, __: commands.append(command))
    run("--no-browser")
    assert {"--server.address=127.0.0.1", "--browser.gatherUsageStats=false"} < set(commands[0])


def test_a_port_in_use_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on 127.0.0.1, port {port}" in run("--port", port)[0]


def test_report_writes_one_page_with_the_fits_numbers(run, table, tmp_path):
    options = "--mult", 2, "--title", "A & B", "--appendix"
    status, _ = run("report", table, *options, "-o", tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    loglik = kdecop(pd.read_csv(table)[["a", "b"]], mult=2).loglik
    assert status == 0
    assert "<h1>A &amp; B</h1>" in page
    assert f"<td>Log-likelihood</td><th>{loglik:.1f}</th>" in page
    assert "1 row left out because" in page


@pytest.mark.parametrize("is_terminal", [True, False])
def test_report_shows_its_progress_on_a_terminal_alone(run, table, monkeypatch, is_terminal):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stderr", screen)
    sections = "--section", "explore.reading,explore.notice"
    assert run("report", table, *sections, "-o", table.with_suffix(".html"))[0] == 0
    lines = [line.strip() for line in screen.getvalue().splitlines()]
    assert lines == (["Answer 1 of 2… 0%", "Answer 2 of 2… 50%", ""] if is_terminal else [])


def test_report_overwrites_no_table_and_names_a_folder_that_is_missing(run, table, tmp_path):
    assert "must end in .html" in run("report", table, "-o", table)[0]
    assert "cannot be written" in run("report", table, "-o", tmp_path / "absent" / "out.html")[0]
