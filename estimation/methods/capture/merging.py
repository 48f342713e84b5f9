"""Which cells are estimated together.

Sparse strata are merged in a fixed order: the sexes, then urban with rural, then adjacent ages,
and only then areas. So an area with enough overlap is always estimated from its own deaths alone.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from estimation.methods.cells import text

AGE = "age_group"
# From the last to be merged to the first.
STRATIFIERS = (AGE, "residence", "sex")
# With this many deaths and none in both lists, chance is no longer the likely reason.
TELLING_DEATHS = 10
# Dividing on overlap alone favours groups whose overlap is high by luck, and the total runs low.
SEEN_PER_OVERLAP = 4
UNKNOWN = -1

_UNKNOWN_LABELS = {"", "unknown", "not stated", "نامشخص"}
_AGE_START = re.compile(r"(<|under)?\s*(\d+)(?:[^a-z]*([dwm]))?")
_DAYS = {"d": 1, "w": 7, "m": 30, None: 365}


@dataclass(frozen=True)
class Stratum:
    """Rows that share one estimate, which is made from the rows of `basis`.

    "own": the basis is the members. "borrowed": too sparse even when merged, so the basis is the
    whole area around them. "none": the lists do not overlap here, and nothing is estimated.
    """

    members: np.ndarray
    basis: np.ndarray
    kind: Literal["own", "borrowed", "none"]


def _first_day(label: object) -> int | None:
    found = _AGE_START.search(text(label).lower().replace("to", "-"))
    if not found:
        return None
    return 0 if found[1] else int(found[2]) * _DAYS[found[3]]


def category_codes(column: pd.Series) -> np.ndarray:
    """Number a column's labels in order, with `UNKNOWN` for the unstated.

    The order is that of an ordered categorical, or of the ages in labels such as `28d-11m` and
    `1-4`, or else of first appearance.
    """
    ordered = isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered
    codes, labels = pd.factorize(column, sort=ordered, use_na_sentinel=False)
    known = [n for n, label in enumerate(labels) if text(label).lower() not in _UNKNOWN_LABELS]
    if column.name == AGE and not ordered:
        starts = {n: _first_day(labels[n]) for n in known}
        if None not in starts.values():
            known.sort(key=lambda n: starts[n] or 0)
    ranks = np.full(len(labels), UNKNOWN)
    ranks[known] = np.arange(len(known))
    return ranks[codes]


def merge_strata(
    units: pd.DataFrame, counts: np.ndarray, areas: Sequence[str], min_overlap: int
) -> list[Stratum]:
    """Put each row of `units` in exactly one stratum. `counts` has the three counts of each.

    A column that is in neither `areas` nor `STRATIFIERS` divides an area before those do.
    """
    merger = _Merger(units, counts, areas, min_overlap)
    merger.place(np.arange(len(units)), depth=0)
    return merger.strata


class _Merger:
    def __init__(
        self, units: pd.DataFrame, counts: np.ndarray, areas: Sequence[str], min_overlap: int
    ) -> None:
        self.codes = {name: category_codes(units[name]) for name in units.columns}
        self.areas, self.min_overlap = areas, min_overlap
        self.stratifiers = [name for name in units if name not in (*areas, *STRATIFIERS)]
        self.stratifiers += [name for name in STRATIFIERS if name in units]
        self.both, self.seen = counts[:, 2], counts.sum(axis=1)
        self.placeless = np.zeros(len(units), dtype=bool)
        self.set_aside = np.zeros(len(units), dtype=bool)
        self.strata: list[Stratum] = []

    def place(self, area: np.ndarray, depth: int) -> np.ndarray:
        """Make the strata of an area, and return the rows left for the area above it."""
        left = area if depth == len(self.areas) else self._place_subareas(area, depth)
        usable = area[~self.set_aside[area]]
        if not self._overlap(left) and not self._overlap(usable):
            if len(left) and (depth == 0 or self.seen[left].sum() >= TELLING_DEATHS):
                self.set_aside[left] = True
                self.strata.append(Stratum(left, left[:0], "none"))
                return left[:0]
            return left
        pool = left[~self.placeless[left]]
        if self._overlap(pool) >= self.min_overlap:
            self.strata += [Stratum(rows, rows, "own") for rows in self._divide(pool)]
            left = left[self.placeless[left]]
        if len(left) and (depth == 0 or self._overlap(usable) >= self.min_overlap):
            self.strata.append(
                Stratum(left, usable, "borrowed" if len(left) < len(usable) else "own")
            )
            return left[:0]
        return left

    def _place_subareas(self, area: np.ndarray, depth: int) -> np.ndarray:
        left = []
        for code, rows in self._groups(area, self.areas[depth]).items():
            # A fact is missing mostly where only one list has the death. Alone, such deaths
            # would seem to overlap very little, and give an estimate far too high.
            if code == UNKNOWN and 2 * self._overlap(rows) <= self._overlap(area):
                self.placeless[rows] = True
                left.append(rows)
            else:
                left.append(self.place(rows, depth + 1))
        return np.concatenate(left)

    def _overlap(self, rows: np.ndarray) -> int:
        return int(self.both[rows].sum())

    def _stands(self, rows: np.ndarray) -> bool:
        enough_seen = self.seen[rows].sum() >= SEEN_PER_OVERLAP * self.min_overlap
        return enough_seen and self._overlap(rows) >= self.min_overlap

    def _groups(self, rows: np.ndarray, name: str) -> dict[int, np.ndarray]:
        codes = self.codes[name][rows]
        return {code: rows[codes == code] for code in sorted(set(codes.tolist()))}

    def _divide(self, rows: np.ndarray) -> list[np.ndarray]:
        parts = [rows]
        for name in self.stratifiers:
            parts = [piece for part in parts for piece in self._split(part, name)]
        return parts

    def _split(self, rows: np.ndarray, name: str) -> list[np.ndarray]:
        """Join each sparse group to the next, a sparse last one to the one before, and the
        unstated to the one with most overlap."""
        groups = self._groups(rows, name)
        unstated = groups.pop(UNKNOWN, rows[:0])
        parts, waiting = [], rows[:0]
        for group in groups.values():
            waiting = np.concatenate([waiting, group])
            if self._stands(waiting):
                parts.append(waiting)
                waiting = rows[:0]
        if not parts:
            return [rows]
        parts[-1] = np.concatenate([parts[-1], waiting])
        if len(unstated):
            largest = int(np.argmax([self._overlap(part) for part in parts]))
            parts[largest] = np.concatenate([parts[largest], unstated])
        return parts
