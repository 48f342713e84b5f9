"""Chooses the pairs that reviewers see: the doubtful ones, and the blind sample."""

import json

import numpy as np
import pandas as pd

from linkage import engine
from linkage._snapshot import IDENTITY, Snapshot
from linkage.models import Death
from linkage.stages.rulings import Rulings
from linkage.tallies._counting_rules import counted, describe_deaths, kind_bits
from registry.models import Source
from registry.reading._identical import MANY_IDENTICAL

SAMPLE_SIZE = 100  # accepted pairs for each office, and as many rejected


def pairs_to_store(
    snapshot: Snapshot,
    result: engine.Linkage,
    rulings: Rulings,
    traits: pd.DataFrame,
    deaths: pd.DataFrame,
) -> pd.DataFrame:
    keys, areas = (snapshot.rows[name].to_numpy() for name in ("id", "area_id"))
    pairs = with_blind_checks(result.pairs, rulings)
    ends = pairs[["left", "right"]].to_numpy(dtype=int)
    left, right = np.take_along_axis(ends, keys[ends].argsort(axis=1), axis=1).T
    standing = deaths["standing"].reindex(result.clusters).to_numpy()
    ours = standing != Death.Standing.OTHER_YEAR
    pairs = pairs.assign(left=left, right=right, left_area_id=areas[left])[ours[left] | ours[right]]
    pairs = pairs.assign(lot=draw_lots(pairs[~_are_pasted(pairs, snapshot, result)], snapshot))
    pairs = pairs[pairs["doubtful"] | pairs["lot"].notna()]

    doubtful = pairs[pairs["doubtful"]]
    turned = np.where(doubtful["accepted"], 1 - doubtful["probability"], doubtful["probability"])
    effect = turned * swings(doubtful, snapshot, result, traits, deaths)
    return pairs[["left_area_id", "accepted", "doubtful", "probability", "lot"]].assign(
        linkage_id=snapshot.linkage.pk,
        left_id=keys[pairs["left"]],
        right_id=keys[pairs["right"]],
        right_area_id=areas[pairs["right"]],
        effect=pd.Series(effect, doubtful.index).reindex(pairs.index, fill_value=0.0),
        shares=shares_as_json(doubtful, result),
    )


def with_blind_checks(pairs: pd.DataFrame, rulings: Rulings) -> pd.DataFrame:
    """The undecided pairs, and those checked blind as the engine had judged them.

    Otherwise each error that the sample found would be mended, and vanish from the error rate.
    """
    checks = [
        (*ends, decision.blind_accepted, False)
        for ends, decision in rulings.placed.items()
        if decision.blind_accepted is not None
    ]
    undecided = pairs[~pairs["decided"]]
    if not checks:
        return undecided.reset_index(drop=True)
    checked = pd.DataFrame(checks, columns=["left", "right", "accepted", "doubtful"])
    ends = np.sort(undecided[["left", "right"]].to_numpy(), axis=1)
    lines = pd.MultiIndex.from_arrays(ends.T).get_indexer(
        pd.MultiIndex.from_frame(checked.iloc[:, :2])
    )
    return pd.concat([undecided, checked[lines < 0]], ignore_index=True)


def _are_pasted(pairs: pd.DataFrame, snapshot: Snapshot, result: engine.Linkage) -> np.ndarray:
    """Thousands of copies of one row would fill an area's sample, and hide its real errors."""
    left, right = (pairs[end].to_numpy(dtype=int) for end in ("left", "right"))
    pasted = np.bincount(result.clusters)[result.clusters[left]] >= MANY_IDENTICAL
    contents = snapshot.rows[["source_id", *IDENTITY]]
    one, other = (
        pd.util.hash_pandas_object(contents.iloc[rows[pasted]], index=False).to_numpy()
        for rows in (left, right)
    )
    pasted[pasted] = (one == other) | pd.Series(one + other).duplicated().to_numpy()
    return pasted


def draw_lots(pairs: pd.DataFrame, snapshot: Snapshot) -> pd.Series:
    """Keep each area's lowest lots: the lowest of any set of areas are then a random sample of it.

    A lot comes from what the two rows say, so the sample outlasts relinking.
    """
    prints = pd.util.hash_array(snapshot.rows["fingerprint"].to_numpy())
    lots = pd.util.hash_array(prints[pairs["left"]] + prints[pairs["right"]]) >> np.uint64(12)
    drawn = pairs.assign(lot=lots.astype(np.int64)).sort_values("lot")
    return drawn.groupby(["left_area_id", "accepted"]).head(SAMPLE_SIZE)["lot"].astype("Int64")


def swings(
    pairs: pd.DataFrame,
    snapshot: Snapshot,
    result: engine.Linkage,
    traits: pd.DataFrame,
    deaths: pd.DataFrame,
) -> np.ndarray:
    """How far the Chapman estimate of its area moves between a pair being one person and two."""
    if pairs.empty:
        return np.zeros(0)
    civil = kind_bits(snapshot, Source.Kind.CIVIL) or 1

    def cell(captured: np.ndarray) -> np.ndarray:
        """One-hot: in no list, the other lists only, civil registration only, or both."""
        return np.eye(4)[((captured & ~civil) > 0) + 2 * ((captured & civil) > 0)]

    def chapman(cells: np.ndarray) -> np.ndarray:
        _, others, registered, both = np.maximum(cells, 0).T
        return others + registered + both + others * registered / (both + 1)

    apart = result.clusters.copy()
    apart[result.alternatives.rows] = result.alternatives.rejected
    near = np.isin(apart, apart[pairs[["left", "right"]].to_numpy(dtype=int)])
    groups = describe_deaths(traits[near], apart[near], snapshot)
    left, right = (groups.loc[apart[pairs[end]]] for end in ("left", "right"))
    one, other = left["captured"].to_numpy(), right["captured"].to_numpy()
    joining = cell(one | other) - cell(one) - cell(other)

    seen = counted(deaths)
    by_area = pd.DataFrame(cell(seen["captured"].to_numpy())).groupby(seen["area"].to_numpy()).sum()
    now = by_area.reindex(left["area"], fill_value=0).to_numpy()
    turned = now + np.where(pairs["accepted"], -1, 1)[:, None] * joining
    return np.abs(chapman(turned) - chapman(now))


def shares_as_json(pairs: pd.DataFrame, result: engine.Linkage) -> pd.Series:
    if pairs.empty:
        return pd.Series(dtype=object)
    shares = result.explain(pairs["left"].to_numpy(), pairs["right"].to_numpy())
    lines = shares.astype(float).round(2).to_dict("records")
    texts = [json.dumps({field: bits for field, bits in line.items() if bits}) for line in lines]
    return pd.Series(texts, pairs.index, dtype=object)
