"""Dates in the usual spellings."""

import datetime as dt
import re

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_TIME = re.compile(r"[ T]+\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M|Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_EXCEL_SERIALS = range(10_000, 2_958_466)  # 1927 to the end of 9999

Readings = tuple[dt.date | None, dt.date | None]


def date_readings(text: str, past: bool = False) -> Readings:
    """The date if the day comes first, and if the month does. They are the same unless it is like 03/04/2025.

    A two-digit year is in this century, as a bond's maturity nearly always is, unless the date is in the `past`.
    """
    if past and not re.search(r"\d{4}", text):
        text = re.sub(r"(?<=\D)(69|[7-9]\d)\b(?!:)", r"19\1", text)
    text = _TIME.sub("", text.strip())
    if digits := re.fullmatch(r"([0-9]{5,8})(\.[0-9]*)?", text):
        return (_from_digits(digits[1]),) * 2
    match re.findall(r"[0-9]+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower())):
        case [year, month, day] if len(year) == 4 and year.isdigit():
            return (_date(year, month, day),) * 2
        case [first, second, year] if first.isdigit() and second.isdigit():
            return _date(year, second, first), _date(year, first, second)
        case [first, second, year]:
            day, month = (first, second) if first.isdigit() else (second, first)
            return (_date(year, month, day),) * 2
    return None, None


def _from_digits(digits: str) -> dt.date | None:
    if len(digits) == 8:
        return _date(digits[:4], digits[4:6], digits[6:])
    return _EXCEL_EPOCH + dt.timedelta(int(digits)) if int(digits) in _EXCEL_SERIALS else None


def _date(year: str, month: str, day: str) -> dt.date | None:
    named = [place for place, name in enumerate(_MONTHS, 1) if len(month) >= 3 and name.startswith(month)]
    try:
        full_year = {2: 2000, 4: 0}[len(year)] + int(year)
        return dt.date(full_year, named[0] if named else int(month), int(day))
    except (KeyError, ValueError, OverflowError):
        return None


def shown_order(readings: list[Readings]) -> str:
    """The order that most of the dates which can be read only one way have."""
    day_first = sum(month is None and day is not None for day, month in readings)
    month_first = sum(day is None and month is not None for day, month in readings)
    return "" if day_first == month_first == 0 else "day-first" if day_first > month_first else "month-first"
