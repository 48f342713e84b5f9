"""Reads CSV and its kin into a sheet, one position to each row that Excel would show."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from jobs.messages import Refusal
from registry.reading import limits
from registry.reading.choices import Dialogue
from registry.reading.grid import Column, Grid, Sheet

HeaderScore = Callable[[Sequence[str]], int]

_DELIMITERS = (",", ";", "\t", "|", "،", "؛")
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.I)
_SAMPLE = 1 << 17
# pandas's fast parser takes only a one-byte delimiter.
_STAND_IN = "\x1f"


class _Text(io.TextIOBase):
    """A text file as both parsers need it: no NULs, and a delimiter of one byte."""

    def __init__(self, stream: IO[str], delimiter: str) -> None:
        self._stream = stream
        self._wide = "" if delimiter.isascii() else delimiter
        self.delimiter = _STAND_IN if self._wide else delimiter
        self.last = ""

    def _mend(self, text: str) -> str:
        text = text.replace("\0", "")
        self.last = text[-1:] or self.last
        return text.replace(self._wide, _STAND_IN) if self._wide else text

    def read(self, size: int | None = -1, /) -> str:
        return self._mend(self._stream.read(-1 if size is None else size))

    def lines(self) -> Iterator[str]:
        while line := self._stream.readline(limits.MEGABYTE):
            if len(line) == limits.MEGABYTE:
                raise limits.cell_too_long()
            yield self._mend(line)


def read_delimited(path: Path, encoding: str, dialogue: Dialogue, score: HeaderScore) -> Grid:
    with path.open(encoding=encoding) as stream:
        start = stream.read(_SAMPLE).replace("\0", "")
    declared = _SEP_LINE.match(start)
    chosen = dialogue.answer("delimiter").replace("\\t", "\t")
    if len(chosen) > 1 or chosen in ('"', "\n", "\r"):
        raise Refusal("The delimiter must be one character, such as a comma.")
    delimiter = declared[1] if declared else chosen or _find_delimiter(start, score)

    @contextmanager
    def opened() -> Iterator[_Text]:
        with path.open(encoding=encoding) as stream:
            if declared:
                stream.readline()
            yield _Text(stream, delimiter)

    with opened() as text:
        widths = _count_cells(text)
    with opened() as text:
        columns = parse_columns(text, text.delimiter, int(widths.max(initial=0)))
    if columns and len(columns[0]) != len(widths):
        raise limits.damaged()
    if not delimiter.isascii():
        columns = [
            column.rewrite(value.replace(_STAND_IN, delimiter) for value in column.values)
            for column in columns
        ]
    _check_cells(columns, delimiter)
    sheet = Sheet("", columns, widths=widths, open_ended=text.last != "\n")
    return Grid("csv", [sheet], encoding, delimiter)


def _find_delimiter(start: str, score: HeaderScore) -> str:
    """The one that uncovers most headings, and then cuts most lines into equally many cells."""

    def merit(delimiter: str) -> tuple[int, int, int]:
        try:
            rows = list(islice(csv.reader(io.StringIO(start), delimiter=delimiter), 60))
        except csv.Error:
            return 0, 0, 0
        split = Counter(len(row) for row in rows if len(row) > 1)
        width, lines = split.most_common(1)[0] if split else (0, 0)
        return max((score(row) for row in rows[:30]), default=0), lines, width

    return max((each for each in _DELIMITERS if each in start), key=merit, default=",")


def _count_cells(text: _Text) -> np.ndarray:
    """The number of cells in each row, which pandas hides by padding."""
    widths: list[int] = []
    lines, delimiter = text.lines(), text.delimiter

    def quoted_row(first: str) -> Iterator[str]:
        yield first
        for line in lines:  # noqa: UP028 (`yield from` would close the file's lines)
            yield line
        raise _open_quote(len(widths) + 1)

    for line in islice(lines, limits.MAX_ROWS + 1):
        if '"' not in line:
            widths.append(line.count(delimiter) + 1)
            continue
        try:
            row = next(csv.reader(quoted_row(line), delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            raise _open_quote(len(widths) + 1) from None
        widths.append(len(row))
    limits.check_shape(len(widths), max(widths, default=0))
    return np.array(widths, dtype=np.int32)


def parse_columns(source: io.TextIOBase | Path, delimiter: str, width: int) -> list[Column]:
    """Columns of text from rows that have at most `width` cells."""
    if not width:
        return []
    options = {"sep": delimiter, "header": None, "names": range(width), "index_col": False}
    try:
        frame = pd.read_csv(
            source,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            **options,
        )
    except pd.errors.EmptyDataError:
        return []
    except pd.errors.ParserError:
        raise limits.damaged() from None
    return [Column.of(frame.pop(position).to_numpy()) for position in range(width)]


def _check_cells(columns: list[Column], delimiter: str) -> None:
    """Two stray quotation marks swallow the rows between them into one cell."""
    row_like = max(len(columns) - 1, 2)
    for column in columns:
        if max(map(len, column.values), default=0) > limits.MAX_CELL_LENGTH:
            raise limits.cell_too_long()
        if "\n" in "".join(column.values):
            swallowed = column.test(lambda cell: "\n" in cell and cell.count(delimiter) >= row_like)
            if swallowed.any():
                raise _open_quote(int(swallowed.argmax()) + 1)


def _open_quote(row: int) -> Refusal:
    return Refusal(
        "A quotation mark in row %(row)s is never closed. Remove it, or send the file again "
        "if it was cut short.",
        row=row,
    )
