"""The author says what goes into the report, and each answer keeps its settings."""

from dataclasses import replace

import pandas as pd

from kdecop_app.features import answers
from kdecop_app.features.share.options import ReportContents
from kdecop_app.features.share.settings import settings_phrase
from kdecop_app.output.backup import read_backup, write_backup
from kdecop_app.output.report import render_report
from kdecop_app.preparation import Preparation
from kdecop_app.state.joins import rejoined
from kdecop_app.state.tab_state import TabState
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import join_tables
from tests.app.analyses import changed, prices, uploaded
from tests.app.pages import click, go_to, page, said, set_work, words, work_in
from tests.app.test_report import text_of


def first_keys(work):
    return [finding.sections[0] for finding in work.analysis.findings]


def test_answers_keep_their_settings_and_can_be_reordered_and_removed():
    returns = changed(prices(), {"tails.corner": "upper"})
    app = click(page("tails", returns, folds=()), "Add to report")
    assert "Remove from report" in [button.label for button in app.button]
    steps = Preparation(transform="changes")
    set_work(app, changed(work_in(app), {"risk.question": "sum"}, preparation=steps))
    click(go_to(app, "risk"), "Add to report")
    sums = work_in(app)
    set_work(app, changed(sums, {"risk.question": "quantile"}, columns=("q", "p")))

    listed = said(go_to(app, "share"))
    assert "**1. Do the extremes come together?** Of the " in listed
    assert "**2. How bad can the sum get?** On one day in 100" in listed
    assert "p and q; log returns" in listed and "p and q; changes" in listed
    report = text_of(render_report(work_in(app), live=False).partition("</main>")[0])
    for key, then in (("tails.count", returns), ("risk.sum", sums)):
        sentence = words(answers.answer_with(key).sections[0], then).partition(". ")[0]
        assert sentence in report and sentence in listed

    assert first_keys(work_in(click(app, "Down"))) == ["risk.sum", "tails.count"]
    assert first_keys(work_in(click(app, "Remove"))) == ["tails.count"]
    assert "The report has Explore's headline" in said(click(app, "Remove"))


def test_the_button_is_for_an_answer_that_stands_and_knows_it_again():
    def offers(view):
        set_work(app, changed(work_in(app), view))
        return [button.label for button in app.run().button if button.label.endswith(" report")]

    app = click(page("risk", Workspace.of_example("floods"), folds=()), "Add to report")
    assert offers({"risk.question": "design", "risk.periods": "often"}) == []
    assert offers({"risk.question": "event"}) == ["Remove from report"]
    assert offers({"risk.x": 500.0}) == ["Add to report"]


def test_answers_outlast_a_restart_and_stay_with_their_table():
    work = changed(
        Workspace.of_example("floods"), {"risk.periods": "20", "sections": ["risk.design"]}
    )
    work = changed(work, {"risk.periods": "50"})
    assert read_backup(write_backup(TabState(work))).work.analysis == work.analysis
    assert TabState(work).carried_over(prices()).analysis.findings == ()
    away = read_backup(write_backup(TabState(work).switched_to(prices())))
    assert away.example("floods").analysis == work.analysis
    assert not away.switched_to(away.example("floods")).examples


def test_an_answer_follows_its_columns_through_a_join_or_says_that_one_is_gone():
    work = changed(prices(), {"sections": ["tails.count"]})
    days = pd.date_range("2020-01-01", periods=300)
    other = uploaded(pd.DataFrame({"day": days, "p": range(300), "r": days.day}), "more.csv")
    joined = rejoined(work, join_tables(work.table, other.table))
    (finding,) = joined.analysis.findings
    values = answers.work_of(finding, joined).prepared.frame.to_numpy()
    assert (values == work.prepared.frame.to_numpy()).all()

    lost = other.with_analysis(replace(other.analysis, findings=work.analysis.findings))
    assert "'q'" in settings_phrase(lost.analysis.findings[0], lost)


def test_a_report_sends_its_reader_to_no_page():
    work = changed(prices(), {"sections": ["compare.answer"]}, preparation=Preparation())
    (finding,) = work.analysis.findings
    assert answers.sentence_of(finding, work).endswith("on the Data page first.")
    work = work.with_options(ReportContents(dates=True))
    told = text_of(render_report(work, live=False))
    assert "a change in their dependence." in told and "Data page" not in told
