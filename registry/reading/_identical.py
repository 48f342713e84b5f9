"""Rows of one list that say the same, as when a row was pasted many times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jobs.messages import Message, message
from registry.reading.fields import FIELDS
from registry.reading.grid import Column
from registry.reading.results import ListReading

# Our assumption: fewer identical rows than this may be twins, or chance among rows with no names.
MANY_IDENTICAL = 10


@dataclass(frozen=True)
class Identical:
    copies: int  # rows that repeat an earlier one in all but the record number
    notices: list[Message]


def identical_rows(reading: ListReading) -> Identical:
    if reading.origins.empty:
        return Identical(0, [])
    sets = np.zeros(len(reading.origins), dtype=np.int64)
    for name, column in reading.columns.items():
        if name != "record_id" and len(column.values) > 1 and not _is_serial(name, column):
            # A column's values need not be distinct.
            texts = pd.factorize(np.array(column.values, dtype=object))[0][column.codes]
            sets, distinct = pd.factorize(sets * len(column.values) + texts)
            if len(distinct) == len(sets):
                return Identical(0, [])
    sizes = np.bincount(sets)
    notices = []
    if sizes.max() >= MANY_IDENTICAL:
        notices.append(
            message(
                "Row %(row)s is in the file %(count)s times. Was it pasted by mistake? Identical "
                "rows count as one death if they identify a person, and otherwise each counts.",
                row=int(reading.origins["row"].iloc[int(np.argmax(sets == sizes.argmax()))]),
                count=f"{sizes.max():,}",
            )
        )
    return Identical(len(sets) - len(sizes), notices)


def _is_serial(name: str, column: Column) -> bool:
    """A list may number its rows a second time, and a spreadsheet counts on as it copies."""
    if name in FIELDS or len(column.values) < len(column):
        return False
    cells = column.cells()
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
