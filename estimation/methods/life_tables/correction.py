"""Life tables from registered deaths, corrected for children and for adults separately."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.cells import Floats
from estimation.methods.life_tables.abridged import LifeTable, extend_rates, from_rates, young_rates
from estimation.methods.life_tables.families import family_tables
from estimation.methods.life_tables.names import check_positive
from estimation.methods.life_tables.registered import Registered
from jobs.messages import Refusal

HIGHEST_COMPLETENESS = 2


@dataclass(frozen=True)
class Schedule:
    """Death rates a year for the groups of `registered`; `child` is (1q0, 5q0) and overrides."""

    registered: Registered
    sex: str
    rates: Floats
    child: tuple[float, float] | None

    def life_table(self, closure: str = "observed") -> LifeTable:
        rates, own_ax = self.rates, self.registered.own_ax
        if not self.registered.has_infants_apart:
            rates = np.insert(rates, 0, 0)
            own_ax = None if own_ax is None else np.insert(own_ax, 0, np.nan)
        if closure == "extended":
            rates = extend_rates(rates[:-1])
        return from_rates(rates, self.sex, own_ax=own_ax, child=self.child)

    @property
    def crude_death_rate(self) -> float:
        return float(np.average(self.rates, weights=self.registered.population))


def correct(
    registered: Registered,
    sex: str,
    years: float = 1,
    *,
    child_completeness: float = 1,
    adult_completeness: float = 1,
    child: tuple[float, float] | None = None,
    family: str = "west",
) -> Schedule:
    """Divide deaths under 5 and from 5 by their own completeness, or take `child` under 5."""
    check_positive("years", years)
    for name, value in (("child", child_completeness), ("adult", adult_completeness)):
        if not 0 < value <= HIGHEST_COMPLETENESS:
            raise Refusal(
                "%(name)s must be a fraction above zero, such as 0.85, not %(value)s.",
                name=f"{name}_completeness",
                value=f"{value:g}",
            )
    completeness = np.where(registered.ages < 5, child_completeness, adult_completeness)
    rates = registered.deaths / completeness / years / registered.population
    if child is None:
        if not registered.has_infants_apart:
            child = split_under_five(float(rates[0]), sex, family)
    elif registered.has_infants_apart:
        rates[:2] = young_rates(*child, sex)
    else:
        rates[0] = _under_five_rate(*child, sex)
    return Schedule(registered, sex, rates, child)


def infant_share(q5: float, sex: str, family: str) -> float:
    """1q0 / 5q0 in the family's table with this 5q0, or in its nearest table."""
    tables = family_tables(family, sex)
    q1s, q5s = tables.index("1q0")[::-1], tables.index("5q0")[::-1]
    inside = np.clip(q5, q5s[0], q5s[-1])
    return float(np.interp(inside, q5s, q1s) / inside)


def split_under_five(rate: float, sex: str, family: str) -> tuple[float, float]:
    """The 1q0 and 5q0 that follow the family's pattern and give this death rate at ages 0-4."""
    from scipy.optimize import brentq

    def miss(q5: float) -> float:
        return _under_five_rate(q5 * infant_share(q5, sex, family), q5, sex) - rate

    if rate == 0:
        return 0.0, 0.0
    if miss(0.9) < 0:
        raise Refusal(
            "The death rate at ages %(age)s is so high that nobody would survive them. "
            "Check the deaths, the population and the number of years that the deaths cover.",
            age="0-4",
        )
    q5 = float(brentq(miss, 0, 0.9, xtol=1e-14))
    return q5 * infant_share(q5, sex, family), q5


def _under_five_rate(q1: float, q5: float, sex: str) -> float:
    return float(q5 / from_rates([0, 0, 1], sex, child=(q1, q5)).person_years[:2].sum())
