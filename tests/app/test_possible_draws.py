"""The rows that Risk simulates are ones that can occur."""

import io
from pathlib import Path

import pandas as pd

from kdecop_app.features.risk.simulation import simulation
from tests.app.analyses import changed, uploaded

RECORDS = Path(__file__).parents[1] / "records"


def simulated(name, view=None):
    work = changed(uploaded(pd.read_csv(RECORDS / name)), view)
    return pd.read_csv(io.BytesIO(simulation(work).make()))


def test_humidity_stays_a_percentage_and_rain_within_the_users_bound():
    view = {"risk.y_high": 12.0, "risk.copula": "gaussian"}
    humidity, rain = simulated("percent_bound.csv", view).max()
    assert 99.85 < humidity <= 100
    assert 10 < rain <= 12


def test_the_days_low_stays_below_its_high():
    rows = simulated("ordered_columns.csv")
    assert (rows["tmin"] <= rows["tmax"]).all()
