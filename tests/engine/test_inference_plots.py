"""Figures of tails, risk and noise, checked against what they must show."""

import numpy as np
import pytest

from kdecop_engine import Joint, fit_joint, kdecop, make_sample, reference_copula, tail_curve
from kdecop_engine.density.bands import DensityBands, Departures
from kdecop_engine.plots.contours import CONTOUR_GRID
from kdecop_engine.plots.noise import band_plot, departure_plot
from kdecop_engine.plots.risk import design_plot, event_plot, quantile_plot
from kdecop_engine.plots.tails import tail_plot
from kdecop_engine.risk import DesignBand
from kdecop_engine.risk.thresholds import Threshold
from tests.engine.hard_cases import normal, rainfall

INDEPENDENCE = reference_copula("independence", 0)
STEPS = (np.arange(2000) + 0.5) / 2000
UNIFORM = make_sample(np.c_[STEPS, np.random.default_rng(0).permutation(STEPS)])


def named(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def vertices(trace):
    points = np.c_[trace.x, trace.y]
    return points[np.isfinite(points[:, 0])].T


def test_tail_plot_marks_ties_and_stops_the_kernel_at_ten_rows():
    data = rainfall(500)
    table = tail_curve(data, "upper", q=[0.01, 0.02, 0.1, 0.5])
    figure = tail_plot({"upper": table}, {"kernel": kdecop(data), "none": INDEPENDENCE}).figure()
    assert list(named(figure, "Counted").y) == list(table["estimate"][:3])
    assert list(named(figure, "Inside tied values").x) == [0.5]
    assert list(named(figure, "kernel").x) == [0.02, 0.1, 0.5]
    np.testing.assert_allclose(named(figure, "none").y, table["q"])


def test_the_event_is_drawn_where_it_lies():
    figure = event_plot(UNIFORM, Threshold(">", 0.8), Threshold("≤", 0.3)).figure()
    x, y = vertices(figure.data[2])
    assert len(x) == np.sum((UNIFORM.values[:, 0] > 0.8) & (UNIFORM.values[:, 1] <= 0.3))
    assert (x.min() > 0.8, y.max() <= 0.3) == (True, True)
    x, y = vertices(named(figure, "Both thresholds passed"))
    assert (x.min(), x.max() > 1, y.max(), y.min() < 0) == (0.8, True, 0.3, True)


def test_a_design_curve_is_dashed_just_where_it_leaves_the_record():
    sample = make_sample(10 - np.log(-np.log(reference_copula("gumbel", 0.2).rvs(60, rng=0))))
    joint = fit_joint(sample, family="gumbel", margins="gev")
    curve = joint.design_curve(0.002)
    figure = design_plot(sample, "", {"100 years": (curve, joint.design_band(curve))}).figure()
    dashed, solid = (trace for trace in figure.data if trace.hoverinfo == "x+y+name")
    beyond = [(sample.values.max(axis=0) < vertices(t).T).any(axis=1) for t in (dashed, solid)]
    assert dashed.line.dash
    assert beyond[0].any()
    assert beyond[1].sum() <= 1


def test_the_axes_hold_a_design_event_s_bars_unless_an_end_is_absurdly_far():
    sample = make_sample(10 - np.log(-np.log(reference_copula("gumbel", 0.2).rvs(60, rng=0))))
    curve = fit_joint(sample, family="gumbel", margins="gev").design_curve(0.01)
    band = DesignBand(curve.points, (11, 11), (1e4, 25))
    layout = design_plot(sample, "", {"100 years": (curve, band)}).layout
    assert layout["xaxis"]["range"][1] < 25 < layout["yaxis"]["range"][1]


def test_quantile_curves_of_the_bivariate_normal():
    sample = make_sample(normal(0.5, 50_000))
    joint = Joint.of(sample, reference_copula("gaussian", 1 / 3))
    figure = quantile_plot(
        joint, 0.9, lambda x: np.add.outer([-1, 0, 1], joint.quantile_y(0.9, x)), 1.0
    ).figure()
    x, y = vertices(named(figure, "90% quantile"))
    np.testing.assert_allclose(y, 0.5 * x + 1.2816 * np.sqrt(0.75), atol=0.1)


def test_a_band_covers_the_places_where_its_level_is_possible():
    ones = np.ones((len(CONTOUR_GRID),) * 2)
    figure = band_plot(
        INDEPENDENCE, DensityBands(CONTOUR_GRID, 0.8 * ones, 1.25 * ones, 100, 50)
    ).figure()
    x, y = vertices(figure.data[0])
    density = np.exp(-(x**2 + y**2) / 2) / (2 * np.pi)
    assert [density.min(), density.max()] == pytest.approx([0.008, 0.0125], rel=0.02)


def test_departures_are_coloured_by_sign():
    z = np.add.outer(10 * CONTOUR_GRID - 5, 0 * CONTOUR_GRID)
    figure = departure_plot(
        INDEPENDENCE, Departures(CONTOUR_GRID, z, 3, 0.01, 99, 50), "", "uniform"
    ).figure()
    assert vertices(named(figure, "More rows"))[0].min() == pytest.approx(0.8)
    assert vertices(named(figure, "Fewer rows"))[0].max() == pytest.approx(0.2)
