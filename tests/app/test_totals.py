"""Totals are no observations, and rows that add up by chance are."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from kdecop_app.preparation import Preparation, prepare
from kdecop_app.tables import ReadOptions, read_path, read_table, table_from_frame
from tests.app.test_downloads import FOLDER

MONTHS = pd.date_range("2001", periods=60, freq="MS")


def amounts(rows, columns=2, seed=0):
    return np.random.default_rng(seed).lognormal(5, 0.7, (rows, columns)).round(2)


def read(rows, **options):
    text = "\n".join(";".join(map(str, row)) for row in rows)
    return read_table(text.encode(), "file.csv", ReadOptions(**options))


def with_totals(values, sizes, summary=np.sum, above=False, digits=2):
    """The rows in groups of these sizes, each with its total."""
    rows = []
    for group in np.split(values, np.cumsum(sizes)[:-1]):
        total = summary(group, axis=0).round(digits)
        rows += [total, *group] if above else [*group, total]
    return np.array(rows)


def left_of(rows):
    frame = pd.DataFrame(rows).add_prefix("value ")
    return table_from_frame(frame, "rows").frame.to_numpy()


@pytest.mark.parametrize(
    ("file", "rows", "tau", "all_rows"),
    [
        ("subtotals.xlsx", 52, -0.018, 65),
        ("subtotals.csv", 60, 0.641, 65),
        ("dated_total.csv", 60, 0.641, 61),
    ],
)
def test_totals_are_left_out_and_one_offer_keeps_them(file, rows, tau, all_rows):
    table = read_path(FOLDER / file)
    values = table.frame[list(table.default_pair())].to_numpy()
    assert (len(values), kendalltau(*values.T)[0]) == (rows, pytest.approx(tau, abs=5e-4))
    assert not table.warnings(tuple(table.frame))
    (offer,) = (offer for note in table.remarks if note.is_recorded for offer in note.offers)
    kept = read_path(FOLDER / file, table.options.changed(offer.changes))
    assert len(kept.frame) == all_rows
    assert any("totals or means" in text for text in kept.warnings(()))


def test_a_flag_keeps_the_totals(run):
    arguments = "fit", FOLDER / "subtotals.csv", "--method", "T", "--json"
    counts = [json.loads(run(*arguments, *flag)[1])["n"] for flag in ([], ["--keep-totals"])]
    assert counts == [60, 65]


@pytest.mark.parametrize("above", [False, True])
@pytest.mark.parametrize("summary", [np.sum, np.mean])
@pytest.mark.parametrize(
    "sizes", [[40], [20, 25], [2] * 20, [5, 3, 1, 9, 2, 14, 6], [12] * 300], ids=len
)
def test_unlabelled_totals_of_groups(sizes, summary, above):
    values = amounts(sum(sizes))
    np.testing.assert_array_equal(left_of(with_totals(values, sizes, summary, above)), values)


@pytest.mark.parametrize("sizes", [[365, 366, 365], [96] * 200, [150_000]], ids=len)
def test_totals_of_long_runs(sizes):
    values = amounts(sum(sizes))
    np.testing.assert_array_equal(left_of(with_totals(values, sizes)), values)


def test_totals_of_long_runs_among_short_ones():
    values = amounts(400)
    np.testing.assert_array_equal(left_of(with_totals(values, [9, 5, 180, 12, 190, 4])), values)


def test_dry_days_above_a_total_are_not_its_minimum():
    values = np.vstack([amounts(30), np.zeros((2, 2))])
    np.testing.assert_array_equal(left_of(with_totals(values, [32])), values)


@pytest.mark.parametrize("times", [1, 3])
def test_nested_totals_and_a_grand_total_that_may_include_them(times):
    values = amounts(60)
    years = [[*with_totals(year, [3] * 4), year.sum(axis=0)] for year in np.split(values, 5)]
    np.testing.assert_array_equal(left_of(np.vstack([*years, times * values.sum(axis=0)])), values)


def test_totals_of_values_that_were_rounded_afterwards():
    values = amounts(60)
    np.testing.assert_array_equal(left_of(with_totals(values, [12] * 5).round()), values.round())


def test_totals_of_small_counts():
    values = np.random.default_rng(1).poisson(4, (60, 2))
    np.testing.assert_array_equal(left_of(with_totals(values, [6] * 10)), values)


def test_totals_beside_a_ratio_and_over_gaps_and_losses():
    values = amounts(40) - 170
    values[[3, 17, 18], [0, 1, 1]] = np.nan
    rows = with_totals(values, [8] * 5, np.nansum)
    np.testing.assert_array_equal(left_of(np.c_[rows[:, 0] / rows[:, 1], rows])[:, 1:], values)


def test_a_total_row_may_be_mostly_weighted_means():
    values = amounts(30, 6)
    last = np.r_[values[:, :2].sum(axis=0), np.average(values[:, 2:], 0, values[:, 0])]
    np.testing.assert_array_equal(left_of(np.vstack([values, last])), values)


@pytest.mark.parametrize("rates", [1, 3])
def test_named_subtotals_of_one_small_count_beside_rates(rates):
    rng, rows = np.random.default_rng(0), [["region", *"abcd"[: 1 + rates]]]
    values = np.c_[rng.poisson(4, 40), rng.normal(50, 9, (40, rates)).round(1)]
    for region, group in zip(("N", "E", "S", "W"), np.split(values, [5, 25, 28]), strict=True):
        means = np.average(group[:, 1:], 0, group[:, 0] + 1).round(1)
        rows += [*([region, *row] for row in group), [f"{region} Total", group[:, 0].sum(), *means]]
    np.testing.assert_array_equal(read(rows).frame.iloc[:, 1:], values)


def test_the_months_of_an_unfinished_year_are_no_totals():
    for seed in range(60):
        values = (amounts(45, seed=seed) / 3).round(seed % 2)
        np.testing.assert_array_equal(left_of(with_totals(values, [12, 12, 12, 9])[:-1]), values)


def test_a_total_amid_its_rows():
    values = amounts(50)
    np.testing.assert_array_equal(left_of(np.insert(values, 30, values.sum(axis=0), 0)), values)


def test_a_block_of_statistics_in_any_order():
    values = amounts(30)
    last = pd.DataFrame(values).agg(["min", "max", "mean", "std", "median"]).round(2)
    np.testing.assert_array_equal(left_of(np.vstack([values, last])), values)


def test_a_subtotal_that_is_out_of_date_goes_with_the_others():
    values = amounts(40)
    rows = with_totals(values, [8] * 5)
    rows[17] += 25
    labels = np.where(np.arange(45) % 9 == 8, "Razem", [f"shop {i}" for i in range(45)])
    table = read([["shop", "a", "b"], *zip(labels, *rows.T, strict=True)])
    np.testing.assert_array_equal(table.frame[["a", "b"]], values)


@pytest.mark.parametrize(
    ("names", "month", "quarter", "year"),
    [
        ("period", "%Y-%m", "%YQ{}", "%Y"),
        ("period", "%b %Y", "Q{} %Y", "Year %Y"),
        ("period", "%d.%m.%Y", "28.%m.%Y", "31.12.%Y"),
        ("year;month", "%Y;%b", "%Y;Q{}", "%Y;Annual"),
        ("year;month", "%Y;%m", None, "%Y;13"),
    ],
)
def test_years_and_quarters_among_months_cost_no_return(names, month, quarter, year):
    values, rows = amounts(60), [[names, "a", "b"]]
    for i, day in enumerate(MONTHS):
        rows.append([day.strftime(month), *values[i]])
        for form, size in ((quarter, 3), (year, 12)):
            if form and day.month % size == 0:
                mean = values[i + 1 - size : i + 1].mean(axis=0).round(2)
                rows.append([day.strftime(form.format(day.quarter)), *mean])
    first = 0 if "%d" in month else 1  # without January, only a label gives the first ones away
    table = read([rows[0], *rows[1 + first :]])
    returns = prepare(table, ("a", "b"), Preparation(transform="log_returns")).frame.dropna()
    np.testing.assert_allclose(returns, np.diff(np.log(values[first:]), axis=0))


@pytest.mark.parametrize("site", ["", "North;"])
def test_a_last_row_without_its_year_is_data_unless_it_adds_up(site):
    values = amounts(31)
    rows = [[f"{site}year", "a", "b"], *([f"{site}{1990 + i}", *values[i]] for i in range(30))]
    assert len(read([*rows, [site, *values[30]]]).frame) == 31
    assert len(read([*rows, [site, *values[:30].mean(axis=0).round(1)]]).frame) == 30


def test_total_may_be_a_name_or_a_category():
    for labels in (
        [*"ABCDEFG", "Total", *"HIJKLMNOPQRS"],
        ["Dissolved", "Total"] * 10,
        ["Poor", "Good", "Fair", "Average"] * 5,
    ):
        assert len(read([["k", "a", "b"], *zip(labels, *amounts(20).T, strict=True)]).frame) == 20


def test_a_series_of_totals_becomes_a_column_when_the_table_is_spread():
    values = with_totals(amounts(40, 1), [2] * 20, above=True)[:, 0]
    rows = [[2000 + i // 3, ("All", "Men", "Women")[i % 3], v] for i, v in enumerate(values)]
    rows.insert(0, ["year", "sex", "count"])
    assert set(read(rows).frame["sex"]) == {"Men", "Women"}
    np.testing.assert_array_equal(read(rows, spread_by="sex").frame["All"], values[::3])


def test_last_rows_are_counted_above_a_labelled_total():
    values = amounts(30)
    rows = [["year", "a", "b"], *([1990 + i, *row] for i, row in enumerate(values))]
    table = read([*rows, ["Suma", *values.sum(axis=0)]], skip_last=2)
    np.testing.assert_array_equal(table.frame[["a", "b"]], values[:28])


def likert(rng, shape):
    mood = rng.normal(size=(shape[0], 1))
    return (3 + mood + 0.6 * rng.normal(size=shape)).round().clip(1, 5)


def rain(rng, shape):
    wet = rng.random((shape[0], 1)) + 0.2 * rng.random(shape) > 0.8
    return (wet * rng.exponential(3, shape)).round(1)


def two_scales(rng, shape):
    celsius = (10 + rng.normal(size=shape).cumsum(axis=0)).round(1)
    return np.c_[celsius[:, 0] * 1.8 + 32, celsius[:, :-1]]


def design(rng, shape):
    runs = np.arange(shape[0])
    return np.c_[10 * (1 + runs % 3), 2.0 ** (runs % 8), amounts(*shape, rng)[:, 2:]]


INNOCENT = {
    "small counts": lambda rng, shape: rng.poisson(rng.choice([0.3, 1, 4]), shape),
    "skewed counts": lambda rng, shape: rng.lognormal(1, 1.2, shape).round(),
    "answers": likert,
    "rain": rain,
    "cumulative rain": lambda rng, shape: rain(rng, shape).cumsum(axis=0).round(1),
    "cumulative counts": lambda rng, shape: rng.poisson(2, shape).cumsum(axis=0),
    "rounded": lambda rng, shape: rng.normal(0, 1, shape).round(1),
    "rounded to fives": lambda rng, shape: 5 * rng.lognormal(1, 0.8, shape).round(),
    "prices": lambda rng, shape: (50 + rng.normal(0, 0.2, shape).cumsum(axis=0)).round(2),
    "two scales": two_scales,
    "two units": lambda rng, shape: (amounts(shape[0], 1, rng) * [1, 2.54]).round(4),
    "a design": design,
    "round sums": lambda rng, shape: (amounts(*shape, rng) / 20).round() * 1e6,
    "tiny": lambda rng, shape: amounts(*shape, rng) * 1e-11,
}


def tables_that_lose_rows(kind, count):
    lost = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        rows = INNOCENT[kind](rng, (rng.choice([12, 30, 100, 400]), rng.choice([2, 2, 3, 6])))
        lost += len(left_of(rows)) < len(rows)
    return lost


@pytest.mark.parametrize("kind", INNOCENT)
def test_chance_removes_no_row(kind):
    assert tables_that_lose_rows(kind, 30) == 0
