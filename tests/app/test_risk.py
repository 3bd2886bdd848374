"""What Risk says, within the record and beyond it."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kdecop_app.content.blocks import Buttons, Problem
from kdecop_app.features import features
from kdecop_app.features.learn.experiments.disasters import portfolio_loss
from kdecop_app.features.risk import design, event, model, sums
from kdecop_app.features.risk.event import Event
from kdecop_app.features.risk.rate import rows_a_year
from kdecop_app.features.risk.simulation import simulation
from kdecop_app.features.risk.thresholds import threshold_at, threshold_note
from kdecop_app.output.migration import current_link, current_workspace
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.workspace import Workspace
from kdecop_engine import block_maxima, fit_joint, peaks_over_threshold, reference_copula
from tests.app.analyses import changed, prices, result_of, uploaded
from tests.app.pages import pictures, pieces, words
from tests.app.test_findings import numbers
from tests.engine.hard_cases import HARD_CASES, normal

pytestmark = pytest.mark.filterwarnings("error::kdecop_engine.InputWarning:kdecop_app")

OBSERVED = {"risk.x_margin": "observed", "risk.y_margin": "observed"}


def floods(view=None):
    return changed(Workspace.of_example("floods"), view)


def storms():
    """Twelve years of days, with a storm of four days in every 100."""
    days = pd.date_range("2001", "2012-12-31")
    calm = np.random.default_rng(0).random((len(days), 2))
    strength = np.random.default_rng(1).exponential(size=(len(days) // 100 + 1, 2)).cumsum(axis=1)
    is_storm = (np.arange(len(days)) % 100 < 4)[:, None]
    values = calm + is_storm * (3 + strength.repeat(100, axis=0)[: len(days)])
    return uploaded(pd.DataFrame(values, columns=["wave", "wind"]).assign(day=days))


@pytest.mark.parametrize(
    "name",
    ["n10", "binary_continuous"]
    + [
        pytest.param(n, marks=pytest.mark.thorough) for n in ("likert", "rainfall", "tau99", "ring")
    ],
)
def test_hard_data_get_whole_answers(name):
    work = changed(result_of(HARD_CASES[name]()), {"risk.periods": "5" if name == "n10" else "50"})
    blocks = [block for part in features()["risk"].sections for block in part.blocks(work)]
    problems = {block.text.partition(":")[0] for block in blocks if isinstance(block, Problem)}
    assert problems == (
        {"No pair of values is as rare as once in 50 rows"}
        if name == "binary_continuous"
        else set()
    )
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(pieces(blocks)))


def test_the_true_100_year_flood_is_extrapolated_and_inside_its_interval():
    work = floods({"risk.x": 1296.0, "risk.y": 194.5})
    truth = 100 * (1 - 2 * 0.99 + reference_copula("gumbel", 0.55).cdf([0.99, 0.99]))
    low, high = map(float, re.findall(r"(\d[\d.]*)%", words(event.interval, work))[-2:])
    assert low < truth < high
    far = floods({"risk.x": 1700.0, "risk.y": 194.5})
    assert re.fullmatch(
        r"Once in \S+ years .* extrapolated beyond the record. At least .*",
        words(event.chance, far),
    )
    assert "Range of the record" in pictures(event.picture.blocks(far))[0].json
    assert "lies beyond the data" in words(event.chance, changed(far, OBSERVED))
    (refusal,) = event.chance.blocks(floods({"risk.x": 1e7}))
    assert isinstance(refusal, Problem)


def test_a_threshold_that_no_row_meets_is_not_given_a_share_below_the_joint_chance():
    work = floods({"risk.x": 1700.0, "risk.y": 0.0})
    assert Event.chosen(work).answers["chance"] > 0
    assert threshold_note(work, 0) == "Never true in the record."
    assert threshold_note(work, 1) == "True in 100% of the years."


def test_design_events_have_their_return_period_in_the_table_and_the_file():
    work = floods({"risk.periods": "50, 1,000", "risk.x_margin": "gev"})
    joint, points = model.main_model(work), design.coordinates(work)
    for (kind, period), curve in points[points["kind"] != "kendall"].groupby(
        ["kind", "period_in_years"]
    ):
        x, y = curve[curve["is_design_event"]].iloc[0][list(work.sample.names)]
        chance = joint.probability((x, None), (y, None), either=kind == "or")
        assert chance == pytest.approx(1 / period, rel=0.02)
    shape, location, scale = (joint.x.parameters[name] for name in ("shape", "location", "scale"))
    level = stats.genextreme(-shape, location, scale).isf(0.001)
    assert (
        design.answer.blocks(work)[1]
        .frame.iloc[-1, 2]
        .startswith(f"{float(f'{level:.3g}'):,.0f}* (")
    )
    assert "as numbers above 0" in words(design.answer, floods({"risk.periods": "ten"}))


def test_the_share_of_time_is_not_called_a_return_period():
    work = changed(storms(), {"risk.x": 2.0, "risk.y": 2.0})
    assert re.fullmatch(r"For [34]\.\d+% \(95% .*\) of the time, .*", words(event.chance, work))
    assert (
        "176 of the 4,383 days. Those days form 44 separate events, or one every 99.6 days"
        in words(event.record, work)
    )
    (buttons,) = (block for block in event.record.blocks(work) if isinstance(block, Buttons))
    yearly = work.with_analysis(buttons.moves["Use each year's extreme"].change(work.analysis))
    frame = work.table.frame
    expected = frame.groupby(frame["day"].dt.year)[["wave", "wind"]].max()
    np.testing.assert_allclose(yearly.sample.values, expected)
    assert words(event.chance, yearly).startswith("Once in ")


@pytest.mark.parametrize("rate", [0.0, 2.0])
def test_the_interval_of_a_chance_in_yearly_rows_does_not_follow_the_typed_rate(rate):
    def ends(work):
        return re.findall(r"(\d[\d.]*)%", words(event.interval, work))[-2:]

    work = floods(
        {"risk.x": 900.0, "risk.y": 140.0, "risk.x_margin": "gev", "risk.y_margin": "gev"}
    )
    typed = changed(work, {"risk.rate": rate})
    without_dates = read_analysis_file(write_analysis_file(typed, ranks_only=False))
    assert len(ends(work)) == 2
    assert ends(typed) == ends(without_dates) == ends(work)


def test_peaks_bring_their_rate_their_window_and_their_way_through_a_file():
    chosen = Preparation(events="peaks", event_column="wave", event_threshold=2.0, event_window=0.0)
    work = changed(storms(), {"risk.rate": 7.0}).changed(preparation=chosen)
    frame = work.table.frame
    stormy = frame[frame["wave"] > 2]
    peaks = stormy.groupby(stormy.index // 100)["wave"].idxmax()
    np.testing.assert_allclose(work.sample.values, frame.loc[peaks, ["wave", "wind"]])
    assert rows_a_year(work) == pytest.approx(44 / 12, rel=0.01)
    opened = read_analysis_file(write_analysis_file(work, ranks_only=False))
    assert words(event.chance, opened) == words(event.chance, work)


@pytest.mark.parametrize("sign", [1, -1])
def test_peaks_over_a_threshold_reach_the_true_100_year_level(sign):
    """The mean of a few samples, since each is good to a fifth."""
    law, days, levels = stats.genpareto(0.15), pd.date_range("2001", periods=7305), []
    chosen = Preparation(events="peaks", event_column="a", event_lows=("a", "b") * (sign < 0))
    for seed in range(4):
        values = sign * law.ppf(reference_copula("gumbel", 0.4).rvs(len(days), rng=seed))
        work = uploaded(pd.DataFrame(values, columns=["a", "b"]).assign(day=days))
        work = changed(work.changed(preparation=chosen), {"risk.copula": "gumbel"})
        margin, chance = model.main_model(work).x, 1 / (100 * rows_a_year(work))
        levels.append(sign * margin.quantile(1 - chance if sign > 0 else chance))
    assert np.mean(levels) == pytest.approx(law.isf(1 / 36_525), rel=0.2)


def test_a_design_event_of_skewed_columns_is_extreme_in_both():
    work = result_of(np.exp(2 * normal(0.4, 1000)))
    headline = design.answer.blocks(work)[0].text
    assert min(map(float, re.findall(r" above (\d+\.?\d+)", headline))) > np.exp(2)


@pytest.mark.parametrize("most_likely", [False, True])
def test_page_figure_file_and_code_have_one_design_event(most_likely, capsys):
    data = np.exp(2 * normal(0.4, 1000))
    view = {"risk.question": "design", "risk.periods": "100", "risk.most_likely": most_likely}
    work = changed(result_of(data), view)
    point = fit_joint(work.table.frame).design_event(0.01, most_likely=most_likely)
    assert (min(point) < 1) == most_likely
    said = re.findall(r" above (\d+\.?\d+)", design.answer.blocks(work)[0].text)
    assert list(map(float, said)) == pytest.approx(point, rel=0.005)
    dot = json.loads(pictures(design.curves.blocks(work))[0].json)["data"][3]
    assert [dot[axis][0] for axis in "xy"] == pytest.approx(point)
    row = design.coordinates(work).query("kind == 'and' and is_design_event")
    assert tuple(row.iloc[0][["a", "b"]]) == point
    lines = features()["risk"].code(work).lines
    exec("\n".join(lines), {"sample": work.sample, "fit_joint": fit_joint})
    assert str(point) in capsys.readouterr().out


@pytest.mark.parametrize(("events", "sign"), [("peaks", -1), ("maxima", 1), ("none", 1)])
def test_library_page_and_reopened_file_agree_on_events_and_years(events, sign):
    days = pd.date_range("1980", periods=11_000, name="day")
    frame = pd.DataFrame(sign * np.exp(normal(0.6, len(days)) / 2).round(6), days, ["a", "b"])
    if events == "peaks":
        data = peaks_over_threshold(frame, threshold=3.5 * sign, high=sign > 0)
    elif events == "maxima":
        data = block_maxima(frame, high=sign > 0)
    else:
        data = frame = frame[frame.index.is_year_start]
    taken = {
        "event_column": "a",
        "event_threshold": 3.5 * sign,
        "event_lows": ("a", "b") * (sign < 0),
    }
    work = uploaded(frame.reset_index()).changed(preparation=Preparation(events=events, **taken))
    asked, curve = Event.chosen(work), design.curve_of(work, 100, "and")

    def answers(joint):
        own = joint.design_curve(curve.chance)
        return joint.probability_interval(asked.x.bounds, asked.y.bounds), own.event

    assert answers(fit_joint(data)) == answers(model.main_model(work))
    assert answers(fit_joint(data))[1] == curve.event
    opened = read_analysis_file(write_analysis_file(work, ranks_only=False))
    assert answers(model.main_model(opened)) == answers(model.main_model(work))
    for part in (event.chance, event.interval, design.answer):
        assert words(part, opened) == words(part, work)


def test_the_command_takes_seasonal_maxima(run, tmp_path):
    frame = storms().table.frame
    frame.to_csv(path := tmp_path / "storms.csv", index=False)
    out = json.loads(run("fit", path, "--events", "maxima", "--event-months", 5, 9, "--json")[1])
    summer = frame[frame["day"].dt.month.between(5, 9)]
    maxima = summer.groupby(summer["day"].dt.year)[["wave", "wind"]].max()
    assert out["sample_tau"] == pytest.approx(maxima.corr("kendall").iloc[0, 1])
    assert "seasonal maxima of 'wave' from May to September" in out["preparation"][0]


def test_sums_follow_the_normal_law_and_tail_dependence_costs_more():
    work = changed(result_of(normal(0.6, 3000)), {"risk.y_weight": 2.0, "risk.tail": "lower"})
    table = sums.models.blocks(work)[0].frame.set_index("Dependence")["Value at risk"]
    found = table.str.split().str[0].str.replace("−", "-").astype(float)
    assert found[model.OURS] == pytest.approx(stats.norm.ppf(0.01) * np.sqrt(7.4), rel=0.06)
    assert found["Independence"] == pytest.approx(stats.norm.ppf(0.01) * np.sqrt(5), rel=0.06)
    gaussian, clayton = (
        portfolio_loss(reference_copula(n, 1 / 3), 0.99) for n in ("gaussian", "clayton")
    )
    assert gaussian[0] == pytest.approx(stats.norm.ppf(0.99) * np.sqrt(3), rel=0.01)
    assert clayton[1] > 1.05 * gaussian[1]


def test_returns_open_on_losses_but_a_first_release_link_keeps_its_event():
    assert Event.chosen(prices()).highs == (False, False)
    link = current_link({"view": {"pair.risk.x": 0.01}}, 1)
    assert Event.chosen(current_workspace(changed(prices(), link["view"]), link)).highs == (
        True,
        True,
    )


def test_the_figure_keeps_every_row_of_the_event_on_log_axes():
    work = changed(result_of(np.exp(2 * normal(0.7, 30_000))), OBSERVED | {"risk.copula": "kernel"})
    figure = json.loads(pictures(event.picture.blocks(work))[0].json)
    assert len(numbers(figure["data"][2]["x"])) == Event.chosen(work).hits.sum() > 1000
    assert figure["layout"]["yaxis"]["type"] == "log"


@pytest.mark.parametrize("ties", ["spread", "average"])
def test_the_headline_agrees_with_the_count_on_tied_data(ties):
    rows = np.maximum(normal(0.7, 2000), 1) - 1
    both = Event.chosen(changed(result_of(rows, ties=ties), {"risk.x": 0.0, "risk.y": 0.0})).answers
    assert both["low"] < both["chance"] < both["high"]


def test_a_table_without_dates_is_not_measured_in_years_and_long_names_become_x_and_y():
    names = ["flow at the bridge in m3/s", "rain or flow at the bridge in m3/s"]
    work = uploaded(pd.DataFrame(normal(0.5, 200), columns=names))
    said = " ".join(words(part, work) for part in (event.chance, event.answers, design.answer))
    assert "year" not in said
    assert re.search(r"x is more than \S+ and y is more than", said)
    assert f"x is {names[0]}, and y is {names[1]}" in said


def test_percentile_thresholds_are_short_and_exact():
    work = result_of(1000 * normal(0.5, 2000))
    found = threshold_at(work, 0, ">", 90)
    assert found.met_by(work.sample.values[:, 0]).sum() == 200
    assert len(str(found.value)) <= 7


def test_simulated_rows_are_seeded():
    files = [simulation(floods({"risk.rows": 50, "risk.seed": seed})).make() for seed in (0, 0, 1)]
    assert files[0] == files[1] != files[2]
    assert pd.read_csv(io.BytesIO(files[0])).gt(0).sum().tolist() == [50, 50]
