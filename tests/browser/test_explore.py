"""The main job, in a real browser: upload a table, change the settings, read the plots."""

import numpy as np
import pandas as pd
import pytest

from kdecop_engine import kdecop, reference_copula

ESTIMATE = ("estimate-surface", "estimate-unit", "estimate-contour")
CLAYTON = pd.DataFrame(reference_copula("clayton", 0.5).rvs(300, rng=0), columns=["rain", "flow"])

PANELS = """() => [...document.querySelectorAll(".kdecop-figure .nsewdrag")]
  .map((panel) => panel.getBoundingClientRect().toJSON())"""
EYE = "(plot) => plot._fullLayout.scene._scene.getCamera().eye"
AT_REST = f"""async (plot) => {{
  for (let still = 0, last; still < 30; ) {{
    await new Promise(requestAnimationFrame);
    const eye = Object.values(({EYE})(plot)).map((x) => x.toFixed(4)).join();
    [still, last] = [eye === last ? still + 1 : 0, eye];
  }}
}}"""


def csv(frame):
    return frame.to_csv(index=False).encode()


def drawn(dashboard):
    return [dashboard.figure_data(key) for key in ESTIMATE]


def all_differ(before, after):
    return all(old != new for old, new in zip(before, after, strict=True))


def test_an_upload_is_fitted_and_the_plots_follow_method_and_multiplier(visit):
    dashboard = visit()
    assert "mean radius" in dashboard.text
    stages = [drawn(dashboard)]
    dashboard.upload("river.csv", csv(CLAYTON))
    assert f"{kdecop(CLAYTON).loglik:.1f}" in dashboard.text
    stages.append(drawn(dashboard))
    dashboard.select("Method", "TLL1:")
    stages.append(drawn(dashboard))
    dashboard.slide("Bandwidth multiplier", 1)
    stages.append(drawn(dashboard))
    assert all(map(all_differ, stages, stages[1:]))
    assert f"{kdecop(CLAYTON, 'TLL1', 1.1).loglik:.1f}" in dashboard.text

    dashboard.select("First column", "flow")
    assert dashboard.selected("Second column") == "rain"
    assert "rain" not in visit("share").text
    metrics = dashboard.page.request.get(f"{dashboard.url}/_stcore/metrics").text()
    assert "cache_memory_bytes" in metrics
    assert "UploadedFileManager" not in metrics, "the server still holds its own copy of the file"


def test_the_surface_keeps_its_camera_and_figures_download(visit):
    dashboard = visit(surfaces=True)
    page, surface = dashboard.page, dashboard.figure("estimate-surface")
    start, before = surface.evaluate(EYE), drawn(dashboard)
    surface.hover()
    page.mouse.down()
    box = surface.bounding_box()
    page.mouse.move(box["x"] + 60, box["y"] + 120, steps=3)
    surface.evaluate(AT_REST)  # the camera eases, and Plotly keeps where it is on release
    page.mouse.up()
    surface.evaluate(AT_REST)
    turned = surface.evaluate(EYE)
    assert turned != pytest.approx(start, abs=0.1)
    dashboard.slide("Bandwidth multiplier", -1)
    assert all_differ(before, drawn(dashboard))
    assert surface.evaluate(EYE) == pytest.approx(turned, abs=0.01)

    contour = dashboard.figure("estimate-contour")
    for kind, opening in (("PNG", b"\x89PNG"), ("SVG", b"<svg")):
        contour.hover()
        with page.expect_download() as download:
            contour.get_by_role("button", name=f"Download as {kind}").click()
        assert download.value.path().read_bytes().startswith(opening)


def test_panels_are_square_wrap_on_a_phone_and_follow_the_theme(visit):
    dashboard = visit(dark=True)
    page = dashboard.page
    title = dashboard.figure("references").locator(".annotation-text").first
    assert title.evaluate("(text) => getComputedStyle(text).fill") == "rgb(227, 232, 238)"
    wide = page.evaluate(PANELS)
    assert len({round(panel["y"]) for panel in wide}) == 4

    dashboard = visit(width=390)
    narrow = dashboard.page.evaluate(PANELS)
    assert len({round(panel["y"]) for panel in narrow}) == len(narrow) == 10
    assert all(panel["right"] <= 390 for panel in narrow)
    assert all(abs(panel["width"] - panel["height"]) <= 2 for panel in wide + narrow)


def test_bad_input_gets_a_message_and_loses_nothing(visit):
    dashboard = visit()
    dashboard.upload("empty.csv", b"\n")
    assert "empty" in dashboard.page.get_by_test_id("stAlert").first.inner_text()
    assert "mean radius" in dashboard.text

    dashboard.upload("words.csv", b"name,size\n" + b"a,1.5\nb,2.5\n" * 10)
    assert "Two numeric columns are needed" in dashboard.text
    dashboard.upload("short.csv", csv(CLAYTON.head(5)))
    assert "At least 10 complete rows" in dashboard.text
    dashboard.upload("same.csv", csv(CLAYTON.assign(flow=-CLAYTON.rain)))
    assert "no density exists" in dashboard.text
    assert "tau is −1.00" in dashboard.text
    assert dashboard.figure("ranks").locator(".point").count() == 300


def test_markup_in_names_stays_text(visit):
    names = ["<b>x</b> $x$ %{y} a->b", "![a](b) :smile: www.a.org a@b.org :red[z] -- \\*"]
    dashboard = visit()
    dashboard.upload("*odd*.csv", csv(CLAYTON.head(12).set_axis(names, axis=1)))
    assert f"of {names[0]} and {names[1]}, estimated" in dashboard.text
    assert "Data: *odd*.csv" in dashboard.text
    assert "The sample is small" in dashboard.text
    title = dashboard.figure("estimate-unit").locator(".xtitle")
    assert title.text_content() == f"{names[0]} (rank)"
    assert not dashboard.page.get_by_test_id("stMain").locator("p img, p a").count()


def test_prices_get_a_warning_that_one_click_mends(visit):
    walks = np.exp(np.random.default_rng(0).normal(0, 0.01, (400, 2)).cumsum(axis=0))
    dashboard = visit()
    dashboard.upload("prices.csv", csv(pd.DataFrame(walks, columns=["p", "q"])))
    assert "look like levels of a time series" in dashboard.text
    dashboard.click("Use log returns")
    assert "levels of a time series" not in dashboard.text
    assert "from 399 rows" in dashboard.text
