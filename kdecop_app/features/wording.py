"""Numbers as they are written for readers."""

import math
from collections.abc import Sequence


def number(value: float, digits: int) -> str:
    """With `digits` decimals, a real minus sign, and none before a zero."""
    return f"{value:z,.{digits}f}".replace("-", "−").replace("inf", "∞")


def significant(value: float, digits: int = 3) -> str:
    """With at least `digits` significant digits, and no exponent unless it is extreme."""
    if not 1e-7 <= abs(value) < 1e15:
        return f"{value:z.{digits}g}".replace("-", "−").replace("inf", "∞")
    return number(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))


def percent(share: float) -> str:
    """A share to two or three digits, never rounded to all or nothing."""
    if share in (0, 1):
        return f"{share:.0%}"
    if share < 1e-8:
        return "under 0.000001%"
    return "over 99.9%" if share > 0.999 else f"{significant(100 * share, 2 + (share >= 0.01))}%"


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
