"""How two values of a field can agree: a scale of comparison levels for each kind of value.

A scale holds a column's distinct values, and is asked only about those. Value 0 is the absent one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA, JaroWinkler, LCSseq, Postfix, Prefix

from linkage.engine import _priors as priors
from linkage.engine._exchanges import consonants
from linkage.engine.spelling import LOOKALIKE_NAMES

ABSENT, EXACT = 0, 1


@dataclass(frozen=True)
class Level:
    """One way to agree, with what to expect of it before the lists have been seen.

    `match` is its m probability: its share of one person's pairs. Its u probability is `chance`;
    or, if it goes `by_frequency`, `chance` times the frequency of the commoner value.
    Shares add up to one within each `case`.
    """

    name: str
    match: float
    chance: float
    by_frequency: bool = True
    case: int = 0
    by_density: bool = False  # goes by how common the values around it are, not by its own


def levels(exact: float, *others: Level) -> tuple[Level, ...]:
    return (Level("absent", 1, 1, False, case=-1), Level("exact", exact, 1), *others)


def different(match: float) -> Level:
    return Level("different", match, priors.DIFFERENT_U, by_frequency=False)


def _from_priors(*cases: Mapping[str, tuple[float, float, str]]) -> tuple[Level, ...]:
    exact, *others = (
        Level(name, match, chance, basis != priors.FIXED, case, basis == priors.NEARBY)
        for case, table in enumerate(cases)
        for name, (match, chance, basis) in table.items()
    )
    return levels(exact.match, *others)


def measure(scorer: Callable[..., Any], first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return process.cpdist(first.tolist(), second.tolist(), scorer=scorer, dtype=np.float32)


def number_values(values: Sequence[str]) -> np.ndarray:
    """A code for each text, in alphabetical order, with 0 for ""."""
    return pd.factorize(np.array(["", *values], dtype=object), sort=True)[0][1:].astype(np.int32)


class Scale:
    """Categories, which agree or do not."""

    levels = levels(1 - priors.CATEGORY_DIFFERS, different(priors.CATEGORY_DIFFERS))

    def __init__(self, values: np.ndarray) -> None:
        self.values = values
        self.vague = np.zeros(len(values), dtype=bool)  # too vague ever to agree exactly
        self.bands = np.zeros(len(values), np.int8)  # values whose errors are learnt together
        self.density: np.ndarray | None = None  # the frequency of the values around each
        self.positions: np.ndarray | None = None  # where values that can be near stand on a line

    def level(self, name: str) -> int:
        return [level.name for level in self.levels].index(name)

    def grade(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The levels of pairs of values that are present and not exactly alike."""
        return np.full(len(first), self.level("different"))

    def fragments(self) -> list[np.ndarray]:
        """Codes for parts of each value, which may survive an error in the rest."""
        return []

    def rough_hashes(self) -> list[np.ndarray]:
        """Two rough hashes of each value, of which a slip seldom changes both."""
        return [np.arange(len(self.values))] * 2

    def outlines(self) -> list[np.ndarray]:
        """The name under which `rough_hashes` was released."""
        return self.rough_hashes()

    def _first_met(self, **conditions: np.ndarray) -> np.ndarray:
        numbers = [self.level(name) for name in conditions]
        return np.select(list(conditions.values()), numbers, self.level("different"))


class BirthOrders(Scale):
    """Which of the twins a record says that it is."""

    levels = levels(1 - priors.BIRTH_ORDER_DIFFERS, different(priors.BIRTH_ORDER_DIFFERS))


class Texts(Scale):
    """Names and other words. `spaced` keeps the spaces that `values` have lost."""

    levels = _from_priors(priors.TEXT_LEVELS)

    def __init__(self, values: np.ndarray, spaced: np.ndarray, counts: np.ndarray) -> None:
        super().__init__(values)
        self.spaced = spaced
        self.counts = counts
        self.attested = counts >= priors.NAME_OF_ITS_OWN  # unless a far commoner one is near
        self.lengths = np.array([len(value) for value in values], dtype=int)
        self.several_words = np.array([" " in text for text in spaced], dtype=bool)

    def grade(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        shared = measure(LCSseq.similarity, self.values[first], self.values[second])
        shorter = np.minimum(self.lengths[first], self.lengths[second])
        alike = shared >= 0.5 * shorter
        graded = super().grade(first, second)
        alike |= self._consonants[first] == self._consonants[second]
        graded[alike] = self._grade_alike(first[alike], second[alike], shared[alike])
        return graded

    @cached_property
    def _consonants(self) -> np.ndarray:
        return number_values(consonants(self.values.tolist()))

    @cached_property
    def _letters(self) -> np.ndarray:
        """A bit for each letter that a value has."""
        points = np.frombuffer("".join(self.values).encode("utf-32-le"), "<u4")
        bits = np.uint64(1) << (np.unique(points, return_inverse=True)[1] % 64).astype(np.uint64)
        letters = np.zeros(len(self.values), np.uint64)
        np.bitwise_or.at(letters, np.repeat(np.arange(len(letters)), self.lengths), bits)
        return letters

    def _may_be_alike(
        self, first: np.ndarray, second: np.ndarray, nearly: np.ndarray
    ) -> np.ndarray:
        """A quick test that spares most strangers the grading. `nearly` asks for one slip only."""
        one, other = self._letters[first], self._letters[second]
        extra = np.bitwise_count(one & ~other), np.bitwise_count(other & ~one)
        alike = np.where(nearly, np.maximum(*extra) <= 1, np.minimum(*extra) <= 1)
        alike |= ~nearly & (np.maximum(*extra) <= 2)
        return alike | (self._consonants[first] == self._consonants[second])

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
        established &= counts.min(axis=0) >= priors.OF_THE_COMMONER * counts.max(axis=0)
        established &= shared > 0  # not so in two scripts
        same_consonants = (self._consonants[first] == self._consonants[second]) & (shorter > 1)
        return self._first_met(
            slip=one_slip & ~established,
            same_consonants=same_consonants & ~established,
            lookalike=one_slip | same_consonants,
            part=(contained & (shorter > 2)) | (common_words == 100),
            close=((edits == 2) & (longer > 4)) | (overlap >= priors.CLOSE_FROM),
            initial=(start == shorter),
            loose=(overlap >= priors.LOOSE_FROM)
            | (measure(JaroWinkler.similarity, *texts) >= priors.JARO_WINKLER_FROM),
        )

    def rough_hashes(self) -> list[np.ndarray]:
        return _ends(self.values, 2)

    def fragments(self) -> list[np.ndarray]:
        return [
            number_values([value[:3] for value in self.values]),
            number_values([value[-4:] for value in self.values]),
        ]


class FirstNames(Texts):
    """Another first name speaks for a relative, unless the lists teach otherwise."""

    levels = tuple(
        replace(level, match=priors.OTHER_FIRST_NAME)
        if level.name in ("lookalike", "different")
        else level
        for level in Texts.levels
    )

    def __init__(self, values: np.ndarray, spaced: np.ndarray, counts: np.ndarray) -> None:
        super().__init__(values, spaced, counts)
        self.attested |= [value in LOOKALIKE_NAMES for value in values]


class Numbers(Scale):
    """Identifiers, postcodes and the like."""

    levels = _from_priors(priors.NUMBER_LEVELS)

    def __init__(self, values: np.ndarray) -> None:
        super().__init__(values)
        # Numbers handed out in order leave few gaps, so a slip often gives a stranger's.
        some = values[1 :: len(values) // 1000 + 1]
        numbers = _numbers(np.array(["".join(filter(str.isdecimal, text)) for text in some]))
        numbers = numbers[~np.isnan(numbers)]
        span = np.ptp(np.percentile(numbers, [10, 90])) if len(numbers) > 10 else np.inf
        self.density = np.full(
            len(values), min(priors.NUMBERS_NEARBY / max(span, 1), 1), np.float32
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

    def rough_hashes(self) -> list[np.ndarray]:
        return self._both_ends

    @cached_property
    def _both_ends(self) -> list[np.ndarray]:
        return _ends(self.values, 3)


def _ends(values: np.ndarray, length: int) -> list[np.ndarray]:
    texts = values.astype(np.dtypes.StringDType())
    parts = np.strings.slice(texts, length), np.strings.slice(texts, -length, None)
    letters = (part.astype(f"U{length}").view(np.uint32).reshape(-1, length) for part in parts)
    return [pd.factorize(each @ (1 << 21 * np.arange(length)))[0].astype("i4") for each in letters]


def _numbers(texts: np.ndarray) -> np.ndarray:
    return np.array([int(text[-15:]) if text.isdecimal() else np.nan for text in texts], float)
