"""The odds ratio between two lists, measured by a third list or an independent sample.

The deaths in the third list fall into four kinds by the other two: in the first only, the second
only, both, and neither. Two lists alone never show the last. Arrays have a row for each stratum.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from estimation.methods._odds_ratios import ASSUMED
from estimation.methods.capture.two_lists import Z, chapman_missed

WITNESSED = ["third_first", "third_second", "third_both", "third_only"]
# With fewer deaths in the third list alone, the ratio is mostly chance, and would give their
# number away to a viewer.
FEWEST_ALONE = 8
# A third list that takes from the three kinds this unevenly is not independent of the other two.
UNEVEN = 0.01
# Our rule: any list but an independent sample must measure the logarithm of the ratio to within
# this standard error. A smaller one often passes for independent when it is not.
LARGEST_ERROR = 0.25


@dataclass(frozen=True)
class Measure:
    ratio: float
    error: float  # the standard error of its logarithm
    is_independent: bool


def pair_counts(counts: np.ndarray) -> np.ndarray:
    """The two lists' own three counts, from cells that count the third list with the first."""
    first_only, second_only, both, _, with_second, _, alone = counts.T
    return np.c_[first_only - alone, second_only + with_second, both - with_second]


def is_independent(pair: np.ndarray, third: np.ndarray) -> bool:
    """By the Cochran-Mantel-Haenszel test, on two degrees of freedom."""
    listed, taken = pair.sum(axis=1), third[:, :3].sum(axis=1)
    shares = pair[:, :2] / np.maximum(listed, 1)[:, None]
    gap = (third[:, :2] - taken[:, None] * shares).sum(axis=0)
    weight = taken * (listed - taken) / np.maximum(listed - 1, 1)
    covariance = np.diag(weight @ shares) - (shares.T * weight) @ shares
    return bool(chdtrc(2, gap @ np.linalg.pinv(covariance) @ gap) >= UNEVEN)


def expected_alone(pair: np.ndarray, third: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """The deaths that an independent third list would hold alone, at an odds ratio of 1.

    `factors` is what the model of capture multiplies each stratum's missed deaths by.
    """
    taken = third[:, :3].sum(axis=1) / np.maximum(pair.sum(axis=1), 1)
    return taken * factors * chapman_missed(*pair.T)


def by_overlap(pair: np.ndarray, third: np.ndarray, factors: np.ndarray) -> Measure | None:
    """An independent third list holds the same share of the missed deaths as of the listed."""
    alone, expected = third[:, 3].sum(), expected_alone(pair, third, factors).sum()
    if not (alone and expected):
        return None
    return Measure(
        float(alone / expected), float(np.sqrt(1 / alone + 1 / third[:, :3].sum())), True
    )


def within_third(pair: np.ndarray, third: np.ndarray, factors: np.ndarray) -> Measure | None:
    """The Mantel-Haenszel odds ratio among the third list's deaths, which needs no independence.

    Taking it for the deaths outside that list too is the log-linear model with every pair of lists
    dependent, and a level of its own for each stratum. Error by Robins, Breslow and Greenland.
    """
    a, b, m, alone = third.T
    size = np.maximum(third.sum(axis=1), 1)
    over, under, concordant = m * alone / size, a * b / size, (m + alone) / size
    top, bottom = over.sum(), under.sum()
    if not (top and bottom):
        return None
    variance = (
        concordant @ over / top**2
        + (concordant @ under + (1 - concordant) @ over) / (top * bottom)
        + (1 - concordant) @ under / bottom**2
    ) / 2
    # The model of capture already accounts for part of the ratio within a stratum.
    return Measure(float(top / (factors @ under)), float(np.sqrt(variance)), False)


def measure(
    pair: np.ndarray, third: np.ndarray, factors: np.ndarray, is_sample: bool
) -> Measure | None:
    """None where the third list is too small to say."""
    if third[:, 3].sum() < FEWEST_ALONE:
        return None
    within = within_third(pair, third, factors)
    is_large = within is not None and within.error <= LARGEST_ERROR
    if not is_independent(pair, third):
        return within if is_large else None
    found = by_overlap(pair, third, factors)
    return found if found and (is_large or (is_sample and _beats_assumption(found))) else None


def _beats_assumption(found: Measure) -> bool:
    """It is narrower than the assumption, or shows that the lists are not independent."""
    low, high = found.ratio * np.exp([-Z * found.error, Z * found.error])
    return bool(low > 1 or high - low < ASSUMED.high - ASSUMED.low)
