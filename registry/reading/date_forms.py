"""Takes the text of one date apart, in every way that its form allows."""

import re
from datetime import date, timedelta
from typing import NamedTuple

from registry.reading.calendars import GREGORIAN, SOLAR_HIJRI
from registry.reading.text import fold, vocabulary, words

_MONTH_NAMES = {
    SOLAR_HIJRI: (
        "فروردین|farvardin|حمل",
        "اردیبهشت|ordibehesht|ثور",
        "خرداد|khordad|جوزا",
        "تیر|tir|سرطان",
        "مرداد|امرداد|mordad|amordad|اسد",
        "شهریور|shahrivar|سنبله",
        "مهر|mehr|میزان",
        "آبان|aban|عقرب",
        "آذر|azar|قوس",
        "دی|dey|dei|جدی",
        "بهمن|bahman|دلو",
        "اسفند|esfand|حوت",
    ),
    GREGORIAN: (
        "january|jan|ژانویه|janvier|janv|enero|ene|janeiro",
        "february|feb|فوریه|février|févr|febrero|fevereiro|fev",
        "march|mar|مارس|mars|marzo|março",
        "april|apr|آوریل|avril|avr|abril|abr",
        "may|مه|می|mai|mayo|maio",
        "june|jun|ژوئن|juin|junio|junho",
        "july|jul|ژوئیه|جولای|juillet|juil|julio|julho",
        "august|aug|اوت|آگوست|août|agosto|ago",
        "september|sep|sept|سپتامبر|septembre|septiembre|setembro",
        "october|oct|اکتبر|octobre|octubre|outubro",
        "november|nov|نوامبر|novembre|noviembre|novembro",
        "december|dec|دسامبر|décembre|diciembre|dic|dezembro",
    ),
}
MONTHS = {
    fold(name + suffix): (calendar, number)
    for calendar, months in _MONTH_NAMES.items()
    for number, names in enumerate(months, 1)
    for name in names.split("|")
    for suffix in ("", "ماه")
}
_NOISE = vocabulary(
    {
        "": "|st|nd|rd|th|of|de|er|at|ad|gmt|utc|ماه|سال|ام|م|ه|ش|هش|شمسی|ساعت|"
        "شنبه|یکشنبه|دوشنبه|سهشنبه|چهارشنبه|پنجشنبه|جمعه|mon|tue|wed|thu|fri|sat|sun|"
        "monday|tuesday|wednesday|thursday|friday|saturday|sunday"
    }
)
_TWO_WORD_WEEKDAY = re.compile("(?:یک|دو|سه|چهار|پنج)[ \u200c]شنبه")
_TIME = re.compile(
    r"[T _-]*(?<!\d)\d{1,2}:\d\d?(?::\d\d?(?:[.,]\d+)?)?"
    r" ?(?:[ap]\.?m\.?|[قب]\.? ?ظ|صبح|عصر)? ?(?:Z|[+-]\d\d:?\d\d$)?",
    re.I,
)
_BARE_HOUR = re.compile(r"[ ,،-]+(?:ساعت ?\d\d?(?: صبح| عصر| شب)?|(?:at )?\d\d? ?[ap]m)$", re.I)
_MARK = r"\s*[-/.,\\_ ٫،؍]\s*"
_PART = r"(\d{1,4}|[?؟xX*_-]{1,2})"
_NUMBERS = re.compile(rf"{_PART}{_MARK}{_PART}(?:{_MARK}{_PART})?\.?")
PLAIN_DATE = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)")
_ONE_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[,٬]\d{3})+)(?:\.0+)?|(\d{5})[.,]\d+")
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


def take_apart(text: str) -> Form | None:
    if plain := PLAIN_DATE.fullmatch(text):
        return _separated(*plain.groups())
    text = _TIME.sub(" ", text).strip(" ,-،") if ":" in text else _BARE_HOUR.sub("", text)
    if number := _ONE_NUMBER.fullmatch(text):
        return _compact(re.sub(r"\D", "", number[1])) if number[1] else _serial(number[2])
    if numbers := _NUMBERS.fullmatch(text):
        parts = [part if part.isdecimal() else "0" for part in numbers.groups() if part]
        return _separated(*parts) if len(parts) == 3 else _year_and_month(*parts)
    return _worded(text)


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
    day = _EXCEL_EPOCH + timedelta(days=int(digits))
    return Form("serial", {"serial": Parts(str(day.year), day.month, day.day, GREGORIAN)})


def _worded(text: str) -> Form | None:
    text = _TWO_WORD_WEEKDAY.sub("", text)
    tokens = [each for word in words(text) for each in re.findall(r"\d+|\D+", word)]
    tokens = [token for token in tokens if token not in _NOISE]
    numbers = [token for token in tokens if token.isdecimal() and len(token) <= 4]
    months = [MONTHS[token] for token in tokens if token in MONTHS]
    if len(numbers) + len(months) < len(tokens) or len(months) > 1:
        return None
    if not months:
        if len(numbers) == 1 and len(numbers[0]) == 4:
            return Form("month", {"ym": Parts(numbers[0], 0, 0)})
        return _separated(*numbers) if len(numbers) == 3 else None
    calendar, month = months[0]
    if len(numbers) == 1 and len(numbers[0]) > 1 and int(numbers[0]) > 31:
        return Form("month", {"ym": Parts(numbers[0], month, 0, calendar)})
    if len(numbers) != 2:
        return None
    first, second = numbers
    if int(first) > 31:
        return Form("year_first", {"ymd": Parts(first, month, int(second), calendar)})
    return Form("worded", {"dmy": Parts(second, month, int(first), calendar)})
