"""The generated code and the CSV downloads give the dashboard's numbers."""

import io

import numpy as np
import pandas as pd
import pytest

from kdecop_app.output.code import ANALYSIS_FILE, needs_analysis_file, python_snippet
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.tables import to_csv
from kdecop_app.workflows.downloads import density_grid, pseudo_observations
from kdecop_engine import kdecop
from kdecop_engine.inference.reading import remembered_tests
from tests.app.analyses import penguins, prices, uploaded


def odd_names():
    names = ["=1+1 '\"\\ {x}", '"""\nraise SystemExit # é']
    data = np.random.default_rng(0).normal(size=(40, 2))
    return uploaded(pd.DataFrame(data, columns=names), 'it\'s "odd".csv')


def shared():
    return read_analysis_file(write_analysis_file(prices()))


@pytest.mark.parametrize("make", [penguins, prices, odd_names, shared])
def test_the_code_runs_and_gives_the_same_numbers(make, tmp_path, monkeypatch, capsys):
    result = make()
    monkeypatch.chdir(tmp_path)
    if needs_analysis_file(result):
        (tmp_path / ANALYSIS_FILE).write_bytes(write_analysis_file(result))
    elif result.table.content:
        (tmp_path / result.table.name).write_bytes(result.table.content)
    exec(python_snippet(result), names := {})
    assert names["fit"].to_json() == result.fit.to_json()
    printed = capsys.readouterr().out
    assert result.fit.summary() in printed
    assert remembered_tests(result.sample, result.prepared.is_time_series).to_string() in printed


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
