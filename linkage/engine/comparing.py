"""Grades pairs of rows, field by field."""

from functools import partial

import numpy as np
import pandas as pd

from linkage.engine._aligning import align, field_levels, sides
from linkage.engine.arrays import in_chunks, pack, unpack
from linkage.engine.scales import ABSENT
from linkage.engine.table import Column, Table


def compare_rows(table: Table, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A line for each pair: its level on each of the table's columns, then its words' partners."""
    return in_chunks(partial(_compare, table), left, right, size=20_000)


def _alignments(table: Table, graded: np.ndarray) -> list[np.ndarray]:
    """The part of `compare_rows` that belongs to each group of words."""
    starts = np.cumsum([len(table.columns), *(words.width for words in table.words)])
    return np.split(graded, starts, axis=1)[1:-1]


def _compare(table: Table, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    width = len(table.columns) + sum(words.width for words in table.words)
    graded = np.empty((len(left), width), np.int8)
    levels = dict(zip(table.columns, graded.T, strict=False))
    whole = dict(table.columns)
    for words, alignment in zip(table.words, _alignments(table, graded), strict=True):
        alignment[:] = align(words, left, right).view(np.int8)
        by_field = field_levels(words, *sides(words, left, right, alignment))
        for name, line in zip(words.names, by_field.T, strict=True):
            levels[name][:] = line
            del whole[name]
    for name, column in whole.items():
        levels[name][:] = _grade(column, column.codes[left], column.codes[right])
    if "age" in levels and "birth_date" in levels:
        # Age says nothing that two dates of birth have not said.
        levels["age"][levels["birth_date"] != ABSENT] = ABSENT
    return graded


def _grade(column: Column, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    present = (first > 0) & (second > 0)
    levels = present.astype(np.int8)
    inexact = np.flatnonzero(present & ((first != second) | column.scale.vague[first]))
    if len(inexact):
        index, pairs = pd.factorize(pack(first[inexact], second[inexact]))
        levels[inexact] = column.scale.grade(*unpack(pairs))[index]
    return levels
