"""A year's number says which calendar it is in: 1399 is Solar Hijri, and 2020 Gregorian."""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from registry.reading.calendars import GREGORIAN, SOLAR_HIJRI, year_bounds

SOLAR_YEARS = range(1250, 1480)
GREGORIAN_YEARS = range(1850, 2101)


def is_year(number: float) -> bool:
    return number in SOLAR_YEARS or number in GREGORIAN_YEARS


def validate_year(year: int) -> None:
    if not is_year(year):
        raise ValidationError(_("Write the year in full, such as 1399 or 2020."))


def calendar_of(year: int) -> str:
    return SOLAR_HIJRI if year < GREGORIAN_YEARS.start else GREGORIAN


def days_of(year: int) -> tuple[date, date]:
    """The first and last day of a year."""
    return year_bounds(year, calendar_of(year))


def middle(first: date, last: date) -> date:
    return first + (last - first) / 2


def gregorian_year(year: int) -> int:
    """The Gregorian year that holds most of this one."""
    return middle(*days_of(year)).year
