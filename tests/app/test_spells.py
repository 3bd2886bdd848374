"""A spell on Compare and in the notice, and keeping one period or group from there."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from kdecop_app.content.blocks import Buttons
from kdecop_app.features.compare.sections import answer_of, notice
from kdecop_app.features.share.options import Contents
from kdecop_app.features.warnings import kept_rows
from kdecop_app.output.analysis_file import file_with
from kdecop_app.output.report import render_report
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file
from tests.app.analyses import changed, uploaded
from tests.app.pages import click, page, pictures, said, words, work_in
from tests.engine.hard_cases import normal

CRISIS = Path(__file__).parents[1] / "records" / "crisis_episode.csv"
"""Simulated, with tau 0.56 from 17 July 2017 to 20 April 2018, and 0.15 outside."""
SPELL = "from about 14 Jul 2017 to 20 Apr 2018."


def crisis(**preparation):
    return uploaded(pd.read_csv(CRISIS)).changed(preparation=Preparation(**preparation))


def pair(rows, preparation=None, **more):
    work = uploaded(pd.DataFrame(rows, columns=["x", "y"]).assign(**more))
    return work.changed(columns=("x", "y"), preparation=preparation or Preparation())


def after_clicks(work, blocks, start):
    """By label, the work after each button whose label has this start."""
    moves = [item for block in blocks if isinstance(block, Buttons) for item in block.moves.items()]
    return {
        label: work.with_analysis(move.change(work.analysis))
        for label, move in moves
        if label.startswith(start)
    }


def kept(work):
    return after_clicks(work, notice.blocks(work), "Keep")


def ways_back(work):
    return after_clicks(work, kept_rows(work), "Back")


def test_compare_its_figure_its_code_and_the_command_tell_of_the_spell(run):
    answer = answer_of(changed(crisis(), {"compare.kind": "time"}))
    assert SPELL in answer.headline and "to 0.56, and then" in answer.findings[0]
    shapes = json.loads(pictures(answer.lead)[0].json)["layout"]["shapes"]
    (shade,) = (shape for shape in shapes if shape["type"] == "rect")
    assert (shade["x0"][:10], shade["x1"][:10]) == ("2017-07-14", "2018-04-20")
    assert any("change.end" in line for line in answer.code.lines)
    document = json.loads(run("compare", CRISIS, "--time", "--json")[1])
    assert [time[:10] for time in document["spell"]] == ["2017-07-14", "2018-04-20"]


def test_tails_keeps_the_spell_with_a_click_and_goes_back_with_another():
    app = page("tails", crisis())
    assert SPELL in said(app)
    click(app, "Keep 14 Jul 2017 – 20 Apr 2018")
    assert "from 2017-07-14, up to 2018-04-20" in said(app)
    assert "mixes different periods" not in said(app)
    rows = pd.read_csv(CRISIS, index_col=0).loc["2017-07-14":"2018-04-20"].to_numpy()
    assert work_in(app).sample.tau == pytest.approx(kendalltau(*rows.T).statistic)
    click(app, "Back to all rows")
    assert work_in(app).sample.n == 1000


def test_risk_has_the_notice():
    assert SPELL in said(page("risk", changed(crisis(), {"risk.question": "quantile"})))


@pytest.mark.parametrize(
    ("sections", "count"),
    [(("tails.count",), 1), (("explore.notice", "tails.count"), 1), (("data.rows",), 0)],
)
def test_a_report_has_the_notice_once_if_it_has_an_answer(sections, count):
    assert (
        render_report(changed(crisis(), {"sections": sections}), live=False).count(SPELL) == count
    )


def test_periods_stay_within_a_range_that_is_set_and_a_shared_file_has_them_too():
    work = crisis(date_from="2016-02-01")
    parts = list(kept(work).values())
    assert len(parts) == 3 and sum(part.sample.n for part in parts) == work.sample.n
    assert not any(notice.blocks(part) for part in parts)
    opened = read_analysis_file(file_with(work, Contents(values=True, dates=True)))
    assert [part.sample.n for part in kept(opened).values()] == [part.sample.n for part in parts]
    assert ways_back(opened) == {}


def test_hourly_periods_keep_no_row_of_another_and_undated_ones_are_only_named():
    rows = np.r_[normal(-0.9, 300), normal(0.9, 300, 1)]
    hourly = kept(pair(rows, time=pd.date_range("2020", periods=600, freq="h")))
    assert {label: part.sample.n for label, part in hourly.items()} == {
        "Keep 1 Jan 2020 – 12 Jan 2020": 288,
        "Keep 14 Jan 2020 – 25 Jan 2020": 288,
    }
    assert kept(pair(rows, time=pd.date_range("2020", periods=600, freq="min"))) == {}
    undated = pair(rows, Preparation(time_series=True))
    assert "changed around row" in words(notice, undated) and kept(undated) == {}


def test_a_period_of_yearly_maxima_keeps_only_true_maxima():
    days = pd.date_range("1900", "2019-12-31", freq="W")
    yearly = np.r_[normal(-0.9, 60), normal(0.9, 60, 1)]
    rows = yearly[days.year - 1900] + normal(0, len(days), 2) / 20
    work = pair(rows, Preparation(events="maxima", event_column="x"), day=days)
    events = pd.concat([part.prepared.frame for part in kept(work).values()])
    assert len(events) >= 119
    assert events["x"].equals(work.prepared.frame["x"].loc[events.index])


def sites(preparation=None, **more):
    site = np.arange(300) % 3
    rows = normal(0.45, 300) + np.outer(site, [3, -3])
    return pair(rows, preparation, site=np.array(list("abc"))[site], **more)


def test_a_group_is_kept_alone_and_no_other_filter_is_lost():
    days = pd.date_range("2020", periods=300)
    alone = kept(sites(Preparation(date_to="2020-06-28"), day=days))["Keep site b"]
    assert alone.sample.n == 60 and notice.blocks(alone) == []
    back = {label: work.sample.n for label, work in ways_back(alone).items()}
    assert back == {"Back to all dates": 100, "Back to all groups": 180}
    assert list(kept(sites(Preparation("site", ("a", "c"))))) == ["Keep site a", "Keep site c"]
    by_another = sites(Preparation("half", ("u",)), half=list("uv") * 150)
    assert "groups of site" in words(notice, by_another) and kept(by_another) == {}


def test_no_group_is_offered_whose_changes_would_span_other_groups():
    site = np.arange(300) % 3
    walks = (normal(0.45, 300) + np.outer(site - 1, [3, -3])).cumsum(axis=0)
    work = pair(walks, Preparation(transform="changes"), site=site)
    assert "groups of site" in words(notice, work) and kept(work) == {}


def test_there_is_no_way_back_to_several_series_whose_changes_cannot_be_taken():
    days = pd.date_range("2020", periods=100).repeat(3)
    assert ways_back(sites(Preparation("site", ("a",), transform="changes"), day=days)) == {}
