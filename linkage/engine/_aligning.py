"""Pairs off the words of two rows, and sums the outcome up as a comparison level for each field.

An alignment has a byte for each word of the left row: its partner's place in the right row, times
16, plus their comparison level. It is 0 for a word with no partner.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from rapidfuzz.distance import OSA

from linkage.engine._matching import best_first
from linkage.engine._words import Words
from linkage.engine.arrays import best_of_each, pack, spread, unpack
from linkage.engine.scales import ABSENT, EXACT, Texts, measure

LEVELS = {level.name: number for number, level in enumerate(Texts.levels)}


@dataclass(frozen=True)
class Side:
    """The words of one of the two rows in each pair. Arrays have an item for each word."""

    rows: np.ndarray  # of each pair
    pair: np.ndarray
    word: np.ndarray
    level: np.ndarray  # 0 if it has no partner
    partner: np.ndarray  # itself if it has none


def align(words: Words, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    alignment = np.zeros((len(left), words.width), np.uint8)
    unequal = np.column_stack([field.codes[left] != field.codes[right] for field in words.fields])
    (pair, place, word), (other_pair, other_place, other_word) = map(words.of_rows, (left, right))
    free = unequal[pair, words.field[word]]
    other_free = unequal[other_pair, words.field[other_word]]
    # Equal fields pair off word for word, unless a row was too long to keep all of them.
    cut = np.bincount(pair[~free], minlength=len(left))
    cut = cut != np.bincount(other_pair[~other_free], minlength=len(left))
    free, other_free = free | cut[pair], other_free | cut[other_pair]
    alignment[pair[~free], place[~free]] = other_place[~other_free] << 4 | EXACT

    # With a slip in it, a compound written as one word is not known for two.
    joined = _joined_with_a_slip(words, left, right)
    if joined.any():
        rarest = []
        for pairs, own, still_free in ((pair, word, free), (other_pair, other_word, other_free)):
            lines = np.flatnonzero(joined[pairs, words.field[own]] & ~cut[pairs])
            cells = pack(pairs[lines], words.field[own[lines]])
            rarest.append(lines[best_of_each(cells, -words.frequency[own[lines]])])
            still_free[lines] = False
        if len(rarest[0]) == len(rarest[1]):
            alignment[pair[rarest[0]], place[rarest[0]]] = (
                other_place[rarest[1]] << 4 | LEVELS["slip"]
            )

    ones, others = np.flatnonzero(free), np.flatnonzero(other_free)
    sizes = np.bincount(other_pair[others], minlength=len(left))
    owners, offsets = spread(sizes[pair[ones]])
    ones = ones[owners]
    others = others[(np.cumsum(sizes) - sizes)[pair[ones]] + offsets]
    moved = words.field[word][ones] != words.field[other_word][others]
    alike, levels = _grade(words.scale, words.key[word][ones], words.key[other_word][others], moved)
    ones, others = ones[alike], others[alike]
    costs = (levels + 2 * moved[alike]) * 16 + abs(place[ones] - other_place[others])
    chosen = best_first(ones, len(word) + others, costs.astype(np.int16))
    ones, others = ones[chosen], others[chosen]
    alignment[pair[ones], place[ones]] = other_place[others] << 4 | levels[chosen]
    return alignment


def _joined_with_a_slip(words: Words, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """For each pair and field: whether one slip parts texts with unlike numbers of words."""
    one, other = words.counts[left], words.counts[right]
    marks = (one != other) & (np.minimum(one, other) > 0)
    for field, column in zip(words.fields, marks.T, strict=True):
        texts, lengths = field.joined
        first, second = field.codes[left], field.codes[right]
        column &= (abs(lengths[first] - lengths[second]) <= 1) & (first != second)
        column[column] = measure(OSA.distance, texts[first[column]], texts[second[column]]) == 1
    return marks


def _grade(
    scale: Texts, first: np.ndarray, second: np.ndarray, moved: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which pairs of words are alike, and how. One that moved must be nearly the same."""
    lines = np.flatnonzero(scale._may_be_alike(first, second, moved))
    first, second = first[lines], second[lines]
    levels = np.full(len(lines), EXACT)
    index, distinct = pd.factorize(pack(first, second)[first != second])
    levels[first != second] = scale.grade(*unpack(distinct))[index]
    alike = levels <= np.where(moved[lines], LEVELS["same_consonants"], LEVELS["loose"])
    return lines[alike], levels[alike]


def sides(
    words: Words, left: np.ndarray, right: np.ndarray, alignment: np.ndarray
) -> tuple[Side, Side]:
    (pair, place, word), (other_pair, _, other_word) = map(words.of_rows, (left, right))
    found = alignment.view(np.uint8)[pair, place]
    paired = np.flatnonzero(found)
    sizes = words.lengths[right]
    partners = (np.cumsum(sizes) - sizes)[pair[paired]] + (found[paired] >> 4)
    one = Side(left, pair, word, found & 15, word.copy())
    other = Side(right, other_pair, other_word, np.zeros(len(other_word), "u1"), other_word.copy())
    one.partner[paired], other.partner[partners] = other_word[partners], word[paired]
    other.level[partners] = one.level[paired]
    return one, other


def field_levels(words: Words, one: Side, other: Side) -> np.ndarray:
    """A line for each pair. A field is as alike as the least alike of its words."""
    shape = len(one.rows), len(words.fields)
    worst = np.zeros(shape[0] * shape[1], np.uint8)
    moved, left_over = np.zeros(len(worst), dtype=bool), np.zeros((2, len(worst)), dtype=bool)
    for side, spare in zip((one, other), left_over, strict=True):
        field = words.field[side.word]
        cells, stayed = side.pair * shape[1] + field, words.field[side.partner] == field
        if side is one:
            np.maximum.at(worst, cells, side.level * stayed)
        moved[cells[~stayed]] = True
        spare[cells[((side.level == 0) | ~stayed) & ~words.title[side.word]]] = True
    filled = words.filled[one.rows] & words.filled[other.rows]
    filled = (filled[:, None] >> np.arange(shape[1]) & 1).ravel() > 0
    least = np.array([0, LEVELS["part"], LEVELS["loose"]], np.uint8)[left_over.sum(axis=0)]
    return np.select(
        [worst > 0, moved, filled],
        [np.maximum(worst, least).astype(int), LEVELS["crossed"], LEVELS["different"]],
        ABSENT,
    ).reshape(shape)
