"""The writers behind every download. In both, a user's text can never become a formula."""

import csv
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import IO, Any

from jobs.messages import gettext_noop
from registry.reading._xlsx import workbook_bytes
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
        if cell.isalnum():
            return cell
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
    tables = ((name, header, rows) for name, (header, rows) in sheets.items())
    with ExitStack() as stack:
        if isinstance(target, Path | str):
            target = stack.enter_context(Path(target).open("wb"))
        target.writelines(workbook_bytes(tables, EXCEL_ROWS, right_to_left))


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
