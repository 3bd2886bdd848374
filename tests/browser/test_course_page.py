"""The dashboard inside another page."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import segno
from playwright.sync_api import expect

from tests.browser.driver import Dashboard, Server
from tests.browser.test_frames import MULTIPLIER, RIVER, assert_shows, csv

LESSON = "learn?lesson=bandwidth&mult=2.8&rounds=0&n=100&sample=1&lv=1"
OWN_TAB = "Open kdecop in its own tab"


class Inside:
    """Stands for the page: the iframe, with the window's mouse and downloads."""

    def __init__(self, window):
        self.window = window

    def __getattr__(self, name):
        frame = self.window.frames[1]
        return getattr(frame if hasattr(frame, name) else self.window, name)


@pytest.fixture(scope="module")
def app(request, server, tmp_path_factory):
    """The address of a dashboard, at the root or under a base path."""
    if not hasattr(request, "param"):
        yield server.url
        return
    own = Server(tmp_path_factory.mktemp("based"))
    own.url += f"/{request.param}"
    own.environment["STREAMLIT_SERVER_BASE_URL_PATH"] = request.param
    with own:
        yield own.url


@pytest.fixture
def course(browser, app, tmp_path):
    """`course(path, same_site)` opens a page of the dashboard inside a course page."""
    page, visitors = tmp_path / "week-3.html", []
    site = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    )
    threading.Thread(target=site.serve_forever, daemon=True).start()

    def embed(path, same_site):
        page.write_text(f'<iframe src="{app}/{path}" width="1400" height="860"></iframe>')
        visitors.append(visitor := Dashboard(browser, app, surfaces=False))
        outer = f"http://localhost:{site.server_port}/{page.name}"
        if same_site:  # as behind one proxy
            outer = f"http://{app.split('/')[2]}/course/{page.name}"
            visitor.page.route(outer, lambda route: route.fulfill(path=page))
        visitor.page.goto(outer)
        visitor.page = Inside(visitor.page)
        visitor._settle(0)
        return visitor

    yield embed
    site.shutdown()
    site.server_close()
    for visitor in visitors:
        visitor.close()
    faults = (fault for visitor in visitors for fault in visitor.faults)
    assert not [fault for fault in faults if not fault.endswith((page.name, "favicon.ico"))]


def test_links_are_the_apps_own_and_an_upload_works_or_offers_its_own_tab(course, app):
    near = course("share", same_site=True)
    expect(near.page.locator(".st-key-link code")).to_contain_text(f"{app}/explore?analysis=")
    near.upload("river.csv", csv(RIVER))
    # The run that gave the link may have ended only now, and been taken for that of the upload.
    expect(near.page.get_by_test_id("stMain")).to_contain_text("read_path('river.csv'")
    assert not near.page.get_by_text(OWN_TAB).count()

    far = course("data?embed=true", same_site=False)
    expect(far.page.get_by_role("link", name=OWN_TAB)).to_have_attribute("href", f"{app}/data")
    assert not far.page.get_by_test_id("stFileUploader").count()


@pytest.mark.thorough
@pytest.mark.parametrize("app", ["tools/kdecop"], indirect=True)
@pytest.mark.parametrize("same_site", [True, False])
def test_lessons_frames_downloads_and_reloads_work_there(course, app, same_site):
    student = course(f"{LESSON}&embed=true", same_site)
    student.click("Link to this lesson")
    box = student.page.get_by_test_id("stPopoverBody")
    expect(box.locator("code").first).to_have_text(link := f"{app}/{LESSON}")
    assert box.locator("img").get_attribute("src") == segno.make_qr(link).png_data_uri(scale=6)
    if not same_site:
        student.click("Try this on my data")
        with student.context.expect_page() as opened:
            student.page.get_by_role("link", name=OWN_TAB).click()
        student.page = opened.value
        student._settle(0)
        assert student.page.url == link
        student.click("Try this on my data")
        student.upload("river.csv", csv(RIVER))
        expect(student.page.get_by_text("river.csv").first).to_be_attached()

    reader = course("data", same_site)
    reader.page.get_by_role("tab", name="Paste").click()
    reader.page.get_by_label("Cells copied").fill(csv(RIVER).decode())
    reader.click("Use this table")
    reader.go_to("Explore")
    reader.drag(MULTIPLIER, "2")
    assert_shows(reader, RIVER, 2)
    reader.let_go()
    reader.go_to("Share")
    assert reader.download("Pseudo-observations").count(b"\n") == len(RIVER) + 1
    has_storage = reader.page.evaluate("!window.kdecopUnstored.size")
    assert has_storage or not same_site  # a browser may deny it to another site
    reader.page.window.reload()
    name = "Pasted table" if has_storage else "Wisconsin breast cancer"
    expect(reader.page.get_by_role("heading", name=name)).to_be_visible()
