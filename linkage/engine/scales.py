"""How two values of a field can agree: a scale of levels for each kind of value.

A scale holds a column's distinct values, and is asked only about those. Value 0 is the absent one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA, JaroWinkler, LCSseq, Postfix, Prefix

from linkage.engine.spelling import LOOKALIKE_NAMES

ABSENT, EXACT = 0, 1


@dataclass(frozen=True)
class Level:
    """One way to agree, with what to expect of it before the lists have been seen.

    `match` is its share of one person's pairs. Unrelated pairs reach it with probability `chance`;
    or, if it goes `by_frequency`, `chance` times the frequency of the commoner value.
    Shares add up to one within each `case`.
    """

    name: str
    match: float
    chance: float
    by_frequency: bool = True
    case: int = 0


def levels(exact: float, *others: Level) -> tuple[Level, ...]:
    return (Level("absent", 1, 1, False, case=-1), Level("exact", exact, 1), *others)


def different(match: float) -> Level:
    return Level("different", match, 0.9, by_frequency=False)


def measure(scorer: Callable[..., Any], first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return process.cpdist(first.tolist(), second.tolist(), scorer=scorer, dtype=np.float32)


def number_values(values: Sequence[str]) -> np.ndarray:
    """A code for each text, in alphabetical order, with 0 for ""."""
    return pd.factorize(np.array(["", *values], dtype=object), sort=True)[0][1:].astype(np.int32)


class Scale:
    """Categories, which agree or do not."""

    levels = levels(0.97, different(0.03))

    def __init__(self, values: np.ndarray) -> None:
        self.values = values
        self.vague = np.zeros(len(values), dtype=bool)  # too vague ever to agree exactly

    def level(self, name: str) -> int:
        return [level.name for level in self.levels].index(name)

    def grade(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The levels of pairs of values that are present and not exactly alike."""
        return np.full(len(first), self.level("different"))

    def fragments(self) -> list[np.ndarray]:
        """Codes for parts of each value, which may survive an error in the rest."""
        return []

    def outlines(self) -> list[np.ndarray]:
        """Two rough hashes of each value, of which a slip seldom changes both."""
        return [np.arange(len(self.values))] * 2

    def _first_met(self, **conditions: np.ndarray) -> np.ndarray:
        numbers = [self.level(name) for name in conditions]
        return np.select(list(conditions.values()), numbers, self.level("different"))


class BirthOrders(Scale):
    """Which of the twins a record says that it is."""

    levels = levels(0.998, different(0.002))


class Texts(Scale):
    """Names and other words. `spaced` keeps the spaces that `values` have lost."""

    levels = levels(
        0.83,
        Level("slip", 0.06, 0.3),
        Level("lookalike", 0.01, 0.2),  # a slip apart, but each a name in its own right
        Level("part", 0.03, 0.5),
        Level("close", 0.02, 1),
        Level("initial", 0.005, 0.002, by_frequency=False),
        Level("loose", 0.01, 0.015, by_frequency=False),
        Level("crossed", 0.01, 0.5),  # found in the other name's place
        different(0.025),
    )

    def __init__(self, values: np.ndarray, spaced: np.ndarray, counts: np.ndarray) -> None:
        super().__init__(values)
        self.spaced = spaced
        self.counts = counts
        self.attested = counts >= 3  # a name in its own right, unless a far commoner one is near
        self.lengths = np.array([len(value) for value in values])
        self.several_words = np.array([" " in text for text in spaced])

    def grade(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        shared = measure(LCSseq.similarity, self.values[first], self.values[second])
        shorter = np.minimum(self.lengths[first], self.lengths[second])
        alike = shared >= 0.5 * shorter
        graded = super().grade(first, second)
        graded[alike] = self._grade_alike(first[alike], second[alike], shared[alike])
        return graded

    def _grade_alike(self, first: np.ndarray, second: np.ndarray, shared: np.ndarray) -> np.ndarray:
        texts = self.values[first], self.values[second]
        lengths, counts = self.lengths[[first, second]], self.counts[[first, second]]
        shorter, longer = lengths.min(axis=0), lengths.max(axis=0)
        edits, start = measure(OSA.distance, *texts), measure(Prefix.similarity, *texts)
        contained = (start == shorter) | (measure(Postfix.similarity, *texts) == shorter)
        overlap = 2 * shared / (shorter + longer)
        common_words = np.zeros(len(first))
        worded = self.several_words[first] & self.several_words[second]
        common_words[worded] = measure(
            fuzz.token_set_ratio, self.spaced[first[worded]], self.spaced[second[worded]]
        )
        one_slip = (edits == 1) & (longer > 2)
        established = self.attested[first] & self.attested[second]
        established &= counts.min(axis=0) >= 0.05 * counts.max(axis=0)
        return self._first_met(
            slip=one_slip & ~established,
            lookalike=one_slip,
            part=(contained & (shorter > 2)) | (common_words == 100),
            close=((edits == 2) & (longer > 4)) | (overlap >= 0.8),
            initial=(start == shorter),
            loose=(overlap >= 0.65) | (measure(JaroWinkler.similarity, *texts) >= 0.8),
        )

    def outlines(self) -> list[np.ndarray]:
        return _ends(self.values, 2)

    def fragments(self) -> list[np.ndarray]:
        return [
            number_values([value[:3] for value in self.values]),
            number_values([value[-4:] for value in self.values]),
        ]


class FirstNames(Texts):
    """Another first name speaks for a relative, unless the lists teach otherwise."""

    levels = tuple(
        replace(level, match=0.003) if level.name in ("lookalike", "different") else level
        for level in Texts.levels
    )

    def __init__(self, values: np.ndarray, spaced: np.ndarray, counts: np.ndarray) -> None:
        super().__init__(values, spaced, counts)
        self.attested |= [value in LOOKALIKE_NAMES for value in values]


class Numbers(Scale):
    """Identifiers, postcodes and the like."""

    levels = levels(
        0.92,
        Level("consecutive", 0.003, 0.3),
        Level("slip", 0.04, 0.3),
        Level("close", 0.01, 1),
        different(0.027),
    )

    def grade(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        edits = measure(OSA.distance, self.values[first], self.values[second])
        near = edits <= 3
        one, other = self.values[first[near]], self.values[second[near]]
        longer = np.maximum(*(np.fromiter(map(len, texts), int) for texts in (one, other)))
        one, other, edits = _numbers(one), _numbers(other), edits[near]
        # The last digit may be a check digit, which jumps about.
        adjacent = (abs(one - other) == 1) | (longer > 6) & (abs(one // 10 - other // 10) == 1)
        graded = super().grade(first, second)
        graded[near] = self._first_met(
            consecutive=adjacent, slip=edits == 1, close=(edits == 2) & (longer > 5)
        )
        return graded

    def outlines(self) -> list[np.ndarray]:
        return _ends(self.values, 3)


def _ends(values: np.ndarray, length: int) -> list[np.ndarray]:
    starts, ends = [value[:length] for value in values], [value[-length:] for value in values]
    return [pd.factorize(np.array(parts, dtype=object))[0] for parts in (starts, ends)]


def _numbers(texts: np.ndarray) -> np.ndarray:
    return np.array([int(text[-15:]) if text.isdecimal() else np.nan for text in texts], float)
