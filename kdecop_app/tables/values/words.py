"""The words of the calendar. Other languages than English come from Babel, when first needed."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache

_LANGUAGES = "de fr es it pt nl sv da nb fi pl cs sk sl hr hu ro tr el ru uk bg id ca et lv lt"
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"

QUARTER, WEEK, FILLER = -1, -2, 0
"""What a word in a date can mean, apart from the months 1 to 12."""

_ANY_LANGUAGE = {
    **dict.fromkeys(("q", "t", "k", "qtr", "kv", "quarter", "quartal", "trimestre"), QUARTER),
    **dict.fromkeys(("w", "kw"), WEEK),
    **dict.fromkeys(("h", "時", "时", "分", "시", "분"), FILLER),
    **dict.fromkeys(re.findall(r"\w+", "m of st nd rd th de del er г r 年 月 日 년 월 일"), FILLER),
}
_PARTS = {
    "year": "year|yr|yyyy|yy|annee|anno|ano|jahr|年份?|년",
    "quarter": "quarter|qtr",
    "month": "month|mon|mo|mm|mnth|mth|月份?|월",
    "day of the year": "doy|yday|jday|day ?of ?(the )?year|julian( ?day)?",
    "day": "day|dd|dy|da|dom|日|일",
    "hour": "hour( ending)?|hh|hr|he|时|時|시",
    "minute": "minute|mm|mn|mi|min|分",
}
_ANY_PART = "|".join(names for part, names in _PARTS.items() if part != "minute")


def folded(word: str) -> str:
    """In lower case and without accents."""
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFD", word.casefold().replace("ı", "i"))
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def meanings(words: Collection[str], any_language: bool = True) -> dict[str, int]:
    """Each word's meaning in the one language that knows most of them."""
    keys = {word: folded(word) for word in words}
    best = _english()
    if any_language and not all(key in best for key in keys.values()):
        best = max(
            (best, *_other_languages()), key=lambda known: sum(k in known for k in keys.values())
        )
    return {word: best[key] for word, key in keys.items() if key in best}


def names_part(name: str, part: str = "", any_language: bool = False) -> bool:
    """Whether a column's name says that it holds a part of a date, or this one: "month"."""
    key = " ".join(folded(re.sub(r"[(\[].*|[#_.]", " ", name)).split())
    if re.fullmatch(f"(?:(?:obs|date|utc|local) )?(?:{_PARTS.get(part, _ANY_PART)})(?: utc)?", key):
        return True
    return any_language and key in _part_names().get(part, ())


def _vocabulary(months: list[tuple[int, str]], weekdays: list[str]) -> dict[str, int]:
    """Names may be cut short, as long as that leaves no doubt."""
    names = [(number, folded(name).rstrip(".").split()[-1]) for number, name in months]
    cuts = {(name[:size], number) for number, name in names for size in (3, 4)}
    starts = [start for start, _ in cuts]
    days = (word for name in weekdays for word in re.findall(r"\w+", folded(name)))
    return {
        **{cut: FILLER for day in days for cut in (day, day[:3]) if len(cut) > 1},
        **_ANY_LANGUAGE,
        **{start: number for start, number in cuts if starts.count(start) == 1},
        **{name: number for number, name in names},
    }


@cache
def _english() -> dict[str, int]:
    return _vocabulary(list(enumerate(_MONTHS.split(), 1)), _WEEKDAYS.split())


@cache
def _other_languages() -> list[dict[str, int]]:
    from babel import Locale  # slow to load

    forms = [(use, size) for use in ("format", "stand-alone") for size in ("wide", "abbreviated")]
    as_windows_writes = {"de": [(3, "Mrz"), (1, "Jänner")]}
    return [
        _vocabulary(
            [month for use, size in forms for month in locale.months[use][size].items()]
            + as_windows_writes.get(locale.language, []),
            [day for use, size in forms for day in locale.days[use][size].values()],
        )
        for locale in map(Locale.parse, _LANGUAGES.split())
    ]


@cache
def _part_names() -> dict[str, set[str]]:
    from babel.units import format_unit

    return {
        part: {
            folded(format_unit(1, f"duration-{part}", locale=language)).split()[-1]
            for language in _LANGUAGES.split()
        }
        for part in _PARTS
        if " " not in part
    }
