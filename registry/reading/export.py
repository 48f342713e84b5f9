"""The writers behind every download. In both, a user's text can never become a formula."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import IO, Any

from jobs.messages import gettext_noop
from registry.reading.formulas import guard_text
from registry.reading.results import SetAside

Rows = Iterable[Sequence[Any]]

# The reader drops these columns, so that a mended workbook gives the same records as any other.
REJECTION_HEADINGS = ("shomar_sheet", "shomar_row", "shomar_reason")

EXCEL_ROWS = 1_048_576


def write_csv(stream: IO[str], header: Sequence[str], rows: Rows, *, mark: bool = False) -> None:
    """Write to a UTF-8 stream opened with newline="". Excel needs `mark` to show Persian.

    Pass numbers as numbers: the text "-3" is guarded, and the number is not.
    """
    if mark:
        stream.write("\ufeff")
    csv.writer(stream, lineterminator="\n").writerows(
        [_csv_cell(cell) for cell in row] for row in chain([header], rows)
    )


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        # The csv module quotes only the line end that it writes itself.
        return guard_text(cell).replace("\r\n", "\n").replace("\r", "\n")
    return "" if isinstance(cell, float) and math.isnan(cell) else cell


def write_xlsx(
    target: Path | IO[bytes],
    sheets: Mapping[str, tuple[Sequence[str], Rows]],
    *,
    right_to_left: bool = False,
) -> None:
    """Write {name: (header, rows)} in constant memory. Rows past Excel's last go on a new sheet."""
    import xlsxwriter

    with xlsxwriter.Workbook(target, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        as_text = book.add_format({"num_format": "@"})

        def start_sheet(name: str, header: Sequence[str]) -> Any:
            sheet = book.add_worksheet(_sheet_name(name, [each.name for each in book.worksheets()]))
            if right_to_left:
                sheet.right_to_left()
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(header):
                sheet.set_column(column, column, min(max(len(heading) + 2, 14), 50))
                sheet.write_string(0, column, heading, bold)
            return sheet

        for name, (header, rows) in sheets.items():
            sheet, line = start_sheet(name, header), 1
            for row in rows:
                if line == EXCEL_ROWS:
                    sheet, line = start_sheet(name, header), 1
                for column, cell in enumerate(row):
                    _write_cell(sheet, line, column, cell, as_text)
                line += 1


def _write_cell(sheet: Any, line: int, column: int, cell: Any, as_text: Any) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(line, column, cell)
    elif isinstance(cell, Real):
        if math.isfinite(cell):
            sheet.write_number(line, column, float(cell))
    elif cell is None or cell == "":
        sheet.write_blank(line, column, None, as_text)
    else:
        text = cell.isoformat() if isinstance(cell, date) else str(cell)
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # xlsxwriter would copy it into the sheet as its own markup
        sheet.write_string(line, column, text, as_text)


def _sheet_name(wanted: str, taken: Sequence[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\]", " ", wanted)[:31].strip("' ") or "Sheet"
    name, copy = base, 1
    while name.lower() in (each.lower() for each in taken):
        copy += 1
        name = f"{base[:26]} {copy}"
    return name


def write_rejected(
    target: Path | IO[bytes],
    headings: Sequence[str],
    rejected: Iterable[SetAside],
    translate: Callable[[str], str] = gettext_noop,
    *,
    right_to_left: bool = False,
) -> None:
    """The rejected rows, each beside its reason, as a workbook to mend and send again."""
    rows = ([row.sheet, row.row, row.reason.render(translate), *row.cells] for row in rejected)
    name = translate(gettext_noop("Rejected rows"))
    header = [*REJECTION_HEADINGS, *headings]
    write_xlsx(target, {name: (header, rows)}, right_to_left=right_to_left)
