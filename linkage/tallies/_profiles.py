"""The other columns that sort deaths into a few groups, such as the place of death.

A death's profile is its value in each of them, which its leading record decides.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from linkage._snapshot import Snapshot
from registry.models import Source
from registry.reading._cause_codes import read_causes
from registry.reading._other_columns import names_a_cause
from registry.reading.text import fold, is_unknown

# Our rules. A column counts if its commonest values, each on enough records to name nobody, take
# in nearly all that is written in it. A list has a column if most of its records fill it.
MOST_VALUES, FEWEST_RECORDS, COVERED, FILLED = 12, 20, 0.9, 0.5
MOST_COLUMNS = 8
# Two lists mean the same by a column if Cohen's kappa over matched deaths reaches this.
AGREEMENT = 0.6
UNSTATED, RARE = "unknown", "other"
# Who has a column: both sides, only the lists that lead, or only civil registration.
SHARED, LEADING, CIVIL = "both", "first", "second"


@dataclass(frozen=True)
class Profiles:
    of_record: np.ndarray
    values: pd.DataFrame  # profile, column, value
    columns: pd.DataFrame  # column, held_by, and each source that fills it


def find_profiles(snapshot: Snapshot, traits: pd.DataFrame, clusters: np.ndarray) -> Profiles:
    kinds = traits["source"].map(snapshot.kinds)
    civil = (kinds == Source.Kind.CIVIL).to_numpy()
    leading = ~civil & (kinds != Source.Kind.SAMPLE).to_numpy()
    found: dict[str, tuple[str, pd.Categorical]] = {}
    for name, written in snapshot.other_columns.items() if civil.any() and leading.any() else ():
        groups = None if names_a_cause(str(name)) else _groups(pd.Categorical(written))
        if groups is not None and (held := _held(groups, leading, civil, clusters)):
            found[str(name)] = held
    order = (SHARED, LEADING, CIVIL)
    names = sorted(found, key=lambda name: (order.index(found[name][0]), name))[:MOST_COLUMNS]
    holders = [
        (name, found[name][0], source)
        for name in names
        for source in traits["source"][snapshot.other_columns[name] != ""].unique()
    ]
    table = pd.DataFrame({name: found[name][1] for name in names if found[name][0] != CIVIL})
    profile = np.zeros(len(traits), dtype=int)
    values = pd.DataFrame(columns=["profile", "column", "value"])
    if len(table.columns):
        profile = table.groupby(list(table), observed=True).ngroup().to_numpy()
        distinct = table.iloc[np.unique(profile, return_index=True)[1]].reset_index(drop=True)
        values = distinct.astype(str).stack().reset_index().set_axis(values.columns, axis=1)
    return Profiles(profile, values, pd.DataFrame(holders, columns=["column", "held_by", "source"]))


def _groups(written: pd.Categorical) -> pd.Categorical | None:
    """Each record's value in its commonest spelling, or None if the column has too many."""
    rows = pd.Series(np.bincount(written.codes, minlength=len(written.categories)))
    texts = pd.Series(written.categories, dtype=object)
    if rows[(rows > 1) & (texts != "")].sum() <= COVERED * rows[texts != ""].sum():
        return None  # such as serial numbers, which are not worth folding
    keys = texts.map(lambda text: UNSTATED if not text or is_unknown(text) else fold(text) or text)
    sizes = rows.groupby(keys).sum().drop(UNSTATED, errors="ignore")
    common = sizes[sizes >= FEWEST_RECORDS].nlargest(MOST_VALUES)
    if common.empty or common.sum() < COVERED * sizes.sum():
        return None
    spellings = {key: texts[rows[keys == key].idxmax()] for key in common.index}
    labels = keys.map(spellings | {UNSTATED: UNSTATED, RARE: RARE}).fillna(RARE)
    codes, distinct = pd.factorize(pd.concat([pd.Series([UNSTATED]), labels]))
    return pd.Categorical.from_codes(codes[1:][written.codes], distinct)


def _held(
    groups: pd.Categorical, leading: np.ndarray, civil: np.ndarray, clusters: np.ndarray
) -> tuple[str, pd.Categorical] | None:
    """Who has the column, and each record's value in the words of the lists that lead."""
    stated = groups.codes > 0

    def has(side: np.ndarray) -> bool:
        sizes = np.bincount(groups.codes[side & stated])
        return stated[side].mean() > FILLED and (sizes >= FEWEST_RECORDS // 2).sum() > 1

    if not has(leading):
        return (CIVIL, groups) if has(civil) else None
    codes = np.where(leading, groups.codes, 0)
    meanings = _meanings(groups.codes, leading & stated, civil & stated, clusters)
    if has(civil) and meanings is not None:
        codes = np.where(leading, groups.codes, meanings[groups.codes])
        return SHARED, pd.Categorical.from_codes(codes, groups.categories)
    return LEADING, pd.Categorical.from_codes(codes, groups.categories)


def _meanings(
    codes: np.ndarray, leading: np.ndarray, civil: np.ndarray, clusters: np.ndarray
) -> np.ndarray | None:
    """What the leading lists mostly write where civil registration writes each value.

    None if the two seldom agree even so: the column would then sort deaths by list.
    """
    size = int(codes.max()) + 1
    theirs = np.zeros(clusters.max() + 1, dtype=int)
    theirs[clusters[leading]] = codes[leading]
    matched = civil & (theirs[clusters] > 0)
    pairs = np.zeros((size, size))
    np.add.at(pairs, (codes[matched], theirs[clusters[matched]]), 1)
    if pairs.sum() < FEWEST_RECORDS:
        return None
    meanings = np.where(pairs.any(axis=1), pairs.argmax(axis=1), 0)
    agreed = pairs.max(axis=1).sum() / pairs.sum()
    by_chance = np.bincount(meanings, pairs.sum(axis=1), size) @ pairs.sum(axis=0)
    by_chance /= pairs.sum() ** 2
    return meanings if agreed - by_chance > AGREEMENT * (1 - by_chance) else None


def leading_causes(snapshot: Snapshot, deaths: pd.DataFrame) -> pd.DataFrame:
    """The counted deaths whose leading record gives a cause, with its code."""
    causes = read_causes(snapshot.rows["cause"].iloc[deaths["lead"]])
    return deaths[["area", "sex", "captured"]].assign(cause=causes)[causes != ""]
