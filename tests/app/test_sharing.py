"""Links and analysis files: they give back the same numbers, hold no more than is said, and
answer damage with a message."""

import base64
import io
import json
import zipfile
import zlib

import numpy as np
import pandas as pd
import pytest

from kdecop_app.output.analysis_file import is_analysis_file
from kdecop_app.output.extract import disclosure
from kdecop_app.output.link import read_link, write_link
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.workflows.summary import preparation_steps
from kdecop_engine import InputError, dependence_tests, rank_families
from kdecop_engine.fitting import FitSettings
from tests.app.analyses import changed, penguins, prices, uploaded, zipped

NONSENSE = [None, True, -1, 1e999, 10**400, "", "\ud800", [], ["a", "a"], [[]], {}, {"a": {}}]


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return json.loads(archive.read("analysis.json")), archive.read("columns.f64")


def altered_documents(document):
    """The document with each field in turn, at any depth, missing or replaced by nonsense."""
    for key, value in document.items():
        yield {other: kept for other, kept in document.items() if other != key}
        inner = altered_documents(value) if isinstance(value, dict) else []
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
        link = "1." + base64.urlsafe_b64encode(zlib.compress(json.dumps(altered).encode())).decode()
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
    assert preparation_steps(opened) == preparation_steps(result)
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
    view = {"pair.risk.x": 3.123, "table.columns": ("secret",), "margins": "flipped"}
    result = changed(uploaded(frame), view=view)
    document, numbers = members(write_analysis_file(result))
    np.testing.assert_array_equal(
        np.frombuffer(numbers).reshape(-1, 2),
        frame[["a", "b"]].dropna().rank().reindex(frame.index),
    )
    assert document["view"] == {"margins": "flipped"}
    assert "secret" not in json.dumps(members(write_analysis_file(result, ranks_only=False))[0])


@pytest.mark.parametrize("make", [penguins, prices])
def test_the_author_is_shown_every_text_that_is_stored(make):
    document, _ = members(write_analysis_file(make()))
    origin = document["origin"]
    stored = [document["name"], *document["columns"], origin["series_warning"] or ""]
    stored += origin["steps"] + origin["notes"] + origin["reading_warnings"]
    said = " ".join(disclosure(make(), ranks_only=True))
    assert [text for text in stored if text not in said] == []


def test_ranks_keep_their_warning_and_are_never_treated_as_values():
    levels = changed(prices(), preparation=Preparation())
    opened = read_analysis_file(write_analysis_file(levels))
    assert "levels of a time series" in opened.prepared.warnings[0]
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


def test_a_file_with_nonsense_in_any_field_is_refused_or_usable():
    document, numbers = members(write_analysis_file(penguins()))
    outcomes = [
        outcome(lambda content: read_analysis_file(content).sample, zipped(altered, numbers))
        for altered in altered_documents(document)
    ]
    assert sum(isinstance(opened, str) for opened in outcomes) > 250


def test_newer_formats_ask_for_an_upgrade():
    newer = zipped({"format": "kdecop-analysis", "version": 2}, b"")
    assert "made by a newer kdecop" in outcome(read_analysis_file, newer)
    assert "made by a newer kdecop" in outcome(read_link, "2.any.new.shape")
    assert "not an analysis file" in outcome(read_analysis_file, b"a,b\n1,2\n")
