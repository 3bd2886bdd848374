"""What a visitor in Chromium waits for and costs.

Usage: python -m benchmarks.repaint [MOVES]

A step of the multiplier is timed from the key press until the browser has painted both contour
plots anew, and until two frames after the surface has its new heights as well. The slider has had
the focus for long enough that its frames are at hand. A new visitor has an empty cache, and opens
Explore.
"""

import statistics
import sys

from playwright.sync_api import sync_playwright

from benchmarks.classroom import MULTIPLIER, cpu_ms, serving
from tests.browser.driver import Dashboard, find_chromium

WATCH = """() => {
  const plot = (view) => document.querySelector(`[data-name="estimate-${view}"] > div`);
  const lines = (view) => () =>
    [...plot(view).querySelectorAll(".subplot path")].map((line) => line.getAttribute("d")).join();
  const heights = () => String(plot("surface")._fullData[0].z[24]);
  const frame = () => new Promise(requestAnimationFrame);
  const painted = () => scheduler.postTask(() => {}, { priority: "user-blocking" });
  const watch = (views, afterwards) => {
    const before = views.map((view) => view());
    return new Promise((resolve) => addEventListener("keydown", async (press) => {
      do await frame();
      while (views.some((view, index) => view() === before[index]));
      await afterwards();
      resolve(performance.now() - press.timeStamp);
    }, { once: true, capture: true }));
  };
  const contours = [lines("unit"), lines("contour")];
  window.repaint = Promise.all([
    watch(contours, painted),
    watch([...contours, heights], () => frame().then(frame)),
  ]);
}"""


def step(dashboard):
    """Milliseconds to the contours and to all three views, at a multiplier not yet seen."""
    slider = dashboard.page.get_by_role("slider", name=MULTIPLIER)
    slider.focus()
    dashboard.page.wait_for_timeout(3000)
    dashboard.page.evaluate(WATCH)
    dashboard.act(lambda: slider.press("ArrowRight"))
    return dashboard.page.evaluate("window.repaint")


def arrival(browser, server):
    """The server's CPU milliseconds."""
    before = cpu_ms(server)
    dashboard = Dashboard(browser, server.url).open()
    dashboard.close()
    return cpu_ms(server) - before


def measure(moves):
    """The first arrival and the first step only warm the server up."""
    with serving() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        costs = [arrival(browser, server) for _ in range(moves + 1)][1:]
        dashboard = Dashboard(browser, server.url).open()
        steps = [step(dashboard) for _ in range(moves + 1)][1:]
    contours, views = map(statistics.median, zip(*steps, strict=True))
    print(f"Key press to both contour plots: {contours:.0f} ms")
    print(f"Key press to all three views: {views:.0f} ms")
    print(f"CPU for a new visitor: {statistics.mean(costs):.0f} ms")


if __name__ == "__main__":
    measure(min(int(sys.argv[1]), 12) if len(sys.argv) > 1 else 7)
