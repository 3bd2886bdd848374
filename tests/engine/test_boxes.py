"""A box holds the rows that a count by hand finds, in whichever view it is drawn."""

import numpy as np
import pytest
from scipy.stats import rankdata

from kdecop_engine import make_sample, reference_copula
from kdecop_engine.dependence.boxes import Box
from kdecop_engine.dependence.lattice import RankLattice
from kdecop_engine.plots import MARGINS
from kdecop_engine.plots.locating import VALUES, box_at, box_sides, row_places

GUMBEL = reference_copula("gumbel", 0.5)
U = GUMBEL.rvs(3000, rng=0)
TABLES = {
    "untied": np.exp(4 * U),
    "rounded": U.round(2),
    "dry days": np.maximum(U, [0.7, 0.4]),
    "ratings": np.floor(U * [5, 3]) ** 2,
}


def inside(points, sides):
    return np.flatnonzero(((points >= sides[:, 0]) & (points <= sides[:, 1])).all(axis=1))


@pytest.mark.parametrize("ties", ["spread", "average"])
@pytest.mark.parametrize("name", TABLES)
def test_every_view_shows_the_same_rows_inside_the_box_and_no_others(name, ties):
    sample, rng = make_sample(TABLES[name], ties), np.random.default_rng(1)
    places = {s: row_places(sample, s, np.arange(sample.n)) for s in (VALUES, *MARGINS)}
    for scale in list(places) * 4:
        box = box_at(sample, scale, np.sort(rng.choice(places[scale], 2).T))
        rows = box.rows(sample)
        assert list(rows) == list(inside(TABLES[name], box.values(sample)))
        for other, points in places.items():
            assert list(rows) == list(inside(points, box_sides(sample, other, box)))


def test_a_box_of_ranks_is_counted_by_hand_and_takes_in_what_lies_beyond_the_frame():
    sample, u = make_sample(TABLES["untied"]), rankdata(U, axis=0) / 3001
    box = box_at(sample, "exponential", np.array([[2, 6], [1, 6]]))
    by_hand = inside(-np.log(1 - u), np.array([[2, np.inf], [1, np.inf]]))
    assert list(box.rows(sample)) == list(by_hand)
    assert u[by_hand].max() > 1 - np.exp(-6)
    assert not box.moved


def test_a_side_in_a_tied_block_goes_to_its_edge():
    sample = make_sample(TABLES["dry days"])
    dry = U[:, 0] <= 0.7
    for ends, wanted in (((0.6, 1), ~dry), ((0.1, 0.2), dry), ((0.2, 1), dry | ~dry)):
        box = Box.of_ranks(sample, np.array([ends, (0, 1)]))
        assert box.moved
        assert list(box.rows(sample)) == list(np.flatnonzero(wanted))


def test_the_expected_count_is_the_mean_of_simulated_tables_with_the_same_ties():
    sample, sides = make_sample(TABLES["dry days"][:400]), np.array([[0, 0.7], [0.6, 0.9]])
    box, margins = Box.of_values(sample, sides), np.sort(sample.values, axis=0)
    ranks = rankdata(GUMBEL.rvs(400 * 500, rng=2).reshape(500, 400, 2), "ordinal", axis=1) - 1
    counts = [len(inside(np.take_along_axis(margins, each, 0), sides)) for each in ranks]
    assert box.expected(GUMBEL) == pytest.approx(np.mean(counts), abs=0.7)


@pytest.mark.parametrize("digits", [0, 2, 9])
def test_a_lattice_counts_as_one_would_by_hand_and_never_parts_tied_rows(digits):
    values = (3 * reference_copula("gumbel", 0.5).rvs(3000, rng=0) ** 3).round(digits)
    lattice = RankLattice.of(sample := make_sample(values))
    x, y = (
        [-np.inf, *(box.values(sample)[c, 0] for box in lattice.ranges(c)[1:]), np.inf]
        for c in (0, 1)
    )
    assert (lattice.counts == np.histogram2d(*values.T, bins=(x, y))[0]).all()
    by_chance = np.outer(lattice.counts.sum(1), lattice.counts.sum(0)) / 3000
    assert lattice.expected(reference_copula("independence", 0)) == pytest.approx(by_chance)
