"""Picking one population's rows from a table that holds several sexes, areas or residences."""

import pandas as pd

from estimation.methods.cells import numbered, row_number, text
from jobs.messages import Refusal, message
from registry.reading.text import area_key, clean

RESIDENCES = {
    "both": message("Urban and rural"),
    "urban": message("Urban"),
    "rural": message("Rural"),
}

_WHOLE = ("both", "both sexes", "all", "total", "t", "", "کل", "جمع")
_SPELLINGS = {
    "sex": {
        "both": _WHOLE,
        "male": ("m", "male", "males", "sons", "boys", "مرد", "پسر"),
        "female": ("f", "female", "females", "daughters", "girls", "زن", "دختر"),
    },
    "residence": {
        "both": _WHOLE,
        "urban": ("u", "urban", "شهری"),
        "rural": ("r", "rural", "روستایی"),
    },
}


def categories(frame: pd.DataFrame, column: str) -> pd.Series:
    """The `sex` or `residence` column as keys, or the `area` column in a form fit for matching."""
    written = {cell: text(cell).lower() for cell in frame[column].unique()}
    if column == "area":
        keys = {
            cell: "both" if not word else area_key(clean(word)) for cell, word in written.items()
        }
        return frame[column].map(keys)
    known = {word: key for key, words in _SPELLINGS[column].items() for word in words}
    found = frame[column].map({cell: known.get(word) for cell, word in written.items()})
    if found.isna().any():
        position = int(found.isna().to_numpy().argmax())
        raise Refusal(
            "Row %(row)s, column %(column)s: “%(value)s” is not one of %(choices)s.",
            row=row_number(frame, position),
            column=column,
            value=text(frame[column].iloc[position]),
            choices=", ".join(_SPELLINGS[column]),
        )
    return found


def rows_of(frame: pd.DataFrame, column: str, wanted: str | None) -> pd.DataFrame:
    """The rows of one category. For the whole: its own rows if it has any, or else all parts."""
    frame = numbered(frame)
    whole = wanted in (None, "", "both")
    if column not in frame:
        if whole:
            return frame
        raise Refusal("The table has no column named %(column)s.", column=column)
    found = categories(frame, column)
    if whole:
        return frame[found == "both"] if (found == "both").any() else frame
    rows = frame[found == (area_key(clean(text(wanted))) if column == "area" else wanted)]
    if rows.empty:
        raise Refusal("No row has “%(value)s” under %(column)s.", value=wanted, column=column)
    return rows
