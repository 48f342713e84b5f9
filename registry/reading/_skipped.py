"""The rows that a reading skipped. A million empty rows take no more room than one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import merge
from itertools import islice
from typing import Any

import numpy as np

from jobs.messages import Message, message
from registry.reading.results import SetAside

# Of the runs that one sheet has for one reason. The others are only counted.
LISTED_RUNS = 10


@dataclass(frozen=True)
class Runs:
    """Rows of one sheet that were skipped for one reason, and have no cells worth keeping."""

    sheet: str
    reason: Message
    firsts: np.ndarray  # as Excel numbers them
    lengths: np.ndarray

    @classmethod
    def of(cls, sheet: str, reason: Message, rows: np.ndarray) -> "Runs":
        starts = np.flatnonzero(np.diff(rows, prepend=-1) != 1)
        return cls(sheet, reason, rows[starts], np.diff(starts, append=len(rows)))

    def rows(self) -> Iterator[SetAside]:
        for first, length in zip(self.firsts.tolist(), self.lengths.tolist(), strict=True):
            for row in range(first, first + length):
                yield SetAside(self.sheet, row, self.reason)

    def examples(self) -> Iterator[SetAside]:
        runs = zip(self.firsts[:LISTED_RUNS].tolist(), self.lengths.tolist(), strict=False)
        for first, length in runs:
            long = message(
                "%(reason)s (rows %(first)s to %(last)s)",
                reason=self.reason,
                first=first,
                last=first + length - 1,
            )
            yield SetAside(self.sheet, first, long if length > 1 else self.reason)

    @property
    def unlisted(self) -> int:
        return int(self.lengths[LISTED_RUNS:].sum())


@dataclass(frozen=True, eq=False)
class Skipped(Sequence[SetAside]):
    """A sequence of every skipped row, by sheet and row. Store or show `listed`, never all."""

    single: list[SetAside] = field(default_factory=list)
    runs: list[Runs] = field(default_factory=list)

    @classmethod
    def of(cls, rows: Iterable[SetAside]) -> "Skipped":
        return rows if isinstance(rows, Skipped) else cls(list(rows))

    def __len__(self) -> int:
        return len(self.single) + sum(int(each.lengths.sum()) for each in self.runs)

    def __iter__(self) -> Iterator[SetAside]:
        return self._in_order(each.rows() for each in self.runs)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(self)[index]
        return next(islice(self, range(len(self))[index], None))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and list(self) == list(other)

    def __add__(self, more: Iterable[SetAside]) -> "Skipped":
        other = Skipped.of(more)
        return Skipped(self.single + other.single, self.runs + other.runs)

    def __radd__(self, earlier: Iterable[SetAside]) -> "Skipped":
        return Skipped.of(earlier) + self

    def listed(self) -> list[SetAside]:
        """Each row with cells, and one entry for each of the first runs."""
        return list(self._in_order(each.examples() for each in self.runs))

    @property
    def unlisted(self) -> int:
        """How many rows `listed` does not cover."""
        return sum(each.unlisted for each in self.runs)

    def _in_order(self, runs: Iterable[Iterator[SetAside]]) -> Iterator[SetAside]:
        names = [each.sheet for each in self.runs] + [each.sheet for each in self.single]
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}

        def key(row: SetAside) -> tuple[int, int]:
            return places[row.sheet], row.row

        return merge(sorted(self.single, key=key), *runs, key=key)
