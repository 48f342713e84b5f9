"""A file as sheets of text cells. A column holds each distinct text once, to be read once."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, zip_longest
from typing import Any, Self

import numpy as np
import pandas as pd

from registry.reading.formulas import unguard_text
from registry.reading.text import clean_all

# How exports keep Excel from eating leading zeros.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


@dataclass(frozen=True)
class Column:
    codes: np.ndarray  # for each row, a position in `values`
    values: list[str]

    @classmethod
    def of(cls, cells: Sequence[str] | np.ndarray) -> Self:
        codes, values = pd.factorize(np.asarray(cells, dtype=object))
        return cls(codes.astype(np.int32), values.tolist())

    @classmethod
    def blank(cls, rows: int) -> Self:
        return cls(np.zeros(rows, dtype=np.int32), [""])

    @classmethod
    def stack(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        return cls.of(np.concatenate([part.cells() for part in parts]))

    def __len__(self) -> int:
        return len(self.codes)

    def __reduce__(self) -> tuple[Any, ...]:
        """One long text passes between processes far faster than many short ones."""
        joined = "\0".join(self.values)
        if joined.count("\0") != len(self.values) - 1:
            return Column, (self.codes, self.values)
        return _split_column, (self.codes, joined)

    def __getitem__(self, row: int) -> str:
        return self.values[self.codes[row]]

    @cached_property
    def filled(self) -> np.ndarray:
        return self.test(bool)

    def counts(self) -> list[int]:
        return np.bincount(self.codes, minlength=len(self.values)).tolist()

    def cells(self) -> np.ndarray:
        return self.spread(self.values)

    def spread(self, per_value: Iterable[Any], dtype: Any = object) -> np.ndarray:
        """For each row, the item that stands where its text does in `values`."""
        return np.fromiter(per_value, dtype=dtype, count=len(self.values))[self.codes]

    def test(self, holds: Callable[[str], Any]) -> np.ndarray:
        return self.spread(map(holds, self.values), bool)

    def rewrite(self, values: Iterable[str]) -> "Column":
        return Column(self.codes, list(values))

    def where(self, rows: np.ndarray, other: "Column | str") -> "Column":
        """With the other text in the rows marked true."""
        if not rows.any():
            return self
        codes, values = (0, [other]) if isinstance(other, str) else (other.codes, other.values)
        return Column(np.where(rows, codes + len(self.values), self.codes), self.values + values)

    def take(self, rows: np.ndarray) -> "Column":
        """Some of the rows, without the texts that only other rows had."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = list(compress(self.values, used.tolist()))
        return Column((np.cumsum(used, dtype=np.int32) - 1)[codes], values)

    def cleaned(self) -> "Column":
        values = clean_all(self.values)
        joined = "\0" + "\0".join(values)
        if "\0'" in joined or '\0="' in joined:
            values = [_unwrap(value) for value in values]
        return self if values == self.values else self.rewrite(values)


def _split_column(codes: np.ndarray, joined: str) -> Column:
    return Column(codes, joined.split("\0"))


def _unwrap(text: str) -> str:
    if formula := _TEXT_FORMULA.fullmatch(text):
        return formula[1].strip()
    return text[1:] if re.match(r"'\d", text) else unguard_text(text).strip()


def combine(columns: Sequence[Column]) -> tuple[np.ndarray, list[tuple[str, ...]]]:
    """The distinct combinations of several columns' texts, and which one each row has."""
    codes = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes = pd.factorize(codes * len(column.values) + column.codes)[0]
    firsts = np.unique(codes, return_index=True)[1]
    return codes, list(zip(*(column.cells()[firsts] for column in columns), strict=True))


@dataclass(frozen=True)
class Sheet:
    """Position 0 is the row that Excel calls 1."""

    name: str
    columns: list[Column]
    hidden: bool = False
    merged_down: list[list[int]] = field(default_factory=list)  # column, first row, last row
    widths: np.ndarray | None = None  # cells on each line of a text file
    open_ended: bool = False  # a text file whose last line has no line end

    @classmethod
    def of(cls, name: str, rows: Sequence[Sequence[str]], **details: Any) -> Self:
        columns = [Column.of(cells) for cells in zip_longest(*rows, fillvalue="")]
        return cls(name, columns, **details)

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, position: int) -> list[str]:
        return [column[position] for column in self.columns]


@dataclass(frozen=True)
class Grid:
    format: str
    sheets: list[Sheet]
    encoding: str = ""
    delimiter: str = ""


def as_frame(columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
    # Naming the dtype keeps pandas from checking every string, and from turning None into NaN.
    series = {
        name: pd.Series(cells, dtype=cells.dtype, copy=False) for name, cells in columns.items()
    }
    return pd.DataFrame(series, copy=False)


def column_letter(position: int) -> str:
    before, last = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
