"""Reads CSV and its kin into a sheet, one position to each row that Excel would show."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from jobs.messages import Refusal
from registry.reading import limits
from registry.reading._aligned import Splitter, find_splitter
from registry.reading.choices import Dialogue
from registry.reading.grid import Column, Grid, Sheet

HeaderScore = Callable[[Sequence[str]], int]

_DELIMITERS = (",", ";", "\t", "|", "،", "؛")
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.I)
_SAMPLE = 1 << 17
_TRIAL_ROWS = 5000
# pandas's fast parser takes only a one-byte delimiter.
_STAND_IN = "\x1f"


class _Blocks:
    """Text as both passes need it: UTF-8, Unix line ends, a one-byte delimiter, no NULs."""

    def __init__(self, path: Path, encoding: str, delimiter: str, skipped_lines: int) -> None:
        self._path, self._encoding, self._skipped_lines = path, encoding, skipped_lines
        self._wide = b"" if delimiter.isascii() else delimiter.encode()
        self.delimiter = _STAND_IN if self._wide else delimiter
        self.open_ended = False

    def __iter__(self) -> Iterator[bytes]:
        """Blocks of whole lines."""
        rest, skip = b"", self._skipped_lines
        for piece in self._utf8():
            text = rest + piece.replace(b"\0", b"")
            # A final \r may be the first half of \r\n.
            cut = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            rest = text[cut:]
            if len(rest) > limits.MEGABYTE:
                raise limits.cell_too_long()
            if cut:
                yield self._mend(text[:cut]).split(b"\n", skip)[-1]
                skip = 0
        self.open_ended = bool(rest) and not rest.endswith(b"\r")
        if rest:
            yield self._mend(rest.removesuffix(b"\r") + b"\n")

    def _utf8(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self._encoding)()
        with self._path.open("rb") as stream:
            while piece := stream.read(limits.MEGABYTE):
                yield piece if self._encoding == "utf-8" else decoder.decode(piece).encode()

    def _mend(self, block: bytes) -> bytes:
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return block.replace(self._wide, _STAND_IN.encode()) if self._wide else block


class _Stream:
    """Hands blocks to pandas, which would decode and encode again the bytes of a real stream."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = filter(None, blocks)

    def __iter__(self) -> Iterator[bytes]:
        return self._blocks

    def read(self, size: int = -1) -> bytes:
        return next(self._blocks, b"")


def read_delimited(path: Path, encoding: str, dialogue: Dialogue, score: HeaderScore) -> Grid:
    with path.open(encoding=encoding) as stream:
        start = stream.read(_SAMPLE).replace("\0", "")
    declared = _SEP_LINE.match(start)
    chosen = dialogue.answer("delimiter").replace("\\t", "\t")
    if len(chosen) > 1 or chosen in ('"', "\n", "\r"):
        raise Refusal("The delimiter must be one character, such as a comma.")
    delimiter = declared[1] if declared else chosen or _find_delimiter(start, score)
    if not declared and chosen in ("", " "):
        split = find_splitter(start.splitlines())
        if split and (chosen or _is_aligned(start, split, delimiter, score)):
            return Grid("csv", [_read_aligned(path, encoding, split)], encoding, " ")
    blocks = _Blocks(path, encoding, delimiter, skipped_lines=int(bool(declared)))
    widths = _count_cells(blocks)
    columns = parse_columns(lambda: _Stream(blocks), blocks.delimiter, int(widths.max(initial=0)))
    if columns and len(columns[0]) != len(widths):
        raise limits.damaged()
    if not delimiter.isascii():
        columns = [
            column.rewrite(value.replace(_STAND_IN, delimiter) for value in column.values)
            for column in columns
        ]
    _check_cells(columns, delimiter)
    sheet = Sheet("", columns, widths=widths, open_ended=blocks.open_ended)
    return Grid("csv", [sheet], encoding, delimiter)


def _is_aligned(start: str, split: Splitter, delimiter: str, score: HeaderScore) -> bool:
    """Whether spaces uncover more headings than a delimiter that does not run through the file."""
    lines = [line for line in start.splitlines()[:60] if line.strip()]
    by_spaces = [score(split(line)) for line in lines]
    heading = lines[by_spaces.index(max(by_spaces))]
    if delimiter in heading or max(score(line.split(delimiter)) for line in lines) > 1:
        return False
    return max(by_spaces) > 1 or ("  " in heading.strip() and delimiter not in lines[-1])


def _read_aligned(path: Path, encoding: str, split: Splitter) -> Sheet:
    rows: list[list[str]] = []
    width = 0
    for block in _Blocks(path, encoding, " ", skipped_lines=0):
        lines = block.decode().split("\n")[:-1]
        if max(map(len, lines), default=0) > limits.MAX_CELL_LENGTH:
            raise limits.cell_too_long()
        added = [split(line) for line in lines]
        rows, width = rows + added, max([width, *map(len, added)])
        limits.check_shape(len(rows), width)
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    for number, cells in enumerate(rows):
        # A sentence is a title or a note, however many words it has.
        if len(cells) > usual and not any(cell[-1:].isdecimal() for cell in cells[1:usual]):
            rows[number] = [" ".join(cells)]
    return Sheet.of("", rows, widths=np.array([len(row) for row in rows]))


def split_single_column(sheet: Sheet, score: HeaderScore) -> Sheet:
    """Excel in another locale opens CSV with each whole line in column A, and saves it so."""
    if len(sheet.columns) != 1:
        return sheet
    lines = sheet.columns[0].cells()
    delimiter = _find_delimiter("\n".join(lines[:60]), score)

    def split(line: str) -> list[str]:
        return next(csv.reader([" ".join(line.splitlines())], delimiter=delimiter), [])

    if all(score(split(line)) < 2 for line in lines[:30]):
        return sheet
    limits.check_shape(len(lines), max(line.count(delimiter) for line in lines) + 1)
    rows = list(map(split, lines))
    widths = np.array([len(row) for row in rows])
    return Sheet.of(sheet.name, rows, hidden=sheet.hidden, widths=widths)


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


def _count_cells(blocks: _Blocks) -> np.ndarray:
    """The number of cells in each row, which pandas hides by padding."""
    widths: list[int] = []
    delimiter, quote = ord(blocks.delimiter), ord('"')
    unread = iter(blocks)
    for block in unread:
        if quote in block or len(widths) > limits.MAX_ROWS:
            unread = chain([block], unread)
            break
        widths += _count_unquoted(block, delimiter)
    lines = chain.from_iterable(block.split(b"\n")[:-1] for block in unread)
    waiting: list[bytes] = []

    def quoted_lines() -> Iterator[str]:
        """The line at hand, and then any that its quotation runs on to."""
        while (line := waiting.pop() if waiting else next(lines, None)) is not None:
            yield line.decode()
        raise _open_quote(len(widths) + 1)

    quoted_rows = csv.reader(quoted_lines(), delimiter=blocks.delimiter, skipinitialspace=True)
    try:
        for line in islice(lines, max(limits.MAX_ROWS + 1 - len(widths), 0)):
            if quote in line:
                waiting.append(line)
                widths.append(len(next(quoted_rows)))
            else:
                widths.append(line.count(delimiter) + 1)
    except csv.Error:
        raise _open_quote(len(widths) + 1) from None
    limits.check_shape(len(widths), max(widths, default=0))
    return np.array(widths, dtype=np.int32)


def _count_unquoted(block: bytes, delimiter: int) -> list[int]:
    letters = np.frombuffer(block, np.uint8)
    delimiters, ends = (np.flatnonzero(letters == mark) for mark in (delimiter, ord("\n")))
    return (np.diff(np.searchsorted(delimiters, ends), prepend=0) + 1).tolist()


def parse_columns(
    source: Callable[[], object], delimiter: str, width: int, encoding: str = "utf-8"
) -> list[Column]:
    """Columns of text from rows of at most `width` cells. `source` gives a path or fresh stream."""

    def parse(**options: object) -> pd.DataFrame:
        try:
            return pd.read_csv(
                source(),
                sep=delimiter,
                encoding=encoding,
                header=None,
                names=range(width),
                index_col=False,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                **options,
            )
        except pd.errors.ParserError:
            raise limits.damaged() from None

    if not width:
        return []
    frame = parse(dtype=object, nrows=_TRIAL_ROWS)
    if len(frame) == _TRIAL_ROWS:
        # As categories, columns of few distinct texts are parsed without a string for each cell.
        few = frame.nunique() < _TRIAL_ROWS / 5
        frame = parse(dtype={place: "category" if few[place] else object for place in frame})
    return [_as_column(frame.pop(position)) for position in range(width)]


def _as_column(cells: pd.Series) -> Column:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return Column(cells.cat.codes.to_numpy(np.int32), cells.cat.categories.tolist())
    return Column.of(cells.to_numpy())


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
