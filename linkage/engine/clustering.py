"""Builds clusters best link first. A cluster is labelled by its first row.

In each round, two groups join if each is the other's best link. Their other links are then weighed
afresh, group against group, so a vague row cannot carry one person into another.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from linkage.engine._priors import FIRM, SURE
from linkage.engine.arrays import distinct, pack_unordered, scramble, unpack
from linkage.engine.decisions import Decisions
from linkage.engine.evidence import Evidence, Groups


def build_clusters(
    evidence: Evidence,
    links: np.ndarray,
    odds: np.ndarray,
    decisions: Decisions,
    tick: Callable[[], None],
) -> list[np.ndarray]:
    """Each row's group under the sure links, the firm ones, and all that are likely."""
    joining = _Joining(evidence, links, odds, decisions)
    stages = []
    for threshold in (SURE, FIRM, 0.0):
        while joining.join_best(threshold):
            tick()
        stages.append(joining.labels)
    return stages


class _Joining:
    def __init__(
        self, evidence: Evidence, links: np.ndarray, odds: np.ndarray, decisions: Decisions
    ) -> None:
        self.evidence = evidence
        self.decisions = decisions
        self.labels = np.arange(len(decisions.groups))
        self.first, self.second = unpack(links)
        self.odds = odds
        self._relabel(decisions.groups)

    def join_best(self, threshold: float) -> bool:
        likely = np.flatnonzero(self.odds > threshold)
        if not len(likely):
            return False
        first, second = self.first[likely], self.second[likely]
        # Odds within half a bit are as good as equal. Breaking such ties by hash, not by position,
        # lets a long run of identical rows pair off in few rounds.
        ties = (scramble(pack_unordered(first, second)) >> 48).astype(np.int64)
        ranks = (self.odds[likely] * 2).astype(np.int64) << 48 | ties << 32 | np.arange(len(likely))
        best = np.zeros(len(self.labels), np.int64)
        np.maximum.at(best, first, ranks)
        np.maximum.at(best, second, ranks)
        mutual = (best[first] == ranks) & (best[second] == ranks)
        renamed = np.arange(len(self.labels))
        renamed[second[mutual]] = first[mutual]
        self._relabel(renamed)
        return True

    def _relabel(self, renamed: np.ndarray) -> None:
        self.labels = renamed[self.labels]
        grown = np.zeros(len(renamed), dtype=bool)
        grown[renamed[renamed != np.arange(len(renamed))]] = True
        first, second = renamed[self.first], renamed[self.second]
        stale = grown[first] | grown[second]
        one, other = unpack(distinct(pack_unordered(first, second)[stale & (first != second)]))
        involved = np.zeros(len(renamed), dtype=bool)
        involved[one] = involved[other] = True
        rows = np.flatnonzero(involved[self.labels])
        groups = Groups.of(self.labels[rows], rows, len(renamed))
        odds = np.append(self.odds[~stale], self.evidence.of_groups(groups, one, groups, other))
        first, second = np.append(first[~stale], one), np.append(second[~stale], other)
        allowed = ~self.decisions.forbid(self.labels, first, self.labels, second)
        self.first, self.second, self.odds = first[allowed], second[allowed], odds[allowed]


def _by_first_row(labels: np.ndarray) -> np.ndarray:
    numbers = pd.factorize(labels)[0]  # in order of first appearance
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))
    return firsts[numbers]
