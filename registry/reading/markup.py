"""Reads the HTML tables and Excel 2003 XML that older systems save under the name .xls."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path

from jobs.messages import Refusal
from registry.reading import limits
from registry.reading.grid import Grid, Sheet

_ROWS = ("tr", "row")
_CELLS = ("td", "th", "cell")
_UNSEEN = ("script", "style", "comment")


@dataclass
class _Table:
    name: str
    rows: list[list[str]] = field(default_factory=list)
    merged_down: list[list[int]] = field(default_factory=list)
    covered_until: dict[int, int] = field(default_factory=dict)  # column -> last row of a merge
    open_cell: int | None = None


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.finished: list[_Table] = []
        self.open: list[_Table] = []
        self.is_xml = False
        self._worksheet = ""
        self._unseen = False
        self._rows = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag in _UNSEEN:
            self._unseen = True
        elif tag == "worksheet":
            self._worksheet, self.is_xml = given.get("name", ""), True
        elif tag == "table":
            self.open.append(_Table(self._worksheet))
        elif self.open and tag in _ROWS:
            self._start_row(self.open[-1], given)
        elif self.open and tag in _CELLS:
            self._start_cell(self.open[-1], given)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def _start_row(self, table: _Table, given: dict[str, str]) -> None:
        added = max(_number(given, "index") - len(table.rows), 1)
        self._rows += added
        limits.check_shape(self._rows, 0)
        table.rows.extend([] for _ in range(added))
        table.open_cell = None

    def _start_cell(self, table: _Table, given: dict[str, str]) -> None:
        if not table.rows:
            self._start_row(table, {})
        row, line = table.rows[-1], len(table.rows) - 1
        column = max(len(row), _number(given, "index") - 1)
        while table.covered_until.get(column, -1) >= line:
            column += 1
        across = max(_number(given, "colspan"), _number(given, "mergeacross") + 1)
        down = max(_number(given, "rowspan"), _number(given, "mergedown") + 1)
        limits.check_shape(self._rows, column + across)
        row.extend([""] * (column + across - len(row)))
        table.open_cell = column
        if down > 1:
            last = line + down - 1
            table.merged_down.append([column, line, last])
            table.covered_until |= dict.fromkeys(range(column, column + across), last)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in _UNSEEN:
            self._unseen = False
        elif self.open and tag == "table":
            self.finished.append(self.open.pop())
        elif self.open and tag in _CELLS + _ROWS:
            self.open[-1].open_cell = None

    def handle_data(self, data: str) -> None:
        if self.open and not self._unseen and (column := self.open[-1].open_cell) is not None:
            row = self.open[-1].rows[-1]
            row[column] += data
            if len(row[column]) > limits.MAX_CELL_LENGTH:
                raise limits.cell_too_long()


def _number(given: dict[str, str], name: str) -> int:
    text = given.get(name, "").strip()
    return int(text[:9]) if text.isdecimal() else 0


def read_markup(path: Path, encoding: str) -> Grid:
    with path.open(encoding=encoding) as stream:
        return _read_tables(iter(lambda: stream.read(limits.MEGABYTE), ""), encoding)


def read_web_archive(path: Path) -> Grid:
    """Excel's "single file web page", which is HTML wrapped as a mail message."""
    from email import message_from_binary_file, policy

    with path.open("rb") as stream:
        parts = message_from_binary_file(stream, policy=policy.default).walk()
    pages = [part for part in parts if part.get_content_type() == "text/html"]
    encoding = pages[0].get_content_charset("utf-8") if pages else ""
    try:
        texts = [page.get_content() for page in pages]
    except LookupError:
        raise limits.damaged() from None
    return _read_tables(texts, encoding)


def _read_tables(blocks: Iterable[str], encoding: str) -> Grid:
    parser = _Tables()
    for block in blocks:
        try:
            parser.feed(block.replace("\0", ""))
        except AssertionError:  # how the parser refuses a malformed declaration
            raise limits.damaged() from None
        if len(parser.rawdata) > 8 * limits.MEGABYTE:  # a tag that never ends
            raise limits.damaged()
    parser.close()
    if parser.open:
        raise limits.damaged()
    tables = [table for table in parser.finished if any(table.rows)]
    if not tables:
        raise Refusal(
            "This is a web page or XML file with no table in it. Save the list as xlsx or CSV."
        )
    for table in tables:
        limits.check_shape(len(table.rows), max(map(len, table.rows)))
    sheets = [
        Sheet.of(
            table.name or (str(number) if len(tables) > 1 else ""),
            table.rows,
            merged_down=table.merged_down,
        )
        for number, table in enumerate(tables, 1)
    ]
    return Grid("xml" if parser.is_xml else "html", sheets, encoding)
