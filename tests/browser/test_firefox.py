"""The main job once in Firefox, which Playwright can drive only in a build of its own."""

import shutil
import socket

import pytest
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

from tests.browser.driver import PATIENCE_MS, Server
from tests.browser.test_explore import CLAYTON, svg_parts, svg_words

pytestmark = pytest.mark.thorough

CONTOURS = '[data-name="estimate-contour"]'
LINES = f"""const frame = document.querySelector('{CONTOURS}[aria-busy="false"]:not(.pending)');
const isIdle = document.querySelector('[data-test-script-state="notRunning"]');
if (!isIdle || !frame?.querySelector(".xtitle")?.textContent.startsWith(arguments[0])) return null;
return [...frame.querySelectorAll(".js-line")].map((line) => line.getAttribute("d")).join();"""


@pytest.fixture
def firefox(tmp_path, monkeypatch):
    """Without a window, and saving into `tmp_path`. It can reach only this computer."""
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    driver = shutil.which("geckodriver")
    if not (program and driver):
        pytest.skip("Needs Firefox and geckodriver on PATH")
    for name in ("SE_OFFLINE", "SE_AVOID_STATS"):
        monkeypatch.setenv(name, "true")
    monkeypatch.setenv("no_proxy", "localhost,127.0.0.1")
    options = webdriver.FirefoxOptions()
    options.binary_location, options.enable_bidi = program, True
    options.add_argument("--headless")
    with socket.socket() as dead_end:  # the proxy for all other addresses, which never listens
        dead_end.bind(("127.0.0.1", 0))
        preferences = {
            "network.proxy.type": 1,
            "network.proxy.socks": "127.0.0.1",
            "network.proxy.socks_port": dead_end.getsockname()[1],
            "network.proxy.allow_bypass": False,
            "network.proxy.failover_direct": False,
            "network.dns.disabled": True,
            "browser.download.folderList": 2,
            "browser.download.dir": str(tmp_path),
        }
        for name, value in preferences.items():
            options.set_preference(name, value)
        with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as browser:
            browser.set_window_size(1440, 1000)
            yield browser


def test_an_upload_is_drawn_follows_a_drag_and_is_saved(firefox, tmp_path):
    def wait(condition):
        return WebDriverWait(firefox, PATIENCE_MS / 1000, 0.1).until(lambda _: condition())

    def find(selector):
        return wait(lambda: firefox.find_element("css selector", selector))

    def lines(column="rain"):
        return firefox.execute_script(LINES, column)

    errors = []
    firefox.script.add_javascript_error_handler(errors.append)
    CLAYTON.to_csv(table := tmp_path / "river.csv", index=False)
    with Server(tmp_path) as server:
        firefox.get(server.url)
        wait(lambda: lines("mean radius"))
        find("input[type=file]").send_keys(str(table))
        before = wait(lines)

        slider = find('input[aria-label="Bandwidth multiplier"]')
        thumb = slider.find_element("xpath", "../..")
        webdriver.ActionChains(firefox).click_and_hold(thumb).move_by_offset(60, 0).perform()
        find(f"{CONTOURS}:not(.pending) .kdecop-sketch path")
        multiplier = float(slider.get_attribute("aria-valuetext"))
        assert multiplier > 1
        find("body[data-slider-ahead]")  # the server has not been told yet
        webdriver.ActionChains(firefox).release().perform()
        find("body:not([data-slider-ahead])")
        wait(lambda: lines() not in (None, before))

        for part in ("", ".modebar", '[aria-label="Download as SVG"]'):
            webdriver.ActionChains(firefox).move_to_element(find(f"{CONTOURS} {part}")).perform()
        webdriver.ActionChains(firefox).click().perform()
        file = tmp_path / "kdecop-estimate-contour.svg"
        wait(lambda: file.exists() and file.read_bytes().endswith(b"</svg>"))
        assert not [error.text for error in errors]
    said = svg_words(file.read_bytes())
    assert "rain (normal score)" in said and f"multiplier of {multiplier:g}" in said
    assert "js-line" in [path.get("class") for path in svg_parts(file.read_bytes(), "path")]
    assert "@font-face" in svg_parts(file.read_bytes(), "style")[0].text
    assert "font-family: 'Source Sans'" in file.read_text("utf-8")
