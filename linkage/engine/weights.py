"""What each level of each field is worth: Fellegi-Sunter weights, with frequencies and priors."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from linkage.engine.arrays import distinct, pack
from linkage.engine.dependence import Dependence
from linkage.engine.scales import EXACT
from linkage.engine.table import Column

# Errors are learnt apart for each mix of: one source, a baby, the parent field agreeing.
SAME_SOURCE, BABY, PARENT_AGREES, CONTEXTS = 1, 2, 4, 8

_PRIOR_MATCHES = 25  # a prior counts as this many pairs
_PRIOR_STRANGERS = 200
_RAREST_ERROR = 2e-4  # so that no single field can veto a link
_MOTHERS = ("national_id", "last_name")  # a baby is often entered under these of its mother
_ROWS_OF_ONE_ID = 4  # taken for one person until there are clusters to count
_BORROWED = 0.01  # even a unique value may be on another person's record


@dataclass(frozen=True)
class Frequencies:
    """The chance that a stranger has a given value, counted by people rather than rows."""

    chance: np.ndarray  # for each value
    chance_without_one: np.ndarray  # the same, when the stranger in question is among the counted

    @classmethod
    def count(cls, column: Column, clusters: np.ndarray | None) -> "Frequencies":
        codes = column.codes if clusters is None else distinct(pack(column.codes, clusters)) >> 32
        counts = np.bincount(codes, minlength=len(column.scale.values))
        counts[0] = 0
        if clusters is None and column.name == "national_id":
            counts = -(-counts // _ROWS_OF_ONE_ID)
        total, typical = counts.sum(), column.chance_agreement
        expected = np.arange(counts.max() + 7) - 1 + min(0.5, total * typical)
        if clusters is not None:
            # Good-Turing: how often values seen r times recur is told by those seen r + 1 times.
            tally, rare = np.bincount(counts, minlength=7), np.arange(1, 6)
            recurring = (rare + 1) * tally[rare + 1]
            expected[rare] = (recurring + 10 * expected[rare]) / (tally[rare] + 10)
        expected[0] = expected[1]
        chance = ((np.maximum(expected, _BORROWED) + 10 * typical) / (total + 10)).astype("f4")
        return cls(chance[counts], chance[np.maximum(counts - 1, 0)])


class FieldWeights:
    """One field's likelihood ratios."""

    def __init__(self, column: Column, dependence: Dependence | None) -> None:
        self.column = column
        self.dependence = dependence
        levels = column.scale.levels
        self.by_frequency = np.array([level.by_frequency for level in levels])
        cases = np.array([level.case for level in levels])
        self._same_case = (cases[:, None] == cases).astype(float)
        self._prior_match = self._normalised(np.array([level.match for level in levels]))
        self._prior_chance = np.array([level.chance for level in levels])
        self._tilt = np.ones((CONTEXTS, len(levels)))
        if column.name in _MOTHERS:
            self._tilt[np.arange(CONTEXTS) & BABY > 0, column.scale.level("different")] = 4
        self.match = self._normalised(self._prior_match * self._tilt)
        self.chance = self._prior_chance
        self.frequencies = Frequencies.count(column, None)

    def _normalised(self, counts: np.ndarray) -> np.ndarray:
        return counts / (counts @ self._same_case)

    def learn_matches(self, levels: np.ndarray, contexts: np.ndarray, weights: np.ndarray) -> None:
        """Each context leans on the field as a whole, and that on the prior."""
        size = len(self._prior_match)
        cells = contexts.astype(int) * size + levels
        counts = np.bincount(cells, weights, CONTEXTS * size).reshape(2, -1, size)
        if self.dependence and not self.dependence.errs_with_parent:
            counts[:] = counts.sum(axis=0)
        overall = self._normalised(counts.sum(axis=(0, 1)) + _PRIOR_MATCHES * self._prior_match)
        by_parent = self._normalised(counts.sum(axis=1, keepdims=True) + _PRIOR_MATCHES * overall)
        expected = self._normalised(by_parent * self._tilt.reshape(counts.shape))
        match = self._normalised(counts + 4 * _PRIOR_MATCHES * expected)
        self.match = np.maximum(match, _RAREST_ERROR).reshape(CONTEXTS, size)

    def learn_strangers(self, levels: np.ndarray, left: np.ndarray, right: np.ndarray) -> None:
        """From a sample of unrelated pairs."""
        size = len(self._prior_chance)
        # One lucky pair of rare values must not decide a whole level.
        commoner = np.maximum(self.commoner(left, right), 1 / max(len(levels), 1))
        hits = np.bincount(levels, np.where(self.by_frequency[levels], 1 / commoner, 1), size)
        tried = np.bincount(levels, minlength=size) @ self._same_case
        chance = (hits + _PRIOR_STRANGERS * self._prior_chance) / (tried + _PRIOR_STRANGERS)
        self.chance = np.where(
            self.by_frequency, np.maximum(chance, self._prior_chance / 3), chance
        )
        self.chance[EXACT] = 1

    def commoner(
        self, left: np.ndarray, right: np.ndarray, apart: np.ndarray | None = None
    ) -> np.ndarray:
        """The frequency of the commoner of two rows' values. `apart` rows were counted twice."""
        first, second = self.column.codes[left], self.column.codes[right]
        frequency = np.maximum(self.frequencies.chance[first], self.frequencies.chance[second])
        if apart is not None:
            twice = np.flatnonzero(apart & (first == second))
            frequency[twice] = self.frequencies.chance_without_one[first[twice]]
        return frequency

    def ratios(self, levels: np.ndarray, contexts: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """How much likelier each level is for one person than for strangers; 0 where absent."""
        table = self.match / self.chance
        # No likeness is worth more than equality, and no difference speaks for a link.
        ceiling = np.where(self.by_frequency, np.maximum(table[:, [EXACT]], 0.5), np.inf)
        ceiling[:, self.column.scale.level("different")] = 1
        table = np.minimum(table, ceiling).astype(np.float32)
        table[:, 0] = 0
        if self.dependence:
            bound = np.float32(self.dependence.strength) * (contexts >= PARENT_AGREES)
            frequency = frequency + bound * (1 - frequency)
        cells = contexts.astype(np.intp) * table.shape[1] + levels
        return table.ravel()[cells] / np.where(self.by_frequency[levels], frequency, np.float32(1))

    def summary(self) -> dict[str, Any]:
        """The shares of matches at each level, across sources and beyond infancy."""
        levels = self.column.scale.levels[1:]
        shares = self.match[PARENT_AGREES if self.dependence else 0, 1:]
        return {
            "match_shares": {
                level.name: round(float(share), 5)
                for level, share in zip(levels, shares, strict=True)
            },
            "depends_on": self.dependence.parent if self.dependence else None,
        }
