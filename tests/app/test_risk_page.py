"""Risk's event and design event, as they are asked and read."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kdecop_app.content.blocks import Download
from kdecop_app.features.risk import about, design, event
from kdecop_app.features.risk.periods import read_periods
from kdecop_app.features.risk.thresholds import design_corner
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError, fit_joint, reference_copula
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.density import FitSettings
from tests.app.analyses import changed, result_of, uploaded
from tests.app.pages import page, words, work_in
from tests.engine.hard_cases import normal


def periods_in(text, unit):
    """Each estimate between the ends of its interval."""
    found = re.findall(
        rf"(?i)once in (\S+) {unit} \((?:95% interval )?(\S+) to (\S+) {unit}\)", text
    )
    return [[float(words[k].replace(",", "")) for k in (1, 0, 2)] for words in found]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        *((typed, [100]) for typed in ("100 years", "100-year", "1 in 100", "1-in-100-Year")),
        *((typed, [10, 100]) for typed in ("10 and 100 years", "100; 10", "1 in 10, 1 in 100")),
        ("1,000 yr", [1000]),
        *((typed, [1000.5]) for typed in ("1000,5", "1.000,5", "1,000.5", "1 000,5")),
        *((typed, [10, 1000]) for typed in ("10 1 000", "10, 1e3", "10,1000", "10 and 1,000")),
        ("10,50", [10, 50]),
        ("2,5,10", [2, 5, 10]),
        ("2.5, 10", [2.5, 10]),
    ],
)
def test_periods_are_read_as_people_type_them(typed, expected):
    assert read_periods(typed, "year") == expected


@pytest.mark.parametrize(
    ("typed", "unit", "remedy"),
    [
        *(
            (t, "year", "two ways")
            for t in ("2,5", "2,33 years", "2,5; 10", "2,500", "1.000", "1.500")
        ),
        *((t, "year", "in years") for t in ("6 months", "100 days", "2 in 100", "1%", "ten")),
        ("100 years", "row", "Rows a year"),
    ],
)
def test_a_period_that_may_mean_something_else_is_refused(typed, unit, remedy):
    with pytest.raises(InputError, match=remedy):
        read_periods(typed, unit)


@pytest.mark.parametrize(("rate", "unit"), [(0.0, "rows"), (4.0, "years")])
def test_both_and_at_least_one_come_as_return_periods_around_the_truth(rate, unit):
    view = {"risk.x": -1.5, "risk.y": -1.5, "risk.x_relation": "<", "risk.y_relation": "<"}
    view |= {"risk.rate": rate, "risk.copula": "gaussian"}
    said = words(event.chance, changed(result_of(normal(0.5, 400)), view))
    both = stats.multivariate_normal(cov=[[1, 0.5], [0.5, 1]]).cdf([-1.5, -1.5])
    chances = both, 2 * stats.norm.cdf(-1.5) - both
    for (low, estimate, high), chance in zip(periods_in(said, unit), chances, strict=True):
        assert low < 1 / (chance * (rate or 1)) < high < 2 * estimate
    assert "less than −1.5 and" in said


@pytest.mark.parametrize(
    ("view", "reason"),
    [
        ({"risk.x_high": 500.0}, "cannot have a bound"),
        ({"risk.x": 1e7}, "too far out"),
        ({"risk.question": "quantile", "risk.given": 1e7}, "outside the data"),
        ({"risk.question": "sum", "risk.x_weight": 0.0, "risk.y_weight": 0.0}, "weights are 0"),
    ],
)
def test_a_refusal_is_shown_once(view, reason):
    work = changed(Workspace.of_example("floods"), view | {"risk.copula": "gumbel"})
    (error,) = page("risk", work).error
    assert reason in error.value


def test_a_wait_in_days_counts_the_days_that_the_record_does():
    frame = pd.DataFrame(normal(0.5, 600), columns=["a", "b"])
    work = uploaded(frame.assign(day=pd.bdate_range("2001", periods=600)))
    work = changed(work, {"risk.x": 0.0, "risk.y": 0.0, "risk.copula": "gaussian"})
    assert periods_in(words(event.chance, work), "days")[0][1] == pytest.approx(3, rel=0.15)


def test_what_has_happened_is_not_beyond_the_record():
    rows = normal(0.3, 100)
    rows[0] = 4, 4
    work = changed(result_of(rows), {"risk.x": 3.9, "risk.y": 3.9, "risk.copula": "gaussian"})
    assert periods_in(words(event.chance, work), "rows")[0][1] > 100
    assert "beyond the record" not in words(event.chance, work)
    assert "in 1 of the 100 rows" in words(event.record, work)


def test_the_file_of_curves_names_its_columns_and_marks_the_point_on_the_page():
    frame = pd.DataFrame(normal(0.5, 80), columns=["=flow", "kind"])
    view = {"risk.periods": "50", "risk.kind": "or", "risk.copula": "gaussian"}
    headline, *others = design.answer.blocks(changed(uploaded(frame), view))
    (download,) = (block for block in others if isinstance(block, Download))
    table = pd.read_csv(io.BytesIO(download.make()))
    (row,) = table[table["is_on_the_page"]].to_dict("records")
    ends = ("", " (milder 95% limit)", " (more extreme 95% limit)")
    said = re.search(r"=flow is above (\S+) \(95% interval (\S+) to (\S+)\) or", headline.text)
    assert [row[f"'=flow{end}"] for end in ends] == pytest.approx(
        list(map(float, said.groups())), abs=0.006
    )


def test_each_value_of_a_design_event_is_as_uncertain_as_its_own_column():
    u, v = reference_copula("gumbel", 0.7).rvs(50, rng=0).T
    rows = np.c_[stats.genextreme(-0.3, 10, 3).ppf(u), stats.genextreme(0.3, 10).ppf(v)]
    joint = fit_joint(rows, family="gumbel", margins="gev", per_year=1)
    band = joint.design_band(joint.design_curve(0.01))
    widths = np.subtract(band.event_outer, band.event_inner)
    np.testing.assert_allclose(widths, np.ptp(joint.return_level_intervals(80), axis=1), rtol=0.2)


@pytest.mark.parametrize(("rho", "high"), [(0.5, True), (-0.05, True), (-0.6, False)])
def test_library_and_page_turn_to_low_values_only_if_the_columns_clearly_oppose(rho, high):
    work = result_of(normal(rho, 150))
    assert np.sign(work.sample.tau) == np.sign(rho)
    curve = fit_joint(work.sample, family="gaussian").design_curve(0.01)
    assert curve.high == CORNERS[design_corner(work)] == (True, high)


def test_the_model_is_named_for_what_it_is():
    floods = Workspace.of_example("floods")
    assert about.model_name(floods) == "an average of several textbook copulas"
    assert "%" in words(about.model_check, floods)
    assert "Gumbel" in about.model_name(changed(floods, {"risk.copula": "gumbel"}))
    assert "the kernel estimate" in about.model_name(changed(floods, {"risk.copula": "kernel"}))


@pytest.mark.parametrize(
    ("copula", "folds", "places"),
    [("auto", (), (0, 0)), ("auto", ("risk.answers",), (0, 1)), ("kernel", None, (1, 0))],
)
def test_the_method_is_offered_only_where_it_acts(copula, folds, places):
    work = Workspace.of_example("floods").changed(settings=FitSettings("T", 1.5))
    app = page("risk", changed(work, {"risk.copula": copula}), folds)
    counts = (sum(box.label == "Method" for box in a.selectbox) for a in (app.sidebar, app.main))
    assert tuple(counts) == places
    assert work_in(app).analysis.settings == FitSettings("T", 1.5)
