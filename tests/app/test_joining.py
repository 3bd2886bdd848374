"""What happens to the settings, and to the other tables, as files are joined."""

import io

import numpy as np
import pandas as pd
import pytest

from kdecop_app.content.blocks import Move
from kdecop_app.features import answers
from kdecop_app.output.backup import read_backup, write_backup
from kdecop_app.preparation import Preparation
from kdecop_app.shell import sources
from kdecop_app.state.tab_state import MAX_TABLES
from kdecop_app.tables.notes import Offer
from kdecop_app.ui import moves, session
from tests.app.analyses import changed

RETURNS = Preparation(transform="log_returns")


@pytest.fixture(autouse=True)
def tab():
    token = session._VISIT.set(session.Visit())
    yield
    session._VISIT.reset(token)


def file(name, column="Close"):
    values = np.random.default_rng(ord(name)).uniform(1, 2, (40, 2))
    days = pd.date_range("2024-01-01", periods=40, name="day")
    return pd.DataFrame(values, days, [column, f"{name} traded"]).to_csv().encode(), f"{name}.csv"


def join(first, *others):
    sources.use_file(*first)
    for other in others:
        sources.add_file(*other)


def choose(view=None, **changes):
    session.set_work(changed(session.current(), view, **changes))


def names():
    return [work.data.name for work in session.state().own_tables]


def test_settings_follow_their_columns_as_files_come_and_go():
    join(file("a", "Price"), file("b"))
    preparation = Preparation(transform="log_returns", missing={"Close": 99})
    choose({"risk.x_weight": 2.0}, columns=("Close", "Price"), preparation=preparation)
    choose({"contents.values": True})
    returns = session.current().sample.values
    sources.add_file(*file("c"))
    analysis = session.current().analysis
    assert analysis.columns == ("Close b", "Price")
    assert analysis.preparation.missing == (("Close b", (99,)),)
    assert analysis.view == {"risk.x_weight": 2.0}
    assert np.array_equal(session.current().sample.values, returns)
    sources.remove_file(1)
    analysis = session.current().analysis
    assert (analysis.columns, analysis.preparation) == (("Price", "Close"), RETURNS)
    assert not analysis.view


def test_a_join_pushes_no_table_out_of_a_full_list():
    for name in "wxyz":
        sources.use_file(*file(name))
    join(*map(file, "abc"))
    assert names()[1:] == ["z.csv", "y.csv", "x.csv", "w.csv"]


def test_a_join_takes_one_place_and_gets_its_settings_back_in_any_order():
    for name in "xyz":
        sources.use_file(*file(name))
    join(*map(file, "abcdef"))
    choose({"risk.x_weight": 2.0}, columns=("Close f", "Close c"), preparation=RETURNS)
    before, listed = session.current().analysis, names()
    assert listed[1:] == ["a.csv", "z.csv", "y.csv", "x.csv"]
    assert len(listed) == MAX_TABLES
    session.set_state(read_backup(write_backup(session.state())))
    join(*map(file, "acbfed"))
    assert (session.current().analysis, names()) == (before, listed)


def sentences():
    work = session.current()
    return [answers.sentence_of(finding, work) for finding in work.analysis.findings]


def add(key, view=None, **changes):
    choose(view, **changes)
    work = session.current()
    session.set_work(work.with_analysis(answers.added(work.analysis, answers.answer_with(key))))


def test_answers_say_the_same_as_files_come_and_go_or_that_a_column_is_gone():
    join(file("a", "Price"), file("b"))
    add("pairs.summary", columns=("Price", "a traded"))
    add("compare.answer", {"compare.kind": "given", "compare.by": "Close"})
    add("tails.count", preparation=Preparation(ranges={"Close": (1.1, 2)}))
    before = sentences()
    sources.add_file(*file("c"))
    assert sentences() == [each.replace("Close", "Close b") for each in before]
    assert session.current().analysis.view["compare.by"] == "Close b"
    sources.remove_file(2)
    assert sentences() == before
    sources.remove_file(1)  # back to a table that is in the list, without those answers
    assert ["'Close'" in each for each in sentences()[1:]] == [True, True]
    sources.add_file(*file("b"))
    assert sentences() == before


def test_answers_stay_with_their_sheet():
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for seed, name in enumerate("AB"):
            values = np.random.default_rng(seed).normal(size=(60, 2))
            pd.DataFrame(values, columns=["x", "y"]).to_excel(writer, sheet_name=name, index=False)
    sources.use_file(book.getvalue(), "stations.xlsx")
    add("explore.reading")
    before = sentences()
    moves.make(Move(lambda analysis: analysis.read_otherwise(Offer("B", {"sheet": "B"}))))
    assert sentences() == []
    sources.read_again(Offer("sheet", {"sheet": "A"}))
    assert sentences() == before
