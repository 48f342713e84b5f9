"""Days and years of death, for whole columns."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from registry.reading.calendars import column_bounds, year_and_month, year_bounds

# Two records of one death may fall on either side of the new year.
MARGIN = timedelta(days=31)


def window(year: int, calendar: str) -> tuple[date, date]:
    first, last = year_bounds(year, calendar)
    return first - MARGIN, last + MARGIN


def middle_days(dates: pd.Series) -> np.ndarray:
    earliest, latest = column_bounds(dates)
    return earliest + (latest - earliest) // 2


def between(days: np.ndarray, bounds: tuple[date, date]) -> np.ndarray:
    return (days >= np.datetime64(bounds[0])) & (days <= np.datetime64(bounds[1]))


def years_and_months(days: np.ndarray, calendar: str) -> tuple[np.ndarray, np.ndarray]:
    """As `year_and_month` gives them. Both are 0 where the day is not known."""
    codes, distinct = pd.factorize(days.astype("datetime64[s]"))
    parts = [year_and_month(day, calendar) for day in distinct.astype("datetime64[D]").tolist()]
    years, months = np.array([*parts, (0, 0)], dtype=np.int16)[codes].T
    return years, months


def as_text(days: np.ndarray) -> np.ndarray:
    """ISO text for the database, or None."""
    codes, distinct = pd.factorize(days.astype("datetime64[s]"))
    return np.array([*np.datetime_as_string(distinct, "D").tolist(), None], dtype=object)[codes]
