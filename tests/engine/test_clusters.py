"""Repeated measures: rows keep their clusters, answers allow for them, and they are found."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kdecop_engine as k
from benchmarks import clusters as trials
from benchmarks.calibration import GAUSSIAN, INDEPENDENCE
from benchmarks.harness import rates
from kdecop_engine.density import FitSettings
from kdecop_engine.density.holdout import HoldOut
from kdecop_engine.sample import sample_for_inference
from kdecop_engine.sample.resampling import part_of, subsample

TABLE = pd.read_csv(Path(__file__).parents[1] / "records" / "repeated_measures.csv")
PAIR = TABLE[["reaction", "pulse"]]
SAMPLE = k.make_sample(PAIR, clusters=TABLE["subject"])
STRONG = trials.Design(20, 8, 0.8)


def test_unrelated_subjects_are_not_called_related():
    assert k.find_clusters(PAIR, TABLE[["subject"]]) == "subject"
    assert k.dependence_tests(PAIR)["p_value"]["independence"] < 0.01
    assert k.dependence_tests(SAMPLE)["p_value"]["independence"] > 0.1
    assert k.screen_pairs(TABLE, clusters=TABLE["subject"])["p_value"][0] > 0.1
    assert k.fit_vine(PAIR, method="T", clusters=TABLE["subject"]).edges["p_value"][0] > 0.1


def test_one_subject_that_is_low_in_both_makes_no_tail():
    assert k.corner_count(SAMPLE, "lower", 0.05).count == 12
    assert "more often than by chance" not in " ".join(k.plain_reading(SAMPLE))


def test_a_panel_changes_only_if_its_subjects_change_together():
    found = []
    for seed in range(8):
        rows, labels = trials.panel(np.random.default_rng(seed))
        changed = rows.copy()
        changed.iloc[300:, 1] = rows.iloc[300:, 0] + rows.iloc[300:, 1] / 4
        samples = (k.make_sample(own, clusters=labels["subject"]) for own in (rows, changed))
        found.append([k.find_change(sample).p_value <= 0.05 for sample in samples])
    false, true = np.sum(found, axis=0)
    assert false == 0
    assert true >= 6


def test_rows_keep_their_clusters_when_sorted_taken_and_swapped():
    rng = np.random.default_rng(0)
    subject = rng.integers(12, size=120)
    dates = rng.permutation(pd.date_range("2001-01-01", periods=120))
    frame = pd.DataFrame({"x": subject + rng.random(120), "y": rng.random(120)}, dates)
    frame.iloc[3, 1] = np.nan
    given = k.make_sample(frame, clusters=pd.Series(subject, dates).sort_index())
    dated = sample_for_inference(given)
    for sample in (
        dated,
        k.make_sample(dated, "average"),
        k.make_sample(sample_for_inference(frame), clusters=subject),
        part_of(dated, np.arange(30, 55)),
        subsample(dated, 40),
        dated.with_columns_swapped().with_columns_swapped(),
        *k.compare_groups(given, subject % 2, replicates=99).samples.values(),
    ):
        expected = np.unique(sample.values[:, 0].astype(int), return_inverse=True)[1]
        assert sample.clusters.tolist() == expected.tolist()
    by_date = frame.assign(subject=subject).sort_index()
    pd.testing.assert_frame_equal(
        k.screen_pairs(frame, clusters=subject),
        k.screen_pairs(by_date[["x", "y"]], clusters=by_date["subject"]),
    )


def test_a_row_without_a_label_stands_alone():
    labels = TABLE["subject"].mask(TABLE.index < 4)
    assert k.make_sample(PAIR, clusters=labels).cluster_count == 24


@pytest.mark.parametrize("call", [k.make_sample, k.screen_pairs, k.cluster_links])
def test_a_slip_is_explained(call):
    with pytest.raises(k.InputError, match="clusters has 3 rows, but the data have 500"):
        call(PAIR, clusters=[1, 2, 3])
    with pytest.raises(k.InputError, match="At least 6 clusters"):
        call(PAIR, clusters=np.arange(500) % 2)


def test_copying_each_row_adds_no_certainty():
    rows = GAUSSIAN.rvs(100, rng=0)
    once = k.make_sample(rows)
    copied = k.make_sample(rows.repeat(6, axis=0), clusters=np.arange(600) // 6)

    def widths(sample):
        bands, held = k.density_bands(sample, k.kdecop(sample, "T"), replicates=39), HoldOut(sample)
        scores = held.score_family(GAUSSIAN), held.score_family(INDEPENDENCE)
        return (
            np.ptp(k.tau_interval(sample)),
            scores[0].noise(scores[1]),
            np.median(bands.high - bands.low),
        )

    ratios = np.divide(widths(copied), widths(once))
    assert ratios[:2] == pytest.approx(1, abs=0.15)
    assert ratios[2] > 0.9
    assert HoldOut(copied).score(FitSettings("T", mult=0.2)).mean < 0  # no row is given away


def test_the_link_is_taken_apart():
    found, subjects = k.cluster_links(SAMPLE), PAIR.groupby(TABLE["subject"])
    between = stats.kendalltau(*subjects.mean().to_numpy().T)
    assert (found.between_tau, found.between_p_value) == pytest.approx(tuple(between))
    taus = [stats.kendalltau(*own.to_numpy().T).statistic for _, own in subjects]
    assert found.within_tau == pytest.approx(np.mean(taus), abs=1e-3)
    np.testing.assert_allclose(found.within.values, PAIR - subjects.transform("mean"), atol=1e-6)


def test_days_that_all_subjects_share_have_no_link_between_them():
    rows, labels = trials.growth(np.random.default_rng(0))
    found = k.cluster_links(rows * 0.1, labels["subject"])
    assert found.between is None
    assert np.isnan(found.between_tau)
    assert found.within_p_value < 0.001


def test_a_few_clusters_cannot_stand_for_a_group():
    sites = k.compare_groups(SAMPLE, np.minimum(SAMPLE.clusters // 9, 2), replicates=99)
    assert sites.groups["note"].tolist() == ["", "", "Too few clusters"]
    assert k.compare_groups(SAMPLE, SAMPLE.clusters, replicates=99).groups["tested"].all()


@pytest.mark.parametrize("trial", [trials.rejected_tests, trials.rejected_comparisons])
def test_true_nulls_stand(trial):
    assert rates(partial(trial, STRONG), 8).mean() <= 0.1


@pytest.mark.parametrize(("trial", "samples"), [(trials.covered, 20), (trials.models_hold, 2)])
def test_intervals_cover(trial, samples):
    assert rates(partial(trial, STRONG), samples).mean() >= 0.88


def test_a_true_link_is_found():
    assert rates(partial(trials.detected, STRONG), 12).mean() >= 0.7


def test_clusters_are_found_and_their_look_alikes_are_not():
    def columns(tables):
        return [trials.column_found(d, np.random.default_rng(0)) for d in tables.values()]

    assert set(columns(trials.CLUSTERED)) == {"subject"}
    assert set(columns(trials.UNCLUSTERED)) == {None}
