"""The pictures follow a slider that is still held."""

import base64
import io
import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from kdecop_app.features.catalogue import all_sections
from kdecop_app.features.learn.lessons.course import LESSONS, present
from kdecop_app.paths import ASSETS
from kdecop_engine import kdecop, make_sample, reference_copula

MULTIPLIER = "Bandwidth multiplier"
VIEWS = ("estimate-surface", "estimate-unit", "estimate-contour")
RIVER = pd.DataFrame(reference_copula("clayton", 0.5).rvs(300, rng=0), columns=["rain", "flow"])
WIND = pd.DataFrame(reference_copula("gumbel", 0.3).rvs(200, rng=1), columns=["wind", "waves"])


def csv(frame):
    return frame.to_csv(index=False).encode()


def figures(dashboard, names=VIEWS):
    """Once none is pending or being drawn."""
    expect(dashboard.page.locator(".kdecop-figure:is(.pending, [aria-busy=true])")).to_have_count(0)
    return [dashboard.figure(name).evaluate("(plot) => plot.kdecop.json") for name in names]


def assert_shows(dashboard, table, mult):
    sent = json.loads(figures(dashboard)[0])["data"][0]["customdata"]["bdata"]
    grid = np.linspace(0.01, 0.99, 61)
    expected = kdecop(make_sample(table), mult=mult).pdf_grid(grid, grid).ravel()
    assert np.frombuffer(base64.b64decode(sent), "f4") == pytest.approx(expected, rel=1e-5)


def pixels(dashboard):
    images = (Image.open(io.BytesIO(dashboard.figure(name).screenshot())) for name in VIEWS[1:])
    return np.hstack([np.array(image.convert("L"), int) for image in images])


def changed_share(one, other):
    return (np.abs(one - other) > 12).mean()


def runs(dashboard):
    return dashboard.page.evaluate("window.finishedRuns")


def test_a_held_slider_shows_the_librarys_estimate_or_else_that_it_is_pending(visit):
    dashboard = visit()
    page, asked, held = dashboard.page, [], []
    dashboard.upload("river.csv", csv(RIVER))
    page.route("**/kdecop-frame", lambda route: held.append(route))
    page.on("request", lambda sent: sent.url.endswith("frame") and asked.append(sent.post_data))
    page.wait_for_timeout(200)
    assert not asked

    start, before, first = figures(dashboard), runs(dashboard), pixels(dashboard)
    dashboard.drag(MULTIPLIER, "4")
    expect(page.locator(".kdecop-figure.pending")).to_have_count(3)
    page.unroute("**/kdecop-frame")  # which lets the request go on
    assert_shows(dashboard, RIVER, 4)
    assert [body.split(".")[2] for body in asked[:2]] == ["10", "24"]  # 0.9 on reaching, then 4
    dashboard.drag(MULTIPLIER, "1")
    assert figures(dashboard) == start
    dashboard.drag(MULTIPLIER, "0.1")
    during = figures(dashboard)
    assert all(new != old for new, old in zip(during, start, strict=True))
    assert runs(dashboard) == before
    page.get_by_role("button", name="Save the comparison").dispatch_event("click")
    assert not page.get_by_role("dialog").count()  # its caption would name the old multiplier
    passing = pixels(dashboard)

    dashboard.let_go()
    assert changed_share(passing, pixels(dashboard)) < 0.02 < changed_share(passing, first) / 5
    assert (figures(dashboard), runs(dashboard)) == (during, before + 1)
    warning = page.get_by_text("the estimate is undersmoothed").filter(visible=True)
    expect(warning).to_be_in_viewport()
    assert "undersmoothed" not in dashboard.text

    dashboard.drag(MULTIPLIER, "1.5")
    assert_shows(dashboard, RIVER, 1.5)
    dashboard.upload("wind.csv", csv(WIND))
    assert page.get_by_role("slider", name=MULTIPLIER).get_attribute("aria-valuetext") == "1.5"
    assert_shows(dashboard, WIND, 1.5)
    dashboard.drag(MULTIPLIER, "4")
    assert_shows(dashboard, WIND, 4)
    dashboard.let_go()
    assert_shows(dashboard, WIND, 4)

    def fetched(secret, token, index="3"):
        body = f"{secret}.{token}.{index}"
        return page.request.post(f"{dashboard.url}/kdecop-frame", data=body).text()

    (secret, old, _), (_, token, _) = asked[0].split("."), asked[-1].split(".")
    other = visit().page.evaluate("JSON.parse(sessionStorage['kdecop.tab']).secret")
    assert "waves" in fetched(secret, token)
    assert not any([fetched(secret, old), fetched(other, token), fetched(secret, token, "-1")])
    dashboard.click("Forget my data")
    assert not fetched(secret, token)


def test_a_zoom_outlasts_a_drag_and_a_closed_sidebar_keeps_the_warning_in_sight(visit):
    dashboard = visit(surfaces=False)
    page, plot = dashboard.page, dashboard.figure(VIEWS[1])
    corner = plot.bounding_box()
    page.keyboard.down("Alt")
    page.mouse.move(corner["x"] + 100, corner["y"] + 80)
    page.mouse.down()
    page.mouse.move(corner["x"] + 180, corner["y"] + 160, steps=3)
    page.mouse.up()
    page.keyboard.up("Alt")
    span = "(plot) => plot._fullLayout.xaxis.range.reduce((low, high) => high - low)"
    dashboard.drag(MULTIPLIER, "0.1")
    dashboard.let_go()
    assert plot.evaluate(span) < 0.5
    plot.hover(force=True)
    plot.get_by_role("button", name="Reset axes").dispatch_event("click")
    assert plot.evaluate(span) == pytest.approx(1)

    page.get_by_test_id("stSidebar").hover()
    page.get_by_test_id("stSidebarCollapseButton").locator("button").click()
    warning = page.get_by_test_id("stMain").get_by_text("the estimate is undersmoothed")
    expect(warning).to_be_in_viewport()
    assert warning.bounding_box()["y"] < plot.bounding_box()["y"]


def test_on_a_page_that_follows_each_view_of_the_fit_follows_or_fades():
    following = {"explore.estimate", "explore.references", "tails.curves", "tails.sparse"}
    rule = (ASSETS / "web" / "dashboard.css").read_text("utf-8").split("[data-slider-ahead]")[1]
    for key, section in all_sections().items():
        if section.kernel and key.startswith(("explore.", "tails.")) and key not in following:
            assert f"section-{key.replace('.', '-')}" in rule.split("{")[0]


def test_a_lesson_follows_keys_while_the_page_is_behind(visit):
    dashboard = visit("learn?lesson=views&family=gumbel&tau=0.5&overlay=none&lv=1")
    page, names = dashboard.page, ("views-1", "views-2", "views-3")

    def at(tau):
        pictures, _ = present("views", **LESSONS["views"].defaults | {"tau": tau})
        return [picture.json for picture in pictures]

    dashboard.drag("Kendall's tau", "0.2")
    assert figures(dashboard, names) == at(0.2)
    expect(page.locator(".st-key-findings")).to_have_css("opacity", "0.3")
    dashboard.let_go()
    expect(page.locator(".st-key-findings")).to_have_css("opacity", "1")

    page.evaluate("() => { WebSocket.prototype.send = () => {}; }")  # the page runs no more
    for tau in (0.3, 0.4):
        page.get_by_role("slider", name="Kendall's tau").press("ArrowRight")
        assert figures(dashboard, names) == at(tau)
