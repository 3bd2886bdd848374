"""Explore's headline, its two rows of pictures, and its one reference."""

import json
import re

import numpy as np
import pytest
from scipy.stats import kendalltau

from kdecop_app.features.explore import facts, gallery, noise, views
from kdecop_app.features.explore.references import candidates, chosen_reference
from kdecop_app.features.tails.counts import counted
from kdecop_app.output.document import read_choices, write_choices
from kdecop_app.output.migration import current_link
from kdecop_app.state.workspace import Workspace
from kdecop_engine import rank_families, reference_copula
from kdecop_engine.density import FitSettings
from tests.app.analyses import changed, result_of
from tests.app.pages import pictures, words
from tests.app.test_findings import numbers, ranking_table
from tests.engine.draws import clayton
from tests.engine.hard_cases import HARD_CASES, normal

GUMBEL = reference_copula("gumbel", 0.5).rvs(800, rng=0)


def clicked(work, label):
    (picture,) = gallery.gallery.blocks(work)
    labels = [pick["label"] for pick in json.loads(picture.json)["layout"]["meta"]["picks"]]
    move = picture.picks[labels.index(f"Compare with {label}")]
    return work.with_analysis(move.change(work.analysis))


def figures(work):
    parts = views.estimate, views.reference, gallery.gallery
    return {p.name: p for part in parts for p in pictures(part.blocks(work))}


@pytest.mark.parametrize(
    ("data", "said", "reference"),
    [
        (GUMBEL, "when both are high. The nearest textbook copula is Gumbel", "Gumbel copula"),
        (-GUMBEL, "both are low. The nearest textbook copula is Gumbel (", "Gumbel (rotated 180°)"),
        (GUMBEL * [1, -1], "lower b, most closely when a is high", "Gumbel (rotated 270°)"),
        (normal(0, 300), "a and b show no clear relation.", "Independence"),
        (HARD_CASES["ring"](), "No textbook copula fits.", "nearest, but a poor fit"),
        (clayton(33), "or to choose a textbook copula.", "cannot be judged"),
    ],
)
def test_the_reference_is_the_family_that_the_headline_names(data, said, reference):
    work = result_of(data)
    (lead,), strip = facts.reading.blocks(work), views.reference.blocks(work)[0]
    assert said in lead.headline
    assert lead.headline.count(".") <= 3
    assert reference in f"{strip.title} {strip.remark}"
    shown = [[found.copula.label, found.standing] for found in candidates(work)]
    assert len(shown) == 9
    assert strip.title == f"{shown[0][0]} copula"
    assert strip.remark.startswith(shown[0][1])
    assert shown == ranking_table(work)[["Family", "Standing"]].to_numpy().tolist()[:9]
    library = rank_families(data).drop_duplicates("family")
    assert shown == library[["label", "standing"]].to_numpy().tolist()


def test_the_page_says_why_two_yes_no_columns_allow_no_test_of_fit():
    text = words(noise.goodness, result_of(1.0 * (normal(0.6, 500) > 0.3)))
    assert "cannot be tested, because the columns have too few distinct values" in text
    assert "p =" not in text


def test_the_headline_names_no_corner_that_the_counts_contradict():
    """Clayton's body, with its lowest rows reordered and its highest ones lined up."""
    u = clayton(2000)
    low, high = (u < 0.25).all(axis=1), (u > 0.85).all(axis=1)
    u[low, 1] = np.sort(u[low, 1])[::-1][u[low, 0].argsort().argsort()]
    u[high, 1] = np.sort(u[high, 1])[u[high, 0].argsort().argsort()]
    (lead,) = facts.reading.blocks(result_of(u))
    assert lead.numbers[1].value == "0%" != lead.numbers[2].value
    assert "both are low" not in lead.headline


def test_the_three_numbers_are_tau_and_the_counts_of_tails():
    data = clayton(1000) * [1, -1]
    strength, along, _ = facts.reading.blocks(work := result_of(data))[0].numbers
    x, y = data.T
    count = np.sum((x <= np.sort(x)[49]) & (y >= np.sort(y)[-50]))
    assert strength.value == f"−{-kendalltau(x, y).statistic:.2f}"
    assert (along.name, along.value) == ("x low, y high", f"{2 * count}%")
    assert along.interval == f"{2 * counted(work).low}% to {2 * counted(work).high}%"


@pytest.mark.parametrize("fitted", [True, False])
def test_picture_map_and_test_judge_one_copula(fitted):
    work = changed(result_of(clayton(150)), {"explore.fitted": fitted}, settings=FitSettings("T"))
    work = clicked(work, "Joe (rotated 180°)")
    copula = chosen_reference(work)
    assert (copula.tau == pytest.approx(work.sample.tau)) != fitted
    assert views.reference.blocks(work)[0].title == "Joe (rotated 180°) copula"
    assert "differs clearly from Joe (rotated 180°)" in words(noise.departures, work)
    assert "Joe (rotated 180°) is not rejected" in words(noise.goodness, work)
    unturned = clicked(changed(work, {"explore.rotation": 0}), "Joe")
    assert "Joe is rejected" in words(noise.goodness, unturned)


def test_tawn_stays_lopsided_at_the_datas_tau():
    work = changed(Workspace.of_example("breast_cancer"), {"explore.fitted": False})
    copula = chosen_reference(work)
    assert copula.tau == pytest.approx(work.sample.tau)
    assert copula.psi2 < 0.9 < copula.psi1
    assert "AIC +" not in figures(work)["references"].json


def test_a_click_follows_a_swap_and_ends_with_the_columns():
    data = np.c_[clayton(300) * [1, -1], normal(0, 300)]
    work = clicked(result_of(data), "Gumbel (rotated 90°)")
    swapped = chosen_reference(changed(work, columns=("b", "a")))
    assert swapped.pdf([0.9, 0.2]) == pytest.approx(chosen_reference(work).pdf([0.2, 0.9]), 1e-3)
    assert changed(work, columns=("a", "c")).analysis.view == {}


@pytest.mark.parametrize("view", [{}, {"explore.reference": "joe"}])
def test_a_link_of_the_first_release_keeps_its_reference_at_the_datas_tau(view):
    work = result_of(clayton(300))
    written = json.loads(json.dumps(write_choices(work.analysis)))
    opened = read_choices(current_link(written | {"view": view}, 1), work.analysis.source)
    old = reference_copula(view.get("explore.reference", "gaussian"), work.sample.tau)
    assert chosen_reference(work.with_analysis(opened)) == old
    assert old in [found.copula for found in candidates(work.with_analysis(opened))]
    assert read_choices(written, work.analysis.source) == work.analysis


def test_the_multiplier_redraws_the_three_views_of_the_estimate_alone():
    work = result_of(clayton(300))
    before, after = figures(work), figures(changed(work, settings=FitSettings(mult=0.2)))
    redrawn = [name for name in before if before[name] is not after[name]]
    assert redrawn == ["estimate-surface", "estimate-unit", "estimate-contour"]


def test_the_rows_share_their_scales_and_no_picture_repeats():
    drawn = figures(
        changed(result_of(np.exp(2 * normal(0.5, 300))), {"contours.margins": "uniform"})
    )
    top, bottom = (
        [json.loads(picture.json) for name, picture in drawn.items() if name.startswith(row)]
        for row in ("estimate-", "reference-")
    )
    for upper, lower in zip(top, bottom, strict=True):
        ours, theirs = (f["layout"].get("scene", f["layout"]) for f in (upper, lower))
        assert [ours.get(f"{k}axis") for k in "xyz"] == [theirs.get(f"{k}axis") for k in "xyz"]
    assert top[0]["layout"]["xaxis"]["type"] == "log"
    assert sorted(numbers(top[0]["data"][0]["y"])) == sorted(numbers(bottom[0]["data"][0]["y"]))
    assert len({picture.json for picture in drawn.values()}) == 9
    assert re.search(r"Gaussian copula \(ρ = 0\.\d+.*above \d", drawn["reference-surface"].footer)


def test_references_are_held_and_labelled_beyond_the_strongest_tau():
    x, error = np.random.default_rng(0).normal(size=(2, 300))
    view = {"explore.reference": "clayton", "explore.fitted": False}
    work = changed(result_of(np.c_[x, 0.01 * error - x]), view)
    assert chosen_reference(work).tau == pytest.approx(-0.95)
    assert "held to ±0.95" in words(views.reference, work)
