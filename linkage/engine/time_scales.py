"""The scales of dates and ages."""

import re
from datetime import date

import numpy as np

from linkage.engine.scales import Level, Scale, different, levels
from registry.reading.calendars import SOLAR_HIJRI, date_bounds, from_date

DAYS_IN = {"hour": 1 / 24, "day": 1.0, "month": 30.4375, "year": 365.25}
_ISO = re.compile(r"\d{4}(-\d\d){0,2}|\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d")
_UNKNOWN = (np.nan, np.nan, 0, 0)


def _read_date(text: str) -> tuple[float, float, int, int]:
    """The first and last day that a text may mean, and its digits in each calendar."""
    if _ISO.fullmatch(text):
        try:
            first, last = date_bounds(text)
            return first.toordinal(), last.toordinal(), *_digits_of(first)
        except (ValueError, OverflowError):
            pass
    # No such day, such as 1949-13-22; but most of its digits are right.
    parts = re.findall(r"\d{1,8}", text)
    if len(parts) == 1 and len(parts[0]) == 8:
        return np.nan, np.nan, int(parts[0]), int(parts[0])
    if len(parts) == 3:
        year, month, day = map(int, parts[::-1] if len(parts[2]) == 4 else parts)
        digits = year % 10_000 * 10_000 + month % 100 * 100 + day % 100
        return np.nan, np.nan, digits, digits
    return _UNKNOWN


def _digits_of(day: date) -> tuple[int, int]:
    gregorian = day.year * 10_000 + day.month * 100 + day.day
    if not 1700 < day.year < 2200:
        return gregorian, gregorian
    year, month, number = from_date(day, SOLAR_HIJRI)
    return gregorian, year * 10_000 + month * 100 + number


class Dates(Scale):
    """A clerk's slip shows only in the calendar that the clerk wrote in, so both are tried."""

    levels = levels(
        0.85,
        Level("day_or_two", 0.03, 4),
        Level("week", 0.015, 10),
        Level("rounded", 0.015, 3),
        Level("year_or_two", 0.015, 4),
        Level("slip", 0.02, 20),
        Level("one_part", 0.015, 40),
        Level("month", 0.01, 20),
        Level("two_slips", 0.005, 0.02, by_frequency=False),
        Level("year", 0.01, 0.1, by_frequency=False),
        Level("years", 0.005, 0.1, by_frequency=False),
        different(0.01),
        Level("fits", 0.9, 1, case=1),  # one of the dates is known only in part
        Level("nearly_fits", 0.07, 0.06, by_frequency=False, case=1),
        Level("does_not_fit", 0.03, 0.9, by_frequency=False, case=1),
    )

    def __init__(self, values: np.ndarray, counts: np.ndarray) -> None:
        super().__init__(values)
        read = np.array([_read_date(value) for value in values], dtype=float)
        self.first, self.last = read[:, 0], read[:, 1]
        self.vague = self.last > self.first
        self.calendars = [read[:, column].astype(np.int32) for column in (2, 3)]
        self.digits = [_spell_out(numbers) for numbers in self.calendars]
        self.heaped = counts > 4 * np.median(counts) + 5
        for numbers in self.calendars:
            self.heaped |= np.isin(numbers % 10_000, (101, 701))

    def grade(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        gap = np.maximum(
            self.first[first] - self.last[second], self.first[second] - self.last[first]
        )
        vague = (self.vague[first] | self.vague[second]) & ~np.isnan(gap)
        slips = [_slips(digits[first], digits[second]) for digits in self.digits]
        year_only, slip, one_part, two_slips = np.any(slips, axis=0)
        graded = self._first_met(
            fits=vague & (gap <= 0),
            nearly_fits=vague & (gap <= 731),
            does_not_fit=vague,
            day_or_two=gap <= 2,
            week=gap <= 7,
            year_or_two=year_only & (gap <= 731),
            rounded=(self.heaped[first] | self.heaped[second]) & (gap <= 366),
            slip=slip,
            month=gap <= 31,
            one_part=one_part,
            year=gap <= 366,
            two_slips=two_slips,
            years=gap <= 5 * 366,
        )
        unreadable = (self.calendars[0][first] == 0) | (self.calendars[0][second] == 0)
        return np.where(unreadable, self.level("absent"), graded)

    def outlines(self) -> list[np.ndarray]:
        days = np.nan_to_num(self.first).astype(int)
        if np.ptp(np.percentile(days[1:], [10, 90])) < 5 * 366:
            return [days // 16, (days + 8) // 16]
        return [days // 512, np.round(days % 365.2425 / 4).astype(int)]

    def fragments(self) -> list[np.ndarray]:
        numbers = self.calendars[0]
        return [numbers // 10_000, np.where(self.vague, 0, numbers % 10_000)]


def _spell_out(numbers: np.ndarray) -> np.ndarray:
    """Four bits a digit, so that one exclusive-or shows which digits differ."""
    digits = np.zeros(len(numbers), np.uint32)
    for place in range(8):
        digits |= (numbers // 10**place % 10).astype(np.uint32) << 4 * place
    return digits


def _slips(first: np.ndarray, second: np.ndarray) -> list[np.ndarray]:
    """Whether two dates differ in: the year only, one slip, one of three parts, two digits."""
    changed = first ^ second
    marks = (changed | changed >> 1 | changed >> 2 | changed >> 3) & 0x11111111
    count = np.bitwise_count(marks)
    adjacent = marks & marks >> 4
    mask = adjacent * 15
    transposed = (count == 2) & (mask > 0) & ((first ^ second >> 4) & mask == 0)
    transposed &= (second ^ first >> 4) & mask == 0
    exchanged = first == (second & 0xFFFF0000 | (second & 0xFF) << 8 | second >> 8 & 0xFF)
    year_only = changed & 0xFFFF == 0
    one_part = year_only | (changed & 0xFFFF00FF == 0) | (changed & 0xFFFFFF00 == 0)
    return [year_only, (count <= 1) | transposed | exchanged, one_part, count == 2]


def age_classes(days: np.ndarray) -> np.ndarray:
    """Ages as people state them: in days, then months, then years. 0 is an unknown age."""
    months, years = (
        np.floor((days + 0.5) / DAYS_IN["month"]),
        np.floor((days + 1) / DAYS_IN["year"]),
    )
    classes = np.select([years >= 1, months >= 1], [42 + years, 30 + months], 1 + np.floor(days))
    return np.where((days >= 0) & (years < 150), classes, 0).astype(np.int32)


class Ages(Scale):
    """The values are `age_classes`, in which a step means about as much at any age."""

    levels = levels(
        0.75,
        Level("next", 0.12, 2),
        Level("near", 0.09, 6),
        Level("decade", 0.025, 0.2, by_frequency=False),
        different(0.015),
    )

    def __init__(self) -> None:
        super().__init__(np.arange(193))

    def grade(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        steps = abs(first - second)
        # "0 years" and "0 months" are read as 0 days, and may be any infant.
        infants = (np.minimum(first, second) == 1) & (np.maximum(first, second) < 43)
        return self._first_met(next=steps == 1, near=steps <= 4, decade=(steps <= 10) | infants)
