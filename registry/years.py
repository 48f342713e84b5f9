"""Which calendar a year's number is in.

`own` is the calendar that the office counts in, with the start of its year. A number that can be
one of its years is. Any other speaks for itself: 1399 is Solar Hijri, and 2020 Gregorian.
"""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from registry.reading._calendar_table import CALENDARS
from registry.reading.calendars import GREGORIAN, SOLAR_HIJRI, name_of, year_bounds, year_label

GREGORIAN_YEARS = CALENDARS[GREGORIAN].counted


def is_year(number: float) -> bool:
    return any(number in entry.counted for entry in CALENDARS.values())


def validate_year(year: int) -> None:
    if not is_year(year):
        raise ValidationError(_("Write the year in full, such as 1399 or 2020."))


def calendar_of(year: int, own: str = "") -> str:
    if own and year in CALENDARS[name_of(own)].counted:
        return own
    plain = (name for name, entry in CALENDARS.items() if entry.by_number and year in entry.counted)
    return next(plain, SOLAR_HIJRI if year < GREGORIAN_YEARS.start else GREGORIAN)


def days_of(year: int, own: str = "") -> tuple[date, date]:
    """The first and last day of a year."""
    return year_bounds(year, calendar_of(year, own))


def _label_of(year: int, own: str) -> str:
    return year_label(year, calendar_of(year, own))


def middle(first: date, last: date) -> date:
    return first + (last - first) / 2


def gregorian_year(year: int, own: str = "") -> int:
    """The Gregorian year that holds most of this one."""
    return middle(*days_of(year, own)).year
