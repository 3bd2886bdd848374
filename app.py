"""The dashboard's entry point: `streamlit run app.py`. Its pages are `kdecop_app.features`."""

import gc

import streamlit as st

from kdecop_app import features
from kdecop_app.ui import shell
from kdecop_app.ui.routes import routes


def main() -> None:
    pages = {name: shell.page(name) for name in features.NAMES}
    shell.run(st.navigation(list(pages.values()), position="top"), pages)


# Streamlit collects garbage after every run. What is loaded by now need never be looked at again.
features.features()
gc.freeze()

# As a plain script, this file would be skipped whenever a page's link is a server's first request.
app = st.App(main, routes=routes(home=features.NAMES[0]))
