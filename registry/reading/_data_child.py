"""Turns a dBase, Stata, SPSS or Parquet file into CSV. It runs as `workbook_child` does.

Text in an encoding that the file does not state is passed on as the bytes that it is.
"""

import csv
import re
import struct
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from registry.reading import workbook_child
else:
    sys.path.append(str(Path(__file__).parent))
    import workbook_child

_BYTES = "latin-1"  # one letter for each byte, and back
_CELLS_AT_ONCE = 2_000_000
_FIRST_UNICODE_STATA = b"<stata_dta><header><release>118"
_ICD_CODE = re.compile(r"[A-Z]\d\d\.?[\dX]{0,2}")

Columns = list[Iterable[Any]]


@dataclass
class Data:
    names: list[str]
    rows: int
    chunks: Callable[[int], Iterable[Columns]]  # of so many rows
    is_bytes: bool = False
    titles: list[str] = field(default_factory=list)  # of the variables
    labels: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)  # of their values
    deleted: int = 0
    memos: list[str] = field(default_factory=list)  # columns whose text is in another file


def open_dbase(request: dict[str, Any]) -> Data:
    import dbfread

    class AsWritten(dbfread.FieldParser):
        """A number or date that is mistyped must reach the reader, which notes it."""

        def parseN(self, field: Any, data: bytes) -> Any:
            text = data.strip(b" \0").decode(_BYTES)
            return float(text) if re.fullmatch(r"-?\d*\.\d+", text) else text

        parseF = parseN

        def parseD(self, field: Any, data: bytes) -> str:
            text = data.strip(b" \0").decode(_BYTES)
            return f"{text[:4]}-{text[4:6]}-{text[6:]}" if len(text) == 8 else text

    table = dbfread.DBF(
        request["path"],
        _BYTES,
        parserclass=AsWritten,
        recfactory=None,
        ignore_missing_memofile=True,
    )
    header, deleted = table.header, len(table.deleted)
    if (
        Path(request["path"]).stat().st_size
        < header.headerlen + header.numrecords * header.recordlen
    ):
        raise EOFError
    kept = [place for place, each in enumerate(table.fields) if each.type != "0"]  # not null flags

    def chunks(size: int) -> Iterator[Columns]:
        records = iter(table)
        while rows := list(islice(records, size)):
            yield [[row[place][1] for row in rows] for place in kept]

    names = [table.field_names[place] for place in kept]
    memos = [each.name for each in table.fields if each.type == "M"]
    return Data(names, header.numrecords - deleted, chunks, True, deleted=deleted, memos=memos)


def open_statistical(request: dict[str, Any]) -> Data:
    import pyreadstat

    with Path(request["path"]).open("rb") as stream:
        start = stream.read(len(_FIRST_UNICODE_STATA))
    is_stata = request["kind"] == "stata"
    is_bytes = is_stata and not (start.startswith(b"<") and start >= _FIRST_UNICODE_STATA)
    encoding = "ISO-8859-1" if is_bytes else None if is_stata else request["encoding"] or None

    def read(**options: Any) -> tuple[dict[str, Any], Any]:
        reader: Any = pyreadstat.read_dta if is_stata else pyreadstat.read_sav
        return reader(request["path"], output_format="dict", encoding=encoding, **options)

    about = read(metadataonly=True)[1]
    singles = {name for name, kind in about.readstat_variable_types.items() if kind == "float"}

    def chunks(size: int) -> Iterator[Columns]:
        done, rows = 0, size
        while rows == size and done != about.number_rows:
            found = read(row_offset=done, row_limit=size)[0]
            yield [shortened(found[name]) if name in singles else found[name] for name in found]
            rows = len(next(iter(found.values())))
            done += rows

    return Data(
        about.column_names,
        -1 if about.number_rows is None else about.number_rows,
        chunks,
        is_bytes,
        [title or "" for title in about.column_labels],
        about.variable_value_labels,
    )


def shortened(singles: Iterable[Any]) -> list[Any]:
    """Single precision holds 0.1 as 0.100000001."""

    def shortest(value: float) -> float:
        near = float(f"{value:.7g}")
        return near if struct.pack("f", near) == struct.pack("f", value) else value

    return [shortest(value) if isinstance(value, float) else value for value in singles]


def open_parquet(request: dict[str, Any]) -> Data:
    from arro3.io import read_parquet

    def chunks(size: int) -> Iterator[Columns]:
        for batch in read_parquet(request["path"], batch_size=size):
            yield [column.to_pylist() for column in batch.columns]

    return Data(read_parquet(request["path"]).schema.names, -1, chunks)


OPENERS = {
    "dbase": open_dbase,
    "stata": open_statistical,
    "spss": open_statistical,
    "parquet": open_parquet,
}


def shown_labels(labels: Mapping[Any, str], present: set[Any]) -> dict[Any, str]:
    """The labels that stand in place of their values.

    A quantity keeps its numbers: "None" is 0 children and "95+" is 95, but 98 is "Don't know".
    """

    def number(value: Any) -> str:
        return re.escape(workbook_child.cell_text(value, False))

    texts = {
        value: re.sub(rf"^\[?{number(value)} ?[\].:)=-] ?(?=[^\W\d])", "", label)
        for value, label in labels.items()
        if not _ICD_CODE.fullmatch(str(value))
    }
    restated = {v for v, text in texts.items() if re.search(rf"(?<!\d)0*{number(v)}(?!\d)", text)}
    as_numbers = len(restated | (present - labels.keys()))
    is_quantity = as_numbers >= max(1, len(texts.keys() - restated - {0}))
    kept = restated | {0} if is_quantity else set()
    return {value: text for value, text in texts.items() if value not in kept}


def as_text(cell: Any, pad_decimals: bool) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, bytes):
        return cell.decode()
    if getattr(cell, "tzinfo", None):
        cell = cell.replace(tzinfo=None)
    return workbook_child.cell_text(cell, pad_decimals)


def convert(request: dict[str, Any]) -> list[dict[str, Any]]:
    data = OPENERS[request["kind"]](request)
    width, pad = len(data.names), request["pad_decimals"]
    most = min(request["rows"], request["cells"] // width)
    if width > request["columns"] or data.rows > most:
        raise workbook_child.TooLarge
    rows, labels = 0, None
    target = Path(request["folder"], "data.csv")
    with target.open("w", encoding=_BYTES if data.is_bytes else "utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerows([data.names, data.titles or [""] * width])
        for columns in data.chunks(_CELLS_AT_ONCE // width):
            if labels is None:  # settled once, so that a value reads the same in every row
                labels = [
                    shown_labels(data.labels[name], {v for v in set(column) if as_text(v, False)})
                    if name in data.labels
                    else {}
                    for name, column in zip(data.names, columns, strict=True)
                ]
            texts = [
                [(own and own.get(c)) or (c if type(c) is str else as_text(c, pad)) for c in column]
                for column, own in zip(columns, labels, strict=True)
            ]
            for row in zip(*texts, strict=True):
                cells = [cell.replace("\0", "") for cell in row] if "\0" in "".join(row) else row
                request["characters"] -= writer.writerow(cells)
                rows += 1
                if request["characters"] < 0 or rows > most:
                    raise workbook_child.TooLarge
    if data.rows not in (-1, rows):
        raise EOFError
    about = {"is_bytes": data.is_bytes, "deleted": data.deleted, "memos": data.memos}
    return [{"file": target.name, "width": width, **about}]


if __name__ == "__main__":
    workbook_child.main(convert)
