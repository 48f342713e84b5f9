"""Reads a list of deaths."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from registry.reading.calendars import GREGORIAN, SOLAR_HIJRI, to_date
from registry.reading.choices import Choices, Rules
from registry.reading.fields import DATE_FIELDS, FIELDS
from registry.reading.results import Layout, ListReading
from registry.reading.text import clean_all

_ALIASES = {
    "given_name": "first_name",
    "surname": "last_name",
    "date_of_birth": "birth_date",
    "soc_sec_id": "national_id",
    "state": "province",
}


def read_list(
    path: Path | str, choices: Choices | None = None, rules: Rules | None = None
) -> ListReading:
    """Read a file of deaths."""
    return _read(pd.read_csv(path, dtype=object, na_filter=False))


def read_record(
    cells: Mapping[str, str], choices: Choices | None = None, rules: Rules | None = None
) -> ListReading:
    """Read one record, typed by hand or sent as JSON, as a list of one row."""
    return _read(pd.DataFrame([cells], dtype=object))


def _iso(text: str) -> str:
    try:
        parts = (
            text.replace("-", "/").split("/")
            if len(text) != 8 or not text.isdigit()
            else [text[:4], text[4:6], text[6:]]
        )
        year, month, day = map(int, parts)
        return to_date(year, month, day, SOLAR_HIJRI if year < 1700 else GREGORIAN).isoformat()
    except ValueError:
        return ""


def _read(raw: pd.DataFrame) -> ListReading:
    frame = raw.rename(columns=_ALIASES).apply(clean_all)
    frame = frame.reindex(columns=[*FIELDS, *(c for c in frame if c not in FIELDS)], fill_value="")
    notes = []
    for field in DATE_FIELDS:
        read = frame[field].map({text: _iso(text) for text in frame[field].unique()})
        notes += [(i, field, "impossible", t) for i, t in frame[field][read == ""].items() if t]
        frame[field] = read
    mapping = {c: _ALIASES.get(c, c if c in FIELDS else "") for c in raw}
    layout = Layout("csv", "utf-8", ",", [], list(raw), mapping, raw.head().to_numpy().tolist())
    origins = pd.DataFrame({"sheet": "", "row": frame.index + 2})
    noted = pd.DataFrame(sorted(notes), columns=["record", "field", "code", "text"])
    return ListReading(
        layout, [], [], frame.astype(object), origins, noted, [], [], len(frame), "none"
    )
