"""What Risk says of a series, checked against counts by hand."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from kdecop_app.cli import app
from kdecop_app.content.blocks import Buttons
from kdecop_app.features.risk import clustering, event
from kdecop_app.features.risk.periods import wait_text
from kdecop_app.features.risk.phrases import one_in
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.provenance import data_sentences
from kdecop_engine import fit_joint, make_sample, peaks_over_threshold
from kdecop_engine.plots.risk import event_plot
from kdecop_engine.risk.thresholds import Threshold
from tests.app.analyses import changed, storms, uploaded
from tests.app.pages import pieces, words

QUICK = {"risk.copula": "gumbel"}


@cache
def daily():
    return changed(uploaded(storms().reset_index()), QUICK | {"risk.x": 4.0, "risk.y": 4.0})


def test_a_rare_event_on_daily_rows_gets_the_return_periods_of_its_storms():
    events = peaks_over_threshold(storms())
    joint, said = fit_joint(events, family="gumbel"), words(event.chance, daily())
    waits = re.findall(r"(?i)once in (\S+) (days|years)", said)
    assert [float(n) / (365.25 if unit == "days" else 1) for n, unit in waits] == pytest.approx(
        [joint.return_period((4, None), (4, None), either) for either in (False, True)], rel=0.01
    )
    in_events, at_once = ((rows > 4).all(axis=1).sum() for rows in (events.rows, storms()))
    counts = (
        f"{in_events} of the {len(events.rows)} events. They came at the same time in {at_once} of"
    )
    assert counts in words(event.record, daily())
    assert f"Risk the {len(events.rows)} events" in data_sentences(daily().with_events("peaks"))[0]


@pytest.mark.parametrize(
    ("wait", "ends", "expected"),
    [
        (1.31, (0.953, 1.8), "1.31 years (95% interval 0.953 to 1.80 years)"),
        (0.5, (0.25, 2), "183 days (95% interval 91.3 to 730 days)"),
        (2340.0, (10, np.inf), "2,340 years (95% interval from 10.0 years, with no upper limit)"),
        (np.inf, (np.inf, np.inf), "more than a billion years"),
    ],
)
def test_a_wait_and_its_interval_have_one_unit(wait, ends, expected):
    assert wait_text(wait, "year", ends) == expected


def test_a_recipient_without_the_dates_still_counts_days():
    frame = storms()[:200].reset_index()
    content = write_analysis_file(changed(uploaded(frame), QUICK), ranks_only=False)
    opened = read_analysis_file(content)
    assert opened.prepared.dates is None
    assert one_in(opened, 0.01) == "On one day in 100"


@pytest.mark.parametrize("rise", [0, 4])
def test_peaks_of_a_rising_record_lead_to_the_last_years_level(rise):
    weeks = pd.date_range("1990", periods=1300, freq="W")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(1300, 2)), columns=["sea", "rain"])
    frame = frame.assign(sea=frame["sea"] + np.linspace(0, rise, 1300), week=weeks)
    work = uploaded(frame).with_events("peaks")
    blocks = list(clustering.trend_caution(work))
    assert ("extremes of sea have a trend" in "".join(pieces(blocks))) == bool(rise)
    for buttons in (block for block in blocks if isinstance(block, Buttons)):
        (move,) = buttons.moves.values()
        after = work.with_analysis(move.change(work.analysis))
        assert after.sample.values[:, 0].mean() == pytest.approx(rise + 2.25, abs=0.4)
        assert not list(clustering.trend_caution(after))


def test_a_thinned_picture_keeps_each_columns_record():
    rows = np.random.default_rng(0).normal(size=(20_000, 2))
    figure = event_plot(make_sample(rows), Threshold(">", 9), Threshold(">", 9))
    dots = figure.traces[1]
    assert len(dots["x"]) <= 2000
    assert (max(dots["x"]), min(dots["y"])) == (rows[:, 0].max(), rows[:, 1].min())


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [("--event-threshold 3", "peaks"), ("--events peaks --event-months 4 3", "maxima")],
)
def test_a_command_refuses_a_setting_of_events_that_it_would_not_use(tmp_path, flags, remedy):
    storms()[:50].to_csv(path := tmp_path / "storms.csv")
    result = CliRunner().invoke(app, ["fit", str(path), *flags.split()])
    assert f"--events {remedy}" in str(result.exception)
