"""Counts, shares and their small drawings, for figures that `disclose` has passed."""

from datetime import datetime

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from estimation._counts import Count, known
from estimation._labels import DELAYS, group_name
from estimation.methods._digits import decimals_for
from estimation.methods.outcome import Format
from estimation.methods.serialize import format_value
from estimation.reports._disclosed import DisclosedArea
from estimation.reports.counts import VERDICTS, Deaths, Ratio
from estimation.reports.scales import Scale
from registry.display import NO_VALUE, day, number, numerals, percent, say
from registry.models import Upload

register = template.Library()


@register.filter
def count(value: Count) -> str:
    if isinstance(value, str):
        # Isolated, or a right-to-left page would turn the sign around.
        return f"\u2066{numerals(value)}\u2069" if value else NO_VALUE
    return number(value)


@register.filter
def share(ratio: Ratio | None) -> str:
    return percent(ratio.value, ratio.decimals) if ratio else NO_VALUE


@register.filter
def rate(ratio: Ratio | None) -> str:
    return number(1000 * ratio.value, _rate_decimals(ratio)) if ratio else NO_VALUE


def _rate_decimals(ratio: Ratio) -> int:
    low, high = (limit and 1000 * limit for limit in ratio.limits)
    return decimals_for(low, high)


@register.filter
def signed(change: Count, format: Format) -> str:
    text = format_value(change, format)
    is_rise = (known(change) or 0) > 0 and text.strip("0.%")
    return numerals(f"+{text}" if is_rise else text)


@register.filter
def upload_kind(kind: str) -> str:
    return str(Upload.Kind(kind).label)


@register.filter
def stored_day(time: str) -> str:
    return day(datetime.fromisoformat(time))


@register.simple_tag
def span(low: str, high: str) -> str:
    return gettext("%(first)s to %(last)s") % {"first": low, "last": high}


@register.filter
def share_span(ratio: Ratio | None) -> str:
    if not ratio:
        return NO_VALUE
    return span(*(percent(limit, ratio.decimals) for limit in ratio.limits))


@register.filter
def count_span(limits: tuple[Count, Count]) -> str:
    return span(*map(count, limits))


@register.filter
def rate_span(ratio: Ratio) -> str:
    return span(*(number(limit and 1000 * limit, _rate_decimals(ratio)) for limit in ratio.limits))


@register.filter
def delay_name(up_to_days: str) -> str:
    return say(DELAYS[up_to_days])


@register.simple_tag
def group_label(dimension: str, deaths: Deaths, calendar: str) -> str:
    return say(group_name(dimension, deaths.group, calendar))


@register.simple_tag
def places(possible: dict[int, tuple[int, int]], area: DisclosedArea) -> str:
    if area.area_id not in possible:
        return ""
    first, last = map(number, possible[area.area_id])
    return first if first == last else span(first, last)


@register.simple_tag
def verdict_badge(deaths: Deaths, target: float) -> SafeString:
    verdict = deaths.verdict(target)
    return format_html('<span class="badge {}">{}</span>', verdict, say(VERDICTS[verdict]))


@register.simple_tag
def interval_bar(deaths: Deaths, scale: Scale) -> SafeString:
    """A dot and whisker against the target. The row's numbers say the same to a screen reader."""
    ratio = deaths.completeness
    assert ratio is not None
    return format_html(
        '<svg class="interval {}" aria-hidden="true">'
        '<line class="track" x1="0" x2="100%" y1="50%" y2="50%"/>'
        '<line class="target" x1="{target}" x2="{target}" y1="0" y2="100%"/>'
        '<line class="whisker" x1="{}" x2="{}" y1="50%" y2="50%"/>'
        '<circle cx="{}" cy="50%" r="5"/></svg>',
        deaths.verdict(scale.target),
        *(scale.place(value) for value in (*ratio.limits, ratio.value)),
        target=scale.place(scale.target),
    )


@register.simple_tag
def bar(value: Count, whole: Count) -> SafeString:
    width = 0.0 if isinstance(value, str) or isinstance(whole, str) else (value or 0) / (whole or 1)
    return format_html(
        '<svg class="bar" aria-hidden="true"><rect width="{}" height="100%" rx="2"/></svg>',
        f"{min(width, 1):.1%}",
    )


@register.simple_tag
def stacked_bar(pieces: list[dict[str, str]]) -> SafeString:
    rectangles = format_html_join(
        "", '<rect class="{kind}" x="{start}" width="{width}" height="100%"/>', pieces
    )
    return format_html('<svg class="stack" aria-hidden="true">{}</svg>', rectangles)
