"""The data frames, matrices and time series in an R file, as R would print them."""

import warnings
from contextlib import suppress
from datetime import time
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from rdata.conversion import convert_char, convert_list
from rdata.parser import RObject, parse_data

from kdecop_app.tables.formats.damage import DamagedError, damage
from kdecop_app.tables.formats.r_parser import BoundedParser
from kdecop_app.tables.formats.typed import with_labels
from kdecop_app.tables.roles import ROW_NAMES
from kdecop_app.tables.values.dates import dates_of, local_times, since_1970
from kdecop_app.tables.values.time_parts import holds_years


def r_tables(content: bytes) -> dict[str, pd.DataFrame]:
    """Times keep their zone only where it is a guess."""
    with damage(), warnings.catch_warnings(action="ignore"):  # on encodings, and on R's own NaN
        is_usual = b"X\n" in content[:7]
        parsed = BoundedParser(content).parse_all() if is_usual else parse_data(content)
        found = _convert(parsed.object, parsed.extra.encoding or "utf-8")
    named = found if isinstance(found, dict) else {"": found}
    return {name: table for name, table in named.items() if isinstance(table, pd.DataFrame)}


def _convert(parsed: RObject, encoding: str) -> Any:
    """None for what is no data, such as a function, and for what cannot be read."""
    convert, values = partial(_convert, encoding=encoding), parsed.value
    with suppress(DamagedError), damage():
        about = convert(parsed.attributes) if parsed.attributes else {}
        match parsed.info.type.name:
            case "REF" | "SYM":
                return convert(parsed.referenced_object or values)
            case "CHAR":
                return convert_char(parsed, default_encoding=encoding)
            case "LIST":
                return convert_list(parsed, convert)
            case "VEC":
                given = about.get("names", [""] * len(values))
                names = [name or str(number) for number, name in enumerate(given, 1)]
                items = list(zip(names, map(convert, values), strict=True))
                return _data_frame(items, about) if "row.names" in about else dict(items)
            case "STR":
                texts = [convert_char(text, default_encoding=encoding) for text in values]
                return _shaped(np.array(texts, object), about)
            case "LGL":
                return _shaped(np.where(np.ma.getmaskarray(values), None, values), about)
            case "INT" | "REAL":
                return _shaped(_numbers(values, about), about)
    return None


def _numbers(stored: Any, about: dict[str, Any]) -> Any:
    """As their class shows them."""
    classes = {*about.get("class", ()), *about.get(".S3Class", ())}
    values = np.where(np.ma.filled(np.isnan(stored), True), np.nan, stored)
    if "integer64" in classes:
        return np.where(stored.view(np.int64) == -(2**63), np.nan, stored.view(np.int64))
    if "factor" in classes:
        levels = pd.Index([*about["levels"], None], dtype=object)
        labels = pd.Categorical(levels, levels.dropna().unique(), "ordered" in classes)
        return labels[np.nan_to_num(values).astype(int) - 1]
    if "Date" in classes:
        return since_1970(values, 86_400)
    if "POSIXct" in classes or "tclass" in about:  # the latter in the index of xts
        return _times(values, about.get("tzone", [""])[0])
    if classes & {"yearmon", "yearqtr"}:
        return _from_years(values, 12)
    if "labels" in about:
        return with_labels(values, {code: label for label, code in about["labels"].items()})
    return pd.Series(values, about["names"]) if "names" in about else values


def _shaped(values: Any, about: dict[str, Any]) -> Any:
    """A matrix or a time series becomes a table."""
    if len(about.get("dim", ())) < 2 and not {"tsp", "index"} & {*about}:
        return values
    rows, count = map(int, about.get("dim", (len(values), 1)))
    labels, names = about["dimnames"].values() if "dimnames" in about else (None, None)
    names = [""] * count if names is None else names
    frame = pd.DataFrame(np.asarray(values).reshape(count, rows).T, columns=names, copy=False)
    if "tsp" in about:
        start, _, frequency = about["tsp"]
        labels = _from_years(start + np.arange(rows) / frequency, frequency)
    return _with_row_labels(frame, about.get("index", labels))


def _data_frame(columns: list[tuple[str, Any]], about: dict[str, Any]) -> pd.DataFrame:
    """A column may itself be a table, as that of scale() is."""
    parts = []
    for name, values in columns:
        if isinstance(values, pd.DataFrame):
            names = [f"{name}.{inner}" for inner in values] if values.shape[1] > 1 else [name]
            parts.append(values.set_axis(names, axis="columns").reset_index(drop=True))
        elif hasattr(values, "dtype"):
            parts.append(pd.Series(values, name=name).reset_index(drop=True))
    frame = _with_row_labels(pd.concat(parts, axis="columns"), about["row.names"])
    frame.attrs["skipped"] = [n for n, values in columns if not hasattr(values, "shape")]
    return frame


def _with_row_labels(frame: pd.DataFrame, labels: Any) -> pd.DataFrame:
    """Dates, years and words become the index. Numbers below 20240131 only count rows."""
    if labels is None or len(labels) != len(frame) or pd.isna(labels[0]):
        return frame
    numbers = pd.to_numeric(np.asarray(labels), errors="coerce").astype(float)
    if holds_years(numbers) and "Year" not in frame:
        return frame.set_axis(pd.Index(labels, name="Year"))
    if labels.dtype.kind == "M":
        return frame.set_axis(pd.Index(labels, name="Date"))
    return frame if (numbers < 1e7).all() else frame.set_axis(pd.Index(labels, name=ROW_NAMES))


def _from_years(years: np.ndarray, frequency: float) -> np.ndarray:
    """Dates for times such as 2001.25. Whole years, and times that are no years, stay."""
    whole, share = np.divmod(years + 1e-9, 1)
    if frequency <= 1 or not holds_years(whole):
        return years
    if 12 % frequency == 0:
        return dates_of(whole, 1 + np.round(12 * share))
    dates = dates_of(whole) + share * (dates_of(whole + 1) - dates_of(whole))
    return dates.astype("datetime64[D]" if frequency <= 366 else "datetime64[s]")


def _times(seconds: np.ndarray, zone: str) -> Any:
    """Without a zone R shows its user's own, which is known only if the times are midnights."""
    times = pd.DatetimeIndex(since_1970(seconds, 1), tz="UTC")
    if zone in (zones := available_timezones()):
        return local_times(times.tz_convert(ZoneInfo(zone)))
    known = np.random.default_rng(0).permutation(times.dropna().unique().to_pydatetime())
    is_noon = all(moment.hour == 12 for moment in known)  # likelier than midnight in Fiji
    for place in map(ZoneInfo, ["UTC", *sorted(zones)]):
        if not is_noon and all(moment.astimezone(place).time() == time() for moment in known):
            return times.tz_convert(place)
    return times
