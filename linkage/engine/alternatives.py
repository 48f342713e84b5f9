"""Turns probabilities into questions for a reviewer, and into the other linkages they allow."""

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine._matching import best_first, chances_if_free
from linkage.engine._posterior import Posterior
from linkage.engine.arrays import best_of_each, distinct, pack, unpack
from linkage.engine.decisions import Decisions, join_unless_apart

DOUBTFUL = priors.DOUBTFUL


def choose_questions(
    doubts: Posterior,
    left: np.ndarray,
    right: np.ndarray,
    weights: np.ndarray,
    undecided: np.ndarray,
) -> np.ndarray:
    """The lines to ask about: the best pair of rows for each unit's doubtful stay, link or move."""
    units, clusters = doubts.units, doubts.clusters
    lines = np.tile(np.flatnonzero(undecided & (units[left] != units[right])), 2)
    half = len(lines) // 2
    rows = np.append(left[lines[:half]], right[lines[:half]])
    others = np.append(right[lines[:half]], left[lines[:half]])
    inside = clusters[rows] == clusters[others]
    elsewhere = np.maximum(doubts.chance_of_move(rows, others), doubts.chance_of_link(rows, others))
    in_doubt = np.where(inside, _may_leave(doubts)[units[rows]], elsewhere >= DOUBTFUL)
    lines, topics = lines[in_doubt], pack(units[rows], clusters[others])[in_doubt]
    lines = distinct(lines[best_of_each(topics, weights[lines])])
    bodies = np.where(_may_leave(doubts)[units], len(units) + units, clusters)
    ends = np.sort([bodies[left[lines]], bodies[right[lines]]], axis=0)
    return lines[best_of_each(pack(*ends), weights[lines])]


def _may_leave(posterior: Posterior) -> np.ndarray:
    return posterior.stays <= 1 - DOUBTFUL


class Variations:
    """Other linkages. Each gives every one of `rows` a label below three times the table's size."""

    def __init__(
        self,
        doubts: Posterior,
        decisions: Decisions,
        exclusive: np.ndarray | None = None,
        missed: tuple[np.ndarray, float] = (np.empty(0, np.int64), 0.0),
    ) -> None:
        """`exclusive` gives one number above 0 to rows of which a cluster may hold only one.

        `missed` is some links that stand in for those never weighed, and the chance of each.
        """
        self.size = len(doubts.units)
        (first, second), (movers, targets) = unpack(doubts.links), unpack(doubts.moves)
        leavers = np.flatnonzero(doubts.alone > priors.NEGLIGIBLE)
        touched = np.zeros(self.size, dtype=bool)
        for units in (first, second, movers, targets, leavers, *unpack(missed[0])):
            touched[doubts.clusters[units]] = True
        self.rows = np.flatnonzero(touched[doubts.clusters])
        # From here on, rows, units and clusters go by their place in `rows`. Any other is -1.
        place = np.full(self.size + 1, -1)
        place[self.rows] = np.arange(len(self.rows))
        self.units, self.clusters = (
            place[doubts.units[self.rows]],
            place[doubts.clusters[self.rows]],
        )
        self.may_leave = _may_leave(doubts)[doubts.units[self.rows]]
        apart = place[doubts.units[decisions.different]]
        self.apart = apart[:, (apart >= 0).all(axis=0)]
        self.exclusive = np.zeros(0, int) if exclusive is None else exclusive[self.rows]
        self.stand_ins, self.missed_chance = place[np.array(unpack(missed[0]))], missed[1]
        self.coupled = place[np.append(first, second)]
        # Every option: a unit, the unit that it takes up, and where it goes (-1 to stand alone).
        chances = np.concatenate([doubts.link_chances, doubts.move_chances, doubts.alone[leavers]])
        order = np.argsort(-chances, kind="stable")
        self.movers = place[np.concatenate([first, movers, leavers])[order]]
        self.partners = place[np.concatenate([second, movers, leavers])[order]]
        self.targets = place[np.concatenate([second, targets, np.full(len(leavers), -1)])[order]]
        self.chances = chances[order]
        self.if_free = chances_if_free(self.movers, self.partners, self.chances)

    def all_rejected(self) -> np.ndarray:
        """The doubtful units stand alone."""
        return np.where(self.may_leave, len(self.rows) + self.units, self.clusters)

    def all_accepted(self) -> np.ndarray:
        """Clusters join along each doubtful link, likeliest first, unless a reviewer forbade it."""
        joins = (self.chances >= DOUBTFUL) & (self.targets >= 0)
        ends = self.clusters[self.movers[joins]], self.clusters[self.targets[joins]]
        links = np.column_stack(ends)[ends[0] != ends[1]].tolist()
        roots, _ = join_unless_apart(links, self.clusters[self.apart].T.tolist())
        labels = np.arange(len(self.rows))
        labels[list(roots)] = list(roots.values())
        return labels[self.clusters]

    def draw(
        self, random: np.random.Generator, shift: float = 0.0, missed: float = 1.0
    ) -> np.ndarray:
        """Each unit takes one option by chance, with the odds of every link `shift` bits up.

        `missed` times the expected number of links were never weighed.
        """
        factor = np.where(self.targets < 0, 2.0**-shift, 2.0**shift)
        chances = self.if_free * factor / (1 + self.if_free * (factor - 1))
        wanted = random.random(len(chances)) < chances
        taken = best_first(self.movers, self.partners, np.arange(len(wanted)), wanted)
        movers, partners, targets = self.movers[taken], self.partners[taken], self.targets[taken]
        count = len(self.rows)
        labels = self.clusters.copy()
        labels[self.coupled] = count + self.coupled
        linking, leaving = movers != partners, targets < 0
        joining = ~linking & ~leaving
        labels[movers[linking]] = labels[partners[linking]]
        labels[movers[joining]] = labels[targets[joining]]
        labels[movers[leaving]] = count + movers[leaving]
        busy = np.zeros(count, dtype=bool)
        busy[movers] = busy[targets[~leaving]] = True
        one, other = self.stand_ins
        added = (random.random(len(one)) < missed * self.missed_chance) & ~(busy[one] | busy[other])
        labels[one[added]] = labels[other[added]]

        # Units that may not be together may each have moved to the same place.
        clashing = self.apart[:, labels[self.apart[0]] == labels[self.apart[1]]].ravel()
        barred = np.flatnonzero(self.exclusive)
        places = pack(labels[self.units[barred]], self.exclusive[barred])
        _, index, counts = np.unique(places, return_inverse=True, return_counts=True)
        clashing = np.append(clashing, self.units[barred[counts[index] > 1]])
        clashing = np.intersect1d(clashing, movers[joining])
        labels[clashing] = 2 * count + clashing
        return labels[self.units]
