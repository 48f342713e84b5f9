"""The scales of dates and ages."""

import re
from datetime import date

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine.scales import Scale, _from_priors
from linkage.engine.spelling import LANGUAGES
from registry.reading.calendars import date_bounds, from_date

DAYS_IN = {"hour": 1 / 24, "day": 1.0, "month": 30.4375, "year": 365.25}
_ISO = re.compile(r"\d{4}(-\d\d){0,2}|\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d")
_YEAR_ALONE = re.compile(r"^(\d{4})/00/00$")  # as the reader leaves one that is too early for it
_INFANT_CLASSES = 42  # of `age_classes`: 31 days and 11 months
AGE_CLASSES = _INFANT_CLASSES + 151
_UNKNOWN = (np.nan, np.nan, 0, 0)


def _read_date(text: str) -> tuple[float, float, int, int]:
    """The first and last day that a text may mean, and its digits in each calendar."""
    text = _YEAR_ALONE.sub(r"\1", text)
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
    year, month, number = from_date(day, LANGUAGES["calendar"])
    return gregorian, year * 10_000 + month * 100 + number


def _density(days: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The share of the rows on a day near each one, over a span wide enough to level any heap."""
    known = np.flatnonzero(~np.isnan(days))
    known = known[np.argsort(days[known])]
    total = max(counts[1:].sum(), 1)
    density = np.full(len(days), 1 / priors.DATES_SPREAD_OVER, np.float32)
    if len(known):
        upto = np.cumsum(counts[known])
        reach = max(total / 25, 15)
        low = np.searchsorted(upto, upto - counts[known] - reach)
        high = np.minimum(np.searchsorted(upto, upto + reach), len(known) - 1)
        rows = upto[high] - upto[low] + counts[known][low]
        span = np.maximum(days[known][high] - days[known][low], 7)
        usual = priors.USUAL_RATE_ROWS  # a few rows cannot show how dates are spread
        density[known] = (rows / span + usual / priors.DATES_SPREAD_OVER) / (total + usual)
        density[np.isnan(days)] = np.median(density[known])
    return density


class Dates(Scale):
    """A clerk's slip shows only in the calendar that the clerk wrote in, so both are tried."""

    levels = _from_priors(priors.DATE_LEVELS, priors.PARTIAL_DATE_LEVELS)

    def __init__(self, values: np.ndarray, counts: np.ndarray) -> None:
        super().__init__(values)
        read = np.array([_read_date(value) for value in values], dtype=float)
        self.first, self.last = read[:, 0], read[:, 1]
        self.vague = self.last > self.first
        self.positions = (self.first + self.last) / 2
        self.calendars = [read[:, column].astype(np.int32) for column in (2, 3)]
        self.digits = [_spell_out(numbers) for numbers in self.calendars]
        self.density = _density(np.where(self.vague, np.nan, self.first), counts)
        expected = self.density * counts[1:].sum()
        self.heaped = counts > priors.HEAPED_TIMES * expected + 4 * np.sqrt(expected) + 3
        self._year_heaped = counts > priors.YEAR_HEAPED_TIMES * expected + 5
        for numbers in self.calendars:
            self._year_heaped |= np.isin(numbers % 10_000, (101, 701)) & (expected < 1)
        self.heaped |= self._year_heaped
        self.bands = self.heaped.astype(np.int8)

    def grade(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        gap = np.maximum(
            self.first[first] - self.last[second], self.first[second] - self.last[first]
        )
        vague = (self.vague[first] | self.vague[second]) & ~np.isnan(gap)
        slips = [_slips(digits[first], digits[second]) for digits in self.digits]
        year_only, slip, one_part, two_slips = np.any(slips, axis=0)
        graded = self._first_met(
            fits=vague & (gap <= 0),
            nearly_fits=vague & (gap <= 366),
            roughly_fits=vague & (gap <= 5 * 366),
            does_not_fit=vague,
            day_or_two=gap <= 2,
            four_days=gap <= 4,
            week=gap <= 7,
            rounded_day=(self.heaped[first] | self.heaped[second]) & (gap <= 31),
            day_slip=slip & (gap < 28),
            fortnight=gap <= 15,
            year_or_two=year_only & (gap <= 731),
            rounded=(self._year_heaped[first] | self._year_heaped[second]) & (gap <= 366),
            slip=slip,
            month=gap <= 31,
            one_part=one_part,
            two_months=gap <= 61,
            season=gap <= 122,
            half_year=gap <= 183,
            year=gap <= 366,
            two_slips=two_slips,
            years=gap <= 5 * 366,
        )
        unreadable = (self.calendars[0][first] == 0) | (self.calendars[0][second] == 0)
        return np.where(unreadable, self.level("absent"), graded)

    def _within_a_few_years(self) -> bool:
        return bool(np.ptp(np.percentile(np.nan_to_num(self.first[1:]), [10, 90])) < 5 * 366)

    def rough_hashes(self) -> list[np.ndarray]:
        days = np.nan_to_num(self.first).astype(int)
        if self._within_a_few_years():
            return [days // 16, (days + 8) // 16]
        return [days // 512, np.round(days % 365.2425 / 4).astype(int)]

    def fragments(self) -> list[np.ndarray]:
        days = np.nan_to_num(self.first).astype(int)
        if self._within_a_few_years():
            return [days // 32, (days + 16) // 32 * (days > 0)]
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

    levels = _from_priors(priors.AGE_LEVELS)

    def __init__(self, counts: np.ndarray | None = None) -> None:
        super().__init__(np.arange(AGE_CLASSES))
        self._years = np.maximum(self.values - _INFANT_CLASSES, 0)
        self.positions = np.where(self.values > 0, self._years, np.nan)
        rounded = (self._years >= 10) & (self._years % 5 == 0)
        self.bands = (2 * np.searchsorted(priors.AGE_BANDS, self._years, "right") + rounded).astype(
            "i1"
        )
        counts = np.ones(AGE_CLASSES) if counts is None else np.append(0, counts[1:]) + 0.1
        by_year = np.bincount(self._years, counts) / counts.sum()
        window = np.convolve(np.pad(by_year[1:], 2, "reflect"), np.ones(5) / 5, "valid")
        self.density = np.append(counts[: _INFANT_CLASSES + 1] / counts.sum(), window).astype("f4")

    def grade(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        steps = abs(first - second)
        # "0 years" and "0 months" are read as 0 days, and may be any infant.
        infants = np.maximum(first, second) <= _INFANT_CLASSES
        years = abs(self._years[first] - self._years[second])
        steps = np.where(infants | (np.minimum(first, second) > 1), steps, years)
        limits = {"next": 1, "two": 2, "near": 4, "five": 5, "seven": 7, "decade": 10}
        return self._first_met(
            **{name: steps <= limit for name, limit in limits.items()},
            infants=infants,
            fifteen=years <= 15,
            generation=years <= 25,
        )

    def fragments(self) -> list[np.ndarray]:
        return [1 + (self._years + start) // 10 for start in (2, 7)]
