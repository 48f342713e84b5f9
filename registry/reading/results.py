"""What a reading gives back."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from jobs.messages import Message
from registry.reading.choices import Question
from registry.reading.grid import Column, as_frame
from registry.reading.notes import UNREAD_CODES, note_message


@dataclass(frozen=True)
class SheetLayout:
    name: str  # "" in a text file
    rows: int
    used: bool
    header_row: int  # 0 if there is none


@dataclass(frozen=True)
class Layout:
    """How a file was read, for a preview."""

    format: str  # xlsx, xlsb, xls, ods, csv, html, xml, one of `_data_files.FORMATS`; or record
    encoding: str
    delimiter: str
    sheets: list[SheetLayout]
    headings: list[str]  # distinct, and never empty
    mapping: dict[str, str]  # heading -> target; "" for a column that is merely kept
    sample: list[list[str]]  # the first rows under the header, as written

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, slots=True)
class SetAside:
    """A rejected or skipped row. A rejected row's cells line up with `Layout.headings`."""

    sheet: str
    row: int  # as Excel numbers it
    reason: Message
    cells: tuple[str, ...] = ()


@dataclass(frozen=True)
class ListReading:
    """A list of deaths. Every row but the header is accepted, rejected or skipped.

    While `questions` remain, the values they concern are empty or provisional: store nothing.
    """

    layout: Layout
    questions: list[Question]
    notices: list[Message]  # about the file as a whole
    columns: dict[str, Column]  # `FIELDS`, then the other columns
    origins: pd.DataFrame  # `sheet` and `row` of each record
    notes: pd.DataFrame  # `record` (its index), `field`, `code`, `text`; in order of record
    rejected: list[SetAside]
    skipped: Sequence[SetAside]
    rows_read: int
    id_rule: str
    unmatched: dict[str, Message] = field(default_factory=dict)  # choices that fit nothing, by key

    @cached_property
    def records(self) -> pd.DataFrame:
        """`columns` with a text in every cell, indexed from 0."""
        return as_frame({name: column.cells() for name, column in self.columns.items()})

    def unread(self, field: str) -> pd.Series:
        """For each record, what was written where `field` could not be read; otherwise ""."""
        notes = self.notes[(self.notes["field"] == field) & self.notes["code"].isin(UNREAD_CODES)]
        written = notes.drop_duplicates("record").set_index("record")["text"]
        return written.reindex(self.origins.index, fill_value="").rename(field)

    def note_messages(self) -> Iterator[tuple[int, Message]]:
        """Each note as a sentence, with the index of its record."""
        for record, name, code, text in self.notes.itertuples(index=False):
            yield record, note_message(code, name, text)


@dataclass(frozen=True)
class TableReading:
    """A table of counts. `frame` is indexed by row number; `tables.TableColumn` gives its types."""

    layout: Layout
    questions: list[Question]
    notices: list[Message]
    frame: pd.DataFrame
    skipped: Sequence[SetAside]
    rows_read: int = 0  # one of them may give `frame` a row for each sex
    unmatched: dict[str, Message] = field(default_factory=dict)
