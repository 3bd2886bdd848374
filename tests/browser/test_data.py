"""The Data and Pairs pages, in a browser."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.app.test_downloads import FOLDER
from tests.app.test_reading import MARKUP, workbook
from tests.engine.hard_cases import normal, ring


def pairs_table(dashboard):
    return pd.read_csv(io.BytesIO(dashboard.download("Download the table")))


def test_a_semicolon_file_with_a_title_is_explained_and_belongs_to_one_visitor(visit):
    frame = pd.DataFrame(normal(0.6, 40).round(2), columns=["Höhe", "Abfluss"])
    frame.loc[3, "Höhe"] = np.nan
    text = "Pegel Ulm 2024\n" + frame.to_csv(sep=";", decimal=",", index=False)
    dashboard = visit("data")
    dashboard.upload("pegel.csv", text.encode("cp1252"))
    assert "Höhe and Abfluss uses 39 rows" in dashboard.text
    assert "1 left out because a value is missing" in dashboard.text
    assert "Skipped 1 row above the table: 'Pegel Ulm 2024'" in dashboard.text
    choices = [dashboard.selected(name) for name in ("Separator", "Decimal mark", "Encoding")]
    assert choices == ["Semicolon", "Comma: 1,5", "Western (Windows-1252)"]

    dashboard.type("Header row", 3)
    assert "39 rows and 2 columns" in dashboard.text
    dashboard.type("Header row", 2)
    dashboard.upload("broken.xlsx", b"PK\x03\x04 cut off")
    assert "'broken.xlsx' is damaged" in dashboard.text
    assert "Höhe and Abfluss uses 39" in dashboard.text

    dashboard.go_to("Pairs")
    assert pairs_table(dashboard)[["x", "y", "n"]].to_numpy().tolist() == [["Höhe", "Abfluss", 39]]
    assert "Wisconsin breast cancer" in visit("data").text


@pytest.mark.thorough
def test_a_workbook_offers_its_sheets_and_filters_by_category(visit):
    first = [["a", "b"], *normal(0.5, 20).tolist()]
    second = [["c", "d", "site"], *([*row, "NS"[i % 3 > 0]] for i, row in enumerate(normal(0, 36)))]
    dashboard = visit("data")
    dashboard.upload("book.xlsx", workbook({"First": first, "Second": second}, "xlsx"))
    assert "a and b uses 20" in dashboard.text
    dashboard.select("Sheet", "Second")
    assert "c and d uses 36" in dashboard.text
    dashboard.select("Filter by category", "site")
    dashboard.select("Categories to keep", "N")
    assert "c and d uses 12" in dashboard.text
    assert "24 left out because 'site' is not 'N'" in dashboard.text


def test_markup_in_names_stays_text_and_a_click_opens_the_pair(visit):
    noise = np.random.default_rng(0).normal(size=(300, 3))
    frame = pd.DataFrame(np.c_[ring(), noise], columns=MARKUP[:5])
    dashboard = visit("data")
    dashboard.page.get_by_role("tab", name="Paste").click()
    dashboard.page.get_by_label("Cells copied").fill(frame.to_csv(sep="\t", index=False))
    dashboard.click("Use this table")
    assert "The analysis of <b>x</b> and ![a](b) uses 300" in dashboard.text

    dashboard.go_to("Pairs")
    assert "1 of the 10 pairs" in dashboard.text
    assert "<b>x</b> and ![a](b)" in dashboard.text
    matrix = dashboard.figure("pair-matrix")
    assert matrix.locator(".xtick").all_text_contents() == MARKUP[:4]
    assert not dashboard.page.get_by_test_id("stMain").locator("img, .katex").count()
    assert "'=1+1" in pairs_table(dashboard)["y"].tolist()

    panels = matrix.locator(".nsewdrag")
    panels.evaluate("(panels) => panels.scrollIntoView({ block: 'center' })")
    box = panels.bounding_box()
    last_panel = {"x": box["width"] * 7 / 8, "y": box["height"] * 7 / 8}
    panels.hover(position=last_panel, force=True)
    matrix.locator(".hovertext").wait_for()
    dashboard.act(lambda: panels.click(position=last_panel, force=True))
    dashboard.page.get_by_text("Save the comparison").wait_for()
    assert [dashboard.selected(f"{k} column") for k in ("First", "Second")] == MARKUP[3:5]


@pytest.mark.thorough
def test_a_row_of_the_sorted_table_opens_its_own_pair(visit):
    noise = np.random.default_rng(0).normal(size=(200, 3))
    frame = pd.DataFrame(noise @ [[1, 3, 0], [0, 1, -1], [0, 0, 1]], columns=["a", "b", "c"])
    dashboard = visit("data")
    dashboard.upload("three.csv", frame.to_csv(index=False).encode())
    dashboard.go_to("Pairs")
    assert pairs_table(dashboard)["y"].tolist() == ["b", "c", "c"]
    grid = dashboard.page.get_by_test_id("stDataFrame")
    grid.hover()
    box = grid.bounding_box()
    for x, y in ((95, 18), (95, 18), (40, 53)):  # twice on the heading "x", then the first button
        dashboard.page.mouse.move(box["x"] + x, box["y"] + y)
        dashboard.page.wait_for_timeout(1000)
        dashboard.page.mouse.click(box["x"] + x, box["y"] + y, delay=50)
    dashboard.page.get_by_text("Save the comparison").wait_for()
    assert "Higher b tends to come with lower c" in dashboard.text


@pytest.mark.thorough
def test_a_refused_file_can_be_read_with_other_settings(visit):
    rows = pd.DataFrame(normal(0.5, 20)).assign(z=1.5).to_csv(header=False, index=False)
    dashboard = visit("data")
    dashboard.upload("odd.csv", f"Survey, spring\n{rows}".encode())
    assert "Line 2 has 3 cells" in dashboard.text
    dashboard.expand("with other settings")
    dashboard.page.get_by_label("Its header row", exact=True).fill("0")
    dashboard.click("Read it again")
    assert "20 rows and 3 columns" in dashboard.text


@pytest.mark.thorough
def test_a_long_table_is_spread_and_joined_in_a_click_each_and_its_code_is_missing(visit):
    days = pd.bdate_range("2023-01-02", periods=100, name="day")
    wind = pd.DataFrame({"wind": np.r_[[99.0] * 10, normal(0, 90)[:, 0] + 9]}, days)
    dashboard = visit("data")
    dashboard.upload("long.csv", (FOLDER / "long_prices.csv").read_bytes())
    dashboard.click("Spread by")
    assert "AAA and BBB uses 119 rows" in dashboard.text
    dashboard.page.get_by_role("tab", name="Add a file").click()
    dashboard.upload("wind.csv", wind.to_csv().encode(), "Another file")
    assert "100 rows matched, of 120 in 'long.csv' and 100 in 'wind.csv'" in dashboard.text
    assert "AAA and wind uses 90 rows" in dashboard.text
    dashboard.click("Keep 99")
    assert "AAA and wind uses 99 rows" in dashboard.text
    dashboard.act(dashboard.page.get_by_role("button", name="Take out this file").last.click)
    assert "AAA and BBB uses 119 rows" in dashboard.text
