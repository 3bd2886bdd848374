"""Files past a limit are refused by name, before they are laid out in memory."""

import io
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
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
    frame, file = pd.DataFrame({"x": ["a" * 100] * 5000, "y": 1.0}), io.BytesIO()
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
