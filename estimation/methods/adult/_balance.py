"""The growth balance along cohorts: those who left a generation between the censuses have died.

Each equation is linear in the counts, so the same matrices say how any fault in the counts shows.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from estimation.methods.adult.counts import TwoCensuses
from estimation.methods.cells import Floats
from jobs.messages import Refusal

# Censuses miss the youngest most, and their deaths are registered least.
YOUNGEST = 5
_FEWEST_COHORTS = 7
# Our assumption. It only places a period's deaths in time, and moves the result by under 0.5%.
_YEARLY_FALL_IN_MORTALITY = 0.01


@dataclass(frozen=True)
class Balance:
    """Matrices from counts by age group to counts by cohort. The last cohort is open."""

    ages: Floats  # of each cohort's youngest, at the second census
    first: Floats
    second: Floats
    events: Floats  # for what happened during the period: deaths and migration

    def losses(self, counts: TwoCensuses) -> Floats:
        present = self.first @ counts.pop1 + self.events @ counts.net_migrants
        return present - self.second @ counts.pop2


def balance_of(counts: TwoCensuses) -> Balance:
    ages, first, second, events, crossed = _from_each_age_up(counts.open_age, counts.years)
    # Where deaths grow more numerous, more of them fall late, when the cohort has passed that age.
    growth = np.log((crossed @ counts.pop2) / (crossed @ counts.pop1)) / counts.years
    late = np.clip(np.nan_to_num(growth), -0.1, 0.1) - _YEARLY_FALL_IN_MORTALITY
    events = events - (late * counts.years / 12)[:, None] * crossed
    return Balance(ages, *(-np.diff(each, axis=0, append=0) for each in (first, second, events)))


@lru_cache(maxsize=64)
def _from_each_age_up(open_age: int, years: float) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    from scipy.interpolate import CubicSpline

    starts = np.arange(0.0, open_age + 1, 5)
    ages = starts[starts - years >= YOUNGEST - 0.5]
    if len(ages) < _FEWEST_COHORTS:
        raise Refusal(
            "The censuses are too far apart to follow generations from one to the other. Use "
            "closer censuses."
        )
    knots = starts[starts >= YOUNGEST]
    above = CubicSpline(knots, (starts >= knots[:, None]).astype(float))
    summed = above.antiderivative()
    first, second = above(ages - years), above(ages)
    events = (summed(ages) - summed(ages - years)) / years
    return ages, first, second, events, first - second
