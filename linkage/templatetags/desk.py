from datetime import date

from django import template

from registry.display import NO_VALUE, numerals
from registry.models import Site
from registry.reading.calendars import format_date

register = template.Library()


@register.filter
def in_calendar(value: date | str | None, site: Site) -> str:
    """A record's date, perhaps partly known, in the calendar that the site counts in."""
    return digits(format_date(value, site.calendar)) if value else NO_VALUE


@register.filter
def signed(bits: float) -> str:
    return numerals(f"{bits:+.1f}")


@register.filter
def digits(text: str) -> str:
    """Part of a date or an ID: its digits follow the language, and its marks stay as they are."""
    return "".join(numerals(letter) if letter.isdigit() else letter for letter in text)
