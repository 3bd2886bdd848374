"""The dashboard with `st.plotly_chart` in place of its own component, for repaint.py."""

import streamlit as st

from kdecop_app.ui import figures


def show_plain_figure(figure, key, caption=""):
    st.plotly_chart(figure, key=f"plain-{key}", theme=None)
    if caption:
        st.caption(caption)


def main():
    import app as dashboard  # only now, so that its modules import the replacement

    dashboard.main()


figures.show_figure = show_plain_figure
app = st.App(main)
