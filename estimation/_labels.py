"""Names for months, groups of deaths and levels of area."""

from collections.abc import Sequence
from functools import reduce
from itertools import groupby

from django.utils.text import capfirst

from jobs.messages import Message, message
from registry.models import Area, Site
from registry.reading._levels import LEVELS
from registry.reading.calendars import _month_label

UNKNOWN = "unknown"
DIMENSIONS = {
    "age": message("Age"),
    "sex": message("Sex"),
    "residence": message("Urban or rural"),
    "month": message("Month"),
}
GROUPS = {
    "0": message("Under 1"),
    "F": message("Female"),
    "M": message("Male"),
    "urban": message("Urban"),
    "rural": message("Rural"),
}
INDICATORS = {
    "completeness": message("Completeness, in percent"),
    "deaths": message("Deaths"),
    "death_rate": message("Deaths per 1,000 people a year"),
    "births": message("Live births"),
    "birth_rate": message("Births per 1,000 people a year"),
    "registered_births": message("Registered births"),
    "infant": message("Infant deaths per 1,000 births"),
    "under_five": message("Under-five deaths per 1,000 births"),
    "life_expectancy": message("Life expectancy at birth"),
}
# By the last day that each takes in.
DELAYS = {
    "7": message("Within a week"),
    "30": message("8 to 30 days"),
    "90": message("31 to 90 days"),
    "365": message("91 to 365 days"),
    "inf": message("More than a year"),
}


def month_name(month: int, calendar: str) -> Message:
    """By its place in the year."""
    return _month_label(month, calendar)


def month_spans(months: Sequence[int], calendar: str) -> Message:
    """Ascending months in words, such as "March, June to August"."""
    if len(months) == 12:
        return message("the whole year")
    spans = []
    for _, pairs in groupby(enumerate(months), lambda pair: pair[1] - pair[0]):
        first, *rest = (month_name(month, calendar) for _, month in pairs)
        spans.append(
            message("%(first)s to %(last)s", first=first, last=rest[-1]) if rest else first
        )
    return listing(spans)


def listing(items: Sequence[Message]) -> Message:
    return reduce(
        lambda rest, last: message("%(first)s, %(second)s", first=rest, second=last), items
    )


def group_name(dimension: str, key: str, calendar: str) -> Message:
    if key == UNKNOWN:
        return message("Not stated")
    if dimension == "month":
        return month_name(int(key), calendar)
    if key in GROUPS:
        return GROUPS[key]
    if key.endswith("+"):
        return message("%(age)s and over", age=key[:-1])
    first, last = key.split("-")
    return message("%(first)s to %(last)s", first=first, last=last)


def indicator_name(indicator: str, sex: str) -> Message:
    return listing([INDICATORS[indicator], *([GROUPS[sex]] if sex in GROUPS else [])])


def level_name(level: int, site: Site) -> str:
    name = getattr(site, f"{LEVELS[level].key}_label", "") or str(Area.Level(level).label)
    return capfirst(name)
