"""How soon Explore's plots follow the multiplier.

Usage: python -m benchmarks.repaint [MOVES]

In Chromium: from the key press to the frame after all three plots of the estimate have new data,
beside the same page drawn with st.plotly_chart. On the server: the CPU time to refit, draw and
serialise the page's plots, for a million rows beside the paper's example. The exit status is 1 if
the first ratio is above 0.5 or the second above 2.
"""

import statistics
import sys
import tempfile
import time

import pandas as pd
from playwright.sync_api import sync_playwright
from threadpoolctl import threadpool_limits

from kdecop_app.features.explore import gallery, views
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import table_from_frame
from kdecop_engine import reference_copula
from kdecop_engine.density import FitSettings
from tests.browser.driver import ROOT, Dashboard, Server, find_chromium

PLAIN = [
    *("env", f"PYTHONPATH={ROOT}", sys.executable, "-m", "streamlit", "run"),
    *(ROOT / "benchmarks" / "plain_charts.py", f"--theme.base={ROOT}/.streamlit/config.toml"),
    *("--server.address=127.0.0.1", "--browser.gatherUsageStats=false"),
    *("--server.fileWatcherType=none", "--server.headless=true", "--server.port"),
]
FIGURES = 9
ALL_DRAWN = (
    f"document.querySelectorAll('.js-plotly-plot .main-svg:first-child').length >= {FIGURES}"
)
WATCH = """() => {
  const contents = () => [...document.querySelectorAll(".js-plotly-plot")].map((plot) => {
    const trace = plot._fullData?.[0];
    return trace && String(trace.z?.[24] ?? trace.x);
  });
  const before = contents();
  const frame = () => new Promise(requestAnimationFrame);
  const repainted = (now) => now.length === before.length
    && [1, 2, 3].every((index) => now[index] && now[index] !== before[index]);
  window.repaint = new Promise((resolve) => addEventListener("keydown", async (press) => {
    while (!repainted(contents())) await frame();
    await frame();
    await frame();
    resolve(performance.now() - press.timeStamp);
  }, { once: true, capture: true }));
}"""


def repaint_times(browser, command, moves):
    """Milliseconds for each move to a multiplier that has not been seen, after one to warm up."""
    times = []
    with tempfile.TemporaryDirectory() as folder, Server(folder, command) as server:
        dashboard = Dashboard(browser, server.url).open()
        dashboard.page.wait_for_function(ALL_DRAWN)
        for _ in range(moves + 1):
            dashboard.page.wait_for_timeout(2000)
            dashboard.page.evaluate(WATCH)
            dashboard.page.get_by_role("slider", name="Bandwidth multiplier").press("ArrowRight")
            times.append(dashboard.page.evaluate("window.repaint"))
        dashboard.close()
    return times[1:]


def server_times(result, moves):
    """CPU milliseconds for each move, after the first view has ranked the rows."""
    result = result.with_options(ExploreOptions(points=True))
    for move in range(moves + 1):
        moved = result.with_analysis(
            result.analysis.changed(settings=FitSettings(mult=1 + move / 10))
        )
        start = time.process_time()
        for section in (views.estimate, views.reference, gallery.gallery):
            section.blocks(moved)
        if move:
            yield 1000 * (time.process_time() - start)


def compare(title, target, **times):
    """Print two sets of times and the ratio of their medians; return whether it meets `target`."""
    first, second = map(statistics.median, times.values())
    print(f"{title}: ratio {first / second:.2f} (target: at most {target:g})")
    for name, values in times.items():
        spread = f"{min(values):.0f} to {max(values):.0f}"
        print(f"  {name:<16}{statistics.median(values):7.0f} ms ({spread})", flush=True)
    return first / second <= target


def main(moves):
    rows = pd.DataFrame(reference_copula("clayton", 0.47).rvs(1_000_000, rng=0), columns=["x", "y"])
    results = (
        Workspace.of_table(table_from_frame(rows, "rows")),
        Workspace.of_example("breast_cancer"),
    )
    with threadpool_limits(1):
        # In turns, so that a slow spell of the machine falls on both.
        turns = zip(*(server_times(result, moves) for result in results), strict=True)
        large, small = zip(*turns, strict=True)
    scales = compare("Server's cost of the plots", 2, million_rows=large, papers_example=small)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        is_quick = compare(
            "Key press to repaint",
            0.5,
            kdecop=repaint_times(browser, None, moves),
            st_plotly_chart=repaint_times(browser, PLAIN, moves),
        )
    return 0 if scales and is_quick else 1


if __name__ == "__main__":
    sys.exit(main(min(int(sys.argv[1]), 12) if len(sys.argv) > 1 else 7))
