"""What can be wrong with two censuses and their deaths, as its mark on the cohorts' balance.

A fault is a set of patterns, each of a random size. A pattern is one column, scaled to one
standard deviation at the fault's full size. The shapes and sizes are our assumptions.
"""

from dataclasses import dataclass

import numpy as np

from estimation.methods.adult._balance import Balance
from estimation.methods.adult.counts import TwoCensuses
from estimation.methods.cells import Floats

# The sizes that each fault may have. `constants/fault_weights.csv` weighs their combinations.
SIZES = {
    "coverage": (0.002, 0.012, 0.04),  # the log of one census's coverage over the other's
    "migration": (0.002, 0.008, 0.025, 0.07),  # unrecorded, a year, at the peak age
    "overstatement": (0.0, 0.5, 1.3),  # years added to an age of 80 in a census
    "unevenness": (0.001, 0.004, 0.012, 0.035),  # of an age group's count
    "registration": (0.002, 0.015),  # change in the log odds of registration per year of age
    "chance": (0.2, 1.0),  # in the censuses, against a Poisson count's
}
OVERSTATEMENT_SPREAD = 0.4  # around its mean
_OVERSTATED_FROM = 50
_MORE_IN_DEATHS = 1.6
_LEAST_UNREGISTERED = 0.1
# What is lost by sharing five-year groups of deaths among cohorts.
_GROUPING_ERROR = 0.012


@dataclass(frozen=True)
class Marks:
    """How far a cohort's losses exceed its true deaths. The first pattern is the main one."""

    patterns: dict[str, Floats]
    overstatement: Floats  # its mean: ages are overstated far more often than understated
    always: Floats
    young_migration: Floats  # each pattern of migration's yearly rate at ages 20 to 34


def marks_of(counts: TwoCensuses, balance: Balance, completeness: float) -> Marks:
    ages = counts.ages + 2.5
    ages[-1] += 3
    deaths = counts.deaths / completeness
    first, second = balance.first * counts.pop1, balance.second * counts.pop2
    in_censuses = balance.first @ _moved_up(counts.pop1), balance.second @ _moved_up(counts.pop2)
    in_both, in_deaths = in_censuses[0] - in_censuses[1], -balance.events @ _moved_up(deaths)

    bounds = counts.ages[1:]
    added = ((bounds - _OVERSTATED_FROM) / (80 - _OVERSTATED_FROM)).clip(0)
    level = ((bounds - _OVERSTATED_FROM + 5) / 10).clip(0, 1)
    overstatement = (in_both + _MORE_IN_DEATHS * in_deaths) @ added
    tens = np.where(bounds % 10, -1.0, 1.0) * (bounds / 50).clip(0.3, 1.3)
    young_adults = np.exp(-(((ages - 25) / 10) ** 2))
    missed = np.column_stack([3 * young_adults, 3 * np.exp(-ages / 5)])
    adult_deaths = deaths * (counts.ages >= 15)
    from_mean_age = ages.clip(15) - np.average(ages, weights=adult_deaths)
    unregistered = max(1 - completeness, _LEAST_UNREGISTERED)
    patterns = {
        "coverage": [(first + second).sum(axis=1) / 2],
        "migration": [-(balance.events * counts.exposure) @ _migration(ages)],
        "overstatement": [
            OVERSTATEMENT_SPREAD * overstatement,
            0.4 * in_deaths @ added,
            0.25 * (in_both + _MORE_IN_DEATHS * in_deaths) @ (level - added),
            0.1 * (in_censuses[0] + in_censuses[1]) @ added,
        ],
        "unevenness": [
            15 * (in_both + in_deaths) @ tens,
            10 * (in_both + in_deaths) @ np.abs(tens),
            3 * (in_censuses[0] + in_censuses[1]) @ tens,
            3 * in_both,
            6 * in_deaths,
            0.5 * first,
            0.5 * second,
            (first - second) @ missed,
            0.2 * (first + second) @ missed,
        ],
        "registration": [-unregistered * balance.events @ (deaths * from_mean_age)],
        "chance": [balance.first * np.sqrt(counts.pop1), balance.second * np.sqrt(counts.pop2)],
    }
    always = [
        balance.events * np.sqrt(counts.deaths + 1) / completeness,
        -np.diff(np.diag(_GROUPING_ERROR * _passing(balance, deaths)), axis=0, append=0),
    ]
    stacked = {name: np.column_stack(columns) for name, columns in patterns.items()}
    young_migration = _migration(ages)[(ages > 20) & (ages < 35)].mean(axis=0)
    return Marks(stacked, overstatement, np.column_stack(always), young_migration)


def _passing(balance: Balance, deaths: Floats) -> Floats:
    """The deaths at the ages through which each cohort's youngest passed."""
    return np.cumsum(((balance.first - balance.second) @ deaths)[::-1])[::-1]


def _moved_up(counts: Floats) -> Floats:
    """A column for each boundary between groups: one year of age crosses it upwards."""
    below, above = counts[:-1], counts[1:].copy()
    above[-1] = counts[-2] * np.clip(counts[-2] / max(counts[-3], 1), 0.5, 1.3)
    crossing = np.sqrt(below * above) / 5
    groups = len(counts)
    return (np.eye(groups, groups - 1, -1) - np.eye(groups, groups - 1)) * crossing


def _migration(ages: Floats) -> Floats:
    """A peak among young adults (Rogers and Castro 1981), and smooth departures from it."""
    peak = np.exp(-0.1 * (ages - 21) - np.exp(-0.3 * (ages - 21)))
    usual = peak / peak.max() + 0.25 * np.exp(-0.1 * ages) + 0.04
    bumps = np.exp(-(((ages[:, None] - ages) / 7) ** 2))
    working_ages = np.exp(-0.05 * (ages - 30).clip(0)) * ((75 - ages) / 15).clip(0, 1)
    departures = bumps * (0.2 * usual + 0.03 * (ages < 70))[:, None]
    return np.column_stack([usual, 0.3 * working_ages, departures])
