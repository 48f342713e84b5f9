"""The evidence that two rows, or two groups of rows, are one person.

Groups are compared field by field, over the rows that have the field. So once an unnamed row has
joined a named one, the group has a name, and another name counts against it.
"""

from dataclasses import dataclass

import numpy as np

from linkage.engine._priors import IMPOSSIBLE, ROWS_COMPARED
from linkage.engine.arrays import (
    distinct,
    find,
    in_chunks,
    pack,
    pack_unordered,
    spread,
    unpack,
)
from linkage.engine.comparing import compare_rows
from linkage.engine.model import Model
from linkage.engine.pooling import Side, pool, votes

_ROW_PAIRS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Groups:
    """Sets of rows, which may overlap, numbered from 0."""

    rows: np.ndarray  # by group
    starts: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, labels: np.ndarray, rows: np.ndarray, count: int) -> "Groups":
        sizes = np.bincount(labels, minlength=count)
        return cls(unpack(np.sort(pack(labels, rows)))[1], np.cumsum(sizes) - sizes, sizes)

    def members(self, groups: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
        """Up to `most` evenly spaced rows of each group, each beside its place in `groups`."""
        sizes = self.sizes[groups]
        taken = np.minimum(sizes, most)
        owners, offsets = spread(taken)
        return owners, self.rows[
            self.starts[groups][owners] + offsets * sizes[owners] // taken[owners]
        ]


class Evidence:
    """Every pair of rows compared so far, sorted, with its levels and its likelihood ratios."""

    def __init__(self, model: Model, pairs: np.ndarray) -> None:
        self.model = model
        self.table = model.table
        self.pairs = pairs
        self.levels = compare_rows(self.table, *unpack(pairs))
        self.refresh()

    def refresh(self) -> None:
        """Follow a change in the model."""
        self.ratios = np.empty((0, 0), np.float32)  # frees the old ones first
        self._weighed = np.empty((0, 2), np.float32)
        self.ratios = self.model.ratios(*unpack(self.pairs), self.levels)

    def keep(self, lines: np.ndarray) -> None:
        self.pairs, self.levels = self.pairs[lines], self.levels[lines]
        self.ratios = self.ratios[lines]
        self._weighed = (
            self._weighed[lines] if len(self._weighed) == len(lines) else self._weighed[:0]
        )

    def lines(self, pairs: np.ndarray) -> np.ndarray:
        """Where pairs are held, after comparing those that are new."""
        lines = find(self.pairs, pairs)
        new = distinct(pairs[lines < 0])
        if not len(new):
            return lines
        places, levels = np.searchsorted(self.pairs, new), compare_rows(self.table, *unpack(new))
        self.pairs = np.insert(self.pairs, places, new)
        self.levels = _insert_lines(self.levels, places, levels)
        self.ratios = _insert_lines(self.ratios, places, self.model.ratios(*unpack(new), levels))
        return np.searchsorted(self.pairs, pairs)

    def of_pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """The weight and the log odds of every pair held, each taken alone."""

        def weigh(pairs: np.ndarray, ratios: np.ndarray) -> np.ndarray:
            left, right = unpack(pairs)
            weights = self.model.weigh(ratios, self.table.stage(left, right))
            odds = weights + self._prior_odds(left, right)
            odds[self._bare_copies(left, right)] = IMPOSSIBLE
            return np.column_stack([weights, odds.astype(np.float32)])

        if len(self._weighed) != len(self.pairs):
            self._weighed = in_chunks(weigh, self.pairs, self.ratios).reshape(-1, 2)
        return self._weighed[:, 0], self._weighed[:, 1] + np.float32(self.model.shift)

    def _prior_odds(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        count = len(self.table.source_names)
        stages, first, second = np.indices((2, count, count)).reshape(3, -1)
        single = np.eye(count, dtype=np.int8)
        odds = self.model.sizes.log_odds(single[first], single[second], stages)
        babies = np.minimum(self.table.stage(left, right), 1)
        sources = self.table.sources
        return odds.reshape(2, count, count)[babies, sources[left], sources[right]]

    def of_groups(
        self, groups: Groups, first: np.ndarray, others: Groups, second: np.ndarray
    ) -> np.ndarray:
        """The log odds that each of `groups[first]` is the same person as `others[second]`."""
        work = np.minimum(groups.sizes[first], ROWS_COMPARED) * np.minimum(
            others.sizes[second], ROWS_COMPARED
        )
        batches = np.flatnonzero(np.diff(np.cumsum(work) // _ROW_PAIRS_AT_ONCE)) + 1
        return np.concatenate(
            [
                self._of_groups(groups, one, others, other)
                for one, other in zip(
                    np.split(first, batches), np.split(second, batches), strict=True
                )
            ]
        )

    def _of_groups(
        self, groups: Groups, first: np.ndarray, others: Groups, second: np.ndarray
    ) -> np.ndarray:
        if not len(first):
            return np.empty(0)
        owners, left = groups.members(first, ROWS_COMPARED)
        partners, right = others.members(second[owners], ROWS_COMPARED)
        lines = self.lines(pack_unordered(left[partners], right))
        ends = np.cumsum(np.bincount(owners[partners]))

        def weigh(part: np.ndarray) -> np.ndarray:
            held = lines[ends[part[0] - 1] if part[0] else 0 : ends[part[-1]]]
            one, other = self._side(groups, first[part]), self._side(others, second[part])
            stages = np.maximum(one.stages, other.stages)
            prior = self.model.sizes.log_odds(one.by_source, other.by_source, stages)
            return (
                prior
                + self.model.shift
                + self.model.weigh(pool(self.ratios[held], one, other), stages)
            )

        odds = in_chunks(weigh, np.arange(len(first)), size=20_000)
        odds[owners[partners[self._bare_copies(left[partners], right)]]] = IMPOSSIBLE
        return odds

    def _bare_copies(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        copies = self.table.bare_copies
        if not len(copies):
            return np.zeros(len(left), dtype=bool)
        return (copies[left] > 0) & (copies[left] == copies[right])

    def _side(self, groups: Groups, chosen: np.ndarray) -> Side:
        count = len(self.table.source_names)
        owners, rows = groups.members(chosen, 64)
        by_source = np.bincount(
            owners * count + self.table.sources[rows], minlength=len(chosen) * count
        )
        sizes = np.minimum(groups.sizes[chosen], ROWS_COMPARED)
        stages = np.zeros(len(chosen), np.int8)
        np.maximum.at(stages, owners, self.table.stages[rows])
        rows = groups.members(chosen, ROWS_COMPARED)[1]
        names = [*self.model.index, *self.model.twin_index]
        columns = [self.table.columns[name].codes for name in names]
        return Side(sizes, by_source.reshape(-1, count), stages, votes(columns, rows, sizes))


def _insert_lines(matrix: np.ndarray, places: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """`np.insert` along the first axis, but moving whole lines, which is much faster."""
    if not matrix.shape[1]:
        return np.empty((len(matrix) + len(lines), 0), matrix.dtype)
    line = np.dtype((np.void, matrix.shape[1] * matrix.itemsize))
    old, new = (np.ascontiguousarray(each).view(line).ravel() for each in (matrix, lines))
    return np.insert(old, places, new).view(matrix.dtype).reshape(-1, matrix.shape[1])
