"""Lines, averages and searches, over many age ranges at once. Age is always the last axis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimation.methods.adult.ranges import AgeRange, Masks
from estimation.methods.cells import Floats

_SCAN_STEP = 0.0005
_PRECISION = 1e-9
_TOO_NEAR_A_LIMIT = 0.0001
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Fits:
    """A method's result on each of several ranges. Completeness is NaN where it has none."""

    ranges: list[AgeRange]
    completeness: Floats
    # What the method found or added to growth: delta for two censuses, the growth rate for one.
    rate: Floats
    misfit: Floats  # root mean square of the residuals


@dataclass(frozen=True)
class LineFits(Fits):
    """`rate` is the intercept. The points are those of the closed groups from age 5."""

    slope: Floats
    x: Floats
    y: Floats


@dataclass(frozen=True)
class RatioFits(Fits):
    """Each array has a row for each range and a column for each closed group from age 5."""

    implied: Floats  # the person-years that the registered deaths imply
    exposure: Floats
    group_ratios: Floats
    cumulative_ratios: Floats


def positive_or_nan(values: Floats) -> Floats:
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def mean(values: Floats, masks: Masks) -> Floats:
    return np.where(masks, values, 0).sum(axis=-1) / masks.sum(axis=-1)


def deviations(values: Floats, masks: Masks) -> Floats:
    return values - mean(values, masks)[..., None]


def root_mean_square(values: Floats, masks: Masks) -> Floats:
    return np.sqrt(mean(values**2, masks))


def trimean(values: Floats, masks: Masks) -> Floats:
    ordered = np.sort(np.where(masks, values, np.inf), axis=-1)
    positions = (masks.sum(axis=-1, keepdims=True) - 1) * np.array([0.25, 0.5, 0.75])
    below = np.take_along_axis(ordered, np.floor(positions).astype(int), axis=-1)
    above = np.take_along_axis(ordered, np.ceil(positions).astype(int), axis=-1)
    quartiles = below + (above - below) * (positions % 1)
    return quartiles @ np.array([0.25, 0.5, 0.25])


AVERAGES = {"trimean": trimean, "mean": mean}


def fit_lines(x: Floats, y: Floats, masks: Masks, line: str) -> tuple[Floats, Floats]:
    """Intercepts and slopes by reduced major axis, ordinary or total least squares.

    The slope is NaN where the points do not rise, which a ratio of spreads alone would hide.
    """
    dx, dy = deviations(x, masks), deviations(y, masks)
    var_x, var_y = mean(dx**2, masks), mean(dy**2, masks)
    covariance = positive_or_nan(mean(dx * dy, masks))
    if line == "rma":
        slope = np.sign(covariance) * np.sqrt(var_y / var_x)
    elif line == "ols":
        slope = covariance / var_x
    elif line == "tls":
        slope = (var_y - var_x + np.hypot(var_y - var_x, 2 * covariance)) / (2 * covariance)
    else:
        raise ValueError(f"Unknown line: {line}")
    return mean(y, masks) - slope * mean(x, masks), slope


def flatten(
    ratios_at: Callable[[Floats], Floats], masks: Masks, limits: tuple[float, float]
) -> Floats:
    """For each range, the rate that leaves its ratios most level; NaN if that is at a limit."""
    weights = masks / masks.sum(axis=-1, keepdims=True)

    def unevenness(ratios: Floats) -> Floats:
        gaps = ratios - np.vecdot(ratios, weights)[..., None]
        return np.vecdot(np.abs(gaps, out=gaps), weights)

    grid = np.linspace(*limits, round((limits[1] - limits[0]) / _SCAN_STEP) + 1)
    best = unevenness(ratios_at(grid)[:, None, :]).argmin(axis=0)
    low, high = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, len(grid) - 1)]
    # Golden section, because the mean absolute deviation has kinks.
    while (high - low).max() > _PRECISION:
        step = _GOLDEN * (high - low)
        inner = np.array([high - step, low + step])
        is_left = np.less(*unevenness(ratios_at(inner)))
        low, high = np.where(is_left, low, inner[0]), np.where(is_left, inner[1], high)
    rate = (low + high) / 2
    inside = (rate > limits[0] + _TOO_NEAR_A_LIMIT) & (rate < limits[1] - _TOO_NEAR_A_LIMIT)
    return np.where(inside, rate, np.nan)
