"""Deaths counted by calendar year, shared out to the period between two censuses."""

import math
from collections.abc import Mapping
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.cells import Floats
from jobs.messages import Message, Refusal, message
from registry.reading.calendars import GREGORIAN, _solar_years, year_bounds, year_of


def year_and_fraction(day: date, calendar: str = GREGORIAN) -> float:
    """The start of a day as a decimal year of the given calendar."""
    year = year_of(day, calendar)
    first, last = year_bounds(year, calendar)
    return year + (day - first).days / ((last - first).days + 1)


def deaths_between(
    deaths_by_year: Mapping[int, ArrayLike], first: date, second: date, calendar: str
) -> tuple[Floats, float, list[Message]]:
    """Deaths by age between two census days, the years between them, and any warnings.

    The keys are years of `calendar`; each value holds that year's deaths in the same age groups.
    """
    start, end = year_and_fraction(first, calendar), year_and_fraction(second, calendar)
    deaths, warnings = apportion(deaths_by_year, start, end)
    return deaths, (end - start) * _solar_years(calendar), warnings


def apportion(
    deaths_by_year: Mapping[int, ArrayLike], start: float, end: float
) -> tuple[Floats, list[Message]]:
    """Each year's deaths times its share of a period given in decimal years.

    A missing year is interpolated, or at either end copied from the nearest year.
    """
    check_order(start, end)
    years = np.arange(math.floor(start), math.ceil(end))
    known = sorted(deaths_by_year)
    missing = [str(year) for year in years if year not in deaths_by_year]
    if len(missing) == len(years):
        raise Refusal(
            "There are no deaths for any year from %(first)s to %(last)s.",
            first=str(years[0]),
            last=str(years[-1]),
        )
    shares = np.minimum(years + 1, end) - np.maximum(years, start)
    weights = np.array([np.interp(years, known, unit) @ shares for unit in np.eye(len(known))])
    deaths = weights @ np.array([deaths_by_year[year] for year in known], dtype=float)
    filled = message(
        "There are no deaths for %(years)s, so they were filled in from the nearest years. Add "
        "them if you can: the result depends on them.",
        years=", ".join(missing),
    )
    return deaths, [filled] if missing else []


def check_order(start: float, end: float) -> None:
    if end <= start:
        raise Refusal("The second census must be later than the first.")
