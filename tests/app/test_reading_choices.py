"""Codes, ranges, spreading and joining: in the library, as options, and in what is recorded."""

import io
import json
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from kdecop_app.content.blocks import Buttons, Problem
from kdecop_app.features.risk import event
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.warnings import row_warnings
from kdecop_app.output.backup import read_backup, write_backup
from kdecop_app.output.code import python_snippet
from kdecop_app.output.link import read_link, write_link
from kdecop_app.preparation import Preparation, prepare
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.provenance import data_sentences, preparation_steps, source_notes
from kdecop_app.state.tab_state import TabState
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import ReadOptions, join_tables, read_path, read_table
from kdecop_app.tables.notes import Offer
from kdecop_engine import InputError
from kdecop_engine.density import FitSettings
from tests.app.test_downloads import FOLDER

DAYS = pd.date_range("2024-01-01", periods=40, unit="us")
VALUES = np.random.default_rng(0).uniform(1, 9, (40, 3)).round(3)
WIDE = pd.DataFrame(VALUES, columns=["a", "b", "c"]).assign(day=DAYS)
LONG = WIDE.melt("day", var_name="site", value_name="level")


def table_of(frame, name="data.csv", **options):
    return read_table(frame.to_csv(index=False).encode(), name, ReadOptions(**options))


def fitted(run, *arguments):
    status, out = run("fit", *arguments, "--method", "T", "--json")
    assert not status
    return json.loads(out)


def click(work, label):
    blocks = row_warnings(work, work.prepared)
    moves = {k: v for b in blocks if isinstance(b, Buttons) for k, v in b.moves.items()}
    return work.with_analysis(moves[label].change(work.analysis))


def test_one_click_keeps_a_code_in_one_column_and_another_undoes_that():
    work = Workspace.of_table(read_path(FOLDER / "buoy_codes.txt")).changed(columns=("WVHT", "DPD"))
    assert (work.sample.n, work.prepared.reading_warnings) == (60, ())
    assert "'WVHT' has 99" in " ".join(source_notes(work))
    kept = click(work, "Keep 99 in 'WVHT'")
    assert kept.table.frame["WVHT"].max() == 99 > kept.table.frame["DPD"].max()
    assert click(kept, "Treat 99 as missing in 'WVHT'").table.frame["WVHT"].max() < 99


def test_the_option_in_a_note_keeps_the_code(run):
    arguments = FOLDER / "buoy_codes.txt", "--x", "wvht", "--y", "dpd"
    for given in ([], ["--missing", "-999", "--missing", "99", "--missing", "MM"]):
        document = fitted(run, *arguments, *given)
        assert document["sample_tau"] == pytest.approx(-0.165, abs=5e-4)
    options = [text.partition("(Options: ")[2].removesuffix(")") for text in document["notes"]]
    assert fitted(run, *arguments, *shlex.split(" ".join(options)))["dropped"] == 0


def test_each_joined_file_has_its_own_button_for_a_code():
    frame = WIDE[["day", "a"]].assign(a=[-999, *WIDE["a"][1:]])
    work = Workspace.of_table(join_tables(table_of(frame, "u.csv"), table_of(frame, "v.csv")))
    assert click(work, "Keep -999 in 'a' (v.csv)").table.frame.iloc[0, 1:].isna().tolist() == [1, 0]


def test_compare_tells_of_a_code_in_a_given_column_and_a_wrong_name_is_refused(run, tmp_path):
    WIDE.assign(c=[-999, *WIDE["c"][1:]]).to_csv(path := tmp_path / "t.csv", index=False)
    assert "--keep-codes c" in run("compare", path, "--given", "c", "--method", "T")[1]
    assert "not 'd'" in run("fit", path, "--keep-codes", "d")[0]


@pytest.mark.parametrize(("x", "is_refused"), [(0.4, True), (0.6, False), (None, False)])
def test_risk_refuses_a_threshold_beyond_a_limit_of_detection(x, is_refused):
    work = Workspace.of_table(read_path(FOLDER / "detection_limits.csv"))
    blocks = event.chance.blocks(work.with_options(RiskOptions(x=x)))
    assert any(isinstance(b, Problem) and "below 0.6" in b.text for b in blocks) == is_refused


def test_another_order_of_labels_resets_a_threshold_on_them():
    frame = WIDE.assign(size=["S", "M", "L", "XL"] * 10)
    work = Workspace.of_table(table_of(frame, order={"size": ["S", "M", "L", "XL"]}))
    work = work.changed(columns=("size", "a")).with_options(RiskOptions(x=2, y=5))
    offer = Offer("", {"order": {"size": ["XL", "L", "M", "S"]}})
    assert work.with_analysis(work.analysis.read_otherwise(offer)).options(RiskOptions).x is None


@pytest.mark.parametrize(
    ("text", "label", "first"),
    [
        ("a;b\n1.234;7\n987;8\n2.500;3\n", "Read '1.234' as 1.234", 1.234),
        ("a,b\n1.5,2\n2.5,1\n0.5,7\n\nLater\na,b\n9.5,3\n8.5,4\n", "Read '2. Later'", 9.5),
    ],
)
def test_one_click_beside_a_result_reads_the_file_the_other_way(text, label, first):
    work = Workspace.of_table(read_table(text.encode(), "t.csv")).changed(
        columns=("b", "a"), seed=5
    )
    other = click(work, label)
    assert other.prepared.frame["a"].iloc[0] == first != work.prepared.frame["a"].iloc[0]
    assert (other.columns, other.analysis.seed) == (("b", "a"), 5)


def test_the_command_has_every_filter(run, tmp_path):
    frame = WIDE.assign(Site=["North", "South, upper"] * 20)
    frame.to_csv(path := tmp_path / "t.csv", index=False)
    filters = "--keep", "site=south, upper", "--from", "2024-01-03", "--to", "2024-02-07"
    document = fitted(run, path, *filters, "--range", "C=2:", "--date-column", "DAY")
    kept = frame.query("Site != 'North' and '2024-01-03' <= day <= '2024-02-07' and c >= 2")
    assert document["n"] == len(kept) < 18
    assert document["sample_tau"] == pytest.approx(kept["a"].corr(kept["b"], "kendall"))
    for option, value, message in (
        ("--range", "c=5", "not a range"),
        ("--range", "c=5:1", "ends (1) below"),
        ("--range", "site=1:2", "does not hold numbers"),
        ("--keep", "site=East", "no category 'East'"),
        ("--missing", "d=9", "no column 'd'"),
        ("--table", "2", "no table 2"),
    ):
        assert message in run("fit", path, option, value)[0]


def test_a_name_that_the_output_cannot_encode_does_not_stop_the_command(run, tmp_path, monkeypatch):
    WIDE.rename(columns={"a": "CO₂"}).to_csv(path := tmp_path / "t.csv", index=False)
    monkeypatch.setattr("sys.stdout", out := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert not run("fit", path, "--method", "T")[0]
    out.flush()
    assert rb"CO\u2082" in out.buffer.getvalue()


def test_spreading_undoes_melting_whatever_the_order_and_the_gaps():
    rows = (
        LONG.drop(index=45)
        .sample(frac=1, random_state=0)
        .assign(latitude=lambda f: f["site"].map(ord) + 0.5)
    )
    (offer,) = table_of(rows).remarks[0].offers
    expected = WIDE.assign(b=WIDE["b"].mask(WIDE.index == 5))
    pd.testing.assert_frame_equal(table_of(rows, **offer.changes).frame, expected, check_like=True)


def test_spreading_names_several_values_and_pairs_rows_by_other_labels():
    two = table_of(LONG.assign(flow=LONG["level"] * 2), spread_by="site")
    assert two.default_pair() == ("level a", "level b")
    np.testing.assert_array_equal(two.frame["flow c"], 2 * WIDE["c"])
    panel = LONG.assign(year=2000 + LONG.index % 4, land="L" + (LONG.index % 40 // 4).astype(str))
    for frame in (panel.drop(columns="day"), LONG.assign(day="p" + (LONG.index % 40).astype(str))):
        assert "site" in table_of(frame).spreadable
        spread = table_of(frame, spread_by="site").frame
        assert sorted(spread[["a", "b", "c"]].to_numpy().tolist()) == sorted(VALUES.tolist())
    with pytest.raises(InputError, match="120 rows agree with an earlier one"):
        table_of(pd.concat([LONG, LONG.assign(level=LONG["level"] + 1)]), spread_by="site")
    assert table_of(WIDE.assign(kind=["u", "v"] * 20)).spreadable == ()


def one_to_a_file(days=DAYS):
    oil = pd.DataFrame({"Date": DAYS, "Open": WIDE["c"], "Close": WIDE["a"]})[:35]
    gas = pd.DataFrame({"Datum": days, "Close": WIDE["b"]})[:4:-1]
    return table_of(oil, "oil.csv"), table_of(gas, "gas.csv")


@pytest.mark.parametrize("days", [DAYS, DAYS.strftime("%d.%m.%Y"), DAYS + pd.Timedelta("16h")])
def test_two_files_are_joined_on_their_days(days):
    joined = join_tables(*one_to_a_file(days))
    assert joined.default_pair() == ("Close oil", "Close gas")
    np.testing.assert_array_equal(joined.frame[["Close oil", "Close gas"]], VALUES[5:35, :2])
    assert "30 rows matched, of 35 in 'oil.csv' and 35 in 'gas.csv'" in joined.notes[0]


def test_months_match_whichever_day_stands_for_them_and_other_steps_are_doubted():
    starts, ends = (
        WIDE.assign(day=pd.date_range("2020", periods=40, freq=f)) for f in ("MS", "ME")
    )
    assert "months: 40 rows matched" in join_tables(table_of(starts), table_of(ends)).notes[0]
    weekly = WIDE.assign(day=pd.date_range("2024", periods=40, freq="W"))
    assert "different time steps" in join_tables(table_of(WIDE), table_of(weekly)).warnings(())[0]
    for other, message in (
        (starts, "share no date"),
        (LONG, "Spread it by"),
        (WIDE[["a"]], "no column of dates"),
    ):
        with pytest.raises(InputError, match=message):
            join_tables(table_of(WIDE), table_of(other))


def test_every_choice_is_recorded(run, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    LONG.to_csv("long.csv", index=False)
    WIDE[["day"]].assign(wind=[99, *range(1, 79, 2)]).to_csv("wind.csv", index=False)
    table = join_tables(read_path("long.csv", ReadOptions(spread_by="site")), read_path("wind.csv"))
    steps = Preparation(missing={"wind": 99}, ranges={"wind": (10, None)})
    work = Workspace.of_table(table).changed(
        columns=("a", "b"), preparation=steps, settings=FitSettings("T")
    )
    np.testing.assert_array_equal(work.prepared.frame, VALUES[6:, :2])

    exec(python_snippet(work), names := {})
    assert names["fit"].to_json() == work.fit.to_json()
    capsys.readouterr()
    options = "--spread-by site --join wind.csv --missing wind=99 --range wind=10: --x a --y b"
    assert fitted(run, "long.csv", *options.split())["loglik"] == work.fit.loglik

    opened = read_analysis_file(write_analysis_file(work, ranks_only=False))
    assert preparation_steps(opened) == (
        "99 taken as missing in 'wind'",
        "rows where 'wind' is at least 10",
    )
    assert data_sentences(opened) == data_sentences(work)
    assert all(
        words in " ".join(data_sentences(opened))
        for words in ("Spread by 'site'", "40 rows matched")
    )

    restored = read_backup(write_backup(TabState(work))).work
    assert (restored.analysis, restored.data.files) == (work.analysis, work.data.files)


def test_a_link_keeps_codes_and_ranges():
    steps = Preparation(missing={"bill_length_mm": [39.1]}, ranges={"body_mass_g": (None, 4000)})
    work = Workspace.of_example("penguins").changed(preparation=steps)
    assert read_link(write_link(work.analysis)).analysis == work.analysis
    frame = work.table.frame
    expected = ((frame["bill_length_mm"] != 39.1) & (frame["body_mass_g"] <= 4000)).sum()
    assert prepare(work.table, work.columns, steps).rows_used == expected
    assert replace(steps, missing=[["bill_length_mm", [39.1]]]) == steps
