"""What the Methods page says, and `kdecop study`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features.methods import comparison, study
from kdecop_app.features.methods import scores as methods
from kdecop_engine import METHODS
from kdecop_engine.density import FitSettings
from kdecop_engine.density.holdout import HoldOut, better_multiplier
from kdecop_engine.plots.accuracy import error_plot
from kdecop_engine.study import SCENARIOS, SIZES, run_study, summarise_methods
from tests.app.analyses import changed, result_of
from tests.app.pages import click, dashboard, go_to, page, pictures, said, work_in
from tests.engine.draws import score_of
from tests.engine.hard_cases import likert, normal, ring

SMALL_STUDY = "study", "--replications", 2, "--size", 50, "--method", "T", "--jobs", 1
WOBBLE = np.resize([0.1, -0.1], 100)


def test_the_verdict_separates_clear_gaps_from_chance():
    best, close, far = score_of(np.full(100, 0.5)), score_of(0.49 + WOBBLE), score_of(0.4 + WOBBLE)
    told = comparison.verdict({"T": best, "MR": close, "beta": far, "bern": far})
    assert told.startswith("T (simple) is best") and told.endswith("over MR may be chance.")
    told = comparison.verdict({"auto": best, "beta": far})
    assert "kdecop's own" in told and told.endswith("Every other method does clearly worse.")


def test_a_ring_calls_for_less_smoothing_and_is_scored_once(monkeypatch):
    result = result_of(ring(), settings=FitSettings("T"))
    scores = methods.multiplier_scores(result)
    assert better_multiplier(scores) < 1
    assert "call for less smoothing" in comparison.multiplier_verdict(result, scores)
    monkeypatch.setattr(HoldOut, "score", lambda *_: pytest.fail("scored again"))
    moved = result.with_analysis(result.analysis.changed(settings=FitSettings("T", 0.5)))
    assert methods.multiplier_scores(moved)[1] is scores[1]


def test_each_button_changes_only_the_setting_that_it_names(few_methods):
    settings = FitSettings("MR", mult=2.5, knots=30, renorm_iter=3)
    app = page("methods", result_of(ring(200), settings=settings))
    best = next(iter(methods.method_scores(work_in(app))))
    click(app, f"Use {best} on every page")
    assert work_in(app).analysis.settings == replace(settings, method=best) != settings
    mult = better_multiplier(methods.multiplier_scores(work_in(app)))
    click(app, f"Use multiplier {mult:g}")
    assert work_in(app).analysis.settings == replace(settings, method=best, mult=mult)


def test_panels_need_no_scores_and_the_other_methods_come_on_request(monkeypatch):
    work = result_of(normal(0.5, 40), settings=FitSettings("ks"))
    assert set(METHODS) - set(methods.compared_methods(work)) >= {"pbern", "np"}
    assert "ks" in methods.compared_methods(work)
    with monkeypatch.context() as patch:
        patch.setattr(HoldOut, "score", lambda *_: pytest.fail("scored"))
        assert len(pictures(comparison.panels.blocks(work))) == 1
    monkeypatch.setattr(HoldOut, "score", lambda *_: score_of(WOBBLE))
    work = changed(work, {"methods.every": True})
    assert comparison.comparison.blocks(work)[0].text.startswith(f"The {len(METHODS)} methods")


@pytest.mark.parametrize(("method", "extra"), [("T", set()), ("np", {"np"})])
def test_the_sidebar_offers_np_and_ks_only_while_in_use(method, extra):
    app = go_to(
        dashboard("tails", result_of(normal(0.5, 40), settings=FitSettings(method))), "tails"
    )
    (menu,) = (box for box in app.sidebar.selectbox if box.label == "Method")
    offered = [label.rpartition("(")[2][:-1] for label in menu.options]
    assert (menu.value, offered[:2]) == (method, ["TLL2nn", "auto"])
    assert set(offered) == set(METHODS) - {"np", "ks"} | extra


def test_equal_scores_keep_the_methods_own_multiplier():
    assert better_multiplier(dict.fromkeys(methods.MULTIPLIERS, score_of(WOBBLE))) == 1


@pytest.mark.parametrize(
    ("data", "changes", "message", "tables"),
    [
        (normal(0.5, 12), {}, "needs at least 20 rows", 2),
        (likert(100), {"ties": "average"}, "best at predicting", 2),
        (np.c_[np.arange(50.0) ** 2, np.arange(50.0) ** 3], {}, "determines the other", 1),
        (np.c_[normal(0, 50)[:, 0], np.full(50, np.nan)], {}, "Two numeric columns", 1),
    ],
)
def test_the_page_explains_hard_data_and_still_shows_the_study(
    data, changes, message, tables, few_methods
):
    app = page("methods", result_of(data, **changes))
    assert message in said(app)
    assert "known copulas" in said(app)
    assert len(app.table) == tables


def test_an_error_map_shows_where_the_estimate_is_too_high():
    truth, estimate = SCENARIOS["independence"].copula, SCENARIOS["gaussian-0.3"].copula
    figure = error_plot(truth, {"guess": estimate}, {"guess": ""}, "uniform").figure()
    for dash, sign in (("solid", 1), ("dot", -1)):
        (line,) = (trace for trace in figure.data if trace.line.dash == dash)
        points = np.column_stack([line.x, line.y]).astype(float)
        assert (sign * (estimate.pdf(points[np.isfinite(line.x)]) - 1) > 0).all()


def test_the_stored_study_is_complete():
    stored = study.stored_study()
    cells = [(name, n, method) for name in SCENARIOS for n in SIZES for method in METHODS]
    assert list(stored[["scenario", "n", "method"]].itertuples(index=False, name=None)) == cells
    assert set(stored["replications"]) == {100}


def test_the_stored_study_describes_the_estimators_as_they_are():
    fresh = run_study(6, [200], scenarios=["mixture-2"], seed=1, jobs=1)
    stored = study.stored_study().query("scenario == 'mixture-2' and n == 200")
    noise = stored["se"].to_numpy() * np.sqrt(100 / 6)
    assert (np.abs(fresh["iae"].to_numpy() - stored["iae"].to_numpy()) < 3.5 * noise).all()


def test_renormalising_gains_what_the_paper_found():
    paper = {"MR": 13, "beta": 15, "T": 25, "TLL1": 39, "TLL2": 21}
    paper |= {"TLL1nn": 28, "TLL2nn": 29, "TTCV": 24, "TTPI": 22}
    gains = summarise_methods(study.stored_study())["gain_unranked"]
    assert list(100 * gains[list(paper)]) == pytest.approx(list(paper.values()), abs=5)


def test_the_command_writes_a_table_and_an_offline_figure(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out = run(*SMALL_STUDY)
    table = pd.read_csv("study.csv")
    assert (status, list(table["scenario"])) == (0, list(SCENARIOS))
    expected = run_study(2, [50], ["T"], jobs=1)["iae"]
    np.testing.assert_allclose(table["iae"], expected, rtol=1e-4)
    assert f"{expected.mean():.3f}" in out
    figure = (tmp_path / "study.html").read_text(encoding="utf-8")
    assert "Mixture III" in figure
    assert "<script src=" not in figure[:2000]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--table", "absent/study.csv"), "cannot be written"),
        (("--table", "folder.csv"), "cannot be written"),
        (("--figure", "study.png"), "must end in .html"),
        (("--scenario", "clayton"), "Choose one of: independence"),
    ],
)
def test_the_command_refuses_before_it_starts(run, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder.csv").mkdir()
    status, out = run(*SMALL_STUDY, *options)
    assert message in status
    assert not out
