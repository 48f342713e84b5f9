"""Reads list files into the one frame that `link` takes."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from jobs.messages import Message, Refusal, message
from linkage.engine._columns import choose_columns
from linkage.engine.arrays import THREADS
from linkage.engine.table import CHANCE_AGREEMENT
from registry.reading import FIELDS, Choices, ListReading, read_list
from registry.reading._other_columns import names_a_cause, shared_names
from registry.reading.flags import _require_matches, require_answers
from registry.reading.grid import Column
from registry.reading.text import fold

_PARALLEL_FROM = 5_000_000  # bytes; smaller files are read faster than a process starts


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
    shared: list[str] = field(default_factory=list)  # the columns that may prove to be evidence


@dataclass(frozen=True)
class _Part:
    file: ListFile
    columns: dict[str, Column]  # only those that matter, so that the rest can be freed
    meanings: dict[str, list[str]]  # the columns behind each name that the user gave
    unmatched: dict[str, Message]
    others: dict[str, Column]  # the columns that are no field, by heading

    def take(self, name: str) -> Column:
        return self.columns.pop(name, Column.blank(self.file.records))


def read_lists(
    paths: Sequence[Path], choices: Choices, compare: Sequence[str] = (), ignore: Sequence[str] = ()
) -> Lists:
    """Each file is a source, named by its stem. A column goes by its heading or by its field."""
    sources = [path.stem for path in paths]
    if repeated := [source for source in sources if sources.count(source) > 1]:
        raise Refusal("Two lists are named “%(name)s”. Rename one of them.", name=repeated[0])
    parts = _read_all(partial(_read, choices=choices, compare=compare, ignore=ignore), paths)
    _require_matches([part.unmatched for part in parts])
    compared, ignored = _meant(compare, parts), _meant(ignore, parts)
    sizes = [part.file.records for part in parts]
    shared = shared_names({heading for part in parts for heading in part.others})
    for part in parts:
        part.columns.update({shared[heading]: cells for heading, cells in part.others.items()})
        part.others.clear()
    offered = sorted({"record_id", *shared.values()} - {*compared, *ignored})
    names = dict.fromkeys(name for part in parts for name in part.columns)
    records = {name: _join(name, [part.take(name) for part in parts]) for name in names}
    records["source"] = pd.Categorical.from_codes(np.repeat(range(len(sizes)), sizes), sources)
    frame = pd.DataFrame(records, copy=False)
    known = {*compared, *names.keys() & CHANCE_AGREEMENT} - {*ignored}
    if sum(sizes) and not known and not choose_columns(frame, (), offered, ignored).added:
        raise Refusal("No column is left to compare. Name the columns to use with --compare.")
    return Lists([part.file for part in parts], frame, compared, ignored, offered)


def _read_all(read: Callable[[Path], _Part], paths: Sequence[Path]) -> list[_Part]:
    large = sum(path.is_file() and path.stat().st_size >= _PARALLEL_FROM for path in paths)
    if min(large, THREADS) < 2:
        return [read(path) for path in paths]
    with ProcessPoolExecutor(min(large, THREADS) - 1) as pool:
        others = pool.map(read, paths[1:])
        return [read(paths[0]), *others]


def _meant(names: Sequence[str], parts: Sequence[_Part]) -> list[str]:
    for name in names:
        if not any(part.meanings[name] for part in parts):
            raise Refusal("No list has a column named “%(column)s”.", column=name)
    return sorted({column for name in names for part in parts for column in part.meanings[name]})


def _read(path: Path, choices: Choices, compare: Sequence[str], ignore: Sequence[str]) -> _Part:
    try:
        reading = read_list(path, choices)
        if row := _named_header_row(reading, compare):
            reading = read_list(path, {**choices, "header_row": row})
        require_answers(reading.questions)
    except Refusal as refusal:
        raise Refusal("%(file)s: %(problem)s", file=path.name, problem=refusal.message) from None
    cells = dict(reading.columns)
    for name in ("birth_date", "death_date"):
        # An impossible date such as 1949-13-22 is still mostly right.
        unread = Column.of(reading.unread(name).to_numpy(dtype=object))
        cells[name] = cells[name].where(~cells[name].filled, unread)
    known = (name for name in CHANCE_AGREEMENT if name in cells)
    kept = {name: cells[name] for name in known if cells[name].filled.any()}
    kept |= {"record_id": cells["record_id"], "age_unit": cells["age_unit"]}
    meanings: dict[str, list[str]] = {}
    for asked in (*compare, *ignore):
        # A column of the user's own goes by the name given, whatever its case in this file.
        own = f"{asked}_" if asked in (*FIELDS, "source") else asked
        names = {each: each if each in FIELDS else own for each in _columns_behind(asked, reading)}
        meanings[asked] = list(names.values())
        if asked in compare:
            kept |= {name: cells[column] for column, name in names.items()}
    counts = len(reading.origins), len(reading.rejected), len(reading.skipped)
    file = ListFile(path.stem, *counts, _warnings(reading))
    claimed = {column for asked in meanings for column in _columns_behind(asked, reading)}
    others = {
        heading: column
        for heading, column in cells.items()
        if heading not in (*FIELDS, *claimed) and not names_a_cause(heading)
    }
    return _Part(file, kept, meanings, reading.unmatched, others)


def _named_header_row(reading: ListReading, compare: Sequence[str]) -> int:
    """The row that the reader asks about, if the user has named one of its cells; otherwise 0."""
    if set(map(fold, compare)).isdisjoint(map(fold, reading.layout.headings)):
        return 0
    asked = (each for each in reading.questions if each.key == "header_row")
    return next((int(question.options[0].value) for question in asked), 0)


def _columns_behind(asked: str, reading: ListReading) -> list[str]:
    """The columns of the records that a heading, or a field's name, stands for."""
    mapping = reading.layout.mapping
    headings = (
        [asked] if asked in mapping else [each for each in mapping if fold(each) == fold(asked)]
    )
    if not headings:
        return [asked] if asked in FIELDS else []
    target = mapping[headings[0]].partition(":")[0]
    if not target:
        return [headings[0] + "_" * (headings[0] in FIELDS)]
    if target in FIELDS:
        return [target]
    if target == "full_name":
        return ["first_name", "last_name"]
    whole = target.partition("_")[0]
    return [whole if whole == "age" else f"{whole}_date"]


def _warnings(reading: ListReading) -> list[Message]:
    # The reader names the columns that are no field, but the summary says what became of those.
    warnings = [notice for notice in reading.notices if "headings" not in notice.params]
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


def _join(name: str, parts: Sequence[Column]) -> pd.Series:
    """One column from each list's share of it."""
    values = np.array([value for part in parts for value in part.values], dtype=object)
    starts = np.cumsum([0, *(len(part.values) for part in parts)])
    rows = np.concatenate([part.codes + start for part, start in zip(parts, starts, strict=False)])
    if name in ("record_id", "national_id"):  # hardly any value repeats
        return pd.Series(values[rows], dtype=object, copy=False)
    codes, distinct = pd.factorize(values)
    return pd.Series(pd.Categorical.from_codes(codes[rows], pd.Index(distinct, dtype=object)))
