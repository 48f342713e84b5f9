"""Reads list files into the one frame that `link` takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from jobs.messages import Message, Refusal, message
from linkage.engine.table import CHANCE_AGREEMENT
from registry.reading import FIELDS, Choices, ListReading, read_list
from registry.reading.flags import require_answers
from registry.reading.text import fold


@dataclass(frozen=True)
class ListFile:
    source: str
    records: int
    rejected: int
    skipped: int
    warnings: list[Message]


@dataclass(frozen=True)
class Lists:
    files: list[ListFile]
    records: pd.DataFrame  # `source` is categorical, in the order of `files`
    compare: list[str]  # as `records` names them
    ignore: list[str]


def read_lists(
    paths: Sequence[Path], choices: Choices, compare: Sequence[str] = (), ignore: Sequence[str] = ()
) -> Lists:
    """Each file is a source, named by its stem. A column goes by its heading or by its field."""
    sources = [path.stem for path in paths]
    if repeated := [source for source in sources if sources.count(source) > 1]:
        raise Refusal("Two lists are named “%(name)s”. Rename one of them.", name=repeated[0])
    found: dict[str, set[str]] = {name: set() for name in (*compare, *ignore)}
    files, parts = zip(*(_read(path, choices, compare, found) for path in paths), strict=True)
    for name, columns in found.items():
        if not columns:
            raise Refusal("No list has a column named “%(column)s”.", column=name)
    sizes = [file.records for file in files]
    names = dict.fromkeys(name for part in parts for name in part)
    records = {name: _join([part.pop(name, None) for part in parts], sizes) for name in names}
    records["source"] = pd.Categorical.from_codes(np.repeat(range(len(sizes)), sizes), sources)
    compared, ignored = (
        sorted({column for name in asked for column in found[name]}) for asked in (compare, ignore)
    )
    if not (set(compared) | set(names) & set(CHANCE_AGREEMENT)) - set(ignored) and sum(sizes):
        raise Refusal("No column is left to compare. Name the columns to use with --compare.")
    return Lists(list(files), pd.DataFrame(records, copy=False), compared, ignored)


def _read(
    path: Path, choices: Choices, compare: Sequence[str], found: dict[str, set[str]]
) -> tuple[ListFile, dict[str, np.ndarray]]:
    """The columns that matter, so that the rest can be freed before the next file is read."""
    try:
        reading = read_list(path, choices)
        require_answers(reading.questions)
    except Refusal as refusal:
        raise Refusal("%(file)s: %(problem)s", file=path.name, problem=refusal.message) from None
    cells = {name: reading.records[name].to_numpy(dtype=object) for name in reading.records}
    for field in ("birth_date", "death_date"):
        # An impossible date such as 1949-13-22 is still mostly right.
        unread = reading.unread(field).to_numpy(dtype=object)
        cells[field] = np.where(cells[field] == "", unread, cells[field])
    kept = {name: cells[name] for name in CHANCE_AGREEMENT if name in cells and cells[name].any()}
    kept |= {"record_id": cells["record_id"], "age_unit": cells["age_unit"]}
    for asked, columns in found.items():
        for column in _columns_meant(asked, reading):
            # The user's own column may be called "source", or be capitalised in one file only.
            name = column if column in FIELDS else f"{asked}_" if asked == "source" else asked
            columns.add(name)
            if asked in compare:
                kept[name] = cells[column]
    counts = len(reading.records), len(reading.rejected), len(reading.skipped)
    return ListFile(path.stem, *counts, _warnings(reading)), kept


def _columns_meant(asked: str, reading: ListReading) -> list[str]:
    """The columns of the records that a heading, or a field's name, stands for."""
    mapping = reading.layout.mapping
    headings = [each for each in mapping if each == asked]
    headings = headings or [each for each in mapping if fold(each) == fold(asked)]
    if not headings:
        return [asked] if asked in FIELDS else []
    target = mapping[headings[0]]
    if not target:
        return [headings[0] + "_" * (headings[0] in FIELDS)]
    if target in FIELDS:
        return [target]
    if target == "full_name":
        return ["first_name", "last_name"]
    whole = target.partition("_")[0]
    return [whole if whole == "age" else f"{whole}_date"]


def _warnings(reading: ListReading) -> list[Message]:
    warnings = list(reading.notices)
    if reading.rejected:
        warnings.append(
            message(
                "%(count)s rows were rejected and not linked, such as row %(row)s: %(reason)s",
                count=len(reading.rejected),
                row=reading.rejected[0].row,
                reason=reading.rejected[0].reason,
            )
        )
    if repeated := int((reading.notes["code"] == "repeated").sum()):
        warnings.append(
            message("%(count)s rows have the record number of an earlier row.", count=repeated)
        )
    return warnings


def _join(parts: Sequence[np.ndarray | None], sizes: Sequence[int]) -> pd.Series:
    filled = [
        np.full(size, "", dtype=object) if part is None else part
        for part, size in zip(parts, sizes, strict=True)
    ]
    return pd.Series(np.concatenate(filled), dtype=object, copy=False)
