"""Whether a column that wanders is a price, by its name, its calendar and how it moves."""

import re

import numpy as np

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.series.calendar import DAYS_A_YEAR, Calendar

_NO_PRICE_NAME = re.compile(
    r"(?i)\b(vol(ume)?|yields?|interest|spread|counts?|number|cases|population|percent|pct"
    r"|(?<!exchange )(?<!fx )rates?|returns?|d?gs\d+|t?bill|libor|euribor|year)\b|%"
)
_PRICE_NAME = re.compile(
    r"(?i)\b(prices?|(adj)?close|closing|(open|bid|ask)$|kurs|preis|prix|precio|exchange rate|fx"
    r"|([a-z]{3})?(usd|eur|gbp|jpy|chf)([a-z]{3})?)\b(?<!europe)"
)
_MEASURE_NAME = re.compile(
    r"(?i)\b(height|level|stage|depth|flow|discharge|temp|pres|wind|wave|rain|humid|gau?ge)"
    r"|(level|flow|pegel)\b|°|[(\[](c?m|mm|ft|s|hPa|m3/s|m³/s)[)\]]"
)
_MARKET_NAME = re.compile(
    r"^\^?[A-Z]{2,5}([.=-][A-Z]+)?$|(?i:\b(stocks?|shares?|equity|fund|etf|asset|index|gold|silver"
    r"|oil|brent|wti|btc|eth|bitcoin|ethereum|s&?p ?500|nasdaq|dow|dax|ftse|nikkei)\b)"
)
_WILDEST = 2.5
"""A year's volatility, which the smaller crypto coins come near."""
_WALK_BOUND = 11.3
"""Dickey and Fuller's 10% point: in most walks, neighbours correlate above 1 − this / n."""
_LEAST_PERSISTENCE = 0.97
"""Where nothing else points to a market. A short record of a slow measurement seldom reaches it."""


def is_named_a_price(name: str) -> bool:
    words = _words(name)
    return bool(_PRICE_NAME.search(words)) and not _NO_PRICE_NAME.search(words)


def may_be_a_price(name: str, values: Floats, calendar: Calendar | None) -> bool:
    """Within a day, or from year to year, so much else moves as prices do that the name must tell.

    Otherwise its relative steps must be no wilder than a market's, and about as unrelated: by Lo
    and MacKinlay's (1988) variance ratio, they neither cancel nor build up over a few rows.
    """
    from arch.unitroot import VarianceRatio  # slow to import

    if values.min() <= 0 or is_named_a_price(name):
        return bool(values.min() > 0)
    words, step = _words(name), calendar.step if calendar else 1.0
    if _NO_PRICE_NAME.search(words) or _MEASURE_NAME.search(words) or not 0.9 < step < 100:
        return False
    steps = np.diff(np.log(values))
    volatility = 1.48 * np.median(np.abs(steps)) * np.sqrt(DAYS_A_YEAR / step)
    if not 0 < volatility < _WILDEST or min(np.mean(steps > 0), np.mean(steps < 0)) < 0.15:
        return False
    test = VarianceRatio(np.log(values), lags=int(np.clip(len(values) // 30, 2, 10)))
    return bool(test.pvalue > 0.001 or 0.6 < test.vr < 2)


def is_surely_a_price(name: str, values: Floats, calendar: Calendar | None) -> bool:
    """For one that may be. A short record of a slow measurement moves just as a price does.

    So its name must point to a market, or it must be as persistent as a random walk. Without the
    days off of a market, a short one must be more so.
    """
    if is_named_a_price(name) or _MARKET_NAME.search(_words(name)):
        return True
    has_days_off, logs = calendar is not None and bool(calendar.closed_weekdays), np.log(values)
    least = max(1 - _WALK_BOUND / len(values), 0 if has_days_off else _LEAST_PERSISTENCE)
    return bool(np.corrcoef(logs[1:], logs[:-1])[0, 1] > least)


def _words(name: str) -> str:
    return re.sub(r"_|(?<=[a-z])(?=[A-Z][a-z])", " ", name)
