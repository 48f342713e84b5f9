"""Writes a workbook of plain tables as a stream of bytes (ECMA-376, SpreadsheetML).

A library's writer takes several times as long over each cell, keeps the rows in temporary files,
and gives nothing until the last is written. No cell written here can be a formula.
"""

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache
from itertools import chain, islice
from numbers import Real
from typing import Any
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

from registry.reading.limits import MAX_CELL_LENGTH

Row = Sequence[Any]
ROWS_AT_ONCE = 1000
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'
RELATIONS = f"{SCHEMAS}/officeDocument/2006/relationships"
PROLOGUE = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
BOLD, AS_TEXT = 1, 2  # places among the cell formats below; number format 49 is text
FONT = '<sz val="11"/><name val="Calibri"/><family val="2"/>'
STYLES = f"""<styleSheet {MAIN}>
<fonts count="2"><font>{FONT}</font><font><b/>{FONT}</font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>
<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""
# What XML cannot hold is written _xHHHH_, and so is the start of a text that only looks like that.
UNWRITABLE = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
BLANK = f' s="{AS_TEXT}"/>'


class Pipe(io.RawIOBase):
    """Holds what is written until it is taken."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: Any) -> int:
        self._held += data
        return len(data)

    def take(self) -> bytes:
        taken, self._held = bytes(self._held), bytearray()
        return taken


def workbook_bytes(
    tables: Iterable[tuple[str, Sequence[str], Iterable[Row]]], most_rows: int, right_to_left: bool
) -> Iterator[bytes]:
    """Each table is a name, a header and rows. The first bytes come before any is asked for."""
    pipe = Pipe()
    names: list[str] = []
    with ZipFile(pipe, "w", ZIP_DEFLATED, compresslevel=3) as book:
        book.writestr("xl/styles.xml", PROLOGUE + STYLES)
        yield pipe.take()
        for name, header, rows in tables:
            for own in sheetfuls(iter(rows), most_rows - 1):
                names.append(sheet_name(name, names))
                with book.open(f"xl/worksheets/sheet{len(names)}.xml", "w") as part:
                    for text in sheet_xml(header, own, right_to_left):
                        part.write(text.encode())
                        yield pipe.take()
        if not names:
            names.append(sheet_name("", names))
            book.writestr("xl/worksheets/sheet1.xml", "".join(sheet_xml([], iter([]), False)))
        for path, text in contents(names).items():
            book.writestr(path, PROLOGUE + text)
    yield pipe.take()


def sheetfuls(rows: Iterator[Row], size: int) -> Iterator[Iterator[Row]]:
    yield islice(rows, size)
    for row in rows:
        yield chain([row], islice(rows, size - 1))


def sheet_name(wanted: str, taken: Sequence[str]) -> str:
    legal = re.sub("[][:*?/\\\\\0-\x1f\ud800-\udfff\ufffe\uffff]", " ", wanted)
    base = legal[:31].strip("' ") or "Sheet"
    name, copy = base, 1
    while name.lower() in (each.lower() for each in taken):
        copy += 1
        name = f"{base[:26]} {copy}"
    return name


def sheet_xml(header: Sequence[str], rows: Iterator[Row], right_to_left: bool) -> Iterator[str]:
    widths = "".join(
        f'<col min="{n}" max="{n}" width="{min(max(len(heading) + 3, 15), 50)}" customWidth="1"/>'
        for n, heading in enumerate(header, start=1)
    )
    yield (
        f"{PROLOGUE}<worksheet {MAIN}><sheetViews>"
        f'<sheetView rightToLeft="{right_to_left:d}" workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews>{widths and f'<cols>{widths}</cols>'}<sheetData>"
    )
    yield row_xml(1, [text_xml(heading, BOLD) for heading in header])
    # A table repeats its words. They may be names, so none is remembered beyond the sheet.
    as_text, numbered = lru_cache(4096)(text_xml), enumerate(rows, start=2)
    while batch := list(islice(numbered, ROWS_AT_ONCE)):
        yield "".join(
            row_xml(line, [as_text(cell) if type(cell) is str else cell_xml(cell) for cell in row])
            for line, row in batch
        )
    yield "</sheetData></worksheet>"


def row_xml(line: int, cells: list[str]) -> str:
    """Each of `cells` is what follows a cell's address, or nothing for a cell that is left out."""
    number, placed = str(line), zip(column_names(len(cells)), cells, strict=True)
    written = "".join([f'<c r="{column}{number}"{cell}' for column, cell in placed if cell])
    return f'<row r="{number}">{written}</row>'


@lru_cache(64)
def column_names(count: int) -> list[str]:
    def name(place: int) -> str:
        return (name(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)

    return [name(place) for place in range(count)]


def cell_xml(cell: Any) -> str:
    if cell is None:
        return BLANK
    if isinstance(cell, bool):
        return f' t="b"><v>{cell:d}</v></c>'
    if isinstance(cell, (float, int, Real)):  # the last alone is slow to test
        return f"><v>{float(cell):.16G}</v></c>" if math.isfinite(cell) else ""
    return text_xml(cell.isoformat() if isinstance(cell, date) else str(cell))


def text_xml(text: str, style: int = AS_TEXT) -> str:
    if not text:
        return BLANK
    safe = escape(UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:MAX_CELL_LENGTH]))
    spacing = ' xml:space="preserve"' if text != text.strip() else ""
    return f' s="{style}" t="inlineStr"><is><t{spacing}>{safe}</t></is></c>'


def contents(names: list[str]) -> dict[str, str]:
    """The parts that tie the sheets into a workbook."""
    parts = [(f"worksheets/sheet{n + 1}.xml", "worksheet") for n in range(len(names))]
    parts.append(("styles.xml", "styles"))
    sheets = "".join(
        f'<sheet name={quoteattr(name)} sheetId="{n}" r:id="rId{n}"/>'
        for n, name in enumerate(names, start=1)
    )
    prefix = "application/vnd.openxmlformats"
    types = "".join(
        f'<Override PartName="/xl/{path}" '
        f'ContentType="{prefix}-officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in [("workbook.xml", "sheet.main"), *parts]
    )
    return {
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": relations(parts),
        "_rels/.rels": relations([("xl/workbook.xml", "officeDocument")]),
        "[Content_Types].xml": f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{prefix}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
    }


def relations(parts: list[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{n}" Type="{RELATIONS}/{kind}" Target="{path}"/>'
        for n, (path, kind) in enumerate(parts, start=1)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{listed}</Relationships>'
