"""Messages, numbers and dates in the reader's language."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any

from django.utils import timezone
from django.utils.translation import get_language, get_language_bidi, gettext
from persiantools.jdatetime import JalaliDate

from jobs.messages import Message
from registry.models import Site
from registry.reading.calendars import format_date
from registry.years import _label_of

PERSIAN_NUMERALS = str.maketrans("0123456789.,%", "۰۱۲۳۴۵۶۷۸۹٫٬٪")
NUMERIC = re.compile(r"[-+]?\d[\d.,%/:–-]*")
NO_VALUE = "–"
# These write 1 234,5 and 12 %. A space between thousands cannot be taken for a decimal mark,
# which matters in Spanish, where countries differ.
_DECIMAL_COMMA_LANGUAGES = {"es", "fr"}
_DECIMAL_COMMA_MARKS = str.maketrans({",": "\u00a0", ".": ",", "%": "\u00a0%"})
# A whole number as Python writes it, so not part of 12.03.2020 or of a list such as 1,2,3.
_FORMATTED = re.compile(r"(?<![\d.,])(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?%?(?![.,]?\d)")
_VERBATIM = {"code", "codes", "example", "name"}  # places that quote a user without marks


def in_persian() -> bool:
    return get_language() == "fa"


def numerals(value: object) -> str:
    text = str(value)
    if get_language() in _DECIMAL_COMMA_LANGUAGES:
        return _FORMATTED.sub(lambda found: found[0].translate(_DECIMAL_COMMA_MARKS), text)
    if not in_persian():
        return text
    # Without the mark, a sign would change sides and the parts of 2020-08-02 would be reversed.
    left_to_right = text.startswith(("-", "+")) or text.count("-") > 1
    return ("\u200e" if left_to_right else "") + text.translate(PERSIAN_NUMERALS)


def say(said: Message | Mapping[str, Any] | str | None) -> str:
    """Translate a message, stored or not. Plain text is a user's own and stays as it is."""
    if said is None or isinstance(said, str):
        return said or ""
    if isinstance(said, Mapping):
        said = Message.from_json(said)
    values = {name: in_sentence(value) for name, value in said.params.items()}
    if get_language() in _DECIMAL_COMMA_LANGUAGES:
        # The reader will look for these in a file, written as they are there.
        values |= {
            name: value
            for name, value in said.params.items()
            if isinstance(value, str) and (name in _VERBATIM or f"“%({name})s" in said.template)
        }
    return Message(said.template, values).render(gettext)


def _say_in_cell(said: Message) -> str:
    """For a spreadsheet, which keeps Latin digits. A French reader takes 1,250 for 1.25."""
    return said.render(gettext) if in_persian() else say(said)


def in_sentence(value: Message | str | float) -> str:
    if isinstance(value, Message):
        return say(value)
    listed = str(value).split(", ")
    if all(NUMERIC.fullmatch(each) for each in listed):
        if get_language() in _DECIMAL_COMMA_LANGUAGES and "." in str(value):
            return "; ".join(map(numerals, listed))
        return ("، " if in_persian() else ", ").join(map(numerals, listed))
    # Isolated, so that a Latin file name cannot reorder the Persian around it.
    return f"\u2068{value}\u2069" if get_language_bidi() else str(value)


def number(value: float | None, decimals: int = 0) -> str:
    return NO_VALUE if value is None else numerals(f"{value:,.{decimals}f}")


def percent(fraction: float | None, decimals: int = 1) -> str:
    return NO_VALUE if fraction is None else numerals(f"{fraction:.{decimals}%}")


def day(date: dt.date | None) -> str:
    """Solar Hijri for readers of Persian, day first in French and Spanish, and otherwise ISO."""
    if date is None:
        return NO_VALUE
    if isinstance(date, dt.datetime):
        date = timezone.localdate(date)
    if get_language() in _DECIMAL_COMMA_LANGUAGES:
        return f"{date:%d/%m/%Y}"
    if not in_persian():
        return date.isoformat()
    solar = JalaliDate(date)
    return numerals(f"{solar.year}/{solar.month:02}/{solar.day:02}")


def moment(time: dt.datetime | None) -> str:
    if time is None:
        return NO_VALUE
    return f"{day(time)} {numerals(f'{timezone.localtime(time):%H:%M}')}"


def in_calendar(value: dt.date | str | None, site: Site) -> str:
    """A record's date, perhaps partly known, in the calendar that the site counts in."""
    return digits(format_date(value, site.calendar)) if value else NO_VALUE


def year_named(year: int, calendar: str) -> str:
    """As the office names it, such as 2022/23."""
    return digits(_label_of(year, calendar))


def digits(text: str) -> str:
    """Part of a date or an ID: its digits follow the language, and its marks stay as they are."""
    return "".join(numerals(letter) if letter.isdigit() else letter for letter in text)
