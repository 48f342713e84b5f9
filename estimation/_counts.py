"""The counts that a run stores, and how they are rounded for viewers."""

STEP = 5
# What a viewer gets in place of a count that would round to 0 or 5.
HIDDEN = "<10"
# Where a method's stored outcome keeps the one that was made from rounded counts.
FOR_VIEWERS = "for_viewers"
# Of a total: the 95% interval, and the range that also allows for dependence between the lists.
LIMITS = ("low", "high", "plausible_low", "plausible_high")

Count = float | str | None


def rounded(count: float) -> Count:
    nearest = STEP * int(count / STEP + 0.5)
    return nearest if nearest > STEP else HIDDEN


def known(count: Count) -> float | None:
    return None if isinstance(count, str) else count
