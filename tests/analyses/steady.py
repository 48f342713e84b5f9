"""A synthetic population that neither grows nor changes, with 80% of its deaths registered."""

import numpy as np
import pandas as pd

from linkage.models import Linkage, Tally
from linkage.tallies import AGE_GROUPS, CELL, Tallies, pack

COMPLETENESS = 0.8
BIRTHS = 50_000  # a year, of each sex
CENSUS_DAYS = ("2010-07-01", "2015-07-01")
STARTS = [0, 1, *range(5, 90, 5)]

_AGES = np.arange(0, 120, 0.01) + 0.005
_HAZARD = 0.12 * np.exp(-3 * _AGES) + 0.0008 + 0.00005 * np.exp(0.092 * _AGES)
_ALIVE = np.exp(-np.cumsum(_HAZARD) / 100)
Q5 = 1 - _ALIVE[499]
E0 = _ALIVE.sum() / 100


def _grouped(values, starts):
    return np.add.reduceat(BIRTHS * values / 100, 100 * np.array(starts))


def _by_sex(column, values, starts, **more):
    ages = [*starts[:-1], f"{starts[-1]}+"]
    return pd.concat(pd.DataFrame({"age": ages, column: values, "sex": s, **more}) for s in "MF")


def population(days=CENSUS_DAYS, starts=tuple(range(86))):
    people = _grouped(_ALIVE, starts).round()
    return pd.concat(
        _by_sex("population", people, starts, year=day[:4], census_date=day) for day in days
    )


def registered():
    return (COMPLETENESS * _grouped(_ALIVE * _HAZARD, STARTS)).round()


def deaths(years):
    return pd.concat(_by_sex("deaths", registered(), STARTS, year=year) for year in years)


def births(years):
    return pd.DataFrame({"year": list(years), "births": 2 * BIRTHS})


def children(days=CENSUS_DAYS, mortality=1.0, **more):
    parity = np.array([0.12, 0.95, 2.0, 2.8, 3.3, 3.55, 3.65])
    dead = mortality * (1 - _ALIVE[100 * np.array([1, 2, 3, 5, 10, 15, 20])])
    table = pd.DataFrame({"age_group": [f"{age}-{age + 4}" for age in range(15, 50, 5)]})
    born = (100_000 * parity).round()
    table = table.assign(women=100_000, ceb=born, surviving=(born * (1 - dead)).round(), **more)
    return pd.concat(table.assign(year=day[:4], census_date=day) for day in days)


def linked_year(office, year, *, months=range(1, 13), ages=slice(None), sexes="MF", third=None):
    """Tallies as linking would leave them: the health list has 3 in 4 of all deaths."""
    shares = {"11": 0.75, "01": 0.25, "10": 0.1875}
    if third:
        shares = {pattern + mark: share / 2 for pattern, share in shares.items() for mark in "01"}
    sources = [office.health.pk, office.civil.pk, *([third.pk] if third else [])]
    rows = [
        (area.pk, age, sex, "urban", month, pattern, "0" * len(sources), round(count * share / 36))
        for area in (office.oak, office.pine, office.palm)
        for age, count in list(zip(AGE_GROUPS, registered(), strict=False))[ages]
        for sex in sexes
        for month in months
        for pattern, share in shares.items()
    ]
    counts, none = pd.DataFrame(rows, columns=[*CELL, "deaths"]), pd.DataFrame()
    linkage = Linkage.objects.create(
        country=office.country, year=year, calendar="gregorian", status="current"
    )
    Tally.objects.create(
        linkage=linkage, packed=pack(Tallies(sources, counts, none, 0, none, none))
    )
    return linkage
