"""A linkage's tallies as the cells of a two-list estimate.

Civil registration is one side and every other list together the other. Where that would leave a
side empty, the first source stands against the rest.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimation._labels import UNKNOWN
from estimation._tallied.tree import Tree
from estimation.methods.capture import COUNTS
from estimation.methods.capture._third_list import WITNESSED
from linkage.tallies import Tallies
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


def third_list(sources: Sequence[Source]) -> list[int]:
    """The part of the first side that measures how the rest depends on civil registration.

    That is the samples, or else the lists of other kinds, or else the last of several alike.
    """
    first = sides(sources)[0]
    for kind in (Source.Kind.SAMPLE, Source.Kind.OTHER):
        if 0 < len(chosen := [p for p in first if sources[p].kind == kind]) < len(first):
            return chosen
    return first[1:][-1:]


def column_keys(tallies: Tallies, held_by: str | None = None) -> dict[str, str]:
    """The key in the cells of each other column that divides the deaths, by its heading."""
    if not len(tallies.profiles):
        return {}
    holders = dict(zip(tallies.columns["column"], tallies.columns["held_by"], strict=True))
    headings = enumerate(sorted(set(tallies.profiles["column"])))
    return {each: f"column{n}" for n, each in headings if held_by in (None, holders[each])}


def with_columns(frame: pd.DataFrame, tallies: Tallies) -> pd.DataFrame:
    columns = {}
    for heading, key in column_keys(tallies).items() if len(frame) else ():
        values = tallies.profiles[tallies.profiles["column"] == heading].set_index("profile")
        columns[key] = frame["profile"].map(values["value"])
    return frame.assign(**columns)


def two_list_counts(
    tallies: pd.DataFrame, sources: Sequence[Source], columns: Sequence[str] = ()
) -> pd.DataFrame:
    first, second = (marked(tallies["pattern"], side) for side in sides(sources))
    deaths = tallies["deaths"].to_numpy(dtype=np.int64)
    kinds = (first & ~second, second & ~first, first & second)
    return tallies[[*KEYS, *columns]].assign(
        **{name: deaths * kind for name, kind in zip(COUNTS, kinds, strict=True)}
    )


def third_list_counts(tallies: pd.DataFrame, sources: Sequence[Source]) -> dict[str, np.ndarray]:
    if not (third := third_list(sources)):
        return {}
    others = ([place for place in side if place not in third] for side in sides(sources))
    first, second = (marked(tallies["pattern"], side) for side in others)
    deaths = tallies["deaths"].to_numpy(dtype=np.int64) * marked(tallies["pattern"], third)
    kinds = (first & ~second, second & ~first, first & second, ~first & ~second)
    return {name: deaths * kind for name, kind in zip(WITNESSED, kinds, strict=True)}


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
    tree: Tree,
    counts: pd.DataFrame,
    differences: pd.DataFrame,
    sources: Sequence[Source],
    columns: Sequence[str] = (),
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The cells, and the same rows under each alternative linkage that differs."""
    frames = [
        two_list_counts(frame, sources, columns).assign(**third_list_counts(frame, sources))
        for frame in (counts, differences)
        if len(frame)
    ]
    stacked = pd.concat(frames, ignore_index=True)
    names = [*KEYS, *columns]
    counted = [name for name in stacked if name not in names]
    cell = stacked.groupby(names, observed=True).ngroup().to_numpy()
    keys = stacked[names].iloc[np.unique(cell, return_index=True)[1]].reset_index(drop=True)
    keys = with_groups(tree.with_path(keys)).drop(columns="area")
    keys = keys.astype("category")
    values = stacked[counted].to_numpy()

    def table(rows: np.ndarray) -> pd.DataFrame:
        sums = [np.bincount(cell[rows], column, len(keys)) for column in values[rows].T]
        return keys.assign(**{n: s.astype(np.int64) for n, s in zip(counted, sums, strict=True)})

    base = np.arange(len(counts))
    changes = differences.groupby("alternative", observed=True).indices
    return table(base), {
        str(name): table(np.concatenate([base, len(counts) + rows]))
        for name, rows in changes.items()
    }
