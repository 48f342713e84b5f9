from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from estimation.methods._digits import figure_texts
from estimation.methods._grades import is_grave
from estimation.methods.adult._diagnosis import WIDTH_TITLE
from estimation.methods.outcome import Cell, Figure, Outcome
from estimation.methods.serialize import with_unit
from estimation.reports._agreement import Panel, Reading
from estimation.reports._disclosed import DisclosedMethod
from estimation.reports._presenting import present, spell

register = template.Library()
register.filter(spell)
register.filter(with_unit)
register.filter(is_grave)


@register.filter
def figure_value(figure: Figure) -> str:
    return spell(figure_texts(figure)[0], "text")


@register.filter
def figure_span(figure: Figure) -> str:
    """Empty for a figure without a range."""
    if figure.low is None and figure.high is None:
        return ""
    first, last = (spell(limit, "text") for limit in figure_texts(figure)[1:])
    return gettext("%(first)s to %(last)s") % {"first": first, "last": last}


@register.filter
def main_doubt(method: DisclosedMethod) -> Cell:
    """The first row of the table of why the range is wide, which a viewer may not be given."""
    tables = method.outcome.tables if method.outcome else []
    return next((each.rows[0][0] for each in tables if each.title == WIDTH_TITLE), None)


@register.simple_tag
def reading_bar(reading: Reading, panel: Panel) -> SafeString:
    """A dot and whisker. The row's numbers say the same to a screen reader."""
    return format_html(
        '<svg class="interval {}" aria-hidden="true">'
        '<line class="track" x1="0" x2="100%" y1="50%" y2="50%"/>'
        '<line class="whisker" x1="{}" x2="{}" y1="50%" y2="50%"/>'
        '<circle cx="{}" cy="50%" r="5"/></svg>',
        "registered" if reading.is_lists else "unclear",
        *(panel.place(value) for value in (*reading.limits, reading.figure.value)),
    )


@register.inclusion_tag("estimation/outcome/outcome.html")
def show_outcome(
    outcome: Outcome, url: str = "", brief: bool = False, folded: bool = False
) -> dict[str, Any]:
    """The charts of a `folded` outcome are drawn only once the reader opens it."""
    return present(outcome, url, brief=brief) | {"folded": folded}
