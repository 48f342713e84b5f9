"""The people of an area in the middle of a run's year, in the age groups of its deaths."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.models import Run
from linkage.tallies import AGE_STARTS
from registry.models import Area, Table
from registry.tables import Period, Tables
from registry.years import days_of, middle

# Our assumptions, in days: a count this near stands for the year, and one further off than
# `FURTHEST` is not used alone. Between two counts, each age group grows at a steady rate.
NEAR, FURTHEST, WIDEST_GAP = 380, 3 * 366, 16 * 366
INFANT_SHARE = 0.2  # of the children under five, where a table does not divide them


@dataclass(frozen=True)
class Population:
    by_sex: dict[str, pd.Series]  # by the age that starts each group
    years: list[int]  # of the tables that it comes from
    is_stale: bool
    is_split: bool


def population_of(tables: Tables, area: Area, run: Run) -> Population | None:
    day = middle(*days_of(run.year, run.calendar))
    counts = {(each.day - day).days: each for each in tables.periods(area, Table.POPULATION)}
    if not counts:
        return None
    nearest = min(counts, key=abs)
    before = [offset for offset in counts if offset < 0]
    after = [offset for offset in counts if offset > 0]
    if abs(nearest) > NEAR and before and after and min(after) - max(before) <= WIDEST_GAP:
        earlier, later = max(before), min(after)
        weights = {
            counts[earlier]: later / (later - earlier),
            counts[later]: earlier / (earlier - later),
        }
    elif abs(nearest) <= FURTHEST:
        weights = {counts[nearest]: 1.0}
    else:
        return None
    found = {sex: _blend(tables, area, sex, weights) for sex in ("both", "F", "M")}
    people = {sex: each for sex, each in found.items() if each is not None}
    if "both" not in people:
        return None
    return Population(
        {sex: _with_infants(each) for sex, each in people.items()},
        [period.year for period in weights],
        is_stale=len(weights) == 1 and abs(nearest) > NEAR,
        is_split=any(map(_lacks_infants, people.values())),
    )


def _blend(tables: Tables, area: Area, sex: str, weights: dict[Period, float]) -> pd.Series | None:
    """In the groups that deaths and all the tables share. Unknown ages are spread over them."""
    frames = [tables.population(area, period.year, sex) for period in weights]
    counts = [each.to_numpy().T for each in frames if each is not None]
    starts = sorted(set(AGE_STARTS).intersection(*(ages for ages, _ in counts)))
    if len(counts) < len(frames) or starts[:1] != [0]:
        return None
    blended = np.ones(len(starts))
    for (ages, people), weight in zip(counts, weights.values(), strict=True):
        stated = ~np.isnan(ages)
        groups = np.bincount(np.searchsorted(starts, ages[stated], "right") - 1, people[stated])
        if not groups.any():
            return None
        blended *= (groups * people.sum() / groups.sum()) ** weight
    return pd.Series(blended, np.array(starts, dtype=float))


def _lacks_infants(people: pd.Series) -> bool:
    return list(people.index[:2]) == [0, 5]


def _with_infants(people: pd.Series) -> pd.Series:
    if not _lacks_infants(people):
        return people
    young = people.iloc[0] * pd.Series({0.0: INFANT_SHARE, 1.0: 1 - INFANT_SHARE})
    return pd.concat([young, people.iloc[1:]])
