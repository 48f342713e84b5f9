"""Plain sentences about what the figures show. Each claims only what the intervals support."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from estimation.methods.outcome import Figure
from estimation.reports.counts import Deaths, known
from estimation.reports.labels import DIMENSIONS, group_name, listing
from estimation.reports.shown import ShownArea, ShownMethod
from jobs.messages import Message, message

# The census methods are not accurate to less than this.
NOTABLE_GAP = 0.05
# Standard deviations that a difference must exceed. Among many groups, some are low by chance.
BETWEEN_TWO, AMONG_MANY = 1.96, 2.6
SEX_GROUPS = {"female": "F", "male": "M"}


def is_lower(one: Deaths, other: Deaths, deviations: float) -> bool:
    """Beyond both intervals, and beyond the luck of which deaths happened to be registered."""
    lower, higher = one.completeness, other.completeness
    if lower is None or higher is None:
        return False
    sizes = [known(each.total) or 1 for each in (one, other)]
    pooled = (lower.value * sizes[0] + higher.value * sizes[1]) / sum(sizes)
    luck = deviations * math.sqrt(pooled * (1 - pooled) * (1 / sizes[0] + 1 / sizes[1]))
    return (lower.high or 1) < (higher.low or 0) and higher.value - lower.value > luck


def percentage(deaths: Deaths) -> str:
    ratio = deaths.completeness
    return f"{ratio.value:.{ratio.decimals}%}" if ratio else ""


def most_missed(area: ShownArea, calendar: str) -> Iterator[Message]:
    whole = area.headline
    if whole is None:
        return
    for dimension, name in DIMENSIONS.items():
        lower = [each for each in area.groups(dimension) if is_lower(each, whole, AMONG_MANY)]
        for deaths in lower:
            yield message(
                "%(dimension)s: “%(group)s” is missed more often, with %(share)s registered.",
                dimension=name,
                group=group_name(dimension, deaths.group, calendar),
                share=percentage(deaths),
            )


def direction(years: Sequence[tuple[int, Deaths]], year: int) -> Message | None:
    """The year against the earliest before it. Years with months missing say nothing."""
    whole = {y: deaths for y, deaths in years if deaths.completeness and deaths.delivery != "gaps"}
    first = min(whole, default=year)
    if year not in whole or first == year:
        return None
    then, now = whole[first], whole[year]
    values = {"year": first, "before": percentage(then), "after": percentage(now)}
    if is_lower(then, now, BETWEEN_TWO):
        return message("Improving: from %(before)s in %(year)s to %(after)s.", **values)
    if is_lower(now, then, BETWEEN_TWO):
        return message("Getting worse: from %(before)s in %(year)s to %(after)s.", **values)
    return message("No clear change since %(year)s.", year=first)


def main_figure(method: ShownMethod) -> Figure | None:
    return method.outcome.figures[0] if method.outcome and method.outcome.figures else None


def census_completeness(method: ShownMethod) -> float | None:
    figure = main_figure(method)
    is_share = method.family == "adult" and figure is not None and figure.format == "percent"
    return figure.value if figure and is_share else None


def disagreements(area: ShownArea, methods: Sequence[ShownMethod]) -> Iterator[Message]:
    by_sex = {each.group: each.completeness for each in area.groups("sex")}
    apart, rivals = [], defaultdict(list)
    for method in methods:
        if (theirs := census_completeness(method)) is None:
            continue
        sex = method.options.get("sex", "")
        rivals[method.period, sex].append(theirs)
        ours = by_sex.get(SEX_GROUPS[sex]) if sex in SEX_GROUPS else area.completeness
        if ours and not (ours.low or 0) - NOTABLE_GAP <= theirs <= (ours.high or 1) + NOTABLE_GAP:
            apart.append(method.title)
    if apart:
        yield message(
            "Capture-recapture disagrees with: %(methods)s. It covers one year and is too "
            "hopeful if the lists copy from each other. Census methods cover adults over a "
            "longer period, and are misled by migration and by faults in the censuses.",
            methods=listing(apart),
        )
    for (period, _), shares in rivals.items():
        if max(shares) - min(shares) > 2 * NOTABLE_GAP:
            yield message(
                "The census methods disagree for %(period)s: they give from %(low)s to %(high)s. "
                "Their assumptions about migration and census coverage may not hold here.",
                period=period,
                low=f"{min(shares):.1%}",
                high=f"{max(shares):.1%}",
            )
