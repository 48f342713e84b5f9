"""A rough match weight in bits, without comparing any text, to choose among the blocked pairs."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from linkage.engine import _priors as priors
from linkage.engine._words import Words
from linkage.engine.arrays import scramble, spread
from linkage.engine.scales import number_values
from linkage.engine.table import Column

Scorer = Callable[[np.ndarray, np.ndarray], np.ndarray]

_SLOTS = 8  # words of a row, so that their marks fit one integer


def bits_of(codes: np.ndarray) -> np.ndarray:
    """What agreeing on each code is worth, where a line of `codes` gives every row one or 0."""
    counts = np.bincount(codes.ravel())
    rows = np.count_nonzero(codes.any(axis=0))
    bits = np.maximum(np.log2(max(rows, 1) / np.maximum(counts, 1)), 0)
    bits[0] = 0
    return bits.round().astype(np.int8)


def word_codes(words: Words) -> np.ndarray:
    """Lines that give each row its words' consonants, as codes, each once. 0 fills the rest."""
    rows, places = spread(words.lengths)
    codes = np.zeros((len(words.lengths), max(words.width, 1)), np.int32)
    codes[rows, places] = words.scale._consonants[words.key] * ~words.title
    codes = -np.sort(-codes, axis=1)
    codes[:, 1:][codes[:, 1:] == codes[:, :-1]] = 0
    return np.ascontiguousarray(codes[:, :_SLOTS].T)


def word_scorer(codes: np.ndarray) -> Scorer:
    bits = bits_of(codes)[codes]
    marks = np.zeros((codes.shape[1], _SLOTS), np.uint16)
    marks[:, : len(codes)] = np.where(codes > 0, codes % 65535 + 1, 0).T
    counts = np.count_nonzero(codes, axis=0).astype(np.int8)

    def score(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        own, other = marks.take(left, axis=0), marks.take(right, axis=0)
        total = np.minimum(counts[left], counts[right]) * np.int16(-priors.SCREEN_WORD_MISSING)
        for slot, worth in enumerate(bits):
            shared = np.flatnonzero((other == own[:, [slot]]).view(np.uint64)[:, 0] * own[:, slot])
            total[shared] += worth[left[shared]] + priors.SCREEN_WORD_MISSING - 1
        return total

    return score


def column_scorer(column: Column) -> Scorer:
    scale, codes = column.scale, column.codes
    bits = bits_of(codes[None])
    hashes = [part.astype(np.int32, copy=False) for part in scale.rough_hashes()]
    if scale.positions is not None and scale.density is not None:
        positions = np.nan_to_num(scale.positions).astype(np.int32)
        rarity = (-np.log2(scale.density)).round().astype(np.int8)
        gaps = np.arange(priors.SCREEN_WIDEST_GAP + 1)
        by_gap = (
            np.log2(priors.SCREEN_NEXT * (1 + gaps) ** -priors.SCREEN_DECAY).round().astype("i1")
        )

    def score(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        first, second = codes[left], codes[right]
        worth = bits[first]
        bits_of_pair = worth * ((first == second) & (first > 0))
        lines = np.flatnonzero((first != second) & (np.minimum(first, second) > 0))
        first, second = first[lines], second[lines]
        alike = (hashes[0][first] == hashes[0][second]) | (hashes[1][first] == hashes[1][second])
        near = np.where(alike, worth[lines] // 3, np.int8(-priors.SCREEN_DIFFERENT))
        if scale.positions is not None:
            gap = np.minimum(abs(positions[first] - positions[second]), priors.SCREEN_WIDEST_GAP)
            near = np.maximum(by_gap[gap] + rarity[first], near)
        bits_of_pair[lines] = near
        return bits_of_pair

    return score


def either_way(first: Column, last: Column) -> tuple[np.ndarray, Scorer]:
    """A code for two names in either order, and a scorer for where they are crossed."""
    names = scramble(number_values([*first.scale.values, *last.scale.values]))
    codes = pd.factorize(names[first.codes] + names[len(first.scale.values) + last.codes])[0] + 1
    codes = (codes * ((first.codes > 0) & (last.codes > 0))).astype(np.int32)
    bits = bits_of(codes[None]) + np.int8(2 * priors.SCREEN_DIFFERENT)

    def score(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        own = codes[left]
        return bits[own] * (
            (own == codes[right]) & (own > 0) & (last.codes[left] != last.codes[right])
        )

    return codes, score
