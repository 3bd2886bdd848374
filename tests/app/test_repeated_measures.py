"""Repeated measures are clusters on every page, in the commands, and for a recipient."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from kdecop_app.features.compare.answer import written_table
from kdecop_app.features.compare.sections import answer_of
from kdecop_app.features.pairs.screening import screen
from kdecop_app.output.code import python_snippet
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_engine import make_sample, tau_interval
from tests.app.analyses import unzipped, uploaded


@pytest.fixture(scope="module")
def subjects():
    """Two columns that are unrelated, but for the luck of twenty subjects' own levels."""
    rng, subject = np.random.default_rng(2), np.arange(500) // 25
    values = 2 * rng.normal(size=(20, 2))[subject] + rng.normal(size=(500, 2))
    return pd.DataFrame(values, columns=["reaction", "pulse"]).assign(
        noise=rng.normal(size=500), subject=[f"Patient {k}" for k in subject]
    )


def test_the_page_says_so_and_one_click_takes_the_rows_as_independent(subjects):
    work, pair = uploaded(subjects), subjects[["reaction", "pulse"]]
    note = work.prepared.cluster_note
    assert "each 'subject' as one cluster (20 in all)" in note.text
    assert not work.prepared.warnings
    clustered = tau_interval(make_sample(pair, clusters=subjects["subject"]))
    assert tau_interval(work.sample) == pytest.approx(clustered)
    assert "clusters=table.frame['subject']" in python_snippet(work)
    alone = work.changed(preparation=note.remedies[0].preparation)
    assert np.ptp(tau_interval(alone.sample)) < np.ptp(clustered) / 2


def test_pairs_finds_the_clusters_whatever_the_order_of_the_columns(subjects):
    assert kendalltau(subjects["reaction"], subjects["pulse"]).pvalue < 0.001
    found = screen(uploaded(subjects[["reaction", "noise", "pulse", "subject"]]))
    assert found.prepared.allowing("{}") == "the clusters of subject"
    assert found.table["p_value"].min() > 0.05


def test_compare_opens_on_the_link_within_and_between(subjects):
    answer, by_subject = answer_of(uploaded(subjects)), subjects.groupby("subject")
    own = [kendalltau(rows["reaction"], rows["pulse"]).statistic for _, rows in by_subject]
    means = by_subject.mean()
    between = kendalltau(means["reaction"], means["pulse"]).statistic
    assert list(answer.table["group"]) == ["All rows", "Within clusters", "Between clusters"]
    assert list(written_table(answer)["Rows"]) == ["500", "500", "20"]
    assert list(answer.table["tau"][1:]) == pytest.approx([np.mean(own), between])


def test_a_recipient_gets_the_clusters_without_their_labels(subjects):
    work = uploaded(subjects)
    content = write_analysis_file(work)
    assert "Patient" not in json.dumps(unzipped(content)[0])
    assert tau_interval(read_analysis_file(content).sample) == pytest.approx(
        tau_interval(work.sample)
    )


def test_the_command_takes_another_column_or_none(subjects, run, tmp_path):
    subjects.assign(ward=np.arange(500) % 7).to_csv(path := tmp_path / "trial.csv", index=False)
    assert "as one cluster (20 in all). (Options: --clusters none)" in (run("fit", path)[1])
    assert "'ward' as one cluster (7 in all)" in run("fit", path, "--clusters", "Ward")[1]
    assert "cluster" not in run("fit", path, "--clusters", "none")[1]


@pytest.mark.parametrize("has_trend", [False, True])
def test_a_link_within_that_a_shared_trend_could_make_is_said_to_be_one(subjects, has_trend):
    visit, shared = np.arange(500) % 25, np.random.default_rng(0).normal(size=500)
    panel = subjects.assign(day=pd.Timestamp("2020") + pd.to_timedelta(7 * visit, "D"))
    panel[["reaction", "pulse"]] += (visit / 6 if has_trend else shared)[:, None]
    headline = answer_of(uploaded(panel)).headline
    assert "higher reaction comes with higher pulse" in headline
    assert ("Both follow a trend in time" in headline) == has_trend


def test_no_change_runs_from_one_subject_to_the_next(subjects):
    work = uploaded(subjects).changed(preparation=Preparation(transform="changes"))
    own = subjects.groupby("subject")[["reaction", "pulse"]].diff().dropna()
    np.testing.assert_allclose(work.sample.values, own, atol=1e-9)
