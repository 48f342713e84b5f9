"""Learns the model from the lists by expectation-maximisation.

Each pass clusters the rows, works out the probability of each link, and learns from those, until
the expected number of matches holds still. Learning from clusters lets a badly garbled row teach
what errors look like, through the rows that vouch for it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from jobs.memory import _release_memory
from linkage.engine import _priors as priors
from linkage.engine._missed import choose_lesson, share_too_bare, stand_ins
from linkage.engine._posterior import Posterior, weigh_links
from linkage.engine._reassigning import corrected
from linkage.engine.alternatives import Variations
from linkage.engine.arrays import best_of_each, distinct, pack_unordered, unpack
from linkage.engine.blocking import Candidates, find_candidates
from linkage.engine.clustering import _by_first_row, build_clusters
from linkage.engine.comparing import compare_rows
from linkage.engine.decisions import Decisions, apply_decisions
from linkage.engine.evidence import Evidence
from linkage.engine.sizes import Sizes

MOST_PASSES = 20
UNLIKELY = priors.UNLIKELY
_SPELLING_PASSES = (1, 3)  # after which exchanges of letters and titles are learnt
_LAST_WIDENING = 3
_ALWAYS_WIDE_BELOW = 50_000  # rows
_MOST_REASSIGNMENTS = 2
_UNKNOWN = np.full(2, np.inf)  # the matches of the pass before


@dataclass(frozen=True)
class Training:
    posterior: Posterior
    passes: int
    converged: bool
    missed_share: float = 0.0
    pairs_compared: int = 0
    # The standard deviation, in bits, of an error that all the odds may have in common.
    common_error: float = priors.COMMON_ERROR

    @property
    def doubts(self) -> Posterior:
        """The name under which `posterior` was released."""
        return self.posterior


def train(
    evidence: Evidence,
    decisions: Decisions,
    report: Callable[[int], None],
    candidates: Candidates | None = None,
    decided: np.ndarray | None = None,
) -> Training:
    """`candidates` is the search that gave the evidence, and `decided` the reviewers' pairs."""
    searches = [candidates] if candidates and candidates.reach else []
    compared, missed, before = len(evidence.pairs), 0.0, _UNKNOWN
    for passes in range(1, MOST_PASSES + 1):
        tick = partial(report, passes)
        tick()
        _drop_hopeless(evidence, priors.HOPELESS[passes > _LAST_WIDENING])
        posterior, groupings = _expect(evidence, decisions, tick)
        chances = posterior.probabilities(*unpack(evidence.pairs))
        by_kind = _links_and_duplicates(evidence, chances)
        matches, change = by_kind.sum(), abs(by_kind - before).sum()
        converged = bool(change <= max(priors.SETTLED * matches, priors.SETTLED_PAIRS))
        if converged or passes == MOST_PASSES:
            break
        before = by_kind
        if passes in _SPELLING_PASSES and _learn_spelling(evidence, chances):
            before = _UNKNOWN
        missed = _maximise(evidence, posterior, chances, decisions, searches)
        thin = missed > priors.WIDE_SEARCH_FROM or matches < priors.PRIOR_MATCHES
        affordable = len(evidence.table) < _ALWAYS_WIDE_BELOW
        if len(searches) == 1 and passes <= _LAST_WIDENING and (thin or affordable):
            unmatched = _unmatched(evidence, posterior)
            searches.append(find_candidates(evidence.table, tick, unmatched, weak=thin))
            compared -= len(evidence.pairs)
            evidence.lines(searches[-1].pairs)
            compared += len(evidence.pairs)
            before = _UNKNOWN
        del posterior, groupings, chances  # or they would be held beside the next ones
    common_error = priors.COMMON_ERROR
    if decided is not None and len(decided) >= priors.DECISIONS_THAT_TEACH:
        evidence.model.shift, common_error = _checked(evidence, decisions, decided, tick)
        posterior, groupings = _expect(evidence, decisions, tick)
    for _ in range(_MOST_REASSIGNMENTS):
        if (better := corrected(posterior, groupings)) is None:
            break
        del posterior
        posterior, groupings = _expect(evidence, decisions, tick, better)
    return Training(posterior, passes, converged, missed, compared, common_error)


def _links_and_duplicates(evidence: Evidence, chances: np.ndarray) -> np.ndarray:
    """Counted apart, or a fall in one could hide a rise in the other."""
    one, other = (evidence.table.sources[rows] for rows in unpack(evidence.pairs))
    return np.bincount(one == other, chances, 2)


def _drop_hopeless(evidence: Evidence, hopeless: float) -> None:
    kept = evidence.of_pairs()[1] >= hopeless
    if np.count_nonzero(kept) < 0.9 * len(kept):
        evidence.keep(kept)


def _expect(
    evidence: Evidence,
    decisions: Decisions,
    tick: Callable[[], None],
    groupings: list[np.ndarray] | None = None,
) -> tuple[Posterior, list[np.ndarray]]:
    """The E step, and the groups of rows at rising doubt from which it started."""
    _release_memory()
    odds = evidence.of_pairs()[1]
    links, odds = evidence.pairs[odds > UNLIKELY], odds[odds > UNLIKELY]
    groupings = groupings or build_clusters(evidence, links, odds, decisions, tick)
    return weigh_links(evidence, links, odds, groupings, decisions), groupings


def _unmatched(evidence: Evidence, posterior: Posterior) -> np.ndarray:
    """The rows that are not surely linked to another list, or to another row if there is none."""
    units, sources = posterior.units, evidence.table.sources
    if len(evidence.table.source_names) == 1:
        return np.bincount(units)[units] == 1
    return np.bincount(units, sources != sources[units])[units] == 0


def _learn_spelling(evidence: Evidence, chances: np.ndarray) -> bool:
    if chances @ (1 - chances) < priors.LITTLE_DOUBT * chances.sum():
        return False  # comparing all the pairs again would change next to nothing
    sure = np.flatnonzero(chances > priors.SURE_MATCH)
    sure = sure[:: len(sure) // priors.SURE_MATCHES_READ + 1]
    if not evidence.model._learn_habits(*unpack(evidence.pairs[sure]), evidence.levels[sure]):
        return False
    evidence.levels = compare_rows(evidence.table, *unpack(evidence.pairs))
    return True


def _maximise(
    evidence: Evidence,
    posterior: Posterior,
    chances: np.ndarray,
    decisions: Decisions,
    searches: list[Candidates],
) -> float:
    _release_memory()
    model, clusters = evidence.model, posterior.clusters
    _learn_relatives(evidence, posterior, chances)
    lesson = choose_lesson(evidence, [search.reach for search in searches if search.reach], chances)
    lines, missed = lesson.lines, max(lesson.missed_share, share_too_bare(evidence, chances))
    pairs, levels = unpack(evidence.pairs[lines]), evidence.levels[lines]
    model.learn(clusters, posterior.units, pairs, levels, chances[lines], lesson.stands_for)

    # Counting only the accepted links would make the lists seem to overlap less than they do.
    unseen = stand_ins(evidence.table, posterior, decisions, missed)
    variations, random = Variations(posterior, decisions, missed=unseen), np.random.default_rng(0)
    drawn = []
    for _ in range(int(np.clip(priors.ROWS_DRAWN // (len(clusters) + 1), 1, priors.MOST_DRAWS))):
        labels = clusters.copy()
        labels[variations.rows] = len(clusters) + variations.draw(random)
        drawn.append(Sizes.learn(model.table, _by_first_row(labels)))
    model.sizes = Sizes._mean(drawn)
    evidence.refresh()
    return missed


def _learn_relatives(evidence: Evidence, posterior: Posterior, chances: np.ndarray) -> None:
    """They are counted on one pair of rows for each two clusters, or parts of a doubtful one."""
    clusters, units = posterior.clusters, posterior.units
    left, right = unpack(evidence.pairs)
    apart = np.flatnonzero(units[left] != units[right])
    ends = left[apart], right[apart]
    inside = clusters[ends[0]] == clusters[ends[1]]
    people = [np.where(inside, units[rows], clusters[rows]) for rows in ends]
    apart = apart[best_of_each(pack_unordered(*people), chances[apart])]
    stages = np.zeros(len(clusters), np.int8)
    np.maximum.at(stages, clusters, evidence.table.stages)
    evidence.model.learn_relatives(
        evidence.ratios[apart],
        np.maximum(stages[clusters[left[apart]]], stages[clusters[right[apart]]]),
        1 - chances[apart],
        stages[distinct(clusters)],
    )


def _checked(
    evidence: Evidence, decisions: Decisions, decided: np.ndarray, tick: Callable[[], None]
) -> tuple[float, float]:
    """The mean and deviation of the odds' common error, given the reviewers' verdicts."""
    nothing = np.empty((0, 2), int)
    unaided = _expect(evidence, apply_decisions(len(evidence.table), nothing, nothing)[0], tick)[0]
    left, right = decided.T
    stated = unaided.probabilities(left, right)
    same = decisions.groups[left] == decisions.groups[right]
    shifts = np.linspace(-4, 4, 161) * priors.COMMON_ERROR
    raised = stated * np.exp2(shifts)[:, None]
    chances = raised / (raised + 1 - stated)
    chances += priors.REVIEWER_ERROR * (1 - 2 * chances)
    likelihood = np.log(np.where(same, chances, 1 - chances)).sum(axis=1)
    likelihood -= (shifts / priors.COMMON_ERROR) ** 2 / 2
    weights = np.exp(likelihood - likelihood.max())
    mean = float(np.average(shifts, weights=weights))
    return mean, float(np.sqrt(np.average((shifts - mean) ** 2, weights=weights)))
