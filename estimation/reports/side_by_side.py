"""The census methods' results, laid out to be read against each other and capture-recapture."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from estimation._labels import listing
from estimation.methods.outcome import Figure
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod
from estimation.reports.counts import Ratio
from jobs.messages import Message, message
from registry.years import gregorian_year

# The census methods are no more accurate than these: points of completeness, and share of a rate.
NOTABLE_GAP, NOTABLE_RATIO = 0.05, 0.25
# Further apart than this, a difference may be a real change.
COMPARABLE_YEARS = 5
_ANSWER = "adult"
GROUPS = {"female": "F", "male": "M", "urban": "urban", "rural": "rural"}


def latest(methods: Sequence[DisclosedMethod]) -> list[DisclosedMethod]:
    """Each method's results for its most recent period."""
    found = [method for method in methods if method.figure]
    ends: dict[str, int] = defaultdict(int)
    for method in found:
        ends[method.slug] = max(ends[method.slug], method.last_year)
    return [method for method in found if method.last_year == ends[method.slug]]


def completeness_of(method: DisclosedMethod) -> float | None:
    figure = method.figure
    is_share = method.family == "adult" and figure is not None and figure.format == "percent"
    return figure.value if figure and is_share else None


def _answers(methods: Sequence[DisclosedMethod]) -> list[DisclosedMethod]:
    """The one answer for each population and period, or why there is none. The latest first."""
    tried = [method for method in methods if method.slug == _ANSWER and method.variant]
    return sorted(tried, key=lambda each: -each.last_year)


def adult_grid(methods: Sequence[DisclosedMethod]) -> dict[str, Any] | None:
    """A row for each population and period, and a column for each published method."""
    adult = [m for m in methods if completeness_of(m) is not None and m.slug != _ANSWER]
    columns = {method.slug: method for method in adult}
    rows: dict[str, dict[str, DisclosedMethod]] = defaultdict(dict)
    for method in sorted(adult, key=lambda each: -each.last_year):
        rows[method.variant][method.slug] = method
    cells = [
        (next(iter(row.values())).population, [row.get(slug) for slug in columns])
        for row in rows.values()
    ]
    spreads = {m.figure.interval for m in adult if m.figure and m.figure.interval}
    grid = {"columns": list(columns.values()), "rows": cells, "spreads": sorted(spreads, key=str)}
    return grid if adult else None


def other_results(methods: Sequence[DisclosedMethod]) -> list[DisclosedMethod]:
    """Child results by sex or residence, and unfit life tables beside fit ones, come further on."""
    fit = {m.slug for m in methods if m.family == "life_table" and m.figure and not m.is_unfit}
    recent = latest(
        [m for m in methods if m.family != "expected" and not (m.is_unfit and m.slug in fit)]
    )
    whole = {m.slug for m in recent if m.family == "child" and m.variant == m.period}
    recent = [m for m in recent if m.slug not in whole or m.variant == m.period]
    return [
        method
        for method in [*(m for m in methods if m.family == "expected" and m.figure), *recent]
        if completeness_of(method) is None and method.family != "age_quality"
    ]


def census_headline(methods: Sequence[DisclosedMethod]) -> list[tuple[DisclosedMethod, Figure]]:
    """For an area without an estimate from lists: the leading adult method, and the child rates."""
    recent = latest(methods)
    found = [(m, m.figure) for m in _leading(methods, recent) if m.figure]
    for method in brass(recent):
        infant_to_under_five = method.figures[:3]
        found += [(method, figure) for figure in infant_to_under_five[::2]]
    return found


def _leading(
    methods: Sequence[DisclosedMethod], recent: list[DisclosedMethod]
) -> list[DisclosedMethod]:
    """The strongest evidence there is. No method stands in for an answer that was refused."""
    if _answers(methods):
        return [m for m in recent if m.slug == _ANSWER and len(m.variant.split()) == 2]
    expected = [m for m in methods if m.slug == "expected-deaths" and m.figure]
    adult = [method for method in recent if completeness_of(method) is not None]
    return expected[:1] or [method for method in adult if method.slug == adult[0].slug]


def brass(methods: Sequence[DisclosedMethod]) -> list[DisclosedMethod]:
    """The estimates of child mortality for all children together."""
    return [m for m in methods if m.slug == "child" and m.variant == m.period and m.figure]


def disagreements(
    area: DisclosedArea, year: int, methods: Sequence[DisclosedMethod]
) -> Iterator[Message]:
    """For a run that was made before there were ranges to compare."""
    near = [
        m for m in latest(methods) if abs(m.last_year - gregorian_year(year)) <= COMPARABLE_YEARS
    ]
    if apart := [method.title for method in near if is_apart(method, area)]:
        yield message(
            "Capture-recapture disagrees with: %(methods)s. It covers one year and is too "
            "hopeful if the lists copy from each other. Census methods cover adults over a "
            "longer period, and are misled by migration and by faults in the censuses.",
            methods=listing(apart),
        )
    infant = area.rate("infant")
    for method in brass(near):
        theirs = method.figures[0].value
        if infant and theirs and is_outside(theirs, infant, NOTABLE_RATIO * theirs):
            yield message(
                "Infant mortality from the lists disagrees with: %(method)s. The census speaks "
                "of earlier years, and the lists cannot show deaths that neither would record.",
                method=method.title,
            )
    yield from rivalries(methods)


def is_outside(value: float, ours: Ratio, margin: float) -> bool:
    low, high = ours.limits
    return not (low or 0) - margin <= value <= (high or 1) + margin


def is_apart(method: DisclosedMethod, area: DisclosedArea) -> bool:
    """Compare like with like: a result for women with the completeness for women."""
    if area.headline and area.headline.under_age:
        return False
    theirs = completeness_of(method)
    groups = tuple(GROUPS.get(word, word) for word in method.variant.split()[:-1])
    ours: dict[tuple[str, ...], Ratio | None] = {(): area.completeness}
    ours |= {
        (each.group,): each.completeness
        for name in ("sex", "residence")
        for each in area.groups(name)
    }
    same = ours.get(groups)
    return theirs is not None and same is not None and is_outside(theirs, same, NOTABLE_GAP)


def rivalries(methods: Sequence[DisclosedMethod]) -> Iterator[Message]:
    shares = defaultdict(list)
    for method in methods:
        if (share := completeness_of(method)) is not None:
            shares[method.population].append(share)
    for population, found in shares.items():
        if max(found) - min(found) > 2 * NOTABLE_GAP:
            yield message(
                "%(population)s: the census methods give from %(low)s to %(high)s. Their "
                "assumptions about migration and census coverage may not hold here.",
                population=population,
                low=f"{min(found):.1%}",
                high=f"{max(found):.1%}",
            )
