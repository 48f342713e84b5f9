"""Spots lunar Hijri dates, whose years look like Solar Hijri ones some forty years later.

They are never converted: which day began a lunar month depends on where the moon was sighted.
"""

import re
from datetime import date

from registry.reading.aliases import LUNAR
from registry.reading.calendars import SOLAR_HIJRI, from_date
from registry.reading.grid import Column
from registry.reading.text import words

_HIJRI_YEAR = re.compile(r"(?<!\d)1[2-4]\d\d(?=\d{4}\b|\b)")
_LUNAR_IN_A_SOLAR_YEAR = 1.0307


def says_lunar(heading: str) -> bool:
    return not set(words(LUNAR)).isdisjoint(words(heading))


def has_lunar_years(deaths: Column, today: date) -> bool:
    """Whether most dates are far ahead as Solar Hijri, yet past as lunar. One may be a slip."""
    year = from_date(today, SOLAR_HIJRI)[0]
    lunar = range(year + 5, int(year * _LUNAR_IN_A_SOLAR_YEAR) + 2)
    return _mostly_in(deaths, lunar, least=2)


def has_hijri_years(dates: Column) -> bool:
    return _mostly_in(dates, range(1200, 1500), least=1)


def _mostly_in(dates: Column, years: range, least: int) -> bool:
    def inside(text: str) -> bool:
        found = _HIJRI_YEAR.search(re.sub(r"\b\d{4}(?=(?:19|20)\d\d\b)", "", text))
        return bool(found and int(found[0]) in years)

    count = int(dates.test(inside).sum())
    return count >= least and 2 * count > dates.filled.sum()
