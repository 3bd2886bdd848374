"""Handing an analysis to someone else, in a real browser."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from kdecop_app.output.link import write_link
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_engine import kdecop, reference_copula
from tests.app.analyses import penguins
from tests.browser.driver import PATIENCE_MS, Server

NAMES = ["<b>peak</b> %{y} $x$", "</script><img src=x>"]
FLOODS = pd.DataFrame(
    (100 * np.exp(reference_copula("gumbel", 0.4).rvs(150, rng=0))).round(), columns=NAMES
)
NOTES = "<script>alert(1)</script> ![a](b)\n{{ 1 + 1 }}"


def link(dashboard):
    return dashboard.page.locator(".st-key-link code").inner_text()


def with_floods(dashboard):
    dashboard.upload("floods.csv", FLOODS.to_csv(index=False).encode())
    return dashboard


def answer(dashboard):
    """The Tails page from its headline to its tests, the curves, and the estimator."""
    text = dashboard.text
    words = text[text.index("Of the") : text.index("The rows in that corner")]
    return words, dashboard.figure_data("tail-curves"), dashboard.selected("Method")


def test_links_give_the_same_page_as_the_first_request_after_a_restart(visit, tmp_path):
    server = Server(tmp_path)
    with server:
        author = visit("tails", server=server)
        assert "Do the extremes come together?" in author.text
        assert "Page not found" not in author.page.locator("body").inner_text()
        with_floods(author).select("Size of the tail", "10%")
        upload = answer(author)
        author.go_to("Share")
        assert f"The ranks (not the values) of '{NAMES[0]}' and '{NAMES[1]}'" in author.text
        assert not (tmp_path / "shares.sqlite").exists()
        author.click("Save and make a link")
        upload_link = link(author)
        author.page.goto("about:blank")
    with server:
        reader = visit(upload_link, server=server)
        assert answer(reader) == upload
        assert "Shared as ranks only" in reader.text
        example_link = f"{server.url}/tails?analysis={write_link(penguins().analysis)}"
        assert "highest body_mass_g" in reader.open(example_link).text
        assert reader.page.url == example_link
        reader.slide("Bandwidth multiplier", 1)
        assert "analysis=" not in reader.page.url


@pytest.mark.thorough
def test_the_author_can_delete_a_share_and_bad_links_get_a_message(visit):
    author = with_floods(visit("share"))
    author.choose("Share the two columns as", "Values")
    author.click("Save and make a link")
    saved, deleting = link(author), author.page.locator("[class*=st-key-saved] code").inner_text()
    reader = visit(saved)
    assert f"{kdecop(FLOODS).loglik:.1f}" in reader.unfold("How the estimate").text
    assert "ranks only" not in reader.text
    assert "Page not found" not in reader.page.locator("body").inner_text()

    author.open(deleting).click("Delete it")
    assert "is deleted" in author.text
    author.click("Forget my data")
    for address, message in {
        saved: "No analysis is saved under this link",
        link(author).replace("/?", "/share?")[:-9]: "damaged or incomplete",
    }.items():
        assert message in reader.open(address).text
        assert "mean radius" not in reader.text
    reader.click("Go on without it")
    assert "cannot be opened" not in reader.text


@pytest.mark.thorough
def test_an_analysis_file_reopens_and_a_bad_one_loses_nothing(visit):
    dashboard = visit("share")
    dashboard.upload("theirs.kdecop", content := write_analysis_file(penguins()))
    dashboard.expand("Show the code")
    dashboard.page.get_by_text("method='TLL2', mult=1.3, knots=50, renorm_iter=3").wait_for()
    dashboard.upload("cut.kdecop", content[:-40])
    assert "analysis file is damaged" in dashboard.text

    own = dashboard.download("Download the analysis file")
    assert read_analysis_file(own).fit.loglik == pytest.approx(penguins().fit.loglik)
    assert dashboard.download("Pseudo-observations").count(b"\n") == penguins().sample.n + 1


def test_the_report_draws_every_figure_offline_and_keeps_text_as_text(visit, browser, tmp_path):
    author = with_floods(visit("share"))
    author.page.get_by_label("Title").fill("<i>Floods</i>")
    author.page.get_by_label("Your notes").fill(NOTES)
    author.click("Make the report")
    (report := tmp_path / "report.html").write_bytes(author.download("Download the report"))

    with browser.new_context(offline=True) as context:
        context.set_default_timeout(PATIENCE_MS)
        page, requests, complaints = context.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", complaints.append)
        page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
        page.goto(report.as_uri())
        page.wait_for_selector("body[aria-busy=false]")
        plots = page.locator(".plot").all()
        assert len(plots) == 9
        for plot in plots:
            plot.locator(".gl-container canvas, .scatterlayer path").first.wait_for(
                state="attached"
            )
        assert page.get_by_role("button", name="Save the comparison").is_visible()
        page.emulate_media(media="print")
        expect(page.locator(".still[src]:visible")).to_have_count(2)
        assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [
            report.as_uri()
        ]
        assert not complaints
        assert page.title() == "<i>Floods</i>"
        assert page.locator(".notes").inner_text() == NOTES
        assert page.locator(".ytitle").first.text_content() == NAMES[1]
        assert not page.locator(
            "main img:not(.still), main i, main script, [data-title*=Share]"
        ).count()
        assert f"{kdecop(FLOODS).sample_tau:.2f}" in page.inner_text("main")


@pytest.mark.thorough
def test_saved_work_opens_in_another_browser_with_the_same_answer(visit):
    author = with_floods(visit("tails"))
    author.select("Size of the tail", "10%")
    add = author.page.get_by_role("button", name="Add to report").first
    x, y = (add.bounding_box()[side] + 20 for side in "xy")
    author.act(lambda: author.page.mouse.click(x, y))
    author.page.mouse.down(click_count=2)  # a slow double click, on what is now "Remove"
    author.page.mouse.up(click_count=2)
    before = answer(author)
    author.go_to("Share")
    author.type("Title", "Spring floods")
    content = author.download("Save my work")
    later = visit("tails")
    later.upload("floods-my-work.private.kdecop", content)
    assert answer(later) == before
    later.go_to("Share")
    assert later.page.get_by_label("Title", exact=True).input_value() == "Spring floods"
    assert read_analysis_file(later.download("Save my work")).analysis.findings
