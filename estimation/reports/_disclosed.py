"""Results as `disclosure.disclose` hands them out. All that is derived here is safe to show."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.text import slugify

from estimation._counts import Count, known
from estimation.methods._grades import any_grave
from estimation.methods.catalog import METHODS
from estimation.methods.outcome import Figure, Outcome
from estimation.reports._breakdowns import Breakdown
from estimation.reports.counts import SMALLEST_BASE, Deaths, Ratio
from jobs.messages import Message
from registry.years import gregorian_year, is_year


@dataclass(frozen=True)
class DisclosedRun:
    inputs: list[dict[str, Any]]
    options: dict[str, Any]
    warnings: list[Message]


@dataclass(frozen=True)
class DisclosedMethod:
    area_id: int
    slug: str
    family: str
    variant: str
    title: Message
    measures: Message | None
    period: str
    options: dict[str, Any]
    inputs: list[Message]
    outcome: Outcome | None
    needs: Message | None
    failure: Message | None

    @property
    def figures(self) -> list[Figure]:
        return self.outcome.figures if self.outcome else []

    @property
    def figure(self) -> Figure | None:
        """The headline."""
        return next(iter(self.figures), None)

    @property
    def is_unfit(self) -> bool:
        """Whether a warning says not to use the result as it stands."""
        return self.outcome is not None and any_grave(self.outcome.warnings)

    @property
    def name(self) -> Message:
        """The method's title without the population."""
        return METHODS[self.slug].title if self.slug in METHODS else self.title

    @property
    def population(self) -> Message | str:
        """Such as "Female, 2011-2016"."""
        label = self.title.params.get("variant")
        return label if isinstance(label, Message) else self.period

    @property
    def last_year(self) -> int:
        """The Gregorian year in which the period ends, or 0."""
        years = [int(year) for year in re.findall(r"\d{4}", self.period)]
        return max((gregorian_year(year) for year in years if is_year(year)), default=0)

    @property
    def anchor(self) -> str:
        return slugify(f"{self.slug} {self.variant}")

    @property
    def settings(self) -> list[tuple[str, Any]]:
        return [(name, value) for name, value in sorted(self.options.items()) if value is not None]


@dataclass(frozen=True)
class DisclosedArea:
    area_id: int
    parent_id: int | None
    run_id: int
    name: str
    code: str
    level: int
    is_rounded: bool
    headline: Deaths | None
    details: dict[str, Any]
    reason: Message | None
    warnings: list[Message]

    @property
    def completeness(self) -> Ratio | None:
        return self.headline.completeness if self.headline else None

    @property
    def checks(self) -> dict[str, Count]:
        return self.details.get("checks", {})

    def groups(self, dimension: str) -> list[Deaths]:
        parts = self.details.get("groups", {}).get(dimension, [])
        return [Deaths.of(part, self.is_rounded) for part in parts]

    @cached_property
    def breakdowns(self) -> list[Breakdown]:
        """By the lists' other columns, and by two things crossed."""
        return [Breakdown.of(each, self.is_rounded) for each in self.details.get("breakdowns", [])]

    def children(self, name: str) -> Deaths | None:
        """The deaths of `infant` or `under_five` children."""
        part = self.details.get("children", {}).get(name)
        return Deaths.of(part, self.is_rounded) if part else None

    def rate(self, name: str) -> Ratio | None:
        """Those deaths over the year's live births."""
        deaths = self.children(name)
        return deaths.rate(self.details["births"]) if deaths else None

    def list_rates(self, name: str) -> list[dict[str, Any]]:
        """The same rate from each list's own deaths, and its gap to the estimate."""
        whole, births = self.rate(name), known(self.details.get("births"))
        listed = self.details.get("children_listed", {}).get(name, {})
        sources = [each["source"] for each in self.details.get("lists", []) if listed]
        return [
            {"source": source, "deaths": listed[source], "rate": Ratio(own / births)}
            | {"gap": Ratio(whole.value - own / births)}
            for source in sources
            if whole and births and (own := known(listed[source])) is not None
        ]

    @property
    def lists(self) -> list[dict[str, Any]]:
        return [
            each | {"completeness": self.headline and self.headline.share(each["listed"])}
            for each in self.details.get("lists", [])
        ]

    @property
    def overlap(self) -> list[dict[str, Any]]:
        return self.details.get("overlap", [])

    @property
    def delay(self) -> list[dict[str, Any]]:
        bins = self.details.get("delay", [])
        total = sum(known(each["deaths"]) or 0 for each in bins)
        enough = total >= (SMALLEST_BASE if self.is_rounded else 1)
        return [
            each | {"share": Ratio(each["deaths"] / total, decimals=0) if shown else None}
            for each in bins
            for shown in [enough and known(each["deaths"]) is not None]
        ]
