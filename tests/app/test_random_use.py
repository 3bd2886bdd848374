"""Seeded random sequences of changes, clicks and page switches end in no unexpected error."""

import random
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features import NAMES
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from tests.app.analyses import changed, prices, result_of, uploaded
from tests.app.pages import checked, go_to, page, work_in
from tests.engine.hard_cases import likert, normal

STEPS = 36
# These take seconds each, and other tests cover them.
SLOW = ("Data", "Rows", "Knots", "Put bands", "Map where", "Test whether", "Draw the network")


def awkward():
    frame = pd.DataFrame(normal(0.5, 30), columns=["Row", "_index"])
    zeros = np.maximum(frame["Row"], 0)
    return uploaded(
        frame.assign(Year=range(1990, 2020), same=1.0, zeros=zeros, kind=list("ab") * 15)
    )


TABLES = {
    "prices": prices,
    "ratings": lambda: result_of(likert(80)),
    "awkward": awkward,
    "shared ranks": lambda: read_analysis_file(
        write_analysis_file(awkward(), pairs=True, dates=True)
    ),
}


def use(widget, rng):
    """Do to a widget something that a browser could."""
    proto = widget.proto
    match widget.type:
        case "button":
            return widget.click()
        case "toggle" | "checkbox":
            return widget.set_value(not widget.value)
        case "selectbox" | "radio" | "select_slider" | "button_group":
            return widget.set_value(value_behind(widget, rng.choice(widget.options)))
        case "multiselect":
            most = min(4, len(widget.options))
            return widget.set_value(rng.sample(widget.options, rng.randint(0, most)))
        case "slider":
            return widget.set_value(rng.choice([proto.min, proto.max, 0.0]))
        case "date_input":
            days = rng.randint(0, (widget.max - widget.min).days)
            return widget.set_value(widget.min + timedelta(days))
    return widget.set_value(
        rng.choice(["", "<b>{{ x }}</b> *", "a,b\n1,2", "0", "1", "−3", "50,5", "1e6"])
    )


def value_behind(widget, label):
    """The test runner takes values where a browser sends labels."""
    metadata = widget.root.session_state._state._new_widget_state.widget_metadata[widget.id]
    many = widget.type in ("select_slider", "button_group")
    return metadata.deserializer([label] if many else label)


def widgets_of(app):
    kinds = "button toggle checkbox selectbox radio select_slider button_group multiselect"
    kinds += " slider date_input text_input text_area"
    found = [widget for kind in kinds.split() for widget in app.get(kind)]
    return [w for w in found if not w.disabled and not w.label.startswith(SLOW)]


@pytest.mark.parametrize(
    "table", ["prices", *(pytest.param(t, marks=pytest.mark.thorough) for t in list(TABLES)[1:])]
)
def test_random_use(table, tmp_path, monkeypatch, few_methods):
    monkeypatch.setenv("KDECOP_STORE", str(tmp_path / "shares.sqlite"))
    rng = random.Random(table)
    app = page("data", changed(TABLES[table](), {"lab.methods": ("T",)}))
    tour = iter(rng.sample(NAMES, len(NAMES)) + rng.choices(NAMES, k=STEPS))
    analyses = set()
    for step in range(STEPS):
        if step % 4 == 3:
            before = work_in(app).analysis
            assert work_in(go_to(app, next(tour))).analysis == before, "drawing changed it"
        else:
            widgets = widgets_of(app)
            own = [widget for widget in widgets if widget not in widgets_of(app.sidebar)]
            checked(use(rng.choice(own if own and rng.random() < 0.6 else widgets), rng).run())
        analyses.add(work_in(app).analysis)
    assert len(analyses) > STEPS / 4
