"""Writing a CSV file in which text stays text."""

import re

import pandas as pd

# A spreadsheet may split the file at semicolons or tabs, and then takes no notice of the quotes.
_FORMULA_START = re.compile(r"""^(?=\s*[=+\-@]|[\t\r])|(?<=[;\t\r\n])(?=[\s"]*[=+\-@])""")


def to_csv(frame: pd.DataFrame) -> bytes:
    """The frame without its index, in UTF-8 with the byte-order mark that Excel needs.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers do not.
    """
    safe = frame.set_axis(range(frame.shape[1]), axis="columns")
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind == "O":
            safe[position] = safe[position].astype(object).map(_as_text)
    header = [_as_text(str(name)) for name in frame.columns]
    return safe.to_csv(index=False, header=header, lineterminator="\r\n").encode("utf-8-sig")


def _as_text(cell: object) -> object:
    return _FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell
