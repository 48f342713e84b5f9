"""Census tables and expected numbers for the synthetic country. All of it is made up."""

import numpy as np
import pandas as pd

from estimation.methods.child import brass
from estimation.methods.life_tables.families import look_up
from shomar.demo._vital_events import stable_population
from shomar.synthetic import Plan
from shomar.synthetic.areas import COUNTRY_CODE
from shomar.synthetic.people import BAND_ENDS, BAND_SHARES, BIRTHS_PER_DEATH, YEAR

YEARS_APART = 5
REGISTERED = 0.76  # of the deaths between the censuses
PARITY = np.array([0.08, 0.55, 1.2, 1.8, 2.2, 2.4, 2.5])
WOMEN_IN_A_GROUP = 9000
# Under-five mortality against the lists', by province, at the earlier and at the later census.
LEVELS = ((1.2, 0.9), (1.3, 1.1), (1.5, 1.4))
BY_SEX = {"male": (0.512, 1.1), "female": (0.488, 0.9)}  # share of births, and level
SOURCE = "Synthetic statistics office"


def adults(plan: Plan, year: int) -> dict[str, pd.DataFrame]:
    """The whole country's census before that of `year`, and the deaths registered in between."""
    growth, groups = stable_population()
    size, first = plan.deaths / len(plan.years), year - YEARS_APART
    shrunk = np.exp(-growth * YEARS_APART)
    people = size * shrunk * groups["population"]
    deaths = REGISTERED * size * (1 - shrunk) / growth * groups["deaths"]
    keys = groups[["sex", "age"]].assign(code=COUNTRY_CODE)
    return {
        "population": keys.assign(year=first, population=people.round()),
        "deaths_by_age": keys.assign(year1=first, year2=year, deaths=deaths.round()),
    }


def _under_five() -> float:
    return float(BAND_SHARES[BAND_ENDS <= 5 * YEAR].sum() / BIRTHS_PER_DEATH)


def children(provinces: list[str], year: int) -> pd.DataFrame:
    """By province, and for the country by the children's sex."""
    multipliers = brass.estimate(PARITY, np.zeros(len(PARITY))).multiplier
    tables = []
    for census, levels in zip((year - YEARS_APART, year), np.transpose(LEVELS), strict=True):
        parts = [(code, "", 1, 1.0, level) for code, level in zip(provinces, levels, strict=True)]
        parts += [
            (COUNTRY_CODE, sex, len(provinces), share, level * levels.mean())
            for sex, (share, level) in BY_SEX.items()
        ]
        for code, sex, size, share, level in parts:
            born = (size * WOMEN_IN_A_GROUP * share * PARITY).round()
            dying = look_up("west", "both", "5q0", level * _under_five()).child_qx / multipliers
            counts = {"women": size * WOMEN_IN_A_GROUP, "ceb": born, "dead": (born * dying).round()}
            table = pd.DataFrame({"age": brass.AGE_GROUPS, **counts})
            tables.append(table.assign(code=code, sex=sex, census_date=f"{census}/07/01"))
    return pd.concat(tables)


def outside(plan: Plan) -> pd.DataFrame:
    """Expected deaths, registered births, and a register's child mortality of some years before."""
    year, deaths = plan.years[-1], plan.deaths / len(plan.years)
    rows = [
        (year, "deaths", 1.03 * deaths, 0.9 * deaths, 1.15 * deaths),
        (year, "registered_births", 0.94 * BIRTHS_PER_DEATH * deaths, None, None),
        (year - 9, "under_five", 700 * _under_five(), None, None),
    ]
    table = pd.DataFrame(rows, columns=["year", "indicator", "value", "low", "high"])
    return table.round().assign(label=SOURCE)
