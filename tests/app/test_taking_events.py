"""Events from a series give the library's numbers, whoever takes them and whoever opens them."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from kdecop_app.cli import app
from kdecop_app.features.risk import clustering
from kdecop_app.features.risk.model import main_model
from kdecop_app.features.risk.periods import chance_of, period_unit
from kdecop_app.output.code import ANALYSIS_FILE, python_snippet
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import read_path, read_table
from kdecop_engine import InputError, fit_joint, peaks_over_threshold
from tests.app.analyses import changed, storms, unzipped, uploaded

RECORDS = Path(__file__).parents[1] / "records"
QUICK = {"risk.copula": "gumbel"}


@cache
def daily():
    return changed(uploaded(storms().reset_index()), QUICK, columns=("rain", "surge"))


def design_model(work):
    return main_model(clustering.for_design(work.in_own_units))


def answers(joint):
    return *joint.return_levels(50), joint.return_period((7, None), (7, None))


@pytest.mark.parametrize("kind", ["none", "peaks"])
def test_author_and_recipient_get_the_librarys_numbers_in_either_order(kind):
    work = daily().with_events(kind)
    x, y, period = answers(fit_joint(peaks_over_threshold(storms()), family="gumbel"))
    content = write_analysis_file(work, ranks_only=False)
    opened = read_analysis_file(content)
    for own in (work, opened):
        assert answers(design_model(own)) == pytest.approx((x, y, period))
    swapped = design_model((opened if kind == "peaks" else work).changed(columns=("surge", "rain")))
    assert answers(swapped) == pytest.approx((y, x, period), rel=1e-3)
    document, _ = unzipped(content)
    assert [column["name"] for column in document["table"]] == ["rain", "surge"]
    stored = document["origin"]["events"][0]["own"]
    places = {row[0] for own in stored for row in own["rows"]}
    assert places == set(range(len(places)))  # an order, and no dates
    assert unzipped(write_analysis_file(work))[0]["origin"]["events"] == []


def test_other_pages_keep_the_events_of_the_first_column():
    work = daily().with_events("peaks")
    led = peaks_over_threshold(storms(), lead=0).rows
    np.testing.assert_array_equal(work.sample.values, led)
    assert main_model(work).sample.n > len(led)
    assert work.prepare(["surge", "rain"]).frame.index.equals(work.prepared.frame.index)


def test_the_code_for_a_pasted_table_finds_the_events_in_its_file(tmp_path, monkeypatch):
    pasted = Workspace.of_table(read_table(daily().table.content, "Pasted table"))
    work = changed(pasted, QUICK | {"risk.question": "design"}, columns=("rain", "surge"))
    monkeypatch.chdir(tmp_path)
    Path(ANALYSIS_FILE).write_bytes(write_analysis_file(work, ranks_only=False))
    slow = ("interval(", "band", "kdecop(", "fit.", "(fit", "rank_families", "ranking", "tests(")
    lines = python_snippet(work).splitlines()
    start = lines.index("if not shared.ranks_only:")
    loading = lines[: next(k for k, line in enumerate(lines) if line.startswith("fit = "))]
    risk = (line for line in lines[start:] if not any(part in line for part in slow))
    exec("\n".join([*loading, *risk]), names := {})
    assert answers(names["of_events"]) == pytest.approx(answers(design_model(work)))


def test_without_dates_periods_and_the_rate_count_the_series_rows():
    frame = storms().dropna().reset_index(drop=True)
    work = changed(uploaded(frame), QUICK, preparation=Preparation(events="peaks"))
    events = peaks_over_threshold(frame)
    assert period_unit(work) == "row"
    assert chance_of(work, len(frame)) == pytest.approx(1 / len(events.rows), rel=0.15)
    typed = changed(work, {"risk.rate": 365.0})
    assert chance_of(typed, 10) == pytest.approx(chance_of(work, 3650))
    with pytest.raises(InputError, match="take each peak"):
        _ = work.with_events("maxima").prepared


def test_returns_months_and_lists_of_claims_are_events_as_they_are():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.gumbel(size=(1500, 2)), columns=["a", "b"])
    hours = pd.to_timedelta(np.sort(rng.uniform(0, 9e4, 1500)).round(), "h")
    dates = {
        "days": pd.date_range("1990", periods=1500),
        "months": pd.date_range("1890", periods=1500, freq="MS"),
        "claims": (pd.Timestamp("1990") + hours).floor("D"),
    }
    works = {name: uploaded(frame.assign(day=days)) for name, days in dates.items()}
    works["returns"] = uploaded(np.exp((frame - 0.577).cumsum() / 100).assign(day=dates["days"]))
    assert [name for name, own in works.items() if clustering.for_design(own) is not own] == [
        "days"
    ]


def test_eight_years_are_offered_their_peaks_only():
    assert list(clustering.event_buttons(daily(), (True, True)).moves) == ["Use each event's peak"]
    with pytest.raises(InputError, match=r"7 whole years.* take each peak"):
        _ = daily().with_events("maxima").prepared


def test_maxima_are_each_columns_own_and_count_a_storm_once():
    gaps, storm = (
        Workspace.of_table(read_path(RECORDS / name)).with_events("maxima")
        for name in ("partner_gaps.csv", "new_year_storm.csv")
    )
    assert gaps.prepared.frame["flow"].mean() == pytest.approx(4.586, abs=0.001)
    assert (storm.sample.values[:, 0] > 5).sum() == 1
    january = storm.changed(preparation=Preparation(events="maxima", event_months=(1, 12)))
    assert (january.sample.values[:, 0] > 5).sum() == 2
    given = ["fit", str(RECORDS / "new_year_storm.csv"), "--events", "maxima", "--json"]
    assert json.loads(CliRunner().invoke(app, given).stdout)["sample_tau"] == storm.sample.tau


def test_maxima_lose_the_trend_of_their_own_longer_record():
    months = pd.date_range("1940", "2019-12", freq="MS")
    frame = pd.DataFrame(np.random.default_rng(0).gumbel(size=(960, 2)), columns=["level", "rain"])
    frame["level"] += np.arange(960) / 120
    frame.loc[600:, "rain"] = np.nan
    steps = Preparation(events="maxima", transforms={"level": "detrended"})
    work = changed(uploaded(frame.assign(day=months)), columns=("level", "rain"), preparation=steps)
    own = work.prepared.events.own[0].rows["detrended level"]
    assert len(own) == 80
    for values in (own, work.sample.values[:, 0]):  # at the level of 2019
        assert values.mean() == pytest.approx(8 + np.log(12) + 0.577, abs=0.7)


def test_further_columns_have_the_pairs_years():
    days = pd.date_range("1980", "2009-12-31", freq="5D")
    winter = np.cos(2 * np.pi * days.day_of_year.to_numpy() / 365)[:, None]
    values = np.random.default_rng(1).gumbel(size=(len(days), 3)) + winter * [2, 2, -4]
    frame = pd.DataFrame(values, columns=list("abc")).assign(day=days)
    work = changed(uploaded(frame), columns=("a", "b")).with_events("maxima")
    assert work.prepared.events.first_month in (6, 7, 8)
    assert work.prepare(["c", "a", "b"]).frame[["a", "b"]].equals(work.prepared.frame)


def test_a_command_takes_a_threshold_for_each_column(tmp_path):
    storms().to_csv(path := tmp_path / "storms.csv")
    given = ["fit", str(path), "--events", "peaks", "--json", "--event-threshold"]
    found = json.loads(CliRunner().invoke(app, [*given, "rain=2"]).stdout)
    assert found["n"] == len(peaks_over_threshold(storms(), threshold=2).rows)
    assert "also of 'surge'" in found["preparation"][0]
