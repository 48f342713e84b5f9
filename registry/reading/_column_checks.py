"""Checks whole columns of a list against each other, and against the period that it states."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from jobs.messages import Message, message
from registry.reading._calendar_table import CALENDARS
from registry.reading._date_calendar import ask_calendar, told_calendar
from registry.reading._totals import is_trusted
from registry.reading.ages import DAYS_IN
from registry.reading.body import Body
from registry.reading.calendars import to_date
from registry.reading.choices import Dialogue
from registry.reading.consistency import _age_in_days, _days
from registry.reading.headings import Headings
from registry.reading.parsed import Parsed

# Fewer rows than this are slips, whatever their share. Our assumption.
_FEWEST_FOR_A_COLUMN = 3
_CONTRADICTIONS = {
    "birth_date": ("after_death", message("is after the date of death")),
    "registration_date": ("before_death", message("is before the date of death")),
    "age": ("disagrees", message("does not fit the dates of birth and death")),
}
_YEAR = re.compile(r"(?<![\d/.])(?:1[349]|2[05])\d\d(?![\d/.]\d)")
_OF_DEATHS = re.compile(r"death|d[ée]c[èe]s|[óo]bito|defunci|فوت|متوفی|وفیات|مرگ", re.I)
_OF_SOMETHING_ELSE = re.compile(
    r"\b(?:act|law|rules?|form|version|revis|print|export|generat|extract|created|as of|since|"
    r"قانون|فرم|چاپ|تهیه)",
    re.I,
)
# A year's list holds deaths that were registered late.
_SLACK_DAYS = 366
# An age counts completed years, and a registration takes some months.
_CALENDAR_SLACK_DAYS = 1.25 * DAYS_IN["year"]
_SHARED_YEAR = 2010  # written alike in the calendars that may be taken for the Gregorian
_EPOCH = date(1970, 1, 1)


def check_columns(
    fields: dict[str, Parsed], body: Body, known: Headings, dialogue: Dialogue
) -> dict[str, Parsed]:
    """Ask about a column that most of its rows contradict. Other questions may explain it first."""
    if dialogue.questions or "death_date" not in fields:
        return fields
    checked = dict(fields)
    headings = {target.partition(":")[0]: name for name, target in body.layout.mapping.items()}
    _doubt_calendars(fields, headings, dialogue)
    if dialogue.questions:
        return fields
    dated = fields["death_date"].value.filled
    for field, (code, fault) in _CONTRADICTIONS.items():
        if field not in checked or (field == "age" and "birth_date" not in checked):
            continue
        parsed = checked[field]
        compared = dated & parsed.value.filled
        if field == "age":
            compared &= checked["birth_date"].value.filled
        wrong = compared & parsed.note.test(code.__eq__)
        if wrong.sum() >= _FEWEST_FOR_A_COLUMN and 2 * wrong.sum() > compared.sum():
            text = _of_rows(headings.get(field, field), fault, parsed, wrong, compared)
            if not is_trusted(field, text, dialogue, message("Leave this column unread")):
                for name in ("age", "age_unit") if field == "age" else (field,):
                    value = checked[name].value
                    checked[name] = replace(checked[name], value=value.where(value.filled, ""))
    earliest, latest = _days(fields["death_date"].value)
    for stated, years in _periods(body, known):
        inside = np.zeros(len(body), dtype=bool)
        for first, last in _spans(years):
            inside |= (latest >= first - _SLACK_DAYS) & (earliest <= last + _SLACK_DAYS)
        wrong = dated & ~inside
        if wrong.sum() >= _FEWEST_FOR_A_COLUMN and 2 * wrong.sum() > dated.sum():
            fault = message("is far from the period in “%(stated)s”", stated=stated[:80])
            heading = headings.get("death_date") or headings["death_year"]
            text = _of_rows(heading, fault, fields["death_date"], wrong, dated)
            is_trusted("death_date", text, dialogue)
    return checked


def _doubt_calendars(
    fields: dict[str, Parsed], headings: dict[str, str], dialogue: Dialogue
) -> None:
    """Two columns whose dates lie as far apart as two calendars do are not in the same one."""
    spans: dict[tuple[str, str], np.ndarray | float] = {("death_date", "registration_date"): 0}
    if "age" in fields:
        spans["birth_date", "death_date"] = _age_in_days(fields["age"], fields["age_unit"])
    for pair, expected in spans.items():
        if not all(field in fields for field in pair):
            continue
        first, second = (_days(fields[field].value)[0] for field in pair)
        excess = second - first - expected
        for rival in CALENDARS.values():
            if rival.by_number or _SHARED_YEAR not in rival.written:
                continue
            shift = (to_date(_SHARED_YEAR, 1, 1, rival.name) - date(_SHARED_YEAR, 1, 1)).days
            for field, sign in zip(pair, (1, -1), strict=True):
                fits = abs(excess - sign * shift) < _CALENDAR_SLACK_DAYS
                heading = headings.get(field) or headings[field.replace("date", "year")]
                is_most = 2 * fits.sum() > np.isfinite(excess).sum()
                is_open = not told_calendar(field, heading, dialogue)
                if is_most and fits.sum() >= _FEWEST_FOR_A_COLUMN and is_open:
                    example = fields[field].written[int(fits.argmax())]
                    ask_calendar(field, heading, example, [rival.name], dialogue)


def _of_rows(
    heading: str, fault: Message, parsed: Parsed, wrong: np.ndarray, compared: np.ndarray
) -> Message:
    return message(
        "In %(count)s of %(rows)s rows, what stands under “%(heading)s” %(fault)s, "
        "such as “%(example)s”.",
        count=wrong.sum(),
        rows=compared.sum(),
        heading=heading,
        fault=fault,
        example=parsed.written[int(wrong.argmax())],
    )


def _periods(body: Body, known: Headings) -> Iterator[tuple[str, list[int]]]:
    """The years that the titles give for the deaths, and those in a column of years."""
    titles = body._titles()
    of_deaths = [t for t in titles if _OF_DEATHS.search(t) and not _OF_SOMETHING_ELSE.search(t)]
    if years := [int(year) for title in of_deaths for year in _YEAR.findall(title)]:
        yield next(filter(_YEAR.search, of_deaths)), years
    for heading, column in body.columns.items():
        is_of_years = not body.layout.mapping[heading] and known.target(heading) == "death_year"
        if is_of_years and (years := [int(t) for t in column.values if _YEAR.fullmatch(t)]):
            yield heading, years


def _spans(years: list[int]) -> Iterator[tuple[int, int]]:
    """From the first year to the last in each calendar that has them, in days from 1970."""
    for name, calendar in CALENDARS.items():
        if own := [year for year in years if year in calendar.written and year in calendar.known]:
            first, last = to_date(min(own), 1, 1, name), to_date(max(own), 1, 1, name)
            yield (first - _EPOCH).days, (last - _EPOCH).days + _SLACK_DAYS
