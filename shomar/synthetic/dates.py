"""Days, held as ordinals, in the calendar of a plan."""

from datetime import date

import numpy as np
from persiantools.jdatetime import JalaliDate


def new_year(year: int, persian: bool) -> int:
    return (JalaliDate(year, 1, 1).to_gregorian() if persian else date(year, 1, 1)).toordinal()


def _calendar_date(day: int, persian: bool) -> date | JalaliDate:
    return JalaliDate(date.fromordinal(day)) if persian else date.fromordinal(day)


def split_days(days: np.ndarray, persian: bool) -> np.ndarray:
    """Year, month and day of the month, as three rows."""
    distinct, place = np.unique(days, return_inverse=True)
    dates = [_calendar_date(day, persian) for day in distinct.tolist()]
    return np.array([(d.year, d.month, d.day) for d in dates], dtype=int).reshape(-1, 3)[place].T


def write_days(days: np.ndarray, persian: bool) -> np.ndarray:
    distinct, place = np.unique(days, return_inverse=True)
    layout = "{}/{:02}/{:02}" if persian else "{}-{:02}-{:02}"
    written = [layout.format(*parts) for parts in split_days(distinct, persian).T.tolist()]
    return np.array(written, dtype=object)[place]


def completed_months(born: np.ndarray, died: np.ndarray, persian: bool) -> np.ndarray:
    years, months, days = split_days(died, persian) - split_days(born, persian)
    return years * 12 + months - (days < 0)
