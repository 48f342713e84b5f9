"""What each level of each field is worth: Fellegi-Sunter weights, with frequencies and priors."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine.arrays import distinct, pack
from linkage.engine.dependence import Dependence
from linkage.engine.scales import ABSENT, EXACT
from linkage.engine.table import Column

# Errors are learnt apart for each mix of: one source, a baby, the parent field agreeing.
SAME_SOURCE, BABY, PARENT_AGREES, CONTEXTS = 1, 2, 4, 8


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
        if clusters is None and column.identifies:
            counts = -(-counts // priors.ROWS_OF_ONE_ID)
        total, typical = counts.sum(), column.chance_agreement
        weight, most = priors.USUAL_RATE_ROWS, priors.GOOD_TURING_UP_TO
        expected = (
            np.arange(counts.max() + most + 2) - 1 + min(priors.UNSEEN_COUNT, total * typical)
        )
        if clusters is not None:
            # Good-Turing: how often values seen r times recur is told by those seen r + 1 times.
            tally, rare = np.bincount(counts, minlength=most + 2), np.arange(1, most + 1)
            recurring = (rare + 1) * tally[rare + 1]
            expected[rare] = (recurring + weight * expected[rare]) / (tally[rare] + weight)
        expected[0] = expected[1]
        chance = (np.maximum(expected, priors.BORROWED) + weight * typical) / (total + weight)
        chance = chance.astype("f4")
        return cls(chance[counts], chance[np.maximum(counts - 1, 0)])


class FieldWeights:
    """One field's likelihood ratios, from its m probabilities (`match`) and its u (`chance`)."""

    def __init__(self, column: Column, dependence: Dependence | None) -> None:
        self.column = column
        self.dependence = dependence
        levels = column.scale.levels
        self.by_frequency = np.array([level.by_frequency for level in levels])
        cases = np.array([level.case for level in levels])
        self._same_case = (cases[:, None] == cases).astype(float)
        self._prior_match = self._normalised(np.array([level.match for level in levels]))
        self._prior_chance = np.array([level.chance for level in levels])
        self._by_density = np.array([level.by_density for level in levels])
        self._overall = self._prior_match
        self._bands = int(column.scale.bands.max(initial=0)) + 1
        self._prior_factors = np.ones((PARENT_AGREES, len(levels)))
        if column.identifies:  # a baby is often entered under its mother's
            babies = np.arange(PARENT_AGREES) & BABY > 0
            self._prior_factors[babies, column.scale.level("different")] = priors.ENTERED_AS_MOTHER
        self.match = np.tile(
            self._normalised(self._prior_match * self._prior_factors), (2 * self._bands, 1)
        )
        self.chance = np.tile(self._prior_chance, (self._bands, 1))
        self.frequencies = Frequencies.count(column, None)

    def _normalised(self, counts: np.ndarray) -> np.ndarray:
        return counts / (counts @ self._same_case)

    def learn_matches(self, levels: np.ndarray, contexts: np.ndarray, weights: np.ndarray) -> None:
        """Each context leans on the field as a whole, and that on the prior."""
        size = len(self._prior_match)
        cells = contexts.astype(int) * size + levels
        counts = np.bincount(cells, weights, self.match.size).reshape(-1, PARENT_AGREES, size)
        overall = self._normalised(
            counts.sum(axis=(0, 1)) + priors.PRIOR_MATCHES * self._prior_match
        )
        by_parent = self._normalised(
            counts.sum(axis=1, keepdims=True) + priors.PRIOR_MATCHES * overall
        )
        expected = self._normalised(by_parent * self._prior_factors)
        match = self._normalised(counts + priors.CONTEXT_MATCHES * expected)
        self.match = np.maximum(match, priors.RAREST_ERROR).reshape(-1, size)
        self._overall = overall

    def learn_strangers(self, levels: np.ndarray, left: np.ndarray, right: np.ndarray) -> None:
        """From a sample of unrelated pairs."""
        size, bands = len(self._prior_chance), self._band(left)
        cells, shape = bands * size + levels, self.chance.shape
        # One lucky pair of rare values must not decide a whole level.
        frequency = np.maximum(self._frequency(levels, left, right), 1 / max(len(levels), 1))
        weights = np.where(self.by_frequency[levels], 1 / frequency, 1)
        hits = np.bincount(cells, weights, self.chance.size).reshape(shape)
        tried = np.bincount(cells, minlength=self.chance.size).reshape(shape) @ self._same_case
        # The rarer a level, the more pairs it takes to overrule the prior.
        usual = frequency[levels != ABSENT].mean() if levels.any() else 1
        prior = np.maximum(
            priors.PRIOR_STRANGERS,
            self._by_density * priors.PRIOR_HITS / (usual * self._prior_chance),
        )
        chance = (hits + prior * self._prior_chance) / (tried + prior)
        floor = self._prior_chance * np.where(
            self._by_density, priors.LEAST_OF_PRIOR_NEAR_U, priors.LEAST_OF_PRIOR_U
        )
        self.chance = np.where(self.by_frequency, np.maximum(chance, floor), chance)
        self.chance[:, EXACT] = 1
        if self._bands > 1:  # a date or age unlike all the others is no less unlike for that
            unlike = self.column.scale.level("different")
            self.chance[:, unlike] = np.maximum(self.chance[:, unlike], floor[unlike])

    def _band(self, rows: np.ndarray) -> np.ndarray:
        return self.column.scale.bands[self.column.codes[rows]].astype(np.intp)

    def _frequency(
        self,
        levels: np.ndarray,
        left: np.ndarray,
        right: np.ndarray,
        apart: np.ndarray | None = None,
    ) -> np.ndarray:
        """What the u probability of each pair's level goes by."""
        frequency, density = self.commoner(left, right, apart), self.column.scale.density
        if density is not None:
            near = np.flatnonzero(self._by_density[levels])
            around = np.maximum(*(density[self.column.codes[rows[near]]] for rows in (left, right)))
            frequency[near] = around if self._bands > 1 else np.maximum(around, frequency[near])
        return frequency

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
        table = self.match / np.repeat(self.chance, CONTEXTS, axis=0)
        # No likeness is worth more than equality, and no difference speaks for a link.
        ceiling = np.where(self.by_frequency, np.maximum(table[:, [EXACT]], 0.5), np.inf)
        ceiling[:, self.column.scale.level("different")] = 1
        table = np.minimum(table, ceiling).astype(np.float32)
        table[:, 0] = 0
        if self.dependence:
            bound = np.float32(self.dependence.strength) * (contexts & PARENT_AGREES > 0)
            frequency = frequency + bound * (1 - frequency)
        cells = contexts.astype(np.intp) * table.shape[1] + levels
        return table.ravel()[cells] / np.where(self.by_frequency[levels], frequency, np.float32(1))

    def _between(
        self,
        ends: tuple[np.ndarray, np.ndarray],
        levels: np.ndarray,
        contexts: np.ndarray,
        frequency: np.ndarray,
    ) -> np.ndarray:
        """`ratios` for pairs of rows, with each row's band having an equal say."""
        if self._bands == 1:
            return self.ratios(levels, contexts, frequency)
        one, other = (
            self.ratios(levels, contexts + CONTEXTS * self._band(rows), frequency) for rows in ends
        )
        return np.sqrt(one) * np.sqrt(other)

    def summary(self) -> dict[str, Any]:
        """The shares of matches at each level, across sources and beyond infancy."""
        levels = self.column.scale.levels[1:]
        shares = self.match[PARENT_AGREES if self.dependence else 0, 1:]
        shares = self._overall[1:] if self._bands > 1 else shares
        return {
            "match_shares": {
                level.name: round(float(share), 5)
                for level, share in zip(levels, shares, strict=True)
            },
            "depends_on": self.dependence.parent if self.dependence else None,
        }
