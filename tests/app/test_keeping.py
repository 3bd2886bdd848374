"""What the server keeps of a visitor's work, for how long, and what a browser's copy restores."""

import json
import weakref
from dataclasses import replace

import numpy as np
import pytest

from kdecop_app.limits import MB
from kdecop_app.output.backup import open_saved, read_backup, write_backup
from kdecop_app.output.store import Store
from kdecop_app.sharing import write_analysis_file
from kdecop_app.state.keeper import Keeper, Tab
from kdecop_app.state.tab_state import MAX_TABLES, TabState
from kdecop_engine import InputError
from tests.app.analyses import changed, penguins, prices, result_of
from tests.app.pages import checked, click, dashboard, go_to, page, said, set_work, work_in

MINUTE = 60


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def keeper(clock):
    return Keeper(clock)


def upload(seed, rows=50):
    return result_of(np.random.default_rng(seed).normal(size=(rows, 2)))


def kept(keeper, work, **more):
    keeper.keep(tab := Tab(TabState(work), **more))
    return tab


def watch(work):
    """A function that says whether any of an upload's rows or results are still in memory."""
    parts = [weakref.ref(part) for part in (work.table, work.table.frame, work.sample, work.fit)]
    return lambda: any(part() is not None for part in parts)


def give(app, name, content):
    return checked(app.file_uploader[0].upload(name, content).run())


def test_work_is_kept_for_an_hour_of_silence_and_then_freed(keeper, clock):
    silent, alive = kept(keeper, upload(0)), kept(keeper, upload(1))
    is_held = watch(silent.state.work)
    clock.now = 60 * MINUTE
    keeper.touch(alive.secret)
    keeper.sweep()
    assert keeper.find(silent.secret) is silent
    assert is_held()
    clock.now = 63 * MINUTE
    keeper.sweep()
    assert keeper.find(silent.secret) is None
    assert not is_held()
    assert keeper.find(alive.secret).state.work.sample.n == 50


def test_an_upload_outlives_the_tab_that_it_was_copied_from(keeper, clock):
    first = kept(keeper, upload(0))
    clock.now = 50 * MINUTE
    reloaded = kept(keeper, first.state.work)
    clock.now = 70 * MINUTE
    keeper.sweep()
    assert keeper.find(first.secret) is None
    assert not reloaded.state.work.data.is_released


def test_forgetting_frees_every_tab_of_one_browser_and_no_other(keeper):
    tabs = [kept(keeper, upload(seed), browser=name) for seed, name in enumerate("aab")]
    watched = [watch(tab.state.work) for tab in tabs]
    keeper.forget("a")
    assert [is_held() for is_held in watched] == [False, False, True]
    assert "data.csv" not in write_backup(tabs[0].state)


def test_the_forget_button_frees_what_every_page_has_touched():
    app = give(page("tails", penguins()), "prices.csv", prices().table.content)
    is_held = watch(work_in(app))
    for name in ("data", "pairs", "risk", "explore", "share"):
        go_to(app, name)
    click(app, "Make the report")
    click(app, "Download the report")
    assert is_held()
    checked(click(app, "Forget my data"))
    assert not is_held()
    assert app.session_state["visit"].tab.pending is None
    assert "The server has forgotten your data." in said(app)


def test_uploads_are_bounded_and_none_is_taken_from_under_a_visitor(keeper, clock, monkeypatch):
    tabs = []
    for seed in range(3):
        clock.now = 10 * MINUTE * seed
        tabs.append(kept(keeper, upload(seed, 20_000)))
    size = tabs[0].state.work.data.size
    monkeypatch.setenv("KDECOP_UPLOADS_MB", str(limit := int(3.9 * size / MB)))
    keeper.make_room(limit * MB - int(2.5 * size))
    assert [tab.state.work.data.is_released for tab in tabs] == [True, False, False]
    with pytest.raises(InputError, match="KDECOP_UPLOADS_MB"):
        keeper.make_room(limit * MB - size // 2)
    assert [tab.state.work.data.is_released for tab in tabs] == [True, False, False]


def test_the_list_holds_the_latest_tables():
    state, uploads = TabState(), [upload(seed) for seed in range(MAX_TABLES + 2)]
    for work in uploads:
        state = state.switched_to(work)
    assert list(state.own_tables) == uploads[::-1][:MAX_TABLES]
    assert state.switched_to(penguins()).own_tables == state.own_tables


def test_choosing_an_example_keeps_the_upload_as_it_was_left():
    own = changed(prices(), {"risk.x": 0.02})
    app = page("tails", own)
    app.sidebar.selectbox[0].set_value("penguins").run()
    assert work_in(app).columns == ("bill_length_mm", "bill_depth_mm")
    assert app.sidebar.selectbox[0].options[0] == "prices.csv (yours)"
    app.sidebar.selectbox[0].set_value(own.table.digest).run()
    assert work_in(app).analysis == own.analysis


def test_a_browsers_copy_holds_no_rows_and_restores_all_but_uploads(tmp_path, monkeypatch):
    monkeypatch.setenv("KDECOP_STORE", str(tmp_path / "shares.sqlite"))
    saved = open_saved(Store.configured().save(write_analysis_file(prices())).id)
    no_pair = result_of(np.arange(20.0)[:, None] ** 2)
    works = changed(saved, seed=4), penguins(), prices(), no_pair
    backup = write_backup(TabState(works[0], works[1:]))
    assert len(write_backup(TabState(upload(0, 50)))) == len(
        write_backup(TabState(upload(0, 5000)))
    )
    state = read_backup(backup)
    assert [work.analysis for work in (state.work, *state.others)] == [
        work.analysis for work in works
    ]
    assert [work.data.is_released for work in (state.work, *state.others)] == [
        False,
        False,
        True,
        True,
    ]
    for damaged in ("", "[]", "{}", "[1]", json.dumps({"tables": [{"example": "penguins"}]})):
        with pytest.raises(InputError, match="damaged"):
            read_backup(damaged)


@pytest.mark.parametrize("name", ["explore", "data", "pairs", "tails", "risk", "methods", "share"])
def test_a_lost_table_is_said_to_be_and_comes_back_with_its_settings(name):
    own = changed(prices(), {"report.title": "Mine", "contents.values": True, "lab.methods": ()})
    app = page(name, read_backup(write_backup(TabState(own))).work)
    assert "'prices.csv' is no longer on the server" in said(app)
    assert not [button for button in app.button if button.label.startswith(("Make", "Download"))]
    go_to(app, "tails")
    assert work_in(give(app, "prices.csv", own.table.content)).analysis == own.analysis
    assert not app.error


def test_reading_a_file_in_another_way_and_back_loses_nothing():
    own = changed(prices(), {"report.title": "Mine", "risk.x": 0.02}, columns=("q", "p"))
    app = page("data", own)
    for label, value in (("Encoding", "windows-1252"), ("Separator", ";"), ("Separator", ",")):
        checked(next(box for box in app.selectbox if box.label == label).set_value(value).run())
        assert work_in(app).analysis.view["report.title"] == "Mine"
    assert work_in(app).table.options.encoding == "windows-1252"
    assert replace(work_in(app).analysis, source=own.analysis.source) == own.analysis


def test_a_file_that_was_not_fetched_is_never_offered_for_another_analysis():
    def offers(app):
        return [part for part in app.get("bidi_component") if "token" in part.proto.json]

    app = click(page("share", prices()), "Download the analysis file")
    assert offers(app)
    assert not offers(app.radio(key="control.contents.values").set_value(True).run())


def test_a_click_is_never_carried_out_on_other_data(tmp_path, monkeypatch):
    monkeypatch.setenv("KDECOP_STORE", str(store := tmp_path / "shares.sqlite"))
    app = page("share", prices())
    set_work(app, upload(0))
    click(app, "Save and make a link")
    assert "was not carried out" in said(app)
    assert not store.exists()


def test_uploads_work_when_streamlits_internals_have_changed(monkeypatch, caplog):
    manager = "streamlit.runtime.memory_uploaded_file_manager.MemoryUploadedFileManager"
    monkeypatch.setattr(f"{manager}.remove_session_files", None)
    app = give(page("tails", penguins()), "prices.csv", prices().table.content)
    assert work_in(app).columns == ("p", "q")
    assert "Streamlit keeps its copy" in caplog.text


@pytest.mark.parametrize(
    "broken",
    ["kdecop_app.features.tails.counts._headline_note", "kdecop_app.shell.frame.data_sentences"],
)
def test_an_unexpected_error_gets_an_apology_and_loses_nothing(broken, monkeypatch, caplog):
    monkeypatch.setattr(broken, lambda *_, **__: {}["inner detail"])
    app = dashboard("tails", own := prices()).run()
    assert not app.exception
    assert "Sorry, something went wrong" in said(app)
    assert "inner detail" not in said(app)
    assert "Traceback" in caplog.text and "inner detail" in caplog.text
    assert "the value must come from a model" in said(app)
    assert work_in(app).analysis == own.analysis
