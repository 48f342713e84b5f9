"""Whether the parts of a file that never became records seem to be about a year's dead.

Their columns are unknown or have slipped, so any cell is taken at its word.
"""

import json
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

from jobs.messages import Refusal
from registry.models import Upload
from registry.reading.calendars import GREGORIAN, SOLAR_HIJRI, from_date
from registry.reading.choices import Dialogue
from registry.reading.formats import open_grid
from registry.reading.list_columns import list_headings
from registry.reading.text import clean

_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))(?!\d)")
_SHORT_DATE = re.compile(r"(\d\d?)[-/. ]\w{1,9}[-/. ](\d\d?)(?!\d)")
_NUMBER = re.compile(r"\d+")


@dataclass(frozen=True)
class Signs:
    first: date
    last: date
    calendar: str
    national_ids: set[str]

    @cached_property
    def spans(self) -> list[tuple[tuple[int, int, int], ...]]:
        calendars = {self.calendar, GREGORIAN, SOLAR_HIJRI}
        return [(from_date(self.first, name), from_date(self.last, name)) for name in calendars]

    @cached_property
    def years(self) -> set[str]:
        return {str(day[0]) for span in self.spans for day in span}

    def in_cell(self, cell: str) -> bool:
        text = clean(cell)
        if {text, text.replace("-", "").zfill(10)} & self.national_ids:
            return True
        if found := _YEAR_FIRST.match(text):
            day = tuple(map(int, filter(None, found.groups())))
            return any(first <= day <= last for first, last in self.spans)
        if found := _SHORT_DATE.match(text):
            return any(year[2:] in found.groups() for year in self.years)
        return not self.years.isdisjoint(_NUMBER.findall(text))

    def in_unread_parts(self, upload: Upload) -> bool:
        try:
            return any(map(self.in_cell, unread_cells(upload)))
        except (Refusal, OSError):
            return True  # a file that cannot be opened may be of any year


def unread_cells(upload: Upload) -> Iterator[str]:
    """Those of rejected rows and unread sheets, or all if the dates have not been settled."""
    for cells in upload.set_aside.filter(rejected=True).values_list("cells", flat=True).iterator():
        yield from cells
    is_unsettled = not upload.effective_at and (upload.questions or not upload.died_from)
    sheets = upload.layout["sheets"] if upload.layout else []
    unread = {sheet["name"] for sheet in sheets if not sheet["used"]}
    if upload.file and (is_unsettled or unread):
        yield from cells_of(upload, None if is_unsettled else unread)


def cells_of(upload: Upload, sheets: Collection[str] | None) -> Iterator[str]:
    path = Path(upload.file.path)
    if upload.channel == Upload.Channel.PUSH:
        yield from (cell for record in json.loads(path.read_bytes()) for cell in record.values())
        return
    grid = open_grid(path, Dialogue(upload.remembered | upload.choices), list_headings().score)
    for sheet in grid.sheets:
        if sheets is None or sheet.name in sheets:
            yield from (cell for column in sheet.columns for cell in column.values)
