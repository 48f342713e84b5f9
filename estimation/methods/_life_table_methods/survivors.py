"""The observed mortality that a model is fitted to: a column of survivors, or registered deaths."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.methods._life_table_methods.observed import Basis, corrected
from estimation.methods.cells import Floats, age_bounds, numbers, row_number
from estimation.methods.life_tables.abridged import abridged_ages, closed_groups, position
from estimation.methods.life_tables.logit import AGES
from estimation.methods.life_tables.selection import rows_of
from jobs.messages import Message, Refusal, message


@dataclass(frozen=True)
class Observed:
    """Survivors at `ages` (out of 1, between 1 and 85), and the closed groups' rates or NaN."""

    ages: Floats
    lx: Floats
    rates: Floats
    warnings: list[Message]


def read_observed(frame: pd.DataFrame, basis: Basis) -> Observed:
    if "lx" in frame:
        lx, warnings = _survivors(rows_of(frame, "sex", basis.sex) if "sex" in frame else frame)
        rates = closed_groups(lx, basis.sex)[0]
        if basis.child_completeness is not None or basis.adult_completeness is not None:
            raise Refusal("Completeness applies to a table of deaths, not to one of survivors.")
    else:
        correction = corrected(frame, basis)
        table = correction.after.life_table()
        lx, rates, warnings = table.lx, table.mx[:-1], correction.warnings
    ages = abridged_ages(len(lx))
    # Nobody or everybody surviving has no logit.
    usable = (lx > 0) & (lx < 1) & (ages <= AGES[-1])
    if not usable.any():
        raise Refusal("The table has no age from 1 to 85 by which some have died.")
    return Observed(ages[usable], lx[usable], rates, warnings)


def _survivors(rows: pd.DataFrame) -> tuple[Floats, list[Message]]:
    """l(x) at 0, 1, 5, ... 85 out of 1, with NaN for the ages not given."""
    ages = np.array([first for first, _ in age_bounds(rows, "age")], dtype=int)
    given = numbers(rows, "lx")
    order = np.argsort(ages, kind="stable")
    faulty = (np.diff(ages[order]) == 0) | (np.diff(given[order]) > 0)
    if faulty.any():
        raise Refusal(
            "Row %(row)s repeats an age, or has more survivors than the age before.",
            row=row_number(rows, int(order[1:][faulty.argmax()])),
        )
    radix = given[ages == 0][0] if 0 in ages else 1.0
    if not radix or (given > radix).any():
        raise Refusal("Add a row for age 0 with the number of births, or give lx as fractions.")
    used = np.isin(ages, AGES)
    lx = np.append(1, np.full(len(AGES), np.nan))
    lx[[position(age) for age in ages[used]]] = given[used] / radix
    if unused := ", ".join(str(age) for age in ages[~used] if age):
        return lx, [message("Ages %(ages)s are not used by the model.", ages=unused)]
    return lx, []
