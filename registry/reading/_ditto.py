"""Ditto marks, with which a paper register repeats the row above."""

import numpy as np

from jobs.messages import message
from registry.reading.choices import Dialogue
from registry.reading.grid import Column

_SIGNS = (
    "〃",
    '"',
    '""',
    "''",
    "”",
    "“",
    "„",
    "″",
    "»",
    ",,",
    "//",
    '-"-',
    '- " -',
    "-,,-",
    "-//-",
    '" "',
    "↓",
)
_WORDS = (
    *("-do-", "- do -", "--do--", "-do", "do-", "do.", "ditto", "-ditto-", "idem", "id.", "ibid"),
    *(
        "same",
        "as above",
        "same as above",
        "ídem",
        "d/o",
        "کذلک",
        "ایضا",
        "ایضاً",
        "همان",
        "مانند بالا",
        "同上",
        "ঐ",
        "वही",
    ),
)
_CASES = (str, str.upper, str.title, str.capitalize)
_MARKS = frozenset((*_SIGNS, *(case(word) for word in _WORDS for case in _CASES)))
_ALSO_A_NAME = frozenset(("do", "Do", "DO"))
# No two people share these, so a copy would pass one off as the other.
_UNIQUE = ("national_id", "record_id")


def fill_dittos(column: Column, heading: str, target: str, dialogue: Dialogue) -> Column:
    """The data rows of one sheet, with each mark replaced. A mark under nothing is emptied."""
    marks = _MARKS if not target or target.endswith("name") else _MARKS | _ALSO_A_NAME
    if marks.isdisjoint(column.values):
        return column
    is_mark = column.test(marks.__contains__)
    above = np.maximum.accumulate(np.where(is_mark, 0, np.arange(len(column))))
    copied = Column(column.codes[above], column.values)
    if target in _UNIQUE:
        emptied = is_mark
        text = message("Ditto marks under “%(heading)s” were left empty.", heading=heading)
    else:
        emptied = is_mark[above]
        text = message(
            "Ditto marks under “%(heading)s” were read as the value in the row above.",
            heading=heading,
        )
    dialogue.tell(text)
    return Column.of(copied.where(emptied, "").cells())
