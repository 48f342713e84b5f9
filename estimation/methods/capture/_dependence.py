"""Limits that allow for dependence between two lists, which the lists themselves cannot show.

The odds ratio between the lists multiplies the deaths that both missed. At 1 they are independent.
"""

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods._odds_ratios import ASSUMED, OddsRatios
from estimation.methods.capture.two_lists import Z

# The truth can lie near only one end of a span of odds ratios, so each end needs a one-sided 95%
# limit (Imbens and Manski 2004).
ONE_SIDED_Z = 1.645
# Our rules for planning a sample: it should find this many deaths that both lists missed, and
# need no more than this share of all deaths.
PLANNED_ALONE = 20
LARGEST_SAMPLE = 0.5


def margin_at(multiple: ArrayLike, missed: ArrayLike, margin: ArrayLike) -> np.ndarray:
    """A 95% sampling margin, as it is at one end of a span where `multiple` times more are missed.

    The variance of chance in the missed deaths grows with their number, and that of the error in
    their rate with its square.
    """
    times, count = np.asarray(multiple, dtype=float), np.asarray(missed, dtype=float)
    variance = (np.asarray(margin, dtype=float) / Z) ** 2
    chance = np.minimum(count, variance)
    return ONE_SIDED_Z * np.sqrt(times * chance + times**2 * (variance - chance))


def plausible_limits(
    seen: float, missed: float, low: float, high: float, ratios: OddsRatios = ASSUMED
) -> tuple[float, float]:
    """From the estimate and the 95% limits that assume independence, which it always holds."""
    below = margin_at(ratios.low, missed, max(seen + missed - low, 0))
    above = margin_at(ratios.high, missed, max(high - seen - missed, 0))
    return (
        min(low, seen + max(ratios.low * missed - float(below), 0)),
        max(high, seen + ratios.high * missed + float(above)),
    )


def sample_to_halve(seen: float, plausible: tuple[float, float], fixed: float) -> float | None:
    """The size of an independent random sample of deaths that would halve a plausible range.

    It is planned for a total in the middle of the range. `fixed` is the width that no sample
    removes. None if that is too much, or the sample would be most of the deaths.
    """
    total, half = sum(plausible) / 2, (plausible[1] - plausible[0]) / 2
    missed, room = total - seen, (half**2 - fixed**2) / (2 * Z) ** 2
    if missed <= 0 or room <= 0:
        return None
    share = max(1 / (1 + room * seen / (missed * total)), PLANNED_ALONE / missed)
    return float(f"{share * total:.2g}") if share <= LARGEST_SAMPLE else None
