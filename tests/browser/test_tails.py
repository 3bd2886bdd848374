"""Tails, in a real browser."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy.stats import rankdata

from tests.engine.draws import clayton


def csv(frame):
    return frame.to_csv(index=False).encode()


def test_joint_crashes_are_counted_and_listed_with_their_dates(visit):
    returns = pd.DataFrame(clayton(1000) - 0.5, columns=["<b>A</b>", "*B*"])
    crashes = (rankdata(returns, axis=0) <= 50).all(axis=1)
    days = pd.date_range("2020-01-01", periods=1000)
    dashboard = visit("tails")
    dashboard.upload("returns.csv", csv(returns.assign(day=days)))
    assert f"Of the 50 rows with the lowest <b>A</b>, {crashes.sum()} (95%" in dashboard.text
    assert "among the 50 with the lowest *B*" in dashboard.text
    assert "A Gaussian copula gives too few" in dashboard.text
    assert "The link is tighter when both are low" in dashboard.text
    assert "Tail dependence for low <b>A</b> with low *B*" in dashboard.text
    dashboard.unfold("The rows in that corner")
    rows = pd.read_csv(io.BytesIO(dashboard.download("Download these rows")), parse_dates=["Date"])
    assert set(rows["Date"]) == set(days[crashes])

    dashboard.unfold("Tests of independence")
    dashboard.page.get_by_role("columnheader", name="p-value").get_by_role("button").hover()
    expect(dashboard.page.get_by_role("tooltip")).to_contain_text("Up to 0.05 counts as a finding.")

    dashboard.select("Corner", "Low <b>A</b> with high")
    dashboard.select("Size of the tail", "1%")
    assert "Of the 10 rows with the lowest <b>A</b>, 0 (95%" in dashboard.text
    assert "No row is extreme in both" in dashboard.text


@pytest.mark.parametrize(
    ("name", "menu"),
    [("tails", "Corner"), pytest.param("risk", "Extremes", marks=pytest.mark.thorough)],
)
def test_a_menu_of_corners_takes_the_names_of_new_columns(visit, name, menu):
    frame = pd.DataFrame(clayton(200), columns=["rain", "flow"])
    dashboard = visit(name)
    dashboard.upload("river.csv", csv(frame.assign(tide=frame["rain"] ** 2)))
    if name == "risk":
        dashboard.ask("100-year event")
    dashboard.select(menu, "Low rain with high flow")
    dashboard.select("First column (x)", "flow")
    assert dashboard.selected(menu) == "High flow with low rain"
    dashboard.select("Second column (y)", "tide")
    assert "rain" not in dashboard.selected(menu)
    dashboard.select("Second column (y)", "rain")
    assert "tide" not in dashboard.selected(menu)
    assert "must be" not in dashboard.text
