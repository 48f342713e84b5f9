"""Days, months and years in each calendar of `_calendar_table`. Bounds are inclusive.

A calendar's name may carry the day on which an office's year starts, as "gregorian:07-01" does
(see `starting_on`). That changes the years, which go by the number of the one that they start in,
and the order of their months. It never changes how a date is written.
"""

import re
from bisect import bisect_right
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd

from jobs.messages import Message, Refusal, message
from registry.reading._calendar_table import CALENDARS, SOLAR_YEAR_DAYS, CalendarEntry
from registry.reading._calendar_table import GREGORIAN as GREGORIAN
from registry.reading._calendar_table import SOLAR_HIJRI as SOLAR_HIJRI

CALENDAR_LABELS = {name: entry.label for name, entry in CALENDARS.items()}
NEW_YEAR = "01-01"

# Deaths are counted in twelve months. The few days of a thirteenth go with the twelfth.
_MONTHS = 12
_DAY = timedelta(days=1)


class UnknownCalendar(Refusal, ValueError):
    pass


@cache
def _entry(calendar: str) -> CalendarEntry:
    if (name := name_of(calendar)) not in CALENDARS:
        raise UnknownCalendar(
            "“%(name)s” is not a calendar. Choose from: %(allowed)s.",
            name=name,
            allowed=", ".join(CALENDARS),
        )
    return CALENDARS[name]


def name_of(calendar: str) -> str:
    """Without the start of the year."""
    return calendar.partition(":")[0]


def start_of(calendar: str) -> str:
    """The month and day on which the year starts, as MM-DD."""
    return calendar.partition(":")[2] or NEW_YEAR


def starting_on(calendar: str, year_starts: str) -> str:
    """The calendar whose year starts on MM-DD, which are its own month and day."""
    entry = _entry(calendar)
    found = re.fullmatch(r"(\d\d?)[-/](\d\d?)", year_starts.strip() or NEW_YEAR)
    month, day = map(int, found.groups()) if found else (0, 0)
    if not 1 <= month <= _MONTHS or not 1 <= day <= min(_month_lengths(month, entry.name)):
        raise Refusal(
            "The year cannot start on “%(day)s”. Give a month and a day that every year has in "
            "this calendar (%(calendar)s), such as 07-01 for the first day of the seventh month.",
            day=year_starts,
            calendar=entry.label,
        )
    return entry.name if (month, day) == (1, 1) else f"{entry.name}:{month:02}-{day:02}"


def _month_lengths(month: int, calendar: str) -> set[int]:
    """Over the years that an office may report on."""
    years = (_month_starts(year, name_of(calendar)) for year in _entry(calendar).counted)
    return {starts[month] - starts[month - 1] for starts in years}


@cache
def _start(calendar: str) -> tuple[int, int]:
    month, day = start_of(calendar).split("-")
    return int(month), int(day)


@cache
def _month_starts(year: int, calendar: str) -> tuple[int, ...]:
    """As ordinals, with the next new year last.

    Beyond a published table they are estimates, good only for putting a stray date in some year.
    """
    entry = _entry(calendar)
    count = len(entry.months)
    if year in entry.known:
        days = [entry.first_day(year, month) for month in range(1, count + 1)]
        return tuple(day.toordinal() for day in (*days, entry.first_day(year + 1, 1)))
    edge = entry.known.start if year < entry.known.start else entry.known.stop
    anchor = entry.first_day(edge, 1).toordinal()
    return tuple(
        anchor + round((year - edge + month / count) * entry.year_days)
        for month in range(count + 1)
    )


def _locate(day: date, calendar: str) -> tuple[int, int, int]:
    entry, ordinal = _entry(calendar), day.toordinal()
    if entry.name == GREGORIAN:
        return day.year, day.month, day.day
    year = entry.counted.start
    year += int((ordinal - _month_starts(year, calendar)[0]) // entry.year_days)
    while ordinal < _month_starts(year, calendar)[0]:
        year -= 1
    while ordinal >= (starts := _month_starts(year, calendar))[-1]:
        year += 1
    month = bisect_right(starts, ordinal)
    return year, month, ordinal - starts[month - 1] + 1


def to_date(year: int, month: int, day: int, calendar: str) -> date:
    """The day that a calendar calls by these numbers. Raises ValueError if there is none."""
    if calendar == GREGORIAN:
        return date(year, month, day)
    entry = _entry(calendar)
    if year in entry.known and 1 <= month <= len(entry.months) and day >= 1:
        starts = _month_starts(year, calendar)
        if (ordinal := starts[month - 1] + day - 1) < starts[month]:
            return date.fromordinal(ordinal)
    raise ValueError(f"{year}/{month}/{day} is not a date in the calendar {entry.name}")


def from_date(day: date, calendar: str) -> tuple[int, int, int]:
    """The year, month and day as a calendar writes them. For an office's year see `year_of`."""
    written = _locate(day, calendar)
    if calendar != GREGORIAN and written[0] not in _entry(calendar).known:
        raise ValueError(f"The calendar {name_of(calendar)} is not known as far as {day}")
    return written


def year_and_month(day: date, calendar: str) -> tuple[int, int]:
    """The year that a day is counted in, and the place of its month in that year, from 1 to 12.

    A year that starts within a month has both ends of that month in its first place.
    """
    year, month, number = _locate(day, calendar)
    start = _start(calendar)
    return year - ((month, number) < start), (min(month, _MONTHS) - start[0]) % _MONTHS + 1


def year_of(day: date, calendar: str) -> int:
    return year_and_month(day, calendar)[0]


def year_bounds(year: int, calendar: str) -> tuple[date, date]:
    month, day = _start(calendar)
    first, following = (_month_starts(y, calendar)[month - 1] + day - 1 for y in (year, year + 1))
    return date.fromordinal(first), date.fromordinal(following - 1)


def year_label(year: int, calendar: str) -> str:
    """2022, or 2022/23 for a year that starts in one and ends in the next."""
    return str(year) if start_of(calendar) == NEW_YEAR else f"{year}/{(year + 1) % 100:02}"


def _calendar_from(year: int, first_day: date) -> str:
    """The calendar in which a year of this number starts on that day."""
    for name in CALENDARS:
        own, month, day = _locate(first_day, name)
        if own == year:
            return starting_on(name, f"{month}-{day}")
    raise ValueError(f"No year {year} starts on {first_day}")


def _solar_years(calendar: str) -> float:
    """The mean length of a calendar's year."""
    days = _entry(calendar).year_days
    return 1 if days == SOLAR_YEAR_DAYS else days / SOLAR_YEAR_DAYS


def month_bounds(year: int, month: int, calendar: str) -> tuple[date, date]:
    """Of a month as the calendar numbers it."""
    first = to_date(year, month, 1, calendar)
    return first, date.fromordinal(_month_starts(year, calendar)[month] - 1)


def _month_label(place: int, calendar: str) -> Message:
    """The name of the month that `year_and_month` puts in this place."""
    months = _entry(calendar).months
    index = (place + _start(calendar)[0] - 2) % _MONTHS
    if index == _MONTHS - 1 and len(months) > _MONTHS:
        return message("%(first)s and %(second)s", first=months[-2].label, second=months[-1].label)
    return months[index].label


def _months_of(year: int, calendar: str) -> list[tuple[int, date, date]]:
    """A year's unbroken stretches of one month: the place, the first day and the last."""
    first, last = year_bounds(year, calendar)
    starts = (s for each in (year, year + 1) for s in _month_starts(each, calendar)[:_MONTHS])
    cuts = [first, *(day for day in map(date.fromordinal, starts) if first < day <= last)]
    ends = [*(day - _DAY for day in cuts[1:]), last]
    return [(year_and_month(a, calendar)[1], a, b) for a, b in zip(cuts, ends, strict=True)]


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
    entry = _entry(calendar)
    calendar, mark = entry.name, entry.separator
    year, month, day = _locate(first, calendar)
    if calendar != GREGORIAN and year not in entry.known:
        return f"{format_date(value, GREGORIAN)} AD"
    if first == last:
        return f"{year}{mark}{month:02}{mark}{day:02}"
    if (first, last) == month_bounds(year, month, calendar):
        return f"{year}{mark}{month:02}"
    if (first, last) == year_bounds(year, calendar):
        return str(year)
    return f"{format_date(first, calendar)} – {format_date(last, calendar)}"
