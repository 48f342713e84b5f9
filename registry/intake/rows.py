"""Turns the reader's records into the columns of notifications."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from registry.reading import FIELDS, ListReading
from registry.reading.calendars import column_bounds
from registry.reading.fields import FIRST_FIELDS
from registry.reading.grid import Column, as_frame
from registry.search import row_marks

to_json = partial(json.dumps, ensure_ascii=False, separators=(",", ":"))


def map_distinct(values: Any, function: Callable[[Any], Any]) -> np.ndarray:
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    return np.array([function(value) for value in distinct], dtype=object)[codes]


def notification_columns(reading: ListReading) -> pd.DataFrame:
    """Every column but those of the upload and of the areas."""
    records, coded = reading.records, dict(reading.columns)
    if "record_id" not in reading.layout.mapping.values():
        records = records.assign(record_id="")  # the reader's numbering would hide repeats
        coded["record_id"] = Column.blank(len(records))
    others = [heading for heading in records if heading not in FIELDS]
    earliest, latest = column_bounds(records["death_date"])
    # A later field was one of the other columns when older rows were stored. Hashed as those are,
    # under its heading, it lets a file that is sent again be known again.
    later = {h: f for h, f in reading.layout.mapping.items() if f in FIELDS[len(FIRST_FIELDS) :]}
    besides = {name: coded[name] for name in ("record_id", *others)}
    besides |= {heading: coded[field] for heading, field in later.items()}
    likeness = hash_columns(coded, (field for field in FIRST_FIELDS if field != "record_id"))
    columns = {field: records[field].to_numpy(dtype=object) for field in FIELDS} | {
        "age": map_distinct(records["age"], lambda age: int(age) if age else None),
        "stillbirth": records["stillbirth"].to_numpy(dtype=object) != "",
        "died_from": iso_days(earliest),
        "died_until": iso_days(latest),
        "sheet": reading.origins["sheet"].to_numpy(dtype=object),
        "row": reading.origins["row"].to_numpy(),
        "likeness": likeness.view("int64"),
        "fingerprint": (likeness + hash_columns(besides, besides)).view("int64"),
        "marks": row_marks(coded),
        "other": other_json(records, others),
        "notes": notes_json(reading.notes, len(records)),
    }
    return as_frame(columns)


def iso_days(days: np.ndarray) -> np.ndarray:
    def iso(number: int) -> str | None:
        day = np.datetime64(int(number), "D")
        return None if np.isnat(day) else str(day)

    return map_distinct(days.view("int64"), iso)


def hash_columns(columns: Mapping[str, Column], names: Iterable[str]) -> np.ndarray:
    """A hash of each row that depends neither on the order of the columns nor on empty ones."""
    total = np.zeros(len(columns["record_id"]), dtype="uint64")
    for name in names:
        codes, distinct = columns[name].codes, np.array(columns[name].values, dtype=object)
        key = hashlib.sha256(name.encode()).hexdigest()[:16]
        hashes = pd.util.hash_array(distinct, hash_key=key, categorize=False)
        total += np.where(distinct == "", np.uint64(0), hashes)[codes]
    return total


def other_json(records: pd.DataFrame, headings: list[str]) -> np.ndarray:
    if not headings:
        return np.full(len(records), None)
    encode = json.encoder.encode_basestring

    def members(heading: str) -> np.ndarray:
        name = encode(heading)
        return map_distinct(records[heading], lambda text: text and f"{name}:{encode(text)}")

    rows = (",".join(filter(None, row)) for row in zip(*map(members, headings), strict=True))
    return np.array([f"{{{row}}}" if row else None for row in rows], dtype=object)


def notes_json(notes: pd.DataFrame, length: int) -> np.ndarray:
    by_record: dict[int, list[tuple[str, ...]]] = defaultdict(list)
    columns = (notes[name].tolist() for name in ("record", "code", "field", "text"))
    for record, *note in zip(*columns, strict=True):
        by_record[record].append(tuple(note))
    texts: dict[tuple[tuple[str, ...], ...], str] = {}
    column = np.full(length, None)
    for record, listed in by_record.items():
        key = tuple(listed)
        if key not in texts:
            texts[key] = to_json([{"code": c, "field": f, "text": t} for c, f, t in key])
        column[record] = texts[key]
    return column
