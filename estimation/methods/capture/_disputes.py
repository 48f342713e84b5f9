"""How far an area's total may be off where the two lists name different areas for a death.

Only deaths in both lists can be seen to be disputed. Either record may be the wrong one, and the
errors need not cancel: both lists tend to put deaths in the town with the hospital. So the margins
take every disputed record for wrong, and the deaths in one list for misplaced as often.
"""

from collections.abc import Mapping
from math import hypot, sqrt

from estimation.methods.capture.two_lists import Z

# Our assumption: the most of one list's misplaced deaths that the other puts in the same place.
MOST_ALIKE = 0.1


def dispute_margins(
    part: Mapping[str, float], leaving: float, arriving: float
) -> tuple[float, float]:
    """What to take from the lower limit of a row of `breakdown`, and add to the upper.

    `leaving` deaths are counted here by the first list and placed elsewhere by the second.
    `arriving` ones are the reverse.
    """
    both, total = max(part["both"], 1), part["estimate"]
    by_first = (part["first_only"] + both) / both
    by_second = part["second_only"] / both
    scale = total / part["seen"]

    def margin(first_wrong: float, second_wrong: float, sampling: float) -> float:
        moved = scale * (first_wrong * by_first + second_wrong * by_second)
        alike = first_wrong * min(second_wrong / both, MOST_ALIKE)  # and so never disputed
        chance = Z * sqrt(moved * max(total / both - 1, 0) + alike)
        return moved + alike + hypot(sampling, chance) - sampling

    return (
        margin(leaving, arriving, total - part["low"]),
        margin(arriving, leaving, part["high"] - total),
    )


def unregistered_odds(part: Mapping[str, float]) -> float:
    """The odds that a death in the first list is not in the second. Completeness rests on them."""
    return part["first_only"] / max(part["both"], 1)


def share_margins(
    part: Mapping[str, float], leaving: float, arriving: float, gap: float
) -> tuple[float, float]:
    """The same margins for the total as a divisor of the registered deaths, which move with it.

    Completeness changes by the luck of which misplaced deaths are registered, and as far as those
    from elsewhere are unlike the area's own. `gap` is their `unregistered_odds` less the area's.
    """
    both, total = max(part["both"], 1), part["estimate"]
    registered = part["second_only"] + both
    odds = (part["first_only"] + 1) / both  # never nil: the unregistered may all have been moved
    chance = Z * registered / both * sqrt((leaving + arriving) * odds * (1 + odds))
    mixed = registered * gap * leaving / max(both - leaving, 1)
    below, above = total - part["low"], part["high"] - total
    return (
        max(mixed, 0) + hypot(below, chance) - below,
        max(-mixed, 0) + hypot(above, chance) - above,
    )
