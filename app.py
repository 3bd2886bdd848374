"""The dashboard's entry point: `streamlit run app.py`. A page is one line of `PAGES`."""

from pathlib import Path

import streamlit as st

from kdecop_app.ui import shell
from kdecop_app.ui.routes import routes

# The name gives the script in pages/, the title and the URL path. The first is the home page.
# Pages have no icons, which Streamlit would fetch from Google for the browser's tab.
PAGES = (
    "explore",
    "data",
    "pairs",
    "tails",
    "risk",
    "methods",
    "learn",
    "share",
)


def main() -> None:
    folder = Path(__file__).resolve().parent / "pages"
    pages = [st.Page(folder / f"{name}.py", title=name.title(), url_path=name) for name in PAGES]
    shell.run(st.navigation(pages, position="top"))


# As a plain script, this file would be skipped whenever a page's link is a server's first request.
app = st.App(main, routes=routes(home=PAGES[0]))
