"""Death rates and life expectancy from deaths by age, with ranges.

Each is a smooth function of the deaths at each age, so its range follows from its slopes.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from estimation.methods._vital.chance import gamma_limits
from estimation.methods.capture.two_lists import Z
from estimation.methods.life_tables.abridged import LifeTable, from_rates

# WHO's world standard population, in percent at 0-4, 5-9, ... 85+ (Ahmad and others, 2001).
WHO_STANDARD = np.array([
    8.86, 8.69, 8.60, 8.47, 8.22, 7.93, 7.61, 7.15, 6.59,
    6.04, 5.37, 4.55, 3.72, 2.96, 2.21, 1.52, 0.91, 0.63,
])  # fmt: skip
# Our assumption: a listed death, if linked wrongly, has this much of a missed one's doubt.
LISTED_DOUBT = 0.005


class Margins(NamedTuple):
    below: float = 0
    above: float = 0


class Measure(NamedTuple):
    """`low` and `high` bound the year's own value. The last two also allow for chance in it."""

    value: float
    low: float
    high: float
    chance_low: float
    chance_high: float


@dataclass(frozen=True)
class Schedule:
    """Deaths by age, with what is uncertain about them.

    `sampling` and `dependence` are margins on the area's total, and `doubt` is each age's share of
    them. Errors of sampling partly cancel between ages; dependence moves them all one way. Likewise
    `rounding` and `unseen` are how far each count may lie from the one that it stands for.
    """

    deaths: np.ndarray
    doubt: np.ndarray
    rounding: np.ndarray
    unseen: np.ndarray
    sampling: Margins
    dependence: Margins

    @classmethod
    def exact(cls, deaths: np.ndarray) -> "Schedule":
        none = np.zeros(len(deaths))
        return cls(deaths, none, none, none, Margins(), Margins())

    @classmethod
    def estimated(
        cls, deaths: np.ndarray, seen: np.ndarray, whole: Mapping[str, Any]
    ) -> "Schedule":
        """`whole` has the area's `estimate`, `seen` and limits. Doubt follows the missed."""
        total, low, high = (whole[name] for name in ("estimate", "low", "high"))
        own = np.maximum(deaths - seen, 0) + LISTED_DOUBT * deaths
        everyone = max(total - whole["seen"], 0) + LISTED_DOUBT * total
        return replace(
            cls.exact(deaths),
            doubt=own / max(everyone, own.sum()),
            sampling=Margins(total - low, high - total),
            dependence=Margins(low - whole["plausible_low"], whole["plausible_high"] - high),
        )

    def grouped(self, firsts: list[int]) -> "Schedule":
        """In wider groups, which begin at these places."""
        return replace(
            self,
            deaths=np.add.reduceat(self.deaths, firsts),
            doubt=np.add.reduceat(self.doubt, firsts),
            rounding=np.sqrt(np.add.reduceat(self.rounding**2, firsts)),
            unseen=np.add.reduceat(self.unseen, firsts),
        )

    def margins(self, slopes: np.ndarray) -> np.ndarray:
        """How far fewer deaths, and more, would move a sum with these weights; or each row's."""
        blur = np.sqrt(slopes**2 @ self.rounding**2) + slopes @ self.unseen
        return np.array(
            [
                np.sqrt(slopes**2 @ self.doubt) * sampling + slopes @ self.doubt * dependence + blur
                for sampling, dependence in zip(self.sampling, self.dependence, strict=True)
            ]
        )


def weighted_sums(schedule: Schedule, weights: np.ndarray) -> list[Measure]:
    """A measure for each row of weights."""
    value, (below, above) = weights @ schedule.deaths, schedule.margins(weights)
    low, high = gamma_limits(value, weights**2 @ schedule.deaths, weights.max(axis=1))
    wide = value - np.hypot(below, value - low), value + np.hypot(above, high - value)
    table = np.column_stack([value, value - below, value + above, *wide]).clip(0)
    return [Measure(*row) for row in table.tolist()]


def age_specific_rates(schedule: Schedule, population: np.ndarray) -> list[Measure]:
    return weighted_sums(schedule, np.diag(1 / population))


def crude_rate(schedule: Schedule, population: np.ndarray) -> Measure:
    return weighted_sums(schedule, np.full((1, len(population)), 1 / population.sum()))[0]


def standard_weights(population: np.ndarray) -> np.ndarray:
    """What a death adds to the standardised rate at ages 0, 1-4, 5-9 and so on."""
    people = np.append(population[:2].sum(), population[2:])
    standard = np.add.reduceat(WHO_STANDARD, range(len(people))) / WHO_STANDARD.sum()
    weights = standard / people
    return np.append(weights[0], weights)


def standardised_rate(schedule: Schedule, population: np.ndarray) -> Measure:
    return weighted_sums(schedule, standard_weights(population)[None])[0]


def years_lost(table: LifeTable, population: np.ndarray) -> np.ndarray:
    """What one more death at each age takes from life expectancy at birth."""
    remaining = table.years_remaining
    closed = np.diff(table.ages) * (remaining[:-1] + remaining[1:]) / 2
    return np.append(closed, table.lx[-1] / table.mx[-1] ** 2) / population


def life_expectancy(
    schedule: Schedule, population: np.ndarray, sex: str
) -> tuple[Measure, LifeTable]:
    """Raises `Refusal` where the rates give no life table."""
    table = from_rates(schedule.deaths / population, sex)
    value, slopes = float(table.ex[0]), years_lost(table, population)
    fewer, more = schedule.margins(slopes).tolist()
    chance = Z * np.sqrt(slopes**2 @ schedule.deaths)
    wide = value - float(np.hypot(more, chance)), value + float(np.hypot(fewer, chance))
    return Measure(value, value - more, value + fewer, *wide), table
