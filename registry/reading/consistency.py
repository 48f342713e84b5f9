"""Checks a record's dates and age against each other, and lets them settle a birth's century."""

from dataclasses import replace
from datetime import date

import numpy as np

from jobs.messages import message
from registry.reading.ages import DAYS_IN
from registry.reading.calendars import column_bounds
from registry.reading.choices import Dialogue
from registry.reading.codes import AGE_UNIT
from registry.reading.grid import Column
from registry.reading.parsed import Parsed

_YEAR = DAYS_IN["year"]
_LIKELY_OLDEST = 115 * _YEAR
# A stated age is often a little out; only more than this is worth a note.
_AGE_SLACK_UNITS = 2
# What databases, spreadsheets and statistical programs count from, and put in an empty date.
_NO_BIRTH_DATES = frozenset(
    ("1800-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1900-01", "1901-01-01", "1904-01-01")
)
# The same, but people who die today were born on these days too. The last is 1300/01/01.
_UNLIKELY_BIRTH_DATES = frozenset(("1960-01-01", "1970-01-01", "1921-03-21"))
_NO_DATES = _NO_BIRTH_DATES | {"1970-01-01", "1921-03-21"}


def cross_check(
    fields: dict[str, Parsed],
    century_earlier: Column,
    unit_assumed: bool,
    dialogue: Dialogue,
    today: date,
) -> dict[str, Parsed]:
    """Add notes where fields contradict each other. Both stay, for either may be the right one."""
    absent = Parsed.verbatim(Column.blank(len(century_earlier)))
    fields = fields | {
        name: _without(fields[name], fields[name].value.test(_NO_DATES.__contains__))
        for name in ("death_date", "registration_date")
        if name in fields
    }
    birth, death, registered, age, unit = (
        fields.get(field, absent)
        for field in ("birth_date", "death_date", "registration_date", "age", "age_unit")
    )
    died_from, died_by = _days(death.value)
    number = age.value.spread((float(text or "nan") for text in age.value.values), float)
    unit_days = unit.value.spread((DAYS_IN.get(text, np.nan) for text in unit.value.values), float)
    if century_earlier.filled.any():
        until = np.where(np.isnan(died_by), (today - date(1970, 1, 1)).days, died_by)
        birth = _settle_century(birth, century_earlier, until, number * unit_days, dialogue)
    born_from, born_by = _days(birth.value)
    shortest, longest = died_from - born_by, died_by - born_from

    def misfits(days: np.ndarray | float) -> np.ndarray:
        too_young = (number + 1 + _AGE_SLACK_UNITS) * days + 1 < shortest
        return too_young | ((number - _AGE_SLACK_UNITS) * days - 1 > longest)

    wrong = misfits(unit_days) & (longest >= 0)
    is_confirmed = np.isfinite(number + longest) & ~wrong
    is_placeholder = birth.value.test(_NO_BIRTH_DATES.__contains__) & ~is_confirmed
    is_placeholder |= birth.value.test(_UNLIKELY_BIRTH_DATES.__contains__) & wrong
    birth = _without(birth, is_placeholder)
    wrong &= ~is_placeholder
    longest = np.where(is_placeholder, np.nan, longest)
    if unit_assumed and not dialogue.answer("age_unit"):
        right_in_days = ~misfits(DAYS_IN["day"]) | ~misfits(DAYS_IN["month"])
        if 2 * (wrong & right_in_days).sum() > (np.isfinite(longest) & (number > 2)).sum():
            text = message("Read as years, the ages do not fit the dates. What is their unit?")
            dialogue.ask("age_unit", text, AGE_UNIT.labels)
    checked = {
        "birth_date": birth.noting(longest < 0, "after_death"),
        "registration_date": registered.noting(
            _days(registered.value)[1] < died_from, "before_death"
        ),
        "age": age.noting(wrong, "disagrees"),
    }
    return fields | {field: parsed for field, parsed in checked.items() if field in fields}


def _without(dates: Parsed, rows: np.ndarray) -> Parsed:
    note = dates.note.where(rows, "placeholder")
    return replace(dates, value=dates.value.where(rows, ""), note=note)


def _days(dates: Column) -> tuple[np.ndarray, np.ndarray]:
    """The earliest and latest day of each row, counted from 1970; NaN where there is no date."""
    earliest, latest = (
        np.where(np.isnat(bound), np.nan, bound.astype(np.int64))[dates.codes]
        for bound in column_bounds(np.array(dates.values, dtype=object))
    )
    return earliest, latest


def _age_in_days(age: Parsed, unit: Parsed) -> np.ndarray:
    number = age.value.spread((float(text or "nan") for text in age.value.values), float)
    return number * unit.value.spread((DAYS_IN.get(t, np.nan) for t in unit.value.values), float)


def _settle_century(
    birth: Parsed, earlier: Column, until: np.ndarray, age_days: np.ndarray, dialogue: Dialogue
) -> Parsed:
    """Someone born in 98 who died in 1399 was an infant or a centenarian."""
    if_recent, if_earlier = (until - _days(dates)[0] for dates in (birth.value, earlier))
    possible = earlier.filled & (birth.value.filled | birth.note.test("future".__eq__))
    only_earlier = possible & ~(if_recent >= 0) & (if_earlier >= 0)
    either = possible & (if_recent >= 0) & (if_earlier <= _LIKELY_OLDEST)
    undecided = either & np.isnan(age_days)
    answer = dialogue.answer("century", "birth_date")
    if undecided.any() and not answer:
        row = int(undecided.argmax())
        dialogue.ask(
            "century.birth_date",
            message(
                "The date of birth %(example)s fits a child and a person over 100. Which are such "
                "people in this list?",
                example=birth.written[row],
            ),
            {"recent": message("Children"), "earlier": message("People over 100")},
        )
    old = only_earlier | (either & (age_days > 50 * _YEAR)) | (undecided & (answer == "earlier"))
    note = birth.note.where(old & ~birth.value.filled, "")
    return replace(birth, value=birth.value.where(old, earlier), note=note)
