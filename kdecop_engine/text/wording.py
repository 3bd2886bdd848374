"""Numbers and lists as they are written for readers."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from kdecop_engine.text.names import beginnings

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def formatted(value: float, spec: str = "g") -> str:
    """By a format `spec`, with a real minus sign, and none before a zero."""
    return format(float(value), f"z{spec}").replace("-", "−").replace("inf", "∞")


def number(value: float, digits: int) -> str:
    """With `digits` decimals."""
    return formatted(value, f",.{digits}f")


def significant(value: float, digits: int = 3) -> str:
    """With at least `digits` significant digits, and no exponent unless it is extreme."""
    if not 1e-7 <= abs(value) < 1e15:
        return formatted(value, f".{digits}g")
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])  # after rounding, as 9.998 is 10.0
    return number(value, max(0, digits - 1 - exponent))


def percent(share: float) -> str:
    """A share to two or three digits, never rounded to all or nothing."""
    if share in (0, 1):
        return f"{share:.0%}"
    if share < 1e-8:
        return "under 0.000001%"
    return "over 99.9%" if share > 0.999 else f"{significant(100 * share, 2 + (share >= 0.01))}%"


def interval_phrase(ends: str, *, named: bool = True) -> str:
    """As in "95% interval 8 to 17"; only the `ends` where the page has `named` it before."""
    return f"95% interval {ends}" if named else ends


def with_interval(estimate: str, low: str, high: str, *, named: bool = True) -> str:
    """As in "12 (95% interval 8 to 17)", or "12 (8 to 17)" unless it is `named`."""
    return f"{estimate} ({interval_phrase(f'{low} to {high}', named=named)})"


def p_value(p: float) -> str:
    """With the third decimal only where it matters."""
    return number(p, 3 if p < 0.1 else 2)


def p_cell(p: float) -> str:
    """For a table."""
    return "< 0.001" if p < 0.001 else p_value(p)


def p_phrase(p: float) -> str:
    """As in "p = 0.03"."""
    return "p < 0.001" if p < 0.001 else f"p = {p_value(p)}"


def listed(texts: Sequence[str], last: str = "and") -> str:
    """As in "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def duration(seconds: float) -> str:
    """In milliseconds below one second."""
    return f"{significant(1000 * seconds, 2)} ms" if seconds < 1 else f"{number(seconds, 1)} s"


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """On one line, without control characters."""
    return " ".join(_CONTROL.sub(" ", text).split())


def quoted(texts: Iterable[str], most: int = 3) -> str:
    """The first few texts, shortened and in quotes."""
    first = [_CONTROL.sub(" ", text[:1000]) for text in islice(texts, most + 1)]
    shown = [f"'{text}'" for text in beginnings(first, 50)[:most]]
    return ", ".join(shown) + (", …" if len(first) > most else "")
