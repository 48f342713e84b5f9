"""Turns doubts into questions for a reviewer, and into the other linkages that they allow."""

import numpy as np

from linkage.engine.arrays import best_of_each, distinct, pack, run_starts, unpack
from linkage.engine.decisions import Decisions, join_unless_apart
from linkage.engine.doubts import Doubts

DOUBTFUL = 0.05  # the chance of being wrong from which a link, or its lack, is put to a reviewer


def choose_questions(
    doubts: Doubts, left: np.ndarray, right: np.ndarray, weights: np.ndarray, undecided: np.ndarray
) -> np.ndarray:
    """The lines to ask about: the best pair of rows for each unit's doubtful stay or move."""
    units, clusters = doubts.units, doubts.clusters
    lines = np.tile(np.flatnonzero(undecided & (units[left] != units[right])), 2)
    half = len(lines) // 2
    rows = np.append(left[lines[:half]], right[lines[:half]])
    others = np.append(right[lines[:half]], left[lines[:half]])
    inside = clusters[rows] == clusters[others]
    in_doubt = np.where(
        inside, _may_leave(doubts)[units[rows]], doubts.chance_of_move(rows, others) >= DOUBTFUL
    )
    lines, topics = lines[in_doubt], pack(units[rows], clusters[others])[in_doubt]
    lines = distinct(lines[best_of_each(topics, weights[lines])])
    bodies = np.where(_may_leave(doubts)[units], len(units) + units, clusters)
    ends = np.sort([bodies[left[lines]], bodies[right[lines]]], axis=0)
    return lines[best_of_each(pack(*ends), weights[lines])]


def _may_leave(doubts: Doubts) -> np.ndarray:
    return doubts.stays <= 1 - DOUBTFUL


class Variations:
    """Other linkages. Each gives every one of `rows` a label below twice the table's size."""

    def __init__(self, doubts: Doubts, decisions: Decisions) -> None:
        self.doubts = doubts
        self.size = len(doubts.units)
        self.movers, self.targets = unpack(doubts.moves)
        self.unsettled = np.flatnonzero(doubts.stays < 1 - 1e-4)
        touched = np.zeros(self.size, dtype=bool)
        touched[doubts.clusters[self.unsettled]] = touched[self.targets] = True
        self.rows = np.flatnonzero(touched[doubts.clusters])
        self.apart = doubts.units[decisions.different]

    def all_rejected(self) -> np.ndarray:
        """The doubtful units stand alone."""
        units = self.doubts.units[self.rows]
        leaving = _may_leave(self.doubts)[units]
        return np.where(leaving, self.size + units, self.doubts.clusters[self.rows])

    def all_accepted(self) -> np.ndarray:
        """Clusters join along each doubtful link, likeliest first, unless a reviewer forbade it."""
        clusters, chances = self.doubts.clusters, self.doubts.move_chances
        order = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances >= DOUBTFUL)]
        links = zip(
            clusters[self.movers[order]].tolist(), self.targets[order].tolist(), strict=True
        )
        roots, _ = join_unless_apart(links, clusters[self.apart].T.tolist())
        labels = np.arange(self.size)
        labels[list(roots)] = list(roots.values())
        return labels[clusters[self.rows]]

    def draw(self, random: np.random.Generator) -> np.ndarray:
        """Each unit takes one of its options by chance. It moves alone, so it bridges nothing."""
        doubts = self.doubts
        luck = np.ones(self.size)
        luck[self.unsettled] = random.random(len(self.unsettled))
        labels = doubts.clusters.copy()
        leaving = self.unsettled[1 - luck[self.unsettled] < doubts.alone[self.unsettled]]
        labels[leaving] = self.size + leaving

        upper = np.cumsum(doubts.move_chances)
        starts = run_starts(self.movers)
        upper -= (upper - doubts.move_chances)[starts][np.cumsum(starts) - 1]
        taken = (luck[self.movers] < upper) & (luck[self.movers] >= upper - doubts.move_chances)
        labels[self.movers[taken]] = self.targets[taken]

        # Two units that a reviewer parted may each have moved to the same place.
        one, other = self.apart
        clashing = np.maximum(one, other)[labels[one] == labels[other]]
        labels[clashing] = self.size + clashing
        return labels[doubts.units[self.rows]]
