"""A generation is as large as the deaths that await it. Formulas of Moultrie et al. (2013)."""

from dataclasses import replace

import numpy as np

from estimation.methods.adult.counts import Counts, OneCensus, TwoCensuses, and_over
from estimation.methods.adult.fitting import (
    AVERAGES,
    RatioFits,
    deviations,
    flatten,
    positive_or_nan,
    root_mean_square,
)
from estimation.methods.adult.growth_balance import mean_coverage
from estimation.methods.adult.ranges import AgeRange, masks_of
from estimation.methods.cells import Floats

DELTA_LIMITS = (-0.05, 0.05)
GROWTH_LIMITS = (-0.02, 0.06)


def seg(
    counts: TwoCensuses,
    ranges: list[AgeRange],
    e_open: float,
    delta: Floats | float = 0.0,
    average: str = "trimean",
) -> RatioFits:
    """Synthetic extinct generations, with `delta` (one, or one a range) added to all growth."""
    return _fit(counts, counts.growth(), counts.exposure, delta, ranges, e_open, average)


def extended_seg(
    counts: TwoCensuses,
    ranges: list[AgeRange],
    e_open: float,
    flatten_over: AgeRange | None = None,
    average: str = "trimean",
) -> RatioFits:
    """SEG with the delta that levels the ratios. Relative to the censuses as counted."""
    levelled = [flatten_over] if flatten_over else ranges
    delta = _levelling_rate(counts, counts.growth(), levelled, e_open, DELTA_LIMITS)
    return seg(counts, ranges, e_open, delta, average)


def ggb_seg(
    counts: TwoCensuses,
    ranges: list[AgeRange],
    e_open: float,
    ggb_intercept: Floats | float,
    average: str = "trimean",
) -> RatioFits:
    """SEG once the less complete census is raised to the other, as GGB's intercept says."""
    exposure = counts.exposure / mean_coverage(ggb_intercept, counts.years)[..., None]
    return _fit(counts, counts.growth(exposure), exposure, ggb_intercept, ranges, e_open, average)


def preston_coale(
    counts: OneCensus,
    ranges: list[AgeRange],
    e_open: float,
    growth_rate: float | None = None,
    flatten_over: AgeRange | None = None,
    average: str = "trimean",
) -> RatioFits:
    """One growth rate for all ages: given, or the one that levels the ratios."""
    no_growth = np.zeros(len(counts.deaths))
    levelled = [flatten_over] if flatten_over else ranges
    rate = (
        _levelling_rate(counts, no_growth, levelled, e_open, GROWTH_LIMITS)
        if growth_rate is None
        else growth_rate
    )
    fits = _fit(counts, no_growth, counts.exposure, rate, ranges, e_open, average)
    return replace(fits, completeness=fits.completeness * np.exp(fits.rate * counts.census_offset))


def implied_birthdays(deaths: Floats, growth: Floats, e_open: float) -> Floats:
    """How many reached each exact age in the period, to judge by the deaths above that age."""
    grown = 5 * (growth.cumsum(axis=-1) - growth)
    weights = np.exp(2.5 * growth)
    z = growth[..., -1] * e_open
    weights[..., -1] = np.exp(z) - z**2 / 6
    return and_over(deaths * weights * np.exp(grown)) * np.exp(-grown)


def _implied_person_years(deaths: Floats, growth: Floats, e_open: float) -> Floats:
    birthdays = implied_birthdays(deaths, growth, e_open)
    return 2.5 * (birthdays[..., 1:-1] + birthdays[..., 2:])


def _levelling_rate(
    counts: Counts,
    growth: Floats,
    ranges: list[AgeRange],
    e_open: float,
    limits: tuple[float, float],
) -> Floats:
    exposure_above = and_over(counts.exposure[1:-1])

    def cumulative_ratios(rates: Floats) -> Floats:
        implied = _implied_person_years(counts.deaths, growth + rates[..., None], e_open)
        return and_over(implied) / exposure_above

    return flatten(cumulative_ratios, masks_of(ranges, counts.open_age), limits)


def _fit(
    counts: Counts,
    growth: Floats,
    exposure: Floats,
    added_growth: Floats | float,
    ranges: list[AgeRange],
    e_open: float,
    average: str,
) -> RatioFits:
    masks = masks_of(ranges, counts.open_age)
    rate = np.broadcast_to(added_growth, len(ranges))
    implied = _implied_person_years(counts.deaths, growth + rate[:, None], e_open)
    exposure = np.broadcast_to(exposure[..., 1:-1], implied.shape)
    ratios = implied / exposure
    completeness = np.full(len(ranges), np.nan)
    found = np.isfinite(rate)
    completeness[found] = AVERAGES[average](ratios[found], masks[found])
    misfit = root_mean_square(deviations(ratios, masks), masks)
    cumulative = and_over(implied) / and_over(exposure)
    return RatioFits(
        ranges, positive_or_nan(completeness), rate, misfit, implied, exposure, ratios, cumulative
    )
