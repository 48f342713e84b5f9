"""Decides which of the lists' other columns are evidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from jobs.messages import Message, Refusal, message
from linkage.engine import _priors as priors
from linkage.engine._cells import Cells
from linkage.engine._words import made_of
from linkage.engine.arrays import distinct, pack, run_starts
from linkage.engine.table import CHANCE_AGREEMENT
from registry.reading.fields import FIELD_LABELS, NAME_FIELDS
from registry.reading.text import words

_ROWS_READ = 300  # to see whether a column is made of other cells
_NAMES_READ = 20_000
_FEWEST_PAIRS = 10


@dataclass(frozen=True)
class Chosen:
    added: list[str]
    set_aside: dict[str, dict[str, str]]  # for each column its `reason`, and the `field` it repeats


def reason_for(set_aside: dict[str, str]) -> Message:
    field = set_aside.get("field", "")
    return {
        "one_list": message("only one list has it"),
        "constant": message("it does not tell people apart"),
        "serial": message("it numbers the rows of a list, not people"),
        "repeats": message("it repeats %(field)s", field=FIELD_LABELS.get(field, field)),
    }[set_aside["reason"]]


def choose_columns(
    records: pd.DataFrame, compare: Sequence[str], shared: Sequence[str], ignore: Sequence[str]
) -> Chosen:
    """Every column of `compare`, and those of `shared` that add something to the known fields."""
    for name in ("source", *compare, *shared):
        if name not in records:
            raise Refusal("No list has a column named “%(column)s”.", column=name)
    chosen = Chosen(list(compare), {})
    known = [name for name in CHANCE_AGREEMENT if name in records and name not in ignore]
    offered = sorted({*shared} - {*known, *compare, *ignore})
    if not offered:
        return chosen
    lists = _Lists(records)
    # The finer column first, so that a village is kept and its county set aside.
    for name in sorted(offered, key=lambda name: -lists.codes(name).max(initial=0)):
        if objection := lists.objection(name, [*known, *chosen.added]):
            chosen.set_aside[name] = objection
        else:
            chosen.added.append(name)
    return chosen


class _Lists:
    def __init__(self, records: pd.DataFrame) -> None:
        self.sources, names = pd.factorize(records["source"], use_na_sentinel=False)
        self.count = len(names)
        # Neither refers to `self`: a cycle would keep the records while the collector is paused.
        self.cells = cells = cache(lambda name: Cells.of(records[name]))
        self.codes = cache(lambda name: _codes(cells(name)))

    def objection(self, name: str, others: Sequence[str]) -> dict[str, str] | None:
        codes = self.codes(name)
        filled = np.flatnonzero(codes)
        holders = len(distinct(self.sources[filled]))
        by_source = len(distinct(pack(self.sources[filled], codes[filled])))
        if holders < min(self.count, 2):
            # A husband's name in one list may stand for the father's in the other.
            return None if self._holds_names(name, others) else {"reason": "one_list"}
        if by_source <= holders and name != "record_id":
            return {"reason": "constant"}
        numbers = self.cells(name).mostly_digits() and by_source > priors.UNIQUE_FROM * len(filled)
        unshared = by_source == len(filled) == codes.max(initial=0)
        if (numbers or name == "record_id") and (unshared or not self._names_people(name, others)):
            return {"reason": "serial"}
        field = self._made_of(name, others) or self._follows_from(name, others)
        return {"reason": "repeats", "field": field} if field else None

    def _holds_names(self, name: str, others: Sequence[str]) -> bool:
        texts = [" ".join(words(text)) for text in self.cells(name).texts[:_ROWS_READ]]
        names = (self.cells(other).texts for other in others if other in NAME_FIELDS)
        if self.cells(name).mostly_digits() or self.codes(name).max(initial=0) < priors.CROWD:
            return False
        known = set(words(" ".join(" ".join(each[:_NAMES_READ]) for each in names)))
        return made_of(texts, known) and not self._made_of(name, others)

    def _names_people(self, name: str, others: Sequence[str]) -> bool:
        """Whether rows with one number agree more than rows with neighbouring numbers do.

        Two lists that are sorted alike, by date say, and then numbered, agree as much either way.
        """
        codes, values = self.cells(name).numbered()
        rows = np.flatnonzero(codes)
        rows = rows[np.lexsort((self.sources[rows], codes[rows]))]
        left, right = rows[:-1], rows[1:]
        across = (self.sources[left] != self.sources[right]) | (self.count == 1)
        equal = codes[left] == codes[right]
        gains = []
        for other in map(self.codes, others):
            both = across & (other[left] > 0) & (other[right] > 0)
            agree = other[left] == other[right]
            if (both & equal).sum() >= _FEWEST_PAIRS and (both & ~equal).any():
                gains.append(agree[both & equal].mean() - agree[both & ~equal].mean())
        if gains:
            return max(gains) > priors.AGREES_FROM
        if any(len(distinct(self.sources[self.codes(it) > 0])) == self.count for it in others):
            return False  # too few to check, and the lists can be linked without it
        # With nothing to check it by, only a list that is not numbered 1, 2, 3 is believed.
        return not any(self._counts_rows(values, codes, source) for source in range(self.count))

    def _counts_rows(self, values: np.ndarray, codes: np.ndarray, source: int) -> bool:
        own = pd.Series(values[distinct(codes[(self.sources == source) & (codes > 0)])], dtype=str)
        numbers = pd.to_numeric(own.str.replace(r"\D", "", regex=True), errors="coerce").dropna()
        return len(numbers) > 0 and numbers.max() - numbers.min() < (
            1 + priors.GAPS_IN_A_COUNT
        ) * len(numbers)

    def _made_of(self, name: str, others: Sequence[str]) -> str:
        """The field that holds most of the column's words, if the fields hold them all."""
        filled = np.flatnonzero(self.codes(name))
        rows = filled[np.argsort(self._shuffled(name)[filled])[:_ROWS_READ]]

        def read(column: str) -> list[set[str]]:
            cells = self.cells(column)
            texts = (cells.texts[index] for index in cells.index[rows])
            return [{word.lstrip("0") for word in words(text)} for text in texts]

        own, held = read(name), {other: read(other) for other in others}
        whole = [it <= set().union(*rest) for it, *rest in zip(own, *held.values(), strict=True)]
        if not held or np.mean(whole) < priors.REPEATS_FROM:
            return ""
        return max(held, key=lambda other: sum(map(len, map(set.intersection, own, held[other]))))

    def _shuffled(self, name: str) -> np.ndarray:
        """A key for each row that does not depend on the order of the rows."""
        cells = self.cells(name)
        return pd.util.hash_array(np.array(cells.texts, dtype=object))[cells.index]

    def _follows_from(self, name: str, others: Sequence[str]) -> str:
        """A field whose value, shared by a crowd within one list, all but settles the column's."""
        codes = self.codes(name)
        for other in others:
            rows = np.flatnonzero((codes > 0) & (self.codes(other) > 0))
            groups = pd.factorize(pack(self.sources[rows], self.codes(other)[rows]))[0]
            crowded = np.bincount(groups)[groups] >= priors.CROWD
            if crowded.sum() < max(len(rows) / 2, 1):
                continue
            rows, groups = rows[crowded], groups[crowded]
            chance = _agreement(self.sources[rows], codes[rows])
            if _agreement(groups, codes[rows]) - chance > priors.REPEATS_FROM * (1 - chance):
                return other
        return ""


def _codes(cells: Cells) -> np.ndarray:
    """0 for an empty cell."""
    filled = np.array(cells.texts, dtype=object) != ""
    return (np.cumsum(filled, dtype=np.int32) * filled)[cells.index]


def _agreement(groups: np.ndarray, codes: np.ndarray) -> float:
    """The chance that a row's code is that of another row of its group."""
    keys = np.sort(pack(groups, codes))
    starts = np.flatnonzero(run_starts(keys))
    alike, sizes = np.diff(starts, append=len(keys)), np.bincount(groups)[keys[starts] >> 32]
    return float((alike * (alike - 1) / np.maximum(sizes - 1, 1)).sum() / len(keys))
