"""Spots lunar Hijri dates. Kept for programs that call it: the reader uses `_date_calendar`."""

from datetime import date

from registry.reading._calendar_table import CALENDARS
from registry.reading._date_calendar import Evidence
from registry.reading.choices import Dialogue
from registry.reading.date_forms import _named_in, take_apart
from registry.reading.grid import Column

_LUNAR = "lunar_hijri"


def says_lunar(heading: str) -> bool:
    return _named_in(heading) == _LUNAR


def has_lunar_years(deaths: Column, today: date) -> bool:
    """Whether most dates are in the future as Solar Hijri, yet past as lunar."""
    evidence = Evidence(deaths, list(range(len(deaths.values))), "death_date", "", today)
    return evidence.calendar((), Dialogue()) == _LUNAR


def has_hijri_years(dates: Column) -> bool:
    def inside(text: str) -> bool:
        form = take_apart(text)
        years = (int(parts.year) for parts in form.orders.values()) if form else ()
        return any(year in CALENDARS[_LUNAR].written for year in years)

    return bool(2 * dates.test(inside).sum() > dates.filled.sum())
