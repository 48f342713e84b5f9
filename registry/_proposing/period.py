"""The calendar and the year that lists are about."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd

from registry.models import Calendar
from registry.reading import Layout
from registry.reading.calendars import GREGORIAN, column_bounds, from_date

Days = Mapping[date, int]  # a list's rows on each day

# Our assumptions. Lists that fill one year of another calendar, by this much more than any year of
# the calendar that their dates are written in, were cut by that other calendar.
WHOLE, CLEARLY_MORE = 0.9, 0.1


def count_days(rows: pd.DataFrame) -> dict[date, int]:
    """By the middle of each date of death, or else of registration."""
    dates = rows["death_date"].where(rows["death_date"] != "", rows["registration_date"])
    counts = dates[dates != ""].value_counts()
    earliest, latest = column_bounds(counts.index)
    days: Counter[date] = Counter()
    for day, rows_of_day in zip(
        (earliest + (latest - earliest) // 2).tolist(), counts, strict=True
    ):
        days[day] += rows_of_day
    return dict(days)


def written_years(layout: Layout) -> list[int]:
    """The years among a list's first dates of death, as they stand in the file."""
    targets = [layout.mapping[heading] for heading in layout.headings]
    return [
        int(year)
        for row in layout.sample
        for target, cell in zip(targets, row, strict=False)
        if target in ("death_date", "death_year")
        for year in re.findall(r"(?<!\d)(\d{4})(?:\d{4})?(?!\d)", cell)
    ]


def rows_by_year(days: Days, calendar: str) -> Counter[int]:
    years: Counter[int] = Counter()
    for day, rows in days.items():
        years[from_date(day, calendar)[0]] += rows
    return years


def fullest_year(lists: Sequence[Days], calendar: str) -> int | None:
    """The year that the dated lists have most in common, the later if two are equal."""
    counts = [rows_by_year(days, calendar) for days in lists if days]
    years = {year for each in counts for year in each}
    return max(years, key=lambda y: (min(each[y] for each in counts), y), default=None)


def propose_calendar(lists: Sequence[Days], written: Sequence[int]) -> str:
    pooled = sum(map(Counter, lists), Counter[date]())
    years = {calendar: rows_by_year(pooled, calendar) for calendar in Calendar.values}
    own = max(years, key=lambda c: (sum(year in years[c] for year in written), c == GREGORIAN))
    if not pooled:
        return own
    fit = {calendar: max(each.values()) / each.total() for calendar, each in years.items()}
    best = max(fit, key=fit.__getitem__)
    return best if fit[best] >= max(WHOLE, fit[own] + CLEARLY_MORE) else own
