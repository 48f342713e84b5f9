"""Shares and rates, worked out from the counts that a reader is allowed to see."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from estimation._counts import HIDDEN, LIMITS, STEP, Count, known, rounded
from estimation.methods._digits import decimals_for
from estimation.methods.capture.wording import STATUS_LABELS
from jobs.messages import Message, message

# Below this, rounding moves a share too far for it to be worth showing.
SMALLEST_BASE = 50
# Below this, rounding makes a share's first decimal meaningless.
FINE_BASE = 5000
# Our rule: a range that takes in the target is "near" it if neither end is further off than this.
NEAR = 0.05

Verdict = Literal["meets", "unclear", "cannot_tell", "below", "gaps", "none"]

ROUNDED = message(
    "To protect privacy, counts are rounded to the nearest 5, small ones are shown as <10, and "
    "percentages and rates are worked out from the rounded counts."
)
STATUSES = STATUS_LABELS | {
    "often_unstated": message("Too often unstated"),
    "listed": message("Listed deaths only"),
}
VERDICTS = {
    "meets": message("Meets the target"),
    "unclear": message("Near the target"),
    "cannot_tell": message("Cannot tell"),
    "below": message("Below the target"),
    "gaps": message("Months missing"),
    "none": message("No estimate"),
}


@dataclass(frozen=True)
class Ratio:
    value: float
    low: float | None = None
    high: float | None = None
    decimals: int = 1  # of the percentage
    plausible_low: float | None = None
    plausible_high: float | None = None

    @property
    def limits(self) -> tuple[float | None, float | None]:
        """The plausible range, or the 95% interval of a run that has none."""
        if self.plausible_low is None:
            return self.low, self.high
        return self.plausible_low, self.plausible_high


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
    # The limits that shares use. Disputed deaths widen them less than the total's, because a
    # death that moves takes its registration with it.
    settled: Mapping[str, Count] | None = None
    # The odds ratios between the lists (`low`, `value`, `high`) and their `basis`.
    dependence: Mapping[str, Any] | None = None
    direct: Count = None  # the total from the area's own deaths, if it borrows from its province
    # The limits of completeness before rounding, so that a viewer gets the same verdict.
    judged_by: tuple[float | None, float | None] | None = field(default=None, repr=False)
    ageless: Count = None  # a group of children's share of the deaths of unknown age
    is_unfit: bool = False  # too many of the deaths lie where nothing can be estimated

    @classmethod
    def of(cls, stored: Mapping[str, Any], is_rounded: bool) -> "Deaths":
        # The share of unknown ages follows the exact total, and so would tell of a hidden count.
        left_out = ("overlap", "values", *["ageless"] * (HIDDEN in stored.get("overlap", ())))
        return cls(**{k: v for k, v in stored.items() if k not in left_out}, is_rounded=is_rounded)

    @property
    def limits(self) -> tuple[Count, Count]:
        """The plausible range, or the 95% interval of a run that has none."""
        if self.plausible_low is None:
            return self.low, self.high
        return self.plausible_low, self.plausible_high

    @property
    def slack(self) -> float:
        """How far rounding may have moved a count. Intervals are widened by it."""
        return STEP / 2 if self.is_rounded else 0

    def share(self, count: Count) -> Ratio | None:
        """A count over the estimated total."""
        part, total = known(count), known(self.total)
        low, high, least, most = (known((self.settled or vars(self)).get(n)) for n in LIMITS)
        if part is None or not (total and low and high):
            return None
        if self.is_rounded and total < SMALLEST_BASE:
            return None

        def between(smallest: float, largest: float) -> tuple[float, float]:
            upper = (part + self.slack) / (smallest - self.slack)
            return (part - self.slack) / (largest + self.slack), min(upper, 1)

        widest = between(least or low, most or high)
        finest = 0 if self.is_rounded and total < FINE_BASE else 1
        decimals = decimals_for(100 * widest[0], 100 * widest[1], finest)
        plausible = widest if most else (None, None)
        return Ratio(min(part / total, 1), *between(low, high), decimals, *plausible)

    def with_ageless(self) -> "Deaths":
        """For rates. The plausible range still takes in that none of unknown age was a child."""
        total, more = known(self.total), known(self.ageless)
        if not (total and more):
            return self
        limits = {name: known(getattr(self, name)) for name in ("low", "high", "plausible_high")}
        raised: dict[str, Any] = {k: n * (1 + more / total) for k, n in limits.items() if n}
        return replace(self, total=total + more, ageless=None, **raised)

    def rate(self, births: Count) -> Ratio | None:
        """The estimated total over the births."""
        own = self.with_ageless()
        base, total, low, high = map(known, (births, own.total, own.low, own.high))
        if not (base and total and low and high):
            return None
        least, most = known(own.plausible_low), known(own.plausible_high)
        return Ratio(
            total / base,
            (low - self.slack) / base,
            (high + self.slack) / base,
            plausible_low=least and (least - self.slack) / base,
            plausible_high=most and (most + self.slack) / base,
        )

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
        return self._beyond_registered((self.settled or vars(self))["low"])

    @property
    def unregistered_high(self) -> Count:
        return self._beyond_registered((self.settled or vars(self))["high"])

    @property
    def unregistered_limits(self) -> tuple[Count, Count]:
        names = LIMITS[:2] if self.plausible_low is None else LIMITS[2:]
        low, high = (self._beyond_registered((self.settled or vars(self))[n]) for n in names)
        return low, high

    @property
    def direct_completeness(self) -> Ratio | None:
        registered, direct, ratio = known(self.registered), known(self.direct), self.completeness
        if registered is None or not direct or ratio is None:
            return None
        return Ratio(min(registered / direct, 1), decimals=ratio.decimals)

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
        """Only a plausible range wholly on one side of the target settles it."""
        share = self.completeness
        low, high = (self.judged_by or share.limits) if share else (None, None)
        if low is None or high is None or self.status == "listed":
            return "none"
        if low >= target and not self.is_unfit:
            return "meets"
        if self.delivery == "gaps":
            return "gaps"
        if self.is_unfit:
            return "cannot_tell"
        if high < target:
            return "below"
        return "unclear" if max(target - low, high - target) <= NEAR else "cannot_tell"

    def tipping_point(self, target: float) -> float | None:
        """The odds ratio between the lists at which completeness would equal the target.

        0 where it is under the target even if no death at all was missed.
        """
        registered, seen, missed = map(known, (self.registered, self.seen, self.missed))
        if self.is_unfit or not (self.dependence and self.completeness and registered and seen):
            return None
        if registered <= target * seen:
            return 0
        if not missed or (self.is_rounded and missed < SMALLEST_BASE):
            return None
        return self.dependence["value"] * (registered / target - seen) / missed
