"""Reads a list of deaths, from a file or from records sent one by one."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from jobs.messages import message
from registry.reading import limits
from registry.reading._column_checks import check_columns
from registry.reading._non_data_rows import EMPTY
from registry.reading._unmatched import unmatched_choices
from registry.reading.body import Body, Page, gather, make_page, open_pages
from registry.reading.choices import Choices, Dialogue, Rules
from registry.reading.fields import FIELD_LABELS, FIELD_TABLE, FIELDS
from registry.reading.formats import empty_file, open_grid
from registry.reading.grid import Column, Grid, Sheet, as_frame
from registry.reading.header_rows import Header
from registry.reading.identifiers import choose_rule
from registry.reading.list_columns import (
    IDENTIFYING,
    _names_certificate,
    choose_pages,
    list_headings,
)
from registry.reading.notes import UNREAD_CODES
from registry.reading.parsed import Parsed
from registry.reading.records import FieldReader
from registry.reading.results import ListReading

_OVERFLOWING = message(
    "The row has more cells than the header, so its values may be under the wrong headings."
)
_NOBODY = message("The row has too little to stand for a death. Add a name, an ID or a date.")
# A note says so when one of these is empty, if the list has it at all.
_EXPECTED = [name for name, field in FIELD_TABLE.items() if field.expected]
_FEW_COLUMNS = 3
_NUMBERED = re.compile(r"^\S*\d\S*$")
_LIKE_AN_ID = re.compile(r"[A-Za-z]*\d[\dA-Za-z-]{5,}")


def read_list(
    path: Path | str, choices: Choices | None = None, rules: Rules | None = None
) -> ListReading:
    """Read a file of deaths. Raises `Refusal` if it cannot be read at all."""
    dialogue = Dialogue(choices)
    grid = open_grid(Path(path), dialogue, list_headings().score)
    return _read(grid, open_pages(grid, list_headings(), dialogue), dialogue, rules or Rules())


def read_record(
    cells: Mapping[str, object], choices: Choices | None = None, rules: Rules | None = None
) -> ListReading:
    """Read one record, typed by hand or sent as JSON, as a list of one row."""
    return read_records([cells], choices, rules)


def read_records(
    rows: Sequence[Mapping[str, object]], choices: Choices | None = None, rules: Rules | None = None
) -> ListReading:
    """Read {heading: text} records. They are numbered from 2, as if under a header."""
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    if not headings:
        raise empty_file()
    limits.check_shape(len(rows), len(headings))
    cells = [[_as_text(row.get(key)) for key in headings] for row in rows]
    if any(len(cell) > limits.MAX_CELL_LENGTH for row in cells for cell in row):
        raise limits.cell_too_long()
    raw = Sheet.of("", [list(map(_as_text, headings)), *cells])
    sheet = Sheet("", [column.cleaned() for column in raw.columns])
    dialogue = Dialogue({**(choices or {}), "header_row": 1})
    header = Header((0,), sheet.row(0), len(headings))
    page = make_page(raw, sheet, np.ones(len(raw), np.int16), header, list_headings(), dialogue)
    return _read(Grid("record", [raw]), [page], dialogue, rules or Rules())


def _as_text(value: object) -> str:
    """JSON can carry a NUL or half a surrogate pair, which no database will store."""
    return "" if value is None else str(value).encode(errors="replace").decode().replace("\0", "")


def _read(grid: Grid, pages: list[Page], dialogue: Dialogue, rules: Rules) -> ListReading:
    body = gather(grid, pages, choose_pages(pages, grid, dialogue), list_headings(), dialogue)
    nobody, unused = _sort_rows(body)
    accepted = ~(nobody | body.overflowing)
    rejected = [
        body.set_aside(index, _OVERFLOWING if body.overflowing[index] else _NOBODY)
        for index in np.flatnonzero(~accepted & ~unused).tolist()
    ]
    body = body._skipping(unused, EMPTY).take(accepted[~unused])
    reader = FieldReader(body, dialogue, rules)
    ids = reader.columns.get("national_id")
    id_rule = choose_rule(rules.national_id, ids, reader.headings.get("national_id", ""))
    fields = check_columns(reader.read(id_rule), body, list_headings(), dialogue)
    fields["record_id"] = _record_ids(reader.columns.get("record_id"), np.flatnonzero(accepted) + 1)
    fields = _note_gaps(fields)
    _tell_of_whole_columns(fields, body, dialogue)
    names = np.array([page.sheet.name for page in body.pages], dtype=object)
    return ListReading(
        layout=body.layout,
        questions=dialogue.questions,
        notices=dialogue.notices,
        columns=_columns(fields, body),
        origins=as_frame({"sheet": names[body.page_of], "row": body.rows}),
        notes=_notes(fields, body.uneven),
        rejected=rejected,
        skipped=body.skipped,
        rows_read=body.rows_read,
        id_rule=id_rule,
        unmatched=unmatched_choices(dialogue, body, [sheet.name for sheet in grid.sheets]),
    )


def _sort_rows(body: Body) -> tuple[np.ndarray, np.ndarray]:
    """Which rows describe nobody, and which of those hold nothing but their number on a form."""
    mapping = body.layout.mapping
    by_target = {target: body.columns[heading] for heading, target in mapping.items()}
    filled, identifying = np.zeros((2, len(body)), dtype=np.int16)
    for heading, column in body.columns.items():
        only_certificates = len(mapping) == 1 and _names_certificate(heading)
        filled += column.filled & (mapping[heading] != "record_id" or only_certificates)
        identifying += column.filled & (
            mapping[heading] in IDENTIFYING or _names_certificate(heading)
        )
    nobody = filled <= (len(mapping) > _FEW_COLUMNS)
    numbers = by_target.get("record_id")
    if dated := by_target.get("death_date", by_target.get("death_year")):
        nobody |= (identifying == 0) | ((filled == 1) & ~dated.filled)
    elif numbers:
        nobody[nobody] = ~((identifying > 0)[nobody] & numbers.take(nobody).test(_NUMBERED.search))
    # A lone cell is a subheading or a remark, unless it is an ID.
    if ids := by_target.get("national_id"):
        nobody[nobody] = ~ids.take(nobody).test(_LIKE_AN_ID.fullmatch)
    unused = (filled == 0) & ~body.overflowing & (body.layout.format != "record")
    if numbers:
        unused[unused] = numbers.take(unused).test(str.isdecimal)
    return nobody, unused


def _record_ids(given: Column | None, numbers: np.ndarray) -> Parsed:
    """Where none is given, the row's number among the data rows, which no title can shift."""
    if given is None:
        return Parsed.verbatim(Column(np.arange(len(numbers)), list(map(str, numbers.tolist()))))
    if "." in "".join(given.values):  # a whole number that passed through a float
        given = Column.of(given.spread(re.sub(r"^(\d+)\.0+$", r"\1", id_) for id_ in given.values))
    ids = given
    if not given.filled.all():
        taken = set(given.values)
        made = [f"row {n}" if str(n) in taken else str(n) for n in numbers[~given.filled].tolist()]
        ids = given.where(~given.filled, Column(np.cumsum(~given.filled) - 1, made))
    return Parsed.verbatim(ids).noting(pd.Series(ids.codes).duplicated().to_numpy(), "repeated")


def _note_gaps(fields: dict[str, Parsed]) -> dict[str, Parsed]:
    noted = dict(fields)
    for field in _EXPECTED:
        if field in fields:
            missing = ~fields[field].value.filled
            if field == "age" and "birth_date" in fields:
                missing &= ~fields["birth_date"].value.filled
            noted[field] = fields[field].noting(missing, "missing")
    return noted


def _tell_of_whole_columns(fields: Mapping[str, Parsed], body: Body, dialogue: Dialogue) -> None:
    if not len(body):
        dialogue.tell(message("No row of the file holds a record."))
    elif "death_date" not in fields:
        dialogue.tell(message("No column was recognised as the date of death."))
    if kept := [heading for heading, target in body.layout.mapping.items() if not target]:
        text = message(
            "These columns are kept, but not read as any field: %(headings)s.",
            headings=", ".join(kept),
        )
        dialogue.tell(text)
    for field, parsed in fields.items():
        if not parsed.note.filled.any():
            continue
        failed = parsed.note.test({*UNREAD_CODES, "destroyed", "rounded"}.__contains__)
        if 5 * failed.sum() > parsed.written.filled.sum() and not dialogue.questions:
            dialogue.tell(
                message(
                    "The %(field)s could not be read in %(count)s of %(total)s rows, such as "
                    "“%(text)s”. Check that column.",
                    field=FIELD_LABELS[field],
                    count=failed.sum(),
                    total=len(body),
                    text=parsed.written[int(failed.argmax())],
                )
            )


def _columns(fields: Mapping[str, Parsed], body: Body) -> dict[str, Column]:
    blank = Column.blank(len(body))
    columns = {f: fields[f].value if f in fields else blank for f in FIELDS}
    for heading, target in body.layout.mapping.items():
        if not target:
            name = heading
            while name in columns:
                name += "_"
            columns[name] = body.columns[heading]
    return columns


def _notes(fields: Mapping[str, Parsed], uneven: np.ndarray) -> pd.DataFrame:
    whole_row = Parsed.verbatim(Column.blank(len(uneven))).noting(uneven, "uneven")
    noted = {"": whole_row} | {field: fields[field] for field in FIELDS if field in fields}
    parts = []
    for field, parsed in noted.items():
        rows = np.flatnonzero(parsed.note.filled)
        codes, texts = (column.take(rows).cells() for column in (parsed.note, parsed.written))
        parts.append((rows, np.full(len(rows), field, dtype=object), codes, texts))
    columns = [np.concatenate(arrays) for arrays in zip(*parts, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    names = ("record", "field", "code", "text")
    return as_frame({name: cells[order] for name, cells in zip(names, columns, strict=True)})
