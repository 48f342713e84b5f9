"""The true pairs that are never weighed: how many there are, and what they would have taught.

Errors in different fields are independent in the model. So the fields of the known matches can be
dealt out afresh to make new matches, and one can see how many of those blocking would find.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine._identical import too_bare
from linkage.engine._posterior import Posterior
from linkage.engine.arrays import pack_unordered, unpack
from linkage.engine.blocking import _BOTH_NAMES, _Reach
from linkage.engine.decisions import Decisions
from linkage.engine.evidence import Evidence
from linkage.engine.model import bits
from linkage.engine.table import Table

_DEALT, _READ = 20_000, 30_000  # matches made up, and known pairs that they are made from
_MOST_TAUGHT_FROM = 150_000  # pairs: enough for 30 of the rarest error that is believed
_ROUNDS = 4
_GRADES = 48  # whole bits that a field may be worth, half of them against


@dataclass(frozen=True)
class Lesson:
    """The pairs to learn m probabilities from."""

    lines: np.ndarray  # of the evidence
    stands_for: dict[str, np.ndarray]  # by field: the matches like it that each line stands for
    missed_share: float  # of all matches, those that are not weighed at all


def choose_lesson(evidence: Evidence, searches: Sequence[_Reach], chances: np.ndarray) -> Lesson:
    """The pairs whose odds are good, each weighed up for the like of it that fell short.

    Weak pairs are mostly strangers, so the least flaw in the u probabilities would be learnt from
    them as a way in which matches go wrong, and would breed more of them at every pass.
    """
    model, table, random = evidence.model, evidence.table, np.random.default_rng(0)
    lines = np.flatnonzero(chances > priors.TEACHING_CHANCE)
    lines = lines[:: len(lines) // _MOST_TAUGHT_FROM + 1]
    left, right = unpack(evidence.pairs[lines])
    # The words of a group move between its fields, so those are dealt together.
    hands = {name: words.names[0] for words in table.words for name in words.names}
    hands = {name: hands.get(name, name) for name in model.fields}
    worth = {hand: np.zeros(len(lines), np.float32) for hand in hands.values()}
    for name, place in model.index.items():
        worth[hands[name]] += bits(evidence.ratios[lines, place])
    prior = evidence._prior_odds(left, right)
    if chances[lines].sum() < priors.PRIOR_MATCHES:
        return Lesson(lines, {}, 0.0)
    odds = prior + sum(worth.values())
    median = np.quantile(odds, 0.5, weights=chances[lines], method="inverted_cdf")
    least = np.clip(median - priors.TEACHING_BELOW, *priors.TEACHING_FROM)
    teaches = {hand: _but_for(odds, each) > least for hand, each in worth.items()}
    good = np.flatnonzero(np.any(list(teaches.values()), axis=0))
    across = table.sources[left[good]] != table.sources[right[good]]
    weights = chances[lines[good]] * (across | (len(table.source_names) == 1))
    if weights.sum() < priors.PRIOR_MATCHES:
        return Lesson(lines, {}, 0.0)

    some = good[_deal(weights, random, min(_READ, 10 * len(good)))]
    read = [search.read(left[some], right[some]) for search in searches]
    grades = {
        hand: np.clip(each + _GRADES / 2, 0, _GRADES - 1).astype(int)
        for hand, each in worth.items()
    }
    stands_for = {hand: np.ones(_GRADES) for hand in worth}
    count = min(_DEALT, 10 * len(good))
    for _ in range(_ROUNDS):
        dealt = {
            hand: _deal(line[grades[hand][some]] * teaches[hand][some], random, count)
            for hand, line in stands_for.items()
        }
        own = {name: dealt[hand] for name, hand in hands.items()}
        own[_BOTH_NAMES] = own.get("first_name", dealt[next(iter(dealt))])
        found = np.full(count, not searches)
        for search, readings in zip(searches, read, strict=True):
            found |= search.finds(readings, own)
        odds = random.choice(prior[some], count) + sum(worth[it][some][dealt[it]] for it in worth)
        for hand, line in stands_for.items():
            taught = found & (_but_for(odds, worth[hand][some][dealt[hand]]) > least)
            grade = grades[hand][some][dealt[hand]]
            made, kept = (np.bincount(grade, it, _GRADES) + 5 for it in (None, taught))
            line[:] = np.minimum(made / kept, priors.MOST_STOOD_FOR)
        if 1 - np.mean(found & (odds > least)) < priors.WIDE_SEARCH_FROM:
            break
    return Lesson(
        lines[good],
        {
            name: stands_for[hand][grades[hand][good]] * teaches[hand][good]
            for name, hand in hands.items()
        },
        float(np.mean(~found | (odds <= priors.UNLIKELY))),
    )


def _but_for(odds: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """The odds without a field that counts against them, or its errors could never be learnt."""
    return odds - np.minimum(worth, 0)


def _deal(weights: np.ndarray, random: np.random.Generator, count: int) -> np.ndarray:
    """Indexes in random order, each as often as its weight says."""
    steps = (np.arange(count) + 0.5) * weights.sum() / count
    return random.permutation(np.searchsorted(np.cumsum(weights), steps))


def share_too_bare(evidence: Evidence, chances: np.ndarray) -> float:
    """The share of the matches that is lost because a row says too little to be found.

    Dealing cannot show it, for no known match has such a row. They are taken to match as often as
    the other rows do.
    """
    table, (left, right) = evidence.table, unpack(evidence.pairs)
    if not (bare := too_bare(table)).any():
        return 0.0
    sources = table.sources[left], table.sources[right]
    across = chances * (sources[0] != sources[1])
    telling = np.bincount(table.sources, ~bare) / np.bincount(table.sources)
    seen = ~(bare[left] | bare[right])
    expected = (across[seen] / (telling[sources[0]] * telling[sources[1]])[seen]).sum()
    return max(1 - across.sum() / expected, 0.0) if expected >= priors.PRIOR_MATCHES else 0.0


def stand_ins(
    table: Table, posterior: Posterior, decisions: Decisions, share: float
) -> tuple[np.ndarray, float]:
    """Links that stand in for the missed ones when deaths are counted, and the chance of each.

    They join unmatched rows of two lists that are alike in district, sex and age.
    """
    clusters, size = posterior.clusters, len(table)
    first_source, last_source = np.full(size, size), np.zeros(size, int)
    np.minimum.at(first_source, clusters, table.sources)
    np.maximum.at(last_source, clusters, table.sources)
    leaders = np.flatnonzero(clusters == np.arange(size))
    shared = first_source[leaders] != last_source[leaders]
    expected = shared.sum() * share / max(1 - share, 0.5)
    whole = np.bincount(posterior.units, minlength=size) == np.bincount(clusters, minlength=size)
    free = leaders[~shared & whole[leaders] & (posterior.stays[leaders] > 0.5)]
    keys = [
        table.columns[it].codes[free] for it in ("age", "sex", "district") if it in table.columns
    ]
    free = free[np.lexsort([free, *keys])]
    lines = np.flatnonzero(table.sources[free[:-1]] != table.sources[free[1:]])
    lines = lines[np.append(True, np.diff(lines) > 1)[: len(lines)] | (lines % 2 == 0)]
    lines = lines[np.append(True, np.diff(lines) > 1)[: len(lines)]]
    if not expected or not len(lines):
        return np.empty(0, np.int64), 0.0
    lines = lines[:: max(int(len(lines) * priors.STAND_IN_CHANCE / expected), 1)]
    one, other = free[lines], free[lines + 1]
    allowed = ~decisions.forbid(clusters, one, clusters, other)
    still_free = (posterior.stays[one] * posterior.stays[other])[allowed].sum()
    return pack_unordered(one, other)[allowed], min(expected / max(still_free, 1), 0.5)
