"""Women's children, from their records or from a table: one rule for the site and the commands."""

from collections.abc import Callable, Collection, Sequence

import numpy as np
import pandas as pd

from registry.reading._facets import BOTH, RESIDENCES, Target
from registry.reading._table_headings import CHILDREN

# A larger count can only be a code for "not stated", such as 98 or 99. Our assumptions.
MOST_CHILDREN = 30
MOST_BIRTHS_IN_A_YEAR = 6
PREFIXES = {BOTH: "", "M": "sons_", "F": "daughters_"}
YOUNGEST, OLDEST = 15, 49
# The first of these that a table has is used.
TABLE_FORMS = (
    ("women", "ceb", "surviving"),
    ("women", "ceb", "dead"),
    ("women", "surviving", "dead"),
    ("mean_ceb", "mean_surviving"),
    ("mean_ceb", "proportion_dead"),
    ("mean_ceb", "mean_dead"),
)


def from_table_form(
    form: Sequence[str], columns: Collection[str], values: Callable[[str], np.ndarray]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Women, children born, children dead, and the rows whose three counts do not add up.

    `form` is one of `TABLE_FORMS`. With no number of women, means count as a single woman's.
    """
    first, second = (values(name) for name in form[-2:])
    women = values("women") if "women" in columns else np.ones(len(first))
    if form[0] == "women":
        born, dead = _born_and_dead(dict(zip(form[1:], (first, second), strict=True)))
        stated = values("dead") if "dead" in columns else dead
        return women, born, dead, abs(dead - stated) > 1 + 1e-6 * born
    means = {"mean_surviving": first - second, "proportion_dead": first * second}
    return women, women * first, women * means.get(form[1], second), np.zeros(len(first), bool)


def with_child_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A woman's sons and daughters stay on her row: ceb:M becomes sons_ceb."""
    names = {}
    for column in frame:
        target = Target.of(column)
        if target.name in (*CHILDREN, "births") and target.residence not in RESIDENCES:
            names[column] = PREFIXES[target.sex or BOTH] + target.name
    return frame.rename(columns=names)


def can_tabulate(columns: Collection[str], sex: str = BOTH) -> bool:
    """Whether any two of born, surviving and dead are there for children of this sex."""
    if _given(columns, sex) >= 2:
        return True
    return sex == BOTH and all(_given(columns, each) >= 2 for each in "MF")


def _given(columns: Collection[str], sex: str) -> int:
    return sum(PREFIXES[sex] + name in columns for name in CHILDREN)


def tally(
    columns: Collection[str],
    values: Callable[[str], np.ndarray],
    sex: str = BOTH,
    not_stated: Sequence[int] = (),
) -> dict[str, np.ndarray]:
    """What each woman adds to each sum. `values` gives a column as numbers, NaN for a blank.

    A woman's weight goes to just one of `women`, `women_blank` (she stated no children at all) and
    `women_unusable` (her counts are not stated, or contradict each other).
    """

    def counts(name: str, most: int = MOST_CHILDREN) -> np.ndarray:
        found = values(name)
        return np.where((found < 0) | (found > most) | np.isin(found, not_stated), np.nan, found)

    sexes = [sex] if _given(columns, sex) >= 2 else ["M", "F"]
    answers = [
        {name: PREFIXES[each] + name for name in CHILDREN if PREFIXES[each] + name in columns}
        for each in sexes
    ]
    pairs = [_born_and_dead({name: counts(at) for name, at in each.items()}) for each in answers]
    born, dead = (np.sum(part, axis=0) for part in zip(*pairs, strict=True))
    usable = (dead >= 0) & (dead <= born)
    written = np.array([values(column) for each in answers for column in each.values()])
    # A woman who names a surviving or dead child is not childless.
    blank = ~usable & np.isnan(written[0]) & ~(written > 0).any(axis=0)
    weight = values("weight") if "weight" in columns else np.ones(len(born))
    sums = {
        "women": weight * usable,
        "ceb": np.where(usable, weight * born, 0),
        "surviving": np.where(usable, weight * (born - dead), 0),
        "women_blank": weight * blank,
        "women_unusable": weight * ~(usable | blank),
        "dead_unweighted": np.where(usable & (weight > 0), dead, 0),
    }
    if "births" in columns:
        sums["births"] = weight * usable * np.nan_to_num(counts("births", MOST_BIRTHS_IN_A_YEAR))
    return sums


def _born_and_dead(counts: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    if "ceb" not in counts:
        return counts["surviving"] + counts["dead"], counts["dead"]
    born = counts["ceb"]
    answer = counts.get("surviving", counts.get("dead"))
    assert answer is not None
    # Questionnaires skip the second question for the childless, whose answer can only be zero.
    answer = np.where((born == 0) & np.isnan(answer), 0, answer)
    return born, born - answer if "surviving" in counts else answer
