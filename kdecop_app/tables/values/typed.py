"""Numbers that are typed into a field, read as a table's cells are."""

import math
import re

import pyarrow as pa

from kdecop_app.tables.values.numbers import read_numbers
from kdecop_app.tables.values.spelling import EITHER_WAY
from kdecop_engine.text.errors import InputError, span
from kdecop_engine.text.wording import quoted


def typed_number(
    text: str, low: float = -math.inf, high: float = math.inf, whole: bool = False
) -> float:
    """With either decimal mark. What may mean two numbers, or has a unit, is refused."""
    text = text.strip()
    if not (values := readings_of(text)):
        raise InputError(f"{quoted([text])} is not a number. Type one such as 1500 or 2.5.")
    value, thousands = values[0], values[-1]
    if whole:
        value = thousands
    elif value != thousands and low <= thousands <= high and not _is_as_written(text, value):
        raise InputError(
            f"{quoted([text])} can be read in two ways. Type {written(thousands)} or "
            f"{written(value)}."
        )
    if not low <= value <= high or (whole and value % 1):
        raise InputError(f"Type a {'whole ' * whole}number{span(low, high)}.")
    return int(value) if whole else value


def readings_of(text: str) -> list[float]:
    """None if it is no plain number. Two if its mark may also set off thousands, as in 1,500."""
    found = read_numbers(pa.chunked_array([[text]]))
    if found.notes or found.unit or found.beyond:
        return []
    values = [float(way[0]) for way in found.ways.values() if math.isfinite(way[0])]
    return values[:1] if "e" in text.lower() else values


def typed_words(text: str) -> list[str]:
    """The items of a list. Spaces and semicolons part them, but 1 000 stays whole."""
    return [word for word in re.split(r";\s*|,\s+|\s+(?!0\d\d)", text.strip()) if word]


def written(value: float | None) -> str:
    """As a field shows it: with a decimal point, and no mark for thousands."""
    return "" if value is None else f"{value:z.10g}"


def may_be_thousands(text: str) -> bool:
    """Whether a field's text has a number like 2.125, which some readers take for 2125."""
    return any(re.match(EITHER_WAY, word) for word in typed_words(text))


def _is_as_written(text: str, value: float) -> bool:
    """There is no other way to type 2.125, while 1.500 has 1.5."""
    return text.endswith(written(abs(value)))
