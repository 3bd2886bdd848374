"""The dashboard's entry point: `streamlit run app.py`. Its pages are `kdecop_app.features`."""

import streamlit as st
from starlette.middleware import Middleware

from kdecop_app import features
from kdecop_app.shell import frame, startup
from kdecop_app.ui.replay import Replay
from kdecop_app.ui.routes import routes


def main() -> None:
    pages = {name: frame.page(name) for name in features.NAMES}
    frame.run(st.navigation(list(pages.values()), position="top"), pages)


startup.ask_nobody_for_the_address()
startup.keep_uploads_in_memory()

# As a plain script, this file would be skipped whenever a page's link is a server's first request.
app = st.App(
    main,
    routes=routes(home=features.NAMES[0]),
    middleware=[Middleware(Replay)],
    lifespan=startup.lifespan,
)
