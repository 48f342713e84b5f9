"""Undoes the links that were the best when made, but not once the clusters were complete."""

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine._posterior import Posterior
from linkage.engine.arrays import best_of_each, pack, unpack
from linkage.engine.clustering import _by_first_row


def corrected(doubts: Posterior, groupings: list[np.ndarray]) -> list[np.ndarray] | None:
    """The groupings with misplaced units put in their likeliest place; None if there are none."""
    size = len(doubts.units)
    movers, targets = unpack(doubts.moves)
    loners = np.flatnonzero(doubts.alone)
    units, places = np.append(movers, loners), np.append(targets, size + loners)
    chances = np.append(doubts.move_chances, doubts.alone[loners])
    better = np.flatnonzero(chances > priors.CLEARLY_LIKELIER * doubts.stays[units])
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
