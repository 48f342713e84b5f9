"""Census dates as Gregorian decimal years, however they are written."""

import re
from datetime import date

from estimation.methods.cells import text
from jobs.messages import Refusal
from registry.reading.calendars import GREGORIAN, SOLAR_HIJRI, to_date

SOLAR_HIJRI_OFFSET = 621.22
_FIRST_GREGORIAN_YEAR = 1700
_YEARS_AHEAD = 10  # a date further off is of another calendar, such as 2078 in Bikram Sambat
_YEAR_MONTH_DAY = re.compile(r"(\d{4})[-/](\d\d?)(?:[-/](\d\d?))?(?:[ T]00:00:00)?")

When = float | str | date


def decimal_year(when: When) -> float:
    """Read 2011.8, 2011-10 (the middle of the month) or 2011-10-24. 1390 is Solar Hijri."""
    written = text(when)
    try:
        year = _from_text(written)
    except (ValueError, OverflowError):
        year = 0
    if not 1850 <= year <= date.today().year + _YEARS_AHEAD:
        raise Refusal(
            "“%(value)s” is not a date. Write it as 2011-10-24, 1390/08/02 or 2011.81.",
            value=written,
        )
    return year


def is_bare_year(when: When) -> bool:
    return bool(re.fullmatch(r"\d{4}(\.0)?", text(when)))


def _from_text(written: str) -> float:
    found = _YEAR_MONTH_DAY.fullmatch(written)
    year = int(found[1]) if found else float(written)
    is_solar = year < _FIRST_GREGORIAN_YEAR
    if found:
        calendar = SOLAR_HIJRI if is_solar else GREGORIAN
        day = to_date(int(year), int(found[2]), int(found[3] or 1), calendar)
        if found[3]:
            start, end = date(day.year, 1, 1), date(day.year + 1, 1, 1)
            return day.year + (day - start) / (end - start)
        year += (int(found[2]) - 0.5) / 12
    return year + SOLAR_HIJRI_OFFSET if is_solar else year
