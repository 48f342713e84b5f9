"""Chooses the pairs worth comparing, in bounded memory and with no blocking rules to write.

Rows that share a value form a block. A small block gives all its pairs; a large one is split by
each further key in turn. So two rows meet whenever what they have in common is rare, whichever
fields that is in. A block that nothing splits gives only neighbours in alphabetical order.

The plain search takes whole values as keys. The wide one takes single words, by their consonants,
and windows of dates and ages, and so reaches pairs that agree exactly on nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from threading import Lock

import numpy as np

from linkage.engine import _priors as priors
from linkage.engine._screen import (
    Scorer,
    bits_of,
    column_scorer,
    either_way,
    word_codes,
    word_scorer,
)
from linkage.engine.arrays import distinct, in_parallel, pack, run_starts, spread, unpack
from linkage.engine.table import BIRTH_ORDER, Column, Table

_DEPTH = 4  # keys combined, at most
_MOST_KEYS = 14
_BOTH_NAMES = ""  # in place of a field's name, for first and last name in either order
_ALL_PAIRS_BELOW = 150  # rows
_QUICK_FROM = 50_000  # rows, from which pairs with nothing else in common are not even screened
_Readings = dict[str, tuple[np.ndarray, np.ndarray]]
_PAIRS_PER_ROW = 12  # the most that are ever kept,
_WEAK_PER_ROW, _WEAK_PAIRS = 30, 250_000  # and the most weak ones of a short and of a long list


@dataclass(frozen=True)
class Candidates:
    pairs: np.ndarray  # packed, sorted
    crowded: int  # rows so like many others that only their neighbours were compared
    reach: "_Reach | None" = None  # None if every pair was taken


@dataclass(frozen=True)
class _Key:
    field: str
    codes: np.ndarray  # lines that each give every row a code, or 0
    repeats: bool = False  # a block may share several of the codes, as rows share several words

    @cached_property
    def bits(self) -> np.ndarray:
        return bits_of(self.codes)

    @cached_property
    def worth(self) -> float:
        """The bits that agreeing on it gives, on average."""
        return float(self.bits[self.codes].sum() / max(np.count_nonzero(self.codes), 1))


def find_candidates(
    table: Table,
    tick: Callable[[], None],
    unmatched: np.ndarray | None = None,
    *,
    weak: bool = True,
) -> Candidates:
    """With `unmatched`, a mark for each row, the wide search for partners of those rows.

    Without `weak`, few pairs are kept but those that the screen finds strong.
    """
    size = len(table)
    if size < _ALL_PAIRS_BELOW:
        return Candidates(pack(*np.triu_indices(size, 1)), 0)
    search = _Search(table, unmatched, weak)
    for start in range(0, len(search.keys), 4):
        tick()
        in_parallel(search.start_from, range(start, min(start + 4, len(search.keys))))
    pairs = search.pool.best()
    met = np.zeros(size, dtype=bool)
    for ends in unpack(pairs):
        met[ends] = True
    # Whatever happened above, every row is compared with some other.
    alone = np.flatnonzero(~(met[:-1] & met[1:]) & (unmatched is None))
    crowded = int((search.crowded & ~search.searched).sum())
    reach = (
        _Reach(search.keys, search.scorers, search.largest_block, search.pool.floor)
        if search.keys
        else None
    )
    return Candidates(distinct(np.append(pairs, pack(alone, alone + 1))), crowded, reach)


def _columns(table: Table) -> dict[str, Column]:
    columns = {name: column for name, column in table.columns.items() if name != BIRTH_ORDER}
    if "birth_date" in columns and columns["birth_date"].codes.astype(bool).mean() > 0.7:
        columns.pop("age", None)
    for area in ("province", "death_province"):
        if area.replace("province", "district") in columns:
            columns.pop(area, None)
    return columns


def _keys(table: Table, wide: bool) -> tuple[list[_Key], dict[str, Scorer]]:
    """The keys, the most telling first; and the screen's scorer for each key's field."""
    keys, scorers = [], {}
    columns = _columns(table)
    for words in table.words if wide else ():
        codes = word_codes(words)
        keys.append(_Key(words.names[0], codes, repeats=True))
        scorers[words.names[0]] = word_scorer(codes)
        columns = {name: column for name, column in columns.items() if name not in words.names}
    for name, column in columns.items():
        keys.append(_Key(name, column.codes[None]))
        scorers[name] = column_scorer(column)
        if wide and (parts := column.scale.fragments()):
            starts = np.cumsum([0, *(part.max() for part in parts)])
            lines = [
                (part + start) * (part > 0) for part, start in zip(parts, starts, strict=False)
            ]
            keys.append(_Key(name, np.array(lines, np.int32)[:, column.codes] * (column.codes > 0)))
    if {"first_name", "last_name"} <= columns.keys():
        codes, scorers[_BOTH_NAMES] = either_way(columns["first_name"], columns["last_name"])
        keys.append(_Key(_BOTH_NAMES, codes[None]))
    keys.sort(key=lambda key: -key.worth)
    telling = [key for key in keys if key.worth > (0.5 if wide else 2.5)]
    return (telling or keys)[:_MOST_KEYS], scorers


@dataclass(frozen=True)
class _Reach:
    keys: list[_Key]
    scorers: dict[str, Scorer]
    largest_block: int
    floor: int

    def read(self, left: np.ndarray, right: np.ndarray) -> _Readings:
        """For each field, the screen's bits for each pair, and lines of the bits of shared keys."""
        readings = {}
        for name, scorer in self.scorers.items():
            shared = [_shared_bits(key, left, right) for key in self.keys if key.field == name]
            best = np.max(shared, axis=0) if shared else np.zeros((1, len(left)), np.int8)
            readings[name] = scorer(left, right), best
        return readings

    def finds(self, readings: _Readings, lines: dict[str, np.ndarray]) -> np.ndarray:
        """Whether it would find the pairs that take each field from the pair in its `lines`."""
        screen = sum(bits[lines[name]].astype(int) for name, (bits, _) in readings.items())
        shared = np.concatenate([keys[:, lines[name]] for name, (_, keys) in readings.items()])
        best = np.sort(shared, axis=0)[-_DEPTH:].sum(axis=0)
        small_block = np.log2(self.keys[0].codes.shape[1] / self.largest_block)
        return (best >= small_block) & (screen >= self.floor)


def _shared_bits(key: _Key, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    own, other = key.codes[:, left], key.codes[:, right]
    bits = key.bits[own] * (own[:, None] == other).any(axis=1)
    return bits if key.repeats else bits.max(axis=0, keepdims=True)


def _rough_hashes(columns: list[Column], size: int) -> np.ndarray:
    """Two integers a row, with a byte in each for up to eight fields; 0 where absent."""
    rough = np.zeros((2, size, 8), np.uint8)
    for place, column in enumerate(columns):
        for line, hashes in zip(rough, column.scale.rough_hashes(), strict=True):
            line[:, place] = np.append(0, hashes[1:] % 255 + 1).astype(np.uint8)[column.codes]
    return rough.view(np.uint64)[:, :, 0]


def _roughly_alike(hashes: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    first, second = (hashes.take(rows, axis=1).view(np.uint8) for rows in (left, right))
    present, equal = np.minimum(first[0], second[0]) > 0, first == second
    either = equal[0] | equal[1]
    alike, unlike = (np.bitwise_count((present & it).view(np.uint64)) for it in (either, ~either))
    return (unlike <= 1) | (alike >= unlike + 2)


class _Pool:
    """The best pairs so far: all the strong ones, and a fixed number of the weak.

    The floor only rises, and never above where it will end, so the order of arrival is immaterial.
    """

    def __init__(self, size: int, weak_limit: int) -> None:
        self.strong = int(np.log2(size)) + priors.SCREEN_STRONG
        self.weak_limit = weak_limit
        self.limit = self.weak_limit + _PAIRS_PER_ROW * size
        self.floor = int(np.log2(size)) + priors.SCREEN_HOPELESS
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
    def __init__(self, table: Table, unmatched: np.ndarray | None, many: bool) -> None:
        self.size = size = len(table)
        self.unmatched = unmatched
        self.keys, self.scorers = _keys(table, wide=unmatched is not None)
        self.row_bits = size.bit_length()
        weak = max(min(_WEAK_PER_ROW * size, _WEAK_PAIRS), size // 4)
        if unmatched is None:
            self.largest_block = int(np.clip(600_000 // size, 8, 60))
        else:
            self.largest_block = int(np.clip(1_600_000 // size, 16, 60))
            weak = max(weak, 2 * _PAIRS_PER_ROW * unmatched.sum()) if many else 2 * unmatched.sum()
        self.pool = _Pool(size, weak)
        self.searched = np.zeros(size, dtype=bool)
        self.crowded = np.zeros(size, dtype=bool)
        # Most true pairs turn up under dozens of keys; this spares screening them each time.
        self.partners = np.full(4 * size, -1, np.int32)
        self.quick = size >= _QUICK_FROM and unmatched is None
        if self.quick:
            self.hashes = _rough_hashes(
                [table.columns[key.field] for key in self.keys if key.field][:8], size
            )

    def start_from(self, index: int) -> None:
        nothing = np.zeros(self.size, np.int32)
        self._split(np.arange(self.size), nothing.astype(np.int64), nothing, (index,))

    def _split(
        self, rows: np.ndarray, blocks: np.ndarray, last: np.ndarray, used: tuple[int, ...]
    ) -> None:
        """Split the blocks by the last key `used`. `last` is the code that made each block."""
        key = self.keys[used[-1]]
        codes = key.codes[:, rows]
        if used.count(used[-1]) > 1:
            codes = codes * (codes > last[blocks])  # so each set of words is taken in one order
        rows, starts, last = self._sort(rows, blocks, codes)
        sizes = np.diff(starts, append=len(rows))
        wanted = sizes > 1
        if self.unmatched is not None and len(rows):
            wanted &= np.logical_or.reduceat(self.unmatched[rows], starts)
        large = wanted & (sizes > self.largest_block)
        in_large = np.repeat(large, sizes)
        self.searched[rows[~in_large]] = True
        small = wanted & ~large
        self._offer_blocks(rows, starts[small], sizes[small], quick=self.quick and len(used) > 1)
        if not large.any():
            return
        rows, blocks = rows[in_large], np.repeat(np.arange(large.sum()), sizes[large])
        fields = {self.keys[index].field for index in used}
        further = [
            later
            for later in range(used[-1], len(self.keys))
            if self.keys[later].field not in fields or (later == used[-1] and key.repeats)
            if _BOTH_NAMES not in (key.field, self.keys[later].field)
        ]
        if len(used) < _DEPTH:
            for later in further:
                self._split(rows, blocks, last[large], (*used, later))
        # Neighbours matter where the shared values are rare: many copies of one person.
        if len(used) == 1 or not further or len(used) == _DEPTH:
            self.crowded[rows] = True
            rare = np.repeat(sizes[large] <= 8 * self.largest_block, sizes[large])
            together = (blocks[1:] == blocks[:-1]) & (rare[1:] | (used[0] == 0))
            self._offer(rows[:-1][together], rows[1:][together])

    def _sort(
        self, rows: np.ndarray, blocks: np.ndarray, codes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows that have a code, by block and code; where each new block starts; its code."""
        span = int(codes.max(initial=0)) + 1
        # Sorting bare integers is far faster than argsort. Should the key overflow, two blocks
        # might fall together, which loses no pair.
        packed = np.sort(((blocks * span + codes) << self.row_bits | rows)[codes > 0])
        starts = np.flatnonzero(run_starts(packed >> self.row_bits))
        return packed & (1 << self.row_bits) - 1, starts, (packed[starts] >> self.row_bits) % span

    def _offer_blocks(
        self, rows: np.ndarray, starts: np.ndarray, sizes: np.ndarray, *, quick: bool
    ) -> None:
        block, offset = spread(sizes)
        rows, remaining = rows[starts[block] + offset], sizes[block] - offset - 1
        hashes = self.hashes.take(rows, axis=1) if quick else rows
        places, step = np.flatnonzero(remaining), 1
        waiting: list[np.ndarray] = []
        while len(places):
            chosen = places[_roughly_alike(hashes, places, places + step)] if quick else places
            waiting.append(np.array([rows[chosen], rows[chosen + step]]))
            places = places[remaining[places] > step]
            step += 1
            if not len(places) or sum(each.size for each in waiting) > 50_000:
                self._offer(*np.concatenate(waiting, axis=1))
                waiting = []

    def _offer(self, left: np.ndarray, right: np.ndarray) -> None:
        slots = 4 * left + (right & 3)
        new = self.partners[slots] != right
        if self.unmatched is not None:
            new &= self.unmatched[left] | self.unmatched[right]
        lines = np.flatnonzero(new & (left != right))
        left, right = left[lines], right[lines]
        self.partners[slots[lines]] = right
        scores = np.zeros(len(left), np.int16)
        for scorer in self.scorers.values():
            scores += scorer(left, right)
        if self.unmatched is not None:
            scores -= ~(self.unmatched[left] & self.unmatched[right]) * np.int16(
                priors.SCREEN_TAKEN
            )
        self.pool.add(pack(left, right), scores)
