"""Plain sentences about what the figures show. Each claims only what the intervals support."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from estimation._counts import known
from estimation._labels import DIMENSIONS, group_name
from estimation.reports._disclosed import DisclosedArea
from estimation.reports.counts import Deaths
from jobs.messages import Message, message
from registry.reading.calendars import year_label

# Standard deviations that a difference must exceed. Among many groups, some are low by chance.
BETWEEN_TWO, AMONG_MANY = 1.96, 2.6


def is_lower(one: Deaths, other: Deaths, deviations: float, *, is_part: bool = False) -> bool:
    """Beyond both intervals, and beyond the luck of which deaths happened to be registered."""
    lower, higher = one.completeness, other.completeness
    if lower is None or higher is None or one.is_unfit or other.is_unfit:
        return False
    sizes = [known(each.total) or 1 for each in (one, other)]
    if is_part:  # it shares some of its luck with the whole
        pooled, spread = higher.value, max(1 / sizes[0] - 1 / sizes[1], 0)
    else:
        pooled = (lower.value * sizes[0] + higher.value * sizes[1]) / sum(sizes)
        spread = 1 / sizes[0] + 1 / sizes[1]
    luck = deviations * math.sqrt(max(pooled * (1 - pooled), 0) * spread)
    return (lower.high or 1) < (higher.low or 0) and higher.value - lower.value > luck


def percentage(deaths: Deaths) -> str:
    ratio = deaths.completeness
    return f"{ratio.value:.{ratio.decimals}%}" if ratio else ""


def lagging(parts: Sequence[DisclosedArea], whole: Deaths | None, level: str) -> Iterator[Message]:
    for part in parts:
        if whole and part.headline and is_lower(part.headline, whole, AMONG_MANY, is_part=True):
            yield message(
                "%(level)s “%(name)s” lags behind, with %(share)s registered.",
                level=level,
                name=part.name,
                share=percentage(part.headline),
            )


def most_missed(area: DisclosedArea, calendar: str, to_come: float = 0) -> Iterator[Message]:
    """A month is not named if the registrations `to_come` could make up its gap."""
    whole = area.headline
    if whole is None:
        return
    for dimension, name in DIMENSIONS.items():
        groups = area.groups(dimension)
        for deaths in groups:
            registered = known(deaths.registered) or 0
            at_best = replace(deaths, registered=registered + to_come * (dimension == "month"))
            if not (deaths.completeness and is_lower(at_best, whole, AMONG_MANY, is_part=True)):
                continue
            yield message(
                "%(dimension)s: “%(group)s” is missed more often, with %(share)s registered.",
                dimension=name,
                group=group_name(dimension, deaths.group, calendar),
                share=percentage(deaths),
            )


def direction(years: Sequence[tuple[int, Deaths]], year: int, calendar: str = "") -> Message | None:
    """The year against the earliest before it. Years of other ages or months say nothing."""
    whole = {
        y: deaths
        for y, deaths in years
        if deaths.completeness and deaths.delivery != "gaps" and not deaths.is_unfit
    }
    ages = whole[year].under_age if year in whole else None
    first = min((y for y, deaths in whole.items() if deaths.under_age == ages), default=year)
    if year not in whole or first == year:
        return None
    then, now, since = whole[first], whole[year], year_label(first, calendar)
    values = {"year": since, "before": percentage(then), "after": percentage(now)}
    if is_lower(then, now, BETWEEN_TWO):
        return message("Improving: from %(before)s in %(year)s to %(after)s.", **values)
    if is_lower(now, then, BETWEEN_TWO):
        return message("Getting worse: from %(before)s in %(year)s to %(after)s.", **values)
    return message("No clear change since %(year)s.", year=since)
