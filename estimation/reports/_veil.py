"""A viewer's figures for an area or group in which one of the overlap's three counts is hidden.

Rounding each figure by itself would not do there. The total and its limits move by several deaths
for each hidden one, and an estimate is given only from 7 deaths in both lists, which beside "<10"
says exactly 7. So the figures are made again from the rounded counts, and the limits take in every
count that would look the same.
"""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

from estimation._counts import HIDDEN, LIMITS, STEP, Count, known, rounded
from estimation._tallied.cells import age_band
from estimation.methods.capture.two_lists import Z
from estimation.models.results import _MOST_HIDDEN as MOST_HIDDEN
from linkage.tallies import AGE_GROUPS

Part = dict[str, Any]
TOO_LITTLE = "too_little_data"


def is_veiled(part: Mapping[str, Any]) -> bool:
    return HIDDEN in map(rounded, part.get("overlap", ()))


def lacks_overlap(part: Mapping[str, Any]) -> bool:
    return "overlap" in part and rounded(part["overlap"][2]) == HIDDEN


def veiled(part: Part, dependence: Mapping[str, float] | None) -> Part:
    """Hidden counts are taken as 5 unregistered and none registered, which flatters nobody."""
    first, second, both = (known(rounded(count)) for count in part["overlap"])
    listed = (second or 0) + (both or 0)
    seen = listed + (first or STEP)
    shown = {name: value for name, value in part.items() if name not in ("settled", "direct")}
    shown["seen"] = seen
    if part["registered"] is not None:
        shown["registered"] = listed
    if both is None:
        return shown | {"status": TOO_LITTLE} | dict.fromkeys(("total", "dependence", *LIMITS))
    if part["total"] is None:
        return shown
    ratios = dependence or dict.fromkeys(("low", "value", "high"), 1.0)
    missed = ratios["value"] * (first or STEP) * (second or STEP) / (both + 1)
    corners = list(product(*(_alike(count) for count in (first, second, both))))
    own, settled = part.get("settled") or part, {}
    for name, end in zip(LIMITS, ("value", "value", "low", "high"), strict=True):
        if part.get(name) is None:
            continue
        side = 1 if name.endswith("high") else -1
        limits = [(_limit(a, b, m, ratios[end], side), b + m) for a, b, m in corners]
        shown[name] = _outermost([total for total, _ in limits], part[name], side)
        # A share's limits need no room for hidden deaths that its numerator leaves out too.
        scaled = [total * listed / held for total, held in limits]
        settled[name] = _outermost(scaled, own[name] * listed / sum(part["overlap"][1:]), side)
    total = min(seen + missed, shown["high"])
    return shown | {"total": total, "settled": settled}


def veiled_by_age(deaths: Part, groups: Mapping[str, list[Part]], whole: Part) -> Part:
    """Deaths by sex and age, whose estimates would repeat those that their groups withhold.

    All three are rounded already. Such an estimate becomes its listed deaths, raised as its
    group's are, or as the area's where the group has no total.
    """

    def factor(dimension: str, name: str) -> float | None:
        part = next((each for each in groups[dimension] if each["group"] == name), None)
        if part and HIDDEN not in part.get("overlap", ()):
            return None
        basis = part if part and known(part["total"]) else whole
        return basis["total"] / basis["seen"]

    def estimate(own: Count, seen: Count, raised: float | None) -> Count:
        if (listed := known(seen)) is None:
            return HIDDEN
        return own if raised is None else rounded(listed * raised)

    shown = dict(deaths)
    for sex, counts in deaths.items():
        if "estimated" not in counts:
            continue
        own, seen = counts["estimated"], counts["seen"]
        of_sex = None if sex == "both" else factor("sex", sex)
        by_age = [
            estimate(count, listed, factor("age", age_band(age)) or of_sex)
            for age, count, listed in zip(AGE_GROUPS, own["by_age"], seen["by_age"], strict=False)
        ]
        of_all = estimate(own["all"], seen["all"], of_sex)
        shown[sex] = counts | {"estimated": {"all": of_all, "by_age": by_age}}
    return shown


def _alike(count: float | None) -> tuple[float, float]:
    """The least and the most that would be shown in this way."""
    return (0, MOST_HIDDEN) if count is None else (count - STEP // 2, count + STEP // 2)


def _limit(first: float, second: float, both: float, ratio: float, side: int) -> float:
    """A little beyond the run's own limit for these counts alone, so that it seldom shows."""
    extra = 2 if side > 0 else 0
    missed = ratio * (first + extra) * (second + extra) / (both + 1)
    variance = missed + missed**2 * sum(1 / (count + 1) for count in (first, second, both))
    return first + second + both + max(missed + side * Z * math.sqrt(variance), 0)


def _outermost(made: list[float], exact: float, side: int) -> float:
    """The run's limit counts only where doubtful links or disputed places take it further out."""
    return side * max(side * limit for limit in (*made, exact))
