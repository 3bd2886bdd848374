"""Pointing at rows and dragging a box around them, with a mouse and with a finger."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from kdecop_engine import reference_copula

VIEWS = ("estimate-rows", "estimate-unit", "estimate-contour")
U = reference_copula("gumbel", 0.5).rvs(199, rng=0)
STORMS = pd.DataFrame(
    {
        "day": pd.date_range("2020-01-01", periods=199).astype(str),
        "storm": [f"<b>Storm</b> {k}" for k in range(199)],
        "rain": (U[:, 0] / (1 - U[:, 0])).round(6),  # on a log axis
        "flow": (100 * U[:, 1]).round(4),
        "wind": np.random.default_rng(0).normal(size=199).round(4),
    }
)
RANKS = STORMS[["rain", "flow"]].rank() / 200
PIXEL = """(plot, place) => {
  const { left, top } = plot.getBoundingClientRect(), { xaxis, yaxis } = plot._fullLayout;
  return [left + xaxis._offset + xaxis.c2p(place[0]), top + yaxis._offset + yaxis.c2p(place[1])];
}"""


def with_storms(dashboard):
    dashboard.upload("storms.csv", STORMS.to_csv(index=False).encode())
    return dashboard


def pixel(dashboard, view, *place):
    return dashboard.figure(view).evaluate(PIXEL, list(map(float, place)))


def drag(dashboard, view, start, end):
    mouse = dashboard.page.mouse
    mouse.move(*pixel(dashboard, view, *start))
    mouse.down()
    mouse.move(*pixel(dashboard, view, *end), steps=3)
    expect(dashboard.figure(view).locator(".hoverlayer")).to_have_css("display", "none")
    dashboard.act(mouse.up)


def marks(dashboard):
    paths = (dashboard.figure(view).locator(".kdecop-rows .marks") for view in VIEWS)
    return [path.get_attribute("d").count("M") for path in paths]


def check_pointed(dashboard, row):
    """The label names the row, and a ring is around it on the ranks."""
    told = dashboard.page.locator(".kdecop-tip dd")
    expect(told).to_have_count(5)
    number, *labels, rain, flow = told.all_inner_texts()
    assert [int(number) - 1, *labels] == [row, *STORMS.loc[row, ["day", "storm"]]]
    assert [float(rain), float(flow)] == pytest.approx(list(STORMS.loc[row, ["rain", "flow"]]))
    ring = dashboard.figure("estimate-unit").locator(".ring").bounding_box()
    centre = [ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2]
    assert centre == pytest.approx(pixel(dashboard, "estimate-unit", *RANKS.loc[row]), abs=1)


def test_a_box_is_counted_marked_and_listed_and_lasts_as_long_as_the_sample(visit):
    dashboard = with_storms(visit())
    page, row = dashboard.page, int(STORMS["rain"].idxmax())
    page.mouse.move(*pixel(dashboard, "estimate-rows", *STORMS.loc[row, ["rain", "flow"]]))
    check_pointed(dashboard, row)

    drag(dashboard, "estimate-unit", (0.7525, 0.5025), (1.03, 1.03))
    by_hand = STORMS[(RANKS["rain"] > 0.7525) & (RANKS["flow"] > 0.5025)]
    sentence = f"{len(by_hand)} rows of 199 have rain at least"
    assert sentence in dashboard.text
    assert f"Chance alone would give {49 * 99 / 199:.0f}." in dashboard.text
    assert marks(dashboard) == [len(by_hand)] * 3
    listed = pd.read_csv(io.BytesIO(dashboard.download("Download these rows")))
    assert list(listed["Row"] - 1) == list(by_hand.index)
    assert list(listed["Date"]) == list(by_hand["day"])

    slider = page.get_by_role("slider", name="Bandwidth multiplier")
    thumb = slider.bounding_box()
    page.mouse.move(x := thumb["x"] + thumb["width"] / 2, y := thumb["y"] + thumb["height"] / 2)
    page.mouse.down()
    page.mouse.move(x + 40, y)
    expect(dashboard.figure("estimate-unit").locator(".kdecop-sketch").first).to_be_attached()
    assert marks(dashboard) == [len(by_hand)] * 3
    dashboard.act(page.mouse.up)
    dashboard.click("Compare with Frank")
    assert sentence in dashboard.text
    assert "The Frank copula would give" in dashboard.text
    assert marks(dashboard) == [len(by_hand)] * 3
    dashboard.select("Second column", "wind")
    assert "rows of 199" not in dashboard.text
    assert marks(dashboard) == [0] * 3

    page.get_by_role("heading", level=1).scroll_into_view_if_needed()
    drag(dashboard, "estimate-rows", (1, 0), (1e4, 5))
    assert marks(dashboard) == [len(STORMS.query("rain > 1 and wind > 0"))] * 3
    dashboard.upload("fewer.csv", STORMS.head(99).to_csv(index=False).encode())
    assert "Clear the selection" not in dashboard.text
    assert marks(dashboard) == [0] * 3


@pytest.mark.thorough
def test_a_selection_outlasts_a_reload_and_is_cleared_in_three_ways(visit):
    dashboard = visit()
    page = dashboard.page
    for clear in (
        page.get_by_role("button", name="Clear the selection").click,
        lambda: page.keyboard.press("Escape"),
        lambda: page.mouse.click(*pixel(dashboard, "estimate-unit", 0.1, 0.9)),
    ):
        drag(dashboard, "estimate-contour", (1, 1), (3.5, 3.5))
        before = marks(dashboard)
        assert marks(dashboard.reload()) == before != [0] * 3
        dashboard.act(clear)
        assert marks(dashboard) == [0] * 3
        assert "Clear the selection" not in dashboard.text


@pytest.mark.thorough
def test_a_finger_taps_a_row_scrolls_the_page_and_selects_sideways_or_after_a_rest(visit):
    dashboard = with_storms(visit())
    page, row = dashboard.page, int(STORMS["rain"].idxmax())
    screen = dashboard.context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def touch(view, *places, rest=0):
        for step, (x, y) in enumerate([pixel(dashboard, view, *place) for place in places]):
            kind = "touchMove" if step else "touchStart"
            screen.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
            page.wait_for_timeout(0 if step else rest)
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    touch("estimate-rows", STORMS.loc[row, ["rain", "flow"]])
    check_pointed(dashboard, row)
    dashboard.act(lambda: touch("estimate-unit", (0.7525, 0.5025), (0.95, 0.52), (1.03, 1.03)))
    assert marks(dashboard) == [len(RANKS.query("rain > 0.7525 and flow > 0.5025"))] * 3
    upward = (0.5025, 0.5025), (0.5, 0.7), (0.4, 0.9), (-0.03, 1.03)
    dashboard.act(lambda: touch("estimate-unit", *upward, rest=500))
    by_hand = [len(RANKS.query("rain < 0.5025 and flow > 0.5025"))] * 3
    assert marks(dashboard) == by_hand
    touch("estimate-unit", (0.5, 0.1), (0.5, 0.3), (0.5, 0.6), (0.5, 0.9))
    page.wait_for_function("document.querySelector('[data-testid=stMain]').scrollTop > 50")
    assert marks(dashboard) == by_hand
