"""Counts by age from different tables, brought into the same groups."""

import math
from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from jobs.messages import Refusal

Key = TypeVar("Key")


def by_age(frame: pd.DataFrame | None, column: str) -> pd.Series | None:
    """Counts indexed by the age that starts each group. NaN stands for an unknown age."""
    return None if frame is None else frame[column].set_axis(pd.Index(frame["age"]))


def aligned(counts: Mapping[Key, pd.Series]) -> pd.DataFrame:
    """A column for each series, in the finest groups that all of them share."""
    shared = sorted(
        set.intersection(*(set(each.index.dropna().tolist()) for each in counts.values()))
    )
    if not shared or shared[0] != 0:
        raise Refusal("Every table by age must start at age 0. Add the youngest ages.")
    groups = np.array([*shared, np.nan])
    columns = {}
    for name, each in counts.items():
        # NaN sorts last, so the unknown ages find their own row.
        places = np.searchsorted(groups, each.index.to_numpy(float), side="right") - 1
        columns[name] = np.bincount(places, each.to_numpy(float), len(groups))
    values = np.column_stack(list(columns.values()))
    end = None if np.nan_to_num(values[-1]).any() else -1
    return pd.DataFrame(values[:end], groups[:end], list(columns))


def as_input(table: pd.DataFrame) -> pd.DataFrame:
    """With an `age` column as the methods read it: 0, 5, ... 75+, unknown."""
    ages, oldest = table.index.tolist(), table.index.max()
    labels = [
        "unknown" if math.isnan(age) else f"{age:g}{'+' * int(age == oldest)}" for age in ages
    ]
    return pd.DataFrame({name: table[name].to_numpy() for name in table} | {"age": labels})


def shared_out(table: pd.DataFrame) -> pd.DataFrame:
    """Without the row of unknown ages, which is spread over the others in proportion."""
    known = table[table.index.notna()]
    return known * (table.sum() / known.sum()).fillna(1)


def smallest(counts: pd.Series) -> float | None:
    """Zero counts too, or a viewer could tell none from a few by what is withheld."""
    values = counts.to_numpy(float)
    stated = values[(counts.index.notna() | (values > 0)) & ~np.isnan(values)]
    return float(stated.min()) if len(stated) else None
