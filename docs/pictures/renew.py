"""Take the manual's pictures from a running dashboard: `make pictures`."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from kdecop_app.examples import EXAMPLES
from tests.browser.driver import Dashboard, Server, find_chromium

# Each picture's page, example and height in pixels.
PICTURES = {
    "Explore": ("breast_cancer", 900),
    "Tails": ("stock_indices", 1100),
    "Risk": ("floods", 880),
    "Compare": ("penguins", 900),
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, sync_playwright() as p:
        browser = p.chromium.launch(executable_path=find_chromium())
        for title, (example, height) in PICTURES.items():
            visitor = Dashboard(browser, server.url, height=height)
            visitor.open("" if title == "Explore" else title.lower())
            if visitor.selected("Data") != EXAMPLES[example].title:
                visitor.select("Data", EXAMPLES[example].title)
            if title == "Tails":
                visitor.select("Corner", "Both low")
            if title == "Risk":
                visitor.ask("What is a 100-year event?")
            visitor.page.evaluate("document.activeElement.blur()")
            visitor.page.mouse.move(0, 0)
            visitor.page.wait_for_timeout(1000)  # for the hover effects to fade
            visitor.page.screenshot(path=Path(__file__).with_name(f"{title.lower()}.png"))
            visitor.close()


if __name__ == "__main__":
    main()
