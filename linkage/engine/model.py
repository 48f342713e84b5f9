"""The whole model: the fields' weights, the relatives, and the odds before any evidence."""

from typing import Any

import numpy as np

from linkage.engine.arrays import in_chunks, in_parallel
from linkage.engine.comparing import compare_rows
from linkage.engine.dependence import find_dependences
from linkage.engine.relatives import KINDS, TWIN_LEVELS
from linkage.engine.scales import ABSENT
from linkage.engine.sizes import Sizes
from linkage.engine.table import BIRTH_ORDER, OLDER, STAGES, Table
from linkage.engine.weights import BABY, PARENT_AGREES, SAME_SOURCE, FieldWeights, Frequencies

_PRIOR_RELATIVES = 5  # the first guess at a rate of relatives counts as this many of them
# A baby may be entered under its mother's ID or surname, and its dates go wrong by days.
_WRONG_FOR_BABIES = ("national_id", "last_name", "birth_date", "age")


class Model:
    """Evidence travels as a matrix of likelihood ratios, in which 0 means "absent".

    It has a column for each field, and then one for each field in which twins are special.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        dependences = find_dependences(table)
        self.fields = {
            name: FieldWeights(column, dependences.get(name))
            for name, column in table.columns.items()
        }
        self.index = {name: place for place, name in enumerate(self.fields)}
        special = [name for name in TWIN_LEVELS if name in self.fields]
        self.twin_index = {name: place for place, name in enumerate(special, len(self.fields))}
        self.sizes = Sizes.initial(len(table), len(table.source_names), table.no_duplicates)
        self.rates = np.array([kind.rate for kind in KINDS])
        self.people = np.arange(
            len(table)
        )  # the groups of rows that count as one in the frequencies
        size = len(table)
        draws = min(20 * size, 60_000)
        self._sample = np.random.default_rng(0).integers(max(size, 1), size=(2, draws))
        self._sample_levels = compare_rows(table, *self._sample)
        self._learn_strangers()

    def ratios(self, left: np.ndarray, right: np.ndarray, levels: np.ndarray) -> np.ndarray:
        return in_chunks(self._ratios, left, right, levels)

    def _ratios(self, left: np.ndarray, right: np.ndarray, graded: np.ndarray) -> np.ndarray:
        ratios = np.empty((len(self.fields) + len(self.twin_index), len(left)), np.float32)
        levels = dict(zip(self.fields, np.ascontiguousarray(graded.T), strict=True))
        apart = self.people[left] != self.people[right]
        shared_contexts = self._contexts(left, right)
        for name, field in self.fields.items():
            contexts = self._field_contexts(field, shared_contexts, graded)
            frequency = field.commoner(left, right, apart)
            if name == "birth_date" and "death_date" in levels:
                week = self.table.columns["death_date"].scale.level("week")
                together = (levels["death_date"] != ABSENT) & (levels["death_date"] <= week)
                share = np.minimum(
                    self.table.lifespan_share[left], self.table.lifespan_share[right]
                )
                frequency = np.maximum(frequency, share * together)
            ratio = ratios[self.index[name]] = field.ratios(levels[name], contexts, frequency)
            if name in self.twin_index:
                shares = TWIN_LEVELS[name]
                twins = np.array([shares.get(each.name, 0) for each in field.column.scale.levels])
                as_twins = ratio * (twins / field.match)[contexts, levels[name]]
                ratios[self.twin_index[name]] = (as_twins + 1 - twins.sum()) * (ratio > 0)
        return ratios.T

    def _contexts(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        within = (self.table.sources[left] == self.table.sources[right]) * np.int8(SAME_SOURCE)
        return within + (self.table.stage(left, right) != OLDER) * np.int8(BABY)

    def _field_contexts(
        self, field: FieldWeights, contexts: np.ndarray, levels: np.ndarray
    ) -> np.ndarray:
        if field.column.name not in _WRONG_FOR_BABIES:
            contexts = contexts & SAME_SOURCE
        if not field.dependence:
            return contexts
        scale = self.table.columns[field.dependence.parent].scale
        agreeing = np.array([level.name in ("exact", "slip") for level in scale.levels])
        parent = levels[:, self.index[field.dependence.parent]]
        return contexts + agreeing[parent] * np.int8(PARENT_AGREES)

    def weigh(self, ratios: np.ndarray, stages: np.ndarray) -> np.ndarray:
        """Bits for one person over two, be they strangers or relatives."""
        by_field = np.ascontiguousarray(ratios.T)
        others = _any_of(self._relatives(by_field, stages))
        return bits(by_field[: len(self.fields)]).sum(axis=0) - others

    def _relatives(self, ratios: np.ndarray, stages: np.ndarray) -> np.ndarray:
        """For each kind of relative, the log odds of that against strangers."""
        ratios = ratios + (ratios == 0)
        odds = np.full((len(KINDS), len(stages)), -200, np.float32)
        for line, kind in enumerate(KINDS):
            concerned = np.isin(STAGES, kind.stages)[stages]
            most = (
                concerned.sum() > len(stages) / 2
            )  # then picking them out costs more than it saves
            own = ratios if most else ratios[:, concerned]
            total = np.full(
                own.shape[1], np.log2(kind.odds(self.rates[line]) / self.sizes.strangers), "f4"
            )
            for name, place in self.index.items():
                if name in kind.like_twins:
                    total += np.log2(own[self.twin_index[name]])
                elif share := kind.share(name):
                    total += np.log2(share * own[place] + (1 - share))
            odds[line, concerned] = total[concerned] if most else total
        return odds

    def learn(
        self,
        clusters: np.ndarray,
        units: np.ndarray,
        pairs: tuple[np.ndarray, np.ndarray],
        levels: np.ndarray,
        chances: np.ndarray,
    ) -> None:
        """The M step, from the clusters and from pairs with their chances of matching."""
        # Were values counted by cluster, each false link would make its own evidence look rarer.
        self.people = units
        self.sizes = Sizes.learn(self.table, clusters)
        contexts = self._contexts(*pairs)
        # A person with many rows has very many pairs, but is still one person.
        sizes = np.bincount(clusters)[clusters]
        weights = chances * 2 / np.maximum(np.maximum(sizes[pairs[0]], sizes[pairs[1]]), 2)

        def learn_field(name: str) -> None:
            field = self.fields[name]
            # But an ID is meant to be one person's: doubt about a link must not make it common.
            people = clusters if name == "national_id" else units
            field.frequencies = Frequencies.count(field.column, people)
            own = self._field_contexts(field, contexts, levels)
            graded = levels[:, self.index[name]]
            # Doubtful links must not teach that a field can be anything, or they breed more.
            unlike = graded == field.column.scale.level("different")
            field.learn_matches(graded, own, np.where(unlike, weights * chances, weights))

        in_parallel(learn_field, self.fields)
        self._learn_strangers()

    def _learn_strangers(self) -> None:
        left, right = self._sample
        apart = self.people[left] != self.people[right]
        for field, levels in zip(self.fields.values(), self._sample_levels[apart].T, strict=True):
            field.learn_strangers(levels, left[apart], right[apart])

    def learn_relatives(
        self, ratios: np.ndarray, stages: np.ndarray, weights: np.ndarray, people: np.ndarray
    ) -> None:
        """From pairs weighted by their chance of being two people, and everyone's stage."""
        odds = self._relatives(np.ascontiguousarray(ratios.T), stages)
        related = np.exp2(odds - _any_of(odds)) @ weights
        for line, kind in enumerate(KINDS):
            exposed = np.isin(people, kind.stages).sum()
            rate = (2 * related[line] + _PRIOR_RELATIVES) / (exposed + _PRIOR_RELATIVES / kind.rate)
            self.rates[line] = min(rate, kind.most)

    def summary(self) -> dict[str, Any]:
        fields = {name: field.summary() for name, field in self.fields.items()}
        fields.pop(BIRTH_ORDER, None)
        rates = {kind.name: round(float(r), 5) for kind, r in zip(KINDS, self.rates, strict=True)}
        return {"fields": fields, "relatives_per_person": rates}


def bits(ratios: np.ndarray) -> np.ndarray:
    return np.log2(ratios + (ratios == 0))


def _any_of(relatives: np.ndarray) -> np.ndarray:
    """The bits of one plus the sum of the odds: strangers, or any kind of relative."""
    top = relatives.max(axis=0, initial=0)
    below = np.maximum(np.vstack([relatives - top, -top]), -60)
    return top + np.log2(np.exp2(below).sum(axis=0))
