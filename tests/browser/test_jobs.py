"""An analyst's and a hydrologist's job, start to finish. The teacher's is in test_learn.py."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import stats

from tests.engine.draws import clayton
from tests.engine.hard_cases import normal


def test_do_two_assets_crash_together_and_does_the_report_say_so(visit):
    returns = 0.01 * stats.norm.ppf(clayton(1500))
    crashes = (stats.rankdata(returns, axis=0) <= 75).all(axis=1).sum()
    prices = pd.DataFrame(
        100 * np.exp(np.r_[[[0, 0]], returns].cumsum(axis=0)),
        index=pd.bdate_range("2018-01-01", periods=1501, name="Date"),
        columns=["Bank", "Insurer"],
    )
    analyst = visit()
    analyst.upload("prices.csv", prices[::-1].to_csv().encode())
    assert "so their log returns are analysed" in analyst.text
    analyst.click("Use the values as they are")
    assert "Series that wander" in analyst.text
    analyst.click("Use log returns")
    assert "most closely when both are low" in analyst.text

    analyst.go_to("Tails")
    headline = f"Of the 75 rows with the lowest Bank log return, {crashes} (95% interval"
    assert headline in analyst.text
    assert "A Gaussian copula gives too few" in analyst.text
    analyst.click("Add to report")

    analyst.go_to("Share")
    analyst.click("Make the report")
    assert headline in analyst.download("Download the report").decode()


def test_the_return_period_of_a_flood_and_its_likely_volume(visit):
    """Both are lognormal with a correlation of 0.7, which gives the true answers."""
    scores = normal(0.7, 600)
    floods = pd.DataFrame(
        {
            "Peak": np.round(300 * np.exp(scores[:, 0] / 2), -1),
            "Volume": np.round(40 * np.exp(scores[:, 1] / 2)),
        }
    )
    floods.loc[::50, "Volume"] = np.nan
    workbook = io.BytesIO()
    with pd.ExcelWriter(workbook, engine="openpyxl") as writer:
        floods.to_excel(writer, sheet_name="Events", startrow=2, index=False)
        writer.sheets["Events"]["A1"] = "Flood events at the upper gauge"

    hydrologist = visit("data")
    hydrologist.upload("floods.xlsx", workbook.getvalue())
    assert "uses 588 rows" in hydrologist.text
    hydrologist.go_to("Risk")
    hydrologist.type("First threshold", 505)
    hydrologist.type("Second threshold", "65,5")
    hydrologist.type("Rows a year", 3)

    def number(pattern):
        return float(re.search(pattern, hydrologist.text)[1])

    counted = ((floods["Peak"] > 505) & (floods["Volume"] > 65.5)).sum()
    assert f"in {counted} of the 588 rows" in hydrologist.text
    thresholds = 2 * np.log([505 / 300, 65.5 / 40])
    chance = stats.multivariate_normal(cov=[[1, 0.7], [0.7, 1]]).cdf(-thresholds)
    assert number(r"Once in ([\d.]+) years") == pytest.approx(1 / (3 * chance), rel=0.25)
    hydrologist.ask("100-year")
    assert "Once in 100 years, Peak is above" in hydrologist.text
    curves = pd.read_csv(io.BytesIO(hydrologist.download("Download all curves")))
    top = curves.query("kind == 'and' and period_in_years == 100")["Peak"].max()
    assert top == pytest.approx(300 * np.exp(stats.norm.isf(1 / 300) / 2), rel=0.15)
    hydrologist.ask("What to expect")
    hydrologist.type("Given Peak", 500)
    score = 0.7 * 2 * np.log(500 / 300) + np.sqrt(1 - 0.7**2) * stats.norm.ppf(0.9)
    volume = number(r"90% chance that Volume is at most ([\d.]*\d)")
    assert volume == pytest.approx(40 * np.exp(score / 2), rel=0.1)


@pytest.mark.thorough
def test_a_reversed_link_is_noticed_compared_and_traced_through_the_network(visit):
    ecologist = visit("pairs")
    ecologist.select("Data", "Palmer")
    ecologist.toggle("Draw the network")
    network, mouse = ecologist.figure("network"), ecologist.page.mouse
    network.scroll_into_view_if_needed()
    ends = [
        network.locator(".annotation").filter(has_text=name).bounding_box()
        for name in ("flipper", "body_mass")
    ]
    flipper, mass = (np.array([e["x"] + e["width"] / 2, e["y"] + e["height"] / 2]) for e in ends)
    for share in (0.3, 0.5, 0.7):
        mouse.move(0, 0)
        expect(network.locator(".nsewdrag")).to_have_css("cursor", "default")
        mouse.move(*(spot := flipper + share * (mass - flipper)))
        expect(network.locator(".hovertext")).to_contain_text("flipper_length_mm")
        expect(network.locator(".hovertext")).to_contain_text("body_mass_g")
        expect(network.locator(".nsewdrag")).to_have_css("cursor", "pointer")
    ecologist.act(lambda: mouse.click(*spot))
    ecologist.page.get_by_text("Save the comparison").wait_for()
    pair = {ecologist.selected(f"{place} column") for place in ("First", "Second")}
    assert pair == {"flipper_length_mm", "body_mass_g"}

    ecologist.select("First column", "bill_depth_mm")
    assert "Pooling the groups of species reverses the link" in ecologist.text
    ecologist.page.get_by_role("button", name="Compare the groups").click()
    expect(ecologist.figure("comparison-panels")).to_contain_text("Chinstrap")
    ecologist.select("Split by", "bill_length_mm")
    assert "After adjusting for bill_length_mm" in ecologist.text
