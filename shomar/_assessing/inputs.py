"""Reads the lists and tables that `assess` is given, as a site reads its uploads."""

import hashlib
import shlex
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from jobs.messages import Message, Refusal, message
from registry.intake.rows import notification_columns
from registry.intake.tables.kinds import TABLE_KINDS
from registry.intake.tables.sheet import AREA_COLUMNS, locate_one
from registry.models import Area, TablePart, Upload
from registry.places import Gazetteer, Name
from registry.reading import Choices, Layout, Question, SetAside, TableReading, read_list
from registry.reading.flags import _require_matches

Given: TypeAlias = pd.DataFrame | Path | str
MOST_NAMED = 8


@dataclass(frozen=True)
class ReadList:
    rows: pd.DataFrame
    layout: Layout
    rejected: list[SetAside]
    notices: list[Message]
    unmatched: dict[str, Message]


@contextmanager
def opened(given: Given, upload: Upload, role: str) -> Iterator[Path]:
    """A file to read, whose name and hash `upload` is given. A refusal names the file.

    A data frame passes through a private temporary file, so that there is one reader.
    """
    upload.name = upload.name or name_of_input(given, role)
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(given, pd.DataFrame):
            path = Path(folder, "frame.csv")
            # One gap turns a column of IDs into floats.
            frame = given.convert_dtypes()
            frame.to_csv(path, index=any(frame.index.names), encoding="utf-8-sig")
        else:
            path = Path(given)
        try:
            yield path
        except Refusal as refusal:
            raise Refusal(about(upload, refusal.message)) from None
        with path.open("rb") as stream:
            upload.sha256 = hashlib.file_digest(stream, "sha256").hexdigest()


def name_of_input(given: Given, role: str) -> str:
    if isinstance(given, pd.DataFrame):
        return role
    if not isinstance(given, str | PathLike):
        raise Refusal("Give “%(name)s” as a pandas data frame or as a file's path.", name=role)
    return Path(given).name


def about(upload: Upload, said: Message) -> Message:
    return message("%(file)s: %(problem)s", file=upload.name, problem=said)


def require_answers(questions: Sequence[Question], role: str) -> None:
    """Each answer names its file: two offices seldom write dates or codes the same way."""
    lines = []
    for question in questions:
        lines.append(str(question.message))
        for option in question.options:
            answer = shlex.quote(f"{question.key}={option.value}").replace("'", '"')
            lines.append(f"  --answer {role} {answer}   ({option.label})")
    if lines:
        raise Refusal("Run again with an answer:\n%(questions)s", questions="\n".join(lines))


def read_deaths(given: Given, upload: Upload, role: str, choices: Choices) -> ReadList:
    with opened(given, upload, role) as path:
        reading = read_list(path, choices)
        require_answers(reading.questions, role)
        if reading.origins.empty:
            raise Refusal("No row of the file holds a record.")
    notices = [about(upload, notice) for notice in reading.notices]
    rows = notification_columns(reading)
    return ReadList(rows, reading.layout, reading.rejected, notices, reading.unmatched)


def read_table(
    given: Given, upload: Upload, gazetteer: Gazetteer, choices: Choices
) -> tuple[list[TablePart], list[Message], list[str]]:
    """The table's parts, the reader's notices, and the areas that were left out."""
    kind, role = TABLE_KINDS[upload.kind], upload.kind.replace("_", "-")
    with opened(given, upload, role) as path:
        reading = kind.read(path, choices)
        _require_matches([reading.unmatched])
        require_answers(reading.questions, role)
        reading, taken = _settle_namesakes(reading, gazetteer)
        reading, strangers = _of_known_areas(reading, gazetteer)
        prepared = kind.prepare(upload, reading)
        require_answers(prepared.findings.questions, role)
        if problems := prepared.findings.problems:
            raise Refusal(problems[0])
    notices = [about(upload, each) for each in (*taken, *prepared.findings.notices)]
    return prepared.parts, notices, strangers


def _written_areas(frame: pd.DataFrame) -> list[tuple[str, ...]]:
    columns = (frame.get(column.name, [""] * len(frame)) for column in AREA_COLUMNS)
    return list(zip(*columns, strict=True))


def _settle_namesakes(
    reading: TableReading, gazetteer: Gazetteer
) -> tuple[TableReading, list[Message]]:
    """A capital often names a province and a district. The other rows' level tells which."""
    written = _written_areas(reading.frame)
    placings = {each: locate_one(gazetteer, *each) for each in dict.fromkeys(written)}
    levels = {each.area.level for each in placings.values() if each.area and not each.unknown}
    meant = {
        each: area
        for each, placing in placings.items()
        if placing.unknown and (area := _namesake(placing.unknown, levels, gazetteer))
    }
    if not meant:
        return reading, []
    codes = [meant[each].code if each in meant else each[0] for each in written]
    taken = [
        message(
            "Several areas are named “%(name)s”. The one at the level of the other rows is taken.",
            name=area.name,
        )
        for area in meant.values()
    ]
    return replace(reading, frame=reading.frame.assign(code=codes)), taken


def _namesake(name: Name, levels: set[int], gazetteer: Gazetteer) -> Area | None:
    found = gazetteer.candidates(name.name, name.level)
    if len(found) < 2 or name.province:
        return None
    fitting = [area for area in found if {area.level} == levels]
    if len(fitting) != 1:
        raise Refusal(
            "Several areas are named “%(name)s”. Give the province and the district in columns of "
            "their own.",
            name=name.name,
        )
    return fitting[0]


def _of_known_areas(reading: TableReading, gazetteer: Gazetteer) -> tuple[TableReading, list[str]]:
    """A census or a map often covers more than the lists do."""
    frame = reading.frame
    written = _written_areas(frame)
    unknown = {each: locate_one(gazetteer, *each).unknown for each in dict.fromkeys(written)}
    strangers = list(dict.fromkeys(name.name for name in unknown.values() if name))
    if strangers and all(unknown.values()):
        raise Refusal(
            "The lists name none of its areas, such as “%(name)s”. If that is the whole area, "
            "give it as --name.",
            name=strangers[0],
        )
    known = pd.Series([not unknown[each] for each in written], dtype=bool).to_numpy()
    return replace(reading, frame=frame[known]), strangers
