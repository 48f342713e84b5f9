"""Grades pairs of rows, field by field."""

from functools import partial

import numpy as np
import pandas as pd
from rapidfuzz.distance import OSA

from linkage.engine.arrays import in_chunks, pack, unpack
from linkage.engine.scales import ABSENT, EXACT, Texts, measure
from linkage.engine.table import Column, Table


def compare_rows(table: Table, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A line for each pair, holding its level on each of the table's columns."""
    return in_chunks(partial(_compare, table), left, right)


def _compare(table: Table, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    graded = np.empty((len(left), len(table.columns)), np.int8)
    levels = dict(zip(table.columns, graded.T, strict=True))
    for name, column in table.columns.items():
        levels[name][:] = _grade(column, column.codes[left], column.codes[right])
    if "age" in levels and "birth_date" in levels:
        # Age says nothing that two dates of birth have not said.
        levels["age"][levels["birth_date"] != ABSENT] = ABSENT
    if "first_name" in levels and "last_name" in levels:
        _mark_crossed_names(table, left, right, levels["first_name"], levels["last_name"])
    return graded


def _grade(column: Column, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    present = (first > 0) & (second > 0)
    levels = present.astype(np.int8)
    inexact = np.flatnonzero(present & ((first != second) | column.scale.vague[first]))
    if len(inexact):
        index, pairs = pd.factorize(pack(first[inexact], second[inexact]))
        levels[inexact] = column.scale.grade(*unpack(pairs))[index]
    return levels


def _mark_crossed_names(
    table: Table, left: np.ndarray, right: np.ndarray, first: np.ndarray, last: np.ndarray
) -> None:
    """Find first and last names written in each other's place."""
    given, family = table.columns["first_name"], table.columns["last_name"]
    crossed, loose = given.scale.level("crossed"), given.scale.level("loose")
    unlike = np.flatnonzero(
        ((first == ABSENT) | (first >= loose)) & ((last == ABSENT) | (last >= loose))
    )
    forward = _nearly_equal(given, left[unlike], family, right[unlike])
    backward = _nearly_equal(given, right[unlike], family, left[unlike])
    # A single name in common counts for the field in which it is more usual.
    single = forward ^ backward
    as_first = np.where(forward, left[unlike], right[unlike])[single]
    as_last = np.where(forward, right[unlike], left[unlike])[single]
    is_first = _popularity(given, as_first) > _popularity(family, as_last)
    first[unlike[single][is_first]] = last[unlike[single][~is_first]] = crossed
    # One exchange explains both names, so it is paid for once.
    last[unlike[forward & backward]] = EXACT
    first[unlike[forward & backward]] = crossed


def _popularity(column: Column, rows: np.ndarray) -> np.ndarray:
    assert isinstance(column.scale, Texts)
    return column.scale.counts[column.codes[rows]]


def _nearly_equal(one: Column, rows: np.ndarray, other: Column, others: np.ndarray) -> np.ndarray:
    assert isinstance(one.scale, Texts) and isinstance(other.scale, Texts)
    first, second = one.codes[rows], other.codes[others]
    length, other_length = one.scale.lengths[first], other.scale.lengths[second]
    possible = (abs(length - other_length) <= 1) & (length > 1) & (other_length > 1)
    texts = one.scale.values[first[possible]], other.scale.values[second[possible]]
    possible[possible] = measure(OSA.distance, *texts) <= (length[possible] > 3)
    return possible
