"""Entries less growth equal deaths. Formulas of Moultrie et al. (2013)."""

from collections.abc import Callable

import numpy as np

from estimation.methods.adult.counts import OneCensus, TwoCensuses, and_over
from estimation.methods.adult.fitting import LineFits, fit_lines, positive_or_nan, root_mean_square
from estimation.methods.adult.ranges import AgeRange, masks_of
from estimation.methods.cells import Floats


def bgb(counts: OneCensus, ranges: list[AgeRange], line: str = "rma") -> LineFits:
    """Brass growth balance, for a stable and closed population."""
    exposure = and_over(counts.exposure)[1:-1]
    birthdays = counts.years * np.sqrt(counts.population[:-2] * counts.population[1:-1]) / 5
    x = and_over(counts.deaths)[1:-1] / exposure
    return _fit(x, birthdays / exposure, ranges, line, lambda r: np.exp(r * counts.census_offset))


def ggb(counts: TwoCensuses, ranges: list[AgeRange], line: str = "rma") -> LineFits:
    """Generalized growth balance. Completeness is relative to the more complete census."""
    years = counts.years
    exposure = years * np.sqrt(and_over(counts.pop1) * and_over(counts.pop2))[1:-1]
    birthdays = years * np.sqrt(counts.pop1[:-2] * counts.pop2[1:-1]) / 5
    increase = and_over(counts.pop2 - counts.pop1 - counts.net_migrants)[1:-1]
    x = and_over(counts.deaths)[1:-1] / exposure
    y = (birthdays - increase) / exposure
    return _fit(x, y, ranges, line, lambda delta: mean_coverage(delta, years))


def mean_coverage(delta: Floats | float, years: float) -> Floats:
    """The geometric mean of the two censuses' coverage, taking the better as complete."""
    return np.exp(-np.abs(delta) * years / 2)


def _fit(
    x: Floats, y: Floats, ranges: list[AgeRange], line: str, rescale: Callable[[Floats], Floats]
) -> LineFits:
    masks = masks_of(ranges, open_age=5 * (len(x) + 1))
    intercept, slope = fit_lines(x, y, masks, line)
    misfit = root_mean_square(y - intercept[:, None] - slope[:, None] * x, masks)
    completeness = positive_or_nan(rescale(intercept) / slope)
    return LineFits(ranges, completeness, intercept, misfit, slope, x, y)
