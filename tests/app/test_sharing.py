"""Links and analysis files: they give back the same numbers, hold no more than is said, and
answer damage with a message."""

import base64
import io
import json
import zlib

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features.catalogue import pinned
from kdecop_app.features.risk import event as risk
from kdecop_app.features.risk.rate import rows_a_year
from kdecop_app.features.share.options import Contents
from kdecop_app.features.tails.rows import corner_rows
from kdecop_app.output.analysis_file import file_with, fingerprint, is_analysis_file
from kdecop_app.output.extract import disclosure
from kdecop_app.output.link import read_link, write_link
from kdecop_app.preparation import Preparation, Step
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.provenance import preparation_steps, source_notes
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import ReadOptions, read_table
from kdecop_engine import InputError, dependence_tests, rank_families
from kdecop_engine.density import FitSettings
from tests.app.analyses import changed, joint_extremes, penguins, prices, unzipped, uploaded, zipped
from tests.app.pages import words

EVERYTHING = Contents(True, True, True, True, True)
NONSENSE = [None, True, -1, 1e999, 10**400, "", "\ud800", [], ["a", "a"], [[]], {}, {"a": {}}]


def altered_documents(document):
    """The document with each field in turn, at any depth, missing or replaced by nonsense."""
    for key, value in document.items():
        yield {other: kept for other, kept in document.items() if other != key}
        inner = altered_documents(value) if isinstance(value, dict) else []
        if isinstance(value, list) and value and isinstance(value[0], dict):
            inner = ([first, *value[1:]] for first in altered_documents(value[0]))
        yield from (document | {key: new} for new in [*NONSENSE, *inner])


def outcome(read, given):
    try:
        return read(given)
    except InputError as error:
        return str(error)


def test_a_link_holds_the_whole_analysis():
    result = penguins()
    opened = read_link(write_link(result.analysis))
    assert opened.analysis == result.analysis
    assert opened.fit.summary() == result.fit.summary()


def test_a_link_spells_out_what_follows_from_the_data():
    result = Workspace.of_example("stock_indices")
    opened = read_link(write_link(pinned(result)))
    assert opened.analysis.view["risk.rate"] == 252
    assert words(risk.chance, opened) == words(risk.chance, result)


def test_a_link_never_holds_an_upload():
    with pytest.raises(InputError, match="Only an analysis of an example"):
        write_link(prices().analysis)


def test_a_cut_or_mistyped_link_is_refused_or_means_the_same():
    analysis = penguins().analysis
    link = write_link(analysis)
    for position in range(len(link)):
        assert "damaged" in outcome(read_link, link[:position])
        opened = outcome(read_link, f"{link[:position]}x{link[position + 1 :]}")
        assert "damaged" in opened if isinstance(opened, str) else opened.analysis == analysis


def test_a_link_with_nonsense_in_any_field_is_refused_or_usable():
    payload = write_link(penguins().analysis).partition(".")[2]
    document = json.loads(zlib.decompress(base64.urlsafe_b64decode(payload + "==")))
    refused = 0
    for altered in altered_documents(document):
        link = "2." + base64.urlsafe_b64encode(zlib.compress(json.dumps(altered).encode())).decode()
        refused += isinstance(outcome(lambda text: read_link(text).sample, link), str)
    assert refused > 200


@pytest.mark.parametrize("ranks_only", [True, False])
@pytest.mark.parametrize("make", [penguins, prices])
def test_a_file_gives_the_same_numbers_and_warnings(make, ranks_only):
    result = make()
    opened = read_analysis_file(write_analysis_file(result, ranks_only))
    assert opened.analysis.source.ranks_only == ranks_only
    assert opened.fit.summary() == result.fit.summary()
    assert opened.prepared.warnings == result.prepared.warnings
    assert opened.prepared.is_time_series == result.prepared.is_time_series
    is_withheld = ranks_only and make is penguins
    steps = ("rows of some categories",) if is_withheld else preparation_steps(result)
    assert preparation_steps(opened) == steps
    np.testing.assert_array_equal(opened.sample.u, result.sample.u)
    assert ranks_only != np.array_equal(opened.sample.values, result.sample.values)


def test_ranks_are_enough_for_the_ranking_and_the_tests():
    result = penguins()
    samples = result.sample, read_analysis_file(write_analysis_file(result)).sample
    pd.testing.assert_frame_equal(*(dependence_tests(s, replicates=99) for s in samples))
    assert rank_families(samples[0]).loglik.equals(rank_families(samples[1]).loglik)


def test_ranks_give_away_no_value_and_no_other_column():
    frame = pd.DataFrame(
        {"a": np.arange(12) % 5 + 0.123, "b": -(np.arange(12.0) ** 2), "secret": 7}
    )
    frame.loc[0, "a"] = np.nan
    view = {"risk.x": 3.123, "report.title": "Above 3.123", "contours.margins": "flipped"}
    result = changed(uploaded(frame), view | {"pairs.screened": ("a", "secret")})
    content = write_analysis_file(result)
    document, members = unzipped(content)
    assert list(members) == ["columns/0", "columns/1"]
    np.testing.assert_array_equal(
        np.transpose([np.frombuffer(cells) for cells in members.values()]), frame[["a", "b"]].rank()
    )
    assert "3.123" not in json.dumps(document)
    assert read_analysis_file(content).analysis.view == {"contours.margins": "flipped"}
    assert "secret" not in json.dumps(unzipped(write_analysis_file(result, ranks_only=False))[0])


def test_a_file_says_which_sections_it_lacks():
    for contents, pages in (
        (Contents(), {"risk", "pairs", "compare"}),
        (Contents(pairs=True, split=True), {"risk"}),
        (Contents(values=True, split=True), {"pairs"}),
        (EVERYTHING, {"compare"}),
    ):
        document, _ = unzipped(file_with(penguins(), contents))
        assert {key.split(".")[0] for key in document["origin"]["lacks"]} == pages
    ticked = changed(penguins(), {"sections": ("tails.count", "risk.event")})
    assert read_analysis_file(write_analysis_file(ticked)).analysis.findings == ()


def test_dates_groups_and_row_numbers_travel_only_if_the_author_agrees():
    frame = pd.read_csv(io.BytesIO(prices().table.content)).assign(site=["x", "y", "z"] * 100)
    frame["day"] = pd.date_range("1990", periods=300, freq="MS")[::-1]
    result = changed(uploaded(frame), preparation=Preparation("site", ("x", "z")))
    bare = read_analysis_file(write_analysis_file(result, False))
    assert list(bare.table.frame) == ["p", "q"]
    assert "Row" not in joint_extremes(bare)
    assert "as in the table" not in words(corner_rows, bare)
    assert rows_a_year(bare) == rows_a_year(result) is not None
    assert words(risk.chance, bare) == words(risk.chance, result)

    whole = read_analysis_file(file_with(result, EVERYTHING))
    again = read_analysis_file(file_with(whole, EVERYTHING))
    for opened in (whole, again):
        assert joint_extremes(opened).to_dict("list") == joint_extremes(result).to_dict("list")
        assert list(opened.table.frame["site"]) == list(frame["site"][opened.row_numbers - 1])
        assert opened.prepared.left_out == {"'site' is not 'x', 'z'": 100}


def test_a_time_order_taken_from_the_file_survives_its_dates():
    result = changed(prices(), preparation=Preparation(row_order="oldest_first"))
    opened = read_analysis_file(file_with(result, EVERYTHING))
    np.testing.assert_array_equal(opened.sample.values, result.sample.values)


def test_the_recipient_is_told_which_day_filtered_values_answer_for():
    result = changed(prices(), preparation=Preparation(transform="log_returns", garch_filter=True))
    document, _ = unzipped(content := write_analysis_file(result, False))
    assert [step["kind"] for step in document["origin"]["steps"]] == ["log_returns", "garch_filter"]
    assert "the day after 26 October 2020" in words(risk.chance, read_analysis_file(content))


def texts_in(value):
    if isinstance(value, str):
        return [value]
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
    return [text for part in parts for text in texts_in(part)]


def many_categories():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)), columns=["a", "b", "c"])
    frame = frame.assign(site=list("uvwxyz") * 10, day=pd.date_range("2020", periods=60))
    return changed(
        uploaded(frame), preparation=Preparation("site", tuple("uvwxy"), "day", "2020-01-05")
    )


@pytest.mark.parametrize("contents", [Contents(), EVERYTHING])
@pytest.mark.parametrize("make", [penguins, prices, many_categories])
def test_the_author_is_shown_every_text_that_is_stored(make, contents):
    document, _ = unzipped(file_with(make(), contents))
    origin = document["origin"] | {"lacks": []}
    origin["steps"] = [step | {"kind": ""} for step in origin["steps"]]
    origin["transforms"] = [
        [name, [Step(k).phrase for k in done]] for name, done in origin["transforms"]
    ]
    stored = [
        document["name"],
        *(column["name"] for column in document["table"]),
        *texts_in(origin),
    ]
    said = " ".join(disclosure(make(), contents))
    assert [text for text in stored if text not in said] == []


def test_ranks_keep_their_warning_and_are_never_treated_as_values():
    levels = changed(prices(), preparation=Preparation())
    opened = read_analysis_file(write_analysis_file(levels))
    assert "Series that wander" in opened.prepared.warnings[0]
    assert opened.prepared.fix is None
    assert read_analysis_file(write_analysis_file(opened, False)).analysis.source.ranks_only
    with pytest.raises(InputError, match="shared as ranks only"):
        _ = changed(opened, preparation=Preparation(transform="changes")).fit
    assert read_analysis_file(write_analysis_file(levels, False)).prepared.fix


def test_a_manual_bandwidth_is_kept():
    result = changed(penguins(), settings=FitSettings("T", bw=((0.3, 0), (0.1, 0.4))))
    assert read_analysis_file(write_analysis_file(result)).fit.bandwidth == result.fit.bandwidth


def test_a_cut_or_corrupted_file_is_refused_or_means_the_same():
    result = uploaded(pd.DataFrame(np.random.default_rng(0).normal(size=(12, 2))))
    content = write_analysis_file(result)
    assert is_analysis_file(content, "renamed.zip")
    for position in range(2, len(content)):
        assert "damaged" in outcome(read_analysis_file, content[:position])
        corrupted = bytearray(content)
        corrupted[position] ^= 1 << position % 8
        opened = outcome(read_analysis_file, bytes(corrupted))
        assert isinstance(opened, str) or np.array_equal(opened.sample.u, result.sample.u)


@pytest.mark.thorough
def test_a_file_with_nonsense_in_any_field_is_refused_or_usable():
    document, members = unzipped(file_with(many_categories(), EVERYTHING))
    outcomes = [
        outcome(lambda content: read_analysis_file(content).sample, zipped(altered, members))
        for altered in altered_documents(document)
    ]
    assert sum(isinstance(opened, str) for opened in outcomes) > 250


def test_newer_formats_ask_for_an_upgrade():
    newer = zipped({"format": "kdecop-analysis", "version": 7})
    assert "made by a newer kdecop" in outcome(read_analysis_file, newer)
    assert "made by a newer kdecop" in outcome(read_link, "5.any.new.shape")
    assert "not an analysis file" in outcome(read_analysis_file, b"a,b\n1,2\n")


def salaries():
    """Every text, code, limit and setting that is private has a mark of its own."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(5e4, 5e3, (200, 3)).round(), columns=["pay", "bonus", "rent"])
    frame = frame.astype(object).assign(
        team=["Falcons", "Otters"] * 100, day=pd.date_range("1987", periods=200)
    )
    frame.loc[50, "pay"], frame.loc[60:64, "bonus"] = "61000 (Jane Roe)", -9999
    return changed(
        uploaded(frame),
        {"risk.x_weight": 73191.0, "risk.y_weight": 82642.0, "risk.periods": "4321"},
        columns=("pay", "bonus"),
        preparation=Preparation(
            "team",
            ("Falcons",),
            date_from="1987-01-09",
            date_to="1987-07-01",
            missing={"pay": 55555},
            ranges={"rent": (41234, None)},
        ),
    )


def peaks():
    events = Preparation(events="peaks", event_column="pay", event_threshold=51234.0)
    return salaries().changed(preparation=events)


def spread():
    frame = pd.DataFrame(
        {
            "day": pd.date_range("2020", periods=60).repeat(3),
            "who": ["a", "b", "Jane Roe"] * 60,
            "pay": np.random.default_rng(0).normal(size=180),
        }
    )
    table = read_table(frame.to_csv(index=False).encode(), "t.csv", ReadOptions(spread_by="who"))
    return changed(Workspace.of_table(table), columns=("a", "b"))


@pytest.mark.parametrize(
    ("make", "marks"),
    [
        (salaries, "Jane -9999 73191 82642 4321 Falcons 1987 55555 41234 rent team"),
        (peaks, "51234"),
        (spread, "who"),
    ],
)
def test_ranks_go_without_any_cell_limit_or_weight_even_when_passed_on(make, marks):
    with_values = write_analysis_file(make(), False)
    assert all(mark in json.dumps(unzipped(with_values)[0]) for mark in marks.split())
    document, members = unzipped(with_values)
    document["origin"]["ranks_only"] = True  # as earlier releases wrote ranks
    earlier = read_analysis_file(zipped(document, members))
    for work in (make(), read_analysis_file(with_values), earlier):
        stored = json.dumps(unzipped(write_analysis_file(work))[0])
        assert [mark for mark in marks.split() if mark in stored] == []


def test_with_ranks_the_recipient_still_learns_of_doubts_filters_and_credits():
    work = salaries()
    opened = read_analysis_file(write_analysis_file(work))
    again = read_analysis_file(write_analysis_file(opened))
    assert any("'pay'" in warning for warning in opened.prepared.warnings)
    assert "rows of some categories" in preparation_steps(opened)
    assert sum(opened.prepared.left_out.values()) == sum(work.prepared.left_out.values())
    assert again.analysis.source.origin == opened.analysis.source.origin
    assert again.prepared.warnings == opened.prepared.warnings
    birds = read_analysis_file(write_analysis_file(penguins()))
    assert source_notes(read_analysis_file(write_analysis_file(birds))) == source_notes(penguins())


def test_a_split_adds_no_label_and_no_value_to_ranks_unasked():
    by_team = changed(salaries(), {"compare.by": "team"}, preparation=Preparation())
    assert "team" not in read_analysis_file(write_analysis_file(by_team)).table.frame
    assert "team" in read_analysis_file(write_analysis_file(by_team, labels=True)).table.frame
    view = {"compare.by": "rent"}
    given = changed(salaries(), view, preparation=Preparation(transform="changes"))
    assert read_analysis_file(write_analysis_file(given)).table.frame["rent"].max() <= 200


def test_two_filters_are_told_apart_although_ranks_name_neither():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 2)), columns=["a", "b"])
    work = uploaded(frame.assign(site=["x", "y"] * 20))
    x, y = (work.changed(preparation=Preparation("site", (site,))) for site in "xy")
    assert fingerprint(x, Contents()) != fingerprint(y, Contents())


def test_agreeing_to_share_values_holds_for_that_pair_alone():
    work = Workspace.of_example("penguins").with_options(Contents(values=True))
    x, y = work.columns
    assert work.changed(columns=(y, x)).options(Contents).values
    assert not work.changed(columns=(x, "body_mass_g")).options(Contents).values
