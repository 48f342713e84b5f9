"""The quality summary of a list."""

from collections import Counter
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from registry.reading.calendars import date_bounds, name_of, year_and_month
from registry.reading.fields import DATE_FIELDS, FIELDS
from registry.reading.notes import UNREAD_CODES
from registry.reading.results import ListReading

_HEAPING_AGES = (23, 62)
_FEWEST_FOR_HEAPING = 50
# Months this far from the rest hold mistyped years, and would stretch a chart over decades.
_LONGEST_GAP_MONTHS = 24
_STRAY_SHARE = 0.02
_LOW_SHARE = 0.5
_FEWEST_FOR_LOW = 20


def summarise(reading: ListReading, calendar: str) -> dict[str, Any]:
    """A summary that JSON can store.

    rows              read, accepted, rejected, skipped
    missing           {field: records without it}, for the fields that any record has or should
    absent            the other fields
    notes             {field: {note code: records}}
    invalid_ids       IDs that fail their check, are placeholders, or were rounded
    impossible_dates  dates that are unreadable, do not exist, or contradict the date of death
    stillbirths       records marked so; they are left out of the two entries below
    age_heaping       whipple (100: none, 500: all on 0 and 5; None if too few) and its deaths
    months            rows of year, month, deaths and low (none, or under half the median month),
                      from the first month to the last with none left out
    undated           deaths in no known month
    stray             deaths in months far from all the others
    """
    records, notes = reading.records, reading.notes
    counts: dict[str, dict[str, int]] = {}
    for (field, code), count in notes.groupby(["field", "code"]).size().items():
        counts.setdefault(field, {})[code] = int(count)
    empty = {field: int((records[field].to_numpy() == "").sum()) for field in FIELDS}
    present = [field for field in FIELDS if empty[field] < len(records) or field in counts]
    living = records["stillbirth"].to_numpy() == ""
    date_faults = (*UNREAD_CODES, "after_death", "before_death")
    return {
        "rows": {
            "read": reading.rows_read,
            "accepted": len(records),
            "rejected": len(reading.rejected),
            "skipped": len(reading.skipped),
        },
        "missing": {field: empty[field] for field in present if field != "stillbirth"},
        "absent": [field for field in FIELDS if field not in present],
        "notes": counts,
        "invalid_ids": sum(n for c, n in counts.get("national_id", {}).items() if c != "missing"),
        "impossible_dates": sum(
            counts.get(field, {}).get(code, 0) for field in DATE_FIELDS for code in date_faults
        ),
        "stillbirths": int((~living).sum()),
        "age_heaping": _heaping(records["age"][living & (records["age_unit"] == "year")]),
        "calendar": calendar,
        **deaths_by_month(records["death_date"][living], calendar),
    }


def _heaping(ages: pd.Series) -> dict[str, Any]:
    """Whipple's index."""
    lowest, highest = _HEAPING_AGES
    counts = {int(age): int(count) for age, count in ages.value_counts().items()}
    deaths = sum(count for age, count in counts.items() if lowest <= age <= highest)
    heaped = sum(counts.get(age, 0) for age in range(25, highest, 5))
    whipple = round(500 * heaped / deaths, 1) if deaths >= _FEWEST_FOR_HEAPING else None
    return {"whipple": whipple, "deaths": deaths}


def deaths_by_month(dates: pd.Series, calendar: str) -> dict[str, Any]:
    """The keys `months`, `undated` and `stray` of a summary."""
    by_month: Counter[int] = Counter()
    for text, count in dates.value_counts().items():
        months = {_month_number(day, calendar) for day in date_bounds(text)} if text else set()
        if len(months) == 1:
            by_month[months.pop()] += int(count)
    span = _main_span(by_month)
    usual = np.median([by_month[month] for month in span]) if span else 0
    least = _LOW_SHARE * usual if usual >= _FEWEST_FOR_LOW else 1
    return {
        "months": [
            {
                "year": month // 12,
                "month": month % 12 + 1,
                "deaths": by_month[month],
                "low": bool(by_month[month] < least),
            }
            for month in span
        ],
        "undated": len(dates) - by_month.total(),
        "stray": by_month.total() - sum(by_month[month] for month in span),
    }


def _month_number(day: date, calendar: str) -> int:
    year, month = year_and_month(day, name_of(calendar))
    return 12 * year + month - 1


def _main_span(by_month: Counter[int]) -> range:
    if not by_month:
        return range(0)
    months = np.array(sorted(by_month))
    runs = np.split(months, np.flatnonzero(np.diff(months) > _LONGEST_GAP_MONTHS) + 1)
    sizes = [sum(by_month[month] for month in run) for run in runs]
    least = min(max(_STRAY_SHARE * by_month.total(), 2), max(sizes))
    kept = [run for run, size in zip(runs, sizes, strict=True) if size >= least]
    return range(int(kept[0][0]), int(kept[-1][-1]) + 1)
