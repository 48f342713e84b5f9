"""What reading one field's column gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from registry.reading.grid import Column


@dataclass(frozen=True)
class Parsed:
    written: Column
    value: Column
    note: Column  # a code of `notes`, or ""

    @classmethod
    def of(cls, written: Column, results: Sequence[tuple[str, str]]) -> Self:
        """From a (value, note) for each of the column's distinct texts."""
        values, notes = ([result[part] for result in results] for part in (0, 1))
        return cls(written, written.rewrite(values), written.rewrite(notes))

    @classmethod
    def by(cls, written: Column, read: Callable[[str], tuple[str, str]]) -> Self:
        return cls.of(written, [read(text) for text in written.values])

    @classmethod
    def verbatim(cls, written: Column) -> Self:
        return cls(written, written, Column.blank(len(written)))

    def noting(self, rows: np.ndarray, code: str) -> Self:
        """With a note on those of the rows that have none yet."""
        return replace(self, note=self.note.where(rows & ~self.note.filled, code))
