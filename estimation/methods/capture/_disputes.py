"""How far an area's total may be off where the two lists name different areas for a death.

Only deaths in both lists can be seen to be disputed. Either record may be the wrong one, and the
errors need not cancel: both lists tend to put deaths in the town with the hospital. So the margins
take every disputed record for wrong, and the deaths in one list for misplaced as often.
"""

from collections.abc import Mapping
from math import hypot, sqrt

from estimation.methods.capture.two_lists import Z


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
        chance = Z * sqrt(moved * max(total / both - 1, 0))
        return moved + hypot(sampling, chance) - sampling

    return (
        margin(leaving, arriving, total - part["low"]),
        margin(arriving, leaving, part["high"] - total),
    )
