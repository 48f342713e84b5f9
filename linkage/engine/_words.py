"""Names and addresses as sets of words, which may move between the fields of one group."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from linkage.engine import _priors as priors
from linkage.engine._exchanges import Exchange, respelt, romanised
from linkage.engine._word_frequencies import Census, Company
from linkage.engine.arrays import pack, spread, unpack
from linkage.engine.scales import Texts
from linkage.engine.spelling import LOOKALIKE_NAMES

MOST_WORDS = 15  # of one row: a word's place must fit in four bits
_MOST_IN_A_FIELD = 6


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
        self.scale = Texts(
            keys, keys, np.bincount(self.key_of[spelling], weights[texts], len(keys))
        )
        self.scale.attested[self.key_of[pd.Index(self.spellings).isin(LOOKALIKE_NAMES)]] = True
        # For each row, a bit for each field that it has.
        self.filled = np.packbits([it.codes > 0 for it in fields], axis=0, bitorder="little")[0]
        self._lay_out(texts, spelling, len(weights))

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

    def _lay_out(self, texts: np.ndarray, spelling: np.ndarray, count: int) -> None:
        """From the words of each distinct text to those of each row, a field at a time."""
        fields, size = self.fields, len(self.sexes)
        sizes = np.bincount(texts, minlength=count)
        firsts, beginnings = (
            np.cumsum([0, *(len(it.texts) for it in fields)]),
            np.cumsum(sizes) - sizes,
        )
        self.lengths = np.zeros(size, np.int32)  # of each row
        taken = []
        for field, first in zip(fields, firsts, strict=False):
            wanted = np.minimum(sizes[first:], _MOST_IN_A_FIELD).astype(np.int8)[field.codes]
            taken.append(np.minimum(wanted, MOST_WORDS - self.lengths).astype(np.int8))
            self.lengths += taken[-1]
        self.starts = (np.cumsum(self.lengths) - self.lengths).astype(np.int32)  # of each row
        self.width, total = int(self.lengths.max(initial=0)), int(self.lengths.sum())
        self.spelling, self.key = np.empty((2, total), np.int32)
        self.field, self.title = np.empty(total, np.int8), np.empty(total, bool)
        self.frequency, self.spelling_frequency = np.empty((2, total), np.float32)
        self.counts = np.empty((size, len(fields)), np.int8)  # by row and field; titles aside
        self.misplaced = np.zeros(size, dtype=bool)  # by row
        owners = np.searchsorted(firsts, texts, side="right") - 1
        times = np.concatenate([np.bincount(it.codes, minlength=len(it.texts)) for it in fields])
        census = Census(self.scale, self.key_of, owners, spelling, times[texts], len(fields))
        ends = self.starts.copy()
        for place, field in enumerate(fields):
            rows, offsets = spread(taken[place])
            words, own = (
                ends[rows] + offsets,
                spelling[beginnings[firsts[place] :][field.codes][rows] + offsets],
            )
            ends += taken[place]
            titles = [word for name, word in self.habits.titles if name == field.name]
            key = self.key_of[own]
            title = np.isin(key, self.key_of[pd.Index(self.spellings).isin(titles)])
            self.spelling[words], self.key[words], self.field[words], self.title[words] = (
                own,
                key,
                place,
                title,
            )
            self.counts[:, place] = np.bincount(rows[~title], minlength=size)
            company = Company(
                lengths=np.where(title, 1, self.counts[rows, place]),
                title=title,
                sexes=self.sexes[rows],
                sources=self.sources[rows],
                places=self.places[rows],
                follows=offsets > 0,
            )
            found = census.frequencies(own, company, field.chance_agreement)
            self.frequency[words], self.spelling_frequency[words] = found
            self.misplaced[rows[census.misplaced[place][key] & ~title]] = True


def made_of(texts: Sequence[str] | np.ndarray, known: Container[str]) -> bool:
    """Whether most words of the texts are among the known ones, as a husband's are among names."""
    found = [word in known for text in texts[:: len(texts) // 2000 + 1] for word in text.split()]
    return sum(found) > priors.MADE_OF_NAMES_FROM * len(found)


def _cut(fields: Sequence[WordField]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each word of the fields' distinct texts, its text and its spelling; and the spellings."""
    parts = [text.split() for field in fields for text in field.texts]
    words = np.array([word for each in parts for word in each], dtype=object)
    codes, spellings = pd.factorize(words)
    return np.repeat(np.arange(len(parts)), [len(each) for each in parts]), codes, spellings
