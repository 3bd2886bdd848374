"""What Explore says of the rows in a box, and what it sends to the browser about them."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features.explore import selection, views
from kdecop_app.features.explore.selection import Selection
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from tests.app.analyses import changed, prices, result_of, uploaded
from tests.app.pages import pictures, pieces
from tests.engine.draws import clayton

FAR = 1e308
STORMS = pd.DataFrame(clayton(120), columns=["rain", "flow"]).assign(
    day=pd.date_range("2020-01-01", periods=120)[::-1], storm=[f"Storm {k}" for k in range(120)]
)
STORMS.loc[[0, 7], "flow"] = np.nan


def dragged(work, sides, scale="values"):
    return Selection().after(work, [selection.sample_name(work), scale, sides])


def sent(work, chosen):
    return list(map(json.loads, selection.for_browser(work, chosen).splitlines()))


def said(work, chosen):
    return " ".join(pieces(selection.count(work, chosen.box)))


def file_of(work, chosen):
    return pd.read_csv(io.BytesIO(selection.listing(work, chosen.box)[-1].make()))


def test_rows_keep_their_numbers_dates_and_names_which_no_picture_holds():
    work = changed(uploaded(STORMS), {"explore.points": True})
    chosen = dragged(work, [[-FAR, 0.3], [-FAR, 0.4]])
    by_hand = STORMS.query("rain <= 0.3 and flow <= 0.4")[::-1]
    listed = file_of(work, chosen)
    assert list(listed) == ["Row", "Date", "storm", "rain", "flow"]
    assert list(listed["Row"]) == list(by_hand.index + 1)
    assert list(listed["storm"]) == list(by_hand["storm"])
    whole = STORMS.dropna()
    by_chance = (whole["rain"] <= 0.3).sum() * (whole["flow"] <= 0.4).mean()
    assert said(work, chosen).startswith(f"{len(by_hand)} rows of 118 have rain at most")
    assert f"Chance alone would give {by_chance:.0f}." in said(work, chosen)
    _, dots, _ = sent(work, chosen)
    for (number, day, storm, *_), place in zip(
        dots["cells"], dots["places"]["values"], strict=True
    ):
        row = STORMS.iloc[int(number) - 1]
        assert (day, storm) == (str(row["day"].date()), row["storm"])
        assert place == pytest.approx([row["rain"], row["flow"]])
    drawn = "".join(picture.json for picture in pictures(views.estimate.blocks(work)))
    assert "Storm" not in drawn
    assert "2020-" not in drawn


def test_an_analysis_of_ranks_tells_only_positions_and_ranks():
    work = read_analysis_file(write_analysis_file(uploaded(STORMS)))
    chosen = dragged(work, [[0, 0.3], [0, 0.3]], "uniform")
    assert list(file_of(work, chosen)) == ["Position", "rain", "flow"]
    assert "rain (rank) at most" in said(work, chosen)
    _, dots, _ = sent(work, chosen)
    assert dots["names"] == ["Position", "rain (rank)", "flow (rank)"]
    assert all(cell.isdigit() for row in dots["cells"] for cell in row)


def test_rows_that_are_not_drawn_are_counted_listed_and_marked():
    rows = clayton(6000)
    work = result_of(rows)
    chosen = dragged(work, [[-FAR, 0.05], [-FAR, 0.05]])
    by_hand = list(np.flatnonzero((rows <= 0.05).all(axis=1)) + 1)
    _, dots, marks = sent(work, chosen)
    assert len(dots["cells"]) == 2000
    assert [int(row[0]) for row in marks["cells"]] == by_hand == list(file_of(work, chosen)["Row"])


def test_prepared_values_go_by_their_titles():
    work = changed(prices(), preparation=Preparation(transform="log_returns"))
    *_, x, y = file_of(work, dragged(work, [[-FAR, 0], [-FAR, 0]]))
    assert "log return" in x
    assert "log return" in y


def test_anything_but_a_box_on_this_sample_selects_nothing():
    work, sides = uploaded(STORMS), [[0, 1], [0, 1]]
    name, other = map(selection.sample_name, (work, work.changed(ties="average")))
    assert Selection().after(work, [name, "normal", sides]).box
    wrong = [other, "normal", sides], [name, "polar", sides], [name, "normal", [[0, np.nan]] * 2]
    for message in (None, [], "box", [name, "normal", sides[:1]], *wrong):
        assert Selection().after(work, message).box is None
    assert said(work, dragged(work, [[5, 6], [0, 1]])) == "No row lies in that box."
