"""One method on one population: settle the open-age life expectancy and the ages, and sum up."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimation.methods.adult.counts import Counts, TwoCensuses
from estimation.methods.adult.estimators import Estimator, Settings, estimator_for, used_positions
from estimation.methods.adult.fitting import Fits
from estimation.methods.adult.growth_balance import mean_coverage
from estimation.methods.adult.life_table import AdultLifeTable, adult_life_table
from estimation.methods.adult.ranges import ALL, AgeRange, candidate_ranges, rule_of
from estimation.methods.adult.standards import west_e_open, young_to_middle_aged_deaths
from estimation.methods.cells import Floats
from jobs.messages import Refusal

MOST_ROUNDS = 50
_SETTLED = 1e-6


@dataclass(frozen=True)
class Estimate:
    slug: str
    counts: Counts
    settings: Settings
    estimator: Estimator
    e_open: float | None
    fits: Fits
    used: list[int]  # positions in `fits`
    e_open_in_table: bool = True
    e_open_settled: bool = True

    @property
    def rule(self) -> str:
        return rule_of(self.settings.ages)

    @cached_property
    def ranges(self) -> list[AgeRange]:
        return [self.fits.ranges[position] for position in self.used]

    @cached_property
    def completeness(self) -> float:
        return self._centre(self.fits.completeness[self.used])

    @property
    def rate(self) -> float:
        """Delta for two censuses, and the growth rate for one."""
        return self._centre(self.fits.rate[self.used])

    @property
    def typical(self) -> int:
        """The position of the fit nearest the result, which is the one to draw."""
        gaps = np.abs(self.fits.completeness[self.used] - self.completeness)
        return self.used[int(gaps.argmin())]

    @property
    def spread(self) -> tuple[float, float] | None:
        """How far the ranges disagree. They share their data, so this is no confidence interval."""
        results = self.fits.completeness[self.used]
        if len(results) == 1:
            return None
        if self.rule == ALL:
            low, high = np.quantile(results, [0.25, 0.75])
            return float(low), float(high)
        from scipy.special import stdtrit

        margin = stdtrit(len(results) - 1, 0.975) * results.std(ddof=1) / np.sqrt(len(results))
        return self.completeness - float(margin), self.completeness + float(margin)

    @property
    def completeness_best_census(self) -> float:
        """Completeness against the more complete census, as GGB and GGB-SEG already give it."""
        if self.slug not in ("seg", "extended-seg"):
            return self.completeness
        coverage = mean_coverage(self.fits.rate, self.counts.years)
        return self._centre((self.fits.completeness * coverage)[self.used])

    @property
    def relative_coverage(self) -> float | None:
        """The first census's coverage over the second's."""
        if isinstance(self.counts, TwoCensuses):
            return float(np.exp(self.rate * self.counts.years))
        return None

    def completeness_if(self, e_open: float) -> float | None:
        """The result on the same ranges, had life expectancy at the open age been another."""
        results = self.estimator.fit(self.ranges, e_open).completeness
        found = results[np.isfinite(results)]
        return self._centre(found) if 2 * len(found) > len(results) else None

    def over_all_ranges(self) -> Fits:
        if self.rule == ALL:
            return self.fits
        ranges = candidate_ranges(ALL, self.counts.open_age)
        return self.estimator.fit(ranges, self.e_open or np.nan)

    def life_table(self) -> AdultLifeTable:
        mx = self.counts.deaths / self.completeness / self.estimator.exposure(self.rate)
        return adult_life_table(mx[1:], self.counts.sex, self.settings.standard)

    def _centre(self, values: Floats) -> float:
        return float(np.median(values) if self.rule == ALL else values.mean())


def estimate(slug: str, counts: Counts, settings: Settings) -> Estimate:
    """Run "bgb" or "preston-coale" on one census, or any of the other four on two."""
    _check(settings)
    estimator = estimator_for(slug, counts, settings)
    ranges = candidate_ranges(settings.ages, counts.open_age)

    def with_e_open(e_open: float | None) -> Estimate:
        fits = estimator.fit(ranges, e_open or np.nan)
        used = used_positions(fits, settings.ages)
        return Estimate(slug, counts, settings, estimator, e_open, fits, used)

    if estimator.growth is None:
        return with_e_open(None)
    if settings.e_open is not None:
        return with_e_open(settings.e_open)
    growth = 0.0 if settings.e_open_method == "west_raw" else estimator.growth()
    ratio = young_to_middle_aged_deaths(counts.deaths, growth)
    e_open, in_table = west_e_open(ratio, counts.sex, counts.open_age)
    result = with_e_open(e_open)
    if settings.e_open_method != "iterated":
        return replace(result, e_open_in_table=in_table)
    for _ in range(MOST_ROUNDS):
        previous, e_open = e_open, result.life_table().e_open
        result = with_e_open(e_open)
        if abs(e_open - previous) < _SETTLED:
            return result
    return replace(result, e_open_settled=False)


def _check(settings: Settings) -> None:
    check_between("e_open", settings.e_open, 1, 30)
    check_between("delta", settings.delta, -0.1, 0.1)
    check_between("growth_rate", settings.growth_rate, -0.1, 0.1)


def check_between(name: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low < value < high:
        raise Refusal(
            "%(name)s must lie between %(low)s and %(high)s, not %(value)s.",
            name=name,
            low=f"{low:g}",
            high=f"{high:g}",
            value=f"{value:g}",
        )
