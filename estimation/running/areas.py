"""The stored result of each area of a run: its figures, or why it has none, and its warnings."""

import logging
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from estimation._labels import DIMENSIONS
from estimation._tallied import cells
from estimation._tallied.ages import AgeCover
from estimation._tallied.delivery import delivery_warnings, find_gaps
from estimation._tallied.tree import Tree
from estimation.methods._grades import grave, gravest_first
from estimation.methods._odds_ratios import OddsRatios
from estimation.methods.capture import COUNTS, SHOWN
from estimation.methods.capture.from_counts import overlap_warnings
from estimation.methods.capture.wording import (
    _OFTEN_UNSTATED,
    _PARTLY_ESTIMATED,
    _UNDECIDED_PAIRS,
    NEEDS_LISTS,
    TOO_LITTLE_DATA,
)
from estimation.methods.serialize import to_json
from estimation.models import AreaResult, Run
from estimation.running._breakdowns import Breakdowns
from estimation.running.capture import MOST_UNSTATED, Capture, Part
from jobs.attempts import explain
from jobs.messages import Message, message
from linkage.tallies import Tallies
from registry.models import Area, Source
from registry.tables import Tables

logger = logging.getLogger(__name__)

NEEDS_DATES = message(
    "One source gives no dates of death, and too few of its records match this year's to tell "
    "which year it covers. Send its lists again with the dates."
)
REASONS = {
    "list_absent": NEEDS_LISTS,
    "too_little_data": TOO_LITTLE_DATA,
}
# Rates are withheld when more than this share of the births lie where no list has a death.
MOST_UNCOVERED = 0.1
# A doubt is worth mentioning when it concerns more than this share of the deaths.
NOTABLE = 0.01
# So are deaths of unknown age or disputed area, from this share and this number on.
MANY, FEWEST = 0.02, 8
# Our rule: with more of the listed deaths than this where nothing can be estimated, the figures
# are unfit. If the one list there holds 70% of the deaths, it leaves the total 2% short.
_MOST_UNESTIMATED = 0.05
_LARGELY_UNESTIMATED = message(
    "Many of this area's deaths are in places where no death is in both lists. Only the listed "
    "deaths are counted there, so the total is too low and the completeness may be far out. Check "
    "that both lists cover the same places."
)


def blank_result(run: Run, area: Area, reason: Message | None = NEEDS_LISTS) -> AreaResult:
    return AreaResult(
        run=run,
        area=area,
        name=area.name,
        code=area.code,
        level=area.level,
        parent_id=area.parent_id,
        reason=to_json(reason),
    )


class AreaResults:
    def __init__(self, run: Run, tree: Tree, tallies: Tallies, sources: Sequence[Source]) -> None:
        self.run, self.tree, self.sources = run, tree, sources
        self.ages = AgeCover(tree, tallies.counts, sources)
        tallies = self.ages.comparable(tallies)
        stated = run.options.get("dependence", {})
        ratios = [OddsRatios(stated["low"], stated["high"])] if stated.get("reason") else []
        self.capture = Capture(tree, tallies, sources, *ratios)
        self.breakdowns = Breakdowns(self.capture, tallies)
        self.tables = Tables(run.area, run.calendar)
        # A sample is not expected to cover every month and place.
        whole = [source for source in sources if source.kind != Source.Kind.SAMPLE] or sources
        self.names = {source.pk: source.name for source in whole}
        listed = listed_by_month(tallies, sources)
        self.delivery = find_gaps(tree, listed[listed["source"].isin(self.names)], list(self.names))

    def of(self, area: Area) -> AreaResult:
        try:
            return self._result(area)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            logger.exception("Run %s failed for area %s", self.run.pk, area.pk)
            return blank_result(self.run, area, explain(error))

    def _result(self, area: Area) -> AreaResult:
        headline = self.capture.headline(area.pk)
        if headline is None:
            return blank_result(self.run, area)
        result = blank_result(self.run, area, REASONS.get(headline["status"]))
        leaves = self.tree.leaves(area)
        gap = self._has_gaps(area, leaves, headline["seen"])
        births, withheld = self._births(area, leaves)
        details = self.capture.details(area.pk)
        details |= {"births": births, "breakdowns": self.breakdowns.found[area.pk]}
        under_age = self.ages.under_age(area)
        if under_age == 1:
            details["children"].pop("under_five", None)
        cover = {"delivery": "gaps" if gap else "whole", "under_age": str(under_age or "")}
        result.headline = to_json(headline | cover | {"is_unfit": self._is_unfit(area)})
        result.details = to_json(details)
        result.warnings = to_json(
            gravest_first(
                [
                    *self.ages.warnings(area, leaves),
                    *delivery_warnings(self.delivery, area, leaves, self.names, self.run.calendar),
                    *self._estimate_warnings(area, details),
                    *self._unplaced_warnings(area),
                    *withheld,
                ]
            )
        )
        return result

    def _is_unfit(self, area: Area) -> bool:
        whole = self.capture.whole(area.pk) or {}
        is_partial = whole.get("status") == "partial"
        return bool(is_partial and whole["unestimated"] > _MOST_UNESTIMATED * whole["seen"])

    def _has_gaps(self, area: Area, leaves: Sequence[Area], seen: int) -> bool:
        """Whether undelivered registrations, here or within, could move the completeness."""
        civil = [self.sources[place].pk for place in self.capture.civil]
        at_stake = sum(
            whole["seen"] * self.delivery.share_missing(leaf, civil, len(self.names))
            for leaf in leaves
            if (whole := self.capture.whole(leaf.pk))
        )
        return bool(self.delivery.months_missing(area, civil)) or at_stake > NOTABLE * seen

    def _births(self, area: Area, leaves: Sequence[Area]) -> tuple[float | None, list[Message]]:
        """The births of a whole year and area must not divide the deaths of only a part."""
        births = self.tables.births(area, self.run.year)
        if not births:
            return None, []
        empty = [leaf for leaf in leaves if leaf.pk in self.delivery.empty]
        uncovered = sum(
            self.tables.births(leaf, self.run.year) or births / len(leaves) for leaf in empty
        )
        if uncovered > MOST_UNCOVERED * births or self.delivery.months_missing(
            area, list(self.names)
        ):
            return None, [
                message(
                    "No rates per 1,000 births are given, because the lists do not cover all "
                    "the months and places that the births do."
                )
            ]
        return births, []

    def _estimate_warnings(self, area: Area, details: dict[str, Any]) -> Iterator[Message]:
        whole = self.capture.whole(area.pk) or {}
        if whole.get("status") not in SHOWN:
            return
        yield from overlap_warnings(*(whole[name] for name in COUNTS))
        if self._is_unfit(area):
            yield grave(_LARGELY_UNESTIMATED)
        elif whole["status"] == "partial":
            yield message(_PARTLY_ESTIMATED)
        if abs(whole["if_rejected"] - whole["if_accepted"]) > NOTABLE * whole["estimate"]:
            yield message(
                _UNDECIDED_PAIRS,
                accepted=f"{whole['if_accepted']:,.0f}",
                rejected=f"{whole['if_rejected']:,.0f}",
            )
        disputed = self.capture.leaving[area.pk], self.capture.arriving[area.pk]
        if max(disputed) >= max(MANY * whole["seen"], FEWEST):
            yield message(
                "The lists disagree on where some people lived: %(here)s counted here are placed "
                "elsewhere by another list, and %(elsewhere)s counted elsewhere are placed here. "
                "The ranges of the total and the rates allow for this. The completeness depends "
                "on it much less.",
                here=f"{disputed[0]:,}",
                elsewhere=f"{disputed[1]:,}",
            )
        third = [self.sources[place] for place in cells.third_list(self.sources)]
        if third and self.capture.estimate and not self.capture.estimate.measure:
            yield message(
                "%(source)s holds too few deaths, or overlaps the other lists too unevenly, to "
                "measure how far they depend on each other. The range rests on the assumption.",
                source=", ".join(source.name for source in third),
            )
        yield from group_warnings(details)

    def _unplaced_warnings(self, area: Area) -> Iterator[Message]:
        whole, children = self.capture.whole(area.pk), self.tree.children[area.pk]
        if not (whole and children):
            return
        placed = [part for child in children if (part := self.capture.whole(child.pk))]
        unplaced = {name: whole[name] - sum(part[name] for part in placed) for name in COUNTS}
        if self.capture.is_unfair(unplaced, area.pk):
            yield message(
                "%(deaths)s deaths here are placed in no smaller area, and many of them are in "
                "one list only. The smaller areas' figures leave them out and may mislead.",
                deaths=f"{sum(unplaced.values()):,}",
            )


def group_warnings(details: dict[str, Any]) -> Iterator[Message]:
    groups: dict[str, list[Part]] = details["groups"]
    for dimension, parts in groups.items():
        # Where no death has the fact, no list is to blame.
        if any(part["status"] == "often_unstated" and part["group"] != "unknown" for part in parts):
            yield message(_OFTEN_UNSTATED, dimension=DIMENSIONS[dimension])
    if any(part["status"] == "list_absent" for part in groups["age"] if part["group"] != "unknown"):
        yield message(
            "At some ages only one list holds deaths. The total assumes that they are missed as "
            "often as the ages beside them. Check that the lists cover the same ages."
        )
    seen = {part["group"]: part["seen"] for part in groups["age"]}
    ageless = seen.get("unknown", 0)
    has_rates = details["births"] and details["children"]
    is_notable = has_rates and ageless >= max(MANY * sum(seen.values()), FEWEST)
    if is_notable and ageless > MOST_UNSTATED * sum(seen.values()):
        yield message(
            "Deaths of unknown age: %(count)s. Any children among them are missing from the "
            "infant and under-five rates.",
            count=f"{ageless:,}",
        )
    elif is_notable:
        yield message(
            "Deaths of unknown age: %(count)s. The estimated infant and under-five rates take "
            "their share of them, and each list's own rates do not.",
            count=f"{ageless:,}",
        )
    under_five = details["children"].get("under_five", {}).get("total")
    if under_five and details["births"] and under_five > details["births"]:
        yield message("There are more deaths than births. Check the births.")


def listed_by_month(tallies: Tallies, sources: Sequence[Source]) -> pd.DataFrame:
    counts = tallies.counts
    return pd.concat(
        counts.loc[cells.marked(counts["pattern"], [place]), ["area", "month", "deaths"]].assign(
            source=source.pk
        )
        for place, source in enumerate(sources)
    )
