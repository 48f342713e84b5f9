"""A column of text, held so that each distinct text is worked on once."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

_DIGIT = re.compile(r"\d")


@dataclass
class Cells:
    """A column as its distinct texts, and an index into them for each row."""

    index: np.ndarray
    texts: list[str]

    @classmethod
    def of(cls, column: pd.Series) -> "Cells":
        if isinstance(column.dtype, pd.CategoricalDtype):
            index = column.cat.codes.to_numpy()
            used = (
                np.bincount(index + np.int32(1), minlength=len(column.cat.categories) + 1)[1:] > 0
            )
            index, values = np.append(np.cumsum(used) - 1, -1)[index], column.cat.categories[used]
        else:
            index, values = pd.factorize(column)
        # A missing cell has index -1, which picks the empty text at the end.
        return cls(index.astype(np.int32), [*map(str, values.tolist()), ""])

    def map(self, change: Callable[[str], str]) -> "Cells":
        return Cells(self.index, [change(text) for text in self.texts])

    def numbered(self, *, alphabetical: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """A code for each row, and the values, in an order of their own. The first is ""."""
        codes, values = pd.factorize(np.array(["", *self.texts], dtype=object))
        if alphabetical:
            order = np.array(sorted(range(len(values)), key=values.tolist().__getitem__))
        else:
            order = np.append(0, 1 + np.argsort(pd.util.hash_array(values[1:], categorize=False)))
        ranks = np.empty(len(values), np.int32)
        ranks[order] = np.arange(len(values))
        return ranks[codes[1:]][self.index], values[order]

    def test(self, condition: Callable[[str], bool]) -> np.ndarray:
        return np.array([condition(text) for text in self.texts])[self.index]

    def replaced(self, rows: np.ndarray, other: "Cells") -> "Cells":
        """With the other's cells in the marked rows."""
        taken, index = np.unique(other.index[rows], return_inverse=True)
        merged = self.index % len(self.texts)
        merged[rows] = len(self.texts) + index
        return Cells(merged, self.texts + [other.texts[each] for each in taken])

    def mostly_digits(self) -> bool:
        text = "".join(self.texts[:: len(self.texts) // 5000 + 1])
        return len(_DIGIT.sub("", text)) < 0.5 * len(text)
