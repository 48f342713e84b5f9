"""The ages over which a method is fitted."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.methods.options import plain_text
from jobs.messages import Refusal

Masks = NDArray[np.bool_]

TWELVE, ALL, AUTOMATIC = "twelve", "all", "auto"
_RULES = {"twelve": TWELVE, "12": TWELVE, "all": ALL, "auto": AUTOMATIC, "automatic": AUTOMATIC}
_FEWEST_GROUPS = 3


class AgeRange(NamedTuple):
    """The groups that start at `start`, `start + 5`, ... `stop - 5`."""

    start: int
    stop: int

    def __str__(self) -> str:
        return f"{self.start}-{self.stop - 1}"


def rule_of(ages: str) -> str:
    return _RULES.get(ages.strip().lower(), "fixed")


def candidate_ranges(ages: str, open_age: int) -> list[AgeRange]:
    """The ranges meant by "30-74", "twelve", "all" or "auto"."""
    rule = rule_of(ages)
    if rule == TWELVE:
        stops = range(60, min(75, open_age) + 1, 5)
        return [AgeRange(start, stop) for start in (30, 35, 40) for stop in stops]
    if rule == ALL:
        return _ranges_inside(5, open_age, fewest_groups=7)
    if rule == AUTOMATIC:
        # In order of preference, for when two fit equally well.
        inside = _ranges_inside(15, min(80, open_age), fewest_groups=8)
        return sorted(inside, key=lambda ages: (ages.start - ages.stop, ages.start))
    return [parse_range(ages, open_age)]


def parse_range(text: str, open_age: int) -> AgeRange:
    found = re.fullmatch(r"(\d{1,3})\s*-\s*(\d{1,3})", plain_text(text))
    if not found or int(found[1]) % 5 or int(found[2]) % 5 != 4:
        raise Refusal(
            "“%(ages)s” is not an age range. Give whole five-year groups, such as 30-74.", ages=text
        )
    ages = AgeRange(int(found[1]), int(found[2]) + 1)
    if ages.start < 5 or ages.stop > open_age or ages.stop - ages.start < 5 * _FEWEST_GROUPS:
        raise Refusal(
            "The age range %(ages)s must hold at least three five-year groups between the ages of "
            "5 and %(last)s.",
            ages=str(ages),
            last=open_age - 1,
        )
    return ages


def masks_of(ranges: Sequence[AgeRange], open_age: int) -> Masks:
    """One row a range, marking its groups among the closed groups from age 5."""
    bounds = np.array(ranges)
    ages = np.arange(5, open_age, 5)
    return (ages >= bounds[:, :1]) & (ages < bounds[:, 1:])


def _ranges_inside(youngest: int, oldest: int, fewest_groups: int) -> list[AgeRange]:
    return [
        AgeRange(start, stop)
        for start in range(youngest, oldest, 5)
        for stop in range(start + 5 * fewest_groups, oldest + 1, 5)
    ]
