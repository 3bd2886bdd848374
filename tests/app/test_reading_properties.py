"""A table written in a random dialect or layout reads back the same, and damage gets a message."""

import csv
import gzip
import io
import random
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from kdecop_app.tables import read_table
from kdecop_app.tables.values.cells import TEXT_TYPE
from kdecop_engine.text.errors import InputError
from tests.app.test_downloads import FOLDER
from tests.app.test_reading import CLEAN, workbook
from tests.app.test_reading_limits import zipped
from tests.app.test_workbooks import marked_ods, marked_xls, marked_xlsx

NAMES = ["flow", "Größe", "rain (mm)", "price, net", "a;b", "débit", "Q1 2020 sales", "x_1", "T"]
WORDS = ["north", "St. Anne", "a, b", 'the "old" mill', "x;y", "Zürich", "site 12", "A|B"]


def write_number(value, digits, decimal, group, style):
    text = f"{abs(value):.8e}" if style == "exponent" else f"{abs(value):,.{digits}f}"
    text = text.translate({ord(","): group, ord("."): decimal})
    text = {"dollar": f"${text}", "euro": f"{text} €"}.get(style, text)
    if value >= 0:
        return text
    return f"({text})" if style == "brackets" else f"-{text}"


def random_numbers(rng, rows, decimal, missing):
    digits = rng.choice([1, 2, 4])
    values = [round(rng.gauss(0.5, 1) * 10 ** rng.randint(0, 4), digits) for _ in range(rows)]
    group = rng.choice(["", "", " ", ",."[decimal == ","]])
    style = rng.choice(["plain", "plain", "plain", "exponent", "dollar", "euro", "brackets"])
    cells = [write_number(value, digits, decimal, group, style) for value in values]
    for row in rng.sample(range(rows), rng.choice([0, 0, rows // 8])):
        values[row], cells[row] = np.nan, missing
    return values, cells


def random_file(seed):
    """The bytes of a file, and the columns that are in it."""
    rng = random.Random(seed)
    separator, decimal = rng.choice(",;\t| "), rng.choice(".,")
    rows = rng.randint(10, 60)
    missing = rng.choice(
        ["NA", "N/A", "NaN", "null", "-", ".", "#N/A", "" if separator != " " else "."]
    )
    names = rng.sample(NAMES, rng.randint(2, 5))
    columns = {name: random_numbers(rng, rows, decimal, missing) for name in names}
    if rng.random() < 0.4:
        words = rng.choices(WORDS, k=rows)
        columns["place"] = words, words
    if rng.random() < 0.4:
        days = pd.date_range("2021-03-10", periods=rows, unit="us")
        form = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d %b %Y"])
        columns["day"] = days, days.strftime(form)
    columns = dict(rng.sample(list(columns.items()), len(columns)))

    end = rng.choice(["\n", "\r\n", "\r"])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, lineterminator=end, quoting=quoting)
    extra = [""] * (separator != " " and rng.random() < 0.2)
    file.write(rng.choice(["", "", f"Annual report{end}", f"# v2, final{end}{end}", end]))
    writer.writerow([*columns, *extra])
    if rng.random() < 0.2:
        writer.writerow(["[unit]"] * len(columns) + extra)
    for row in zip(*(cells for _, cells in columns.values()), strict=True):
        writer.writerow([*row, *extra])
        file.write(end * (rng.random() < 0.02))
    file.write(rng.choice(["", "", end, f"{end}Source: national office{end}"]))
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return file.getvalue().encode(encoding), {name: values for name, (values, _) in columns.items()}


@pytest.mark.parametrize("batch", range(5))
def test_random_dialects_read_back_the_same(batch):
    for seed in range(40 * batch, 40 * (batch + 1)):
        content, columns = random_file(seed)
        frame = read_table(content, f"seed {seed}").frame
        expected = pd.DataFrame(columns)
        texts = {name: TEXT_TYPE for name in expected if expected[name].dtype.kind == "O"}
        frame, expected = frame.astype(texts), expected.astype(texts)
        pd.testing.assert_frame_equal(frame, expected, rtol=1e-8, obj=f"seed {seed}")


ABOVE = [
    ["Station 4711"],
    ["Values in 2021, as of 3 May"],
    ["Height", "478"],
    ["Made on", "2024-01-05"],
    ["K = class (0=dry", "1=wet", "2=ice)"],
    ["# checked"],
    ["[Section]"],
]
BELOW = [["Source: office, 2024"], ["* estimated"], ["End"], ["Key", "e estimated"]]
MONTHS = {
    "de": "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
}


def random_time(rng, rows):
    """The dates, and the columns that give them."""
    step = rng.choice(["h", "D", "MS", "YS"])
    dates = pd.date_range(f"{rng.randint(1950, 1990)}-12-01", periods=rows, freq=step, unit="us")
    months = MONTHS[rng.choice(list(MONTHS))].split()
    parts = {"year": "%Y", "month": "%m", "day": "%d", "hour": "%H"}
    forms = {
        "h": [parts, {"date": "%F", "time": "%R"}, {"t": "%F-%H"}, {"t": "%FT%R+01:00"}],
        "D": [dict(list(parts.items())[:3]), {"d": "%Y%m%d"}, {"Datum": "%d-MONTH-%Y"}],
        "MS": [{"yyyy": "%Y", "mm": "%m"}, {"X1": "%Y%m"}, {"period": "%YM%m"}],
        "YS": [{"Year": "%Y"}, {"Jahr": "%Y"}],
    }[step]
    return dates, {
        name: [day.strftime(form.replace("MONTH", months[day.month - 1])) for day in dates]
        for name, form in rng.choice(forms).items()
    }


def random_layout(seed):
    """The bytes of a file, its measured columns, and its dates."""
    rng = random.Random(seed)
    separator, rows = rng.choice([",", ";", "\t", " ", "sheet"]), rng.randint(14, 40)
    is_spaced = separator == " "
    dates, time = random_time(rng, rows) if rng.random() < 0.7 else (None, {})
    by_year = not time and rng.random() < 0.5
    names = [str(1990 + i) if by_year else f"v{'abcd'[i]}" for i in range(rng.randint(2, 4))]
    truth = pd.DataFrame({n: [round(rng.uniform(-50, 900), 2) for _ in range(rows)] for n in names})
    columns = time or {"place": [f"L{i}" for i in range(rows)]}
    for name in names:
        gaps = rng.sample(range(rows), rng.choice([0, 0, 2, rows // 3]))
        truth.loc[gaps, name] = np.nan
        gap = rng.choice(["NA", ":", "---", "MM", "NA" if is_spaced else ""])
        marks = ["", "", rng.choice(["", "*", "#", "E" if is_spaced else " e"])]
        columns[name] = [gap if np.isnan(v) else f"{v:.2f}{rng.choice(marks)}" for v in truth[name]]
    body = list(map(list, zip(*columns.values(), strict=True)))
    if is_spaced and rng.random() < 0.3:
        body[-4:] = [[*row, "Provisional"] for row in body[-4:]]
    lines = [*rng.sample(ABOVE, rng.randint(0, 4)), *[[]] * rng.randint(0, 1), list(columns)]
    if rng.random() < 0.3:
        lines.append([rng.choice(["[m]", "m/s", "°C"]) for _ in columns])
    lines += body
    if time and rng.random() < 0.4:
        label = [rng.choice(["Suma", "Yhteensä", "Ortalama"]), *["-"] * (len(time) - 1)]
        lines.append([*label, *(f"{total:.2f}" for total in truth.sum())])
    if rng.random() < 0.3:
        lines += [[], ["Other figures"], list(columns), *body[:11]]
    lines += [*[[]] * rng.randint(0, 1), *rng.sample(BELOW, rng.randint(0, 2))]
    if separator == "sheet":
        return workbook({"S": lines}, "xls"), truth, dates
    return "".join(separator.join(line) + "\n" for line in lines).encode(), truth, dates


def check_layout(seed):
    content, truth, dates = random_layout(seed)
    table = read_table(content, f"seed {seed}")
    pd.testing.assert_frame_equal(table.frame[list(table.candidates)], truth, obj=f"seed {seed}")
    found = [list(table.dates(name)) for name in table.date_columns[:1]]
    assert found == ([] if dates is None else [list(dates)]), seed


def test_random_layouts_read_back_the_same():
    for seed in range(70):
        check_layout(seed)


def mutated(content, rng):
    """A workbook's XML is changed inside its archive, where no checksum gives that away."""
    if content.startswith(b"PK") and rng.random() < 0.7:
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = {name: archive.read(name) for name in archive.namelist()}
        name = max(
            members, key=lambda name: len(members[name]) * rng.random() * ("theme" not in name)
        )
        return zipped(members | {name: mutated(members[name], rng)})
    content = bytearray(content)
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(len(content) + 1)
        new = rng.choice([b'"', b"\n", b",", b" ", b"9", b"", b"\xff", b"\n\n", rng.randbytes(2)])
        content[at : at + rng.choice([0, len(new), len(new), 30, 3000])] = new
    return bytes(content)


def fuzz(seeds):
    """The outcomes. Anything but `InputError` escapes."""
    files = [path.read_bytes() for path in sorted(FOLDER.iterdir())]
    files = [file[:1500] if b"\0" not in file else file for file in files]
    files += [
        marked_xlsx(),
        marked_xls(),
        marked_ods(),
        CLEAN.to_parquet(),
        gzip.compress(files[0]),
    ]
    for seed in seeds:
        rng = random.Random(seed)
        try:
            table = read_table(mutated(rng.choice(files), rng), f"seed {seed}")
            yield " ".join([*table.default_pair(), *table.notes]), "read"
        except InputError as error:
            yield str(error), "refused"


def test_mutated_bytes_give_a_table_or_a_message_without_control_characters():
    texts, outcomes = zip(*fuzz(range(150)), strict=True)
    assert set(outcomes) == {"read", "refused"}
    assert not re.search("[\x00-\x1f\x7f-\x9f]", " ".join(texts))
