"""Dates and durations, which Excel stores as days and tells from numbers only by their format."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

_DAY_0 = datetime(1899, 12, 30)
_BUILT_IN = dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)], "d")
_NO_CODES = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^][]*\]|general|standard')

Times = dict[str, Callable[[str], str]]
"""By the number of each style whose format shows a time, a way to write its days as text."""


def time_styles(styles: list[int], formats: dict[int, str], is_1904: bool) -> Times:
    ways = {}
    for key, form in (_BUILT_IN | {46: "[h]"} | formats).items():
        codes = _NO_CODES.sub("", form.lower()).partition(";")[0]
        if re.search("[dmyhs]", codes):
            ways[key] = duration if re.search(r"\[[hms]", codes) else partial(_date, is_1904)
    return {str(style): ways[key] for style, key in enumerate(styles) if key in ways}


def duration(days: float | str) -> str:
    minutes, seconds = divmod(round(abs(float(days)) * 86400, 3), 60)
    text = f"{'-' * (float(days) < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return text.removesuffix(".000")


def _date(is_1904: bool, text: str) -> str:
    try:
        if abs(days := float(text)) < 1:
            return duration(days)
        days += 1462 if is_1904 else 0 < days < 60  # Excel counts a 29 February 1900
        time = _DAY_0 + timedelta(milliseconds=round(days * 86_400_000))
        return time.isoformat(" ").removesuffix(" 00:00:00")
    except (OverflowError, ValueError):
        return text
