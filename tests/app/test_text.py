"""Text in any encoding, with any quotes and rows of any length, gives the cells as written."""

import csv
import io
import json
import subprocess
import sys

import numpy as np
import pytest

from kdecop_app.tables import ReadOptions, read_table
from kdecop_engine.text.errors import InputError

ROWS = "".join(f"{i * 7 % 11}.5,{i * i}.25,a\n" for i in range(20))
MEGABYTES = ROWS * 9000


def read(text, encoding="utf-8", **options):
    return read_table(text.encode(encoding), "data.csv", ReadOptions(**options))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["", "\n"])
def test_the_only_accent_may_be_the_last_letter_of_a_large_file(encoding, end):
    table = read(f"x,y,t\n{ROWS * 1500}1.5,2.5,café{end}", encoding)
    assert (list(table.frame), table.frame["t"].iloc[-1]) == (["x", "y", "t"], "café")
    assert any("guess" in note for note in table.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("separator", ",;\t| ")
@pytest.mark.parametrize("is_ragged", [False, True])
def test_labels_come_back_as_the_csv_module_wrote_them(separator, is_ragged):
    rng, file = np.random.default_rng(0), io.StringIO()
    signs = [",", ";", "|", '"', '""', "#", "é", "a b"] + ["\n", "\t"] * (separator != " ")
    labels = ["a" + "".join(rng.choice(signs, 3)) + "z" for _ in range(200)]
    rows = [[i + 0.5, i * 7 % 11, label] for i, label in enumerate(labels)]
    rows[100] += [""] * is_ragged
    csv.writer(file, delimiter=separator).writerows([["x", "y", labels[0]], *rows])
    frame = read(file.getvalue(), separator=separator).frame
    assert frame[labels[0].replace("\n", " ").replace("\t", " ")].tolist() == labels


def test_quotes_after_a_space_keep_their_text():
    frame = read("x, y, t\n" + ROWS.replace(",a", ', "b, ""c"" d"')).frame
    assert set(frame["t"]) == {'b, "c" d'}


def test_an_inch_sign_opens_no_quotation():
    assert read("x,y,t\n" + ROWS.replace(",a", ',5" pipe')).frame["t"].tolist() == ['5" pipe'] * 20


def test_a_title_may_leave_a_quote_open():
    table = read('"Survey of the river\nx,y,t\n' + ROWS.replace(",a", ',"a"'))
    assert table.frame.shape == (20, 3)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1,2,a,4\n", "has 4 cells"),
        ('1,2,"a\n', "opens a quotation"),
        ('1,2,"a\n3,4,"b"\n', "opens a quotation"),
        ('1,2,"a\n' + ROWS * 999 + '3,4,5"\n', "opens a quotation"),
    ],
    ids=range(4),
)
def test_a_fault_far_down_is_named_by_the_line_that_an_editor_shows(line, message):
    above = f'Title\n\nx,y,t\n{ROWS}1,2,"two\nlines"\n{MEGABYTES}'
    number = above.count("\n") + 1
    with pytest.raises(InputError, match=f"Line {number:,} {message}"):
        read(above + line + ROWS)


def test_uneven_rows_far_down_keep_their_places():
    frame = read(f"x,y,t\n{MEGABYTES}-1.5,-2.5\n\n-3.5,-4.5,b,,\n{ROWS}").frame
    assert len(frame) == 180_022
    assert frame["y"][179_999:180_003].tolist() == [361.25, -2.5, -4.5, 0.25]


_UNDER_A_CAP = """
import json, resource
from kdecop_app.tables import read_table
from kdecop_engine import InputError

def outcome(content):
    try:
        return str(read_table(content, "a.csv").frame.shape)
    except InputError as error:
        return str(error)

rows = b"x,y\\n" + b"1.5,2.5\\n3.5,1.5\\n" * 1000
outcome(rows)  # so that libraries and threads are counted before the cap
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
print(json.dumps([
    outcome(rows + b"1," * 1_000_000 + b"1\\n" + rows[4:]),
    outcome(rows + b"1,2" + b"," * 1_000_000 + b"\\n"),
    outcome(rows + b"1" * 30_000_000),
    outcome((b"1," * 1999 + b"1\\n") * 100 + b"1\\n" * 5_000_000),
    outcome(rows + b'1,"' + b'""\\n' * 3_000_000),
]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_odd_lines_are_read_or_refused_within_300_mb():
    run = subprocess.run([sys.executable, "-c", _UNDER_A_CAP], stdout=subprocess.PIPE, check=True)
    expected = ["1,000,001 cells", "(2001, 2)", "4 MB", "100,000,000 cells", "opens a quotation"]
    for outcome, words in zip(json.loads(run.stdout), expected, strict=True):
        assert words in outcome
