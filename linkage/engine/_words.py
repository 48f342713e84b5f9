"""Names and addresses as sets of words, which may move between the fields of one group."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from linkage.engine import _priors as priors
from linkage.engine._exchanges import Exchange, respelt, romanised
from linkage.engine.arrays import pack, run_starts, spread, unpack
from linkage.engine.scales import Texts
from linkage.engine.spelling import LOOKALIKE_NAMES

MOST_WORDS = 15  # of one row: a word's place must fit in four bits
_MOST_IN_A_FIELD = 6
_SEXES, _LISTS = 3, 8  # not given is one; and the lists whose words are counted apart


@dataclass(frozen=True)
class WordField:
    name: str
    codes: np.ndarray  # for each row, an index into `texts`
    texts: np.ndarray  # words parted by spaces
    chance_agreement: float

    @cached_property
    def joined(self) -> tuple[np.ndarray, np.ndarray]:
        """The texts without their spaces, and how long each then is."""
        joined = [text.replace(" ", "") for text in self.texts]
        return np.array(joined, dtype=object), np.fromiter(map(len, joined), np.int16)


@dataclass(frozen=True)
class Habits:
    """What the surest matches have taught about how these lists write."""

    exchanges: tuple[Exchange, ...] = ()
    titles: frozenset[tuple[str, str]] = frozenset()  # a field, and a word that comes and goes


class Words:
    """Every word of every row, in order. Arrays without a comment have an item for each.

    A word has a spelling, and a key that it shares with the spellings that mean the same.
    """

    def __init__(
        self,
        fields: Sequence[WordField],
        sources: np.ndarray,
        sexes: np.ndarray,
        places: np.ndarray,
        habits: Habits,
    ) -> None:
        self.fields, self.habits = fields, habits
        self.sources, self.sexes, self.places = sources, sexes, places  # of each row
        self.names = [field.name for field in fields]
        texts, spelling, self.spellings = _cut(fields)
        weights = np.concatenate([np.bincount(f.codes, minlength=len(f.texts)) for f in fields])
        self.written = self._in_one_script(np.bincount(spelling, weights[texts]))
        self.key_of, keys = pd.factorize(np.array(respelt(self.written, habits.exchanges), object))
        texts, spelling = self._part_compounds(texts, spelling, weights, keys)
        rows = self._lay_out(texts, spelling, len(weights))
        self.key = self.key_of.astype(np.int32)[self.spelling]
        self.scale = Texts(keys, keys, np.bincount(self.key, minlength=len(keys)))
        self.scale.attested[self.key_of[pd.Index(self.spellings).isin(LOOKALIKE_NAMES)]] = True
        self.title = np.zeros(len(rows), dtype=bool)
        for name, word in habits.titles:
            key = self.key_of[self.spellings == word]
            self.title |= (self.field == self.names.index(name)) & np.isin(self.key, key)
        cells = rows.astype(np.int64) * len(fields) + self.field
        # For each row and field, its words but for titles.
        self.counts = np.bincount(cells[~self.title], minlength=len(sexes) * len(fields))
        self.counts = self.counts.astype(np.int8).reshape(-1, len(fields))
        self.filled = sum((field.codes > 0) << place for place, field in enumerate(fields))
        self.frequency = self._frequency(self.key, rows)
        self.spelling_frequency = self._frequency(self.spelling, rows)
        self._raise_for_company(rows)
        self.misplaced = np.bincount(rows[self._misplaced()], minlength=len(sexes)) > 0  # by row

    def taught(self, habits: Habits) -> "Words":
        return Words(self.fields, self.sources, self.sexes, self.places, habits)

    def of_rows(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each word of the rows: the row's place in `rows`, its own in the row, the word."""
        owners, offsets = spread(self.lengths[rows])
        return owners, offsets, self.starts[rows][owners] + offsets

    def _in_one_script(self, counts: np.ndarray) -> list[str]:
        words = self.spellings.tolist()
        scripts = np.array([0 if word[0].isdigit() else 1 + ord(word[0]) // 256 for word in words])
        shares = np.bincount(scripts.astype(int), counts, minlength=2)[1:]
        mixed = shares.max() < (1 - priors.OTHER_SCRIPT_FROM) * shares.sum()
        return romanised(words) if mixed else words

    def _part_compounds(
        self, texts: np.ndarray, spelling: np.ndarray, weights: np.ndarray, keys: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Write a word as two where other rows do."""
        adjacent = np.flatnonzero(texts[1:] == texts[:-1])
        index, pairs = pd.factorize(pack(spelling[adjacent], spelling[adjacent + 1]))
        first, second = unpack(pairs)
        parted = np.bincount(index, weights[texts[adjacent]])
        written = np.array(self.written, dtype=object)
        joined = respelt((written[first] + written[second]).tolist(), self.habits.exchanges)
        key = pd.Index(keys).get_indexer(joined)
        lengths = np.array([len(each) for each in keys], dtype=int)[self.key_of]
        whole = np.bincount(self.key_of[spelling], weights[texts], len(keys))
        usable = (key >= 0) & (np.minimum(lengths[first], lengths[second]) > 1)
        usable &= np.bincount(key + 1, parted)[key + 1] >= priors.PARTED_FROM * whole[key]
        chosen = np.flatnonzero(usable)
        chosen = chosen[np.argsort(parted[chosen], kind="stable")]
        halves = np.full((len(keys), 2), -1)
        halves[key[chosen]] = np.column_stack([first, second])[chosen]
        parts = halves[self.key_of[spelling]]
        parts[:, 0] = np.where(parts[:, 0] < 0, spelling, parts[:, 0])
        return np.repeat(texts, 2)[parts.ravel() >= 0], parts[parts >= 0]

    def _lay_out(self, texts: np.ndarray, spelling: np.ndarray, count: int) -> np.ndarray:
        """From the words of each distinct text to those of each row. Gives each word's row."""
        sizes = np.bincount(texts, minlength=count)
        firsts = np.cumsum([0, *(len(field.texts) for field in self.fields)])
        cells = np.column_stack([f.codes + at for f, at in zip(self.fields, firsts, strict=False)])
        ends = np.minimum(np.minimum(sizes, _MOST_IN_A_FIELD)[cells].cumsum(axis=1), MOST_WORDS)
        owners, offsets = spread(np.diff(ends, prepend=0).ravel())
        words = (np.cumsum(sizes) - sizes)[cells.ravel()][owners] + offsets
        self.spelling = spelling.astype(np.int32)[words]
        self.field = (owners % len(self.fields)).astype(np.int8)
        self.lengths = ends[:, -1].astype(np.int32)  # of each row
        self.starts = np.cumsum(self.lengths) - self.lengths  # of each row
        self.width = int(self.lengths.max(initial=0))
        return (owners // len(self.fields)).astype(np.int32)

    def _frequency(self, codes: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The chance that a stranger has this word, given the list, field, length and sex."""
        size = int(codes.max(initial=0)) + 1
        lengths = np.where(self.title, 1, self.counts[rows, self.field])
        shape = (len(self.fields), 2, _SEXES, min(int(self.sources.max(initial=0)) + 1, _LISTS))
        kinds = (self.field.astype(np.int32) * 2 + (lengths > 1)) * _SEXES + self.sexes[rows]
        kinds = kinds * shape[3] + self.sources[rows] % _LISTS
        totals = np.bincount(kinds[~self.title], minlength=np.prod(shape)).reshape(shape)
        # From here on, each distinct word of each kind is worked on once.
        index, cells = pd.factorize(kinds.astype(np.int64) * size + codes)
        counts, (kinds, word) = np.bincount(index), np.divmod(cells, size)
        usual = np.array([field.chance_agreement for field in self.fields])
        usual = usual[kinds // np.prod(shape[1:])]
        shares = np.zeros(len(cells))
        for dropped, share in enumerate(priors.WORD_FREQUENCY_MIX):
            wider = kinds // int(np.prod(shape[4 - dropped :]))
            same = pd.factorize(wider * size + word)[0]
            total = totals.sum(axis=tuple(range(4 - dropped, 4))).ravel()[wider]
            # The rows being compared are no witnesses that a word is common.
            others = np.maximum(np.bincount(same, counts)[same] - (2 if dropped else 1), 0)
            others += np.minimum(priors.UNSEEN_WORD_COUNT, total * usual) * (dropped > 0)
            weight = priors.USUAL_RATE_ROWS
            shares += share * (others + weight * usual) / (total + weight)
        frequency = shares.astype(np.float32)[index]
        # An initial stands for any word that begins with it.
        initials = np.flatnonzero(self.scale.lengths[self.key] == 1)
        if len(initials):
            letters = pd.factorize(np.array([key[0] for key in self.scale.values], object))[0]
            shares = np.bincount(letters, self.scale.counts) / len(codes)
            lettered = ~np.array([key.isdigit() for key in self.scale.values])[self.key[initials]]
            frequency[initials] = np.maximum(
                frequency[initials], shares[letters[self.key[initials]]] * lettered
            )
        return np.minimum(frequency * lengths, 1)

    def _misplaced(self) -> np.ndarray:
        """Words that are far more usual in another field, as a given name among surnames is."""
        size = len(self.scale.values)
        cells = self.field.astype(np.int32) * size + self.key
        counts = np.bincount(cells, minlength=len(self.fields) * size).reshape(-1, size)
        totals = np.maximum(counts.sum(axis=1, keepdims=True), 1)
        elsewhere = (np.maximum(counts - 2, 0) / totals).max(axis=0)
        return (counts / totals < priors.MISPLACED_BELOW * elsewhere).ravel()[cells] & ~self.title

    def _raise_for_company(self, rows: np.ndarray) -> None:
        """A word may be far commoner in one district, or after one other word, than elsewhere."""
        follows = np.flatnonzero(~run_starts(pack(rows, self.field)))
        placed = np.flatnonzero(self.places[rows])
        before = self.frequency.copy()
        for words, company in (
            (follows, self.key[follows - 1]),
            (placed, self.places[rows[placed]]),
        ):
            company = company * len(self.fields) + self.field[words]
            index = pd.factorize(pack(company, self.key[words]))[0]
            rows_in = (
                None
                if words is follows
                else 1 / np.maximum(self.counts[rows[words], self.field[words]], 1)
            )
            # The low end of what the count allows, lest chance make rare words common.
            least = np.maximum(np.sqrt(np.maximum(np.bincount(index) - 2, 0)) - 1, 0) ** 2
            local = least.astype("f4")[index] / np.bincount(company, rows_in).astype("f4")[company]
            self.frequency[words] = np.maximum(self.frequency[words], local)
        self.spelling_frequency *= self.frequency / before


def made_of(texts: Sequence[str] | np.ndarray, known: Container[str]) -> bool:
    """Whether most words of the texts are among the known ones, as a husband's are among names."""
    found = [word in known for text in texts[:: len(texts) // 2000 + 1] for word in text.split()]
    return bool(found) and np.mean(found) > priors.MADE_OF_NAMES_FROM


def _cut(fields: Sequence[WordField]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each word of the fields' distinct texts, its text and its spelling; and the spellings."""
    parts = [text.split() for field in fields for text in field.texts]
    words = np.array([word for each in parts for word in each], dtype=object)
    return np.repeat(np.arange(len(parts)), [len(each) for each in parts]), *pd.factorize(words)
