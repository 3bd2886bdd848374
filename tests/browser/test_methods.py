"""The Methods page, in a real browser."""

import re

import pandas as pd
import pytest

from kdecop_app.features.learn.lab import Experiment
from kdecop_engine.study import SCENARIOS


@pytest.mark.thorough
def test_the_best_method_and_multiplier_are_adopted_and_the_lab_follows_its_controls(visit):
    rows = pd.DataFrame(SCENARIOS["mixture-3"].copula.rvs(400, 0), columns=["<b>A</b>", "*B*"])
    dashboard = visit("methods")
    dashboard.upload("clusters.csv", rows.to_csv(index=False).encode())
    assert "auto (best blend, kdecop's own) is best at predicting" in dashboard.text
    panels = dashboard.figure("methods")
    titles = panels.locator(".annotation-text tspan.line:first-child")
    assert titles.all_text_contents()[:2] == ["TLL2nn", "auto"]
    assert "<b>A</b> (normal score)" in panels.text_content()

    dashboard.click("Use auto on every page")
    assert dashboard.selected("Method").endswith("(auto)")
    dashboard.unfold("The methods' scores").unfold("How much smoothing?")
    dashboard.act(dashboard.page.get_by_role("radio", name="T", exact=True).click)
    (best,) = re.findall(r"For T, a multiplier of ([\d.]+) scores best, clearly", dashboard.text)
    dashboard.click(f"Use multiplier {best}")
    assert f"Use multiplier {best}" not in dashboard.text
    assert dashboard.selected("Method").endswith("(T)")

    dashboard.unfold("The simulation study")
    assert "Gumbel, τ = 0.7" in dashboard.figure("study").text_content()
    dashboard.page.set_viewport_size({"width": 360, "height": 740})
    dashboard.page.wait_for_function(
        "(plot) => plot.layout.grid.columns === 2", arg=panels.element_handle()
    )

    dashboard.click("Open the simulation lab")
    before = dashboard.figure_data("lab-1")
    dashboard.select("True copula", "Mixture II")
    dashboard.click("Draw a new sample")
    for method, error in Experiment("mixture-2", draw=2).errors.items():
        assert f"{method} {error:.3f}" in dashboard.text
    assert dashboard.figure_data("lab-1") != before
