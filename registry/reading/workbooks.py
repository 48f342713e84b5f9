"""Reads xlsx, xlsb, xls and ods through a disposable process, after cheap checks of size."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from jobs.messages import Refusal
from registry.reading import limits
from registry.reading.delimited import parse_columns
from registry.reading.grid import Grid, Sheet

_CHILD = Path(__file__).with_name("workbook_child.py")
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_SCANNED_BYTES = 32 * limits.MEGABYTE
_PACKAGE_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}


def read_workbook(path: Path, *, zipped: bool, pad_decimals: bool) -> Grid:
    size = path.stat().st_size
    cells = min(max(limits.ALWAYS_SHEET_CELLS, 20 * size), limits.MAX_SHEET_CELLS)
    unpacked = limits._unpacked_at_most(size)
    kind, content = (
        _inspect_package(path, unpacked, cells) if zipped else (_inspect_xls(path), size)
    )
    with tempfile.TemporaryDirectory(prefix="shomar-") as folder:
        # The parser goes by the file's extension, which the user's name for it may belie.
        named = shutil.copyfile(path, Path(folder, f"workbook.{kind}"))
        answer = _run_child(
            _CHILD,
            _too_large,
            path=str(named),
            folder=folder,
            pad_decimals=pad_decimals,
            cells=cells,
            memory=limits._memory_for(content),
            characters=min(unpacked, limits.MAX_FILE_BYTES),
        )
        widest = max((about["width"] for about in answer), default=0)
        if widest > limits.MAX_COLUMNS:
            raise _too_large()
        return Grid(kind, [_load_sheet(Path(folder), about) for about in answer])


def _load_sheet(folder: Path, about: dict[str, Any]) -> Sheet:
    columns = parse_columns(lambda: folder / about["file"], ",", about["width"])
    if any(max(map(len, column.values)) > limits.MAX_CELL_LENGTH for column in columns):
        raise limits.cell_too_long()
    return Sheet(about["name"], columns, about["hidden"], about["merged_down"])


def _run_child(
    script: Path, too_large: Callable[[], Refusal], **request: Any
) -> list[dict[str, Any]]:
    request |= {"rows": limits.MAX_ROWS, "seconds": limits.WORKBOOK_SECONDS}
    # Not multiprocessing: a Celery worker is a daemon process, which it forbids to have children.
    try:
        child = subprocess.run(
            [sys.executable, "-P", str(script)],
            input=json.dumps(request).encode(),
            capture_output=True,
            # Each thread of NumPy's algebra would reserve memory against the cap.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            timeout=limits.WORKBOOK_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise too_large() from None
    if child.returncode == 1:  # the script could not start, which is no fault of the file
        raise RuntimeError(child.stderr.decode(errors="replace"))
    if child.returncode:
        raise too_large()
    answer = json.loads(child.stdout)
    if "fault" in answer:
        faults = {"password": _locked, "too_large": too_large, "damaged": limits.damaged}
        raise faults[answer["fault"]]()
    return answer["sheets"]


def _inspect_package(path: Path, unpacked: int, cells: int) -> tuple[str, int]:
    """The format, and the size unpacked."""
    try:
        with zipfile.ZipFile(path) as package:
            parts = package.infolist()
            if any(part.flag_bits & 1 for part in parts):
                raise _locked()
            if (content := sum(part.file_size for part in parts)) > unpacked:
                raise _too_large()
            kind = _package_kind(package)
            for part in parts:
                if kind == "xlsx" and re.search(r"worksheets/[^/]+\.xml$", part.filename):
                    with package.open(part) as stream:
                        _check_spread(stream, cells)
            return kind, content
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError):
        raise limits.damaged() from None


def _package_kind(package: zipfile.ZipFile) -> str:
    names = {name.replace("\\", "/").lower() for name in package.namelist()}
    kind = next((kind for part, kind in _PACKAGE_PARTS.items() if part in names), "")
    if kind == "ods" and "mimetype" in package.namelist():
        kind = kind if b"spreadsheet" in package.read("mimetype") else ""
    if not kind:
        raise not_a_table()
    return kind


def _check_spread(stream: IO[bytes], cells: int) -> None:
    """Catch a far-off cell before the parser asks for memory, which not every system can cap."""
    height = width = 0
    for _ in range(_SCANNED_BYTES // limits.MEGABYTE):
        if found := _FILLED_CELL.findall(stream.read(limits.MEGABYTE)):
            height = max(height, int(found[-1][1]))
            width = max(width, *map(_column_number, {letters for letters, _ in found}))
    if height * width > cells:
        raise _too_large()


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _inspect_xls(path: Path) -> str:
    """Old Office files share one container, as do password-protected new ones."""
    with path.open("rb") as stream:
        content = stream.read(_SCANNED_BYTES)
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise _locked()
    if "WordDocument".encode("utf-16-le") in content and b"W\0o\0r\0k\0b\0" not in content:
        raise not_a_table()
    return "xls"


def not_a_table() -> Refusal:
    return Refusal(
        "This is a document, picture, archive or database, not a spreadsheet. "
        "Send the table itself as xlsx, xls, ods, CSV, dBase, Stata, SPSS or Parquet."
    )


def _locked() -> Refusal:
    return Refusal("The file is protected by a password. Save a copy without one and send that.")


def _too_large() -> Refusal:
    return Refusal(
        "The workbook unpacks or spreads to more than can be read. Delete any stray cells far "
        "from the table, or save the table as CSV."
    )
