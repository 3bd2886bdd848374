"""One small table, written out as well-known providers lay out their downloads.

The values and the wording are invented. Each entry has the file, the names of the two columns
that hold X and Y, and the dates of the rows if it has any.
"""

# The lines of the files are kept whole.
# ruff: noqa: E501

from typing import NamedTuple

import numpy as np
import pandas as pd

_RNG = np.random.default_rng(14)
ROWS = 36
X = (10 + 80 * _RNG.random(ROWS)).round(1)
Y = (1000 + 40 * _RNG.random(ROWS)).round(1)
DAYS = pd.date_range("2021-02-20", periods=ROWS, unit="us")
HOURS = pd.date_range("2021-02-28 01:00", periods=ROWS, freq="h", unit="us")
MONTHS = pd.date_range("2019-01", periods=ROWS, freq="MS", unit="us")
QUARTERS = pd.date_range("2010-01", periods=ROWS, freq="QS", unit="us")
YEARS = pd.date_range("1985", periods=ROWS, freq="YS", unit="us")
_MONATE = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"


class Layout(NamedTuple):
    text: str
    pair: tuple[str, str]
    dates: pd.DatetimeIndex | None = None
    is_default: bool = True


def lines(form, dates=DAYS, comma=False, step=1):
    """A line for each row. `form` is a template, or a function of the date, x, y and row number."""
    write = form if callable(form) else lambda d, x, y, i: form.format(d=d, x=x, y=y, i=i)
    numbers = [[str(v).replace(".", ",") if comma else v for v in column] for column in (X, Y)]
    rows = [write(*row, i) + "\n" for i, row in enumerate(zip(dates, *numbers, strict=True))]
    return "".join(rows[::step])


LAYOUTS = {
    "buoy archive with two-digit years": Layout(
        "YY MM DD hh WSPD    BAR  VIS\n" + lines("{d:%y %m %d %H} {x:4} {y:6} 99.0", HOURS),
        ("WSPD", "BAR"), HOURS,
    ),
    "buoy feed, newest first, with signs and gaps": Layout(
        "#YY  MM DD hh mm WSPD WVHT   PRES PTDY TIDE\n#yr  mo dy hr mn  m/s    m    hPa  hPa   ft\n"
        + lines(lambda d, x, y, i: f"{d:%Y %m %d %H %M} {x:4}   MM {y} {'  MM' if i % 3 else f'{i / 10:+}'}   MM", HOURS, step=-1),
        ("WSPD", "PRES"), HOURS,
    ),
    "river gauge with a row of formats": Layout(
        "# ------ NOTICE ------\n# Gauge 01234500, retrieved 2024-01-05\n#\n"
        "agency_cd\tsite_no\tdatetime\t14_00060\t14_00060_cd\t15_00065\t15_00065_cd\n5s\t15s\t20d\t14n\t10s\t14n\t10s\n"
        + lines("ABCD\t01234500\t{d:%F}\t{x}\tA:e\t{y}\tP"),
        ("14_00060", "15_00065"), DAYS,
    ),
    "station record with marks and remarks": Layout(
        "Invented Point\nLocation 447300E 110200N, Lat 50.8 Lon -1.3, 20 metres amsl\nA * marks a guess.\n"
        "   yyyy  mm   tmax    rain     sun\n              degC      mm   hours\n"
        + lines(lambda d, x, y, i: f"   {d.year} {d.month:3} {x:6}{'*' if i % 5 == 0 else ' '} {y:6}     ---" + "  Provisional" * (i > 5), MONTHS)
        + "Site closed\n",
        ("tmax", "rain"), MONTHS,
    ),
    "long legend above a commented header": Layout(
        "SOURCE: AN INSTITUTE, 2024\n" + "".join(f"C{i} = class {i}, in 0.1 mm (-1 for <0.05, 2, 3)\n" for i in range(140))
        + "\n# STN,YYYYMMDD,   HH,   FH,    P,   RH\n\n"
        + lines(lambda d, x, y, i: f"  260,{d - pd.Timedelta('1h'):%Y%m%d},{d.hour or 24:5},{x:5},{y:6},     ", HOURS),
        ("FH", "P"), HOURS,
    ),
    "padded columns with quality levels": Layout(
        "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;  P0;eor\n"
        + lines(lambda d, x, y, i: f"        433;{d:%Y%m%d%H};{(3, 10)[i > 9]:5};{x:6};{y:7};eor", HOURS),
        ("TT_TU", "P0"), HOURS,
    ),
    "year and month by name, with a long foot": Layout(
        "Tabelle: 61111-0002\nPreise: Land, Monate;;;\nLand;;;\n;;Index;Umsatz\n;;2020=100;in (%)\n"
        + lines(lambda d, x, y, i: f"{d.year};{_MONATE.split()[d.month - 1]};{x};+{y}", MONTHS, comma=True)
        + '__________\n"Ab 2020: neue Basis,\nvorläufig"\n© Ein Amt, 2024\nStand: 12.01.2024 / 10:15:01\n',
        ("Index", "Umsatz"), MONTHS,
    ),
    "the year only where it changes": Layout(
        "Year,Quarter,Output,Jobs\n" + lines(lambda d, x, y, i: f"{d.year if d.month == 1 else ''},Q{d.quarter},{x},{y}", QUARTERS),
        ("Output", "Jobs"), QUARTERS,
    ),
    "years, quarters and months under one header": Layout(
        '"Title","Prices: all items","Output, m"\n"CDID","A1BC","D2EF"\n"PreUnit","","£"\n"Unit","Index","m"\n'
        '"Release date","17-01-2024","17-01-2024"\n"Next release","14 February 2024","14 February 2024"\n"Important notes",,\n'
        + lines('"{d:%Y}","{x}","{y}"', YEARS)
        + lines('"{d:%Y} Q{d.quarter}","{y}","{x}"', QUARTERS)
        + lines('"{d:%Y %b}","{y}","{x}"', MONTHS).upper(),
        ("Prices: all items", "Output, m"), YEARS,
    ),
    "series with rows of metadata and flags": Layout(
        '"";BB.D.USD;BB.D.USD_FLAGS;BB.D.JPY;BB.D.JPY_FLAGS\n"";Kurs / 1 EUR = ... USD;;Kurs / 1 EUR = ... JPY;\n'
        "Einheit;USD;;JPY;\nDezimalstellen;4;;2;\nStand vom;05.01.2024 16:01:02 Uhr;;05.01.2024 16:01:02 Uhr;\n"
        + lines("{d:%F};{x};;{y};", comma=True) + '"";Bemerkung: eigene Rechnung;;;\n',
        ("BB.D.USD", "BB.D.JPY"), DAYS,
    ),
    "reference rates with a trailing comma": Layout(
        "Date,USD,CYP,JPY,\n" + lines("{d:%F},{x},N/A,{y},", step=-1), ("USD", "JPY"), DAYS
    ),
    "dates given twice": Layout(
        '"DATE","TIME PERIOD","Rate (A.B)","Index (C.D)"\n' + lines('"{d:%F}","{d:%d %b %Y}","{x}","{y}"'),
        ("Rate (A.B)", "Index (C.D)"), DAYS,
    ),
    "maturities as names": Layout(
        'Date,"1 Mo","10 Yr"\n' + lines("{d:%m/%d/%Y},{x},{y}", step=-1), ("1 Mo", "10 Yr"), DAYS
    ),
    "bare maturities as names": Layout(
        "Spot curve,,\n\nDate,2,10\n" + lines("{d:%d %b %y},{x},{y}"), ("2", "10"), DAYS
    ),
    "three header rows for one ticker": Layout(
        "Price,Close,High,Volume\nTicker,AAA,AAA,AAA\nDate,,,\n" + lines("{d:%F} 00:00:00-05:00,{x},{y},{i}00"),
        ("Close", "High"), DAYS,
    ),
    "tickers above fields": Layout(
        "Ticker,AAA,AAA,BBB,BBB\nPrice,Open,Close,Open,Close\nDate,,,,\n" + lines("{d:%F},{y},{x},{x},{y}"),
        ("AAA Close", "BBB Close"), DAYS,
    ),
    "groups written once above their fields": Layout(
        ",Upper,,Lower,\nDay,level,flow,level,flow\n" + lines("{d:%F},{x},{y},{y},{x}"),
        ("Upper level", "Upper flow"), DAYS,
    ),
    "quotes with dollars": Layout(
        "Date,Close/Last,Open\n" + lines('{d:%m/%d/%Y},${x},"${y:,}"', step=-1), ("Close/Last", "Open"), DAYS
    ),
    "factors with prose, a second table and a notice": Layout(
        "This file was made from the 202312 database, by us.\nThe 1-month rate is from a firm, Inc.\n\n,Mkt-RF,SMB\n"
        + lines("{d:%Y%m},{x:8},{y:8}", MONTHS) + "\n Annual Factors: January-December \n,Mkt-RF,SMB\n"
        + lines("  {d:%Y},{y:8},{x:8}", YEARS) + "\nCopyright 2023 A. Writer\n",
        ("Mkt-RF", "SMB"), MONTHS,
    ),
    "the same between spaces": Layout(
        "This file was made from the 202312 database.\n\n          Mkt-RF     SMB\n"
        + lines("{d:%Y%m%d}{x:8}{y:8}") + "\n  Equal Weighted\n          Mkt-RF     SMB\n" + lines("{d:%Y%m%d}{y:8}{x:8}"),
        ("Mkt-RF", "SMB"), DAYS,
    ),
    "countries by years, with empty early years": Layout(
        '"Data Source","Indicators",\n\n"Last Updated Date","2024-03-28",\n\n"Country Name","Country Code","Indicator Name",'
        + "".join(f'"{year}",' for year in range(1960, 2024)) + "\n"
        + lines('"Land, {i}","L{i}","Output (US$)",' + '"",' * 62 + '"{x}","{y}",'),
        ("2022", "2023"),
    ),
    "quarters as names, with flags": Layout(
        "freq,geo\\TIME_PERIOD\t2020-Q1 \t2020-Q2 \t2020-Q3 \n"
        + lines(lambda d, x, y, i: f"Q,L{i}\t{x} {'bep'[: i % 4]}\t{y} p\t: {'c' * (i % 2)}"),
        ("2020-Q1", "2020-Q2"),
    ),
    "a small table of metadata first": Layout(
        "latitude,longitude,elevation,timezone\n52.5,13.4,38.0,GMT\n\ntime,temperature (°C),pressure (hPa)\n"
        + lines("{d:%FT%H:%M},{x},{y}", HOURS),
        ("temperature (°C)", "pressure (hPa)"), HOURS,
    ),
    "year and day of the year": Layout(
        "-BEGIN HEADER-\nDates (month/day/year): 02/20/2021 through 03/27/2021\nLatitude 52.5   Longitude 13.4\n"
        "-END HEADER-\nYEAR,DOY,T2M,PS\n" + lines("{d.year},{d.day_of_year},{x},{y}"),
        ("T2M", "PS"), DAYS,
    ),
    "date and time of day apart, under a side note": Layout(
        "Stationsnamn;Stationsnummer\nOrt;98230\n\nDatum;Tid (UTC);Vind;Kvalitet;Tryck;;Tidsutsnitt:\n"
        + lines(lambda d, x, y, i: f"{d:%F;%T};{x};G;{y}" + ";;Kontrollerade data" * (i < 3), HOURS),
        ("Vind", "Tryck"), HOURS,
    ),
    "a logger's four header rows": Layout(
        '"TOA5","Mast","CR1","1234","OS.32","CPU:a.CR1","55","Hourly"\n"TIMESTAMP","RECORD","WS_Avg","BP"\n'
        '"TS","RN","meters/second","mbar"\n"","","Avg","Smp"\n' + lines('"{d:%F %T}",{i},{x},{y}', HOURS),
        ("WS_Avg", "BP"), HOURS,
    ),
    "comments, a marker and a column without times": Layout(
        "# Title: DATA FILE\n# Lines: 36\n# DATA\nYYYY-MM-DD;hh:mm; Value; Level\n" + lines("{d:%F};--:--;{x:9};{y:9}"),
        ("Value", "Level"), DAYS,
    ),
    "parts of the date in another language": Layout(
        "Rok;Měsíc;Den;Srážky;Tlak\n" + lines("{d.year};{d.month};{d.day};{x};{y}", comma=True),
        ("Srážky", "Tlak"), DAYS,
    ),
    "day before month before year": Layout(
        "Day,Month,Year,Rain,Pressure\n" + lines("{d.day},{d.month},{d.year},{x},{y}"), ("Rain", "Pressure"), DAYS
    ),
    "parts of the date without a header": Layout(
        "% Monthly means, 2019 to 2021\n" + lines("{d.year} {d.month:2} {x:6} {y:7}", MONTHS),
        ("Column 3", "Column 4"), MONTHS,
    ),
    "year, month and a decimal date": Layout(
        "# Monthly means\nyear,month,decimal date,average,trend\n"
        + lines(lambda d, x, y, i: f"{d.year},{d.month},{d.year + d.month / 12 - 0.04:.4f},{x},{y}", MONTHS),
        ("average", "trend"), MONTHS,
    ),
    "months as decimals": Layout("Date,P,E\n" + lines("{d:%Y.%m},{x},{y}", MONTHS), ("P", "E"), MONTHS),
    "periods of a labour office": Layout(
        "Series ID,Year,Period,Value,Level\n" + lines("LN14,{d.year},M{d:%m},{x},{y}", MONTHS),
        ("Value", "Level"), MONTHS,
    ),
    "aligned columns with blanks": Layout(
        "Date          Snow   Wind  Pressure\n"
        + lines(lambda d, x, y, i: f"{d:%F}  {'' if i % 4 == 1 else i % 7:>6} {x:6} {y:9}"),
        ("Wind", "Pressure"), DAYS, is_default=False,
    ),
    "years with a footnote and a normal period below": Layout(
        "Season,Snow,Ice\n" + lines(lambda d, x, y, i: f"{d.year}{'*' * (i == ROWS - 1)},{x},{y}", YEARS)
        + "1991-2020,44.4,1010.1\nRecord,90.0,1040.0\n* provisional\n",
        ("Snow", "Ice"), YEARS,
    ),
    "a total in any language under labels": Layout(
        "Bölge;Alan;Nüfus\n" + lines("il {i};{x};{y}") + f"Toplam;{X.sum():.1f};{Y.sum():.1f}\n", ("Alan", "Nüfus")
    ),
    "an id, a year and a flag before the values": Layout(
        "plot_id,survey year,qc_flag,height,mass\n"
        + lines(lambda d, x, y, i: f"{7000 + i * 37 % 100},{2000 + i * 7 % 5},{i % 3},{x},{y}"),
        ("height", "mass"),
    ),
    "seasons, with their mean below": Layout(
        "Season,Snow,Ice\n" + lines(lambda d, x, y, i: f"{d.year}/{(d.year + 1) % 100:02},{x},{y}", YEARS) + "Schnitt,44.4,1010.1\n",
        ("Snow", "Ice"), YEARS,
    ),
    "names with units under a padded title": Layout(
        "Report,,\nDate,T (°C),RH (%)\n" + lines("{d:%F},{x},{y}"), ("T (°C)", "RH (%)"), DAYS
    ),
    "a quality code after each value": Layout(
        "NUM_POSTE;LAT;AAAAMMJJ;RR;QRR;TN;QTN\n" + lines(lambda d, x, y, i: f"75114001;48.82;{d:%Y%m%d};{x};{1 + 8 * (i % 9 == 0)};{y};1"),
        ("RR", "TN"), DAYS,
    ),
    "the day of the download in every row": Layout(
        "LAST UPDATE,TIME_PERIOD,Low,High\n" + lines("12/01/24 23:00:00,{d:%Y-%m},{x},{y}", MONTHS), ("Low", "High"), MONTHS
    ),
    "date and time as digits": Layout(
        "<TICKER>,<DATE>,<TIME>,<OPEN>,<HIGH>\n" + lines("A,{d:%Y%m%d},{d:%H%M%S},{x},{y}", HOURS), ("<OPEN>", "<HIGH>"), HOURS
    ),
    "intervals of time": Layout(
        "Period,Price,Load\n" + lines(lambda d, x, y, i: f"{d:%d.%m.%Y %R} - {d + pd.Timedelta('1h'):%d.%m.%Y %R},{x},{y}", HOURS),
        ("Price", "Load"), HOURS,
    ),
    "a unit after each number": Layout("width,mass\n" + lines("{x} cm,{y}kg"), ("width", "mass")),
}  # fmt: skip
