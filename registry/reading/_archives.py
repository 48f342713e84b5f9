"""Takes the one table out of a zip or gzip file."""

import gzip
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from jobs.messages import Refusal, message
from registry.reading import limits
from registry.reading.choices import Dialogue
from registry.reading.workbooks import _PACKAGE_PARTS, _locked, not_a_table

_GZIP = b"\x1f\x8b"
# Documents are zip files too, and hold one of these.
_DOCUMENT_PARTS = {*_PACKAGE_PARTS, "[content_types].xml", "mimetype"}
# Only to choose among several files. A lone one may have any name.
_TABLES = {
    ".csv",
    ".tsv",
    ".xlsx",
    ".xlsb",
    ".xls",
    ".ods",
    ".dbf",
    ".dta",
    ".sav",
    ".zsav",
    ".parquet",
}
_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError)


def is_archive(path: Path, start: bytes) -> bool:
    if not start.startswith(b"PK\x03\x04"):
        return start.startswith(_GZIP)
    try:
        with zipfile.ZipFile(path) as package:
            names = {name.replace("\\", "/").lower() for name in package.namelist()}
    except _FAULTS:
        raise limits.damaged() from None
    return names.isdisjoint(_DOCUMENT_PARTS)


@contextmanager
def unpacked(path: Path, start: bytes, dialogue: Dialogue) -> Iterator[Path]:
    most = min(limits._unpacked_at_most(path.stat().st_size), limits.MAX_FILE_BYTES)
    with tempfile.TemporaryDirectory(prefix="shomar-") as folder:
        target = Path(folder, "table")
        try:
            if start.startswith(_GZIP):
                with gzip.open(path) as stream:
                    _copy(stream, target, most)
            else:
                with zipfile.ZipFile(path) as zipped, zipped.open(_table(zipped, dialogue)) as part:
                    _copy(part, target, most)
        except _FAULTS:
            raise limits.damaged() from None
        yield target


def _table(zipped: zipfile.ZipFile, dialogue: Dialogue) -> zipfile.ZipInfo:
    files = [
        each
        for each in zipped.infolist()
        if not each.is_dir() and not PurePosixPath(each.filename).name.startswith(".")
    ]
    tables = [each for each in files if PurePosixPath(each.filename).suffix.lower() in _TABLES]
    tables = tables or [
        each for each in files if len(files) == 1 or each.filename.lower().endswith(".txt")
    ]
    if not tables:
        raise not_a_table()
    if len(tables) > 1:
        raise Refusal(
            "The archive holds several tables: %(names)s. Send each by itself.",
            names=", ".join(each.filename for each in tables)[:300],
        )
    if tables[0].flag_bits & 1:
        raise _locked()
    if others := [each.filename for each in files if each is not tables[0]]:
        dialogue.tell(
            message(
                "Only %(name)s was read from the archive, and not: %(names)s.",
                name=tables[0].filename,
                names=", ".join(others)[:300],
            )
        )
    return tables[0]


def _copy(stream: IO[bytes] | BufferedIOBase, target: Path, most: int) -> None:
    """Counted as it comes, since the size that an archive states may be false."""
    with target.open("wb") as copy:
        while block := stream.read(limits.MEGABYTE):
            if copy.tell() + len(block) > most:
                raise Refusal(
                    "The archive unpacks to more than %(limit)s MB. Send the table itself, or "
                    "split it into smaller files.",
                    limit=most // limits.MEGABYTE,
                )
            copy.write(block)
