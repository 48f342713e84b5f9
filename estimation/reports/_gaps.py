"""The gaps between groups that are real, by the lists' other columns and by two things crossed."""

from collections.abc import Iterator
from typing import Any

from estimation.reports._breakdowns import Breakdown, Group
from estimation.reports._disclosed import DisclosedArea
from estimation.reports.counts import Deaths
from estimation.reports.findings import AMONG_MANY, is_lower, percentage
from jobs.messages import Message, message

# Standard deviations. Crossed tables have some hundreds of groups.
AMONG_CROSSED = 3.2


def breakdown_tables(area: DisclosedArea) -> dict[str, Any]:
    """For the page: a crossed table is `telling` if it shows a gap that no single one does."""
    shown = [each for each in area.breakdowns if each.has_figures]
    crossed = {id(each): bool(_lower(area, each)) for each in shown if each.by[1:]}
    return {
        "single": [each for each in shown if id(each) not in crossed],
        "telling": [each for each in shown if crossed.get(id(each))],
        "crossed": [each for each in shown if crossed.get(id(each)) is False],
        "unsupported": [each for each in area.breakdowns if each.held_by == "second"],
    }


def real_gaps(area: DisclosedArea) -> Iterator[Message]:
    for breakdown in area.breakdowns:
        for group in _lower(area, breakdown):
            yield message(
                "%(dimension)s: “%(group)s” is missed more often, with %(share)s registered.",
                dimension=breakdown.title,
                group=group.label,
                share=percentage(group.deaths),
            )


def _lower(area: DisclosedArea, breakdown: Breakdown) -> list[Group]:
    deviations = AMONG_CROSSED if breakdown.by[1:] else AMONG_MANY
    return [
        group
        for group in breakdown.groups
        if group.deaths.completeness
        and all(
            whole and is_lower(group.deaths, whole, deviations, is_part=True)
            for whole in _wholes(area, breakdown, group)
        )
    ]


def _wholes(area: DisclosedArea, breakdown: Breakdown, group: Group) -> Iterator[Deaths | None]:
    """What a group must fall below: the whole, or each of the two groups that it crosses."""
    if not breakdown.by[1:]:
        yield breakdown.listed_with() if breakdown.note else area.headline
        return
    for place, (key, value) in enumerate(zip(breakdown.by, group.values, strict=True)):
        if breakdown.note:
            yield breakdown.listed_with(place, value)
            continue
        alone = (g.deaths for each in area.breakdowns if each.by == (key,) for g in each.groups)
        yield next((each for each in (*alone, *area.groups(key)) if each.group == value), None)
