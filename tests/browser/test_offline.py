"""Reports and lessons as files, in a browser that has no network."""

import base64
import json
from contextlib import ExitStack

import numpy as np
import pytest
from playwright.sync_api import expect

from kdecop_app.features.answers import added, answer_with
from kdecop_app.features.learn.lessons.course import LESSONS, present
from kdecop_app.features.share.options import ReportContents
from kdecop_app.output.report import render_report
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import read_table
from kdecop_engine import kdecop, make_sample
from kdecop_engine.copulas.likelihood import fitted_reference
from tests.browser.driver import NO_WEBGL, PATIENCE_MS
from tests.browser.test_rows import PIXEL, RANKS, STORMS

GRID = np.linspace(0.01, 0.99, 61)
CAMERA = "(plot) => plot._fullLayout.scene._scene.getCamera().eye.x.toFixed(2)"


@pytest.fixture
def read(browser, tmp_path):
    """`read(content)` opens a file, and waits until it is drawn. It may ask for nothing."""
    faults, file = [], tmp_path / "file.html"

    def open_file(content, *, surfaces=False):
        file.write_bytes(content)
        context = stack.enter_context(browser.new_context(offline=True))
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script("" if surfaces else NO_WEBGL)
        page, allowed = context.new_page(), ("data:", "blob:", file.as_uri())
        page.on("request", lambda asked: asked.url.startswith(allowed) or faults.append(asked.url))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.goto(file.as_uri())
        page.wait_for_selector("body[aria-busy=false]")
        return page

    with ExitStack() as stack:
        yield open_file
    assert not faults


def report(table, *choices):
    """With a finding from Explore for each pair of columns and multiplier."""
    work = Workspace.of_table(read_table(table.to_csv(index=False).encode(), "storms.csv"))
    analysis = work.analysis.with_settings(method="T")
    for columns, mult in choices:
        analysis = analysis.changed(columns=columns).with_settings(mult=mult)
        analysis = added(analysis, answer_with("explore.reading"))
    agreed = work.with_analysis(analysis).with_options(ReportContents(labels=True))
    return render_report(agreed).encode()


def plot(finding, name):
    return finding.locator(f'[data-name="{name}"] > .js-plotly-plot')


def drawn(figure):
    return figure.evaluate("(plot) => plot.kdecop.json")


def assert_surface(finding, row, copula):
    for _ in range(200):
        sent = json.loads(drawn(plot(finding, f"{row}-surface")))["data"][0]["customdata"]["bdata"]
        found = np.frombuffer(base64.b64decode(sent), "f4")
        if np.allclose(found, copula.pdf_grid(GRID, GRID).ravel(), rtol=1e-5):
            return
        finding.page.wait_for_timeout(50)
    raise AssertionError(f"The {row}'s surface is not the library's.")


def drag(figure, start, end):
    figure.evaluate("(plot) => plot.scrollIntoView({ block: 'center' })")
    mouse = figure.page.mouse
    mouse.move(*figure.evaluate(PIXEL, start))
    mouse.down()
    mouse.move(*figure.evaluate(PIXEL, end), steps=3)
    mouse.up()


def test_a_reader_changes_one_finding_and_prints_what_the_author_left(read):
    page = read(report(STORMS, (("rain", "wind"), 2.0), (("rain", "flow"), 1.0)))
    other, finding = page.locator("article").all()
    sample, unit = make_sample(STORMS[["rain", "flow"]]), plot(finding, "estimate-unit")
    heading, count = finding.locator(".reference b"), finding.locator(".live-rows p").first
    left = drawn(unit), drawn(plot(finding, "reference-unit")), heading.inner_text()

    slider = finding.get_by_role("slider", name="Bandwidth multiplier")
    slider.hover()
    page.mouse.down()
    edge = slider.bounding_box()
    page.mouse.move(edge["x"], edge["y"], steps=3)
    mult = slider.get_attribute("aria-valuetext")
    assert float(mult) < 0.3
    assert_surface(finding, "estimate", kdecop(sample, "T", mult=float(mult)))
    page.mouse.up()
    assert_surface(other, "estimate", kdecop(STORMS[["rain", "wind"]], "T", mult=2))
    expect(finding).to_contain_text(f"At a multiplier of {mult}, the estimate is undersmoothed")
    expect(finding.locator(".basis")).to_contain_text(f"multiplier of {mult}.")

    finding.get_by_role("button", name="Compare with Frank").click()
    assert_surface(finding, "reference", frank := fitted_reference(sample, "frank"))
    expect(heading).to_have_text("Frank copula")
    expect(other.locator(".live-bar.moved")).to_have_count(0)

    drag(unit, [0.8025, 0.7], [1.02, 1.02])
    expect(count).to_contain_text("rain at least")
    ends = [float(word.rstrip(".")) for word in count.inner_text().split() if "." in word[:-1]]
    high = STORMS[["rain", "flow"]] >= np.array(ends[:2]) - 1e-5
    inside, shares = high.all(axis=1), high.mean().to_numpy()
    assert shares == pytest.approx([0.2, 0.3], abs=0.015)
    modelled = 199 * (shares.sum() - 1 + frank.cdf([1 - shares])[0])
    expect(count).to_contain_text(f"{inside.sum()} rows of 199 have")
    expect(count).to_contain_text(
        f"would give {199 * shares.prod():.0f}. The Frank copula would give {modelled:.0f}."
    )
    listed = finding.locator(".live-rows td:first-child").all_inner_texts()
    assert listed == list(STORMS.storm[inside])
    assert unit.locator(".marks").get_attribute("d").count("M") == inside.sum()
    assert not other.locator(".live-rows p").count()

    row = RANKS.rain.idxmin()
    page.mouse.move(*plot(finding, "estimate-rows").evaluate(PIXEL, list(STORMS.iloc[row, 2:4])))
    expect(page.locator(".kdecop-tip dd").first).to_have_text(STORMS.storm[row])
    expect(page.locator(".kdecop-tip dt")).to_have_text(["storm", "rain", "flow"])

    page.emulate_media(media="print")
    expect(heading).to_have_text(left[2])
    assert (drawn(unit), drawn(plot(finding, "reference-unit"))) == left[:2]
    expect(page.locator(":is(.live, .kdecop-rows, input, button):visible")).to_have_count(0)
    page.emulate_media(media="screen")
    expect(heading).to_have_text("Frank copula")
    finding.get_by_role("button", name="Back to the author").click()
    assert_surface(finding, "estimate", kdecop(sample, "T"))
    expect(finding).not_to_contain_text("undersmoothed")


@pytest.mark.thorough
def test_a_box_counts_the_rows_that_the_file_does_not_hold(read):
    table = STORMS.sample(5000, replace=True, random_state=0)[["rain", "flow"]]
    page = read(report(table, (("rain", "flow"), 1.0)))
    drag(plot(page, "estimate-unit"), [0.5, 0.5], [1.02, -0.02])
    expect(told := page.locator(".live-rows")).to_contain_text("only the 2,000 that are drawn")
    low, high = (float(w.rstrip(".")) for w in told.locator("p").first.inner_text().split()[8:14:5])
    by_hand = ((table.rain >= low - 1e-6) & (table.flow <= high + 1e-6)).sum()
    expect(told).to_contain_text(f"{by_hand} rows of 5,000 have")


@pytest.mark.thorough
def test_more_surfaces_than_a_browser_allows_turn_by_findings_and_all_print(read):
    choices = [(("rain", "flow"), k / 10) for k in range(10, 19)]
    page = read(report(STORMS, *choices), surfaces=True)
    expect(page.locator(".still[src]")).to_have_count(18)
    for finding in page.locator("article").last, page.locator("article").first:
        finding.locator(".reference").evaluate("(row) => row.scrollIntoView({ block: 'center' })")
        top, bottom = plot(finding, "estimate-surface"), plot(finding, "reference-surface")
        for surface in top, bottom:
            surface.locator(".gl-container canvas").wait_for()
        before = bottom.evaluate(CAMERA)
        top.drag_to(top, target_position={"x": 60, "y": 120}, steps=3)
        page.wait_for_timeout(1500)
        assert before != bottom.evaluate(CAMERA) == top.evaluate(CAMERA)


def test_a_lesson_is_downloaded_with_its_settings_and_works_alone(visit, read):
    lecturer = visit("learn?lesson=bandwidth&mult=1.0&rounds=0&n=100&sample=1&lv=1")
    page = read(lecturer.download("Download"))
    values = LESSONS["bandwidth"].defaults | {"n": 100, "mult": 4.0, "rounds": 6}
    for label in "Bandwidth multiplier", "Rounds of renormalisation":
        page.get_by_role("slider", name=label).press("End")
    pictures, text = present("bandwidth", **values)
    is_drawn = "(json) => document.querySelector('.js-plotly-plot').kdecop.json === json"
    page.wait_for_function(is_drawn, arg=pictures[0].json)
    expect(page.locator("[data-text=finding]")).to_have_text(text.finding.replace("**", ""))
    page.get_by_text("The mathematics").click()
    expect(page.locator("math[display=block] mfrac").first).to_be_visible()
    assert not {"$", "\\"} & set(page.inner_text("main"))
