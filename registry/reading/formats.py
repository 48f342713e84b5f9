"""Tells a file's format from its content, never from its name, and opens it as a grid."""

import re
from dataclasses import replace
from pathlib import Path

from jobs.messages import Refusal
from registry.reading import _archives, _data_files, limits
from registry.reading.charsets import find_encoding, marked_encoding
from registry.reading.choices import Dialogue
from registry.reading.delimited import HeaderScore, read_delimited, split_single_column
from registry.reading.grid import Grid
from registry.reading.markup import read_markup, read_web_archive
from registry.reading.workbooks import not_a_table, read_workbook

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_OTHER_FILES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"Rar!", b"7z\xbc", b"\x1f\x8b", b"{\\rtf")
_MARKUP = re.compile(
    r"\s*<(?:\?xml|!doctype|!--|(?:html|head|meta|body|table|div|style|link|title|p|h\d|center|"
    r"font|br|span|form|script|workbook)\b)|[^,;\t]*<table\b",
    re.I,
)
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"[^"]*"\s*:')
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")


def open_grid(
    path: Path, dialogue: Dialogue, score: HeaderScore, *, pad_decimals: bool = False
) -> Grid:
    """`score` counts a row's known headings. `pad_decimals` writes the number 1.234 as 1.2340."""
    start = _first_bytes(path)
    if _archives.is_archive(path, start):
        with _archives.unpacked(path, start, dialogue) as inner:
            grid = _open(inner, dialogue, score, pad_decimals)
    else:
        grid = _open(path, dialogue, score, pad_decimals)
    return replace(grid, sheets=[split_single_column(sheet, score) for sheet in grid.sheets])


def _open(path: Path, dialogue: Dialogue, score: HeaderScore, pad_decimals: bool) -> Grid:
    start = _first_bytes(path)
    if not start:
        raise empty_file()
    if start.lstrip().startswith(b"%PDF-"):
        raise Refusal("This is a PDF. Send the spreadsheet it was made from, as xlsx or CSV.")
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06", _COMPOUND_FILE)):
        return read_workbook(path, zipped=start.startswith(b"PK"), pad_decimals=pad_decimals)
    if kind := _data_files.format_of(start):
        return _data_files.read_data_file(path, kind, dialogue, score, pad_decimals)
    text = start.decode(marked_encoding(start) or "latin-1", "replace").rstrip("\0")
    if not text:
        raise empty_file() if start.strip(b"\0") else limits.damaged()
    if start.startswith(_OTHER_FILES) or len(_CONTROL.findall(text)) > 2 + len(text) / 50:
        raise not_a_table()
    if _JSON.match(text):
        raise not_a_table()
    if text.startswith("MIME-Version:"):
        return read_web_archive(path)
    encoding = find_encoding(path, start, dialogue)
    if _MARKUP.match(text):
        return read_markup(path, encoding)
    return read_delimited(path, encoding, dialogue, score)


def _first_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise Refusal("%(name)s is not a file.", name=str(path))
        with path.open("rb") as stream:
            limits.check_size(path.stat().st_size)
            return stream.read(4096)
    except OSError as fault:
        raise Refusal(
            "%(name)s cannot be opened: %(cause)s.", name=str(path), cause=str(fault.strerror)
        ) from None


def empty_file() -> Refusal:
    return Refusal("The file is empty.")
