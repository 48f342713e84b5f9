"""Learns the model from the lists by expectation-maximisation.

Each pass clusters the rows, weighs the doubts, and learns from the outcome, until the clusters
hold still. Learning from clusters lets a badly garbled row teach what errors look like, through
the rows that vouch for it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from linkage.engine.arrays import best_of_each, distinct, pack, pack_unordered, unpack
from linkage.engine.clustering import build_clusters
from linkage.engine.correcting import corrected
from linkage.engine.decisions import Decisions
from linkage.engine.doubts import Doubts, weigh_doubts
from linkage.engine.evidence import Evidence

MOST_PASSES = 15
UNLIKELY = -10.0  # log odds in bits, below which a pair of rows proposes no link
_HOPELESS = -30.0  # and below which no later pass will make it one
_MOST_CORRECTIONS = 3
_SETTLED = 0.002  # the share of rows that may still change cluster in the last pass


@dataclass(frozen=True)
class Training:
    doubts: Doubts
    passes: int
    converged: bool


def train(evidence: Evidence, decisions: Decisions, report: Callable[[int], None]) -> Training:
    before = None
    for passes in range(1, MOST_PASSES + 1):
        tick = partial(report, passes)
        tick()
        links, odds = _likely_links(evidence)
        groupings = build_clusters(evidence, links, odds, decisions, tick)
        doubts = weigh_doubts(evidence, links, odds, groupings, decisions)
        # In a short list, one link at even odds may go back and forth for ever.
        allowed = max(_SETTLED * len(doubts.clusters), 2 * (passes > 3))
        converged = before is not None and _changed(before, doubts.clusters) <= allowed
        if converged or passes == MOST_PASSES:
            break
        before = doubts.clusters
        _maximise(evidence, doubts)
    for _ in range(_MOST_CORRECTIONS):
        if (better := corrected(doubts, groupings)) is None:
            break
        groupings = better
        doubts = weigh_doubts(evidence, links, odds, groupings, decisions)
    return Training(doubts, passes, converged)


def _changed(before: np.ndarray, after: np.ndarray) -> int:
    """How many rows would have to move to turn one clustering into the other."""
    overlaps = len(distinct(pack(before, after)))
    return 2 * overlaps - len(distinct(before)) - len(distinct(after))


def _likely_links(evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
    odds = evidence.of_pairs()[1]
    likely = evidence.pairs[odds > UNLIKELY], odds[odds > UNLIKELY]
    if np.count_nonzero(odds < _HOPELESS) > 0.1 * len(odds):
        evidence.keep(odds >= _HOPELESS)
    return likely


def _maximise(evidence: Evidence, doubts: Doubts) -> None:
    model, clusters = evidence.model, doubts.clusters
    left, right = unpack(evidence.pairs)
    chances = doubts.probabilities(left, right)

    # Relatives are counted on one pair of rows for each two clusters, or parts of a doubtful one.
    apart = np.flatnonzero(doubts.units[left] != doubts.units[right])
    ends = left[apart], right[apart]
    inside = clusters[ends[0]] == clusters[ends[1]]
    people = [np.where(inside, doubts.units[rows], clusters[rows]) for rows in ends]
    apart = apart[best_of_each(pack_unordered(*people), chances[apart])]
    stages = np.zeros(len(clusters), np.int8)
    np.maximum.at(stages, clusters, model.table.stages)
    model.learn_relatives(
        evidence.ratios[apart],
        np.maximum(stages[clusters[left[apart]]], stages[clusters[right[apart]]]),
        1 - chances[apart],
        stages[distinct(clusters)],
    )

    likely = np.flatnonzero(chances > 1e-3)
    pairs = left[likely], right[likely]
    model.learn(clusters, doubts.units, pairs, evidence.levels[likely], chances[likely])
    evidence.refresh()
