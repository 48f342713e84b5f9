"""A linkage's tallies as the cells of a two-list estimate.

Civil registration is one side and every other list together the other. Where that would leave a
side empty, the first source stands against the rest.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimation.methods.capture import COUNTS
from estimation.reports.labels import UNKNOWN
from estimation.running.tree import PATH, Tree
from registry.models import Source

AGE_BANDS = {
    0: "0",
    1: "1-4",
    5: "5-14",
    15: "15-29",
    30: "30-44",
    45: "45-59",
    60: "60-74",
    75: "75+",
}
UNDER_FIVE = ("0", "1-4")
GROUP_ORDER = {
    "age": [*AGE_BANDS.values(), UNKNOWN],
    "sex": ["F", "M", UNKNOWN],
    "residence": ["urban", "rural", UNKNOWN],
    "month": [*map(str, range(1, 13)), UNKNOWN],
}
KEYS = ["area", "age_group", "sex", "residence", "month"]


def marked(patterns: pd.Series, places: Sequence[int]) -> np.ndarray:
    """Whether each pattern, such as "101", has a 1 in any of the places."""
    codes, distinct = pd.factorize(patterns)
    marks = [any(pattern[place] == "1" for place in places) for pattern in distinct]
    return np.array(marks, dtype=bool)[codes]


def civil_places(sources: Sequence[Source]) -> list[int]:
    return [place for place, source in enumerate(sources) if source.kind == Source.Kind.CIVIL]


def sides(sources: Sequence[Source]) -> tuple[list[int], list[int]]:
    everyone, civil = range(len(sources)), civil_places(sources)
    second = civil if 0 < len(civil) < len(sources) else list(everyone[1:])
    return [place for place in everyone if place not in second], second


def two_list_counts(tallies: pd.DataFrame, sources: Sequence[Source]) -> pd.DataFrame:
    first, second = (marked(tallies["pattern"], side) for side in sides(sources))
    deaths = tallies["deaths"].to_numpy(dtype=np.int64)
    kinds = (first & ~second, second & ~first, first & second)
    return tallies[KEYS].assign(
        **{name: deaths * kind for name, kind in zip(COUNTS, kinds, strict=True)}
    )


def age_band(group: str) -> str:
    if group == UNKNOWN:
        return UNKNOWN
    start = int(group.split("-")[0].rstrip("+"))
    return AGE_BANDS[max(age for age in AGE_BANDS if age <= start)]


def with_groups(frame: pd.DataFrame) -> pd.DataFrame:
    """Add the keys by which results are broken down, all as text."""
    groups = frame["age_group"].astype(object)
    age = groups.map({group: age_band(group) for group in groups.unique()})
    months = dict(enumerate([UNKNOWN, *GROUP_ORDER["month"][:-1]]))
    return frame.assign(age=age, month=frame["month"].map(months), under_five=age.isin(UNDER_FIVE))


def cell_tables(
    tree: Tree, counts: pd.DataFrame, differences: pd.DataFrame, sources: Sequence[Source]
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The cells, and the same rows under each alternative linkage that differs."""
    frames = [two_list_counts(frame, sources) for frame in (counts, differences) if len(frame)]
    stacked = pd.concat(frames, ignore_index=True)
    cell = stacked.groupby(KEYS, observed=True).ngroup().to_numpy()
    keys = stacked[KEYS].iloc[np.unique(cell, return_index=True)[1]].reset_index(drop=True)
    keys = with_groups(tree.with_path(keys)).drop(columns="area")
    keys = keys.astype({name: "category" for name in keys if name not in PATH})
    values = stacked[COUNTS].to_numpy()

    def table(rows: np.ndarray) -> pd.DataFrame:
        sums = [np.bincount(cell[rows], column, len(keys)) for column in values[rows].T]
        return keys.assign(**{n: s.astype(np.int64) for n, s in zip(COUNTS, sums, strict=True)})

    base = np.arange(len(counts))
    changes = differences.groupby("alternative", observed=True).indices
    return table(base), {
        str(name): table(np.concatenate([base, len(counts) + rows]))
        for name, rows in changes.items()
    }
