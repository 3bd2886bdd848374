"""Compare by month or season, the notice that leads there, and measurements as splits."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from kdecop_app.features.compare import sections
from kdecop_app.features.compare.sections import answer_of
from kdecop_app.features.compare.splits import chosen_split, possible_splits
from kdecop_app.features.explore import facts
from kdecop_app.features.share.options import Contents
from kdecop_app.output.analysis_file import file_with
from kdecop_app.sharing import read_analysis_file
from kdecop_engine import compare_groups, seasons_of
from tests.app.analyses import changed, uploaded
from tests.app.pages import page, said, words
from tests.engine.hard_cases import normal


def monsoon():
    """Summers are warm and wet, but a wet month is a cool one."""
    cycle = 5 * np.sin(np.arange(240) * np.pi / 6)
    frame = pd.DataFrame(20 + normal(-0.5, 240) + cycle[:, None], columns=["temp", "rain"])
    return frame.assign(date=pd.date_range("2000", periods=240, freq="MS"))


def test_the_notice_names_the_seasons_and_the_headline_agrees():
    frame = monsoon()
    months = frame.groupby(frame["date"].dt.month)
    within = -np.mean([kendalltau(own["temp"], own["rain"]).statistic for _, own in months])
    work = uploaded(frame)
    notice = words(sections.notice, work)
    assert "The seasons reverse the link" in notice
    assert f"lower rain. Kendall's tau is −{within:.2f} at the same" in notice
    assert "both follow the seasons" in words(facts.reading, work)
    assert chosen_split(work) == ("season", "month")
    tails = page("tails", work, folds=[])
    assert "The seasons reverse" in said(tails) and "can distort the link" not in said(tails)
    assert any(button.label.startswith("Use anomalies") for button in tails.button)


def test_a_split_by_season_is_the_same_in_the_command_the_code_and_a_shared_file(run, tmp_path):
    frame = monsoon()
    work = changed(uploaded(frame), {"compare.kind": "season", "compare.by": "season"})
    answer, winter = answer_of(work), frame[frame["date"].dt.month.isin([12, 1, 2])]
    tau = kendalltau(winter["temp"], winter["rain"]).statistic
    assert answer.table.loc[1, ["group", "tau"]].tolist() == ["Dec-Feb", pytest.approx(tau)]
    frame.to_csv(path := tmp_path / "monsoon.csv", index=False)
    assert (
        json.loads(run("compare", path, "--by", "season", "--json")[1])["p_value"] == answer.p_value
    )
    names = {"compare_groups": compare_groups, "seasons_of": seasons_of}
    exec(
        "\n".join(answer.code.lines), names := names | {"sample": work.sample, "table": work.table}
    )
    assert names["compared"].p_value == answer.p_value
    assert (
        answer_of(read_analysis_file(file_with(work, Contents(split=True)))).headline
        == answer.headline
    )


def test_a_tables_own_month_column_comes_before_the_months_of_its_dates():
    work = uploaded(monsoon().assign(month=["wet", "dry"] * 120))
    assert chosen_split(changed(work, {"compare.by": "month"})) == ("group", "month")


def test_a_measurement_in_whole_numbers_is_a_number_before_it_is_groups():
    frame = pd.DataFrame(normal(0.5, 1500), columns=["x", "y"])
    work = uploaded(frame.assign(age=np.random.default_rng(0).integers(18, 91, 1500)))
    work = changed(work, columns=("x", "y"))
    assert possible_splits(work) == [("given", "age"), ("group", "age")]
    assert chosen_split(work) == ("given", "age")
    assert chosen_split(changed(work, {"compare.by": "age"})) == ("group", "age")  # as by --by
