"""The corner that matters on Explore, Tails and Risk; tail limits; the two checks of fit."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration import INDEPENDENCE, false_corner
from benchmarks.harness import rates
from benchmarks.scenarios import SCENARIOS, Scenario
from kdecop_app.features.explore import facts, noise
from kdecop_app.features.risk.event import Event
from kdecop_app.features.risk.thresholds import design_corner, usual_highs
from kdecop_app.features.tails import counts, limits
from kdecop_app.output.document import write_choices
from kdecop_app.output.migration import current_link, current_workspace
from kdecop_engine import (
    compare_groups,
    make_sample,
    plain_reading,
    reference_copula,
    screen_pairs,
    tail_dependence,
)
from kdecop_engine.selection.goodness import GoodnessOfFit
from kdecop_engine.selection.reading import short_reading
from kdecop_engine.selection.sentences import goodness_sentences
from kdecop_engine.selection.verdict import choose_family
from tests.app.analyses import changed, result_of
from tests.app.pages import words
from tests.engine.draws import clayton
from tests.engine.hard_cases import normal

TOGETHER = "the highest values of both come together more often than by chance"


def claims(rho=-0.4, n=600, large=18):
    """A few losses that are large in both columns, among many that trade off."""
    data = normal(rho, n)
    data[:large] = 4 + normal(0, large, 1) / 3
    return np.exp(data)


@pytest.fixture(scope="module")
def fires():
    return result_of(claims())


def test_a_corner_against_the_direction_leads_on_every_page(fires):
    (lead,) = facts.reading.blocks(fires)
    assert "lower b" in lead.headline
    assert f"yet {TOGETHER}" in lead.headline
    assert TOGETHER in " ".join(plain_reading(fires.sample))
    count = (claims() >= np.sort(claims(), axis=0)[-30]).all(axis=1).sum()
    assert f"{count} of 30" in {n.name: n.meaning for n in lead.numbers}["Both high"]
    assert counts.counted(fires).corner == design_corner(fires) == "upper"
    assert "runs against the overall direction" in words(counts.count, fires)


def test_a_clear_corner_is_named_where_the_whole_square_shows_nothing():
    data = normal(0, 4000)
    data[:18] = 1.7 + np.abs(normal(0, 18, 1)) / 10
    sample = make_sample(data)
    for text in (short_reading(sample).sentence, *plain_reading(sample)):
        assert f"no clear relation overall, yet {TOGETHER}" in text


def test_a_student_t_is_said_to_fill_every_corner():
    sample = make_sample(reference_copula("student", 0.1, df=1).rvs(600, rng=0))
    assert "in three or more corners" in short_reading(sample).sentence


@pytest.mark.parametrize("scenario", [Scenario(2000), SCENARIOS["Five levels"]])
def test_few_unrelated_columns_get_a_corner(scenario):
    assert rates(lambda rng: false_corner(scenario, INDEPENDENCE, rng), 60)["Found"] <= 0.05


def test_risk_stays_at_the_high_end_though_the_low_one_is_fuller():
    work = result_of(clayton(400))
    assert counts.counted(work).corner == "lower"
    assert usual_highs(work) == (True, True)
    assert usual_highs(result_of(normal(-0.5, 400))) == (True, False)


def test_an_older_analysis_opens_on_the_corners_that_it_had(fires):
    document = json.loads(json.dumps(write_choices(fires.analysis)))
    assert current_workspace(fires, document).analysis == fires.analysis
    document = current_link(document, 2)
    older = current_workspace(fires, document)
    assert counts.counted(older).corner in ("lower-upper", "upper-lower")
    assert (Event.chosen(older).highs, design_corner(older)) == ((True, False), "upper-lower")


def test_pairs_counts_tied_tails_as_compare_does():
    frame = pd.DataFrame(normal(0.5, 400).round(1), columns=["a", "b"])
    both = pd.concat([frame, frame + 9], ignore_index=True)
    group = compare_groups(both, ["u"] * 400 + ["v"] * 400).groups.iloc[0]
    tails = ["lower_tail", "upper_tail"]
    assert list(screen_pairs(frame).loc[0, tails]) == list(group[tails])


def test_tails_gives_each_near_tie_its_limit_in_the_corner_shown():
    work = result_of(clayton(400))
    estimate, low, high = tail_dependence(work.sample, "lower").loc["Clayton"]
    assert low < 2**-0.5 < high < low + 0.15
    text = words(limits.limits, work)
    assert f"{estimate:.0%} ({low:.0%} to {high:.0%})" in text
    assert "the value must come from a model" in text
    assert "0%, as always" in words(limits.limits, changed(work, {"tails.corner": "upper"}))
    assert "no limit is given" in words(limits.limits, result_of(clayton(30)))


@pytest.mark.parametrize(
    ("p_value", "coloured", "said"),
    [
        (0.01, False, "by a little in many places"),
        (0.4, True, "coloured areas are only a hint"),
        (0.01, True, "The map shows where"),
        (0.4, False, "finds no fault"),
    ],
)
def test_the_map_and_the_test_are_read_together(fires, monkeypatch, p_value, coloured, said):
    test = GoodnessOfFit(reference_copula("frank", 0.2), 1, p_value, 600)
    monkeypatch.setattr(noise, "_goodness", lambda _: test)
    monkeypatch.setattr(noise, "_departures", lambda _: SimpleNamespace(found=coloured))
    assert said in words(noise.goodness, changed(fires, {"explore.departures": True}))
    assert said not in words(noise.goodness, fires)


@pytest.mark.parametrize(("rho", "said"), [(0.6, "as an approximation"), (0, "is borderline")])
def test_a_nearest_family_that_is_rejected_is_explained(rho, said):
    sample = make_sample(normal(rho, 100))
    test = GoodnessOfFit(choose_family(sample).first, 1, 0.02, 100)
    assert said in goodness_sentences(sample, test)
