"""Reviewers' decisions, which bind every linkage."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from linkage.engine.arrays import distinct, find, pack


@dataclass(frozen=True)
class Decisions:
    groups: np.ndarray  # for each row, the first row that it is decided to be the same as
    different: np.ndarray  # two lines: the rows of each pair that must stay apart

    def forbid(
        self, labels: np.ndarray, first: np.ndarray, others: np.ndarray, second: np.ndarray
    ) -> np.ndarray:
        """Whether group `first` of the rows' `labels` must stay apart from `second` of `others`."""
        one, other = np.concatenate([self.different, self.different[::-1]], axis=1)
        return find(distinct(pack(labels[one], others[other])), pack(first, second)) >= 0

    def settle(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        first, second = self.groups[left], self.groups[right]
        return (first == second) | self.forbid(self.groups, first, self.groups, second)


def join_unless_apart(
    links: Iterable[tuple[int, int]], apart: Iterable[tuple[int, int]]
) -> tuple[dict[int, int], list[tuple[int, int]]]:
    """Follow links in order, skipping those that would join a pair kept apart.

    Gives the lowest member of each linked item's group, and for each link skipped its index and
    that of the pair which stood in its way.
    """
    parents: dict[int, int] = {}
    bans: dict[int, set[int]] = defaultdict(set)
    for index, pair in enumerate(apart):
        for item in pair:
            bans[item].add(index)

    def root(item: int) -> int:
        while parents.setdefault(item, item) != item:
            parents[item] = parents[parents[item]]
            item = parents[item]
        return item

    skipped = []
    for index, pair in enumerate(links):
        low, high = sorted(map(root, pair))
        if low == high:
            continue
        if clash := bans[low] & bans[high]:
            skipped.append((index, min(clash)))
        else:
            parents[high] = low
            bans[low] |= bans.pop(high)
    return {item: root(item) for item in parents}, skipped


def apply_decisions(
    size: int, same: np.ndarray, different: np.ndarray
) -> tuple[Decisions, list[tuple[int, int]]]:
    """Also gives the contradictions, as indexes into `same` and `different`."""
    roots, skipped = join_unless_apart(same.tolist(), different.tolist())
    groups = np.arange(size)
    groups[list(roots)] = list(roots.values())
    return Decisions(groups, different.T), skipped
