"""Shares and rates, worked out from the counts that a reader is allowed to see."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from estimation.methods.capture.wording import STATUS_LABELS
from jobs.messages import Message, message

STEP = 5
# What a viewer gets in place of a count that would round to 0 or 5.
HIDDEN = "<10"
# Below this, rounding moves a share too far for it to be worth showing.
SMALLEST_BASE = 50
# Below this, rounding makes a share's first decimal meaningless.
FINE_BASE = 5000

# Of a total: the 95% interval, and the range that also allows for dependence between the lists.
LIMITS = ("low", "high", "plausible_low", "plausible_high")

Count = float | str | None
Verdict = Literal["meets", "unclear", "below", "gaps", "none"]

ROUNDED = message(
    "To protect privacy, counts are rounded to the nearest 5, small ones are shown as <10, and "
    "percentages and rates are worked out from the rounded counts."
)
STATUSES = STATUS_LABELS | {"often_unstated": message("Too often unstated")}
VERDICTS = {
    "meets": message("Meets the target"),
    "unclear": message("Near the target"),
    "below": message("Below the target"),
    "gaps": message("Months missing"),
    "none": message("No estimate"),
}


def rounded(count: float) -> Count:
    nearest = STEP * int(count / STEP + 0.5)
    return nearest if nearest > STEP else HIDDEN


def known(count: Count) -> float | None:
    return None if isinstance(count, str) else count


@dataclass(frozen=True)
class Ratio:
    value: float
    low: float | None = None
    high: float | None = None
    decimals: int = 1  # of the percentage


@dataclass(frozen=True)
class Deaths:
    """The deaths of an area or a group. `total`, `low` and `high` are None without an estimate.

    total = registered + recovered + unregistered
    """

    status: str
    seen: Count
    registered: Count
    recovered: Count
    total: Count
    low: Count
    high: Count
    is_rounded: bool
    delivery: str = "whole"
    under_age: str = ""  # where the lists stop, if they hold only children
    group: str = ""
    # None also in a run that was made before there were plausible ranges.
    plausible_low: Count = None
    plausible_high: Count = None

    @classmethod
    def of(cls, stored: Mapping[str, Any], is_rounded: bool) -> "Deaths":
        return cls(**stored, is_rounded=is_rounded)

    @property
    def slack(self) -> float:
        """How far rounding may have moved a count. Intervals are widened by it."""
        return STEP / 2 if self.is_rounded else 0

    def share(self, count: Count) -> Ratio | None:
        """A count over the estimated total."""
        part, total, low, high = map(known, (count, self.total, self.low, self.high))
        if part is None or not (total and low and high):
            return None
        if self.is_rounded and total < SMALLEST_BASE:
            return None
        return Ratio(
            min(part / total, 1),
            (part - self.slack) / (high + self.slack),
            min((part + self.slack) / (low - self.slack), 1),
            decimals=0 if self.is_rounded and total < FINE_BASE else 1,
        )

    def rate(self, births: Count) -> Ratio | None:
        """The estimated total over the births."""
        base, total, low, high = map(known, (births, self.total, self.low, self.high))
        if not (base and total and low and high):
            return None
        return Ratio(total / base, (low - self.slack) / base, (high + self.slack) / base)

    @property
    def completeness(self) -> Ratio | None:
        return None if self.group == "unknown" else self.share(self.registered)

    @property
    def with_recovered(self) -> Ratio | None:
        registered, recovered = known(self.registered), known(self.recovered)
        return self.share(registered + recovered) if registered and recovered else None

    def _beyond_registered(self, total: Count) -> Count:
        whole, registered = known(total), known(self.registered)
        if whole is None or registered is None:
            return None
        return self._shown(whole - registered - (known(self.recovered) or 0))

    def _shown(self, difference: float) -> Count:
        return rounded(max(difference, 0)) if self.is_rounded else max(difference, 0)

    @property
    def unregistered(self) -> Count:
        return self._beyond_registered(self.total)

    @property
    def unregistered_low(self) -> Count:
        return self._beyond_registered(self.low)

    @property
    def unregistered_high(self) -> Count:
        return self._beyond_registered(self.high)

    @property
    def known_unregistered(self) -> Count:
        """The unregistered deaths that another list holds, which follow-up can chase."""
        return self._beyond_registered(self.seen)

    @property
    def missed(self) -> Count:
        """The deaths in no list."""
        total, seen = known(self.total), known(self.seen)
        return None if total is None or seen is None else self._shown(total - seen)

    @property
    def why_no_share(self) -> Message:
        if self.total is None:
            return STATUSES[self.status]
        if self.group == "unknown":
            return message("Not a group that can be compared")
        if self.registered is None:
            return message("No list of registrations")
        return message("Too few deaths to show")

    def verdict(self, target: float) -> Verdict:
        """Only an interval wholly on one side of the target settles it."""
        share = self.completeness
        if share is None or share.low is None or share.high is None:
            return "none"
        if share.low >= target:
            return "meets"
        if self.delivery == "gaps":
            return "gaps"
        return "below" if share.high < target else "unclear"
