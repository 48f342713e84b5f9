"""Deaths missed by two lists, from how far they overlap.

Each function takes the deaths in the first list only, the second only, and both, as numbers or
as arrays of one shape. Sources: Chapman (1951), Seber (1970), Chao (1987), Cormack (1992).
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, digamma, xlog1py, xlogy

Z = 1.96
# Half the 95% point of chi-squared on one degree of freedom.
PROFILE_DROP = 1.9207
# Below this many deaths in both lists, Chapman's estimate runs low.
MIN_OVERLAP = 7
ODDS_RATIOS = (0.5, 1.0, 2.0, 5.0, 10.0)


def _floats(*counts: ArrayLike) -> list[np.ndarray]:
    return [np.asarray(count, dtype=float) for count in counts]


def chapman_missed(first_only: ArrayLike, second_only: ArrayLike, both: ArrayLike) -> np.ndarray:
    """Deaths in neither list, if the lists are independent. An odds ratio multiplies it."""
    a, b, m = _floats(first_only, second_only, both)
    return a * b / (m + 1)


def chapman_variance(first_only: ArrayLike, second_only: ArrayLike, both: ArrayLike) -> np.ndarray:
    a, b, m = _floats(first_only, second_only, both)
    return (a + m + 1) * (b + m + 1) * a * b / ((m + 1) ** 2 * (m + 2))


def log_interval(seen: float, missed: float, variance: float) -> tuple[float, float] | None:
    """95% limits on the total, taking the missed deaths as log-normal. None if none is missed."""
    if missed <= 0:
        return None
    factor = float(np.exp(Z * np.sqrt(np.log1p(variance / missed**2))))
    return seen + missed / factor, seen + missed * factor


def chao_bound(seen: float, in_one: float, in_two: float, lists: int = 2) -> float | None:
    """Chao's total from the deaths in exactly one list and in exactly two."""
    return seen + (lists - 1) / lists * in_one**2 / (2 * in_two) if in_two else None


def _turning_point(
    holds: Callable[[np.ndarray], np.ndarray], start: np.ndarray, end: np.ndarray
) -> np.ndarray:
    """The last point from `start` at which a condition holds; `start` if it never does."""
    low, high = np.log1p(start), np.log1p(end)
    for _ in range(48):
        middle = (low + high) / 2
        inside = holds(np.expm1(middle))
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    return np.expm1(low)


def profile_interval(
    first_only: ArrayLike, second_only: ArrayLike, both: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """95% profile-likelihood limits on the total. With no overlap: the deaths seen, and NaN."""
    a, b, overlap = _floats(first_only, second_only, both)
    m = np.where(overlap > 0, overlap, 1)
    seen, sizes = a + b + m, (a + m, b + m)

    def log_likelihood(missed: np.ndarray) -> np.ndarray:
        total = seen + missed
        # betaln keeps the precision that a difference of two huge log-gammas would lose.
        return -betaln(missed + 1, seen) + sum(
            xlogy(n, n / total) + xlog1py(total - n, -n / total) for n in sizes
        )

    def rising(missed: np.ndarray) -> np.ndarray:
        total = seen + missed
        slope = digamma(total + 1) - digamma(missed + 1)
        with np.errstate(divide="ignore"):
            return slope + sum(np.log1p(-n / total) for n in sizes) > 0

    none, far = np.zeros_like(seen), 100 * (1 + (a + 1) * (b + 1) / m)
    likeliest = _turning_point(rising, none, far)
    cut = log_likelihood(likeliest) - PROFILE_DROP
    low = _turning_point(lambda missed: log_likelihood(missed) < cut, none, likeliest)
    high = _turning_point(lambda missed: log_likelihood(missed) > cut, likeliest, far)
    return np.where(overlap > 0, seen + low, a + b), np.where(overlap > 0, seen + high, np.nan)
