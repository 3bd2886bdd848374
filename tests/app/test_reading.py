"""Untidy files give the numbers of the clean file."""

import codecs
import gzip
import io
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import xlwt

from kdecop_app.tables import (
    ReadOptions,
    read_path,
    read_table,
    table_from_frame,
    to_csv,
)
from kdecop_app.tables.values.cells import TEXT_TYPE
from kdecop_engine.text.errors import InputError

NAN = np.nan
X = [1.5, -2.25, 1234.5, 0.125, 7.0, 12.75, -0.5, 3.0, 88.25, 41.5, 6.5, 19.0]
Y = [10.0, 20.5, 30.25, -4.0, 5.5, 60.0, 7.75, 8.0, 9.5, 100.0, 11.25, 1.5]
CLEAN = pd.DataFrame({"x": X, "y": Y})
ROWS = "".join(f"{x},{y}\n" for x, y in zip(X, Y, strict=True))
TEXT = "x,y\n" + ROWS
LINES = ROWS.splitlines(keepends=True)
GERMAN = TEXT.replace(",", ";").replace(".", ",")
MARKUP = ["<b>x</b>", "![a](b)", "$x$", "%{y}", "=1+1", 'say "hi"', "it's"]


def read(text, **options):
    content = text if isinstance(text, bytes) else text.encode()
    return read_table(content, "data.csv", ReadOptions(**options))


def column(cells, separator=";", other="1", **options):
    """A table whose column v has these cells."""
    rows = "".join(f'{other}{separator}"{cell}"{separator}a\n' for cell in cells)
    return read(separator.join("kvt") + "\n" + rows, **options)


def with_insert(line, at=5):
    return "x,y\n" + "".join([*LINES[:at], line, *LINES[at:]])


SAME_AS_CLEAN = {
    "clean": TEXT,
    "semicolon": TEXT.replace(",", ";"),
    "tab": TEXT.replace(",", "\t"),
    "pipe": TEXT.replace(",", "|"),
    "one space": TEXT.replace(",", " "),
    "aligned": "".join(f"{a:>9} {b:>9}\n" for a, b in [("x", "y"), *zip(X, Y, strict=True)]),
    "comma and space": TEXT.replace(",", ", "),
    "quotes after a space": "".join('"{}", "{}"\n'.format(*r.split(",")) for r in TEXT.split()),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted decimal commas": "".join('"{}","{}"\n'.format(*r.split(";")) for r in GERMAN.split()),
    "pasted": "\n" + TEXT.replace(",", "\t").replace("\n", "\r\n").strip(),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16 unmarked": TEXT.encode("utf-16-le"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "doubled cr": TEXT.replace("\n", "\r\r\n"),
    "dos end mark": TEXT + "\x1a",
    "sep line": "sep=;\n" + GERMAN,
    "title": "River survey\n" + TEXT,
    "title with separator": "Survey, spring 2024\n" + TEXT,
    "padded title": "Messung 2024;\n;\n" + GERMAN,
    "title with a quote": 'The 5" gauge\n\n' + TEXT,
    "preamble": "Station,Ulm\nLatitude,48.4\nLongitude,9.9\nAltitude,478\n\n" + TEXT,
    "comments": '# made by, "us\n# 1,2\n' + TEXT,
    "many comments": "# remark\n" * 400 + TEXT,
    "commented header": "# x y\n" + ROWS.replace(",", " "),
    "comment under header": "x,y\n# first, second\n" + ROWS,
    "comment among rows": with_insert("# checked, up, to, here\n"),
    "row commented out": with_insert("# 1.5,2.5\n"),
    "blank lines above": "\n\n  \n" + TEXT,
    "units": "x,y\nmm,m³/s\n" + ROWS,
    "units in brackets": "x,y\n[furlong],[-]\n" + ROWS,
    "dashes for units": "x,y\n-,-\n" + ROWS,
    "padding of nul bytes": TEXT.replace("7.0,", "7.0\0\0,") + "\0" * 9,
    "one unit": "x,y\n,kg\n" + ROWS,
    "rule": "x  y\n---  ---\n" + ROWS.replace(",", "  "),
    "notes": TEXT + "\nSource: survey, 2024, page 3\n* provisional\n",
    "note with a number": TEXT + "\nRows,12\n",
    "total": TEXT + "Total,260.25\n",
    "statistics": TEXT + "\nMean,21.7\nSD,29.9\nMin,-4\nMax,100\n",
    "source with a year": TEXT + "Source: report, 2024\n",
    "title of three words": "Survey of 2024\n" + TEXT.replace(",", " "),
    "prose under spaces": TEXT.replace(",", " ") + "Table 3 of the report\n",
    "units in words": "x,y\nmetres,seconds\n" + ROWS,
    "second table": TEXT + "\nother,table\n" + ROWS,
    "header again": with_insert("x,y\n"),
    "empty rows": with_insert("\n,\n") + "\n\n,\n",
    "empty columns": "".join("," + line.replace(",", ",,") + ",\n" for line in TEXT.split()),
    "trailing separator": TEXT.replace("\n", ",\n"),
    "trailing separator in rows": "x,y\n" + ROWS.replace("\n", ",\n"),
    "trailing separator in header": "x,y,\n" + ROWS,
    "padded names": " x , y \n" + ROWS,
    "unicode minus": TEXT.replace("-", "−"),
    "gzip": gzip.compress(TEXT.encode()),
}


@pytest.mark.parametrize("case", SAME_AS_CLEAN)
def test_untidy_text_reads_as_the_clean_file(case):
    table = read(SAME_AS_CLEAN[case])
    pd.testing.assert_frame_equal(table.frame, CLEAN, check_exact=True)
    again = read_table(table.content, table.name, table.options)
    assert (again.digest, again.notes) == (table.digest, table.notes)


def test_what_was_detected_and_skipped_is_reported():
    table = read(("Größen\n\n" + GERMAN + "\nQuelle: Amt\n").encode("cp1252"))
    assert table.options == ReadOptions(None, "windows-1252", ";", 3, ",")
    assert "Western (Windows-1252) is a guess" in table.notes[0]
    assert table.notes[1:] == (
        "Skipped 1 row above the table: 'Größen'.",
        "Skipped 1 row under the table: 'Quelle: Amt'.",
    )
    assert read(TEXT).notes == ()


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Größe €", "débit"], "cp1252"),
        (["Größe €", "流量"], "utf-8"),
        (["Größe €", "流量"], "utf-16"),
    ],
)
def test_names_survive_their_encoding(names, encoding):
    assert list(read((",".join(names) + "\n" + ROWS).encode(encoding)).frame) == names


def test_each_detected_choice_can_be_overruled():
    assert list(read(("ż,ł\n" + ROWS).encode("cp1250"), encoding="cp1250").frame) == ["ż", "ł"]
    assert list(read(ROWS, header_row=1).frame) == ["1.5", "10.0"]
    assert read("0,1\n" + ROWS, header_row=0).frame.shape == (13, 2)
    assert read(TEXT, separator=";").frame.shape == (12, 1)
    assert read(ROWS, header_row=1).digest != read(ROWS).digest


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("", ["Column 1", "Column 2"]),
        ("A title\n", ["Column 1", "Column 2"]),
        ("x,x\n", ["x", "x (2)"]),
        ("x,\n", ["x", "Column 2"]),
        (",y\n", ["Column 1", "y"]),
        ("0,1\n", ["0", "1"]),
        ("2019,2020\n", ["2019", "2020"]),
        ("depth,10\n", ["depth", "10"]),
        ('"two\nlines","a, b"\n', ["two lines", "a, b"]),
    ],
)
def test_missing_repeated_and_odd_names(header, names):
    pd.testing.assert_frame_equal(read(header + ROWS).frame, CLEAN.set_axis(names, axis=1))


def test_aligned_names_may_hold_spaces():
    table = read("mean radius   mean area\n" + ROWS.replace(",", "   "))
    assert table.frame.to_dict("list") == {"mean radius": X, "mean area": Y}


@pytest.mark.parametrize("header", ['"x","y"', '"","x","y"', ",x,y", "id,x,y", "case,x,y"])
@pytest.mark.parametrize("separator", [",", " "])
def test_row_names_and_numbers_are_not_the_default_pair(header, separator):
    rows = "".join(f'"{i + 1}",{line}' for i, line in enumerate(LINES))
    table = read(f"{header}\n{rows}".replace(",", separator))
    assert table.default_pair() == ("x", "y")
    pd.testing.assert_frame_equal(table.frame[["x", "y"]], CLEAN)


def test_row_names_may_be_words_or_have_gaps():
    for label in ("car {}", "{}0"):
        rows = "".join(f'"{label.format(i + 1)}",{line}' for i, line in enumerate(LINES))
        assert read("x,y\n" + rows).default_pair() == ("x", "y")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "12", "1,000,000"], [1234.5, 12, 1e6]),
        (["1.234,5", "12", "1.000.000"], [1234.5, 12, 1e6]),
        (["1 234,5", "1\u00a0000", "2\u202f000"], [1234.5, 1000, 2000]),
        (["1'234.5", "1’000"], [1234.5, 1000]),
        (["1,23,456", "1,234"], [123456, 1234]),
        (["$1,234.50", "-$5", "$-6", "($7.25)", "$ (8)"], [1234.5, -5, -6, -7.25, -8]),
        (["1.234,50 €", "-3 €", "4"], [1234.5, -3, 4]),
        (["－１２．５", "3"], [-12.5, 3]),
        (["CHF 12.5", "CHF 3"], [12.5, 3]),
        (["12.5%", "-50 %", "(25%)", "0"], [0.125, -0.5, -0.25, 0]),
        (["−1.5", "–2", "+3", "4-", "(5)"], [-1.5, -2, 3, -4, -5]),
        (["1e3", "1.5E-2", "2.5D+02", "1e−2"], [1000, 0.015, 250, 0.01]),
        (["1,5E+03", ",5", "2,"], [1500, 0.5, 2]),
        (["inf", "-Inf", "1.5"], [np.inf, -np.inf, 1.5]),
        (["0.1234567890123456789", "1e-310"], [0.1234567890123456789, 1e-310]),
        (["1.490,- €", "710,10 €", "-12,– €", "3,--"], [1490, 710.1, -12, 3]),
        (["CHF 12.-", "CHF 1'200.50"], [12, 1200.5]),
        (["204.02K", "3.10M", "1.2B", "950"], [204_020, 3.1e6, 1.2e9, 950]),
        (["1,5 Mio. €", "2,25 Mrd. €"], [1.5e6, 2.25e9]),
        (["433.9 e", "12 b", "7.5", "8.5 (p)", "*3.5", "4.5#"], [433.9, 12, 7.5, 8.5, 3.5, 4.5]),
        (["12.5M", "3.5", "4.5", "0.0T", "1.5"], [12.5, 3.5, 4.5, 0, 1.5]),
        (["273.2 K", "280.5 K"], [273.2, 280.5]),
        # 1,234 follows the rest of its column.
        (["1,234", "5,6"], [1.234, 5.6]),
        (["1,234", "0,567"], [1.234, 0.567]),
        (["1,234", "1234,567"], [1.234, 1234.567]),
        (["1,234", "5.6"], [1234, 5.6]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234", "5,6"], [1234, 5.6]),
        (["1,234"] * 3000 + ["5,6"] + ["1,234"] * 77, [1.234] * 3000 + [5.6] + [1.234] * 77),
    ],
)
def test_spellings_of_numbers(cells, values):
    table = column(cells)
    np.testing.assert_array_equal(table.frame["v"], values)
    assert table.warnings(("v",)) == ()


@pytest.mark.parametrize(
    ("cells", "separator", "other", "values"),
    [
        (["1,234", "987"], ",", "1", [1234, 987]),
        (["1,234", "987"], "\t", "1", [1234, 987]),
        (["1,234", "5,678"], ";", "1", [1.234, 5.678]),
        (["1.234", "987"], ";", "1", [1234, 987]),
        (["1,234", "5,678"], ";", "0.5", [1234, 5678]),
        (["1.234", "5.678"], ";", "0,5", [1234, 5678]),
        (["$1,001", "$987"], ",", "1", [1001, 987]),
    ],
)
def test_a_column_that_reads_two_ways_says_which_was_taken(cells, separator, other, values):
    table = column(cells, separator, other)
    assert table.frame["v"].tolist() == values
    (warning,) = table.warnings(("v",))
    assert f"'{cells[0]}' was taken as {values[0]}" in warning
    switched = column(cells, separator, other, decimal=",."[table.options.decimal == ","])
    assert switched.frame["v"][0] in (pytest.approx(values[0] * 1000), values[0] / 1000)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.5", "2.5", "oops", "0.1?", "3"], [1.5, 2.5, NAN, NAN, 3]),
        (["1", "2", "3", "1 2", "1.2.3"], [1, 2, 3, NAN, NAN]),
        (["1", "2", "3", "(4", "--5"], [1, 2, 3, NAN, NAN]),
        (["$1", "$2", "€3", "$4", "5%"], [1, 2, NAN, 4, NAN]),
        (["1 kg", "2 kg", "500 g", "3 kg", "20 g"], [1, 2, NAN, 3, NAN]),
        (["10%", "20%", "30", "50%", "40"], [0.1, 0.2, NAN, 0.5, NAN]),
    ],
)
def test_stray_cells_are_counted_and_shown_and_never_guessed(cells, values):
    table = column(cells)
    np.testing.assert_array_equal(table.frame["v"], values)
    (warning,) = table.warnings(("v",))
    assert "has 2 cells" in warning
    assert all(f"'{c}'" in warning for c, v in zip(cells, values, strict=True) if np.isnan(v))
    assert table.warnings(("k",)) == ()


def test_a_column_with_both_marks_is_read_only_where_that_is_safe():
    table = column(["1.5", "2.25", "3,5", "1,234"])
    np.testing.assert_array_equal(table.frame["v"], [1.5, 2.25, 3.5, NAN])
    assert "mixes decimal points and decimal commas" in table.warnings(("v",))[-1]


@pytest.mark.parametrize(
    "word", ["", "NA", "N/A", "n/a", "NaN", "null", "NULL", "-", ".", "#N/A", "#DIV/0!"]
)
@pytest.mark.parametrize("at", [0, 5, 12])
def test_missing_values(word, at):
    table = read(with_insert(f"{word},4.5\n", at))
    np.testing.assert_array_equal(table.frame["x"], [*X[:at], NAN, *X[at:]])
    assert table.notes == ()


def test_a_row_of_missing_values_counts_and_a_blank_row_does_not():
    assert len(read(with_insert("NA,NA\n,\n\n")).frame) == 13


def test_a_cell_far_down_settles_or_spoils_only_what_it_should():
    start = "x;y\n" + "1;2.5\n" * 1500
    assert read(start + "1,5;2\n").frame.iloc[-1].tolist() == [1.5, 2]
    assert "'oops'" in read(start + "oops;2\n1;2\n").notes[0]
    assert "'1.234' was taken as" in read(start.replace("2.5", "2") + "1.234;2\n").notes[0]


def test_a_sparse_column_keeps_its_first_and_last_rows():
    table = read("x,y\n1.5,\n2.5,\n3.5,\n" + ROWS + "4.5,\n")
    assert table.frame["x"].tolist() == [1.5, 2.5, 3.5, *X, 4.5]


@pytest.mark.parametrize("last", [",3.5,4.5", "Made by us, 2023, 2024"])
def test_last_rows_under_a_gap_are_pointed_out(last):
    table = read("site,x,y\n" + "".join(f"a,{line}" for line in LINES) + f"\n{last}\n")
    assert len(table.frame) == len(X) + 1
    assert "sets 1 row apart" in table.warnings(("x", "y"))[0]
    shorter = read(table.content, **table.remarks[0].offers[0].changes)
    assert (len(shorter.frame), shorter.warnings(("x", "y"))) == (len(X), ())


def test_empty_rows_in_the_data_are_counted():
    table = read(with_insert(",\n\n"))
    assert table.notes == ("Skipped 2 empty rows among the rows.",)
    assert table.warnings(("x", "y")) == ()


def test_parts_of_a_date_are_not_the_default_pair():
    rows = "".join(f"{2000 + i // 12},{i % 12 + 1},{line}" for i, line in enumerate(LINES))
    assert read("Year,month,x,y\n" + rows).default_pair() == ("x", "y")


def test_bytes_and_lists_in_a_parquet_file_do_not_stop_the_numbers():
    content = CLEAN.assign(shape=[b"\xff\x01"] * len(X), tags=[[1, 2]] * len(X)).to_parquet()
    pd.testing.assert_frame_equal(read(content).frame[["x", "y"]], CLEAN)


@pytest.mark.parametrize(
    "foot", ["Source: office\n", "\nNotes, as of May, by us\n\n", '"Two\nlines"\n', "# end\n" * 60]
)
def test_notes_under_a_long_table_are_skipped(foot):
    frame = read(TEXT + ROWS * 49 + foot).frame
    pd.testing.assert_frame_equal(frame, pd.concat([CLEAN] * 50, ignore_index=True))


def test_a_quoted_line_break_survives_wherever_it_lies_above_the_notes():
    for below in range(55, 63):
        text = "x,t\n" + "1.5,a\n" * 99 + '2.5,"b\nc"\n' + "3.5,d\n" * below + "\nThe end\n"
        assert read(text).frame["t"].tolist() == ["a"] * 99 + ["b\nc"] + ["d"] * below


def test_an_uneven_row_near_the_end_of_a_long_table_is_refused_by_its_line():
    with pytest.raises(InputError, match="Line 122 has 3 cells"):
        read(TEXT + ROWS * 9 + "1,2,3\n" + ROWS)


def test_words_in_an_early_row_are_not_taken_for_the_header():
    table = read(with_insert("error,failed\n", at=1))
    np.testing.assert_array_equal(table.frame["x"], [X[0], NAN, *X[1:]])


def test_dates_and_times_between_spaces_leave_the_numbers_in_their_columns():
    rows = "".join(f"2020-01-{i + 1:02} 10:00 {line}" for i, line in enumerate(LINES))
    pd.testing.assert_frame_equal(
        read(f"time,x,y\n{rows}".replace(",", " ")).frame[["x", "y"]], CLEAN
    )


def test_unlabelled_totals_and_means_are_skipped_unless_asked_for():
    text = TEXT + f"{sum(X)},{sum(Y)}\n{np.mean(X):.2f},{np.mean(Y):.2f}\n"
    table = read(text)
    pd.testing.assert_frame_equal(table.frame, CLEAN)
    kept = read(text, **table.remarks[0].offers[0].changes)
    assert len(kept.frame) == len(X) + 2
    assert "totals or means" in kept.warnings(("x",))[0]


def test_totals_that_do_not_add_up_are_left_out_by_their_label():
    rows = [f"site {i},{line}" for i, line in enumerate(LINES)]
    table = read("site,x,y\n" + "".join(rows) + "Total,1412.375,260.25\n")
    pd.testing.assert_frame_equal(table.frame[["x", "y"]], CLEAN)
    table = read("site,x,y\n" + "".join([*rows[:6], "Subtotal,2000,200\n", *rows[6:]]))
    pd.testing.assert_frame_equal(table.frame[["x", "y"]], CLEAN)
    assert "('Subtotal')" in table.warnings(("x", "y"))[0]


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.%f"),
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y", "%m/%d/%y", "%d/%m/%Y %H:%M"),
        *("%m/%d/%Y %I:%M %p", "%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y"),
    ],
)
def test_dates(form):
    days = pd.date_range("1999-11-03", periods=12, freq="19D", unit="us")[::-1]
    table = read(
        "date;x\n" + "".join(f"{day:{form}};{x}\n" for day, x in zip(days, X, strict=True))
    )
    assert table.frame["date"].tolist() == days.tolist()
    assert table.warnings(("date",)) == ()


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (["2020Q1", "2020-Q4", "Q2 2021"], ["2020-01-01", "2020-10-01", "2021-04-01"]),
        (["2020-01", "2020M02", "Mar 2020"], ["2020-01-01", "2020-02-01", "2020-03-01"]),
        (["31/1/65", "1/2/70", "3/4/05"], ["1965-01-31", "1970-02-01", "2005-04-03"]),
        (["2020-01-01 00:00+01:00", "2020-07-01T23:30-0400"], ["2020-01-01", "2020-07-01 23:30"]),
        (["2020-W01", "2021-W01", "2020W53"], ["2019-12-30", "2021-01-04", "2020-12-28"]),
        (
            ["3 févr. 2020", "1er août 2020", "24 déc. 2020"],
            ["2020-02-03", "2020-08-01", "2020-12-24"],
        ),
        (["5 de marzo de 2021", "6 de dic de 2021"], ["2021-03-05", "2021-12-06"]),
        (
            ["2 stycznia 2020", "3 lip 2020", "4 listopada 2020"],
            ["2020-01-02", "2020-07-03", "2020-11-04"],
        ),
        (["2 января 2020 г.", "3 мая 2020 г."], ["2020-01-02", "2020-05-03"]),
        (["Mrz 20", "Mai 20", "Okt 20", "Dez 20"], ["2020-03", "2020-05", "2020-10", "2020-12"]),
        (["Mo, 02.03.2020", "Di, 17.03.2020"], ["2020-03-02", "2020-03-17"]),
        (["20200101:0010", "20200102T1530"], ["2020-01-01 00:10", "2020-01-02 15:30"]),
        (["2020010123:00", "31.12.2020 24:00"], ["2020-01-01 23:00", "2021-01-01"]),
    ],
)
def test_periods_short_years_and_time_zones(cells, days):
    assert column(cells).frame["v"].tolist() == list(map(pd.Timestamp, days))


def workbook(sheets, kind):
    """A workbook of the given rows for each sheet."""
    file = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell)
        book.save(file)
    else:
        with pd.ExcelWriter(file, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                pd.DataFrame(dict(enumerate(row)) for row in rows).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    return file.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks_open_on_the_sheet_with_data_and_offer_the_others(kind):
    rows = [[None, *row] for row in [["x", "y"], ["mm", "kg"], *zip(X, Y, strict=True)]]
    sheets = {
        "About": [["Read me"]],
        "Data": [[None], [None, "Survey"], [None], *rows, [None], [None, "Source: us"]],
        "Swapped": [["x", "y"], *zip(Y, X, strict=True)],
    }
    content = workbook(sheets, kind)
    table = read(content)
    pd.testing.assert_frame_equal(table.frame, CLEAN, check_exact=True)
    assert (table.options.sheet, table.options.header_row) == ("Data", 4)
    assert table.sheets == tuple(sheets)
    assert read(content, sheet="Swapped").frame["x"].tolist() == Y
    with pytest.raises(InputError, match=r"no sheet 'Nope'.*'About', 'Data', 'Swapped'"):
        read(content, sheet="Nope")


def test_a_workbook_keeps_its_stored_numbers_and_dates_beside_typed_in_text():
    day = pd.Timestamp("2024-02-01")
    rows = [["when", "v"], [day, 1.234], [day, "2,5"], ["13.02.2024", 1e-20], [day, "#N/A"]]
    frame = read(workbook({"S": rows}, "xlsx")).frame
    np.testing.assert_array_equal(frame["v"], [1.234, 2.5, 1e-20, NAN])
    assert frame["when"].dt.day.tolist() == [1, 1, 13, 1]


def test_parquet_keeps_numbers_dates_and_categories():
    days = pd.date_range("2020-01-01", periods=12, tz="UTC", name="day")
    frame = pd.DataFrame(
        {"x": [Decimal(str(x)) for x in X], "y": Y, "kind": pd.Categorical(["a", None] * 6)}, days
    )
    table = read(frame.to_parquet())
    pd.testing.assert_frame_equal(table.frame[["x", "y"]], CLEAN)
    assert table.date_columns == ("day",)
    assert table.frame["kind"].dtype == "category"
    assert table.frame["kind"].isna().sum() == 6


def test_a_zipped_file_is_unpacked():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("data.csv", TEXT)
    pd.testing.assert_frame_equal(read(file.getvalue()).frame, CLEAN)


def test_frames_that_differ_in_one_cell_differ_in_digest():
    other = CLEAN.copy()
    assert table_from_frame(other, "a").digest == table_from_frame(CLEAN, "b").digest
    other.iloc[7, 1] += 1e-12
    assert table_from_frame(other, "a").digest != table_from_frame(CLEAN, "a").digest


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\n \n", "empty"),
        ("x,y\n", "no rows under the header"),
        (with_insert("1,5,2,5\n"), "Line 7 has 4 cells where the table has 2"),
        (GERMAN.replace(";", ","), "Line 2 has 4 cells"),
        ("x,y\n" + ROWS.replace("\n", ",1\n"), "Line 2 has 3 cells"),
        (with_insert("1.5\n").replace(",", " "), "Line 7 has 1 cell .* Write NA"),
        (with_insert('1.5,"2.5\n'), "Line 7 opens a quotation"),
        ("x\n1,5\n2,5\n3,25\n", "Two numeric columns are needed.*only 'x'"),
        ("a,b\nred,green\nblue,pink\n", "Two numeric columns are needed.*'a', 'b'"),
        (b"%PDF-1.7 ...", "PDF"),
        (b"<!DOCTYPE html><table>", "web page"),
        (b'[{"x": 1, "y": 2}]', "JSON"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a table"),
        (workbook({"S": [[1, 2]]}, "xlsx")[:900], "damaged"),
        (workbook({"S": [[1, 2]]}, "xls")[:900], "damaged"),
        (CLEAN.to_parquet()[:-20], "damaged"),
        (gzip.compress(TEXT.encode())[:-20], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content).default_pair()


def test_a_short_row_is_kept_with_a_warning():
    table = read(with_insert("1.5\n"))
    assert np.isnan(table.frame["y"][5])
    assert "first in line 7" in table.warnings(("x", "y"))[0]


def test_bad_paths_and_options_are_explained(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="Cannot open"):
            read_path(path)
    for options in (
        {"encoding": "nope"},
        {"encoding": "ascii"},
        {"header_row": 99},
        {"decimal": 1},
    ):
        with pytest.raises(InputError):
            read("é" + TEXT, **options)


def test_markup_is_read_as_typed_and_exported_as_text():
    frame = pd.DataFrame({**dict.fromkeys(MARKUP, X[:7]), "label": MARKUP})
    table = read(frame.to_csv(index=False))
    pd.testing.assert_frame_equal(table.frame, frame.astype({"label": TEXT_TYPE}))
    exported = pd.read_csv(io.BytesIO(to_csv(table.frame)))
    guarded = [f"'{name}" if name == "=1+1" else name for name in MARKUP]
    assert list(exported) == [*guarded, "label"]
    assert exported["label"].tolist() == guarded
    assert exported["$x$"].tolist() == X[:7]


@pytest.mark.parametrize("text", ["=A1", "+1", "-1+1", "@SUM(1)", " =1"])
def test_every_start_of_a_formula_is_guarded(text):
    frame = pd.DataFrame({"a": pd.Categorical([text]), "b": [-1.5]})
    assert to_csv(frame).decode("utf-8-sig") == f"a,b\r\n'{text},-1.5\r\n"


@pytest.mark.parametrize("separator", [";", "\t", "\n"])
def test_text_stays_text_when_a_spreadsheet_splits_the_export_elsewhere(separator):
    text = f'a{separator}=1+1{separator}"@x{separator}'
    exported = to_csv(pd.DataFrame({text: [text], "b": [1.5]})).decode("utf-8-sig")
    cells = [cell.lstrip('" ') for cell in exported.split(separator)]
    assert sum(cell.startswith("'=1+1") for cell in cells) == 2
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_no_last_row_of_ordinary_data_is_taken_for_a_summary():
    rng = np.random.default_rng(0)
    for _ in range(30):
        answers = pd.DataFrame(rng.integers(1, 6, (30, 3))).add_prefix("q")
        assert len(read(answers.to_csv(index=False) + "3,3,3\n").frame) == 31
    days = pd.date_range("2020", periods=200)
    cells = [*days[:180].strftime("%F"), *days[180:].strftime("day %j")]
    assert len(read("day,x,y\n" + "".join(f"{cell},1.5,2.5\n" for cell in cells)).frame) == 200


def test_means_among_dated_rows_are_not_observations():
    rows = "".join(f"2020-{i + 1:02},{line}" for i, line in enumerate(LINES))
    table = read(f"month,x,y\n{rows}Media 2020,117.7,21.7\n{rows.replace('2020', '2021')}")
    assert table.frame["x"].dropna().tolist() == X + X
    assert "'Media 2020'" in table.warnings(("x", "y"))[0]
