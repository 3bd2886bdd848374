"""What the Explore, Tails and Risk pages say."""

import base64
import io
import json
import re

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features import features
from kdecop_app.features.blocks import Problem
from kdecop_app.features.explore import facts, ranking
from kdecop_app.features.models import KERNEL
from kdecop_app.features.pairs import sections as pairs
from kdecop_app.features.risk import sections as risk
from kdecop_app.features.risk.event import Event
from kdecop_app.features.risk.thresholds import default_rate, threshold_at
from kdecop_app.features.tails import counts
from kdecop_app.features.tails.rows import joint_extremes
from kdecop_app.features.wording import percent, significant
from kdecop_app.preparation import Preparation
from kdecop_app.state.workspace import Workspace
from kdecop_engine.inference.risk import Threshold
from tests.app.analyses import changed, result_of, uploaded
from tests.app.pages import pictures, pieces, words
from tests.engine.draws import clayton
from tests.engine.hard_cases import HARD_CASES, normal, rainfall

HARD = ["n10", "likert", "binary_continuous", "rainfall", "capped", "tau99", "ring"]


def ranking_table(result):
    return ranking.ranking.blocks(result)[1].frame


def numbers(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])


def verdict(result):
    return counts.count.blocks(result)[1].text


@pytest.mark.parametrize("name", HARD)
def test_hard_data_get_whole_answers(name):
    result = result_of(HARD_CASES[name]())
    sections = [facts.reading, facts.measures, ranking.ranking, *features()["tails"].sections]
    blocks = [b for part in (*sections, *features()["risk"].sections) for b in part.blocks(result)]
    assert not [block for block in blocks if isinstance(block, Problem)]
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(pieces(blocks)))
    assert "beyond the data" not in Event.chosen(result).headline
    drawn = [bool(json.loads(picture.json)["data"]) for picture in pictures(blocks)]
    assert drawn == [True] * (5 + bool(counts.sparse_corners(result)))
    assert len(joint_extremes(result)) == counts.counted(result).count


def test_the_papers_example_is_lopsided_and_nearest_to_tawn():
    result = Workspace.of_example("breast_cancer")
    text = words(facts.measures, result)
    assert "tighter for high mean radius with high mean concavity" in text
    assert "lopsided" in text
    assert ranking_table(result).loc[0, ["Family", "Standing"]].tolist() == [
        "Tawn",
        "nearest",
    ]


def test_an_example_stops_advising_returns_once_they_are_taken():
    prices = Workspace.of_example("stock_indices")
    returns = prices.analysis.changed(preparation=Preparation(transform="log_returns"))
    assert "Turn them into log returns" in words(facts.measures, prices)
    assert "Turn them" not in words(facts.measures, prices.with_analysis(returns))


def test_near_ties_and_rotations_are_listed():
    result = result_of(normal(0.3, 150))
    table = ranking_table(result)
    assert set(table["Standing"]) == {"nearest", "about as good", ""}
    assert len(table) == 10 < len(ranking_table(changed(result, {"explore.rotations": True})))


@pytest.mark.parametrize(
    ("data", "verdict", "family"),
    [
        (normal(0.7, 600), "nearest textbook copula is Gaussian", "Gaussian"),
        (clayton(33), "too few to judge the tails or to choose a family", None),
        (clayton(600) > 0.5, "cannot tell the textbook copulas apart", None),
        (HARD_CASES["clusters"](), "No textbook copula fits", None),
    ],
)
def test_every_page_names_the_same_family_or_none(data, verdict, family):
    result = result_of(1.0 * data)
    assert verdict in words(facts.measures, result)
    assert verdict in words(ranking.ranking, result)
    assert ("tail limit" in words(ranking.ranking, result).lower()) == bool(family)
    others = words(risk.answers, result) + pictures(counts.tail_curves.blocks(result))[0].json
    assert set(re.findall(r"family: (\w+)", others)) == ({family} if family else set())


def test_the_kernel_estimate_stands_beside_the_families_with_the_same_likelihood():
    result = result_of(rainfall(600))
    row = ranking_table(result).set_index("Family").loc[KERNEL]
    assert row["Log-likelihood"] == f"{result.fit.loglik:.1f}"
    assert re.search(r"rho 0\.\d+ \(0\.\d+ to 0\.\d+\)", words(ranking.ranking, result))


def test_risks_headline_agrees_with_the_count_on_tied_data_under_either_rule():
    for ties in ("spread", "average"):
        view = {"pair.risk.x": 0.0, "pair.risk.y": 0.0}
        result = changed(result_of(np.maximum(normal(0.7, 4000), 1) - 1, ties=ties), view)
        chance, low, high = map(float, re.findall(r"([\d.]+)%", words(risk.chance, result))[:3])
        assert low < chance < high


@pytest.mark.parametrize(
    ("data", "corner"),
    [(clayton(2000), "lower"), (clayton(2000) * [1, -1], "lower-upper"), (rainfall(2000), "upper")],
)
def test_the_page_opens_on_the_telling_corner(data, corner):
    assert counts.counted(result_of(data)).corner == corner


def test_only_nearly_empty_corners_are_folded_away():
    assert counts.sparse_corners(result_of(clayton(500))) == ("lower-upper", "upper-lower")
    assert counts.sparse_corners(result_of(HARD_CASES["x_shape"]())) == ()
    chosen = changed(result_of(clayton(500)), {"tails.corner": "upper-lower"})
    assert counts.sparse_corners(chosen) == ("lower-upper",)


def test_the_verdict_follows_the_interval():
    heavy, plain = result_of(clayton(2000)), result_of(normal(0, 100))
    assert "more often than a Gaussian" in verdict(heavy)
    assert "cannot tell" in verdict(plain)


def test_a_count_within_noise_does_not_clear_a_gaussian_that_fits_badly():
    cancer, gaussian = Workspace.of_example("breast_cancer"), result_of(normal(0.6, 500))
    doubted, cleared = (verdict(r) for r in (cancer, gaussian))
    assert "within noise" in doubted
    assert "Tawn fits better" in doubted
    assert cleared.endswith("within noise of what a Gaussian copula says.")


def test_listed_rows_keep_their_dates_when_the_file_is_newest_first_with_gaps():
    frame = pd.DataFrame(clayton(400), columns=["Row", "b"])
    frame["day"] = pd.date_range("2020-01-01", periods=400)[::-1]
    frame.loc[[0, 7], "b"] = np.nan
    result = uploaded(frame)
    result = result.with_analysis(result.analysis.changed(columns=("Row", "b")))
    rows = joint_extremes(changed(result, {"tails.corner": "lower", "tails.level": 0.1}))
    original = frame.iloc[rows["Row (table)"] - 1]
    assert len(rows) > 20
    assert list(rows["Date"]) == list(original["day"].dt.date)
    np.testing.assert_allclose(rows["b"], original["b"])
    assert default_rate(result) == pytest.approx(364, abs=1)


def dated(days, gaps):
    frame = pd.DataFrame(normal(0.5, len(days)), columns=["a", "b"]).assign(day=days)
    frame.loc[gaps, "b"] = np.nan
    return uploaded(frame)


def test_gaps_in_a_yearly_record_do_not_lengthen_return_periods():
    years = pd.date_range("1941", periods=80, freq="YS")
    assert default_rate(dated(years, [3, 20, 21, 50])) == 1
    assert default_rate(dated(years.delete([3, 20, 21, 50]), [])) == 1
    days = pd.date_range("2020", periods=1400)
    assert default_rate(dated(days, days.day_of_week > 4)) == pytest.approx(261, abs=1)


def test_a_table_without_dates_is_not_measured_in_years():
    event = Event.chosen(result := result_of(normal(0.5, 200)))
    figures = [picture.caption + picture.json for picture in event.pictures()]
    assert default_rate(result) is None
    assert "year" not in f"{event.support} {event.return_periods().to_string()} {figures}".lower()


@pytest.mark.parametrize("relations", [(">", "<"), ("≥", "≤")])
def test_return_period_lines_agree_with_the_headline_on_a_rating_scale(relations):
    result = result_of(np.clip(np.round(normal(-0.6, 400) + 3), 1, 5))
    event = Event(result, Threshold(relations[0], 4), Threshold(relations[1], 2))
    period = float(re.search(r"once in ([\d.]+) rows", event.headline)[1])
    lines = [t for t in json.loads(event.pictures()[1].json)["data"] if t["mode"] == "lines"]
    crossings = {
        float(t["name"].split()[0]): numbers(t["x"])[np.isclose(numbers(t["y"]), 2)] for t in lines
    }
    to_the_right = {level: x[0] > 4 for level, x in crossings.items() if len(x)}
    assert len(to_the_right) > 2
    assert to_the_right == {level: level > period for level in to_the_right}


def test_long_names_become_x_and_y_in_the_table_of_chances():
    names = ["flow at the bridge in m3/s", "rain or flow at the bridge in m3/s"]
    event = Event.chosen(uploaded(pd.DataFrame(normal(0.5, 200), columns=names)))
    assert re.fullmatch(r"x is more than \S+ and y is more than \S+", event.chances().iloc[0, 0])
    assert f"x is {names[0]}, and y is {names[1]}" in event.chances_caption()


def test_risk_says_when_a_filter_has_changed_the_units():
    result = result_of(normal(0.5, 300))
    filtered = result.analysis.changed(preparation=Preparation(garch_filter=True))
    assert "After filtering" not in words(risk.chance, result)
    assert "standard deviations" in words(risk.chance, result.with_analysis(filtered))


def test_percentile_thresholds_are_short_and_exact():
    result = result_of(1000 * normal(0.5, 2000))
    threshold = threshold_at(result, 0, ">", 90)
    assert threshold.met_by(result.sample.values[:, 0]).sum() == 200
    assert len(str(threshold.value)) <= 7


def test_an_event_beyond_the_data_gets_no_number():
    event = Event(result_of(normal(0.5, 200)), Threshold(">", 1), Threshold("<", -10))
    assert "lies beyond the data" in event.headline
    assert event.chances().loc[0, KERNEL] == "beyond the data"
    assert event.return_periods().iloc[0, 1].startswith("never seen")


def test_simulated_rows_are_seeded():
    result = result_of(np.exp(normal(0.5, 200)))
    files = [
        risk.simulation(changed(result, {"risk.rows": 50, "risk.seed": seed})).make()
        for seed in (0, 0, 1)
    ]
    assert files[0] == files[1] != files[2]
    assert pd.read_csv(io.BytesIO(files[0]))[["a", "b"]].gt(0).sum().tolist() == [50, 50]


def test_numbers_are_never_rounded_to_certainty():
    shares = [0, 1e-12, 0.00004, 0.0324, 0.99996, 1]
    assert list(map(percent, shares)) == [
        "0%",
        "under 0.000001%",
        "0.0040%",
        "3.24%",
        "over 99.9%",
        "100%",
    ]
    assert [significant(v) for v in (-0.012345, 30.86, 12345.6)] == ["−0.0123", "30.9", "12,346"]


def test_pairs_leads_with_the_strongest_link_that_is_no_copy():
    a, b, c, d = np.random.default_rng(0).normal(size=(4, 300))
    frame = pd.DataFrame(
        {"n": d, "a": a, "copy": a + b / 100, "b": a + b, "u": c, "v": c**2 + d / 3}
    )
    headline, tally, buttons = pairs.summary.blocks(uploaded(frame))
    assert "repeat each other, is between u and v (tau" in headline.text
    assert "In 1 pair, one column nearly repeats the other." in tally.text
    assert sum(" and b (tau 0." in label for label in buttons.moves) == 1
