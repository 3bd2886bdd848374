"""Links that are not there: beside close copies, rare events and U-shapes."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from benchmarks import gauges, vine
from kdecop_engine import compare_groups, fit_vine, partial_copula
from kdecop_engine.plots.network import network_plot
from kdecop_engine.plots.theme import BLUE, ORANGE

KINDS = "Heavy tails", "U-shapes", "Errors that grow with the level", "Rounded gauges"


def given_reference(kind, link=0.0):
    rows, z = gauges.gauges(kind, 500, 0.9999, np.random.default_rng(0), link)
    return partial_copula(rows, z)


@pytest.mark.parametrize("kind", [*KINDS, "A sum of three"])
def test_close_gauges_are_linked_only_if_their_errors_are(kind):
    assert given_reference(kind).verdict == "none"
    linked = given_reference(kind, link=0.5)
    low, high = linked.tau_interval
    assert linked.p_value < 0.001 and 0.15 < low < 1 / 3 < high < 0.5


@pytest.mark.parametrize(
    ("recorded", "cause"),
    [(lambda table: rankdata(table, axis=0), "ranks"), (lambda table: table.round(1), "rounded")],
)
def test_what_ranks_or_a_rounded_reference_hide_cannot_be_told(recorded, cause):
    rows, z = gauges.gauges("Copies", 1000, 0.999, np.random.default_rng(0))
    found = partial_copula(recorded(rows), recorded(z))
    assert not found.testable and np.isnan(found.p_value) and cause in found.obstacle
    assert found.tau_interval[0] < 0 < found.tau_interval[1]
    rows, z = gauges.gauges("Copies", 300, 0.9, np.random.default_rng(0), link=0.5)
    assert partial_copula(recorded(rows), recorded(z)).p_value < 0.001


def test_exact_steps_of_a_given_column_are_not_taken_for_rounding():
    rng = np.random.default_rng(0)
    dose, (a, b) = rng.integers(20, size=300), rng.normal(size=(2, 300)) / 50
    assert partial_copula(np.c_[dose + a, dose + a + b], dose).p_value < 0.001


def test_rare_events_that_never_meet_do_not_differ_between_groups():
    for seed in range(5):
        rng = np.random.default_rng(seed)
        event = rng.choice(3, size=500, p=[0.94, 0.03, 0.03])
        rows, by = np.c_[event == 1, event == 2], rng.integers(3, size=500)
        assert compare_groups(rows, by, replicates=99).p_value > 0.5


@pytest.mark.parametrize("name", vine.HARD_TABLES)
def test_a_vine_has_no_false_link_beside_a_u_or_a_close_copy(name):
    found = vine.false_link(*vine.HARD_TABLES[name], np.random.default_rng(0))
    assert not found["With a false link"]


def test_a_u_is_drawn_strong_and_without_a_sign_and_draws_keep_it():
    rows = pd.DataFrame(vine.u_in_a_chain(np.random.default_rng(0)), columns=list("axyb"))
    fitted = fit_vine(rows, method="TLL2nn", trees=1)
    (place,) = np.flatnonzero(~fitted.edges["has_direction"])
    assert set(fitted.edges.loc[place, ["x", "y"]]) == {"x", "y"}
    *lines, labels = network_plot(fitted.edges).traces
    line = lines[place]["line"]
    assert line["width"] > 3 and line["color"] not in (BLUE, ORANGE) and "dash" not in line
    assert labels["text"][place] == "not a trend"
    drawn = fitted.rvs(1000, rng=0)
    assert np.corrcoef(drawn["x"] ** 2, drawn["y"])[0, 1] > 0.8
