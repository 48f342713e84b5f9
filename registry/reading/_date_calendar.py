"""Finds the calendar of a column of dates, where the years' numbers alone would mislead.

2014 is a year in three calendars and 1399 in two. Unless something speaks for another, a year is
of the calendar that is known `by_number`.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np

from jobs.messages import message
from registry.reading._calendar_table import CALENDARS, CalendarEntry
from registry.reading.calendars import CALENDAR_LABELS
from registry.reading.choices import Dialogue
from registry.reading.date_forms import Form, Parts, _as_text, _full_year, _named_in, take_apart
from registry.reading.grid import Column

# Our assumptions. About 2% of a year's days exist in the rival calendar alone; slips are rarer.
_LEAST_SHARE = 0.005
_LEAD_OVER_SLIPS = 5
_NEARLY_ALL = 0.9
# Deaths that a calendar would put further back than this do not speak for it.
_RECENT_YEARS, _RECENT_YEARS_IF_SUSPECTED = 25, 50


def told_calendar(field: str, heading: str, dialogue: Dialogue) -> str:
    """An answer for all columns gives way to a heading that names its own calendar."""
    for_this = dialogue.choices.get(f"calendar.{field}")
    answer = dialogue.answer("calendar", field)
    return answer if for_this else _named_in(heading) or answer


def hinted_calendars(labels: Collection[str], cells: Collection[str]) -> set[str]:
    """Those that a file's titles and headings name, or that its script or places suggest."""
    found = set(map(_named_in, labels))
    unnamed = " ".join([*(text for text in labels if not _named_in(text)), *cells])
    return found | {
        name for name, e in CALENDARS.items() if e.hints and re.search(e.hints, unnamed, re.I)
    }


@dataclass
class Evidence:
    column: Column
    doubtful: list[int]  # the distinct values that are not plain, possible dates
    field: str
    heading: str
    today: date

    def calendar(self, suspected: Collection[str], dialogue: Dialogue) -> str:
        """A calendar that the dates show; otherwise "", perhaps after asking.

        `suspected` are the site's own, and those of the file's other columns.
        """
        rivals = []
        for entry in CALENDARS.values():
            if entry.by_number:
                continue
            hinted = bool(entry.hints and re.search(entry.hints, self.heading, re.I))
            verdict = self._weigh(entry, hinted or entry.name in suspected)
            if verdict == "shown":
                text = message(
                    "The dates in the column “%(heading)s” were read in this calendar, the only "
                    "one that they fit: %(calendar)s.",
                    heading=self.heading,
                    calendar=entry.label,
                )
                dialogue.tell(text)
                return entry.name
            if verdict == "possible":
                rivals.append(entry.name)
        if rivals:
            example = next(text for text in self.column.values if take_apart(text))
            ask_calendar(self.field, self.heading, example, rivals, dialogue)
        return ""

    def _weigh(self, rival: CalendarEntry, suspected: bool) -> Literal["shown", "possible", ""]:
        back = _RECENT_YEARS_IF_SUSPECTED if suspected else _RECENT_YEARS
        span = date(self.today.year - back, 1, 1), self.today
        if self.field == "birth_date":
            # Births in the future are mostly short years that a spreadsheet gave a wrong century.
            span = date.min, self.today if suspected else date.max
        rows = int(self.column.filled.sum())
        if not suspected:
            counts, usual, other = _compare(self._doubtful_forms, rival, span)
            if counts[other & ~usual].sum() < max(1, _LEAST_SHARE * rows):
                return ""
        counts, usual, other = _compare(self._all_forms, rival, span)
        gained, lost = counts[other & ~usual].sum(), counts[usual & ~other].sum()
        speaks = gained >= _LEAD_OVER_SLIPS * lost and gained >= (1 if suspected else 2)
        if speaks and 2 * gained > rows:
            # Years in the future settle the matter. Days that do not exist may be slips.
            _, existing, _ = _compare(self._all_forms, rival, (date.min, date.max))
            return "shown" if 2 * counts[existing & ~usual].sum() > rows else "possible"
        if suspected:
            return "possible" if counts[other].sum() > (1 - _NEARLY_ALL) * rows else ""
        only_rival = gained and not lost and self._has_extra_month(rival)
        return "possible" if speaks or only_rival else ""

    def _has_extra_month(self, rival: CalendarEntry) -> bool:
        forms = (form for form, _ in self._doubtful_forms)
        months = (parts.month for form in forms for parts in form.orders.values())
        return self.field == "death_date" and len(rival.months) > 12 and len(rival.months) in months

    @cached_property
    def _doubtful_forms(self) -> list[tuple[Form, int]]:
        return self._forms(self.doubtful)

    @cached_property
    def _all_forms(self) -> list[tuple[Form, int]]:
        plain = set(range(len(self.column.values))).difference(self.doubtful)
        return self._doubtful_forms + self._forms(plain)

    def _forms(self, indexes: Collection[int]) -> list[tuple[Form, int]]:
        counts = self.column.counts()
        found = ((take_apart(self.column.values[index]), counts[index]) for index in indexes)
        return [(form, count) for form, count in found if form and count]


def ask_calendar(
    field: str, heading: str, example: str, rivals: list[str], dialogue: Dialogue
) -> None:
    years = CALENDARS[rivals[0]].written
    usual = [e.name for e in CALENDARS.values() if e.by_number and years[-1] in e.written]
    text = message(
        "In which calendar is the date %(example)s in the column “%(heading)s”?",
        heading=heading,
        example=example,
    )
    options = {name: CALENDAR_LABELS[name] for name in (*rivals, *usual)}
    dialogue.ask(f"calendar.{field}", text, options)


def _compare(
    forms: list[tuple[Form, int]], rival: CalendarEntry, span: tuple[date, date]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows of each form, and whether it is a date as usually read, and in the rival."""
    counts = np.array([count for _, count in forms], dtype=int)
    earliest, latest = (day.isoformat() for day in span)

    def is_date(parts: Parts, calendar: str) -> bool:
        if len(parts.year) <= 2 or (calendar and parts.calendar):
            return False
        year, found = _full_year(parts, calendar)
        if not found or calendar not in ("", found):
            return False
        text = _as_text(year, parts.month, parts.day, found)
        return bool(text) and (earliest if calendar else "") <= text[:10] <= latest

    def fitting(calendar: str) -> np.ndarray:
        """Each shape of date in the order that suits most of its rows."""
        by_shape: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for index, (form, _) in enumerate(forms):
            for order, parts in form.orders.items():
                if is_date(parts, calendar):
                    by_shape[form.shape][order].append(index)
        fits = np.zeros(len(forms), dtype=bool)
        for orders in by_shape.values():
            fits[max(orders.values(), key=lambda found: counts[found].sum())] = True
        return fits

    return counts, fitting(""), fitting(rival.name)
