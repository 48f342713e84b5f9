"""Chooses the pairs worth comparing, in bounded memory and with no rules to write.

Rows that share a value form a block. A small block gives all its pairs; a large one is split by
each further field in turn. So two rows meet whenever what they have in common is rare, whichever
fields that is in. A block that nothing splits gives only neighbours in alphabetical order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock

import numpy as np
import pandas as pd

from linkage.engine.arrays import (
    distinct,
    in_parallel,
    pack,
    run_starts,
    scramble,
    spread,
    unpack,
)
from linkage.engine.scales import number_values
from linkage.engine.table import BIRTH_ORDER, Column, Table

_DEPTH = 4  # fields combined, at most
_ALL_PAIRS_BELOW = 150  # rows
_DISAGREEMENT = 3  # bits that the screen takes off for a field that is not equal,
_LIKENESS = 6  # and gives back if it is roughly alike
_QUICK_FROM = 50_000  # rows, from which pairs with nothing else in common are not even screened
_PAIRS_PER_ROW = 12  # the most that are ever kept


@dataclass(frozen=True)
class Candidates:
    pairs: np.ndarray  # packed, sorted
    crowded: int  # rows so like many others that only their neighbours were compared


@dataclass(frozen=True)
class _Key:
    field: str
    codes: np.ndarray  # for each row; 0 if absent
    bits: np.ndarray  # what agreeing on this row's value is worth
    whole: bool  # the field itself, not a fragment of it
    worth: float  # the average of `bits`


def find_candidates(table: Table, tick: Callable[[], None]) -> Candidates:
    size = len(table)
    if size < _ALL_PAIRS_BELOW:
        return Candidates(pack(*np.triu_indices(size, 1)), 0)
    search = _Search(table)
    for start in range(0, len(search.splitters), 4):
        tick()
        in_parallel(search.start_from, range(start, min(start + 4, len(search.splitters))))
    pairs = search.pool.best()
    met = np.zeros(size, dtype=bool)
    for ends in unpack(pairs):
        met[ends] = True
    # Whatever happened above, every row is compared with some other.
    alone = np.flatnonzero(~(met[:-1] & met[1:]))
    crowded = search.crowded & ~search.searched
    return Candidates(distinct(np.append(pairs, pack(alone, alone + 1))), int(crowded.sum()))


def _key(field: str, codes: np.ndarray, whole: bool) -> _Key:
    counts = np.bincount(codes)
    bits = np.log2(max(counts[1:].sum(), 1) / np.maximum(counts, 1))
    bits[0] = 0
    worth = float(bits @ counts / max(counts[1:].sum(), 1))
    return _Key(
        field, codes.astype(np.int32, copy=False), bits.round().astype(np.int8)[codes], whole, worth
    )


def _keys(table: Table) -> list[_Key]:
    columns = {name: column for name, column in table.columns.items() if name != BIRTH_ORDER}
    if "birth_date" in columns and columns["birth_date"].codes.astype(bool).mean() > 0.7:
        columns.pop("age", None)
    for area in ("province", "death_province"):
        if area.replace("province", "district") in columns:
            columns.pop(area, None)
    keys = [_key(name, column.codes, True) for name, column in columns.items()]
    # With many telling fields, some agree in full; with few, parts of them must serve.
    telling = sorted((key for key in keys if key.worth > 4), key=lambda key: -key.worth)
    if len(telling) < 6:
        for key in telling:
            parts = columns[key.field].scale.fragments()
            keys += [_key(key.field, part[key.codes], False) for part in parts]
    if "first_name" in columns and "last_name" in columns:
        first, last = columns["first_name"], columns["last_name"]
        shared = scramble(number_values([*first.scale.values, *last.scale.values]))
        either_way = shared[first.codes] + shared[len(first.scale.values) + last.codes]
        codes = pd.factorize(either_way)[0] + 1
        keys.append(_key("", codes * ((first.codes > 0) & (last.codes > 0)), False))
    return sorted(keys, key=lambda key: -key.worth)


def _outlines(columns: list[Column], size: int) -> np.ndarray:
    """Two integers a row, with a byte in each for up to eight fields; 0 where absent."""
    outlines = np.zeros((2, size, 8), np.uint8)
    for place, column in enumerate(columns):
        for outline, hashes in zip(outlines, column.scale.outlines(), strict=True):
            outline[:, place] = np.append(0, hashes[1:] % 255 + 1).astype(np.uint8)[column.codes]
    return outlines.view(np.uint64)[:, :, 0]


def _likeness(outlines: np.ndarray, left: np.ndarray, right: np.ndarray) -> list[np.ndarray]:
    """In how many fields two rows are roughly alike, and in how many unlike."""
    first, second = (outlines.take(rows, axis=1).view(np.uint8) for rows in (left, right))
    present, equal = np.minimum(first[0], second[0]) > 0, first == second
    alike = equal[0] | equal[1]
    return [np.bitwise_count((present & marks).view(np.uint64)) for marks in (alike, ~alike)]


class _Pool:
    """The best pairs so far: all the strong ones, and a fixed number of the weak.

    The floor only rises, and never above where it will end, so the order of arrival is immaterial.
    """

    def __init__(self, size: int) -> None:
        self.strong = int(np.log2(size)) + 6
        self.weak_limit = max(min(30 * size, 250_000), size // 4)
        self.limit = self.weak_limit + _PAIRS_PER_ROW * size
        self.floor = -8
        self.pairs, self.scores = [np.empty(0, np.int64)], [np.empty(0, np.int16)]
        self.waiting = 0
        self.lock = Lock()

    def add(self, pairs: np.ndarray, scores: np.ndarray) -> None:
        with self.lock:
            kept = scores >= self.floor
            self.pairs.append(pairs[kept])
            self.scores.append(scores[kept])
            self.waiting += len(self.pairs[-1])
            if self.waiting > max(2 * self.weak_limit, len(self.pairs[0])):
                self.best()

    def best(self) -> np.ndarray:
        pairs, scores = np.concatenate(self.pairs), np.concatenate(self.scores)
        order = np.argsort(pairs)
        order = order[run_starts(pairs[order])]
        pairs, scores = pairs[order], scores[order]
        for pool, limit in ((scores[scores < self.strong], self.weak_limit), (scores, self.limit)):
            if len(pool) > limit:
                self.floor = max(self.floor, int(np.partition(pool, -limit - 1)[-limit - 1]) + 1)
        kept = scores >= self.floor
        self.pairs, self.scores, self.waiting = [pairs[kept]], [scores[kept]], 0
        return self.pairs[0]


class _Search:
    def __init__(self, table: Table) -> None:
        keys, size = _keys(table), len(table)
        self.fields: dict[str, list[_Key]] = {}
        for key in sorted(keys, key=lambda key: not key.whole):
            self.fields.setdefault(key.field, []).append(key)
        self.splitters = ([key for key in keys if key.worth > 2.5] or keys)[:14]
        self.size = size
        self.row_bits = size.bit_length()
        self.largest_block = int(np.clip(600_000 // size, 8, 60))
        self.pool = _Pool(size)
        self.searched = np.zeros(size, dtype=bool)
        self.crowded = np.zeros(size, dtype=bool)
        # Most true pairs turn up under dozens of keys; this spares screening them each time.
        self.partners = np.full(4 * size, -1, np.int32)
        self.outlined = [key.field for key in self.splitters if key.whole][:8]
        self.outlines = _outlines([table.columns[field] for field in self.outlined], size)

    def start_from(self, index: int) -> None:
        self._split(np.arange(self.size), np.zeros(self.size, np.int64), index, ())

    def _split(
        self, rows: np.ndarray, blocks: np.ndarray, index: int, used: tuple[str, ...]
    ) -> None:
        key = self.splitters[index]
        rows, starts = self._sort(rows, blocks, key.codes[rows])
        sizes = np.diff(starts, append=len(rows))
        large = sizes > self.largest_block
        in_large = np.repeat(large, sizes)
        self.searched[rows[~in_large]] = True
        small = (sizes > 1) & ~large
        quick = self.size >= _QUICK_FROM and bool(used)
        self._offer_blocks(rows, starts[small], sizes[small], quick=quick)
        if not large.any():
            return
        rows, blocks = rows[in_large], np.repeat(np.arange(large.sum()), sizes[large])
        used = (*used, key.field)
        further = [
            later
            for later in range(index + 1, len(self.splitters))
            if self.splitters[later].field not in used and key.field and self.splitters[later].field
        ]
        if further and len(used) < _DEPTH:
            for later in further:
                self._split(rows, blocks, later, used)
        # Neighbours matter where the shared values are rare: many copies of one person.
        if len(used) == 1 or not further or len(used) == _DEPTH:
            self.crowded[rows] = True
            rare = np.repeat(sizes[large] <= 8 * self.largest_block, sizes[large])
            together = (blocks[1:] == blocks[:-1]) & (rare[1:] | (index == 0))
            self._offer(rows[:-1][together], rows[1:][together])

    def _sort(
        self, rows: np.ndarray, blocks: np.ndarray, codes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The rows that have a code, by block and code; and where each new block starts."""
        present = codes > 0
        keys = blocks[present] * (int(codes.max(initial=0)) + 1) + codes[present]
        # Sorting bare integers is far faster than argsort. Should the key overflow, two blocks
        # might fall together, which loses no pair.
        packed = np.sort(keys << self.row_bits | rows[present])
        starts = np.flatnonzero(run_starts(packed >> self.row_bits))
        return packed & (1 << self.row_bits) - 1, starts

    def _offer_blocks(
        self, rows: np.ndarray, starts: np.ndarray, sizes: np.ndarray, *, quick: bool
    ) -> None:
        block, offset = spread(sizes)
        rows, remaining = rows[starts[block] + offset], sizes[block] - offset - 1
        outlines = self.outlines.take(rows if quick else [], axis=1)
        places, step = np.flatnonzero(remaining), 1
        while len(places):
            chosen = places
            if quick:
                alike, unlike = _likeness(outlines, places, places + step)
                chosen = places[(unlike <= 1) | (alike >= unlike + 2)]
            self._offer(rows[chosen], rows[chosen + step])
            places = places[remaining[places] > step]
            step += 1

    def _offer(self, left: np.ndarray, right: np.ndarray) -> None:
        slots = 4 * left + (right & 3)
        new = np.flatnonzero(self.partners[slots] != right)
        left, right = left[new], right[new]
        self.partners[slots[new]] = right
        self.pool.add(pack(left, right), self._screen(left, right))

    def _screen(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """A rough weight in bits, without comparing any text."""
        scores = _likeness(self.outlines, left, right)[0] * np.int16(_LIKENESS)
        agreed = {}
        for field, keys in self.fields.items():
            best = np.zeros(len(left), np.int8)
            for key in keys:
                first, second = key.codes[left], key.codes[right]
                same = first == second
                np.maximum(best, key.bits[left] * same, out=best)
                if key.whole:
                    agreed[field] = same
                    cost = same * np.int8(_LIKENESS * (field in self.outlined) - _DISAGREEMENT)
                    scores -= (cost + _DISAGREEMENT) * (np.minimum(first, second) > 0)
            # The key of both names in either order counts only when they are crossed.
            scores += best if field else best * ~agreed["last_name"]
        return scores
