"""Reads the files of databases and statistical programs, through a disposable process."""

import re
import struct
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from jobs.messages import Refusal, message
from registry.reading import limits
from registry.reading.charsets import find_encoding
from registry.reading.choices import Dialogue
from registry.reading.delimited import HeaderScore, parse_columns
from registry.reading.grid import Column, Grid, Sheet
from registry.reading.workbooks import _run_child

_CHILD = Path(__file__).with_name("_data_child.py")


def _is_dbase(start: bytes) -> bool:
    """It has no signature, but a header of a fixed form: a date, two lengths, then the fields."""
    if not re.match(
        rb"[\x03-\x05\x30-\x32\x83\x8b\xf5].[\0-\x0c][\0-\x1f].{39}[A-Z+@]", start, re.S
    ):
        return False
    header, record = struct.unpack("<HH", start[8:12])
    return header > 64 and record > 1 and b"\0" in start[32:43]


# By its first bytes. `_data_child` has a function that opens each.
FORMATS: dict[str, Callable[[bytes], Any]] = {
    "stata": re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0").match,
    "spss": re.compile(rb"\$FL[23]@\(#\)").match,
    "parquet": re.compile(rb"PAR1[\x15\0]").match,
    "dbase": _is_dbase,
}


def format_of(start: bytes) -> str:
    return next((name for name, fits in FORMATS.items() if fits(start)), "")


def read_data_file(
    path: Path, kind: str, dialogue: Dialogue, score: HeaderScore, pad_decimals: bool
) -> Grid:
    size = path.stat().st_size
    with tempfile.TemporaryDirectory(prefix="shomar-") as folder:
        (about,) = _run_child(
            _CHILD,
            _too_large,
            path=str(path.resolve()),
            kind=kind,
            folder=folder,
            pad_decimals=pad_decimals,
            encoding=dialogue.answer("encoding"),
            cells=limits.MAX_CELLS,
            columns=limits.MAX_COLUMNS,
            memory=limits._memory_for(size + 16 * limits.MEGABYTE),
            characters=min(limits._unpacked_at_most(size), limits.MAX_FILE_BYTES),
        )
        text = Path(folder, about["file"])
        encoding = find_encoding(text, b"", dialogue) if about["is_bytes"] else "utf-8"
        columns = parse_columns(lambda: text, ",", about["width"], encoding)
    if any(max(map(len, column.values)) > limits.MAX_CELL_LENGTH for column in columns):
        raise limits.cell_too_long()
    _tell_of_gaps(about, dialogue)
    if dialogue.choices.get("header_row") in (None, ""):
        dialogue.choices["header_row"] = 1
    sheet = Sheet("", [_headed(column, dialogue, score) for column in columns])
    return Grid(kind, [sheet], encoding if about["is_bytes"] else "")


def _headed(column: Column, dialogue: Dialogue, score: HeaderScore) -> Column:
    """A column starts with its variable's name and label. One of them stays, as its heading."""
    name, label = column[0], column[1]
    use_label = score([label]) > score([name]) and f"column.{name}" not in dialogue.choices
    if use_label:
        text = message(
            "The variable %(name)s goes by its label, “%(label)s”.", name=name, label=label
        )
        dialogue.tell(text)
    return column.take(np.arange(len(column)) != (0 if use_label else 1))


def _tell_of_gaps(about: dict[str, Any], dialogue: Dialogue) -> None:
    if about["deleted"]:
        dialogue.tell(
            message(
                "Records that the file marks as deleted were not read: %(count)s.",
                count=about["deleted"],
            )
        )
    if about["memos"]:
        dialogue.tell(
            message(
                "These columns are empty, because dBase keeps their text in another file: "
                "%(headings)s. To keep it, export the table as CSV.",
                headings=", ".join(about["memos"]),
            )
        )


def _too_large() -> Refusal:
    return Refusal(
        "The file has more than %(rows)s rows or %(columns)s columns, or unpacks to more than can "
        "be read. Save only the variables that are needed, or split it into smaller files.",
        rows=f"{limits.MAX_ROWS:,}",
        columns=f"{limits.MAX_COLUMNS:,}",
    )
