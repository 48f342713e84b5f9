"""The whole model: the fields' weights, the relatives, and the odds before any evidence."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine._word_weights import WordWeights
from linkage.engine.arrays import in_chunks, in_parallel
from linkage.engine.comparing import _alignments, compare_rows
from linkage.engine.dependence import find_dependences
from linkage.engine.relatives import KINDS, TWIN_LEVELS, Relatives
from linkage.engine.scales import ABSENT, EXACT
from linkage.engine.sizes import Sizes
from linkage.engine.table import BIRTH_ORDER, CHANCE_AGREEMENT, OLDER, STAGES, Table
from linkage.engine.weights import (
    BABY,
    CONTEXTS,
    PARENT_AGREES,
    SAME_SOURCE,
    FieldWeights,
    Frequencies,
)

# A baby may be entered under its mother's ID or surname, and its dates go wrong by days.
_WRONG_FOR_BABIES = ("national_id", "last_name", "birth_date", "age")
_AGREEING = ("exact", "slip", "same_consonants", "lookalike", "close")
_WORDS_READ = 30_000  # pairs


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
        self.shift = 0.0  # bits that reviewers' verdicts add to all the odds
        self.rates = np.array([kind.rate for kind in KINDS])
        size = len(table)
        self.people = np.arange(size)  # the groups of rows that count as one in the frequencies
        worded = {name for words in table.words for name in words.names}
        self._whole = {name: each for name, each in table.columns.items() if name not in worded}
        draws = min(priors.STRANGERS_A_ROW * size, priors.STRANGERS)
        self._sample = np.random.default_rng(0).integers(max(size, 1), size=(2, draws))
        self._sample_levels = compare_rows(
            replace(table, words=[], columns=self._whole), *self._sample
        )
        self.words = self._word_weights()
        self._learn_strangers()

    def _word_weights(self) -> list[WordWeights]:
        table = self.table
        return [WordWeights(words, table.stages != OLDER) for words in table.words]

    def _learn_habits(self, left: np.ndarray, right: np.ndarray, levels: np.ndarray) -> bool:
        """From sure matches. If that changed anything, all pairs must be compared afresh."""
        changed = False
        for place, alignment in enumerate(_alignments(self.table, levels)):
            words = self.table.words[place]
            habits = self.words[place].habits(left, right, alignment)
            if habits != words.habits:
                self.table.words[place], changed = words.taught(habits), True
        if changed:
            self.words = self._word_weights()
        return changed

    def ratios(self, left: np.ndarray, right: np.ndarray, levels: np.ndarray) -> np.ndarray:
        return in_chunks(self._ratios, left, right, levels, size=20_000)

    def _ratios(self, left: np.ndarray, right: np.ndarray, graded: np.ndarray) -> np.ndarray:
        ratios = np.empty((len(self.fields) + len(self.twin_index), len(left)), np.float32)
        levels = dict(zip(self.fields, np.ascontiguousarray(graded.T), strict=False))
        apart = self.people[left] != self.people[right]
        shared_contexts = self._contexts(left, right)
        by_words: dict[str, np.ndarray] = {}
        for group, alignment in zip(self.words, _alignments(self.table, graded), strict=True):
            by_words.update(
                zip(group.words.names, group.ratios(left, right, alignment), strict=True)
            )
        for name, field in self.fields.items():
            contexts = self._field_contexts(field, shared_contexts, graded)
            if name in by_words:
                ratio = by_words[name] * (levels[name] != ABSENT)
                if field.dependence:
                    bound = np.float32(field.dependence.strength) * (contexts >= PARENT_AGREES)
                    ratio /= np.maximum(bound * ratio + 1 - bound, 1)
            else:
                frequency = field._frequency(levels[name], left, right, apart)
                if name == "birth_date" and "death_date" in levels:
                    frequency = np.maximum(frequency, self._same_lifespan(left, right, levels))
                ratio = field._between((left, right), levels[name], contexts, frequency)
            ratios[self.index[name]] = ratio
            if name in self.twin_index:
                shares = TWIN_LEVELS[name]
                twins = np.array([shares.get(each.name, 0) for each in field.column.scale.levels])
                as_twins = ratio * (twins / field.match).astype("f4")[contexts, levels[name]]
                if field.column.identifies:
                    grown = (levels[name] == EXACT) & (shared_contexts & BABY == 0)
                    as_twins[grown] *= priors.GROWN_TWINS_SHARE_ID
                ratios[self.twin_index[name]] = (as_twins + 1 - twins.sum()) * (ratio > 0)
        return ratios.T

    def _same_lifespan(
        self, left: np.ndarray, right: np.ndarray, levels: dict[str, np.ndarray]
    ) -> np.ndarray:
        """How often infants who died together were also born together."""
        week = self.table.columns["death_date"].scale.level("week")
        together = (levels["death_date"] != ABSENT) & (levels["death_date"] <= week)
        shares = self.table.lifespan_share
        return np.minimum(shares[left], shares[right]) * together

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
        agreeing = np.array([level.name in _AGREEING for level in scale.levels])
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
            # If most pairs are concerned, picking them out costs more than it saves.
            most = concerned.sum() > len(stages) / 2
            own = ratios if most else ratios[:, concerned]
            total = np.full(
                own.shape[1], np.log2(kind.odds(self.rates[line]) / self.sizes.strangers), "f4"
            )
            for name, place in self.index.items():
                if name in kind.like_twins:
                    total += np.log2(own[self.twin_index[name]])
                elif share := self._shared(kind, name):
                    total += np.log2(share * own[place] + (1 - share))
            odds[line, concerned] = total[concerned] if most else total
        return odds

    def _shared(self, kind: Relatives, name: str) -> float:
        other_identifier = self.table.columns[name].identifies and name not in CHANCE_AGREEMENT
        return priors.OTHER_IDENTIFIER_SHARED if other_identifier else kind.share(name)

    def learn(
        self,
        clusters: np.ndarray,
        units: np.ndarray,
        pairs: tuple[np.ndarray, np.ndarray],
        levels: np.ndarray,
        chances: np.ndarray,
        stands_for: Mapping[str, np.ndarray] | None = None,
    ) -> None:
        """The M step, from the clusters and from pairs with their chances of matching.

        `stands_for` says, by field, for how many matches each pair counts.
        """
        # Were values counted by cluster, each false link would make its own evidence look rarer.
        self.people = units
        contexts = self._contexts(*pairs)
        # A person with many rows has very many pairs, but is still one person.
        sizes = np.bincount(clusters)[clusters]
        weights = chances * 2 / np.maximum(np.maximum(sizes[pairs[0]], sizes[pairs[1]]), 2)

        def weights_for(name: str) -> np.ndarray:
            return weights * stands_for[name] if stands_for else weights

        def learn_field(name: str) -> None:
            field = self.fields[name]
            # But an ID is meant to be one person's: doubt about a link must not make it common.
            people = clusters if field.column.identifies else units
            if name in self._whole:
                field.frequencies = Frequencies.count(field.column, people)
            own = self._field_contexts(field, contexts, levels)
            graded = levels[:, self.index[name]]
            own = np.concatenate([own + CONTEXTS * field._band(rows) for rows in pairs])
            field.learn_matches(np.tile(graded, 2), own, np.tile(weights_for(name) / 2, 2))

        in_parallel(learn_field, self.fields)
        some = slice(None, None, len(weights) // _WORDS_READ + 1)
        for group, alignment in zip(self.words, _alignments(self.table, levels[some]), strict=True):
            own = weights_for(group.words.names[0])[some]
            group.learn(pairs[0][some], pairs[1][some], alignment, own)
        self._learn_strangers()

    def _learn_strangers(self) -> None:
        left, right = self._sample
        apart = self.people[left] != self.people[right]
        for name, levels in zip(self._whole, self._sample_levels[apart].T, strict=True):
            self.fields[name].learn_strangers(levels, left[apart], right[apart])

    def learn_relatives(
        self, ratios: np.ndarray, stages: np.ndarray, weights: np.ndarray, people: np.ndarray
    ) -> None:
        """From pairs weighted by their chance of being two people, and everyone's stage."""
        odds = self._relatives(np.ascontiguousarray(ratios.T), stages)
        related = np.exp2(odds - _any_of(odds)) @ weights
        for line, kind in enumerate(KINDS):
            exposed = np.isin(people, kind.stages).sum()
            rate = (2 * related[line] + priors.PRIOR_RELATIVES) / (
                exposed + priors.PRIOR_RELATIVES / kind.rate
            )
            self.rates[line] = min(rate, kind.most)

    def summary(self) -> dict[str, Any]:
        fields = {name: field.summary() for name, field in self.fields.items()}
        fields.pop(BIRTH_ORDER, None)
        rates = {kind.name: round(float(r), 5) for kind, r in zip(KINDS, self.rates, strict=True)}
        habits = [group.words.habits for group in self.words]
        return {
            "fields": fields,
            # As counts: the words themselves are people's names, which a summary must not keep.
            "letters_exchanged": sum(len(each.exchanges) for each in habits),
            "titles_found": sum(len(each.titles) for each in habits),
            "relatives_per_person": rates,
        }


def bits(ratios: np.ndarray) -> np.ndarray:
    return np.log2(ratios + (ratios == 0))


def _any_of(relatives: np.ndarray) -> np.ndarray:
    """The bits of one plus the sum of the odds: strangers, or any kind of relative."""
    top = relatives.max(axis=0, initial=0)
    below = np.maximum(np.vstack([relatives - top, -top]), -60)
    return top + np.log2(np.exp2(below).sum(axis=0))
