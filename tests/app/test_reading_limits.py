"""Files past a limit are refused by name, before they are laid out in memory."""

import gzip
import io
import json
import struct
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest

from kdecop_app.tables import MAX_FILE_BYTES, limits, read_path, read_table
from kdecop_engine.text.errors import InputError


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def parquet(table):
    file = io.BytesIO()
    pyarrow.parquet.write_table(table, file)
    return file.getvalue()


TOO_LARGE = {
    "long text": (lambda: b"x,y\n" + b"1,2\n" * 10_000_001, "10,000,000 rows"),
    "wide text": (lambda: (b"1," * 2000 + b"1\n") * 20, "2,000 columns"),
    "one endless line": (lambda: b"1," * 5_000_000, "2,000 columns"),
    "wide and long text": (lambda: (b"1," * 1999 + b"1\n") * 600 + b"1\n" * 60_000, "000 cells"),
    "long parquet": (lambda: parquet(pa.table({"x": pa.nulls(10_000_001)})), "10,000,000 rows"),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_a_table_past_a_limit_is_refused_in_little_memory(case):
    make, limit = TOO_LARGE[case]
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=limit):
            read_table(content, case)
        assert tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()


def test_a_file_that_is_too_large_is_not_opened(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="200 MB"):
        read_path(tmp_path / "huge.csv")


@pytest.mark.parametrize("kind", ["zip", "xlsx", "gzip", "parquet"])
def test_the_unpacked_size_is_limited(kind, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    frame, file = pd.DataFrame({"x": [f"{i:a>100}" for i in range(2000)], "y": 1.0}), io.BytesIO()
    if kind == "parquet":
        frame.to_parquet(file)
    elif kind == "xlsx":
        frame.to_excel(file)
    else:
        frame.to_csv(file, compression=kind)
    assert len(file.getvalue()) < 100_000
    with pytest.raises(InputError, match="1 GB"):
        read_table(file.getvalue(), kind)


def test_the_widest_table_is_read():
    frame = pd.DataFrame(np.arange(6000).reshape(3, 2000) + 0.5).add_prefix("c")
    table = read_table(frame.to_csv(index=False).encode(), "wide")
    pd.testing.assert_frame_equal(table.frame, frame)


def test_a_lack_of_memory_is_not_called_damage(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(pyarrow.parquet, "ParquetFile", exhausted)
    with pytest.raises(InputError, match="memory"):
        read_table(parquet(pa.table({"x": [1]})), "data")


def r_vector(kind, count, body, **attributes):
    """One object in R's binary format."""
    pairs = [struct.pack(">ii", 1026, 1) + r_text(k) + v for k, v in attributes.items()]
    head = struct.pack(">ii", kind + 768 * bool(pairs), count)
    return b"".join([head, body, *pairs, struct.pack(">i", 254) * bool(pairs)])


def r_text(text):
    return struct.pack(">ii", 262_153, len(text)) + text.encode()


def r_texts(*texts):
    return r_vector(16, len(texts), b"".join(map(r_text, texts)))


def rds(rows, column):
    count = r_vector(13, 2, struct.pack(">ii", -(2**31), -rows))
    about = {"names": r_texts("label"), "class": r_texts("data.frame"), "row.names": count}
    start = b"X\n" + struct.pack(">iii", 2, 262_914, 131_840)
    return gzip.compress(start + r_vector(19, 1, column, **about), 1)


def long_xport(rows, path):
    pyreadstat.write_xport(pd.DataFrame({"x": [1.5] * 10}), str(path), file_format_version=5)
    content = path.read_bytes()
    return gzip.compress(content + content[-80:] * (rows // 10), 1)


def repeated_strl(rows, label):
    pd.DataFrame({"label": ["?"] * rows, "x": 1.5}).to_stata(
        file := io.BytesIO(), version=118, convert_strl=["label"], write_index=False
    )
    content = file.getvalue().replace(
        b"\2\0\0\0?\0", struct.pack("<i", len(label) + 1) + label + b"\0"
    )
    start = content.index(b"<map>") + 5
    places = np.frombuffer(content, "<u8", 14, start).copy()
    places[11:] += len(label) - 1
    return content[:start] + places.tobytes() + content[start + places.nbytes :]


_UNDER_A_CAP = """
import json, resource, sys
from pathlib import Path
import pandas as pd, pyreadstat, rdata
from kdecop_app.examples import load_example
from kdecop_app.features.data.profile import column_profile
from kdecop_app.sharing import read_analysis_file
from kdecop_app.state.footprint import footprint
from kdecop_app.tables import read_path, read_table, table_from_frame
from kdecop_engine import InputError

def outcome(path):
    try:
        if path.suffix == ".kdecop":
            work = read_analysis_file(path.read_bytes())
            column_profile(work)
            table = work.table
        else:
            table = read_path(path)
    except InputError as error:
        return str(error)
    footprint(table_from_frame(table.frame, "again"))
    return len(table.frame)

read_table(load_example("penguins").frame.to_parquet(), "first")  # starts the threads
used = int(open("/proc/self/statm").read().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + 400 * 2**20,) * 2)
print(json.dumps([outcome(Path(path)) for path in sys.argv[1:]]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_small_files_that_would_fill_the_memory_are_read_or_refused_within_400_mb(tmp_path):
    rows, many, too_many, label = 50_000, 1_200_000, 10_000_010, "a" * 40_000
    labels = pa.DictionaryArray.from_arrays(np.zeros(rows, "i4"), [label])
    as_factor = {"levels": r_texts(label), "class": r_texts("factor")}
    plain = io.BytesIO()
    pyarrow.parquet.write_table(pa.table({"label": labels}), plain, store_schema=False)
    files = {
        "categories.parquet": (parquet(pa.table({"label": labels})), rows),
        "text.parquet": (plain.getvalue(), rows),
        "factor.rds": (rds(rows, r_vector(13, rows, b"\0\0\0\1" * rows, **as_factor)), rows),
        "text.rds": (rds(many, r_vector(16, many, r_text("north") * many)), many),
        "strl.dta": (repeated_strl(rows, label.encode()), rows),
        "long.rds": (rds(too_many, r_vector(14, too_many, bytes(8 * too_many))), "000 rows"),
        "long_text.rds": (rds(too_many, r_vector(16, too_many, r_text("") * too_many)), "000 rows"),
        "sequence.rds": ((Path(__file__).parent / "r_files/sequence.rds").read_bytes(), "000 rows"),
        "long.xpt.gz": (long_xport(too_many, tmp_path / "short.xpt"), "000 rows"),
        "endless.gz": (gzip.compress(bytes(2**24)) * 65, "1 GB"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    paths = [
        Path(__file__).parent / "downloads/repeated_label.kdecop",
        *map(tmp_path.joinpath, files),
    ]
    run = subprocess.run(
        [sys.executable, "-c", _UNDER_A_CAP, *paths], stdout=subprocess.PIPE, check=True
    )
    shared, *outcomes = json.loads(run.stdout)
    assert shared == 200_000
    for (name, (_, expected)), found in zip(files.items(), outcomes, strict=True):
        assert expected == found or (isinstance(expected, str) and expected in found), (name, found)
