"""Risk puts back what a filter or a detrending took out, for authors and recipients alike."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.data import sp500, wti

from kdecop_app.features.risk import about, backtest, design, event
from kdecop_app.features.risk.model import main_model
from kdecop_app.features.risk.rate import rows_a_year
from kdecop_app.output.code import ANALYSIS_FILE, python_snippet
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_engine.series.filters import trend_error
from tests.app.analyses import changed, unzipped, uploaded, zipped
from tests.app.pages import pieces, words

QUICK = {"risk.copula": "frank", "risk.x_margin": "pareto", "risk.y_margin": "pareto"}


@cache
def prices():
    both = {"stocks": sp500.load()["Adj Close"], "oil": wti.load()["DCOILWTICO"]}
    return pd.DataFrame(both).sort_index()["2007":"2008"]


@cache
def filtered():
    steps = Preparation(date_to="2008-10-15", transform="log_returns", garch_filter=True)
    return changed(uploaded(prices().rename_axis("day").reset_index()), QUICK, preparation=steps)


def model_of(work):
    joint = main_model(work.in_own_units)
    return joint.rows.tolist(), [(m.shift_error, m.scale_error) for m in (joint.x, joint.y)]


def remarks(work):
    return " ".join(pieces(about.model_cautions(work.in_own_units)))


def test_risk_answers_for_the_day_after_the_last_date_that_is_kept():
    work = filtered().in_own_units
    returns = 100 * np.log(prices()[:"2008-10-15"].dropna()).diff().dropna()
    fit = arch_model(returns["stocks"]).fit(disp="off")
    ahead = fit.forecast()
    expected = ahead.mean.iloc[-1, 0] + ahead.variance.iloc[-1, 0] ** 0.5 * fit.std_resid
    np.testing.assert_allclose(100 * work.sample.values[:, 0], expected, atol=0.02)
    assert work.sample.names == ("stocks log return", "oil log return")
    assert "the working day after 15 October 2008" in about.model_footer(work)
    assert words(event.chance, work).startswith("For the working day after 15 October 2008, ")
    assert rows_a_year(changed(work, {"risk.rate": 252.0})) is None
    assert filtered().sample.values.std() == pytest.approx(1, abs=0.05)  # on the other pages


def test_a_design_event_asks_for_the_unfiltered_values():
    text, buttons = design.answer.blocks(filtered())
    assert "needs the unfiltered values" in text.text
    analysis = buttons.moves["Use the unfiltered values"].change(filtered().analysis)
    assert rows_a_year(filtered().with_analysis(analysis).in_own_units) > 240


def test_events_are_taken_from_the_unfiltered_values():
    steps = {"transform": "log_returns", "events": "peaks", "event_column": "oil"}
    plain, both = (Preparation(**steps, garch_filter=is_on) for is_on in (False, True))
    views = [filtered().changed(preparation=own).in_own_units for own in (plain, both)]
    assert not views[1].is_ahead and views[0].steps == views[1].steps


def test_a_recipient_gets_the_authors_model_and_ranks_tell_nothing_of_it():
    document, members = unzipped(content := write_analysis_file(filtered(), False))
    opened = read_analysis_file(content)
    assert model_of(opened) == model_of(filtered())
    assert remarks(opened) == remarks(filtered())
    swapped = opened.changed(columns=("oil", "stocks")).in_own_units
    assert swapped.sample.values[:, ::-1].tolist() == model_of(opened)[0]
    assert not unzipped(write_analysis_file(filtered()))[0]["origin"]["ends"]
    del document["origin"]["ends"]
    assert "in standard deviations" in remarks(read_analysis_file(zipped(document, members)))


def test_the_code_gives_the_pages_numbers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    work = changed(filtered(), {"risk.level": 95.0})
    (tmp_path / work.table.name).write_bytes(work.table.content)
    (tmp_path / ANALYSIS_FILE).write_bytes(content := write_analysis_file(work, False))
    for own in (read_analysis_file(content), work):
        lines, printed = python_snippet(own).split("\n"), []
        quick = [line for line in lines if "print(" not in line or "backtest(" in line]
        exec("\n".join(quick), made := {"print": printed.append})
        assert made["joint"].rows.tolist() == model_of(work)[0]
        assert made["joint"].x.scale_error == model_of(work)[1][0][1] > 0
    assert f"{printed[-1]['breaches']:.0f} of 450 days breached" in words(backtest.breaches, work)


def test_a_detrended_level_is_that_of_its_own_last_year():
    rng, years = np.random.default_rng(0), np.r_[1950:1970, 1990:2020]
    level = np.where(years < 2018, 0.01 * years + rng.gumbel(0, 0.1, 50), np.nan)
    frame = pd.DataFrame({"year": years, "level": level, "rain": rng.gumbel(50, 9, 50)})
    work = changed(
        uploaded(frame), QUICK, preparation=Preparation(transforms={"level": "detrended"})
    )
    opened = read_analysis_file(write_analysis_file(work, False))  # without the years
    assert "level are adjusted to the level of 2017" in words(event.record, opened)
    error = pytest.approx(trend_error(level, frame["year"]), rel=0.02)
    assert model_of(opened)[1] == model_of(work)[1] == [(error, 0), (0, 0)]
