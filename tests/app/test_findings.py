"""What the Explore, Pairs and Tails pages say."""

import base64
import json
import re

import numpy as np
import pandas as pd
import pytest

from kdecop_app.content.blocks import Problem
from kdecop_app.features import features
from kdecop_app.features.explore import facts, ranking
from kdecop_app.features.models import KERNEL
from kdecop_app.features.pairs import sections as pairs
from kdecop_app.features.risk import event as risk
from kdecop_app.features.risk.rate import default_rate
from kdecop_app.features.tails import counts
from kdecop_app.preparation import Preparation
from kdecop_app.state.workspace import Workspace
from kdecop_engine.text.wording import percent, significant
from tests.app.analyses import changed, joint_extremes, result_of, uploaded
from tests.app.pages import pictures, pieces, words
from tests.engine.draws import clayton
from tests.engine.hard_cases import HARD_CASES, normal, rainfall

HARD = ["n10", "likert", "binary_continuous", "rainfall", "capped", "tau99", "ring"]


def ranking_table(result):
    return ranking.ranking.blocks(result)[-1].frame


def numbers(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])


def verdict(result):
    return counts.count.blocks(result)[1].text


@pytest.mark.parametrize("name", HARD)
def test_hard_data_get_whole_answers(name):
    result = result_of(HARD_CASES[name]())
    sections = [facts.reading, facts.measures, ranking.ranking, *features()["tails"].sections]
    blocks = [block for part in sections for block in part.blocks(result)]
    assert not [block for block in blocks if isinstance(block, Problem)]
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(pieces(blocks)))
    drawn = [bool(json.loads(picture.json)["data"]) for picture in pictures(blocks)]
    assert drawn == [True] * (1 + bool(counts.folded_corners(result)))
    assert len(joint_extremes(result)) == counts.counted(result).count


def test_the_papers_example_is_lopsided_and_nearest_to_tawn():
    result = Workspace.of_example("breast_cancer")
    text = words(facts.measures, result)
    assert "tighter when both are high" in text
    assert "lopsided" in text
    assert ranking_table(result).loc[0, ["Family", "Standing"]].tolist() == [
        "Tawn",
        "nearest, but a poor fit",
    ]


def test_an_examples_own_line_stands_only_beside_the_values_that_it_speaks_of():
    returns = Workspace.of_example("stock_indices")
    assert "Their log returns show" in words(facts.measures, returns)
    assert "Their log returns" not in words(
        facts.measures, returns.changed(preparation=Preparation())
    )


def test_near_ties_and_rotations_are_listed():
    result = result_of(normal(0.3, 150))
    table = ranking_table(result)
    assert set(table["Standing"]) == {"nearest", "about as good", "fits less well", ""}
    assert len(table) == 10 < len(ranking_table(changed(result, {"explore.rotations": True})))


@pytest.mark.parametrize(
    ("data", "verdict", "family"),
    [
        (normal(0.7, 600), "nearest textbook copula is Gaussian", "Gaussian"),
        (clayton(33), "too few to judge the tails or to choose a textbook copula", None),
        (clayton(600) > 0.5, "cannot tell the textbook copulas apart", None),
        (HARD_CASES["clusters"](), "No textbook copula fits", None),
    ],
)
def test_every_page_names_the_same_family_or_none(data, verdict, family):
    result = result_of(1.0 * data)
    assert verdict in words(facts.measures, result)
    assert verdict in words(ranking.ranking, result)
    assert ("tail dependence" in words(ranking.ranking, result).lower()) == bool(family)
    others = words(risk.answers, result) + pictures(counts.tail_curves.blocks(result))[0].json
    assert set(re.findall(r"Nearest copula: (\w+)", others)) == ({family} if family else set())


def test_the_kernel_estimate_stands_beside_the_families_with_the_same_likelihood():
    result = result_of(rainfall(600))
    row = ranking_table(result).set_index("Family").loc[KERNEL]
    assert row["Log-likelihood"] == f"{result.fit.loglik:.1f}"
    assert re.search(r"ρ 0\.\d+ \(0\.\d+ to 0\.\d+\)", words(ranking.ranking, result))


@pytest.mark.parametrize(
    ("data", "corner"),
    [(clayton(2000), "lower"), (clayton(2000) * [1, -1], "lower-upper"), (rainfall(2000), "upper")],
)
def test_the_page_opens_on_the_telling_corner(data, corner):
    assert counts.counted(result_of(data)).corner == corner


def test_only_nearly_empty_corners_are_folded_away():
    assert counts.folded_corners(result_of(clayton(500))) == ("lower-upper", "upper-lower")
    assert counts.folded_corners(result_of(HARD_CASES["x_shape"]())) == ()
    chosen = changed(result_of(clayton(500)), {"tails.corner": "upper-lower"})
    assert counts.folded_corners(chosen) == ("lower-upper",)


def test_the_verdict_follows_the_interval():
    heavy, plain = result_of(clayton(2000)), result_of(normal(0, 100))
    assert "A Gaussian copula gives too few" in verdict(heavy)
    assert "Chance can explain the count" in verdict(plain)


def test_a_count_within_noise_does_not_clear_a_gaussian_that_fits_badly():
    cancer, gaussian = Workspace.of_example("breast_cancer"), result_of(normal(0.6, 500))
    doubted, cleared = (verdict(r) for r in (cancer, gaussian))
    assert "A Gaussian copula can explain the count." in doubted
    assert "Tawn fits better" in doubted
    assert "A Gaussian copula can explain the count." in cleared
    assert "Over all the rows" not in cleared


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
    assert [significant(v) for v in (9.998, 9.99, -0.09999)] == ["10.0", "9.99", "−0.100"]


def test_pairs_leads_with_the_strongest_link_that_is_no_copy():
    a, b, c, d = np.random.default_rng(0).normal(size=(4, 300))
    frame = pd.DataFrame(
        {"n": d, "a": a, "copy": a + b / 100, "b": a + b, "u": c, "v": c**2 + d / 3}
    )
    headline, tally, buttons = pairs.summary.blocks(uploaded(frame))
    assert "repeat each other, is between u and v (Kendall's tau" in headline.text
    assert "In 1 pair, one column nearly repeats the other." in tally.text
    assert sum(" and b (tau 0." in label for label in buttons.moves) == 1
