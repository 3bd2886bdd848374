"""The dashboard with `st.plotly_chart` in place of its own component, for repaint.py."""

import json

import streamlit as st

from kdecop_app.ui import figures


def show_plain_picture(picture):
    st.plotly_chart(json.loads(picture.json), key=f"plain-{picture.name}", theme=None)
    if picture.caption:
        st.caption(picture.caption)


def main():
    import app as dashboard  # only now, so that its modules import the replacement

    dashboard.main()


figures.show_picture = show_plain_picture
app = st.App(main)
