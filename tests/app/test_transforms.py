"""Each column is prepared by what it is, and keeps that on every page and in every file."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau, theilslopes

from kdecop_app.features.catalogue import pinned
from kdecop_app.features.compare.sections import answer_of
from kdecop_app.features.pairs.screening import screen
from kdecop_app.features.risk import event
from kdecop_app.features.risk.thresholds import usual_highs
from kdecop_app.features.warnings import row_warnings
from kdecop_app.output.code import python_snippet
from kdecop_app.output.link import read_link, write_link
from kdecop_app.output.report import render_report
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from tests.app.analyses import changed, uploaded
from tests.app.pages import pieces, words


def markets(holidays=0.04):
    """Two stocks that follow an index and nothing else. Each has holidays of its own."""
    rng = np.random.default_rng(0)
    index = rng.normal(0, 0.01, (900, 1))
    prices = 50 * np.exp(np.c_[index + rng.normal(0, 0.006, (900, 2)), index].cumsum(axis=0))
    prices[1:][rng.random((899, 3)) < holidays] = np.nan
    frame = pd.DataFrame(prices, columns=["A", "B", "Index"])
    return frame.assign(volume=rng.gamma(5, size=900), day=pd.bdate_range("2015", periods=900))


def returns(frame, names):
    return np.log(frame[names].dropna()).diff().dropna()


def rising(years=70):
    rng = np.random.default_rng(0)
    level = 2 + 0.01 * np.arange(years) + rng.gumbel(0, 0.1, years)
    return pd.DataFrame({"year": 1950 + np.arange(years), "level": level}).assign(
        rain=rng.gumbel(50, 9, years)
    )


def seasonal():
    rng, days = np.random.default_rng(0), pd.date_range("1990", periods=360, freq="MS")
    cycle = np.cos(2 * np.pi * days.month.to_numpy() / 12)[:, None]
    values = [15, 60] + cycle * [9, 30] + rng.normal(size=(360, 2)) @ [[1, -3], [0, 4]]
    return pd.DataFrame(values, columns=["temp", "rain"]).assign(day=days)


def with_steps(work, **changes):
    return work.changed(preparation=Preparation(transform="auto", **changes))


def test_prices_open_as_log_returns_and_one_click_undoes_that():
    work = uploaded(frame := markets())
    assert work.sample.names == ("A log return", "B log return")
    np.testing.assert_allclose(work.sample.values, returns(frame, ["A", "B"]), atol=1e-12)
    note, buttons = row_warnings(work, work.prepared)
    assert note.text == "A and B move like prices, so their log returns are analysed."
    undone = work.with_analysis(buttons.moves["Use the values as they are"].change(work.analysis))
    np.testing.assert_array_equal(undone.sample.values, frame[["A", "B"]].dropna())


def test_a_column_beside_a_price_stays_as_it_is():
    work = changed(uploaded(frame := markets(0)), columns=("A", "volume"))
    assert work.sample.names == ("A log return", "volume")
    np.testing.assert_allclose(work.sample.values[:, 1], frame["volume"][1:])
    swapped = changed(work, columns=("volume", "A"))
    assert (usual_highs(work)[0], usual_highs(swapped)[0]) == (False, True)  # losses; high volume


def test_a_gap_in_the_other_column_lengthens_no_return():
    frame = markets(0)
    frame.loc[100:102, "volume"] = np.nan
    work = changed(uploaded(frame), columns=("A", "volume"))
    own = frame.assign(A=np.log(frame["A"]).diff())[["A", "volume"]].dropna()
    np.testing.assert_allclose(work.sample.values, own, atol=1e-12)


def test_a_short_period_or_one_of_several_series_is_still_one_of_returns():
    short = with_steps(uploaded(markets(0)), date_from="2016-01-01", date_to="2016-01-22")
    assert short.sample.names == ("A log return", "B log return")
    stacked = uploaded(pd.concat([markets(0).assign(place=place) for place in "pq"]))
    assert stacked.sample.names == ("A", "B")
    one = with_steps(stacked, category_column="place", categories=("q",))
    assert (one.sample.names[0], one.sample.n) == ("A log return", 899)


def test_yearly_values_lose_their_trend_at_the_level_of_the_last_year():
    work = uploaded(frame := rising())
    years = (pd.to_datetime(frame["year"].astype(str)) - pd.Timestamp("2019")).dt.days / 365.25
    slope = theilslopes(frame["level"], years).slope
    expected = frame["level"] - slope * years
    np.testing.assert_allclose(work.sample.values, np.c_[expected, frame["rain"]])
    assert work.prepared.default_note.text.startswith(f"level rises by {slope:.2g}")


def test_annual_maxima_that_are_taken_here_lose_their_own_trend():
    """The usual day does not change, so the daily values have no trend to remove."""
    days, rng = pd.date_range("1970", "2019-12-31", freq="5D"), np.random.default_rng(0)
    frame = pd.DataFrame(rng.random((len(days), 2)), columns=["level", "rain"]).assign(day=days)
    peaks = frame.index[days.month == 7].to_series().groupby(days.year[days.month == 7]).first()
    frame.loc[peaks, "level"] = rising(50)["level"].to_numpy()
    work = with_steps(uploaded(frame), events="maxima", event_column="level")
    assert work.sample.names == ("detrended level", "rain")
    assert abs(kendalltau(np.arange(50), work.sample.values[:, 0]).statistic) < 0.02


def test_returns_of_a_given_price_span_the_pairs_days():
    work = changed(uploaded(frame := markets()), {"compare.by": "Index"})
    expected = np.log(frame.dropna(subset=["A", "B"])["Index"]).diff().dropna()
    np.testing.assert_allclose(work.prepare_given("Index").frame["Index"].dropna(), expected)
    answer = answer_of(work)
    assert answer.headline.startswith("After adjusting for Index log return, no clear link")
    assert answer_of(read_analysis_file(write_analysis_file(work, False))).facts == answer.facts


def test_pairs_uses_each_pairs_own_days():
    frame = markets().set_index("day").asfreq("D").reset_index()
    frame["volume"] = frame["volume"].fillna(1.0)  # so that no day is wholly empty
    work = uploaded(frame)
    for row in screen(work).table.itertuples():
        alone = changed(work, columns=(row.x, row.y)).sample
        assert (row.n, row.tau) == (alone.n, pytest.approx(alone.tau))
    table = screen(work).table.set_index(["x", "y"])
    assert table.loc[("A", "B"), "n"] == len(returns(frame, ["A", "B"]))


def test_a_name_and_a_unit_replace_the_files_own_in_the_report_and_for_a_recipient():
    frame = rising().rename(columns={"level": "WL_MAX_01"})
    work = with_steps(uploaded(frame), names={"WL_MAX_01": "Tide"}, units={"WL_MAX_01": "m"})
    for seen in (work, read_analysis_file(write_analysis_file(work, False))):
        assert seen.sample.names == ("detrended Tide (m)", "rain")
        assert "WL_MAX" not in render_report(seen, live=False)
    with pytest.raises(InputError, match="same name"):
        _ = changed(work, preparation=Preparation(names={"WL_MAX_01": "rain"})).sample


def test_a_link_holds_what_the_default_came_to():
    work = read_link(write_link(pinned(Workspace.of_example("stock_indices"))))
    assert dict(work.analysis.preparation.transforms) == dict.fromkeys(work.columns, "log_returns")


def test_anomalies_are_offered_and_risk_keeps_the_actual_values(tmp_path, monkeypatch):
    work = uploaded(seasonal())
    assert work.prepared.fix.label == "Use anomalies"
    anomalies = work.changed(preparation=work.prepared.fix.preparation)
    assert work.sample.tau > 0.5
    assert anomalies.sample.tau == pytest.approx(2 / np.pi * np.arcsin(-0.6), abs=0.06)
    chance = event.chance
    assert words(chance, anomalies) == words(chance, work)
    assert "fit_joint(make_sample(prepare(table, ['temp', 'rain']" in python_snippet(anomalies)
    monkeypatch.chdir(tmp_path)
    (tmp_path / work.table.name).write_bytes(work.table.content)
    exec(python_snippet(anomalies), made := {"print": lambda *_: None})
    np.testing.assert_array_equal(made["joint"].sample.values, work.sample.values)
    opened = read_analysis_file(write_analysis_file(anomalies, False))
    assert "shared as anomalies" in " ".join(pieces(chance.blocks(opened)))
