"""The answers of questionnaires: the common scales, and the ways to give no answer."""

import re
from collections.abc import Sequence

from kdecop_app.tables.values.cells import MISSING

_NO_ANSWER = re.compile(
    r"(i )?(don'?t|do not) know.*|(i )?(prefer|would rather|rather) not .*|not applicable|dk|unsure"
    r"|does not apply|(refus|declin)(ed|al)( to .*)?|no (answer|response|opinion)|can'?t say"
    r"|not (sure|stated|asked|answered|ascertained|known|in universe)|unknown|missing|skipped"
    r"|can'?t choose|don'?t remember|inapplicable|[ni]ap|valid skip|dk ?/.*|.* \(no answer\)"
)
_NUMBERED = (  # as in 3, 3+, 1 - Poor, (1) Poor and Poor (1)
    r"(?P<number>-?\d\d?)(\+| or (more|less|fewer))?(?P<words>)",
    r"\(?(?P<number>[-+]?\d\d?) ?[-–=:.)] ?(?P<words>[^\W\d].*)",
    r"(?P<number>-?\d\d?) \((?P<words>[^\W\d].*)\)",
    r"(?P<words>[^\W\d].*) \((?P<number>-?\d\d?)\)",
)
_DEGREES = (
    "slightly|a little", "somewhat|partly|tend to", "moderately|fairly|mostly|quite", "",
    "very|strongly", "extremely|completely|totally|very strongly",
)  # fmt: skip


def _two_sided(low: str, high: str) -> list[str]:
    return [
        f"not at all {high}|not {high} at all",
        *(f"({degree}) ?{low}|{low} ({degree})" for degree in reversed(_DEGREES)),
        f"not (very |so )?{high}",
        f"neutral|undecided|neither( ({low}|{high}) n?or ({low}|{high}))?",
        *(f"({degree}) ?{high}|{high} ({degree})" for degree in _DEGREES),
    ]


_SCALES = (
    _two_sided("disagree", "agree"),
    _two_sided("(dis|un)satisfied", "satisfied"),
    *(_two_sided(f"un{word}", word) for word in ("likely", "important", "happy")),
    ["never|none of the time", "almost never|hardly ever|very rarely", "rarely|seldom",
     "occasionally|a little of the time", "sometimes|some of the time", "about half the time",
     "fairly often", "often|frequently",
     "very often|very frequently|usually|most of the time", "almost always",
     "always|every time|all (of )?the time"],
    ["never", "yearly|annually", "quarterly", "monthly", "weekly", "daily"],
    ["none", "very low", "low|mild", "medium|moderate|middle", "high|severe", "very high"],
    ["very poor|very bad|terrible", "poor|bad", "fair|average|neutral", "good", "very good",
     "excellent"],
    ["no|n|false", "maybe", "yes|y|true"],
)  # fmt: skip
"""Each from low to high, with a pattern for each point."""


def plain(label: str) -> str:
    """Without differences of letter case, spacing and apostrophes."""
    return " ".join(label.casefold().replace("_", " ").replace("’", "'").replace("´", "'").split())


def is_answer(label: str) -> bool:
    """False for "Don't know", "9 - Refused", "N/A" and the like."""
    words = numbered["words"] if (numbered := _numbered(plain(label))) else plain(label)
    return not (words in MISSING or _NO_ANSWER.fullmatch(words))


def usual_order(labels: Sequence[str]) -> list[str]:
    """From low to high, with one spelling of each. Empty unless each has a place of its own."""
    spelling = {plain(label): label for label in reversed(labels)}
    numbers = {key: int(found["number"]) for key in spelling if (found := _numbered(key))}
    is_rating = numbers and max(numbers.values()) - min(numbers.values()) <= 10
    on_scales = (
        {key: k for k, point in enumerate(scale) for key in spelling if re.fullmatch(point, key)}
        for scale in _SCALES
    )
    for places in [numbers] if is_rating else on_scales:
        if len(set(places.values())) == len(spelling) > 1:
            return [spelling[key] for key in sorted(places, key=places.__getitem__)]
    return []


def _numbered(label: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(form, label) for form in _NUMBERED)), None)
