"""What is computed again when an analysis changes, and what is not."""

import gc
import weakref

import numpy as np
import pytest

from kdecop_app.features.risk.thresholds import spelled_out, threshold
from kdecop_app.features.tails.counts import counted
from kdecop_app.preparation import Preparation
from kdecop_app.state.tab_state import TabState
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.density import FitSettings
from kdecop_engine.density.estimators import ESTIMATORS
from tests.app.analyses import changed, result_of


@pytest.fixture
def result():
    return result_of(np.random.default_rng(0).normal(size=(200, 4)))


def test_moving_the_multiplier_ranks_and_selects_nothing_again(result, monkeypatch):
    first = result.fit
    monkeypatch.setattr(type(ESTIMATORS["TLL2nn"]), "select", lambda *_: pytest.fail("selected"))
    smoother = changed(result, settings=FitSettings(mult=2))
    assert smoother.sample is result.sample
    assert smoother.fit.bandwidth.alpha == pytest.approx(2 * first.bandwidth.alpha)


def test_changing_the_view_refits_nothing(result):
    assert changed(result, view={"contours.margins": "flipped"}).fit is result.fit


@pytest.mark.parametrize("change", [{"columns": ("b", "a")}, {"ties": "average"}, {"seed": 1}])
def test_other_rows_get_their_own_results(result, change):
    result.remember("answer", lambda: "old")
    other = changed(result, **change)
    assert other.fit is not result.fit
    assert other.remember("answer", lambda: "new") == "new"


def test_a_released_upload_frees_its_table_and_results(result):
    held = [weakref.ref(part) for part in (result.table.frame, result.sample, result.fit)]
    result.data.release()
    gc.collect()
    assert [part() for part in held] == [None] * 3
    with pytest.raises(InputError, match="no longer on the server"):
        _ = result.fit


def test_results_for_examples_are_shared_and_those_for_uploads_never(result):
    assert Workspace.of_example("penguins").fit is Workspace.of_example("penguins").fit
    assert Workspace.of_table(result.table).sample is not result.sample


def test_an_option_stays_until_it_loses_its_meaning(result):
    lasting = {"contours.margins": "flipped", "risk.rate": 12.0}
    result = changed(result, lasting | {"risk.x": 0.3, "risk.y": 0.7})
    assert changed(result, seed=1).analysis.view == result.analysis.view
    assert changed(result, columns=("a", "c")).analysis.view == lasting | {"risk.x": 0.3}
    assert changed(result, preparation=Preparation(transform="changes")).analysis.view == lasting
    other = Workspace.of_example("penguins").analysis.source
    assert result.analysis.changed(source=other).view == {"contours.margins": "flipped"}


def test_only_preferences_reach_another_table_and_no_corner_another_pair(result):
    of_pair = {
        "risk.y_weight": 3.0,
        "risk.corner": "lower",
        "risk.kind": "kendall",
        "risk.copula": "frank",
        "tails.corner": "upper",
    }
    of_table = {"risk.x_weight": 2.0, "risk.question": "sum", "risk.level": 95.0}
    result = changed(result, of_pair | of_table | {"explore.points": True})
    assert changed(result, columns=("a", "c")).analysis.view == of_table | {"explore.points": True}
    other = Workspace.of_example("penguins").analysis.source
    assert result.analysis.changed(source=other).view == {"explore.points": True}


def test_a_given_bandwidth_does_not_reach_another_table(result):
    result = changed(result, settings=FitSettings("MR", 1.5, bw=0.2))
    other = TabState(result).carried_over(Workspace.of_example("penguins"))
    assert other.analysis.settings == FitSettings("MR", 1.5)


def test_a_corner_and_a_rotation_follow_a_swap(result):
    view = {"risk.corner": "lower-upper", "tails.corner": "upper-lower", "explore.rotation": 90}
    assert changed(changed(result, view), columns=("b", "a")).analysis.view == {
        "risk.corner": "upper-lower",
        "tails.corner": "lower-upper",
        "explore.rotation": 270,
    }


def test_swapping_the_columns_asks_the_same_questions(result):
    view = {"risk.y": -0.4, "risk.y_relation": "≤", "risk.rate": 12.0}
    result = changed(result, view | {"tails.corner": "lower-upper", "tails.level": 0.25})
    result = result.with_options(spelled_out(result))
    swapped = changed(result, columns=("b", "a"))
    assert [threshold(swapped, 1), threshold(swapped, 0)] == [threshold(result, i) for i in (0, 1)]
    assert swapped.analysis.view["risk.rate"] == 12
    assert set(counted(swapped).rows) == set(counted(result).rows)
    assert changed(swapped, columns=("a", "b")).analysis == result.analysis


def test_a_table_without_a_pair_says_why():
    with pytest.raises(InputError, match="Two numeric columns are needed"):
        _ = result_of(np.random.default_rng(0).normal(size=(20, 1))).fit
