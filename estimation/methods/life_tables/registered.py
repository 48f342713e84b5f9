"""Population and registered deaths by age, read from a table into abridged age groups."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.methods.cells import (
    Floats,
    _rows_where,
    age_bounds,
    is_not_stated,
    numbers,
    row_number,
)
from estimation.methods.life_tables.abridged import group_labels
from estimation.methods.life_tables.selection import _checked_parts, one_population
from jobs.messages import Message, Refusal, message

YOUNGEST_OPEN_AGE = 20
# A first row this small beside ages 5-9 holds infants alone, not ages 0-4.
FEWEST_UNDER_FIVE = 1 / 3


@dataclass(frozen=True)
class Registered:
    """`ages` start the groups 0, 1, 5, ... or, where infants are not given apart, 0, 5, ..."""

    ages: Floats
    population: Floats
    deaths: Floats
    own_ax: Floats | None
    notes: list[Message]

    @property
    def has_infants_apart(self) -> bool:
        return bool(self.ages[1] == 1)


def read_registered(
    frame: pd.DataFrame, sex: str = "both", residence: str = "both", area: str | None = None
) -> Registered:
    """Single years are grouped, and people of unknown age are spread in proportion."""
    rows, notes = one_population(frame, sex, residence, area)
    is_unknown = np.array([is_not_stated(cell) for cell in rows["age"].tolist()], dtype=bool)
    known = _rows_where(rows, ~is_unknown)
    starts = _starting_ages(known)
    grouped = np.where(starts < 5, np.minimum(starts, 1), starts // 5 * 5)
    ages, groups = np.unique(grouped, return_inverse=True)
    counts = {}
    for column in ("population", "deaths"):
        counts[column] = np.bincount(groups, numbers(known, column)).astype(float)
        ageless = np.nansum(numbers(rows, column, allow_blank=True)[is_unknown])
        if ageless and counts[column].any():
            share = ageless / (ageless + counts[column].sum())
            counts[column] /= 1 - share
            notes.append(
                message(
                    "%(share)s of %(column)s had no age and was spread over the known ages.",
                    share=f"{share:.1%}",
                    column=column,
                )
            )
    if not counts["population"].all():
        empty = group_labels(ages)[int(counts["population"].argmin())]
        raise Refusal("The population aged %(age)s is zero.", age=empty)
    if ages[1] == 5 and counts["population"][0] < FEWEST_UNDER_FIVE * counts["population"][1]:
        raise Refusal("The table has no row for ages %(age)s.", age="1-4")
    own_ax = _own_ax(known, groups) if "ax" in known else None
    return Registered(ages.astype(float), counts["population"], counts["deaths"], own_ax, notes)


def _starting_ages(rows: pd.DataFrame) -> np.ndarray:
    """Each row's first age, once it is sure that every part covers all ages exactly once."""
    bounds = age_bounds(rows, "age")
    starts = np.array([first for first, _ in bounds], dtype=int)
    distinct = sorted(set(starts.tolist()))
    if not distinct or not YOUNGEST_OPEN_AGE <= distinct[-1] <= 130:
        raise Refusal("The last age group must be open, and start between ages 20 and 130.")
    _checked_parts(rows, [str(age) for age in starts])
    needed = set(range(0, distinct[-1], 5))
    for age in distinct:
        if age % 5 and age != 1:  # a single year needs all the others of its group
            needed |= set(range(age // 5 * 5, min(age // 5 * 5 + 5, distinct[-1])))
    if absent := needed - set(distinct):
        raise Refusal("The table has no row for ages %(age)s.", age=min(absent))
    following = dict(zip(distinct, [*distinct[1:], math.inf], strict=True))
    for position, (first, last) in enumerate(bounds):
        if last is not None and last + 1 != following[first]:
            raise Refusal(
                "Row %(row)s: age groups must follow each other without gap or overlap, "
                "and only the last is open, as in 85+.",
                row=row_number(rows, position),
            )
    return starts


def _own_ax(rows: pd.DataFrame, groups: np.ndarray) -> Floats:
    if len(set(groups)) < len(groups):
        raise Refusal("The column ax can be used only with one row for each abridged age group.")
    ax = numbers(rows, "ax", allow_blank=True)
    too_long = (ax > 5) & (groups < groups.max())
    if too_long.any():
        row = row_number(rows, int(too_long.argmax()))
        raise Refusal("Row %(row)s: ax cannot exceed the five years of its age group.", row=row)
    # The open group's value always follows from its death rate.
    return ax[np.argsort(groups)][:-1]
