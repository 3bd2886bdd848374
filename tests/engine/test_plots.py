"""Figures, checked against densities whose contours are known in closed form."""

import json
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pytest

from kdecop_engine import InputError, kdecop, make_sample, reference_copula
from kdecop_engine.plots import MARGINS, comparison_plot, contour_plot, rank_plot, surface_plot
from kdecop_engine.plots.contours import CONTOUR_GRID
from kdecop_engine.plots.isolines import level_lines
from kdecop_engine.plots.overlays import MAX_POINTS
from kdecop_engine.plots.scatter import needs_log_axis
from kdecop_engine.plots.surfaces import linear_limit
from kdecop_engine.plots.text import distinct_names, plot_text

INDEPENDENCE = reference_copula("independence", 0)
CLAYTON = reference_copula("clayton", 0.5)


def traces(figure, mode):
    return [trace for trace in figure.data if trace.mode == mode and trace.fill is None]


def lines_of(copula, margins):
    x, density = MARGINS[margins].joint_density(copula, CONTOUR_GRID)
    return level_lines(x, x, density, MARGINS[margins].levels)


def test_gaussian_contours_on_normal_margins_are_the_known_ellipses():
    rho = np.sin(np.pi / 4)
    lines = lines_of(reference_copula("gaussian", 0.5), "normal")
    assert list(lines) == [0.002, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2]
    for level, line in lines.items():
        x, y = line[np.isfinite(line[:, 0])].T
        distance = (x * x - 2 * rho * x * y + y * y) / (1 - rho**2)
        density = np.exp(-distance / 2) / (2 * np.pi * np.sqrt(1 - rho**2))
        np.testing.assert_allclose(density, level, rtol=0.01)


@pytest.mark.parametrize(("margins", "sign"), [("exponential", 1), ("flipped", -1)])
def test_independent_exponentials_have_straight_contours(margins, sign):
    lines = lines_of(INDEPENDENCE, margins)
    assert len(lines) == 7
    for level, line in lines.items():
        sums = line[np.isfinite(line[:, 0])].sum(axis=1)
        np.testing.assert_allclose(sums, -sign * np.log(level), atol=0.01)


def test_each_label_lies_on_the_level_that_it_names():
    (labels,) = traces(contour_plot(INDEPENDENCE), "text")
    density = np.exp(-(labels.x**2 + labels.y**2) / 2) / (2 * np.pi)
    assert len(labels.text) == 6
    np.testing.assert_allclose(density, np.array(labels.text, dtype=float), rtol=0.01)


def test_a_flat_density_is_named_and_has_no_contours():
    figure = contour_plot(INDEPENDENCE, "uniform")
    assert np.isnan(traces(figure, "lines")[0].x).all()
    assert list(figure.data[-1].text) == ["1 everywhere"]


def test_the_first_column_runs_along_x_in_every_view():
    data = CLAYTON.rvs(2000, rng=0) * [1, -1]
    fit = kdecop(data, "TLL2")
    highest = [trace for trace in contour_plot(fit, "uniform").data if trace.fill][-1]
    assert np.nanmean(highest.x) < 0.1 < 0.9 < np.nanmean(highest.y)
    (surface,) = surface_plot(fit, ceiling=1000).data
    row, column = np.unravel_index(surface.z.argmax(), surface.z.shape)
    assert surface.x[column] < 0.1 < 0.9 < surface.y[row]


def test_a_taller_peak_looks_taller_and_shows_its_true_height():
    gumbel = reference_copula("gumbel", 0.7)
    limit = linear_limit(gumbel)
    figure = surface_plot(gumbel, linear_to=limit)
    (surface,), axis = figure.data, figure.layout.scene.zaxis
    low, high = gumbel.pdf([[0.01, 0.01], [0.99, 0.99]])
    assert limit < low < high
    assert surface.z[0, 0] + 0.1 * axis.range[1] < surface.z[-1, -1] < axis.range[1]
    assert [peak.text for peak in figure.layout.scene.annotations] == [f"{high:.0f}", f"{low:.0f}"]
    assert surface.z[30, 30] == pytest.approx(gumbel.pdf([0.5, 0.5]))
    ticks = np.array(axis.ticktext, dtype=float)
    assert np.searchsorted(axis.tickvals, surface.z[0, 0]) == np.searchsorted(ticks, low)
    assert surface_plot(gumbel, ceiling=5).data[0].z.max() == 5


def test_on_the_unit_scale_colour_lies_above_one_and_grey_below():
    def fill_at_corner(u, v):
        fills = (trace for trace in contour_plot(CLAYTON, "uniform").data if trace.fill)
        return {t.fillcolor[:12] for t in fills if np.nanmin(np.hypot(t.x - u, t.y - v)) < 0.01}

    blue, grey = "rgba(11,106,", "rgba(107,119"
    assert blue in fill_at_corner(0, 0)
    assert fill_at_corner(0, 1) == {grey}


def test_only_positive_skewed_columns_get_a_log_axis():
    z = np.random.default_rng(0).normal(size=500)
    columns = np.exp(z), np.exp(z) - 1, 50 + 10 * z, np.abs(z + 3), 1000 + np.exp(z)
    assert list(map(needs_log_axis, columns)) == [True, False, False, False, False]


def test_a_large_sample_sends_few_points_and_shades_its_ties():
    sample = make_sample(np.maximum(np.random.default_rng(0).normal(size=(50_000, 2)), [0, -9]))
    figure = contour_plot(INDEPENDENCE, "normal", sample=sample)
    assert len(traces(figure, "markers")[0].x) == MAX_POINTS
    assert len(rank_plot(sample).data[0].x) == MAX_POINTS
    (band,) = figure.layout.shapes
    assert (band.x0, band.y0, band.y1) == (-3.3, -3.3, 3.3)
    assert band.x1 == pytest.approx(0, abs=0.02)


def test_compared_panels_share_their_ranges_and_are_square():
    figure = comparison_plot({str(k): CLAYTON for k in range(5)}, estimate=INDEPENDENCE)
    layout, margin = figure.layout, figure.layout.margin
    assert {tuple(axis.range) for axis in figure.select_xaxes()} == {(-3.3, 3.3)}
    grid = layout.grid
    width = (layout.width - margin.l - margin.r) / (grid.columns - grid.xgap) * (1 - grid.xgap)
    height = (layout.height - margin.t - margin.b) / (grid.rows - grid.ygap) * (1 - grid.ygap)
    assert (grid.rows, grid.columns) == (2, 3)
    assert width == pytest.approx(height)


@pytest.mark.parametrize("margins", MARGINS)
@pytest.mark.parametrize("tau", [-0.95, 0.95])
def test_the_strongest_references_are_drawn_on_every_scale(margins, tau):
    sample = make_sample(np.random.default_rng(0).integers(0, 4, (40, 2)))
    copula = reference_copula("gumbel", tau)
    for figure in (
        contour_plot(copula, margins, sample=sample),
        surface_plot(copula, margins),
        comparison_plot({"a": copula}, margins, estimate=CLAYTON, subtitles={"a": "b"}),
    ):
        assert np.isfinite(figure.data[0].x).sum() > 10
        assert not any(np.isinf(trace.x).any() for trace in figure.data)


def test_names_cannot_become_markup():
    assert plot_text("<b>x</b> %{y} $x$") == "&lt;b&gt;x&lt;/b&gt; &#37;{y} &#36;x&#36;"
    cut = plot_text('abcdefgh "<%{y}>" op', 9)
    assert cut == '<span title="abcdefgh%20%22%3C%25%7By%7D%3E%22%20op">abcdef…op</span>'
    for draw in (contour_plot, surface_plot):
        text = json.dumps(draw(CLAYTON, names=("<i>", "%{z}"), title="<i>").to_dict(), default=str)
        assert "<i>" not in text
        assert "%{z}" not in text


def test_unknown_margins_are_refused():
    with pytest.raises(InputError, match="uniform, normal, exponential, flipped"):
        contour_plot(CLAYTON, "gamma")


def test_long_names_keep_the_words_that_tell_them_apart():
    names = tuple(f"Annual maximum of the daily {word} at the gauge" for word in ("peak", "volume"))
    layout = contour_plot(INDEPENDENCE, names=names).layout
    for axis, name, word in zip(("xaxis", "yaxis"), names, ("peak", "volume"), strict=True):
        title = ElementTree.fromstring(f"<p>{layout[axis].title.text}</p>")[0]
        assert word in title.text and len(title.text) <= 28
        assert unquote(title.get("title")) == name


@pytest.mark.parametrize(
    "names",
    [
        [f"annual_maximum_discharge_at_{place}stream_gauge_m3s" for place in ("up", "down")],
        [f"annualmaximumdischargeatgaugenumber{k}inm3sfromtherecord" for k in (1, 2, 12)],
        [f"daily_river_{a}_discharge_at_the_{b}_gauge" for a in ("max", "min") for b in "AB"],
        ["a" * 40, "a" * 41, "a" * 42],
    ],
)
@pytest.mark.parametrize("limit", [16, 22, 28])
def test_shortened_names_stay_distinct(names, limit):
    labels = distinct_names(names, limit)
    assert len(set(labels)) == len(names)
    assert max(map(len, labels)) <= limit
    assert ("upstream" in labels[0]) == ("upstream" in names[0])


def test_a_surfaces_axes_are_named_as_typed():
    scene = surface_plot(CLAYTON, names=("S&P 500", "Return (%)")).layout.scene
    titles = [axis.title.text for axis in (scene.xaxis, scene.yaxis, scene.zaxis)]
    assert titles == ["S&P 500 (rank)", "Return (%) (rank)", "density"]
    assert surface_plot(CLAYTON, "normal").layout.scene.yaxis.title.text == "V (normal score)"


def test_plots_take_raw_data_for_a_sample_and_refuse_it_for_a_copula():
    data = np.random.default_rng(0).normal(size=(40, 2))
    assert len(rank_plot(data).data[0].x) == 40
    assert len(traces(contour_plot(CLAYTON, sample=data), "markers")[0].x) == 40
    for draw in (contour_plot, surface_plot, comparison_plot):
        with pytest.raises(InputError, match="not ndarray"):
            draw(data)
    with pytest.raises(InputError, match="at least one"):
        comparison_plot({})


def test_a_surface_does_not_give_a_rank_as_the_columns_value():
    (surface,) = surface_plot(reference_copula("gumbel", 0.5), names=("rain", "flow")).data
    assert "rain (rank): %{x:.2f}<br>flow (rank): %{y:.2f}" in surface.hovertemplate
