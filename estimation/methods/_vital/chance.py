"""95% limits for a weighted sum of Poisson counts."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

TAIL = 0.025


def gamma_limits(
    total: ArrayLike, variance: ArrayLike, weight: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Fay and Feuer (1997). `weight` is what one more count might add.

    For a single count these are the exact Poisson limits.
    """

    def quantile(mean: np.ndarray, spread: np.ndarray, at: float) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.where(spread > 0, spread / mean * gammaincinv(mean**2 / spread, at), mean)

    y, v, w = (np.asarray(each, dtype=float) for each in (total, variance, weight))
    return quantile(y, v, TAIL), quantile(y + w, v + w**2, 1 - TAIL)
