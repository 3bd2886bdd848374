"""How a number is spelled: its digits, and the signs, units and limits that stand around them.

The patterns for digits work both in Python's `re`, for single cells, and in Arrow, for columns.
"""

import re
from functools import lru_cache
from typing import NamedTuple

FULL_WIDTH = "[０-９]"
MINUS = "[-−–‐‑]"
GROUP_GAP = "[ \u00a0\u202f\u2009'’]"
_EXPONENT = rf"(?:\.?(?:[eE]|[eEdD](?:\+|{MINUS}))[0-9]+)?"
DIGITS = rf"(?:\B[.,])?[0-9]+(?:(?:[.,]|{GROUP_GAP})[0-9]+)*{_EXPONENT}|\b(?i:inf(?:inity)?)\b|∞"
"""The run of digits and marks in a cell, whether or not they make a number."""
EITHER_WAY = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
"""A number whose mark may be a decimal mark or set off thousands."""
NOT_DETECTED = (
    r"^(?i:n\.?d\.?|n\.n\.|b[dq]l|bl[dq]|not detected|non-?detect|(?:[<≤] ?|below )[a-z]{2,4})$"
)
"""A value below a detection limit that is not given."""

UNIT = (
    "[kcmµμnhdM]?(?:m[23²³]?|g|s|l|L|Pa|W|Wh|V|Hz|J|N|bar|mol)(?:/[a-zL]{1,3}[23²³]?)?"
    "|h|min|ft|in|lbs?|cfs|mph|kts?|pp[mb]|°(?: ?[CF])?|‰"
)
FLAG = r"[a-z]{1,3}|[A-Z]{1,2}|[(\[][a-zA-Z]{1,3}[)\]]"
SCALES = {
    **dict.fromkeys(("k", "K", "Tsd."), 3),
    **dict.fromkeys(("万", "萬", "만"), 4),
    **dict.fromkeys(("m", "M", "MM", "mn", "Mn", "mln", "Mio", "Mio.", "million", "Million"), 6),
    **dict.fromkeys(("亿", "億", "억"), 8),
    **dict.fromkeys(("b", "B", "G", "bn", "Bn", "mld", "Mrd", "Mrd.", "billion", "Billion"), 9),
    **dict.fromkeys(("T", "tn", "Tn", "trillion", "Trillion"), 12),
}
"""The power of ten that a suffix may stand for."""

_LETTER = r"(?![¹²³⁴⁵⁶⁷⁸⁹])[^\W\d_]"
_WORD = rf"(?:{_LETTER}|[°‰℃℉]){{1,12}}(?:\^?-?[123²³]|\.)?"
_ANY_UNIT = rf"(?:/|{_LETTER}{{1,3}} )?{_WORD}(?:[/·](?:100 ?)?{_WORD}){{0,2}}"
_MONEY = (
    r"[A-Z]{0,3}[$¢£¥฿\u20a0-\u20c0]|Euro|EURO|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?|Rp\.?|RM|R(?= )"
    r"|KSh|S/\.?|TL|lei|(?:лв|руб|грн|din)\.?|[円元원]"
)


class Frame(NamedTuple):
    """What stands around the digits of a number."""

    sign: int = 1
    unit: str = ""
    """A currency or the percent sign."""
    letters: str = ""
    """A scale, a flag or another unit, with the space before it."""
    beyond: int = 0
    """-1 if the true value lies below the number, as in <0.5, and 1 if above."""
    decimal: str = ""
    """The decimal mark, if one ends the digits, as in 1.490,-."""


def digits_pattern(decimal: str) -> str:
    """An unsigned number with this decimal mark, with or without groups of thousands."""
    mark, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = f"[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{3}})+|(?:{GROUP_GAP}[0-9]{{3}})+)"
    if decimal == ".":
        whole += "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakhs and crores
    return f"^(?:(?:(?:{whole})(?:{mark}[0-9]+)?|{mark}[0-9]+){_EXPONENT}|(?i:inf(?:inity)?)|∞)$"


@lru_cache(maxsize=4096)
def frame_of(outline: str) -> Frame | None:
    """The frame of a cell whose `DIGITS` were replaced by 0, or None if it is no number."""
    outline = re.sub(r"^ND ?\(<?0\)", "<0", re.sub(r"\s+", " ", outline))
    codes = tuple(filter(_is_currency, re.findall("[A-Z]{3}", outline)))
    if len(outline) > 40 or not (part := _frames(codes).fullmatch(outline)):
        return None
    around = part["before"] + part["after"]
    signs = re.findall(f"{MINUS}|[(+]", around)
    units = re.sub(f"{MINUS}|[()+]", " ", f"{part['before']} {part['after']}").split()
    if len(units) > 2 - ("%" in units) or len(signs) > 1 or around.count("(") != around.count(")"):
        return None
    beyond = -1 if part["below"] else 1 if part["above"] or part["or_more"] else 0
    sign, decimal = 1 if signs in ([], ["+"]) else -1, (part["end"] or "")[:1].strip(":")
    return Frame(sign, "".join(units), part["letters"] or "", beyond, decimal)


def _is_currency(code: str) -> bool:
    from babel.numbers import is_currency  # slow to load

    return is_currency(code)


@lru_cache
def _frames(codes: tuple[str, ...]) -> re.Pattern[str]:
    money = f"(?:{'|'.join((*codes, _MONEY))})(?:/{_WORD})?"
    marks = "[*#†‡]{1,3}"
    return re.compile(
        rf"""(?:'|="|{marks})?(?:(?P<below>(?i:n\.?d\.? ?)?[<≤]=?)|(?P<above>[>≥]=?))? ?"""
        rf"(?P<before>(?:(?:[+(]|{MINUS}|{money}) ?){{0,3}})"
        rf"0(?P<end>[.,:](?:{MINUS}{{1,2}}|—)|[.,](?!\w))?(?P<or_more>\+)?"
        rf"(?P<letters> ?(?:{UNIT}|{FLAG}|{_ANY_UNIT}))??"
        rf"(?P<after>(?: ?(?:[)%]|{MINUS}|{money})){{0,3}})"
        rf"""(?: ?(?:{marks}|[¹²³⁴⁵⁶⁷⁸⁹][⁾)]?))?"?"""
    )
