"""Stata, SPSS and SAS store a time as a number, and only its display format says of what."""

import re
from typing import Any

import numpy as np

from kdecop_app.tables.formats.typed import as_clock
from kdecop_app.tables.values.dates import dates_of, since_1970
from kdecop_engine.numerics.arrays import Floats

_DAY = 86_400
_DAYS_TO_1970 = {"Stata": 3653, "SAS": 3653, "SPSS": 141_428}
_UNITS = {
    "Stata": {"days": "%-?t?d.*", "milliseconds": "%-?t[cC].*", "periods": "%-?t[wmqhy].*"},
    "SPSS": {"seconds": "[AEJS]?DATE|DATETIME|YMDHMS|(Q|MO|WK)YR", "clock": "[DM]?TIME"},
    "SAS": {
        "seconds": "DATETIME|(DATE|MDY)AMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|NLDATM.*|EURDFDT"
        "|(B|E|IS)8601(D[NTXZ]|LX)",
        "clock": "TIME(AMPM)?|TOD|HHMM|HOUR|MMSS|NLTIM(E|AP)|(B|E|IS)8601(T[MXZ]|LZ)",
        "days": "DATE|(DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY|YYQR?)[BCDNPS]?|MONYY|YYMON|W(EEK|ORD)DAT[EX]"
        "|(YY)?WEEK[UVW]|YEAR|QTRR?|MONTH|(MON|DOW)NAME|(WEEK|JUL)?DAY|JULIAN|NENGO|MINGUO"
        "|NLDATE.*|EURDF.*|(B|E|IS)8601DA",
    },
}
_PERIODS_A_YEAR = {"w": 52, "m": 12, "q": 4, "h": 2, "y": 1}
_AFTER_LEAP_SECONDS = np.array(
    [f"{year}-01" for year in (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)]
    + [f"{year}-07" for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)],
    "datetime64[s]",
)


def as_displayed(values: Floats, program: str, form: str) -> Any:
    """Dates or times of day, if that is how the program shows these numbers."""
    name = form if program == "Stata" else form.upper().rstrip("0123456789.")
    origin = _DAYS_TO_1970[program]
    match next((unit for unit, forms in _UNITS[program].items() if re.fullmatch(forms, name)), ""):
        case "days":
            return since_1970(values - origin, _DAY)
        case "seconds":
            return since_1970(values - origin * _DAY, 1)
        case "clock":
            return as_clock(values)
        case "milliseconds" if "HH" in form.upper() and not (values >= 1000 * _DAY).any():
            return as_clock(values / 1000)
        case "milliseconds":
            times = since_1970(values - origin * _DAY * 1000, 0.001)
            leaps = np.sort(_AFTER_LEAP_SECONDS) + np.arange(len(_AFTER_LEAP_SECONDS))
            counts_leaps = form.lstrip("%-").startswith("tC")
            return times - (np.searchsorted(leaps, times) * counts_leaps).astype("timedelta64[s]")
        case "periods":
            periods = _PERIODS_A_YEAR[form.lstrip("%-t")[0]]
            years, part = np.divmod(values + 1960 * periods * (periods > 1), periods)
            if periods == 52:
                return dates_of(years) + (7 * part).astype("timedelta64[D]")
            return dates_of(years, 1 + part * 12 / periods)
    return values
