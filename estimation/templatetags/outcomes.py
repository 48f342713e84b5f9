from typing import Any

from django import template
from django.utils.translation import gettext

from estimation.methods._digits import figure_texts
from estimation.methods._grades import is_grave
from estimation.methods.outcome import Figure, Outcome
from estimation.methods.serialize import with_unit
from estimation.presenting import present, spell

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


@register.inclusion_tag("estimation/outcome/outcome.html")
def show_outcome(
    outcome: Outcome, url: str = "", brief: bool = False, folded: bool = False
) -> dict[str, Any]:
    """The charts of a `folded` outcome are drawn only once the reader opens it."""
    return present(outcome, url, brief=brief) | {"folded": folded}
