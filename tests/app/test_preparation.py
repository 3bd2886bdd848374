"""Filters, changes and returns, and the rule for time series."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from kdecop_app.examples import EXAMPLES, load_example
from kdecop_app.preparation import Preparation, prepare
from kdecop_app.tables import read_table, table_from_frame
from kdecop_engine import kdecop
from kdecop_engine.text.errors import InputError

XY = ("x", "y")
PRICES = """day,x,y,site
2024-01-05,99,8,b
2024-01-01,100,1,a
2024-01-03,121,4,b
2024-01-02,110,2,a
,500,500,a
2024-01-04,,4,a
"""


def prepared(data, columns=XY, **steps):
    if isinstance(data, str):
        table = read_table(data.encode(), "data")
    else:
        frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data, columns=XY)
        table = table_from_frame(frame, "data")
    result = prepare(table, columns, Preparation(**steps))
    assert result.rows_used + sum(result.left_out.values()) == len(table.frame)
    return result


def dated(values):
    return pd.DataFrame(values, pd.date_range("2000-01-01", periods=len(values)), XY)


@pytest.mark.parametrize(
    ("transform", "x", "y"),
    [
        ("changes", [10, 11], [1, 2]),
        ("simple_returns", [0.1, 0.1], [1, 1]),
        ("log_returns", np.log([1.1, 1.1]), np.log([2, 2])),
    ],
)
def test_changes_and_returns_follow_the_dates_and_never_span_a_gap(transform, x, y):
    result = prepared(PRICES, transform=transform)
    np.testing.assert_allclose(result.frame.dropna(), np.c_[x, y], rtol=1e-12)
    assert result.dates.dt.day.tolist() == [2, 3, 4, 5]
    assert result.left_out == {
        "the date is missing": 1,
        "a value is missing or infinite": 1,
        "there is no earlier value to compare with": 2,
    }


@pytest.mark.parametrize("axis", [["2024-01-03", "2024-01-02", "2024-01-01"], [2003, 2002, 2001]])
def test_newest_row_first(axis):
    text = pd.DataFrame({"year": axis, "x": [7, 3, 1], "y": [1, 5, 6]}).to_csv(index=False)
    assert prepared(text, transform="changes").frame.to_numpy().tolist() == [[2, -1], [4, -4]]


def test_the_user_can_give_the_order_of_rows_without_dates():
    result = prepared([[7, 1], [3, 5], [1, 6]], transform="changes", row_order="newest_first")
    assert result.frame.to_numpy().tolist() == [[2, -1], [4, -4]]


def test_equal_changes_of_rounded_values_stay_tied():
    steps = np.random.default_rng(0).integers(-3, 4, (500, 2))
    result = prepared(np.round(9.5 + steps.cumsum(axis=0) / 10, 1), transform="changes")
    np.testing.assert_array_equal(result.frame, steps[1:] / 10)


def test_filters_keep_the_right_rows_and_account_for_the_rest():
    result = prepared(
        PRICES,
        category_column="site",
        categories=("a",),
        date_from="2024-01-02",
        date_to="2024-01-03",
    )
    assert result.frame.to_numpy().tolist() == [[110, 2]]
    assert result.left_out == {
        "'site' is not 'a'": 2,
        "the date is missing": 1,
        "the date is before 2024-01-02": 1,
        "the date is after 2024-01-03": 1,
    }
    assert prepared(PRICES, category_column="y", categories=("4", "8")).rows_used == 2


def test_the_last_day_of_a_range_is_kept_whole():
    assert (
        prepared(
            "t,x,y\n2024-01-01 23:59,1,2\n2024-01-02 00:00,3,4\n", date_to="2024-01-01"
        ).rows_used
        == 1
    )


def test_several_series_in_one_table_are_not_differenced_across_each_other():
    walks = np.random.default_rng(0).normal(size=(2, 200, 2)).cumsum(axis=1)
    panel = pd.concat([dated(walks[0]).assign(site="a"), dated(walks[1] + 90).assign(site="b")])
    with pytest.raises(InputError, match="200 rows repeat an earlier date"):
        prepared(panel, transform="changes")
    assert "keep one category" in prepared(panel).series_warning
    one = prepared(panel, transform="changes", category_column="site", categories=("b",))
    np.testing.assert_allclose(one.frame, np.diff(walks[1], axis=0), atol=1e-10)


@pytest.mark.parametrize(
    ("columns", "steps", "message"),
    [
        (("x", "yy"), {}, "no column 'yy'. Did you mean 'y'"),
        (("x", "site"), {}, "'site' does not hold numbers"),
        (("x", "x"), {}, "chosen twice"),
        (XY, {"category_column": "site", "categories": ("c",)}, "No row passes"),
        (XY, {"date_column": "site"}, "no column of dates named 'site'"),
        (XY, {"garch_filter": True}, "at least 100 values"),
        (XY, {"date_from": "2024-02-01", "date_to": "2024-01-01"}, "ends .* before it starts"),
    ],
)
def test_impossible_steps_are_explained(columns, steps, message):
    with pytest.raises(InputError, match=message):
        prepared(PRICES, columns, **steps)


def test_returns_need_positive_values():
    with pytest.raises(InputError, match=r"column 'y' goes down to -2\. Use changes"):
        prepared([[1, 1], [2, -2], [3, 1]], transform="log_returns")


def test_independent_random_walks_get_a_warning_whose_fix_removes_it():
    rng = np.random.default_rng(0)
    cured, both = 0, Preparation(transforms={"x": "changes", "y": "changes"})
    for _ in range(40):
        walks = rng.normal(size=(1000, 2)).cumsum(axis=0)
        result = prepared(walks)
        assert "wander over time" in result.warnings[0]
        assert result.fix == ("Use changes", both)
        cured += not prepared(walks, transform="changes").warnings
    assert cured >= 38
    assert prepared(walks, time_series=False).warnings == ()


def test_sorted_and_grouped_tables_are_not_time_series():
    for key in ("breast_cancer", "penguins"):
        table = load_example(key)
        assert not prepare(table, table.numeric_columns).is_time_series
        for name in table.frame:
            frame = table.frame.sort_values(name, kind="stable")
            assert not prepared(frame, table.numeric_columns).is_time_series, name


@pytest.mark.parametrize("n", [30, 300, 3000])
@pytest.mark.parametrize("noise", [0, 1e-3, 1e-2, 0.1, 1])
def test_sorting_by_a_close_relative_does_not_make_a_time_series(n, noise):
    rng = np.random.default_rng(n)
    x, error = np.sort(rng.normal(size=n)), noise * rng.normal(size=n)
    groups = np.repeat(rng.normal(size=10) * 20, n // 10)
    for y in (x, x**2, np.sin(3 * x), groups):
        assert not prepared(np.c_[x, y + error]).is_time_series


def test_short_tables_that_are_grouped_or_sorted_by_a_third_column_are_seldom_flagged():
    rng = np.random.default_rng(0)
    flagged = 0
    for _ in range(50):
        noise, key = rng.normal(size=(48, 2)), np.sort(rng.normal(size=48))
        flagged += prepared(np.repeat([[0, 0], [6, 4], [3, 9]], 16, axis=0) + noise).is_time_series
        close = pd.DataFrame(key[:, None] + noise / 10, columns=XY).assign(key=key)
        flagged += prepared(close).is_time_series
    assert flagged <= 5


def test_a_category_column_clears_short_groups_but_not_a_walk_through_them():
    rng = np.random.default_rng(0)

    def is_series(values):
        sites = np.repeat(list("abcd"), len(values) // 4)
        return prepared(pd.DataFrame(values, columns=XY).assign(site=sites)).is_time_series

    means = np.repeat([[0, 0], [3, 2], [6, 5], [9, 7]], 5, axis=0)
    assert sum(is_series(means + rng.normal(size=(20, 2))) for _ in range(50)) <= 2
    assert all(is_series(rng.normal(size=(200, 2)).cumsum(axis=0)) for _ in range(10))


def test_the_papers_example_would_be_flagged_if_the_user_called_it_a_series():
    table, columns = load_example("breast_cancer"), EXAMPLES["breast_cancer"].columns
    assert prepare(table, columns).warnings == ()
    assert "Ljung-Box" in prepare(table, columns, Preparation(time_series=True)).series_warning


def test_dated_noise_is_a_series_without_a_warning():
    result = prepared(dated(np.random.default_rng(0).normal(size=(500, 2))))
    assert result.is_time_series and result.warnings == () and result.fix is None


def test_the_autoregression_filter_recovers_the_shocks():
    shocks = np.random.default_rng(0).normal(size=(2000, 2))
    values = shocks.copy()
    for t in range(2, len(values)):
        values[t] += 0.9 * values[t - 1] - 0.3 * values[t - 2]
    assert prepared(dated(values)).fix.preparation == Preparation(ar_filter=True)
    result = prepared(dated(values), ar_filter=True)
    assert np.abs(result.frame - shocks).mean().max() < 0.05
    assert result.warnings == ()


def test_the_garch_filter_recovers_the_shocks():
    shocks = np.random.default_rng(0).normal(size=(3000, 2))
    returns, variance = np.empty_like(shocks), np.full(2, 1e-4)
    for t, shock in enumerate(shocks):
        returns[t] = np.sqrt(variance) * shock
        variance = 3e-6 + 0.15 * returns[t] ** 2 + 0.82 * variance
    assert prepared(dated(returns)).fix.preparation == Preparation(garch_filter=True)
    result = prepared(dated(returns), garch_filter=True)
    assert np.abs(result.frame - shocks).mean().max() < 0.05
    assert np.abs(returns / returns.std(axis=0) - shocks).mean() > 0.15
    assert result.warnings == ()


def test_two_clicks_take_index_prices_to_independent_rows():
    table, columns = load_example("stock_indices"), EXAMPLES["stock_indices"].columns
    first = prepare(table, columns).fix
    second = prepare(table, columns, first.preparation).fix
    assert (first.label, second.label) == ("Use log returns", "Apply the GARCH filter")
    assert prepare(table, columns, second.preparation).warnings == ()


@pytest.mark.parametrize(
    ("key", "rows"),
    [("breast_cancer", 569), ("us_macro", 202), ("penguins", 342), ("stock_indices", 5031)],
)
def test_examples_open_on_their_columns(key, rows):
    assert prepare(load_example(key), EXAMPLES[key].columns).rows_used == rows


def test_a_stored_preparation_keeps_its_names():
    stored = {
        "category_column": "site",
        "categories": ["a", "b"],
        "date_column": "day",
        "date_from": "2024-01-01",
        "date_to": "2024-12-31",
        "row_order": "newest_first",
        "transform": "log_returns",
        "ar_filter": True,
        "garch_filter": True,
        "time_series": False,
    }
    preparation = Preparation.from_dict(stored)
    assert json.loads(json.dumps(preparation.to_dict())) == stored
    assert len({preparation, Preparation.from_dict(stored), Preparation()}) == 2


@pytest.mark.parametrize(
    "stored",
    [
        [],
        {"typo": 1},
        {"transform": "log"},
        {"garch_filter": "no"},
        {"date_to": "1/2/24"},
        {"categories": "a"},
        {"event_months": [0, 12]},
        {"event_gap": -1},
        {"event_threshold": float("nan")},
        {"missing": {"a": [float("inf")]}},
        {"ranges": {"a": [1, 2, 3]}},
        {"date_column": "\ud800"},
    ],
)
def test_a_bad_stored_preparation_is_refused(stored):
    with pytest.raises(InputError):
        Preparation.from_dict(stored)


def test_settings_take_numpys_numbers_and_say_what_they_want():
    given = Preparation(missing={"a": np.int64(99)}, ar_filter=np.True_)
    assert repr(given) == repr(Preparation(missing=(("a", (99.0,)),), ar_filter=True))
    with pytest.raises(InputError, match="event_gap must be a finite number from 0 to 36,500, not"):
        Preparation(event_gap="3")
    with pytest.raises(InputError, match="transform must be one of 'auto', 'none', 'changes', "):
        Preparation(transform="log")


@pytest.mark.parametrize("step", ["ar_filter", "garch_filter"])
def test_filters_keep_tied_zeros_tied(step):
    rng = np.random.default_rng(0)
    weather = lfilter([1], [1, -0.6], rng.normal(size=(1500, 2)) @ [[1, 0.6], [0, 0.8]], axis=0)
    rain = pd.DataFrame(np.maximum(weather - 0.3, 0), columns=["a", "b"])
    frame = prepare(table_from_frame(rain, "rain"), ["a", "b"], Preparation(**{step: True})).frame
    for name in "ab":
        assert set(frame[name][rain[name] == 0].dropna()) == {frame[name].min()}
        assert frame[name][rain[name] > 0].dropna().is_unique
    assert any("ties" in warning for warning in kdecop(frame, "T").warnings)


def with_memory(seed=0):
    noise = np.random.default_rng(seed).normal(size=(300, 2))
    return pd.DataFrame(lfilter([1], [1, -0.7], noise, axis=0), columns=["a", "b"])


def offer_for(frame, preparation=None):
    return prepare(table_from_frame(frame, "t"), ["a", "b"], preparation or Preparation()).fix


@pytest.mark.parametrize("seed", range(5))
def test_undated_rows_with_memory_are_a_time_series(seed):
    frame = with_memory(seed)
    for table in (frame, frame.assign(t=range(300), site=np.repeat(["u", "v"], 150))):
        assert offer_for(table) == ("Remove the autocorrelation", Preparation(ar_filter=True))
    assert offer_for(frame, Preparation(time_series=False)) is None


def test_sorting_or_grouping_is_not_taken_for_memory():
    plain = with_memory().sample(frac=1, random_state=0, ignore_index=True)
    sites = np.repeat(np.arange(6.0), 50)
    apart = plain.add(3 * (sites % 3), axis=0)
    for frame in (
        plain,
        plain.assign(b=plain["a"] + plain["b"]).sort_values("a"),
        plain.assign(total=plain.sum(axis=1)).sort_values("total"),
        apart.assign(site=sites),
        apart.assign(site=sites.astype(str) + "x"),
        apart.assign(site=sites).sort_values(["site", "a"]),
    ):
        assert offer_for(frame) is None
    assert offer_for(apart) == ("These rows are in time order", Preparation(time_series=True))


@pytest.mark.parametrize("key", ["breast_cancer", "penguins"])
def test_the_undated_examples_get_no_offer(key):
    assert prepare(load_example(key), EXAMPLES[key].columns).fix is None


def test_a_column_that_labels_groups_has_no_memory():
    assert prepare(load_example("penguins"), ["year", "body_mass_g"]).fix is None
