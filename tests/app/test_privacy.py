"""Reports, files and stored links reveal only what was agreed: every byte is searched."""

import base64
import html
import io
import re
import zipfile
import zlib
from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from kdecop_app.cli import app
from kdecop_app.features.answers import sections_in, with_sections
from kdecop_app.features.catalogue import all_sections
from kdecop_app.features.compare.sections import notice
from kdecop_app.features.explore.selection import Selection, for_browser
from kdecop_app.features.share.options import Contents, ReportContents, ReportOptions
from kdecop_app.output.agreed import as_agreed, left_out
from kdecop_app.output.analysis_file import file_with, read_analysis_file
from kdecop_app.output.packing import scripts
from kdecop_app.output.report import render_report
from kdecop_app.output.revealed import revealed
from kdecop_app.output.saved_work import write_work
from kdecop_app.output.store import Store
from kdecop_app.preparation import Preparation
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from tests.app.analyses import changed, prices, uploaded
from tests.app.pages import page, pieces

ROWS, FIRST_KEPT = 150, 4300
"""The filters keep only the table's last rows, so that their numbers are like no rank or count."""
SLOW = ("methods.", "explore.bands", "explore.goodness", "risk.design", "risk.quantile")
QUICK = [key for key in all_sections() if not key.startswith(SLOW)]
RANKS, ROW_MARKS = ReportContents(values=False), {"dates", "labels", "row numbers"}
TYPED = {
    "stray cell": ["Jane Roe"],
    "codes": ["-99999", "555551"],
    "filters": ["Falcons", "412347"],
    "thresholds": ["731917", "826423"],
    "weights": ["914271", "638153"],
}


@cache
def table():
    rng, count = np.random.default_rng(0), FIRST_KEPT + ROWS
    cells = 7.7e5 + 4e4 * (rng.normal(size=(count, 3)) + rng.normal(size=(count, 1)))
    return pd.DataFrame(cells.round(2), columns=["pay", "bonus", "rent"]).assign(
        day=pd.date_range(end="1987-12-20", periods=count),
        who=[f"Quill{k}x" for k in rng.permutation(count)],
        team=["Otters"] * FIRST_KEPT + ["Falcons"] * ROWS,
        office=rng.choice(["Zanzibar", "Timbuktu"], count),
    )


@cache
def staff():
    frame = table().astype({"pay": object})
    frame.loc[FIRST_KEPT + 5, "pay"] = "61000 (Jane Roe)"
    frame.loc[FIRST_KEPT + 20 : FIRST_KEPT + 24, "bonus"] = -99999
    steps = Preparation(
        "team",
        ("Falcons",),
        date_to="1987-12-18",
        missing={"pay": 555551},
        ranges={"rent": (412347, None)},
    )
    view = {"risk.x": 731917.0, "risk.y": 826423.0, "compare.by": "office"}
    view |= {"risk.x_weight": 914271.0, "risk.y_weight": 638153.0}
    work = changed(uploaded(frame), view, columns=("pay", "bonus"), preparation=steps)
    for_browser(work, Selection())  # what the page has computed must not get into a report
    return work


def asking(work, keys, agreed):
    return work.with_analysis(with_sections(work.analysis, keys)).with_options(agreed)


def layers(content):
    """These bytes, and all that is escaped, encoded or packed in them, at any depth."""
    yield content
    inner = []
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        inner = [archive.read(name) for name in archive.namelist()]
    for window in (zlib.MAX_WBITS | 32, -zlib.MAX_WBITS):  # gzip or zlib, and bare deflate
        with suppress(zlib.error):
            inner.append(zlib.decompress(content, window))
    text = content.decode("latin-1")
    plain = re.sub(r"\\+u00(..)", lambda code: chr(int(code[1], 16)), html.unescape(text))
    if plain != text and len(plain) < len(text):
        yield plain.encode(errors="ignore")
    for run in re.findall(r"[\w+/-]{24,}", plain, re.ASCII):
        with suppress(ValueError):
            inner.append(base64.urlsafe_b64decode(run + "=="))
    for each in inner:
        yield from layers(each)


def arrays(content, kind):
    """The bytes as numbers of this kind, from every possible start. No secret is small."""
    size = np.dtype(kind).itemsize
    for start in range(min(size, len(content))):
        with np.errstate(invalid="ignore"):
            numbers = np.frombuffer(content, kind, (len(content) - start) // size, start)
            yield numbers[(numbers > FIRST_KEPT) & (numbers < 1e18)].astype(float)


def found_in(content):
    """Which kinds of secret the bytes hold. A few numbers may match by chance, but not many."""
    content = content.replace(scripts().encode(), b"")
    parts, kept = list(dict.fromkeys(layers(content))), table()[FIRST_KEPT:]
    text = b"\n".join(parts).decode(errors="replace").replace("−", "-")
    text = re.sub(r"[\w+/-]{24,}", " ", text)
    spelled = re.findall(r"(?<![\w.])-?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d{4,})(?:\.\d+)?", text)
    written = np.array([float(number.replace(",", "")) for number in spelled])
    binary = [part for part in parts if b"\0" in part or len(part) < 50_000]  # long text is none
    stored = {
        kind: np.concatenate([[], *(a for part in binary for a in arrays(part, kind))])
        for kind in ("<f4", "<f8", "<i8")
    }

    def count(wanted, among, within=0.0):
        among = np.sort(among)
        below = among.searchsorted(np.ravel(wanted) - within)
        return np.count_nonzero(among.searchsorted(np.ravel(wanted) + within, "right") - below)

    values, numbers = kept[["pay", "bonus", "rent"]].to_numpy(), kept.index.to_numpy() + 1
    seconds = kept["day"].to_numpy("datetime64[s]").astype(float)
    times = np.outer(seconds, [1, 1e3, 1e6, 1e9])
    found = {
        "values": count(values, written, 0.5) > 0
        or count(values, stored["<f8"], 0.005) > 0
        or count(values.astype("f4"), stored["<f4"]) > 20,
        "dates": len(set(re.findall(r"1987-\d\d-\d\d", text))) > 5
        or any(count(times, among) > 5 for among in (written, stored["<f8"], stored["<i8"])),
        "any date": bool(re.search(r"1987-\d\d|[A-Z][a-z]{2,8} 1987", text)),
        "labels": bool(re.search(r"Quill\d", text)),
        "groups": "Zanzibar" in text,
        "row numbers": any(count(numbers, a) > 20 for a in (written, stored["<i8"])),
    }
    for kind, marks in TYPED.items():
        found[kind] = any(
            mark in text if mark[0].isalpha() else float(mark) in written for mark in marks
        )
    return {kind for kind, is_found in found.items() if is_found}


@pytest.mark.parametrize("kind", ["<f4", "<f8"])
def test_the_search_finds_an_array_within_a_packed_figure(kind):
    cells = base64.b64encode(table()["pay"].to_numpy(kind).tobytes())
    packed = base64.b64encode(zlib.compress(b'{"bdata": "%s"}' % cells))
    assert found_in(b'<p data-frame="%s">' % packed) == {"values"}


def in_report(keys, agreed):
    work = asking(staff(), keys, agreed).with_options(ReportOptions(appendix=True))
    return found_in(render_report(work).encode())


@pytest.mark.parametrize(
    "keys", [QUICK, pytest.param(list(all_sections()), marks=pytest.mark.thorough)]
)
def test_no_byte_of_a_report_of_ranks_tells_a_secret(keys):
    assert in_report(keys, RANKS) == set()


@pytest.mark.parametrize(
    "keys", [QUICK, pytest.param(list(all_sections()), marks=pytest.mark.thorough)]
)
def test_a_report_has_values_but_no_row_is_dated_named_or_numbered(keys):
    found = in_report(keys, ReportContents())
    assert not found & {*ROW_MARKS, "groups"}
    assert found >= {"values", *TYPED}


@pytest.mark.parametrize("values", [True, False])
@pytest.mark.parametrize("mark", sorted(ROW_MARKS))
def test_each_tick_adds_just_its_own(mark, values):
    agreed = ReportContents(values, **{mark.replace(" ", "_"): True})
    work = asking(changed(staff(), {"tails.level": 0.5}), ["tails.rows", "data.series"], agreed)
    (dots,) = {for_browser(as_agreed(f, work), Selection()) for f in work.analysis.findings}
    for content in (render_report(work).encode(), dots):
        assert found_in(content) & {*ROW_MARKS, "values"} == {mark, *["values"] * values}


def test_a_dot_tells_its_date_label_and_number_once_they_are_ticked():
    agreed = ReportContents(values=False, dates=True, labels=True, row_numbers=True)
    assert in_report(["explore.estimate"], agreed) & {*ROW_MARKS, "values"} == ROW_MARKS


def test_no_byte_of_a_file_or_a_stored_link_tells_a_secret_whatever_the_report_shows(tmp_path):
    work = asking(staff(), QUICK, ReportContents(True, True, True, True, True))
    store = Store(tmp_path / "shares.sqlite")
    content = store.load(store.save(file_with(work, work.options(Contents))).id)
    assert found_in(content) == found_in(store.path.read_bytes()) == set()
    assert read_analysis_file(content).analysis.findings == ()
    everything = found_in(file_with(work, Contents(True, True, True, True, True)))
    assert everything >= {"values", "dates", "groups", "row numbers", *TYPED}


def test_an_agreement_holds_for_one_way_out_and_one_table():
    work = staff().with_options(Contents(True, True, True, True, True))
    assert not found_in(render_report(work).encode()) & ROW_MARKS
    work = work.with_options(ReportContents(dates=True))
    assert work.changed(source=prices().analysis.source).options(ReportContents) == ReportContents()


def test_ranks_only_outlasts_another_reading_but_a_tick_does_not():
    work = prices().with_options(ReportContents(values=False, dates=True))
    for table in (prices().table, staff().table):
        assert work.moved_to(table).options(ReportContents) == RANKS


def test_a_command_keeps_the_title_and_the_refusal_of_saved_work(tmp_path):
    work = prices().with_options(ReportOptions("Kept title"), RANKS)
    (saved := tmp_path / "work.kdecop").write_bytes(write_work(work))
    result = CliRunner().invoke(app, ["report", str(saved), "-o", str(tmp_path / "r.html")])
    assert all(item in result.output for item in revealed(work))
    assert "<title>Kept title" in (tmp_path / "r.html").read_text("utf-8")


def test_the_author_is_told_of_all_that_is_quoted():
    said = " ".join(revealed(asking(staff(), QUICK, ReportContents(labels=True))))
    for mark in ("Jane Roe", "Falcons", "555551", "'rent'", "'office'", "'who'", "A few dates"):
        assert mark in said
    assert found_in(" ".join(revealed(asking(staff(), QUICK, RANKS))).encode()) == set()


def penguins():
    return Workspace.of_example("penguins")


def seasonal():
    days = pd.date_range("2001", periods=730)
    turn, noise = np.arange(730) * 2 * np.pi / 365, np.random.default_rng(0).normal(size=(2, 730))
    return uploaded(
        pd.DataFrame({"day": days, "a": np.sin(turn) + noise[0], "b": np.cos(turn) + noise[1]})
    )


@pytest.mark.parametrize("make", [penguins, seasonal])
def test_ranks_keep_the_headline_and_the_warning_on_groups_or_seasons(make):
    work = asking(make(), ["explore.reading"], RANKS)
    (finding,) = work.analysis.findings
    said = [
        [text for part in (*sections_in(finding), notice) for text in pieces(part.blocks(own))]
        for own in (work, as_agreed(finding, work))
    ]
    assert said[0] == said[1]
    assert re.search("groups of species|follow the seasons", " ".join(said[1]))


def test_what_needs_more_is_named_and_left_out():
    work = asking(prices(), ["tails.count", "compare.answer", "risk.event"], RANKS)
    assert list(left_out(work).values()) == ["dates", "values"]
    with pytest.raises(InputError, match="needs each row's date"):
        as_agreed(work.analysis.findings[0], work)
    share = page("share", work)
    warnings = " ".join(warning.value for warning in share.warning)
    assert "Tick “Date”" in warnings and "Choose “Values”" in warnings
    assert not left_out(work.with_options(ReportContents(dates=True)))


def test_an_answer_that_ranks_would_change_is_left_out():
    rng, subject = np.random.default_rng(0), np.arange(40).repeat(5)
    cells = np.exp(rng.normal(size=(200, 3)) + rng.normal(size=(40, 3))[subject])
    frame = pd.DataFrame(cells, columns=list("abc")).assign(id=[f"s{k}" for k in subject])
    work = changed(uploaded(frame), {"compare.by": "id"}, preparation=Preparation(clusters="id"))
    lacks = left_out(asking(work, ["compare.answer", "pairs.summary", "pairs.network"], RANKS))
    assert {f.sections[0]: need for f, need in lacks.items()} == {
        "pairs.network": "values",
        "compare.answer": "values",
    }


def test_a_command_agrees_to_a_comparison_that_it_names_but_not_with_ranks(tmp_path):
    table()[FIRST_KEPT:].to_csv(path := tmp_path / "staff.csv", index=False)

    def run(*flags):
        start = ["report", str(path), "-o", str(tmp_path / "r.html"), "--set", "compare.by=office"]
        result = CliRunner().invoke(app, [*start, "--section", *flags])
        return str(result.exception or "") or found_in((tmp_path / "r.html").read_bytes())

    assert run("compare,tails.rows") & {"groups", *ROW_MARKS} == {"groups"}
    assert "Add --labels" in run("compare", "--ranks-only")
    assert "Drop --ranks-only" in run("risk.event", "--ranks-only")
    assert run("compare", "--ranks-only", "--labels") - {"labels"} == {"groups"}
