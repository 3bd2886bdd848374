"""A table written in a random ordinary dialect reads back with the same numbers."""

import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

from kdecop_app.tables import read_table
from kdecop_engine.errors import InputError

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
        pd.testing.assert_frame_equal(frame, pd.DataFrame(columns), rtol=1e-8, obj=f"seed {seed}")


def damaged_file(seed):
    rng = random.Random(seed)
    content = bytearray(random_file(seed)[0])
    for _ in range(rng.randint(1, 8)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 1, 30, 3000])] = rng.choice(
            [b'"', b"\n", b",", b"", b"\xff"]
        )
    return bytes(content)


def test_a_damaged_file_gives_a_table_or_a_message():
    outcomes = set()
    for seed in range(100):
        try:
            outcomes.add(len(read_table(damaged_file(seed), "damaged").frame) > 0)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
