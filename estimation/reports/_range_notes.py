"""The sentences under a headline: what its range allows for, and what would change it."""

from collections.abc import Iterator, Mapping
from typing import Any

from estimation._counts import Count
from estimation._labels import listing
from estimation.reports._breakdowns import trait_name
from estimation.reports._disclosed import DisclosedArea
from estimation.reports.counts import Deaths
from jobs.messages import Message, message


def range_notes(
    area: DisclosedArea, target: float, options: Mapping[str, Any]
) -> Iterator[Message]:
    """None for a run that has no plausible range."""
    deaths = area.headline
    if deaths is None or deaths.dependence is None or deaths.total is None:
        return
    yield message(
        "Ranges allow for chance, doubtful matches, disputed residence and dependence between the "
        "lists."
    )
    yield from _basis(deaths, deaths.dependence, options.get("dependence", {}).get("reason"))
    yield from _tipping(deaths.tipping_point(target))
    if traits := area.details.get("modelled"):
        yield message(
            "The estimate allows for deaths that differ in their chance of being listed, by: "
            "%(names)s.",
            names=listing(list(map(trait_name, traits))),
        )
    if direct := deaths.direct_completeness:
        yield message(
            "This area borrows strength from the area around it. Its own deaths alone give "
            "%(total)s deaths, %(share)s of them registered.",
            total=_count(deaths.direct),
            share=f"{direct.value:.{direct.decimals}%}",
        )
    if size := area.details.get("halving_sample"):
        yield message(
            "An independent sample of about %(deaths)s of this area's deaths, such as from a "
            "household survey, would halve the range.",
            deaths=_count(size),
        )


def _basis(deaths: Deaths, dependence: Mapping[str, Any], reason: str | None) -> Iterator[Message]:
    ends = {f"{end}_ratio": _ratio(dependence[end]) for end in ("low", "high")}
    if dependence["basis"] != "assumed":
        yield message(
            "The dependence was measured by %(source)s: the odds ratio between the other lists is "
            "%(ratio)s, and here from %(low_ratio)s to %(high_ratio)s. At 1 they would be "
            "independent.",
            source=dependence["source"],
            ratio=_ratio(dependence["value"]),
            **ends,
        )
        return
    yield message(
        "They span odds ratios of %(low_ratio)s to %(high_ratio)s between the lists, which is an "
        "assumption. With independent lists, an odds ratio of 1, there were %(low)s to %(high)s "
        "deaths.",
        low=_count(deaths.low),
        high=_count(deaths.high),
        **ends,
    )
    if reason:
        yield message("An administrator set these odds ratios: “%(reason)s”.", reason=reason)


def _tipping(ratio: float | None) -> Iterator[Message]:
    if ratio == 0:
        yield message("The listed deaths alone put completeness under the target.")
    elif ratio:
        yield message(
            "Completeness is at the target if the odds ratio is %(ratio)s, and under it if the "
            "lists depend on each other more.",
            ratio=_ratio(ratio),
        )


def _ratio(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"


def _count(count: Count) -> str:
    return count if isinstance(count, str) else f"{count:,.0f}"
