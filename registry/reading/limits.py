"""How much a file may hold. Past a limit the reader refuses; it never reads just a part."""

from jobs.messages import Refusal

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 1024 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 100_000_000
MAX_CELL_LENGTH = 32_767

MAX_UNPACKED_BYTES = 4096 * MEGABYTE
# Real workbooks unpack to between 5 and 100 times their size.
MAX_UNPACKED_RATIO = 250
ALWAYS_UNPACKED_BYTES = 50 * MEGABYTE
# The parser takes 32 bytes for each cell between a sheet's corners, filled or not.
MAX_SHEET_CELLS = 60_000_000
ALWAYS_SHEET_CELLS = 10_000_000
# The parser's memory grows with what the file unpacks to; a small file gets little.
ALWAYS_WORKBOOK_MEMORY = 640 * MEGABYTE
WORKBOOK_MEMORY_RATIO = 20
MAX_WORKBOOK_MEMORY = 4096 * MEGABYTE
WORKBOOK_SECONDS = 900


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise Refusal(
            "The file is larger than %(limit)s MB. Split it into smaller files.",
            limit=MAX_FILE_BYTES // MEGABYTE,
        )


def _unpacked_at_most(size: int) -> int:
    return min(max(ALWAYS_UNPACKED_BYTES, MAX_UNPACKED_RATIO * size), MAX_UNPACKED_BYTES)


def _memory_for(content: int) -> int:
    return min(ALWAYS_WORKBOOK_MEMORY + WORKBOOK_MEMORY_RATIO * content, MAX_WORKBOOK_MEMORY)


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise Refusal(
            "The file has more than %(rows)s rows, %(columns)s columns or %(cells)s cells. "
            "Split it into smaller files.",
            rows=f"{MAX_ROWS:,}",
            columns=f"{MAX_COLUMNS:,}",
            cells=f"{MAX_CELLS:,}",
        )


def cell_too_long() -> Refusal:
    return Refusal(
        "A cell holds more than %(limit)s characters. Look for a quotation mark that is never "
        "closed, or shorten the cell.",
        limit=f"{MAX_CELL_LENGTH:,}",
    )


def damaged() -> Refusal:
    return Refusal("The file is cut short or damaged. Save or copy it again, and send it whole.")
