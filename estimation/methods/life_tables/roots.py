"""Solving for one parameter of a model that has no table at some of its values."""

from collections.abc import Callable

import numpy as np

SCAN_POINTS = 40


def roots(miss: Callable[[float], float], low: float, high: float) -> list[float]:
    """Each place, in order, where `miss` changes sign. It returns NaN where there is no table."""
    from scipy.optimize import brentq  # slow to import, and most methods never get here

    grid = np.linspace(low, high, SCAN_POINTS)
    misses = np.array([miss(value) for value in grid])
    crossings = np.flatnonzero(misses[:-1] * misses[1:] <= 0)
    return [float(brentq(miss, grid[i], grid[i + 1], xtol=1e-13)) for i in crossings]
