"""What is computed again when an analysis changes, and what is not."""

import gc
import weakref

import numpy as np
import pytest

from kdecop_app.state.workspace import Workspace
from kdecop_app.workflows import views
from kdecop_engine import InputError
from kdecop_engine.estimators import ESTIMATORS
from kdecop_engine.fitting import FitSettings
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


def test_moving_the_multiplier_leaves_the_references_as_they_are(result):
    smoother = changed(result, settings=FitSettings(mult=2))
    grids = [views.reference_grid(r, views.Look()).figure for r in (result, smoother)]
    assert grids[0] is grids[1]
    grids = [views.reference_grid(r, views.Look(overlay=True)).figure for r in (result, smoother)]
    assert grids[0].to_json() != grids[1].to_json()


def test_changing_the_view_refits_nothing(result):
    assert changed(result, view={"margins": "flipped"}).fit is result.fit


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


def test_options_about_a_pair_go_with_it(result):
    analysis = result.analysis.changed(view={"pair.threshold": 3.0, "margins": "flipped"})
    assert analysis.changed(seed=1).view == analysis.view
    assert analysis.changed(columns=("a", "c")).view == {"margins": "flipped"}


def test_a_table_without_a_pair_says_why():
    with pytest.raises(InputError, match="Two numeric columns are needed"):
        _ = result_of(np.random.default_rng(0).normal(size=(20, 1))).fit


def test_references_are_held_and_labelled_beyond_the_strongest_tau():
    x, noise = np.random.default_rng(0).normal(size=(2, 300))
    result = result_of(np.c_[x, 0.01 * noise - x])
    look = views.Look(reference="clayton")
    assert views.references(result, look)["clayton"].tau == pytest.approx(-0.95)
    caption = views.reference_caption(result, look)
    assert "rotated" in caption
    assert "held to ±0.95" in caption
    assert "held to ±0.95" in views.reference_grid(result, look).caption
