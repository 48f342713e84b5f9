"""The probability of each link, given all the others.

Clusters are cut into units that are not in doubt themselves. Most units are alone or in a couple,
and their links compete: a row that fits two people equally well has one chance in two of being
either. A unit may also move into a cluster of several, and one in such a cluster may leave it.
"""

from dataclasses import dataclass, field

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine._matching import best_first, link_chances
from linkage.engine.arrays import best_of_each, distinct, find, pack, pack_unordered, unpack
from linkage.engine.decisions import Decisions
from linkage.engine.evidence import Evidence, Groups


@dataclass(frozen=True)
class Posterior:
    """Units, like clusters, are labelled by their first row, and arrays are indexed by label."""

    clusters: np.ndarray  # of each row
    units: np.ndarray  # of each row
    alone: np.ndarray  # the chance that a unit leaves a cluster of several, for no other
    stays: np.ndarray  # the chance that it belongs where it is
    moves: np.ndarray  # a unit and a cluster that it may belong to instead; packed, sorted
    move_chances: np.ndarray
    # Two units that are each alone or in a couple, and may be one person; packed, sorted.
    links: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    link_chances: np.ndarray = field(default_factory=lambda: np.empty(0))

    def chance_of_move(self, rows: np.ndarray, towards: np.ndarray) -> np.ndarray:
        found = find(self.moves, pack(self.units[rows], self.clusters[towards]))
        return np.append(self.move_chances, 0)[found]

    def chance_of_link(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        found = find(self.links, pack_unordered(self.units[left], self.units[right]))
        return np.append(self.link_chances, 0)[found]

    def probabilities(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """That two rows are one person. Within a unit it is 1."""
        chances = np.ones(len(left))
        lines = np.flatnonzero(self.units[left] != self.units[right])
        left, right = left[lines], right[lines]
        first, second = self.stays[self.units[left]], self.stays[self.units[right]]
        linked = self.chance_of_link(left, right)
        moving = (
            self.chance_of_move(left, right) * second + self.chance_of_move(right, left) * first
        )
        together = (self.clusters[left] == self.clusters[right]) & (linked == 0)
        chances[lines] = np.where(together, first * second, linked + moving)
        return np.minimum(chances, 1)


def weigh_links(
    evidence: Evidence,
    links: np.ndarray,
    odds: np.ndarray,
    groupings: list[np.ndarray],
    decisions: Decisions,
) -> Posterior:
    sure, firm, clusters = groupings
    left, right = unpack(links)
    outward = clusters[left] != clusters[right]
    options = _Options(evidence, clusters, links, odds, decisions)

    best = np.full((2, len(clusters)), -np.inf, np.float32)  # each row's, inward and outward
    for ends in (left, right):
        np.maximum.at(best.ravel(), outward * len(clusters) + ends, odds)
    # Units move one at a time, so slight doubts would hide a greater one about a whole group.
    troubled = np.zeros(len(clusters), dtype=bool)
    troubled[clusters[(firm != clusters) | (best[1] > priors.RIVAL_FROM)]] = True
    cores = np.where(troubled[clusters], firm, sure)

    # Even a sure link is in doubt if one of its rows has another nearly as good.
    contested = np.zeros(len(cores), dtype=bool)
    contested[decisions.groups[(best[1] > best[0] - priors.SURE) & (best[1] > 0)]] = True
    contested = contested[decisions.groups]
    couple = np.bincount(clusters)[clusters] == 2
    tried = contested & ~couple
    trial = _detach(cores, tried, decisions)
    loose = contested & (couple | (options.stays(trial, tried)[trial] < priors.HELD_FROM))
    return options.weigh(_detach(cores, loose, decisions))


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
        links: np.ndarray,
        odds: np.ndarray,
        decisions: Decisions,
    ) -> None:
        self.evidence, self.decisions = evidence, decisions
        self.clusters, self.size = clusters, len(clusters)
        (self.left, self.right), self.odds = unpack(links), odds
        self.rows = np.arange(self.size)
        self.whole = Groups.of(clusters, self.rows, self.size)
        outward = np.flatnonzero(clusters[self.left] != clusters[self.right])
        self.rivals = np.append(self.left[outward], self.right[outward])
        self.towards = np.append(self.right[outward], self.left[outward])
        self.rival_odds = np.tile(odds[outward], 2)

    def stays(self, units: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """The chances of the units whose rows are `wanted`, each as if nothing else could move."""
        parts = Groups.of(units[wanted], self.rows[wanted], self.size)
        moves, move_odds = self._moves(units, parts, wanted[self.rivals])
        chosen = np.flatnonzero(parts.sizes)
        held = np.ones(self.size)
        partial = chosen[parts.sizes[chosen] < self.whole.sizes[self.clusters[chosen]]]
        held[partial] = self._stay_odds(units, parts, partial)
        leaving = np.bincount(unpack(moves)[0], move_odds, self.size)
        leaving[partial] += 1
        return held / (held + leaving)

    def weigh(self, units: np.ndarray) -> Posterior:
        size, clusters = self.size, self.clusters
        parts = Groups.of(units, self.rows, size)
        leaders = np.flatnonzero(units == self.rows)
        members = np.bincount(clusters[leaders], minlength=size)[clusters]  # units, by row
        several = members > 2
        links, link_odds = self._links(units, parts, ~several)
        first, second = unpack(links)

        # A move to a lone unit is a link, and a third member needs stronger evidence than a second.
        third = (members[self.towards] > 1) & (self.rival_odds > priors.THIRD_FROM)
        wanted = np.where(several[self.rivals], members[self.towards] == 1, several[self.towards])
        moves, move_odds = self._moves(units, parts, wanted | third)
        mover, target = unpack(moves)
        intact = np.ones(size)
        own = clusters[first] == clusters[second]
        intact[clusters[first[own]]] = link_odds[own] / (1 + link_odds[own])
        move_odds *= intact[target]

        inner = leaders[several[leaders]]
        stay_odds = np.zeros(size)
        stay_odds[inner] = self._stay_odds(units, parts, inner)
        total = 1 + stay_odds + np.bincount(mover, move_odds, size)
        chances = link_chances(links, link_odds / total[first] / total[second], size)
        linked = np.bincount(np.append(first, second), np.tile(chances, 2), size)
        single = np.maximum(1 - linked, 0) / total
        move_chances = single[mover] * move_odds

        # When a cluster falls apart, its firmest unit is the one that remains.
        alone = np.where(several, single, 0)
        firmness = (stay_odds / total)[inner] + 1e-6 * parts.sizes[inner]
        alone[inner[best_of_each(clusters[inner], firmness)]] = 0
        stays = np.where(several, 1 - alone - np.bincount(mover, move_chances, size), single)

        likeliest = (chances > np.minimum(single[first], single[second])) & (
            chances > priors.ACCEPTED_FROM
        )
        taken = best_first(first, second, -chances, likeliest)
        stays[first[taken]] = stays[second[taken]] = chances[taken]
        labels = np.where(several, clusters, units)
        labels[second[taken]] = first[taken]
        labels = labels[units]
        moves, move_chances = _retargeted(mover, labels[target], labels, move_chances)
        kept = chances > priors.NEGLIGIBLE
        return Posterior(
            labels,
            units,
            alone,
            np.clip(stays, 0, 1),
            moves,
            move_chances,
            links[kept],
            chances[kept],
        )

    def _links(
        self, units: np.ndarray, parts: Groups, wanted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        ends = units[self.left], units[self.right]
        lines = np.flatnonzero(wanted[self.left] & wanted[self.right] & (ends[0] != ends[1]))
        links = pack_unordered(*ends)[lines]
        order = best_of_each(links, self.odds[lines])
        links, odds = links[order], self.odds[lines][order].astype(float)
        first, second = unpack(links)
        grouped = np.flatnonzero(parts.sizes[first] + parts.sizes[second] > 2)
        odds[grouped] = self.evidence.of_groups(parts, first[grouped], parts, second[grouped])
        allowed = ~self.decisions.forbid(units, first, units, second) & (odds > priors.UNLIKELY)
        return links[allowed], _odds(odds[allowed])

    def _moves(
        self, units: np.ndarray, parts: Groups, lines: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        moves = distinct(pack(units[self.rivals[lines]], self.clusters[self.towards[lines]]))
        mover, target = unpack(moves)
        odds = _odds(self.evidence.of_groups(parts, mover, self.whole, target))
        odds[self.decisions.forbid(units, mover, self.clusters, target)] = 0
        return moves, odds

    def _stay_odds(self, units: np.ndarray, parts: Groups, chosen: np.ndarray) -> np.ndarray:
        owners, rows = self.whole.members(self.clusters[chosen], 4 * priors.ROWS_COMPARED)
        # A sample of a large cluster may miss its small units, so add the first and last of them.
        leaders = np.flatnonzero(units == self.rows)
        heads = Groups.of(self.clusters[leaders], leaders, len(units))
        more_owners, more_rows = heads.members(self.clusters[chosen], 2)
        owners, rows = unpack(distinct(np.append(pack(owners, rows), pack(more_owners, more_rows))))
        other = units[rows] != chosen[owners]
        rest = Groups.of(owners[other], rows[other], len(chosen))
        return _odds(self.evidence.of_groups(parts, chosen, rest, np.arange(len(chosen))))


def _odds(log_odds: np.ndarray) -> np.ndarray:
    return np.exp2(np.clip(log_odds, -200, 200))


def _retargeted(
    mover: np.ndarray, target: np.ndarray, clusters: np.ndarray, chances: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The moves, sorted, now that some couples have changed."""
    kept = np.flatnonzero((chances > priors.NEGLIGIBLE) & (clusters[mover] != target))
    moves = pack(mover, target)[kept]
    order = best_of_each(moves, chances[kept])
    return moves[order], chances[kept][order]
