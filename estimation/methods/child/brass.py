"""From proportions of children dead to probabilities of dying, and the dates they refer to.

Trussell's equations serve the Coale-Demeny families, and Palloni and Heligman's the UN families.
Arrays run over the seven age groups of mothers, with NaN where a group gives no estimate.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from estimation.methods.cells import Floats
from estimation.methods.life_tables.published import published
from jobs.messages import Refusal

CONSTANTS = Path(__file__).parent / "constants"
AGE_GROUPS = ("15-19", "20-24", "25-29", "30-34", "35-39", "40-44", "45-49")
DEFAULT_MEAN_AGE = 27.0


@dataclass(frozen=True)
class BrassEstimate:
    """`qx` is the risk of dying before each of `CHILD_AGES`, `lag` years before the census."""

    ratios: tuple[float, float]
    multiplier: Floats
    qx: Floats
    lag: Floats


@cache
def _coefficients(family: str) -> Floats:
    return published(CONSTANTS / "multipliers.csv", family=family)[list("abcdefg")].to_numpy()


def estimate(
    parity: Floats,
    proportion_dead: Floats,
    family: str = "west",
    mean_age: float = DEFAULT_MEAN_AGE,
) -> BrassEstimate:
    """`parity` is the mean number of children ever born to all women, childless ones included."""
    for group, mean in zip(AGE_GROUPS[:3], parity, strict=False):
        if not mean > 0:
            raise Refusal(
                "The method needs children ever born to women aged %(age)s, and there are none.",
                age=group,
            )
    if not 15 <= mean_age <= 45:
        raise Refusal(
            "The mean age of childbearing must lie between 15 and 45, not %(value)s.",
            value=f"{mean_age:g}",
        )
    first, second = float(parity[0] / parity[1]), float(parity[1] / parity[2])
    coefficients = _coefficients(family)
    multiplier = coefficients[:, :4] @ [1, first, second, mean_age]
    qx = np.where(multiplier > 0, multiplier * proportion_dead, np.nan)
    lag = coefficients[:, 4:] @ [1, first, second]
    return BrassEstimate((first, second), multiplier, np.where(qx < 1, qx, np.nan), lag)


def mean_age_of_childbearing(births: Floats, *, by_age_at_birth: bool = False) -> float:
    """From the numbers of births in the last twelve months, by the mother's age group."""
    # Women were on average half a year younger at the birth than at the census.
    midpoints = np.arange(17, 50, 5) + (0.5 if by_age_at_birth else 0)
    return float(np.average(midpoints, weights=births))
