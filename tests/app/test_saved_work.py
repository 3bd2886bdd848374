"""“Save my work” loses nothing."""

import io
import json
import zipfile
from dataclasses import fields, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from kdecop_app import cli
from kdecop_app.features.risk.model import main_model
from kdecop_app.output import saved_work, whole_table
from kdecop_app.output.backup import read_backup, write_backup
from kdecop_app.output.code import python_snippet
from kdecop_app.output.saved_work import work_file_name, write_work
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.provenance import source_notes
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table, join_tables, read_path, read_table, reader
from kdecop_app.tables.notes import Offer
from kdecop_engine import InputError
from tests.app.analyses import changed, penguins, prices, storms, unzipped, uploaded, zipped
from tests.app.pages import checked, click, page, plain, said, set_work, work_in

NAME = "mine.private.kdecop"
SHORTER = Offer("", {"skip_last": 400})
DOWNLOADS = Path(__file__).parent / "downloads"


def gauge(name):
    frame = storms()[[name]]
    if name == "rain":
        frame["wind"] = np.resize(["low", "high", "medium", "low"], len(frame))
    return frame.to_csv(sep=";", decimal=",").encode()


@cache
def flood_study():
    """A join, a transform and events, with two findings that have settings of their own."""
    work = Workspace.of_table(join_tables(*(read_table(gauge(n), f"{n}.csv") for n in storms())))
    first = changed(work, {"tails.level": 0.25, "sections": ["tails.count"]}, seed=3)
    steps = Preparation(transforms=(("surge", "changes"),), events="peaks", event_column="rain")
    view = {"report.title": "Storms", "report.notes": "Ours", "contents.dates": True, "risk.x": 6.0}
    work = changed(first, view | {"sections": ["risk.event"]}, preparation=steps)
    findings = (*first.analysis.findings, work.analysis.findings[-1])
    return work.with_analysis(replace(work.analysis, findings=findings))


def assert_same_table(found, wanted):
    pd.testing.assert_frame_equal(found.frame, wanted.frame, check_exact=True)
    for name in {part.name for part in fields(Table)} - {"frame", "joined"}:
        np.testing.assert_equal(getattr(found, name), getattr(wanted, name), name)
    for pair in zip(found.joined, wanted.joined, strict=True):
        assert_same_table(*pair)


def give(app, content, name=NAME, uploader=0):
    return checked(app.file_uploader[uploader].upload(name, content).run())


def state_of(app):
    return app.session_state["visit"].tab.state


def restarted(app):
    app.session_state["visit"].tab.state = read_backup(write_backup(state_of(app)))
    return app.run()


def test_a_join_a_transform_events_and_findings_come_back_without_the_reader(monkeypatch):
    work = flood_study()
    content = write_work(work)
    monkeypatch.setattr(reader, "_from_archive", None)
    opened = read_analysis_file(content)
    assert_same_table(opened.table, work.table)
    assert opened.analysis == work.analysis
    assert len({finding.choices.preparation for finding in opened.analysis.findings}) == 2
    assert opened.fit.to_json() == work.fit.to_json()
    assert main_model(opened).quantile_y(0.99, 6.0) == main_model(work).quantile_y(0.99, 6.0)
    assert work_file_name(work) == "rain-surge-my-work.private.kdecop"


@pytest.mark.thorough
def test_all_that_the_reader_knows_of_a_table_is_kept():
    tables = []
    for path in sorted(DOWNLOADS.iterdir()):
        try:
            tables.append(read_path(path))
        except InputError:
            continue
    assert len(tables) > 40
    for table in tables:
        assert_same_table(read_analysis_file(write_work(Workspace.of_table(table))).table, table)


def handed():
    return changed(Workspace.of_table(reader.table_from_frame(storms(), "frame")), seed=2)


def opened_ranks():
    return changed(read_analysis_file(write_analysis_file(prices())), {"report.title": "R"})


def opened_values():
    levels = changed(prices(), preparation=Preparation())
    opened = read_analysis_file(write_analysis_file(levels, False, dates=True, row_numbers=True))
    return changed(opened, preparation=Preparation(transform="log_returns"))


@pytest.mark.parametrize("make", [penguins, handed, opened_ranks, opened_values])
def test_any_work_comes_back_and_its_code_needs_only_that_file(make, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(NAME).write_bytes(content := write_work(work := make()))
    opened = read_analysis_file(content).changed_source(file=NAME)
    assert (opened.analysis, opened.ranks_only) == (work.analysis, make is opened_ranks)
    assert_same_table(opened.table, work.table)
    assert opened.fit.to_json() == work.fit.to_json()
    unprepared = opened.changed(preparation=Preparation(), columns=opened.columns[::-1])
    for each in (opened, unprepared):
        exec(python_snippet(each).partition("print(")[0], names := {})
        assert names["fit"].to_json() == each.fit.to_json()


def test_an_example_that_has_changed_opens_as_it_was_saved():
    document, members = unzipped(write_work(penguins()))
    members["columns/2"] = members["columns/3"]
    opened = read_analysis_file(zipped(document, members))
    assert opened.analysis.source.example is None
    assert opened.table.frame["bill_length_mm"].max() == 21.5
    assert source_notes(opened) == source_notes(penguins())


def test_a_table_without_a_pair_is_saved_from_the_page_and_then_joined():
    app = click(page("share", uploaded(storms()["surge"].reset_index())), "Save my work")
    assert "Two numeric columns are needed" in said(app)
    content = app.session_state["visit"].tab.pending.content
    app = give(give(page("data", penguins()), content), gauge("rain"), "rain.csv", uploader=1)
    assert work_in(app).columns == ("surge", "rain")


@pytest.mark.thorough
def test_another_reading_and_another_file_come_back_after_a_restart_from_the_saved_work():
    content = write_work(flood_study())
    app = give(page("data", penguins()), content)
    set_work(app, work_in(app).with_analysis(work_in(app).analysis.read_otherwise(SHORTER)))
    before = work_in(app)
    assert len(before.table.frame) == len(flood_study().table.frame) - 400
    assert before.analysis.findings == flood_study().analysis.findings
    assert work_in(give(restarted(app), content)).analysis == before.analysis
    third = storms()["rain"].rename("tide").to_csv().encode()
    joined = work_in(give(app, third, "tide.csv", uploader=1))
    assert "tide" in joined.table.frame
    assert joined.analysis.preparation == before.analysis.preparation


@pytest.mark.parametrize("make", [prices, pytest.param(penguins, marks=pytest.mark.thorough)])
def test_the_tabs_settings_and_the_files_both_stay(make):
    content = write_work(changed(make(), seed=1))
    app = give(page("share", changed(make(), seed=2)), content)
    assert "still in the sidebar's list" in plain(app.info[0].value)
    set_work(app, work_in(app).changed(seed=3))
    state = state_of(give(give(app, content), content))
    assert [work.analysis.seed for work in (state.work, *state.others)] == [1, 3, 2]


def test_a_restart_brings_back_the_tabs_settings_and_then_offers_the_files():
    app = give(page("share", prices()), content := write_work(changed(prices(), seed=1)))
    set_work(app, work_in(app).changed(seed=5))
    assert "no longer on the server" in said(restarted(app))
    assert work_in(give(app, content)).analysis.seed == 5
    assert "upload it once more" in plain(app.info[0].value)
    assert work_in(give(app, content)).analysis.seed == 1
    assert sorted(work.analysis.seed for work in state_of(app).own_tables) == [0, 1, 5]
    assert not state_of(app).lost


def test_a_file_near_the_limit_keeps_its_cells_and_one_beyond_it_is_not_made(monkeypatch):
    monkeypatch.setattr(saved_work, "_MAX_BYTES", len(write_work(work := flood_study())) - 1)
    opened = read_analysis_file(write_work(work))
    assert opened.fit.to_json() == work.fit.to_json()
    assert "too large to be saved" in said(page("data", opened))
    monkeypatch.setattr(saved_work, "_MAX_BYTES", 1000)
    with pytest.raises(InputError, match="too large"):
        write_work(work)


def test_bad_files_get_a_message_before_any_cell_is_unpacked(monkeypatch):
    document, members = unzipped(content := write_work(prices()))

    def table(**changes):
        return zipped(document | {"table": document["table"] | changes}, members)

    damaged = [content[:-30], content[: len(content) // 2], zipped(document), table(rows=299)]
    damaged += [table(rows=-1), table(arrays=["frame"]), table(joined=[document["table"]])]
    damaged += [table(**{name: 0.5}) for name in document["table"]]
    for each in damaged:
        with pytest.raises(InputError, match="damaged"):
            read_analysis_file(each)
    with zipfile.ZipFile(bomb := io.BytesIO(), "w") as archive:
        archive.writestr("analysis.json", json.dumps(document))
        archive.writestr("file", b"")
        archive.getinfo("file").file_size = 2**31
    monkeypatch.setattr(whole_table, "cell_bytes", None)
    for each, message in {
        zipped(document | {"version": 99}, members): "made by a newer kdecop",
        table(rows=10**7 + 1): "limit of 10,000,000 rows",
        bomb.getvalue(): "limit of 1 GB",
    }.items():
        with pytest.raises(InputError, match=message):
            read_analysis_file(each)


def test_commands_take_it_as_it_is(tmp_path):
    (file := tmp_path / NAME).write_bytes(write_work(flood_study()))
    run = CliRunner().invoke
    assert f"{flood_study().fit.loglik:.1f}"[:-1] in run(cli.app, ["fit", str(file)]).output
    assert "its own columns" in str(run(cli.app, ["fit", str(file), "--mult", "2"]).exception)
