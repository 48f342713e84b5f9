"""The calendar and the year that lists are about."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date

import pandas as pd

from registry.reading import Layout
from registry.reading._calendar_table import CALENDARS
from registry.reading.calendars import (
    GREGORIAN,
    column_bounds,
    starting_on,
    year_and_month,
    year_of,
)

Days = Mapping[date, int]  # a list's rows on each day

MONTHS = 12
# Our assumptions: the share of the rows that one year must hold, and a thin month beside the mean.
WHOLE, THIN = 0.95, 0.25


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
        years[year_of(day, calendar)] += rows
    return years


def fullest_year(lists: Sequence[Days], calendar: str) -> int | None:
    """The year that the dated lists have most in common, the later if two are equal."""
    counts = [rows_by_year(days, calendar) for days in lists if days]
    years = {year for each in counts for year in each}
    return max(years, key=lambda y: (min(each[y] for each in counts), y), default=None)


def propose_calendar(lists: Sequence[Days], written: Sequence[int], year_starts: str = "") -> str:
    """The calendar of the dates as written, unless the lists were plainly cut by another year."""
    pooled = sum(map(Counter, lists), Counter[date]())
    names = sorted(CALENDARS, key=lambda name: (name != GREGORIAN, not CALENDARS[name].by_number))
    years = {name: rows_by_year(pooled, name) for name in names}
    own = max(names, key=lambda name: sum(years[name][year] for year in written))
    if year_starts or not pooled:
        return starting_on(own, year_starts)
    # One list may run for several years, and the other for just the one that is meant.
    spans = [pooled, *(Counter(days) for days in lists if days)]
    return next(filter(None, (_cut_by(days, own, names) for days in spans)), own)


def _cut_by(days: Counter[date], own: str, names: Sequence[str]) -> str | None:
    if max(rows_by_year(days, own).values()) >= WHOLE * days.total():
        return own
    starts = [starting_on(own, f"{month}-01") for month in range(2, MONTHS + 1)]
    fits = {calendar: _share_in_a_full_year(days, calendar) for calendar in (*starts, *names)}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] >= WHOLE else None


def _share_in_a_full_year(days: Counter[date], calendar: str) -> float:
    """0 if a month of it is thin: half a year's deaths fit many years."""
    months: Counter[tuple[int, int]] = Counter()
    for day, rows in days.items():
        months[year_and_month(day, calendar)] += rows
    year, rows = rows_by_year(days, calendar).most_common(1)[0]
    thinnest = min(months[year, month] for month in range(1, MONTHS + 1))
    return rows / days.total() if thinnest >= THIN * rows / MONTHS else 0
