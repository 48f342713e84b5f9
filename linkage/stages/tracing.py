"""Finds today's version of a record that has been corrected, replaced or sent again."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from django.db.models import Q

from linkage._snapshot import IDENTITY, Snapshot, in_batches, read_rows, rows_by_key

GONE = -1
ELSEWHERE = -2  # the record still counts, but lies outside the snapshot

# Where to look for a row that was mended in the file, and how many fields may have changed.
MENDED = (
    (["record_id"], 2),
    (["national_id"], 1),
    (["last_name", "death_date"], 1),
    (["first_name", "birth_date"], 1),
)
CROWD = 20


def trace(keys: Collection[int], snapshot: Snapshot) -> pd.Series:
    """Each record's position in the snapshot, by its key."""
    wanted = pd.Index(list(keys), dtype="int64").unique()
    positions = pd.Series(snapshot.keys.get_indexer(wanted), index=wanted)
    lost = wanted[positions == GONE]
    if lost.empty:
        return positions
    heirs = heirs_of_originals(snapshot)
    originals = pd.Series([original(key, snapshot) for key in lost], index=lost)
    positions[lost] = originals.map(heirs).fillna(GONE).astype(int)

    old = rows_by_key(positions.index[positions == GONE])
    positions[old["id"][snapshot.counts_now(old)]] = ELSEWHERE
    old = old[~snapshot.counts_now(old)].assign(key=old["id"])
    if old.empty:
        return positions
    # A corrected row is also known by what it first said, for its file may come again unmended.
    first_said = originals[old["id"]][lambda found: found != found.index]
    old = pd.concat([old, relabelled(first_said, "key")], ignore_index=True)
    since_corrected = {key: at for key, at in heirs.items() if key in snapshot.corrected}
    new = pd.concat(
        [
            snapshot.rows.assign(position=np.arange(len(snapshot.rows))),
            relabelled(
                pd.Series(list(since_corrected), list(since_corrected.values())), "position"
            ),
        ],
        ignore_index=True,
    )
    new = new[new["source_id"].isin(old["source_id"].unique())]
    for match in (same_row, same_person, mended_row):
        found = match(old, new).drop_duplicates("key")
        positions[found["key"]] = found["position"].to_numpy()
        old = old[~old["key"].isin(found["key"])]
        if old.empty:
            break
    return positions


def original(key: int, snapshot: Snapshot) -> int:
    while key in snapshot.corrects:
        key = snapshot.corrects[key]
    return key


def heirs_of_originals(snapshot: Snapshot) -> dict[int, int]:
    family = sorted({*snapshot.corrects, *snapshot.corrects.values()})
    positions = snapshot.keys.get_indexer(family).tolist()
    return {
        original(key, snapshot): at for key, at in zip(family, positions, strict=True) if at >= 0
    }


def relabelled(keys: pd.Series, label: str) -> pd.DataFrame:
    """The rows with these keys, each with its label in `keys` as a column."""
    labels = pd.DataFrame({"id": keys.to_numpy(), label: keys.index}, dtype="int64")
    return rows_by_key(keys.unique()).merge(labels, on="id")


def same_row(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    return in_turn(old, new, ["source_id", "fingerprint"])


def same_person(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    telling = (old[list(IDENTITY)] != "").sum(axis=1) >= 2
    new = new[new["death_date"].isin(old["death_date"]) & new["last_name"].isin(old["last_name"])]
    return in_turn(old[telling], new, ["source_id", "sex", *IDENTITY])


def in_turn(old: pd.DataFrame, new: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Pair equal rows first with first and second with second: they may be unnamed twins."""
    old = old.sort_values("id")
    new = new.sort_values(["upload_id", "id"], ascending=[False, True])
    old = old[["key", *columns]].assign(turn=old.groupby(["upload_id", *columns]).cumcount())
    new = new[["position", *columns]].assign(turn=new.groupby(columns).cumcount())
    return old.merge(new, on=[*columns, "turn"])


def mended_row(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The one row that is nearly the same, and was not there beside the old row already."""
    found = pd.concat([near_rows(old, new, *route) for route in MENDED], ignore_index=True)
    found = found[~stood_beside(found)].drop_duplicates(["key", "position"])
    for side in (["key"], ["upload_id_old", "position"]):
        found = found[found["changes"] == found.groupby(side)["changes"].transform("min")]
        found = found.drop_duplicates(side, keep=False)
    return found


def near_rows(old: pd.DataFrame, new: pd.DataFrame, columns: list[str], limit: int) -> pd.DataFrame:
    on = ["source_id", *columns]
    old = old[(old[columns] != "").all(axis=1)]
    new = new[new[columns[0]].isin(old[columns[0]])]
    new = new[new.groupby(on)["id"].transform("size") <= CROWD]
    both = old[on].assign(line=old.index).merge(new[on].assign(other=new.index), on=on)
    before, after = old.loc[both["line"]], new.loc[both["other"]]
    said, says = before[list(IDENTITY)].to_numpy(), after[list(IDENTITY)].to_numpy()
    changes = (said != says).sum(axis=1)
    agreed = ((said == says) & (said != "")).sum(axis=1)
    near = (changes <= limit) & (agreed > np.maximum(changes, 1))
    if columns != ["record_id"]:
        near &= after["upload_id"].to_numpy() > before["upload_id"].to_numpy()
    return after.assign(
        key=before["key"].to_numpy(), upload_id_old=before["upload_id"].to_numpy(), changes=changes
    )[near]


def stood_beside(found: pd.DataFrame) -> np.ndarray:
    """A twin who was in the old file too is not the mended row of the one who left it."""
    uploads = found["upload_id_old"].unique().tolist()
    conditions = [
        Q(
            upload__in=uploads,
            last_name__in=set(found["last_name"][lines]),
            death_date__in=set(found["death_date"][lines]),
        )
        for lines in in_batches(found.index)
    ]
    earlier = set(
        read_rows(*conditions)[["upload_id", *IDENTITY]].itertuples(index=False, name=None)
    )
    rows = found[["upload_id_old", *IDENTITY]].itertuples(index=False, name=None)
    return np.array([row in earlier for row in rows], dtype=bool)
