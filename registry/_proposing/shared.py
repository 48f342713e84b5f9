"""Where two lists place the deaths that they plainly share. It shows what a renamed area is."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

Written = tuple[str, str]  # a province and a district
Shared = dict[tuple[Written, Written], int]  # deaths, by their place in each list

PLACE = ["province", "district"]
FEWEST = 5  # rows: with fewer, a real area is easily in one list alone
RARE = 0.1  # of the rows that a name is set beside
# Each seldom fits two people.
KEYS = (
    ["national_id"],
    ["first_name", "last_name", "death_date"],
    ["birth_date", "death_date", "sex"],
)


def count_shared(lists: Sequence[pd.DataFrame]) -> Shared:
    """Nothing where both lists use every name, which spares a national year the search."""
    first, second = (rows.reset_index(drop=True) for rows in lists[:2])
    if not any(_has_own_names(first[column], second[column]) for column in PLACE):
        return {}
    found = (_told_by(first, key).merge(_told_by(second, key), on=key) for key in KEYS)
    pairs = pd.concat(each[["row_x", "row_y"]] for each in found).drop_duplicates()
    ours, theirs = (
        map(tuple, rows[PLACE].to_numpy()[pairs[column].to_numpy(int)])
        for rows, column in ((first, "row_x"), (second, "row_y"))
    )
    return dict(Counter(zip(ours, theirs, strict=True)))


def _has_own_names(*columns: pd.Series) -> bool:
    counts = pd.concat([each[each != ""].value_counts() for each in columns], axis=1).fillna(0)
    most, least = counts.max(axis=1), counts.min(axis=1)
    return bool(counts.sum().all() and ((most >= FEWEST) & (least <= RARE * most)).any())


def _told_by(rows: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    stated = rows.loc[(rows[key] != "").all(axis=1), key]
    return stated.drop_duplicates(keep=False).reset_index(names="row")
