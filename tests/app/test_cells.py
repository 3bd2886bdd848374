"""Codes, limits, units, dates and labels get their right value without a choice."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from kdecop_app.tables import ReadOptions, join_tables, read_path
from tests.app.test_downloads import FOLDER
from tests.app.test_reading import NAN, column, read

RNG = np.random.default_rng(5)
WAVES = RNG.gamma(2, 0.8, 60).round(2).tolist()
ANOMALIES = RNG.normal(0, 8, 60).round(1).tolist()


def values_of(cells, **options):
    return column(cells, **options).frame["v"].to_numpy()


def tau(frame):
    return kendalltau(*frame.dropna().to_numpy().T)[0]


@pytest.mark.parametrize(
    ("others", "codes"),
    [
        *((ANOMALIES, [code]) for code in ("-999", "-9999", "-999.25", "-99.99", "999.9", "-888")),
        *((WAVES, [code]) for code in ("99.00", "1e20", "9.96921e36", "-99", "-32768")),
        (ANOMALIES, ["-999", "-9999", "9999", "-3.4028235e38"]),
        (WAVES, ["-9.9"] * 3),
        (WAVES, ["-1"] * 5),
        ([3 * value for value in ANOMALIES], ["-99.9"] * 4),
        (range(0, 360, 5), ["999"]),
        (range(-200, 4000, 50), ["-999"]),
        ([1, 2, 3, 4, 5] * 9, ["77", "88", "99"]),
        ([1, 2, 3, 4, 5] * 9, ["-9", "-8"] * 3),
    ],
)
def test_a_code_far_from_the_other_values_is_missing_unless_it_is_kept(others, codes):
    cells = [*others, *codes]
    np.testing.assert_array_equal(values_of(cells), [*others, *[NAN] * len(codes)])
    (note,) = (note for note in column(cells).remarks if note.column == "v")
    assert not note.is_warning
    np.testing.assert_array_equal(values_of(cells, **note.offers[0].changes), np.float64(cells))


@pytest.mark.parametrize(
    "values",
    [
        [90, 91, 93, 94, 96, 97, 98, 99, 99, 92, 95],
        [52, 55, 60, 61, 64, 66, 70, 71, 88, 98, 99],
        [9.99, 19.99, 29.99, 49.99, 99.99] * 8,
        [19, 29, 49, 99] * 8,
        [*range(900, 1000)],
        [*range(10, 600, 7), 999],
        [*range(-1, 30), -1, -1],
        [*[*range(2, 25)] * 4, -1, -1, -1],
        [*range(25, 72), 99, 99],
        [*WAVES, -1, -1, -1, -0.5],
    ],
)
def test_a_value_that_only_looks_like_a_code_stays(values):
    np.testing.assert_array_equal(values_of(values), values)


@pytest.mark.parametrize(
    ("cells", "ranks"),
    [
        (["<0.5", "0.5", "0.7", "< 0.5", "2.5", ">2.5"], [1, 2, 3, 1, 4, 5]),
        (["ND", "0.02", "n.d.", "0.01", "BDL", "<LOQ"], [1, 3, 1, 2, 1, 1]),
        (["ND<0.001", "0.004", "ND", "≤0.001", "0.002"], [1, 3, 1, 1, 2]),
        (["<0,1", "0,3", "<0,5", "0,5", "0,9"], [1, 1, 1, 2, 3]),
        (["1.5", ">20", "25.5", ">30", "20"], [1, 3, 3, 3, 2]),
        (["<0.5 mg/L", "0.7 mg/L", "0.6 mg/L"], [1, 3, 2]),
        (["BLQ", "ND (0.5)", "<LLOQ", "0.6", "< 0.5 J", "0.7"], [1, 1, 1, 2, 1, 3]),
        (["<-5", "-5", "-1.5", "3"], [1, 2, 3, 4]),
        (["ND", "-1.5", "2.5"], [NAN, 1, 2]),
    ],
)
def test_values_beyond_a_limit_are_tied_beyond_the_measured_ones(cells, ranks):
    table = column(cells * 3)
    np.testing.assert_array_equal(table.frame["v"].rank(method="dense"), ranks * 3)
    assert table.warnings(("v",)) == ()


def test_several_limits_are_pointed_out():
    (note,) = column(["<0.1", "0.3", "<0.5", "0.5", "0.9"]).notes
    assert "3 values below 0.5" in note and "include 1 that had been measured" in note


@pytest.mark.parametrize("moves", [RNG.normal(0, 0.1, 300).cumsum(), RNG.random(300)])
def test_a_holiday_in_a_series_of_rates_is_no_low_rate(moves):
    rates = (5 + moves).round(2)
    cells = np.where(np.arange(300) % 40 == 7, "ND", rates.astype(str))
    np.testing.assert_array_equal(values_of(cells), np.where(cells == "ND", NAN, rates))


def test_each_series_of_a_long_table_keeps_its_own_limit():
    rows = [
        f"2020-01-{day + 1:02},{name},{f'<{limit}' if day < 3 else limit * day}"
        for day in range(20)
        for name, limit in (("Lead", 0.5), ("Na", 50))
    ]
    frame = read("\n".join(["Date,Analyte,Result", *rows]), spread_by="Analyte").frame
    assert frame["Lead"].tolist() == [0.25] * 3 + [0.5 * day for day in range(3, 20)]
    assert frame["Na"].tolist() == [25] * 3 + [50 * day for day in range(3, 20)]


@pytest.mark.parametrize(
    "form",
    [
        *(f"{{}} {unit}" for unit in ("CZK", "HUF", "лв.", "€/MWh", "EUR/t", "руб.")),
        *(f"{{}} {unit}" for unit in ("µg/m³", "kWh/m2", "years", "Stück", "Ft/kg", "℃", "kg")),
        *("{} sq ft", "{} l/100km", "${}/mo", "${} USD", "R {}"),
        *("CZK {}", "Rp{}", "Rs.{}", "R$ {}", "₫{}", "{}円", "kr. {}"),
    ],
)
@pytest.mark.parametrize(
    ("cells", "values"),
    [(["4.557,60", "289,05", "12"], [4557.6, 289.05, 12]), (["12", "500", "7"], [12, 500, 7])],
)
def test_any_currency_or_unit_leaves_the_number(form, cells, values):
    text = "a;b\n" + "".join(f"{form.format(cell)};{form.format(cell)}\n" for cell in cells * 5)
    assert read(text).frame.to_dict("list") == {"a": values * 5, "b": values * 5}


def test_money_has_no_thousandths_but_a_price_for_each_litre_has():
    assert read_path(FOLDER / "whole_thousands.csv").frame["Umsatz"][0] == 45_576
    assert values_of(["22.240 kWh", "5.100 kWh"]).tolist() == [22_240, 5100]
    assert values_of(["22.240 €", "5.100 €"], separator=",").tolist() == [22_240, 5100]
    assert values_of(["$22,240", "$5,100"]).tolist() == [22_240, 5100]
    assert values_of(["1,778 €", "1,812 €"]).tolist() == [1.778, 1.812]
    assert values_of(["1.459 €/l", "1.512 €/l"]).tolist() == [1.459, 1.512]


@pytest.mark.parametrize(
    "labels",
    [
        ["EU", "NA"],
        ["0", "1", "2", "3+"],
        ["1 - Poor", "2", "3", "4", "5 - Excellent"],
        ["Never", "2", "3", "4", "Always"],
        ["0", "1", "2-3", "4-6"],
        ["<25", "25-29", "30-35", ">35"],
        ["<=50K", ">50K"],
        ["1 Poor", "4 Good", "4 Good", "4 Good"],
        [f"Lap {lap}" for lap in range(5, 30)],
    ],
)
def test_labels_stay_labels(labels):
    table = column(labels * 4)
    assert (table.frame["v"].tolist(), table.warnings(("v",))) == (labels * 4, ())


def test_a_survey_is_not_split_at_the_spaces_in_its_answers():
    answers = RNG.choice(["Very dissatisfied", "Somewhat satisfied", "Very satisfied"], (40, 2))
    frame = pd.DataFrame(answers, columns=["Q1", "Q2"]).rename_axis("id")
    assert read(frame.to_csv()).frame[["Q1", "Q2"]].to_numpy().tolist() == answers.tolist()


@pytest.mark.parametrize(
    ("others", "count", "missing"),
    [(["male", "female"], 3, 3), (["Europe", "Asia"], 30, 0), (["EU", "APAC"], 3, 0)],
)
def test_na_is_missing_only_where_it_is_rare_among_words(others, count, missing):
    assert column(others * 40 + ["NA"] * count).frame["v"].isna().sum() == missing


def test_a_region_called_na_shows_the_reversal():
    groups = read_path(FOLDER / "region_na.csv").frame.groupby("region", observed=True)
    taus = [tau(rows[["dose", "recovery"]]) for _, rows in groups]
    assert sorted(taus) == pytest.approx([-0.56, -0.52], abs=0.005)


@pytest.mark.parametrize("form", ["%y/%m/%d", "%d/%m/%y", "%m/%d/%y", "%y-%b-%d", "%d.%m.%y"])
@pytest.mark.parametrize(
    "days",
    [
        pd.date_range("2019-04-10", periods=90),
        pd.bdate_range("2009-11-02", periods=90)[::-1],
        pd.date_range("1998-01-01", periods=90, freq="MS"),
        pd.date_range("2003-01-01", periods=40, freq="MS"),
        pd.date_range("2011-05-01", periods=1500)[np.sort(RNG.choice(1500, 50, replace=False))],
        pd.date_range("2019-04-01", periods=91)[RNG.permutation(91)],
    ],
)
def test_two_digit_years_take_the_order_with_the_steadiest_steps(form, days):
    table = column(days.strftime(form))
    assert (table.frame["v"].tolist(), table.warnings(("v",))) == (days.tolist(), ())


@pytest.mark.parametrize(
    ("cells", "first", "other"),
    [
        ([f"19/05/{day:02}" for day in range(1, 25)], "2019-05-01", "2001-05-19"),
        ([f"31/12/{year:02}" for year in range(1, 25)], "2001-12-31", "2031-12-01"),
        ([f"01.{month:02}.2020" for month in range(2, 13)], "2020-02-01", "2020-01-02"),
    ],
)
def test_orders_that_fit_equally_are_both_offered(cells, first, other):
    (note,) = (table := column(cells)).remarks
    assert note.is_warning and table.frame["v"][0] == pd.Timestamp(first)
    switched = read(table.content, **table.options.changed(note.offers[0].changes).to_dict())
    assert switched.frame["v"][0] == pd.Timestamp(other)


@pytest.mark.parametrize("form", ["%y%m%d", "%d%m%y"])
def test_six_digits_under_the_name_of_a_date_are_one(form):
    days = pd.date_range("2019-05-01", periods=90)
    text = "Date,a,b\n" + "".join(f"{day:{form}},1.5,2.5\n" for day in days)
    assert read(text).frame["Date"].tolist() == list(days)


def test_six_digits_that_are_no_dates_stay_numbers():
    frame = pd.DataFrame({"sales per day": RNG.integers(100_000, 999_999, 60), "b": WAVES})
    np.testing.assert_array_equal(read(frame.to_csv(index=False)).frame, frame)


def test_a_lone_comma_among_small_decimals_makes_no_thousands():
    table = column([*WAVES, "2,517"])
    assert np.isnan(table.frame["v"].iloc[-1]) and "'2,517'" in table.warnings(("v",))[0]


def test_a_join_opens_on_each_file_s_measurement():
    frame = pd.DataFrame({"Date": DAYS, "Quality": [1, 2, 2] * 20})
    files = (frame.assign(**{name: WAVES}).to_csv(index=False) for name in ("Rain", "Sun"))
    assert join_tables(*map(read, files)).default_pair() == ("Rain", "Sun")


def test_one_impossible_day_does_not_put_the_year_first():
    days = pd.date_range("2019-03-01", periods=90)
    dates = values_of([*days.strftime("%d/%m/%y"), "31/06/19"])
    np.testing.assert_array_equal(dates[:90], days)


def test_hours_with_rounded_fractions_give_whole_minutes():
    times = pd.date_range("2010-06-01", periods=200, freq="10min")
    rows = (f"{t.year},{t.day_of_year},{t.hour + t.minute / 60:.2f},1.5" for t in times)
    assert read("\n".join(["Year,DoY,Hour,x", *rows])).frame.iloc[:, 0].tolist() == list(times)


DAYS = pd.bdate_range("2021-01-04", periods=60)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("jd", DAYS.to_julian_date()),
        ("t", np.arange(60) * 0.25),
        ("elevation", [210] * 60),
        ("Met office station number", [12345] * 30 + [12377] * 30),
        ("weather_code (wmo code)", RNG.choice([0, 3, 51, 61, 75], 60)),
        ("TA_QC", RNG.random(60).round(3)),
        ("Group", RNG.integers(1, 5, 60)),
        ("weathercode", RNG.choice([0, 3, 51, 61, 75], 60)),
        ("sunrise", [f"6:{minute:02}" for minute in RNG.permutation(60)]),
        ("g", np.repeat([1, 2, 3], 20)),
        ("r", [1, 2, 3, 4] * 15),
    ],
)
def test_the_opening_pair_is_no_time_constant_code_quality_or_group(name, values):
    frame = pd.DataFrame({"day": DAYS, name: values, "a": WAVES, "a_sd": WAVES, "b": ANOMALIES})
    assert read(frame.to_csv(index=False)).default_pair() == ("a", "b")


@pytest.mark.parametrize(
    ("names", "pair"),
    [
        ("Open,High,Low,Close,Adj Close,Volume", ("Adj Close", "Volume")),
        ("Open A,Open B,Close A,Close B", ("Close A", "Close B")),
        ("A.Open,A.Close,A.Volume,B.Open,B.Close", ("A.Close", "B.Close")),
        ("Open,High,Low,Price,Vol.", ("Price", "Vol.")),
        ("PX_OPEN,PX_HIGH,PX_LAST,PX_VOLUME", ("PX_LAST", "PX_VOLUME")),
        ("High,Low,Rain", ("High", "Low")),
        ("area,rooms,price", ("area", "rooms")),
    ],
)
def test_prices_open_on_the_closes(names, pair):
    frame = pd.DataFrame({name: RNG.permutation(WAVES) for name in names.split(",")})
    assert read(frame.to_csv(index=False)).default_pair() == pair


def test_downloads_open_on_their_measurements():
    tables = {
        ("close", "volume", 0.008): read_path(FOLDER / "epoch_beside_date.csv"),
        ("AIRT", "RAD", 0.371): read_path(FOLDER / "quality_share_column.csv"),
        ("Nitrate", "Sulphate", 0.481): read_path(
            FOLDER / "long_lab_repeats.csv", ReadOptions(spread_by="Analyte")
        ),
        ("Rain (mm)", "Sun (MJ)", -0.298): join_tables(
            *(read_path(FOLDER / f"station_{what}.csv") for what in ("rain", "sun"))
        ),
    }
    for (*pair, known), table in tables.items():
        assert list(table.default_pair()) == pair
        assert tau(table.frame[pair]) == pytest.approx(known, abs=5e-4)
    assert "Analyte" in read_path(FOLDER / "long_lab_repeats.csv").spreadable
