"""Tails and Risk, in a real browser."""

import io

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from kdecop_engine import fit_joint
from tests.engine.draws import clayton
from tests.engine.hard_cases import normal

FLOODS = pd.DataFrame(np.round(100 * np.exp(normal(0.7, 400) / 2), -1), columns=["peak", "volume"])


def csv(frame):
    return frame.to_csv(index=False).encode()


def test_joint_crashes_are_counted_and_listed_with_their_dates(visit):
    returns = pd.DataFrame(clayton(1000) - 0.5, columns=["<b>A</b>", "*B*"])
    crashes = (rankdata(returns, axis=0) <= 50).all(axis=1)
    days = pd.date_range("2020-01-01", periods=1000)
    dashboard = visit("tails")
    dashboard.upload("returns.csv", csv(returns.assign(day=days)))
    assert f"Of the 50 lowest values of <b>A</b>, {crashes.sum()} came with" in dashboard.text
    assert "one of the 50 lowest of *B*" in dashboard.text
    assert "more often than a Gaussian copula says" in dashboard.text
    assert "Low and high values behave differently." in dashboard.text
    dashboard.unfold("The rows in that corner")
    rows = pd.read_csv(io.BytesIO(dashboard.download("Download these rows")), parse_dates=["Date"])
    assert set(rows["Date"]) == set(days[crashes])

    dashboard.select("Corner", "Low <b>A</b> with high")
    dashboard.select("Size of the tail", "1%")
    assert "Of the 10 lowest values of <b>A</b>, 0 came" in dashboard.text
    assert "No row is extreme in both" in dashboard.text


def test_a_joint_flood_in_its_own_units(visit):
    dashboard = visit("risk")
    dashboard.upload("floods.csv", csv(FLOODS))
    dashboard.type("First threshold", 150)
    dashboard.type("Second threshold", 170)
    dashboard.type("Rows a year", 2)
    joint, high = fit_joint(FLOODS), FLOODS["volume"] > 170
    assert f"in {(high & (FLOODS['peak'] > 150)).sum()} of the 400 rows" in dashboard.text
    assert f"is {0.5 / joint.probability((150, None), (170, None)):.2f} years" in dashboard.text
    dashboard.select("peak is", "at least")
    assert f"in {(high & (FLOODS['peak'] >= 150)).sum()} of the 400 rows" in dashboard.text

    dashboard.type("Given peak", 200)
    assert f"volume is at most {joint.quantile_y(0.9, given_x=200):.0f}" in dashboard.text
    simulated = pd.read_csv(io.BytesIO(dashboard.download("Download simulated rows")))
    pd.testing.assert_frame_equal(simulated, joint.rvs(10_000, rng=0))

    dashboard.type("First threshold", 5000)
    dashboard.type("Given peak", -10)
    assert "lies beyond the data" in dashboard.text
    assert "The condition peak = -10 lies outside the data" in dashboard.text
    dashboard.select("Thresholds as", "percentiles")
    assert f"peak is at least {np.sort(FLOODS['peak'])[359]:g} and" in dashboard.text
