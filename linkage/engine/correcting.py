"""Undoes the links that were the best when made, but not once the clusters were complete."""

import numpy as np
import pandas as pd

from linkage.engine.arrays import best_of_each, pack, unpack
from linkage.engine.doubts import Doubts

_CLEARLY = 1.2  # how much likelier the other place must be


def corrected(doubts: Doubts, groupings: list[np.ndarray]) -> list[np.ndarray] | None:
    """The groupings with misplaced units put in their likeliest place; None if there are none."""
    size = len(doubts.units)
    movers, targets = unpack(doubts.moves)
    loners = np.flatnonzero(doubts.alone)
    units, places = np.append(movers, loners), np.append(targets, size + loners)
    chances = np.append(doubts.move_chances, doubts.alone[loners])
    better = np.flatnonzero(chances > _CLEARLY * doubts.stays[units])
    if not len(better):
        return None
    labels = doubts.clusters.copy()
    # Each chance assumes that nothing else moves, so a cluster takes part in one change only.
    changed: set[int] = set()
    better = better[best_of_each(units[better], chances[better])]
    for option in better[np.argsort(-chances[better], kind="stable")]:
        involved = {int(doubts.clusters[units[option]]), int(places[option])}
        if changed.isdisjoint(involved):
            changed |= involved
            labels[units[option]] = places[option]
    clusters = _by_first_row(labels[doubts.units])
    return [*(_by_first_row(pack(finer, clusters)) for finer in groupings[:-1]), clusters]


def _by_first_row(labels: np.ndarray) -> np.ndarray:
    numbers = pd.factorize(labels)[0]  # in order of first appearance
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))
    return firsts[numbers]
