"""Work survives reloads and restarts, and a click acts on what the screen shows."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from kdecop_app.output.link import write_link
from kdecop_app.sharing import read_analysis_file
from kdecop_app.state.workspace import Workspace
from tests.browser.driver import Dashboard, Server
from tests.browser.test_share import FLOODS, link, with_floods
from tests.engine.hard_cases import normal

NO_STORAGE = """for (const name of ["localStorage", "sessionStorage"])
  Object.defineProperty(window, name, { get() { throw new Error("Blocked"); } });"""


def second_tab(dashboard, path):
    """The same browser, with a tab of its own."""
    other = object.__new__(Dashboard)
    other.__dict__ |= dashboard.__dict__ | {"page": dashboard.context.new_page()}
    return other.open(path)


def test_a_reload_and_back_bring_the_upload_and_every_setting_until_it_is_forgotten(visit):
    author = with_floods(visit("risk"))
    author.type("First threshold", 210)
    author.type("Rows a year", 1)
    shown = author.text
    assert "floods" not in visit("share").text

    author.page.goto("about:blank")
    author.page.go_back()
    expect(author.page.get_by_label("Rows a year", exact=True)).to_have_value("1")
    author.select("Data", "Palmer")
    author.reload().select("Data", "floods.csv")
    assert author.text == shown
    assert author.page.url.endswith("/risk")

    other = second_tab(author, "share")
    other.upload("floods.csv", FLOODS.to_csv(index=False).encode())
    other.click("Forget my data")
    assert "has forgotten your data" in other.text
    assert author.reload().selected("Data") == "Wisconsin breast cancer"


@pytest.mark.thorough
def test_after_a_restart_no_click_uses_other_data_and_a_saved_link_can_be_deleted(visit, tmp_path):
    with Server(tmp_path) as server:
        author = with_floods(visit("share", server=server))
        author.type("Title", "My floods")
        author.click("Save and make a link")
        saved = link(author)

        server.restart()
        expect(author.page.get_by_text("is no longer on the server")).to_be_visible()
        expect(author.page.get_by_role("button", name="Make the report")).to_have_count(0)
        assert "mean radius" not in author.page.locator("body").inner_text()
        author.reload().upload("floods.csv", FLOODS.to_csv(index=False).encode())
        assert author.page.get_by_label("Title").input_value() == "My floods"
        assert "Saved. Anyone who has this link" in author.text
        assert link(author) == saved
        author.click("Delete now")
        assert "is deleted" in author.text
        assert "No analysis is saved" in author.open(saved).text


@pytest.mark.thorough
def test_a_restart_with_storage_blocked_keeps_edits_to_a_link_and_shows_no_unsent_text(
    visit, tmp_path
):
    with Server(tmp_path) as server:
        penguins = write_link(Workspace.of_example("penguins").analysis)
        author = visit(f"risk?analysis={penguins}", server=server, script=NO_STORAGE)
        author.type("Rows a year", 7)
        author.ask("Simulate")
        author.page.get_by_label("Rows", exact=True).fill("55")
        author.act(server.restart)
        expect(author.page.get_by_label("Rows", exact=True)).to_have_value("10000")
        author.page.go_back()
        author.page.get_by_label("Rows", exact=True).fill("20")
        simulated = author.download("Download simulated rows").splitlines()
        assert (len(simulated), simulated[0][-13:]) == (21, b"bill_depth_mm")
        author.ask("How rare is")
        expect(author.page.get_by_label("Rows a year", exact=True)).to_have_value("7")


@pytest.mark.thorough
def test_what_is_typed_just_before_a_click_is_in_the_download(visit):
    dashboard = visit("risk")
    dashboard.ask("Simulate")
    files = []
    for label, text in (("Rows", "500"), ("Random seed", "1")):
        dashboard.page.get_by_label(label, exact=True).fill(text)
        files.append(pd.read_csv(io.BytesIO(dashboard.download("Download simulated rows"))))
    assert [len(file) for file in files] == [500, 500]
    assert not files[0].equals(files[1])

    unwanted = []
    dashboard.page.on("download", lambda file: unwanted.append(file))
    dashboard.page.get_by_label("Rows", exact=True).fill("2000000")
    dashboard.click("Download simulated rows")
    dashboard.go_to("Share")
    assert not unwanted
    dashboard.choose("Share the two columns as", "Values")
    dashboard.click("Make the report")
    dashboard.page.get_by_label("Title").fill("Typed last")
    assert b"<h1>Typed last</h1>" in dashboard.download("Download the report")
    dashboard.page.get_by_label("Your notes").fill("And this")
    opened = read_analysis_file(dashboard.download("Download the analysis file"))
    assert opened.analysis.view["report.notes"] == "And this"


@pytest.mark.thorough
def test_stop_leaves_no_progress_bar_and_offers_to_continue(visit):
    dashboard = visit("tails")
    slow = pd.DataFrame(normal(0.99, 5000), columns=["a", "b"])  # or it ends before the click
    dashboard.upload("slow.csv", slow.to_csv(index=False).encode())
    page = dashboard.page
    expect(page.get_by_role("button", name="Continue")).to_be_hidden()
    page.get_by_test_id("stTopNavLink").filter(has_text="Methods").last.click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped, so the page is incomplete")).to_be_visible()
    expect(page.get_by_role("progressbar")).to_be_hidden()
    dashboard.click("Continue")
    assert "is best at predicting" in dashboard.text
    expect(page.get_by_role("button", name="Continue")).to_be_hidden()
