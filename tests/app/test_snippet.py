"""The generated code and the CSV downloads give the dashboard's numbers."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features.explore import noise
from kdecop_app.features.risk import event as risk
from kdecop_app.features.share.tables import density_grid, pseudo_observations
from kdecop_app.features.tails import counts
from kdecop_app.output.code import ANALYSIS_FILE, needs_analysis_file, python_snippet
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import read_table, to_csv
from kdecop_engine import InputError, kdecop
from kdecop_engine.density import FitSettings
from kdecop_engine.dependence.hypotheses import remembered_tests
from kdecop_engine.text.wording import p_value, percent
from tests.app.analyses import changed, penguins, prices, uploaded
from tests.app.pages import words


def odd_names():
    names = ["=1+1 '\"\\ {x}", '"""\nraise SystemExit # é']
    data = np.random.default_rng(0).normal(size=(40, 2))
    return uploaded(pd.DataFrame(data, columns=names), 'it\'s "odd".csv')


def shared():
    return read_analysis_file(write_analysis_file(prices()))


def shared_levels():
    """Opened from a file, and then prepared, swapped and smoothed by its recipient."""
    levels = changed(prices(), preparation=Preparation(date_from="2020-02-01"))
    opened = read_analysis_file(write_analysis_file(levels, False, dates=True))
    return changed(
        opened,
        {"tails.corner": "upper", "tails.level": 0.25, "risk.x": 0.004},
        columns=("q", "p"),
        preparation=Preparation(transform="log_returns"),
        settings=FitSettings("T", 1.4),
    )


def pasted():
    table = read_table(prices().table.content, "Pasted table")
    return changed(Workspace.of_table(table), preparation=Preparation(transform="changes"))


def printed_by(result, capsys):
    exec(python_snippet(result), names := {})
    assert names["fit"].to_json() == result.fit.to_json()
    return capsys.readouterr().out


@pytest.mark.parametrize("make", [penguins, prices, odd_names, shared, shared_levels, pasted])
def test_the_code_runs_and_gives_the_same_numbers(make, tmp_path, monkeypatch, capsys):
    result = make()
    monkeypatch.chdir(tmp_path)
    if needs_analysis_file(result):
        (tmp_path / ANALYSIS_FILE).write_bytes(write_analysis_file(result, ranks_only=False))
    elif result.table.content:
        (tmp_path / result.table.name).write_bytes(result.table.content)
    printed = printed_by(result, capsys)
    assert result.fit.summary() in printed
    assert remembered_tests(result.sample).to_string() in printed
    count, low, high = re.search(r"^(\d+) (\d+) (\d+)$", printed, re.M).groups()
    assert f", {count} (95% interval {low} to {high}) " in words(counts.count, result)
    if not result.ranks_only:
        code = python_snippet(result).splitlines()
        line = next(k for k, text in enumerate(code) if "print(joint.probability(" in text)
        chance = float(printed.splitlines()[line - len(code)])  # each later line prints one
        assert f" {percent(chance)}" in words(risk.interval, result)


def test_the_code_skips_an_interval_that_the_page_refuses(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    levels = changed(prices(), preparation=Preparation())
    (tmp_path / levels.table.name).write_bytes(levels.table.content)
    assert 0 < float(printed_by(levels, capsys).splitlines()[-1]) < 1


def test_the_code_follows_changes_made_after_opening_a_file(tmp_path, monkeypatch, capsys):
    levels = changed(prices(), preparation=Preparation())
    (tmp_path / "theirs.kdecop").write_bytes(content := write_analysis_file(levels, False))
    opened = read_analysis_file(content).changed_source(file="theirs.kdecop")
    returns = changed(opened, {"explore.goodness": True}, preparation=prices().analysis.preparation)
    monkeypatch.chdir(tmp_path)
    printed = printed_by(returns, capsys)
    assert returns.sample.tau == prices().sample.tau != opened.sample.tau
    p = float(re.search(r"^0\.\d+$", printed, re.M)[0])
    assert f"(p = {p_value(p)})" in words(noise.goodness, returns)


@pytest.mark.parametrize("start", [None, "2020-02-01"])
def test_the_code_gives_no_answer_in_units_from_ranks(start, tmp_path, monkeypatch, capsys):
    work = pasted().changed(preparation=Preparation(date_from=start, transform="changes"))
    monkeypatch.chdir(tmp_path)
    outputs = []
    for ranks_only in (False, True):
        (tmp_path / ANALYSIS_FILE).write_bytes(write_analysis_file(work, ranks_only))
        outputs.append(printed_by(work, capsys).splitlines())
    assert outputs[0][:-4] == outputs[1]  # both, at least one, the chance and its interval


def test_the_code_refuses_a_file_that_was_prepared_in_another_way(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / ANALYSIS_FILE).write_bytes(write_analysis_file(prices(), False))
    with pytest.raises(InputError, match="prepared in another way"):
        exec(python_snippet(pasted()), {})


def test_the_downloads_hold_the_fit():
    result = odd_names()
    grid, points = (
        pd.read_csv(io.BytesIO(to_csv(table)))
        for table in (density_grid(result.fit), pseudo_observations(result.sample))
    )
    assert list(points) == [f"u ({result.columns[0]})", f"v ({result.columns[1]})"]
    np.testing.assert_allclose(grid.density, result.fit.pdf(grid.iloc[:, :2]))
    assert grid.density.mean() == pytest.approx(1, abs=0.01)
    assert kdecop(points, copula_data=True).loglik == pytest.approx(result.fit.loglik)
