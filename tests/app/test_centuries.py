"""Records that pandas 2 cannot hold in nanoseconds: before 1677, or longer than 292 years."""

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features.compare.timeline import Timeline
from kdecop_engine import InputError
from kdecop_engine.series.calendar import Calendar
from tests.app.analyses import uploaded

MONTHS = np.arange("1600", "2000", dtype="M8[M]").astype("M8[us]")


def test_the_rate_is_that_of_the_dates():
    assert Calendar.of(MONTHS).rate == (12, "The dates give a row every month.", False)


def test_periods_can_be_typed_and_named():
    x, y = np.random.default_rng(0).normal(size=(2, len(MONTHS)))
    timeline = Timeline(uploaded(pd.DataFrame({"month": MONTHS, "x": x, "y": y})))
    assert timeline.typed_starts("1650, 1900-03") == [600, 3602]
    assert timeline.name(600) == "Jan 1650"
    with pytest.raises(InputError, match="not a date"):
        timeline.typed_starts("1650-13")
