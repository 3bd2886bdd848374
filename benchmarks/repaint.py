"""What a visitor in Chromium waits for and costs, beside an earlier release on the same libraries.

Usage: python -m benchmarks.repaint [MOVES]

A step of the multiplier is timed from the key press until the browser has painted both contour
plots anew, and until two frames after the surface has its new heights as well. The slider has had
the focus for long enough that its frames are at hand. A new visitor has an empty cache, and opens
Explore. The exit status is 1 on a missed target.
"""

import statistics
import sys

from playwright.sync_api import sync_playwright

from benchmarks.classroom import MULTIPLIER, RELEASE, cpu_ms, report, serving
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
    """Whether each target is met. The servers take turns, and the first turn warms them up."""
    with serving() as ours, serving(RELEASE) as release, sync_playwright() as playwright:
        browser, servers = (
            playwright.chromium.launch(executable_path=find_chromium()),
            (ours, release),
        )
        costs = [[arrival(browser, server) for server in servers] for _ in range(moves + 1)][1:]
        dashboards = [Dashboard(browser, server.url).open() for server in servers]
        steps = [[step(dashboard) for dashboard in dashboards] for _ in range(moves + 1)][1:]
    for view, (what, target) in enumerate(
        [("both contour plots", 0.12), ("all three views", 0.35)]
    ):
        medians = (statistics.median(turn[side][view] for turn in steps) for side in (0, 1))
        yield report(f"Key press to {what}", "ms", *medians, target)
    yield report(
        "CPU for a new visitor", "ms", *map(statistics.mean, zip(*costs, strict=True)), 0.5
    )


if __name__ == "__main__":
    sys.exit(0 if all([*measure(min(int(sys.argv[1]), 12) if len(sys.argv) > 1 else 7)]) else 1)
