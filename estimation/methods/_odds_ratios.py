"""A span of odds ratios between two lists. Every command loads it, so it needs no NumPy."""

from typing import NamedTuple


class OddsRatios(NamedTuple):
    low: float
    high: float


# Our assumption. Real pairs of lists whose total is known imply a median of 3.3, a lowest of 0.6,
# and above 5 mostly by chance (benchmarks/two_lists.py). None of those lists is a civil register.
ASSUMED = OddsRatios(0.5, 5.0)
