"""The u probability of a word: the chance that a stranger's field has it too."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from linkage.engine import _priors as priors
from linkage.engine.arrays import pack
from linkage.engine.scales import Texts

_SEXES, _LISTS = 3, 4  # "not given" is one; and the lists whose words are counted apart


@dataclass(frozen=True)
class Company:
    """What else is known of each word of one field, in the order of the rows."""

    lengths: np.ndarray  # the words of its field, titles aside; 1 for a title
    title: np.ndarray
    sexes: np.ndarray
    sources: np.ndarray
    places: np.ndarray
    follows: np.ndarray  # whether the word before it is of the same row


class Census:
    """How often each word stands in each field of a group."""

    def __init__(
        self,
        scale: Texts,
        key_of: np.ndarray,
        fields: np.ndarray,
        spellings: np.ndarray,
        times: np.ndarray,
        count: int,
    ) -> None:
        """Each of `spellings` stands in one of the `count` `fields`, so many `times`."""
        self.key_of, self.by_key = key_of, scale.counts
        self.by_spelling = np.bincount(spellings, times, len(key_of))
        size = len(scale.values)
        counts = np.bincount(fields * size + key_of[spellings], times, count * size)
        counts = counts.reshape(count, size)
        totals = np.maximum(counts.sum(axis=1, keepdims=True), 1)
        # Far more usual in another field, as a given name among surnames is.
        elsewhere = (np.maximum(counts - 2, 0) / totals).max(axis=0)
        self.misplaced = counts / totals < priors.MISPLACED_BELOW * elsewhere
        # An initial stands for any word that begins with it.
        letters = pd.factorize(np.array([key[0] for key in scale.values], object))[0]
        initial = [len(key) == 1 and not key.isdigit() for key in scale.values]
        self.least = (np.bincount(letters, scale.counts) / max(times.sum(), 1))[letters] * initial

    def frequencies(
        self, spellings: np.ndarray, company: Company, usual: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each word of a field, of its key and of its spelling."""
        keys = self.key_of[spellings]
        of_key, of_spelling = (
            np.maximum(_share(codes, everywhere, company, usual), self.least[keys])
            * company.lengths
            for codes, everywhere in ((keys, self.by_key), (spellings, self.by_spelling))
        )
        raised = np.maximum(of_key, _local_share(keys, company))
        return np.minimum(raised, 1), np.minimum(of_spelling * raised / of_key, 1)


def _share(codes: np.ndarray, everywhere: np.ndarray, company: Company, usual: float) -> np.ndarray:
    """Among the words of this list, sex and length of field, leaning on ever wider kinds."""
    shape = (2, _SEXES, min(int(company.sources.max(initial=0)) + 1, _LISTS))
    kinds = ((company.lengths > 1) * _SEXES + company.sexes) * shape[2] + company.sources % _LISTS
    cells = kinds.astype(np.int64) * len(everywhere) + codes
    counts = np.bincount(cells, minlength=np.prod(shape) * len(everywhere)).reshape(*shape, -1)
    totals = np.bincount(kinds[~company.title], minlength=np.prod(shape)).reshape(*shape, 1)
    narrowest, *wider, anywhere = priors.WORD_FREQUENCY_MIX

    def share(others: np.ndarray, total: np.ndarray) -> np.ndarray:
        return (others + priors.USUAL_RATE_ROWS * usual) / (total + priors.USUAL_RATE_ROWS)

    def of_others(count: np.ndarray, total: np.ndarray) -> np.ndarray:
        """The two rows being compared are no witnesses that a word is common."""
        unseen = np.minimum(priors.UNSEEN_WORD_COUNT, total * usual)
        return share(np.maximum(count - 2, 0) + unseen, total)

    shares = narrowest * share(np.maximum(counts - 1, 0), totals)
    shares += anywhere * of_others(everywhere, everywhere.sum())
    for weight, axis in zip(wider, (2, 1, 0), strict=True):
        counts, totals = (each.sum(axis=axis, keepdims=True) for each in (counts, totals))
        shares += weight * of_others(counts, totals)
    return shares.astype(np.float32).ravel()[cells]


def _local_share(keys: np.ndarray, company: Company) -> np.ndarray:
    """A word may be far commoner after one other word, or in one district, than elsewhere."""
    shares = np.zeros(len(keys), np.float32)
    follows, placed = np.flatnonzero(company.follows), np.flatnonzero(company.places)
    for words, among, rows in (
        (follows, keys[follows - 1], None),
        (placed, company.places[placed], 1 / company.lengths[placed]),
    ):
        index = pd.factorize(pack(among, keys[words]))[0]
        # The low end of what the count allows, lest chance make rare words common.
        least = np.maximum(np.sqrt(np.maximum(np.bincount(index) - 2, 0)) - 1, 0) ** 2
        shares[words] = np.maximum(shares[words], least[index] / np.bincount(among, rows)[among])
    return shares
