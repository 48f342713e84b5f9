"""Solar Hijri and Gregorian days, months and years. Bounds are inclusive."""

from bisect import bisect_right
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd
from persiantools.jdatetime import JalaliDate

from jobs.messages import message

SOLAR_HIJRI = "solar_hijri"
GREGORIAN = "gregorian"
CALENDAR_LABELS = {SOLAR_HIJRI: message("Solar Hijri"), GREGORIAN: message("Gregorian")}

_SOLAR_MONTH_STARTS = (0, 31, 62, 93, 124, 155, 186, 216, 246, 276, 306, 336)
_DAY = timedelta(days=1)


@cache
def _nowruz(year: int) -> int:
    return int(JalaliDate(year, 1, 1).to_gregorian().toordinal())


def to_date(year: int, month: int, day: int, calendar: str) -> date:
    """The day that a calendar calls by these numbers. Raises ValueError if there is none."""
    if calendar == GREGORIAN:
        return date(year, month, day)
    if 1 <= month <= 12 and 1 <= day <= (31 if month <= 6 else 30):
        ordinal = _nowruz(year) + _SOLAR_MONTH_STARTS[month - 1] + day - 1
        if ordinal < _nowruz(year + 1):
            return date.fromordinal(ordinal)
    raise ValueError(f"{year}/{month}/{day} is not a Solar Hijri date")


def from_date(day: date, calendar: str) -> tuple[int, int, int]:
    """The year, month and day in a calendar."""
    if calendar == GREGORIAN:
        return day.year, day.month, day.day
    ordinal = day.toordinal()
    year = day.year - 621 if ordinal >= _nowruz(day.year - 621) else day.year - 622
    elapsed = ordinal - _nowruz(year)
    month = bisect_right(_SOLAR_MONTH_STARTS, elapsed)
    return year, month, elapsed - _SOLAR_MONTH_STARTS[month - 1] + 1


def year_bounds(year: int, calendar: str) -> tuple[date, date]:
    return to_date(year, 1, 1, calendar), to_date(year + 1, 1, 1, calendar) - _DAY


def month_bounds(year: int, month: int, calendar: str) -> tuple[date, date]:
    following = to_date(year + month // 12, month % 12 + 1, 1, calendar)
    return to_date(year, month, 1, calendar), following - _DAY


def date_text(first: date, last: date) -> str:
    """The text of a record's date, known to lie from `first` to `last`."""
    if first == last:
        return first.isoformat()
    if (first, last) == year_bounds(first.year, GREGORIAN):
        return first.isoformat()[:4]
    if (first, last) == month_bounds(first.year, first.month, GREGORIAN):
        return first.isoformat()[:7]
    return f"{first}/{last}"


def date_bounds(text: str) -> tuple[date, date]:
    """The earliest and latest day that a record's (non-empty) date may be."""
    if len(text) == 4:
        return year_bounds(int(text), GREGORIAN)
    if len(text) == 7:
        return month_bounds(int(text[:4]), int(text[5:]), GREGORIAN)
    return date.fromisoformat(text[:10]), date.fromisoformat(text[-10:])


def column_bounds(dates: pd.Series | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`date_bounds` of a whole column, as two datetime64[D] arrays with NaT for ""."""
    codes, distinct = pd.factorize(np.asarray(dates, dtype=object))
    spans = [
        text if len(text) not in (4, 7) else "{}/{}".format(*date_bounds(text)) for text in distinct
    ]
    earliest = np.array([span[:10] for span in spans], dtype="datetime64[D]")
    latest = np.array([span[-10:] for span in spans], dtype="datetime64[D]")
    return earliest[codes], latest[codes]


def format_date(value: date | str, calendar: str) -> str:
    """A day or a record's date for people: 1399/05/12 or 2020-08-02; 1399/05 if partly known."""
    if not value:
        return ""
    first, last = date_bounds(value) if isinstance(value, str) else (value, value)
    year, month, day = from_date(first, calendar)
    mark = "/" if calendar == SOLAR_HIJRI else "-"
    if first == last:
        return f"{year}{mark}{month:02}{mark}{day:02}"
    if (first, last) == month_bounds(year, month, calendar):
        return f"{year}{mark}{month:02}"
    if (first, last) == year_bounds(year, calendar):
        return str(year)
    return f"{format_date(first, calendar)} – {format_date(last, calendar)}"
