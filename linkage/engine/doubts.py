"""How sure each link is, given all the others.

Clusters are cut into units that are not in doubt themselves. Each unit may stay in its cluster,
stand alone, or move to another cluster, and these compete: a row that fits two people equally
well has one chance in two of being either.
"""

from dataclasses import dataclass

import numpy as np

from linkage.engine.arrays import best_of_each, distinct, find, pack, unpack
from linkage.engine.clustering import SURE
from linkage.engine.decisions import Decisions
from linkage.engine.evidence import SPOKESMEN, Evidence, Groups


@dataclass(frozen=True)
class Doubts:
    """Units, like clusters, are labelled by their first row, and arrays are indexed by label."""

    clusters: np.ndarray  # of each row
    units: np.ndarray  # of each row
    alone: np.ndarray  # the chance that a unit belongs to no one else
    stays: np.ndarray  # the chance that it belongs where it is
    moves: np.ndarray  # a unit and a cluster that it may belong to instead; packed, sorted
    move_chances: np.ndarray

    def chance_of_move(self, rows: np.ndarray, towards: np.ndarray) -> np.ndarray:
        found = find(self.moves, pack(self.units[rows], self.clusters[towards]))
        return np.append(self.move_chances, 0)[found]

    def probabilities(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """That two rows are one person. Within a unit it is 1."""
        first, second = self.stays[self.units[left]], self.stays[self.units[right]]
        chances = np.where(self.units[left] == self.units[right], 1, first * second)
        apart = np.flatnonzero(self.clusters[left] != self.clusters[right])
        left, right = left[apart], right[apart]
        chances[apart] = self.chance_of_move(left, right) * second[apart]
        chances[apart] += self.chance_of_move(right, left) * first[apart]
        return np.minimum(chances, 1)


def weigh_doubts(
    evidence: Evidence,
    links: np.ndarray,
    odds: np.ndarray,
    groupings: list[np.ndarray],
    decisions: Decisions,
) -> Doubts:
    sure, firm, clusters = groupings
    left, right = unpack(links)
    outward = clusters[left] != clusters[right]
    rivals = np.append(left[outward], right[outward]), np.append(right[outward], left[outward])
    options = _Options(evidence, clusters, rivals, decisions)

    best = np.full((2, len(clusters)), -np.inf, np.float32)  # each row's, inward and outward
    for ends in (left, right):
        np.maximum.at(best.ravel(), outward * len(clusters) + ends, odds)
    # Units move one at a time, so slight doubts would hide a greater one about a whole group.
    troubled = np.zeros(len(clusters), dtype=bool)
    troubled[clusters[(firm != clusters) | (best[1] > -3)]] = True
    cores = np.where(troubled[clusters], firm, sure)

    # Even a sure link is in doubt if one of its rows has another nearly as good.
    contested = np.zeros(len(cores), dtype=bool)
    contested[decisions.groups[(best[1] > best[0] - SURE) & (best[1] > 0)]] = True
    contested = contested[decisions.groups]
    trial = options.weigh(_detach(cores, contested, decisions), contested)
    loose = contested & (trial.stays[trial.units] < 0.98)
    return _count_once(options.weigh(_detach(cores, loose, decisions), np.ones_like(loose)))


def _detach(cores: np.ndarray, rows: np.ndarray, decisions: Decisions) -> np.ndarray:
    """Take the marked rows out of their cores, but never out of a reviewer's group."""
    size = len(cores)
    first_kept = np.full(size, size)
    np.minimum.at(first_kept, cores[~rows], np.flatnonzero(~rows))
    return np.where(rows, decisions.groups, first_kept[cores])


class _Options:
    def __init__(
        self,
        evidence: Evidence,
        clusters: np.ndarray,
        rivals: tuple[np.ndarray, np.ndarray],
        decisions: Decisions,
    ) -> None:
        self.evidence = evidence
        self.clusters = clusters
        self.rivals = rivals
        self.decisions = decisions
        self.rows = np.arange(len(clusters))
        self.whole = Groups.of(clusters, self.rows, len(clusters))

    def weigh(self, units: np.ndarray, wanted: np.ndarray) -> Doubts:
        """The chances of the units whose rows are `wanted`, each as if nothing else could move."""
        size = len(units)
        parts = Groups.of(units[wanted], self.rows[wanted], size)
        rows, towards = (ends[wanted[self.rivals[0]]] for ends in self.rivals)
        moves = distinct(pack(units[rows], self.clusters[towards]))
        mover, target = unpack(moves)
        move_odds = _odds(self.evidence.of_groups(parts, mover, self.whole, target))
        move_odds[self.decisions.forbid(units, mover, self.clusters, target)] = 0

        partial = np.flatnonzero(
            (parts.sizes > 0) & (parts.sizes < self.whole.sizes[self.clusters])
        )
        stay_odds = np.zeros(size)
        rest = self._rest_of_cluster(units, partial)
        stay_odds[partial] = _odds(
            self.evidence.of_groups(parts, partial, rest, np.arange(len(partial)))
        )
        total = 1 + stay_odds + np.bincount(mover, move_odds, size)
        alone = np.zeros(size)
        alone[partial] = 1 / total[partial]
        stays = (1 + stay_odds) / total - alone
        return Doubts(self.clusters, units, alone, stays, moves, move_odds / total[mover])

    def _rest_of_cluster(self, units: np.ndarray, chosen: np.ndarray) -> Groups:
        owners, rows = self.whole.members(self.clusters[chosen], 4 * SPOKESMEN)
        # A sample of a large cluster may miss its small units, so add the first and last of them.
        leaders = np.flatnonzero(units == self.rows)
        heads = Groups.of(self.clusters[leaders], leaders, len(units))
        more_owners, more_rows = heads.members(self.clusters[chosen], 2)
        owners, rows = unpack(distinct(np.append(pack(owners, rows), pack(more_owners, more_rows))))
        other = units[rows] != chosen[owners]
        return Groups.of(owners[other], rows[other], len(chosen))


def _odds(log_odds: np.ndarray) -> np.ndarray:
    return np.exp2(np.clip(log_odds, -200, 200))


def _count_once(doubts: Doubts) -> Doubts:
    """Drop the options that describe one outcome twice, once from each end."""
    size, clusters = len(doubts.units), doubts.clusters
    leaders = np.flatnonzero(doubts.units == np.arange(size))
    divided = np.bincount(clusters[leaders], minlength=size) > 1

    # When a cluster falls apart, its firmest unit is the one that remains.
    parts = leaders[divided[clusters[leaders]]]
    firmness = doubts.stays[parts] + 1e-6 * np.bincount(doubts.units)[parts]
    alone = doubts.alone.copy()
    alone[parts[best_of_each(clusters[parts], firmness)]] = 0

    # Of two whole clusters that may join, the one with more rivals has the truer chance.
    mover, target = unpack(doubts.moves)
    chances = doubts.move_chances
    reverse = np.append(chances, np.inf)[find(doubts.moves, pack(target, mover))]
    mirrored = ~divided[clusters[mover]] & ~divided[target]
    repeated = mirrored & ((reverse < chances) | (reverse == chances) & (mover < target))
    kept = ~repeated & (chances > 1e-4)
    stays = np.clip(1 - alone - np.bincount(mover[kept], chances[kept], size), 0, 1)
    return Doubts(clusters, doubts.units, alone, stays, doubts.moves[kept], chances[kept])
