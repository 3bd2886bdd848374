"""Starting the dashboard and using it as a person would."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = 90_000

expect.set_options(timeout=PATIENCE_MS)

# Counts the page's runs, so that a wait can tell a finished run from one that has not begun.
_COUNT_RUNS = """
window.finishedRuns = 0;
new MutationObserver((changes) => {
  if (changes.at(-1).target.dataset.testScriptState === "notRunning") window.finishedRuns++;
}).observe(document, { subtree: true, attributeFilter: ["data-test-script-state"] });

// A busy page may never show that a short run of a fragment began. Its last message ends in 48, 3.
window.WebSocket = class extends WebSocket {
  constructor(...given) {
    super(...given);
    this.addEventListener("message", ({ data }) => {
      if (data.byteLength > 100 || new Uint8Array(data).slice(-2).join() !== "48,3") return;
      const counted = window.finishedRuns;
      setTimeout(() => counted === window.finishedRuns && window.finishedRuns++, 2000);
    });
  }
};
"""
# Without a graphics card, surfaces take most of a page's time. Plotly then shows a notice instead.
NO_WEBGL = """
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...more) {
  return kind.includes("webgl") ? null : getContext.call(this, kind, ...more);
};
"""
_SETTLED = """(runs) => window.finishedRuns > runs
  && document.querySelector('[data-test-script-state="notRunning"]')
  && !document.querySelector('[data-testid="stSkeleton"]')
  && [...document.querySelectorAll('[class*="st-key-figure-"]')].every((slot) => {
    const frame = slot.querySelector(".kdecop-figure");
    return !slot.checkVisibility() || frame?.getAttribute("aria-busy") === "false";
  })"""
_THUMB = """(slider) => {
  const { x, y, width, height } = slider.closest("[data-rac]").getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}"""


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    """The dashboard on a free loopback port, with its log and its shares in `folder`.

    `command` starts it, given a port; by default it is this checkout's `kdecop`.
    """

    def __init__(self, folder, command=None):
        self.folder = Path(folder)
        self.log = self.folder / "server.log"
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        own = [sys.executable, "-m", "kdecop_app", "--no-browser", "--port"]
        self.command = [*(command or own), str(self.port)]
        self.environment = os.environ | {
            "KDECOP_STORE": str(self.folder / "shares.sqlite"),
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONPATH": "" if command else str(ROOT),
        }

    def __enter__(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self.command, cwd=self.folder, env=self.environment, stdout=log, stderr=log
            )
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while self.process.poll() is None and time.monotonic() < deadline:
            if self._answers():
                return self
            time.sleep(0.1)
        self.__exit__()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def restart(self):
        self.__exit__()
        self.__enter__()

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            direct.open(f"{self.url}/_stcore/health", timeout=5).close()
        except OSError:
            return False
        return True


class Dashboard:
    """One visitor with a fresh profile. Each action returns once the page is drawn again."""

    def __init__(
        self,
        browser,
        url,
        *,
        width=1440,
        height=900,
        dark=False,
        surfaces=True,
        script="",
        touch=False,
    ):
        self.url = url
        self.faults = []
        """Script errors in the browser, and requests to anywhere but the dashboard."""
        self._is_holding = False
        self.context = browser.new_context(
            viewport={"width": width, "height": height},
            color_scheme="dark" if dark else "light",
            has_touch=touch,
            is_mobile=touch,
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.add_init_script(_COUNT_RUNS + script)
        if not surfaces:
            self.context.add_init_script(NO_WEBGL)
        self.context.on("request", self._check_address)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))

    def close(self):
        self.context.close()

    def open(self, path=""):
        self.page.goto(path if path.startswith("http") else f"{self.url}/{path}")
        self._settle(0)
        return self

    def reload(self):
        self.page.reload()
        self._settle(0)
        return self

    def act(self, action):
        """Do something that runs the page again, and wait for the result."""
        runs = self.page.evaluate("window.finishedRuns")
        action()
        self._settle(runs)

    def go_to(self, title):
        self.act(self.page.get_by_test_id("stTopNavLink").filter(has_text=title).last.click)

    def click(self, label):
        self.act(self.page.get_by_role("button", name=label).first.click)

    def ask(self, question):
        self.act(self.page.get_by_role("radio", name=question).click)

    def toggle(self, label):
        self.act(self.page.locator("label").filter(has_text=label).first.click)

    def choose(self, group, option):
        """One of several radio buttons, where another group has the same."""
        self.act(self.page.get_by_role("radiogroup", name=group).get_by_text(option).first.click)

    def select(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.act(self.page.get_by_role("option", name=option).first.click)

    def selected(self, label):
        return self.page.get_by_role("combobox", name=label).first.input_value()

    def slide(self, label, steps):
        slider = self.page.get_by_role("slider", name=label).first
        for _ in range(abs(steps)):
            self.act(lambda: slider.press("ArrowRight" if steps > 0 else "ArrowLeft"))

    def drag(self, label, stop):
        """Take a slider to the stop with this text, and hold it there. `let_go` ends that."""
        slider = self.page.get_by_role("slider", name=label).first
        x, y = slider.evaluate(_THUMB)
        self.page.mouse.move(x, y)
        if not self._is_holding:
            self.page.mouse.down()
        self._is_holding = True
        way = 1 if float(stop) > float(slider.get_attribute("aria-valuetext")) else -1
        for place in range(round(x), round(x) + 400 * way, 4 * way):
            self.page.mouse.move(place, y)
            if slider.get_attribute("aria-valuetext") == stop:
                return
        raise AssertionError(f"The slider has no stop {stop}.")

    def let_go(self):
        self._is_holding = False
        self.act(self.page.mouse.up)

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=True).first
        field.clear()
        field.press_sequentially(str(text))
        self.act(field.blur)

    def expand(self, label):
        self.page.locator("summary").filter(has_text=label).first.click()

    def unfold(self, title):
        """Open a section that is worked out on request."""
        self.act(lambda: self.expand(title))
        return self

    def upload(self, name, content, label=""):
        """Give bytes to the first uploader whose label contains `label`."""
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label).first
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.act(lambda: uploader.locator("input").set_input_files(file))

    def download(self, label):
        """The bytes behind a download button."""
        with self.page.expect_download() as download:
            self.click(label)
        return Path(download.value.path()).read_bytes()

    @property
    def text(self):
        """What the main area says."""
        return self.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")

    def figure(self, key):
        """The Plotly element of the picture named `key`."""
        return self.page.locator(f'.kdecop-figure[data-name="{key}"] > div')

    def figure_data(self, key):
        """The traces of a figure as JSON, to see whether it changed."""
        return self.figure(key).evaluate("(plot) => JSON.stringify(plot.data)")

    def screenshot(self, path):
        """The whole page, however long."""
        size = self.page.viewport_size
        height = self.page.get_by_test_id("stMain").evaluate("(main) => main.scrollHeight")
        self.page.set_viewport_size(size | {"height": height})
        self.page.wait_for_timeout(500)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)

    def _settle(self, runs):
        # Twice, because a figure learns of its new data a frame after the run ends.
        for _ in range(2):
            self.page.wait_for_function(_SETTLED, arg=runs)
            self.page.wait_for_timeout(60)
        tracebacks = self.page.get_by_test_id("stException").all_inner_texts()
        assert not tracebacks, tracebacks
        assert not self.page.get_by_text("Sorry, something went wrong").count()

    def _check_address(self, request):
        if not request.url.startswith((self.url, "blob:", "data:")):
            self.faults.append(f"Request to {request.url}")
