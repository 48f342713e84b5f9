"""Takes the text of one date apart, in every way that its form allows."""

import re
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from registry.reading import calendars
from registry.reading._calendar_table import CALENDARS
from registry.reading.text import fold, vocabulary, words


def _mark_pattern(marks: str) -> re.Pattern[str]:
    """An abbreviation must stand alone; a whole word may be joined to others."""
    spelt = [
        r"(?<![^\W\d_]){}\.?(?![^\W\d_])".format(mark.replace(".", r"\.? ?"))
        if "." in mark
        else mark
        for mark in marks.split("|")
    ]
    return re.compile("|".join(spelt), re.I)


_MARKS = {name: _mark_pattern(entry.marks) for name, entry in CALENDARS.items()}
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
# Each calendar that has a month of that name, and the month's number there.
_NAMED_MONTHS: dict[str, dict[str, int]] = {}
for _entry in CALENDARS.values():
    for _number, _month in enumerate(_entry.months, 1):
        for _name in _month.spellings.split("|"):
            for _suffix in ("", "ماه"):
                _NAMED_MONTHS.setdefault(fold(_name + _suffix), {})[_entry.name] = _number
MONTHS = {name: next(iter(numbers.items())) for name, numbers in _NAMED_MONTHS.items()}
_NOISE = vocabulary(
    {
        "": "|st|nd|rd|th|of|de|er|at|ad|gmt|utc|ماه|سال|ام|م|ه|ش|هش|شمسی|ساعت|"
        "شنبه|یکشنبه|دوشنبه|سهشنبه|چهارشنبه|پنجشنبه|جمعه|mon|tue|wed|thu|fri|sat|sun|"
        "monday|tuesday|wednesday|thursday|friday|saturday|sunday|"
        "lundi|mardi|mercredi|jeudi|vendredi|samedi|dimanche|"
        "lunes|martes|miércoles|jueves|viernes|sábado|domingo"
    }
)
_TWO_WORD_WEEKDAY = re.compile("(?:یک|دو|سه|چهار|پنج)[ \u200c]شنبه")
_TIME = re.compile(
    r"[ :_-]*(?:(?<![a-z])T ?)?(?<!\d)\d{1,2}:\d\d?(?::\d\d?(?:[.,:]\d+)?)?"
    r" ?(?:[ap]\.? ?m\.?|[قب]\.? ?ظ|صبح|عصر|hrs?\b)? ?"
    # The zone, as Z, +03, GMT+0330, EAT, (East Africa Time) or [Asia/Tehran].
    r"(?:Z|UTC|GMT|(?-i:(?!OCT|SEPT)[A-Z]{2,4}T\b))? ?(?:[+-]\d\d?(?::?\d\d)?(?![\d/.-]))?"
    r"(?: ?\(\D*\)|\[\D*\]| [a-z]+/[a-z_]+$)?",
    re.I,
)
# 20210314T103000Z, and Oracle's 14-MAR-21 10.30.00.000000 AM.
_TIME_WITHOUT_COLONS = re.compile(
    r"(?<=\d{8})T\d{4,6}(?:Z|[+-]\d+)?$|(?<=\d) \d\d?\.\d\d\.\d\d(?:\.\d+)?(?: [AP]M)?$|"
    r"(?<=\d{4}-\d\d-\d\d)Z$"
)
_BARE_HOUR = re.compile(
    r"[ ,،-]+(?:ساعت ?\d\d?(?: صبح| عصر| شب)?|(?:at )?\d\d? ?[ap]m|(?:à )?\d\d? ?h ?(?:\d\d)?)$",
    re.I,
)
_MARK = r"\s*[-/.,\\_ ٫،؍]\s*"
_PART = r"(\d{1,4}|[?؟xX*_-]{1,2})"
_NUMBERS = re.compile(rf"{_PART}{_MARK}{_PART}(?:{_MARK}{_PART})?\.?")
PLAIN_DATE = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)")
_ONE_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[,٬]\d{3})+)(?:\.0+)?|(\d{5})[.,]\d+")
_LETTER = re.compile(r"[^\W\d_]")
_EXCEL_EPOCH = date(1899, 12, 30)


class Parts(NamedTuple):
    year: str  # as written, since its length matters
    month: int  # 0: unknown
    day: int
    calendar: str = ""  # if the form shows it


class Form(NamedTuple):
    """Dates of one shape in a column share one order."""

    shape: str
    orders: dict[str, Parts]


def _named_in(text: str) -> str:
    """The calendar that a heading or a date names, if just one."""
    named = [name for name, mark in _MARKS.items() if mark.search(_CAMEL.sub(" ", text))]
    return named[0] if len(named) == 1 else ""


def _without_marks(text: str) -> str:
    for mark in _MARKS.values():
        text = mark.sub(" ", text)
    return text


def _full_year(parts: Parts, calendar: str = "") -> tuple[int, str]:
    """The year and its calendar: the one that the date shows, or the column's, or its number's."""
    return _placed_year(parts.year, parts.calendar, calendar)


@cache
def _placed_year(written: str, shown: str, told: str) -> tuple[int, str]:
    year = int(written) + (1000 if len(written) == 3 else 0)  # 399 is short for 1399
    names = [shown, told, *(name for name, entry in CALENDARS.items() if entry.by_number)]
    fitting = (name for name in names if name and year in CALENDARS[name].written)
    return year, next((name for name in fitting if not shown or _same_months(name, shown)), "")


def _same_months(first: str, second: str) -> bool:
    return CALENDARS[first].months == CALENDARS[second].months


def _as_text(year: int, month: int, day: int, calendar: str) -> str:
    """A record's date, or "" if there is no such date."""
    try:
        if month and day:
            return calendars.to_date(year, month, day, calendar).isoformat()
        if month:
            return calendars.date_text(*calendars.month_bounds(year, month, calendar))
        exists = day <= 31 and year in CALENDARS[calendar].known
        return calendars.date_text(*calendars.year_bounds(year, calendar)) if exists else ""
    except ValueError:
        return ""


def take_apart(text: str, calendar: str = "") -> Form | None:
    """`calendar` is the column's, for a month's name that two calendars share."""
    if plain := PLAIN_DATE.fullmatch(text):
        return _separated(*plain.groups())
    if _LETTER.search(text) and (named := _named_in(text)):
        form = _unmarked(_without_marks(text).replace("()", "").replace("( )", "").strip(), named)
        if form is None or any(
            p.calendar and not _same_months(p.calendar, named) for p in form.orders.values()
        ):
            return None
        return form._replace(orders={o: p._replace(calendar=named) for o, p in form.orders.items()})
    return _unmarked(text, calendar)


def _unmarked(text: str, calendar: str) -> Form | None:
    text = _TIME.sub(" ", text).strip(" ,-،") if ":" in text else _BARE_HOUR.sub("", text)
    text = _TIME_WITHOUT_COLONS.sub("", text)
    if number := _ONE_NUMBER.fullmatch(text):
        return _compact(re.sub(r"\D", "", number[1])) if number[1] else _serial(number[2])
    if numbers := _NUMBERS.fullmatch(text):
        parts = [part if part.isdecimal() else "0" for part in numbers.groups() if part]
        return _separated(*parts) if len(parts) == 3 else _year_and_month(*parts)
    return _worded(text, calendar)


def _known(part: str) -> int:
    return 0 if part == "99" else int(part)


def _separated(first: str, second: str, third: str) -> Form:
    if len(first) > 2:
        return Form("year_first", {"ymd": Parts(first, _known(second), _known(third))})
    if len(third) > 2:
        one, two = _known(first), _known(second)
        return Form("year_last", {"dmy": Parts(third, two, one), "mdy": Parts(third, one, two)})
    return Form("short", _three_orders(first, second, third))


def _three_orders(first: str, second: str, third: str) -> dict[str, Parts]:
    return {
        "ymd": Parts(first, int(second), int(third)),
        "dmy": Parts(third, int(second), int(first)),
        "mdy": Parts(third, int(first), int(second)),
    }


def _year_and_month(first: str, second: str) -> Form | None:
    year, month = (first, second) if len(first) == 4 else (second, first)
    return Form("month", {"ym": Parts(year, _known(month), 0)}) if len(year) == 4 else None


def _compact(digits: str) -> Form | None:
    if len(digits) in (12, 14):  # followed by the time
        digits = digits[:8]
    if len(digits) in (7, 8):  # a spreadsheet takes the leading zero from a day
        digits = digits.zfill(8)
        one, two, year = int(digits[:2]), int(digits[2:4]), digits[4:]
        orders = {
            "ymd": Parts(digits[:4], int(digits[4:6]), int(digits[6:])),
            "dmy": Parts(year, two, one),
            "mdy": Parts(year, one, two),
        }
        return Form("eight_digits", orders)
    if len(digits) in (5, 6):
        padded = digits.zfill(6)
        orders = _three_orders(padded[:2], padded[2:4], padded[4:])
        if len(digits) == 6:
            return Form("six_digits", orders | {"ym": Parts(digits[:4], int(digits[4:]), 0)})
        orders = {order: parts for order, parts in orders.items() if parts.month and parts.day}
        return Form("six_digits", orders | _serial(digits).orders)
    if len(digits) == 4:
        return Form("four_digits", {"ym": Parts(digits, 0, 0)} | _serial(digits).orders)
    return None


def _serial(digits: str) -> Form:
    """The digits that were typed. Excel takes those of any calendar for a Gregorian day."""
    day = _EXCEL_EPOCH + timedelta(days=int(digits))
    return Form("serial", {"serial": Parts(str(day.year), day.month, day.day)})


def _worded(text: str, told: str) -> Form | None:
    text = _TWO_WORD_WEEKDAY.sub("", text)
    tokens = [each for word in words(text) for each in re.findall(r"\d+|\D+", word)]
    tokens = [token for token in tokens if token not in _NOISE]
    numbers = [token for token in tokens if token.isdecimal() and len(token) <= 4]
    name = "".join(token for token in tokens if token not in numbers)
    if name and name not in _NAMED_MONTHS:
        return None
    if not name:
        if len(numbers) == 1 and len(numbers[0]) == 4:
            return Form("month", {"ym": Parts(numbers[0], 0, 0)})
        return _separated(*numbers) if len(numbers) == 3 else None
    months = _NAMED_MONTHS[name]
    year = max(map(int, numbers), default=0)
    fitting = [each for each in months if year in CALENDARS[each].written]
    calendar = told if told in (fitting or months) else next(iter(fitting or months))
    month = months[calendar]
    if len(numbers) == 1 and len(numbers[0]) > 1 and int(numbers[0]) > 31:
        return Form("month", {"ym": Parts(numbers[0], month, 0, calendar)})
    if len(numbers) != 2:
        return None
    first, second = numbers
    if int(first) > 31:
        return Form("year_first", {"ymd": Parts(first, month, int(second), calendar)})
    return Form("worded", {"dmy": Parts(second, month, int(first), calendar)})
