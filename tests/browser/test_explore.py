"""The main job, in a real browser: upload a table, change the settings, read and save the plots."""

import base64
import re
import struct
import zlib
from xml.etree import ElementTree

import pandas as pd
import pytest
from playwright.sync_api import expect

from kdecop_engine import kdecop, reference_copula

ESTIMATE = ("estimate-surface", "estimate-unit", "estimate-contour")
CLAYTON = pd.DataFrame(reference_copula("clayton", 0.5).rvs(300, rng=0), columns=["rain", "flow"])

BOXES = """(selector) => [...document.querySelectorAll(selector)]
  .map((element) => element.getBoundingClientRect().toJSON())"""
TILES = '[class*="st-key-strip-"] .kdecop-figure'
EYE = "(plot) => plot._fullLayout.scene._scene.getCamera().eye"
AT_REST = f"""async (plot) => {{
  for (let still = 0, last; still < 8; ) {{
    await new Promise((resolve) => setTimeout(resolve, 40));
    const eye = Object.values(({EYE})(plot)).map((x) => x.toFixed(4)).join();
    [still, last] = [eye === last ? still + 1 : 0, eye];
  }}
}}"""
COVERED = """(plot) => {
  const bar = plot.querySelector(".modebar").getBoundingClientRect();
  const headings = [...plot.querySelectorAll(".annotation-text, .gtitle")];
  return headings.filter((heading) => {
    const box = heading.getBoundingClientRect();
    return box.right > bar.left && box.left < bar.right && box.top < bar.bottom;
  }).length;
}"""
# Holds back the plotting library until `release()` is called.
LATE_PLOTLY = """const append = Element.prototype.append;
Element.prototype.append = function (node, ...more) {
  if (!node.src?.includes("plotly-")) return append.call(this, node, ...more);
  window.release = () => append.call(this, node);
};"""


def csv(frame):
    return frame.to_csv(index=False).encode()


def drawn(dashboard):
    return [dashboard.figure_data(key) for key in ESTIMATE]


def all_differ(before, after):
    return all(old != new for old, new in zip(before, after, strict=True))


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path().read_bytes()


def saved_svg(page, figure):
    figure.hover(force=True)
    figure.locator(".modebar").hover()
    return saved(page, figure.get_by_role("button", name="Download as SVG"))


def svg_parts(content, tag):
    return ElementTree.fromstring(content).findall(f".//{{*}}{tag}")


def svg_words(content):
    return " ".join("".join(text.itertext()).strip() for text in svg_parts(content, "text"))


def test_the_first_screen_holds_both_rows_and_they_follow_data_settings_and_gallery(visit):
    dashboard = visit("share", script=LATE_PLOTLY)
    page = dashboard.page
    page.get_by_test_id("stTopNavLink").filter(has_text="Explore").last.click()
    expect(page.get_by_text("How the estimate was made")).to_be_visible()
    expect(page.locator(".kdecop-figure:visible")).to_have_count(9)
    held = page.evaluate(BOXES, ".kdecop-figure")
    page.evaluate("release()")
    expect(page.locator(".kdecop-figure[aria-busy=false]")).to_have_count(9)
    for before, after in zip(held, page.evaluate(BOXES, ".kdecop-figure"), strict=True):
        assert after == pytest.approx(before, abs=1)
    tiles = page.evaluate(BOXES, TILES)
    assert [len({round(tile[side]) for tile in tiles}) for side in "xy"] == [4, 2]
    assert max(tile["bottom"] for tile in tiles) <= 900
    assert page.get_by_test_id("stMain").evaluate("(main) => main.scrollHeight") < 2000
    assert "Tawn copula\nnearest, but a poor fit" in dashboard.text

    stages = [drawn(dashboard)]
    dashboard.upload("river.csv", csv(CLAYTON))
    stages.append(drawn(dashboard))
    dashboard.select("Method", "(TLL1)")
    stages.append(drawn(dashboard))
    dashboard.slide("Bandwidth multiplier", 1)
    stages.append(drawn(dashboard))
    assert all(map(all_differ, stages, stages[1:]))
    assert f"{kdecop(CLAYTON, 'TLL1', 1.1).loglik:.1f}" in dashboard.unfold("How the estimate").text
    metrics = page.request.get(f"{dashboard.url}/_stcore/metrics").text()
    assert "cache_memory_bytes" in metrics
    assert "UploadedFileManager" not in metrics, "the server still holds its own copy of the file"

    said = svg_words(saved_svg(page, dashboard.figure("references")))
    assert "with the nearest first" in said and "(a) Clayton" in said and "(i) Independence" in said
    dashboard.click("Compare with Independence")
    assert "Independence copula\nfits less well" in dashboard.text
    dashboard.toggle("Map where the data depart from Independence")
    assert "More rows" in dashboard.figure_data("departures")


@pytest.mark.thorough
def test_surfaces_turn_together_and_are_saved_as_they_are_seen(visit):
    dashboard = visit(surfaces=True)
    page, surface = dashboard.page, dashboard.figure("estimate-surface")
    twin, start = dashboard.figure("reference-surface"), surface.evaluate(EYE)

    def peak_places():
        """From left to right in the saved file."""
        content = saved_svg(page, surface)
        assert "heights above 4 are compressed" in svg_words(content)
        peaks = [g for g in svg_parts(content, "g") if g.get("class") == "cursor-pointer"]
        peaks.sort(key=lambda g: float(re.search(r"[\d.]+", g.get("transform"))[0]))
        return [float("".join(peak.itertext())) for peak in peaks]

    def beyond_the_diagonal(eye):
        """The two peaks change places as the eye crosses the line through them."""
        return eye["y"] - eye["x"]

    dashboard.slide("Bandwidth multiplier", -1)
    low, high = peak_places()
    assert low < high
    box = surface.bounding_box()
    page.mouse.move(box["x"] + 60, box["y"] + 160)
    page.mouse.down()
    for x in range(75, 270, 15):  # how far a step turns it depends on the rate of frames
        page.mouse.move(box["x"] + x, box["y"] + 160)
        surface.evaluate(AT_REST)
        if beyond_the_diagonal(surface.evaluate(EYE)) > 1:
            break
    page.mouse.up()
    surface.evaluate(AT_REST)
    turned = surface.evaluate(EYE)
    assert beyond_the_diagonal(start) < 0 < beyond_the_diagonal(turned)
    dashboard.slide("Bandwidth multiplier", -1)
    assert [plot.evaluate(EYE) for plot in (surface, twin)] == [pytest.approx(turned, abs=0.02)] * 2
    high, low = peak_places()
    assert low < high

    surface.locator(".modebar").hover()
    surface.get_by_role("button", name="Reset the view").click()
    surface.evaluate(AT_REST)
    assert [plot.evaluate(EYE) for plot in (surface, twin)] == [pytest.approx(start, abs=0.01)] * 2


@pytest.mark.thorough
def test_a_dark_phone_wraps_the_rows_and_saves_a_light_figure_with_its_own_labels(visit):
    dashboard = visit(width=390, dark=True, touch=True)
    page = dashboard.page
    title = dashboard.figure("references").locator(".annotation-text").first
    assert title.evaluate("(text) => getComputedStyle(text).fill") == "rgb(227, 232, 238)"
    panels = page.evaluate(BOXES, ".kdecop-figure .nsewdrag")
    assert len({round(tile["y"]) for tile in page.evaluate(BOXES, TILES)}) == 4
    assert all(p["right"] <= 390 and abs(p["width"] - p["height"]) <= 2 for p in panels)
    for name in (*ESTIMATE, "estimate-rows", "references"):
        assert not dashboard.figure(name).evaluate(COVERED)
    dashboard.figure("estimate-unit").get_by_role("button", name="Save with your own").tap()
    page.get_by_role("dialog").get_by_role("button", name="Close").tap()

    dashboard.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Save the comparison").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Title").fill("<b>Cells</b> & nuclei")
    dialog.get_by_label("Label of x").fill("Radius (%) <i>")
    dialog.get_by_label("Width").fill("254,0")
    dialog.get_by_label("Light background").check()
    content = saved(page, dialog.get_by_role("button", name="Save SVG"))
    said = svg_words(content)
    for text in ("<b>Cells</b> & nuclei", "Radius (%) <i> (rank)", "Tawn copula (θ = 2.07"):
        assert text in said
    assert re.search(r"\(a\) Observed .*\(f\) Normal .*\(a–c\) Kernel .*\(d–f\) The Tawn", said)
    assert ElementTree.fromstring(content).get("width") == "254mm"
    assert svg_parts(content, "rect")[0].get("fill") == "#ffffff"
    assert len([p for p in svg_parts(content, "path") if p.get("class") == "js-line"]) > 20
    font = re.search(rb"@font-face [^}]*Source Sans[^}]*base64,([^)]+)", content)[1]
    assert base64.b64decode(font).startswith(b"wOF2")
    png = saved(page, dialog.get_by_role("button", name="Save PNG"))
    assert (png[1:4], int.from_bytes(png[16:20])) == (b"PNG", 3600)
    resolution = b"pHYs" + struct.pack(">IIB", *[round(3600 / 0.254)] * 2, 1)
    assert png[33:54] == struct.pack(">I13sI", 9, resolution, zlib.crc32(resolution))
    dialog.get_by_role("button", name="Copy the caption").click()
    assert "method TLL2nn" in page.evaluate("navigator.clipboard.readText()")
    page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)


def test_a_saved_figure_has_whole_names_and_keeps_typed_text_only_where_it_holds(visit):
    dashboard = visit(width=1150)
    page, figure = dashboard.page, dashboard.figure("estimate-unit")
    names = [f'Annual maximum of the daily <b>{word}</b> "%" & $' for word in ("peak", "volume")]
    table = CLAYTON.head(60).set_axis(names, axis=1)
    dashboard.upload("one.csv", csv(table))
    assert names[0] not in figure.text_content()
    figure.hover(force=True)
    assert not figure.evaluate(COVERED)
    content = saved_svg(page, figure)
    assert ElementTree.fromstring(content).get("width") == "85mm"
    for name in names:
        assert f"{name}(rank)".replace(" ", "") in svg_words(content).replace(" ", "")

    dialog = page.get_by_role("dialog")
    typed = {"Title": "Floods", "Label of x": "Peak", "Width": "120", "Caption": "Little smoothed."}
    fields = {label: dialog.get_by_label(re.compile(f"^{label}(?! in the)")) for label in typed}

    def kept():
        figure.get_by_role("button", name="Save with your own").click()
        return [label for label, field in fields.items() if field.input_value() == typed[label]]

    assert kept() == []
    for label, text in typed.items():
        fields[label].fill(text)
    page.keyboard.press("Escape")
    assert kept() == list(typed)
    page.keyboard.press("Escape")
    dashboard.slide("Bandwidth multiplier", 1)
    assert kept() == ["Title", "Label of x", "Width"]
    assert "multiplier of 1.1" in fields["Caption"].input_value()
    page.keyboard.press("Escape")
    dashboard.upload("two.csv", csv(CLAYTON.tail(60).set_axis(names, axis=1)))
    assert kept() == ["Width"]
    dialog.get_by_role("button", name="Bring back").click()
    said = svg_words(saved(page, dialog.get_by_role("button", name="Save SVG")))
    assert all(text in said for text in ("Floods", "Peak (rank)", "Little smoothed."))
    assert "Floods" not in page.evaluate("JSON.stringify([localStorage, sessionStorage])")

    dashboard.open("pairs").upload("one.csv", csv(table.assign(tide=CLAYTON.rain[60:120].values)))
    dashboard.toggle("Draw the network")
    for key in ("pair-matrix", "network"):
        assert "…" in dashboard.figure(key).text_content()
        said = svg_words(saved_svg(page, dashboard.figure(key))).replace(" ", "")
        assert all(name.replace(" ", "") in said for name in names)


def test_bad_input_gets_a_message_and_markup_in_names_stays_text(visit):
    dashboard = visit()
    dashboard.upload("empty.csv", b"\n")
    assert "empty" in dashboard.page.get_by_test_id("stAlert").first.inner_text()
    assert "mean radius" in dashboard.text
    dashboard.upload("same.csv", csv(CLAYTON.assign(flow=-CLAYTON.rain)))
    assert "no density exists" in dashboard.text
    assert dashboard.figure("ranks").locator(".point").count() == 300

    names = ["<b>x</b> $x$ %{y} a->b", "![a](b) :smile: www.a.org a@b.org :red[z] -- \\*"]
    dashboard.upload("*odd*.csv", csv(CLAYTON.head(30).set_axis(names, axis=1)))
    assert f"Higher {names[0]} tends to come with higher {names[1]}." in dashboard.text
    assert "Data: *odd*.csv" in dashboard.text
    assert "The sample is small" in dashboard.text
    title = dashboard.figure("estimate-unit").locator(".xtitle")
    assert title.text_content() == f"{names[0]} (rank)"
    assert not dashboard.page.locator(".kdecop-lead :is(img, a), .stMarkdown :is(img, a)").count()
