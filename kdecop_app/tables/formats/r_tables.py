"""The data frames, matrices and time series in an R file, as R would print them."""

import math
import warnings
import zoneinfo
from collections.abc import Iterator
from datetime import time
from typing import Any

import numpy as np
import pandas as pd

from kdecop_app.tables.formats.damage import damage
from kdecop_app.tables.formats.r_objects import RValue, parse_r
from kdecop_app.tables.formats.typed import as_clock, with_labels
from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.roles import ROW_NAMES
from kdecop_app.tables.values.dates import dates_of, local_times, since_1970
from kdecop_app.tables.values.time_parts import holds_years
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted


@damage()
def read_r(
    content: bytes, sheet: str | None
) -> tuple[pd.DataFrame, str | None, tuple[str, ...], list[Remark]]:
    """All of it counts as damage if it fails, since any attribute may hold anything."""
    with warnings.catch_warnings(action="ignore"):  # rdata's, on names of files and encodings
        top = parse_r(content)
        objects = {"": top} if _shape(top) else dict(top.members())
        shapes = {name: shape for name, value in objects.items() if (shape := _shape(value))}
        if not shapes:
            raise InputError("This R data file holds no data frame. Export one with write.csv().")
        if sheet is None or len(shapes) == 1:
            sheet = max(shapes, key=lambda name: (shapes[name][1] > 1, math.prod(shapes[name])))
        if sheet not in shapes:
            wanted = quoted([sheet])
            raise InputError(f"There is no table {wanted}. Choose one of: {quoted(shapes, 20)}.")
        check_shape(*shapes[sheet])
        notes: list[Remark] = []
        columns = list(_columns("", objects[sheet], notes))
        labels = _row_labels(objects[sheet], notes)
    skipped = [name for name in objects if name not in shapes]
    if skipped := skipped + [name for name, values in columns if values is None]:
        notes.append(Remark(f"Skipped what is no table or plain column: {quoted(skipped, 10)}."))
    kept = [(name, values) for name, values in columns if values is not None]
    frame = pd.DataFrame(dict(enumerate(values for _, values in kept)), copy=False)
    frame = _with_row_labels(frame.set_axis([name for name, _ in kept], axis="columns"), labels)
    return (frame, sheet, tuple(shapes), notes) if len(shapes) > 1 else (frame, None, (), notes)


def _shape(value: RValue) -> tuple[int, ...]:
    """The rows and columns, or nothing if it is no table."""
    if "data.frame" in value.words("class"):
        rows = value.attributes["row.names"].vector()
        is_count = len(rows) == 2 and pd.isna(rows[0])
        return int(abs(rows[1])) if is_count else len(rows), len(value.members())
    if len(shape := value.words("dim")) == 2:
        return tuple(map(int, shape))
    return (len(value.vector()), 1) if {"ts", "zoo"} & set(value.words("class")) else ()


def _columns(name: str, value: RValue, notes: list[Remark]) -> Iterator[tuple[str, Any]]:
    """A column may itself be a data frame or a matrix, as that of scale() is."""
    prefix = f"{name}." if name else ""
    if "data.frame" in value.words("class"):
        for inner, column in value.members():
            yield from _columns(prefix + inner, column, notes)
        return
    values, shape = _values(name, value, notes), value.words("dim")
    if values is None or len(shape) != 2 or (name and shape[1] == "1"):
        yield name, values if len(shape) < 3 else None
        return
    rows, count, names = int(shape[0]), int(shape[1]), _dimension(value, 1)
    for i, inner in enumerate(names.texts() if names else [""] * count):
        yield prefix + (inner or (name and str(i + 1))), values[i * rows : (i + 1) * rows]


def _dimension(value: RValue, axis: int) -> RValue | None:
    """The names of a matrix's rows or columns."""
    axes = value.attributes["dimnames"].members() if "dimnames" in value.attributes else []
    return axes[axis][1] if axes and axes[axis][1].vector() is not None else None


def _values(name: str, value: RValue, notes: list[Remark]) -> Any:
    values, about = value.vector(), value.attributes
    classes = {*value.words("class")}
    if values is None or (values.dtype.kind != "f" and "labels" not in about):
        return values
    if "factor" in classes:
        levels = [*value.words("levels"), None]
        labels = pd.Categorical(levels, pd.Index(levels).dropna().unique(), "ordered" in classes)
        return labels[np.nan_to_num(values).astype(int) - 1]
    if "Date" in classes:
        return since_1970(values, 86_400)
    if "POSIXct" in classes or "tclass" in about:
        return _times(name, values, next(iter(value.words("tzone")), ""), notes)
    if classes & {"yearmon", "yearqtr"}:
        return _from_years(values, 12)
    if classes & {"hms", "ITime"}:
        return as_clock(values)
    if "na_values" in about:
        values[pd.Index(values).isin(about["na_values"].vector())] = np.nan
    if "na_range" in about:
        values[pd.Series(values).between(*about["na_range"].vector())] = np.nan
    if (labels := about.get("labels")) and "names" in labels.attributes:
        return with_labels(values, dict(zip(labels.vector(), labels.words("names"), strict=True)))
    return values


def _row_labels(table: RValue, notes: list[Remark]) -> Any:
    about = table.attributes
    if "tsp" in about:
        start, _, frequency = about["tsp"].vector()
        return _from_years(start + np.arange(_shape(table)[0]) / frequency, frequency)
    names = about["index"] if "zoo" in table.words("class") else about.get("row.names")
    names = names or _dimension(table, 0)
    return _values("Date", names, notes) if names else None


def _with_row_labels(frame: pd.DataFrame, labels: Any) -> pd.DataFrame:
    """Dates, years and words come first. Numbers below 20240131 and its like only count rows."""
    if labels is None or len(labels) != len(frame) or pd.isna(labels[:1]).all():
        return frame
    numbers = pd.to_numeric(np.asarray(labels), errors="coerce").astype(float)
    if holds_years(numbers) and "Year" not in frame:
        frame.insert(0, "Year", labels)
    elif labels.dtype.kind == "M" or not (numbers < 10_000_000).all():
        frame.insert(0, ROW_NAMES, labels, allow_duplicates=True)
    return frame


def _from_years(years: Floats, frequency: float) -> np.ndarray:
    """Dates for times such as 2001.25. Whole years, and times that are no years, stay."""
    whole, share = np.divmod(years + 1e-9, 1)
    if frequency <= 1 or not holds_years(whole):
        return years
    if 12 % frequency == 0:
        return dates_of(whole, 1 + np.round(12 * share))
    dates = dates_of(whole) + share * (dates_of(whole + 1) - dates_of(whole))
    return dates.astype("datetime64[D]" if frequency <= 366 else "datetime64[s]")


def _times(name: str, seconds: Floats, zone: str, notes: list[Remark]) -> np.ndarray:
    """Without a zone R shows its user's own, which is known only if the times are midnights."""
    times = pd.DatetimeIndex(since_1970(seconds, 1), tz="UTC")
    if zone not in (zones := sorted(zoneinfo.available_timezones())):
        is_noon = (times.dropna().hour == 12).all()  # likelier than midnight in Fiji
        known = np.random.default_rng(0).permutation(times.dropna().unique().to_pydatetime())
        fitting = (z for z in ["UTC", *zones] if _are_midnights(known, zoneinfo.ZoneInfo(z)))
        zone = "" if is_noon else next(fitting, "")
        how = "local midnights" if zone else "UTC"
        notes.append(Remark(f"Column '{name}' names no time zone, and was read as {how}.", name))
    return local_times(times.tz_convert(zoneinfo.ZoneInfo(zone or "UTC")))


def _are_midnights(times: np.ndarray, zone: zoneinfo.ZoneInfo) -> bool:
    """Shuffled times rule out a wrong zone soonest."""
    return all(moment.astimezone(zone).time() == time() for moment in times)
