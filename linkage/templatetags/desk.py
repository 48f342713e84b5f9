from django import template

from registry.display import numerals

register = template.Library()


@register.filter
def signed(bits: float) -> str:
    return numerals(f"{bits:+.1f}")
