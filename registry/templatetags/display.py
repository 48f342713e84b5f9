from django import template

from registry import display

register = template.Library()

for shown in (
    display.say,
    display.numerals,
    display.number,
    display.percent,
    display.day,
    display.moment,
    display.in_calendar,
    display.digits,
    display.year_named,
):
    register.filter(shown.__name__, shown)
