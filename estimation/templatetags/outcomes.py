from typing import Any

from django import template

from estimation.methods.outcome import Outcome
from estimation.methods.serialize import with_unit
from estimation.presenting import present, spell

register = template.Library()
register.filter(spell)
register.filter(with_unit)


@register.inclusion_tag("estimation/outcome/outcome.html")
def show_outcome(
    outcome: Outcome, url: str = "", brief: bool = False, folded: bool = False
) -> dict[str, Any]:
    """The charts of a `folded` outcome are drawn only once the reader opens it."""
    return present(outcome, url, brief=brief) | {"folded": folded}
