"""The match weights of a group of fields that are compared word by word.

In another record of the same person, each word either turns up in some field, spelt in some way,
or drops out. Those are the m probabilities. The u probability is the word's frequency.
"""

import numpy as np
import pandas as pd

from linkage.engine import _priors as priors
from linkage.engine._aligning import LEVELS, Side, sides
from linkage.engine._exchanges import learn_exchanges
from linkage.engine._words import Habits, Words
from linkage.engine.arrays import pack, run_starts, unpack
from linkage.engine.scales import EXACT

RESPELT = 0  # in the tables of spelling, the place of "absent" holds "another spelling of its key"
_COUNTED = 4  # words still to be explained in a field: none, one, two, or more
NOTHING_AMISS, WORD_DROPPED, WORD_MOVED, FIELD_CHANGED = _HISTORIES = range(4)
# A bit each: one source; a baby; a field that only this row has; one that only the other has; and
# a word that belongs in another field, in this row and in the other.
_CIRCUMSTANCES, _MISPLACEMENTS = 64, 4


class WordWeights:
    def __init__(self, words: Words, babies: np.ndarray) -> None:
        self.words, self.sources, self.babies = words, words.sources, babies
        count = len(words.fields)
        self._prior_fate = _prior_fates(words.names)
        # By context, the chance that a word turns up in each field. The last is that it drops out.
        self.fate = np.repeat(self._prior_fate, _CIRCUMSTANCES, axis=0).astype(np.float32)
        prior = np.array([_prior_spelling(name) for name in words.names])
        self._prior_spelling = prior[:, None]
        self.spelling = np.broadcast_to(self._prior_spelling, (count, 2, len(LEVELS)))
        self.neighbours = _neighbours(words)
        # By field and source: the bits for so many words in one row, and so many in the other.
        self.length_bits = np.zeros((count, 2, _COUNTED, _COUNTED), np.float32)

    def ratios(self, left: np.ndarray, right: np.ndarray, alignment: np.ndarray) -> np.ndarray:
        """A line for each field: the geometric mean of its likelihood ratio in each direction."""
        count = len(self.words.fields)
        bits = 2.0 * self.length_bits.ravel()[self._lengths(left, right)].ravel()
        one, other = sides(self.words, left, right, alignment)
        for side, facing in ((one, other), (other, one)):
            contexts = self._contexts(side, facing)
            dropped, kept, respelt = self._terms(side, facing, contexts)
            cells = side.pair * count + self.words.field[side.word]
            bits += np.bincount(cells, np.log2(dropped + kept + respelt), len(bits))
        return np.exp2(np.clip(bits / 2, -60, 60)).astype(np.float32).reshape(-1, count).T

    def _lengths(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """For each pair and field, its cell of `length_bits`. The earlier source comes first."""
        sources = self.sources[left], self.sources[right]
        turned = sources[0] > sources[1]
        one, other = (
            np.minimum(self.words.counts[np.where(turned, *rows)], _COUNTED - 1)
            for rows in ((right, left), (left, right))
        )
        lines = 2 * np.arange(len(self.words.fields)) + (sources[0] == sources[1])[:, None]
        return (lines * _COUNTED + one) * _COUNTED + other

    def _learn_lengths(self, left: np.ndarray, right: np.ndarray, weights: np.ndarray) -> None:
        """Words are judged given the fields' lengths, so that the lengths agree counts apart."""
        cells, shape = self._lengths(left, right), self.length_bits.shape
        counts = np.bincount(cells.ravel(), np.repeat(weights, shape[0]), self.length_bits.size)
        counts = counts.reshape(shape)[..., 1:, 1:]
        total = counts.sum(axis=(2, 3), keepdims=True) + 1
        one, other = (counts.sum(axis=axis, keepdims=True) + 1 / 3 for axis in (3, 2))
        chance = one * other / total**2
        ratio = (counts + priors.PRIOR_MATCHES * chance) / (total + priors.PRIOR_MATCHES) / chance
        self.length_bits[..., 1:, 1:] = np.log2(ratio)

    def _contexts(self, side: Side, facing: Side) -> np.ndarray:
        words = self.words
        field, firm = words.field[side.word], ~words.title[side.word]
        found = (side.level > 0) & (side.level < LEVELS["loose"])
        moved = found & (words.field[side.partner] != field)
        rows_start = run_starts(side.pair)
        starts = _last(rows_start | run_starts(field)), _last(rows_start)
        own = words.counts[side.rows[side.pair], field] - _earlier(firm, starts[0])
        spare = words.counts[facing.rows[side.pair], field]
        dropped = firm & ~found & (spare > 0)
        spare = spare - _earlier(firm & found & ~moved, starts[0])
        history = np.where(_earlier(dropped, starts[1]) > 0, FIELD_CHANGED, NOTHING_AMISS)
        history[_earlier(dropped, starts[0]) > 0] = WORD_DROPPED
        history[_earlier(moved & firm, starts[1]) > 0] = WORD_MOVED
        own = np.where(firm, np.minimum(own, _COUNTED - 1), 0)  # so 0 stands for a title
        contexts = (field.astype(np.int32) * _COUNTED + own) * _COUNTED
        contexts = (contexts + np.clip(spare, 0, _COUNTED - 1)) * len(_HISTORIES) + history
        mine, theirs = words.filled[side.rows], words.filled[facing.rows]
        circumstances = (
            (self.sources[side.rows] == self.sources[facing.rows])
            + 2 * (self.babies[side.rows] | self.babies[facing.rows])
            + 4 * (mine & ~theirs > 0)
            + 8 * (theirs & ~mine > 0)
            + 16 * words.misplaced[side.rows]
            + 32 * words.misplaced[facing.rows]
        )
        return contexts * _CIRCUMSTANCES + circumstances[side.pair]

    def _terms(
        self, side: Side, facing: Side, contexts: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each word, m over u: if it dropped out, kept its level, or was respelt."""
        words = self.words
        kept, respelt = np.zeros((2, len(contexts)), np.float32)
        paired = np.flatnonzero(side.level)
        word, partner, level = side.word[paired], side.partner[paired], side.level[paired]
        context, target = contexts[paired], words.field[partner]
        field, there = words.field[word], self.fate[context, target]
        worth = self._worth().reshape(-1, len(LEVELS))
        line = 2 * field + context % 2
        exact = level == EXACT
        commoner = np.maximum(words.frequency[partner], words.frequency[word] * ~exact)
        frequency = np.where(exact, words.spelling_frequency[partner], commoner)
        counts = ~exact | (words.spelling[word] == words.spelling[partner])
        kept[paired] = there * worth[line, level] / frequency * counts
        respelt[paired] = there * worth[line, RESPELT] / commoner * exact
        return self.fate[contexts, -1], kept, respelt

    def _worth(self) -> np.ndarray:
        """No likeness is worth more than equality."""
        ceiling = self.spelling[..., [RESPELT]] + self.spelling[..., [EXACT]]
        return np.minimum(self.spelling / self.neighbours, np.maximum(ceiling, 0.5)).astype("f4")

    def learn(
        self, left: np.ndarray, right: np.ndarray, alignment: np.ndarray, weights: np.ndarray
    ) -> None:
        """The M step, from pairs weighted by their chance of matching."""
        words, count = self.words, len(self.words.fields)
        self._learn_lengths(left, right, weights)
        fates, spellings = np.zeros(self.fate.size), np.zeros(self.spelling.size)
        one, other = sides(words, left, right, alignment)
        for side, facing in ((one, other), (other, one)):
            contexts = self._contexts(side, facing)
            terms = np.array(self._terms(side, facing, contexts))
            dropped, kept, respelt = terms * (weights[side.pair] / 2 / terms.sum(axis=0))
            cells = contexts * (count + 1)
            fates += np.bincount(cells + count, dropped, len(fates))
            fates += np.bincount(cells + words.field[side.partner], kept + respelt, len(fates))
            lines = (2 * words.field[side.word].astype(int) + contexts % 2) * len(LEVELS)
            spellings += np.bincount(lines + side.level, kept, len(spellings))
            spellings += np.bincount(lines + RESPELT, respelt, len(spellings))
        by_context = fates.reshape(len(self._prior_fate), _MISPLACEMENTS, -1, count + 1)
        fate = self._prior_fate[:, None, None]
        fate = _leaning(by_context.sum(axis=(1, 2), keepdims=True), fate)
        for narrower in (by_context.sum(axis=2, keepdims=True), by_context):
            fate = _leaning(narrower, fate, priors.CONTEXT_MATCHES)
        self.fate = np.maximum(fate, priors.RAREST_ERROR).reshape(self.fate.shape).astype("f4")
        by_source = spellings.reshape(self.spelling.shape)
        by_field = _leaning(by_source.sum(axis=1, keepdims=True), self._prior_spelling)
        self.spelling = _leaning(by_source, by_field, priors.CONTEXT_MATCHES)

    def habits(self, left: np.ndarray, right: np.ndarray, alignment: np.ndarray) -> Habits:
        """The exchanges of letters and the titles that some sure matches show."""
        words = self.words
        one, other = sides(words, left, right, alignment)
        compared = (one.level > 0) & (one.level != LEVELS["initial"])
        spelt = pack(words.spelling[one.word], words.spelling[one.partner])[compared]
        pairs, times = np.unique(spelt, return_counts=True)
        first, second = (np.array(words.written, dtype=object)[each] for each in unpack(pairs))
        spellings = pd.DataFrame({"first": first, "second": second, "times": times}, dtype=object)
        exchanges = learn_exchanges(spellings.astype({"times": int})) if len(pairs) else []
        return Habits(tuple(exchanges), frozenset(self._titles(one, other)))

    def _titles(self, one: Side, other: Side) -> list[tuple[str, str]]:
        """Common words that come and go far more freely than the others of their field."""
        words = self.words
        word, pair = np.append(one.word, other.word), np.append(one.pair, other.pair)
        field = words.field[word]
        dropped = np.append(one.level, other.level) == 0
        filled = (words.filled[one.rows] & words.filled[other.rows])[pair] >> field & 1 > 0
        titles = []
        for place, name in enumerate(words.names):
            own = filled & (field == place)
            keys = words.key[word[own]]
            seen, lost = np.bincount(keys), np.bincount(keys, dropped[own])
            common = seen >= max(priors.TITLE_SHARE * 2 * len(one.rows), priors.TITLE_SEEN)
            usual = (lost[~common].sum() + 1) / (seen[~common].sum() + 2)
            least = max(priors.TITLE_DROPPED, 2 * usual / (1 + usual))
            free = common & (lost - np.sqrt(lost) > least * seen)
            for key in np.flatnonzero(free):
                titles.append((name, words.spellings[words.spelling[word[own][keys == key][0]]]))
        return titles


def _last(marks: np.ndarray) -> np.ndarray:
    """For each item, the last marked one so far."""
    return np.flatnonzero(marks)[np.cumsum(marks, dtype=np.int32) - 1]


def _earlier(marks: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """How many items are marked before each one, from the start of its run."""
    before = np.cumsum(marks, dtype=np.int32) - marks
    return before - before[starts]


def _leaning(
    counts: np.ndarray, prior: np.ndarray, weight: int = priors.PRIOR_MATCHES
) -> np.ndarray:
    counts = counts + weight * prior
    return counts / counts.sum(axis=-1, keepdims=True)


def _prior_spelling(field: str) -> np.ndarray:
    shares = dict(priors.WORD_SPELLINGS)
    if field == "first_name":
        shares["lookalike"] = priors.OTHER_FIRST_NAME
    prior = np.array([shares.get(name, 0.0) for name in LEVELS])
    prior[RESPELT] = shares["respelt"]
    return prior / prior.sum()


def _prior_fates(names: list[str]) -> np.ndarray:
    count = len(names)
    prior = np.zeros((count, _COUNTED, _COUNTED, len(_HISTORIES), count + 1))
    for field, own, spare, history in np.ndindex(prior.shape[:-1]):
        line = prior[field, own, spare, history]
        room = min(spare / own, 1) if own else priors.TITLE_KEPT
        moves = priors.MOVES_AFTER_ANOTHER if history == WORD_MOVED else priors.MOVES
        line[:count] = max(moves, priors.MOVES_FOR_LACK_OF_ROOM * (room < 1)) / max(count - 1, 1)
        changed = priors.OTHER_FIRST_NAME if names[field] == "first_name" else priors.WORD_CHANGED
        if history == WORD_DROPPED:
            changed = priors.CHANGED_AFTER_ANOTHER
        line[field] = 0
        line[field] = (1 - line.sum()) * (1 - changed) * max(room, priors.MOVES)
        line[count] = 1 - line.sum()
    return prior.reshape(-1, count + 1)


def _neighbours(words: Words) -> np.ndarray:
    """By field and level: strangers' words are that alike this often, over their frequency."""
    usual = np.array([level.chance for level in words.scale.levels])
    usual[[LEVELS["initial"], LEVELS["loose"]]] = priors.WORD_NEIGHBOURS
    random = np.random.default_rng(0)
    found = np.tile(usual, (len(words.fields), 1))
    for place, line in enumerate(found):
        own = np.flatnonzero(words.field == place)
        if not len(own):
            continue
        one, other = random.choice(
            own, (2, min(priors.STRANGERS_A_ROW * len(own), priors.STRANGERS))
        )
        first, second = words.key[one], words.key[other]
        near = words.scale._may_be_alike(first, second, np.zeros(len(one), bool)) & (
            first != second
        )
        commoner = np.maximum(words.frequency[one[near]], words.frequency[other[near]])
        levels = words.scale.grade(first[near], second[near])
        hits = np.bincount(levels, 1 / np.maximum(commoner, 1 / len(one)), len(usual))
        line[:] = (hits + priors.PRIOR_STRANGERS * usual) / (len(one) + priors.PRIOR_STRANGERS)
    found = np.maximum(found, usual * priors.LEAST_OF_PRIOR_U)
    found[:, [RESPELT, EXACT]] = 1
    return found[:, None]
