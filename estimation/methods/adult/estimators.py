"""The six methods behind one signature, so that the rest need not tell them apart."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimation.methods.adult import extinct_generations, growth_balance
from estimation.methods.adult.counts import Counts, OneCensus, TwoCensuses
from estimation.methods.adult.fitting import Fits
from estimation.methods.adult.growth_balance import mean_coverage
from estimation.methods.adult.ranges import (
    AUTOMATIC,
    TWELVE,
    AgeRange,
    candidate_ranges,
    parse_range,
    rule_of,
)
from estimation.methods.cells import Floats
from jobs.messages import Refusal, message

TITLES = {
    "bgb": message("Brass growth balance"),
    "preston-coale": message("Preston-Coale"),
    "ggb": message("Generalized growth balance (GGB)"),
    "seg": message("Synthetic extinct generations (SEG)"),
    "ggb-seg": message("GGB-SEG"),
    "extended-seg": message("Extended SEG"),
}
_EQUAL_FIT = 1e-12


@dataclass(frozen=True)
class Settings:
    """An analyst's choices. A method ignores those that do not concern it."""

    ages: str = TWELVE
    ggb_ages: str | None = None
    flatten_ages: str | None = None
    line: str = "rma"
    average: str = "trimean"
    delta: float = 0.0
    growth_rate: float | None = None
    e_open: float | None = None
    e_open_method: str = "west"
    standard: str = "west"


@dataclass(frozen=True)
class Estimator:
    fit: Callable[[list[AgeRange], float], Fits]  # takes life expectancy at the open age
    # The exposure that completeness refers to, given the fitted rate.
    exposure: Callable[[float], Floats]
    # The growth for looking up that life expectancy; None if the method does without it.
    growth: Callable[[], Floats | float] | None = None


def estimator_for(slug: str, counts: Counts, settings: Settings) -> Estimator:
    if isinstance(counts, OneCensus):
        return {"bgb": _bgb, "preston-coale": _preston_coale}[slug](counts, settings)
    two_census = {"ggb": _ggb, "seg": _seg, "ggb-seg": _ggb_seg, "extended-seg": _extended_seg}
    return two_census[slug](counts, settings)


def used_positions(fits: Fits, ages: str) -> list[int]:
    """Which of the fits count: those with a result or, for "auto", the best of them."""
    found = np.isfinite(fits.completeness)
    if rule_of(ages) == AUTOMATIC and found.any():
        best = found & (fits.misfit <= fits.misfit[found].min() + _EQUAL_FIT)
        return [int(best.argmax())]
    if 2 * found.sum() <= len(found):
        raise Refusal(
            "The method finds no answer on these ages: deaths and census counts do not fit "
            "together for any believable growth or change in census coverage. Check the counts "
            "and the length of the period, add migration, or try other ages."
        )
    return np.flatnonzero(found).tolist()


def _intercept(estimator: Estimator, ages: str, open_age: int) -> float:
    fits = estimator.fit(candidate_ranges(ages, open_age), np.nan)
    return float(np.median(fits.rate[used_positions(fits, ages)]))


def _flatten_over(counts: Counts, settings: Settings) -> AgeRange | None:
    return parse_range(settings.flatten_ages, counts.open_age) if settings.flatten_ages else None


def _bgb(counts: OneCensus, settings: Settings) -> Estimator:
    return Estimator(
        lambda ranges, _: growth_balance.bgb(counts, ranges, settings.line),
        lambda rate: counts.exposure * np.exp(-rate * counts.census_offset),
    )


def _preston_coale(counts: OneCensus, settings: Settings) -> Estimator:
    brass, flatten_over = _bgb(counts, settings), _flatten_over(counts, settings)

    def growth() -> float:
        if settings.growth_rate is not None:
            return settings.growth_rate
        return _intercept(brass, settings.flatten_ages or settings.ages, counts.open_age)

    return Estimator(
        lambda ranges, e_open: extinct_generations.preston_coale(
            counts, ranges, e_open, settings.growth_rate, flatten_over, settings.average
        ),
        brass.exposure,
        growth,
    )


def _ggb(counts: TwoCensuses, settings: Settings) -> Estimator:
    return Estimator(
        lambda ranges, _: growth_balance.ggb(counts, ranges, settings.line),
        lambda delta: counts.exposure / mean_coverage(delta, counts.years),
    )


def _seg(counts: TwoCensuses, settings: Settings) -> Estimator:
    return Estimator(
        lambda ranges, e_open: extinct_generations.seg(
            counts, ranges, e_open, settings.delta, settings.average
        ),
        lambda _: counts.exposure,
        lambda: counts.growth() + settings.delta,
    )


def _extended_seg(counts: TwoCensuses, settings: Settings) -> Estimator:
    flatten_over = _flatten_over(counts, settings)
    return Estimator(
        lambda ranges, e_open: extinct_generations.extended_seg(
            counts, ranges, e_open, flatten_over, settings.average
        ),
        lambda _: counts.exposure,
        counts.growth,
    )


def _ggb_seg(counts: TwoCensuses, settings: Settings) -> Estimator:
    balance = _ggb(counts, settings)
    delta = _intercept(balance, settings.ggb_ages or settings.ages, counts.open_age)
    shares_ranges = settings.ggb_ages is None and rule_of(settings.ages) != AUTOMATIC

    def fit(ranges: list[AgeRange], e_open: float) -> Fits:
        intercept = balance.fit(ranges, e_open).rate if shares_ranges else delta
        return extinct_generations.ggb_seg(counts, ranges, e_open, intercept, settings.average)

    return Estimator(fit, balance.exposure, lambda: counts.growth(balance.exposure(delta)) + delta)
