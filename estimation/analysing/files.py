"""The tables that an analyst typed or sent, kept on disk for as long as the analysis."""

import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.storage import FileSystemStorage

from estimation.methods.input_files import _rows_left_out, open_input
from estimation.methods.method import Method
from estimation.models import Analysis
from jobs.messages import Message, Refusal, message
from registry.reading.limits import check_size

Files = Mapping[str, Sequence[File]]  # by the name of the method's input

TYPED = "typed.csv"
MOST_FILES = 20


@dataclass
class Read:
    inputs: dict[str, Any] = field(default_factory=dict)
    sources: list[Message] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    questions: list[dict[str, Any]] = field(default_factory=list)


def check_files(method: Method, files: Files, kept: Iterable[str] = ()) -> None:
    """`kept` names the inputs that have a file already."""
    if unknown := set(files) - {table.name for table in method.inputs}:
        raise Refusal("This method reads no table called %(name)s.", name=min(unknown))
    for table in method.inputs:
        sent = files.get(table.name, ())
        if table.required and not sent and table.name not in kept:
            raise Refusal("This method needs a table: %(table)s.", table=table.label)
        if len(sent) > (most := MOST_FILES if table.repeated else 1):
            raise Refusal(
                "Too many tables were given for “%(table)s”. The most is %(most)s.",
                table=table.label,
                most=most,
            )
        for file in sent:
            check_size(file.size)


def keep_files(analysis: Analysis, files: Files) -> list[dict[str, str]]:
    """Write them under names of our own, and describe them for `Analysis.files`."""
    storage, kept = FileSystemStorage(analysis.folder), []
    for table, sent in files.items():
        for file in sent:
            name = "".join(filter(str.isprintable, Path(file.name or "").name))[-120:]
            ending = re.search(r"\.[a-z]{1,5}$", name.lower())
            stored = storage.save(uuid.uuid4().hex + (ending[0] if ending else ""), file)
            kept.append({"input": table, "name": name, "stored": stored})
    return kept


def typed_text(analysis: Analysis, table: str) -> str:
    """What was typed for an input, so that one cell can be mended without typing the rest."""
    for file in analysis.files:
        path = analysis.folder / file["stored"]
        if (file["input"], file["name"]) == (table, TYPED) and path.exists():
            return path.read_text(errors="replace", encoding="utf-8")
    return ""


def read_files(analysis: Analysis, method: Method) -> Read:
    read = Read()
    for table in method.inputs:
        frames = []
        for file in (each for each in analysis.files if each["input"] == table.name):
            name = table.label if file["name"] == TYPED else file["name"]
            path, mark = analysis.folder / file["stored"], file["stored"] + ":"
            choices = {
                key.removeprefix(mark): answer
                for key, answer in analysis.answers.items()
                if key.startswith(mark)
            }
            try:
                if not path.exists():
                    raise Refusal("The file is no longer on the server. Send it again.")
                reading = open_input(path, method, table, choices)
            except Refusal as refusal:
                raise Refusal("%(name)s: %(why)s", name=name, why=refusal.message) from None
            frames.append(reading.frame)
            read.sources.append(message("%(name)s", name=name))
            read.notices += [*reading.notices, *_rows_left_out(reading, name)]
            read.questions += [q.to_json() | {"key": mark + q.key} for q in reading.questions]
        read.inputs[table.name] = frames if table.repeated else next(iter(frames), None)
    return read
