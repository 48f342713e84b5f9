"""Gathers the data rows of a file's sheets under one set of headings."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from jobs.messages import Message, Refusal, message
from registry.reading._ditto import fill_dittos
from registry.reading._non_data_rows import _ABOVE, EMPTY, find_non_data_rows
from registry.reading._skipped import Runs, Skipped
from registry.reading.choices import YES_OR_NO, Dialogue, not_allowed
from registry.reading.export import REJECTION_HEADINGS
from registry.reading.formats import empty_file
from registry.reading.grid import Column, Grid, Sheet, column_letter
from registry.reading.header_rows import SEARCHED_ROWS, Header, find_header
from registry.reading.headings import Headings
from registry.reading.results import Layout, SetAside, SheetLayout
from registry.reading.text import clean, fold, is_unknown

SAMPLE_ROWS = 10
_TELLING_ROWS = 500


@dataclass(frozen=True)
class Page:
    """A sheet that holds something, with its header found and its columns named."""

    raw: Sheet
    sheet: Sheet  # cleaned
    filled: np.ndarray  # how many cells each row fills
    header: Header
    width: int  # cells past this are under no heading
    positions: dict[str, int]  # by heading
    mapping: dict[str, str]
    asked: Dialogue  # what to ask and tell if this page is read

    def _first_cells(self, heading: str) -> list[str]:
        """What a column's first rows say, to tell what it holds."""
        start = self.header.rows[-1] + 1 if self.header.rows else 0
        column = self.sheet.columns[self.positions[heading]]
        rows = np.flatnonzero(column.filled[start:])[:_TELLING_ROWS] + start
        return [cell for row in rows.tolist() if not is_unknown(cell := column[row])]

    def _first_rows(self, *headings: str) -> list[tuple[str, ...]]:
        start = self.header.rows[-1] + 1 if self.header.rows else 0
        columns = [self.sheet.columns[self.positions[heading]] for heading in headings]
        rows = range(start, min(start + _TELLING_ROWS, len(self.sheet)))
        return [tuple(column[row] for column in columns) for row in rows]

    def _unclaimed(self, mapping: Mapping[str, str]) -> list[str]:
        """The columns that are read as nothing, and that no choice has left so."""
        keys = (key.partition(".") for key in self.asked.choices)
        chosen = {fold(name) or name for topic, _, name in keys if topic == "column"}
        free = (heading for heading, target in mapping.items() if not target)
        return [heading for heading in free if (fold(heading) or heading) not in chosen]

    @property
    def targets(self) -> set[str]:
        return set(self.mapping.values()) - {""}


@dataclass(frozen=True)
class Body:
    layout: Layout
    columns: dict[str, Column]  # by heading; cleaned
    pages: list[Page]
    page_of: np.ndarray
    rows: np.ndarray  # as Excel numbers them
    overflowing: np.ndarray  # rows with text past the last heading
    uneven: np.ndarray
    skipped: Skipped
    rows_read: int

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, kept: np.ndarray) -> Self:
        if kept.all():
            return self
        return replace(
            self,
            columns={heading: column.take(kept) for heading, column in self.columns.items()},
            page_of=self.page_of[kept],
            rows=self.rows[kept],
            overflowing=self.overflowing[kept],
            uneven=self.uneven[kept],
        )

    def set_aside(self, index: int, reason: Message) -> SetAside:
        page, row = self.pages[self.page_of[index]], int(self.rows[index])
        return SetAside(page.sheet.name, row, reason, _as_written(page, row - 1, self.layout))

    def _skipping(self, rows: np.ndarray, reason: Message) -> Self:
        """Without the rows marked true, which are counted as skipped."""
        runs = [
            Runs.of(page.sheet.name, reason, self.rows[rows & (self.page_of == number)])
            for number, page in enumerate(self.pages)
        ]
        return replace(self.take(~rows), skipped=self.skipped + Skipped(runs=runs))

    def _titles(self) -> list[str]:
        above = (row for row in self.skipped.single if row.reason == _ABOVE)
        return [clean(" ".join(row.cells)) for row in above]

    def cell_name(self, index: int, heading: str) -> str:
        """Where a cell is, as Excel writes it: C7, or Sheet2!C7."""
        page = self.pages[self.page_of[index]]
        sheet = f"{page.sheet.name}!" if len(self.layout.sheets) > 1 else ""
        position = _position(page, heading, self.layout.mapping)
        return f"{sheet}{'' if position is None else column_letter(position)}{self.rows[index]}"


def open_pages(grid: Grid, known: Headings, dialogue: Dialogue) -> list[Page]:
    pages = []
    for raw in grid.sheets:
        sheet = replace(raw, columns=[column.cleaned() for column in raw.columns])
        filled = sum((column.filled for column in sheet.columns), np.zeros(len(sheet), np.int16))
        if filled.any():
            first_rows = np.flatnonzero(filled)[:SEARCHED_ROWS].tolist()
            header = find_header(sheet, first_rows, known, dialogue)
            pages.append(make_page(raw, sheet, filled, header, known, dialogue))
    if not pages:
        raise empty_file()
    return pages


def make_page(
    raw: Sheet, sheet: Sheet, filled: np.ndarray, header: Header, known: Headings, choices: Dialogue
) -> Page:
    start = header.rows[-1] + 1 if header.rows else 0
    width = len(header.cells)
    if sheet.widths is not None and header.rows:
        width = int(sheet.widths[list(header.rows)].max())
    elif REJECTION_HEADINGS[-1] in header.cells:
        width = max(position for position, cell in enumerate(header.cells) if cell) + 1
    positions: dict[str, int] = {}
    with_data = []
    for position, written in enumerate(header.cells[:width]):
        has_data = sheet.columns[position].filled[start:].any()
        if (written or has_data) and written not in REJECTION_HEADINGS:
            name = written or column_letter(position)
            while name in positions:
                name = f"{name} ({column_letter(position)})"
            positions[name] = position
            with_data += [name] if has_data else []
    asked = Dialogue(choices.choices)
    headings = {name: header.cells[position] for name, position in positions.items()}
    mapping = known.assign(headings, with_data, asked)
    if header.doubtful:
        text = message(
            "Row %(row)s was taken for the headings, but it or a row above it looks like a "
            "record. Which row holds the headings?",
            row=header.rows[0] + 1,
        )
        _ask_header_row(asked, text, [int((2 * filled > filled.max()).argmax()), header.rows[0]])
    return Page(raw, sheet, filled, header, width, positions, mapping, asked)


def _ask_header_row(dialogue: Dialogue, text: Message, positions: list[int]) -> None:
    rows = {str(at + 1): message("Row %(row)s", row=at + 1) for at in sorted(positions)}
    dialogue.ask("header_row", text, rows | {"0": message("There is no header")})


def chosen_pages(pages: list[Page], grid: Grid, dialogue: Dialogue) -> list[Page]:
    """The pages that the person named, if any."""
    chosen = dialogue.choices.get("sheets") or []
    names = [chosen] if isinstance(chosen, str) else list(chosen)
    present = [sheet.name for sheet in grid.sheets]
    if present == [""]:
        return []
    for name in names:
        if name not in present:
            raise not_allowed("sheets", name, present)
    picked = [page for page in pages if page.sheet.name in names]
    if names and not picked:
        raise empty_file()
    return picked


def continuation(page: Page, before: Page, dialogue: Dialogue) -> Page | None:
    """A headerless page under the header of the one before, if it has that shape and is said to."""
    same_shape = len(page.sheet.columns) == len(before.sheet.columns)
    if page.header.score > 1 or page.sheet.hidden or not same_shape:
        return None
    if 2 * page.filled.max() <= len(before.positions):
        return None
    answer = dialogue.answer("continued", page.sheet.name)
    if not answer:
        dialogue.ask(
            f"continued.{page.sheet.name}",
            message(
                "The sheet “%(sheet)s” has no header. Does it carry on from “%(before)s”?",
                sheet=page.sheet.name,
                before=before.sheet.name,
            ),
            YES_OR_NO,
        )
    if answer != "yes":
        return None
    header = replace(before.header, rows=())
    return replace(before, raw=page.raw, sheet=page.sheet, filled=page.filled, header=header)


def gather(
    grid: Grid,
    pages: list[Page],
    used: list[Page],
    known: Headings,
    dialogue: Dialogue,
    label_columns: Callable[[Page], Collection[int] | None] = lambda page: None,
) -> Body:
    """Stack the data rows of the `used` pages, and account for every other row."""
    mapping = _joint_mapping(used, dialogue)
    skipped = Skipped()
    kept: list[np.ndarray] = []
    bare = grid.format == "record"
    for page in used:
        reasons = (
            {}
            if bare
            else find_non_data_rows(
                page.sheet, page.header, page.filled, known, label_columns(page)
            )
        )
        is_data = (np.arange(len(page.sheet)) > 0) if bare else page.filled > 0
        is_data[[*reasons, *page.header.rows]] = False
        kept.append(np.flatnonzero(is_data))
        is_empty = ~is_data[: _height(page)]
        is_empty[[*reasons, *page.header.rows]] = False
        skipped.runs.append(Runs.of(page.sheet.name, EMPTY, np.flatnonzero(is_empty) + 1))
        skipped.single.extend(_skip(page, row, reason) for row, reason in reasons.items())
    by_name = {page.sheet.name: page for page in pages + used}
    names = [page.sheet.name for page in used]
    for page in pages:
        if page.sheet.name not in names:
            reason = message("The sheet “%(sheet)s” was not read.", sheet=page.sheet.name)
            dialogue.tell(reason)
            skipped.runs.append(Runs.of(page.sheet.name, reason, np.arange(_height(page)) + 1))
    sheets = [
        SheetLayout(name, _height(page), name in names, _header_row(page) if name in names else 0)
        for name, page in by_name.items()
    ]
    layout = Layout(grid.format, grid.encoding, grid.delimiter, sheets, list(mapping), mapping, [])
    parts = list(zip(used, kept, strict=True))
    firsts = [(page, row) for page, rows in parts for row in rows[:SAMPLE_ROWS]][:SAMPLE_ROWS]
    layout.sample.extend(list(_as_written(*first, layout)[: len(mapping)]) for first in firsts)
    columns = {}
    for heading, target in mapping.items():
        shares = [_column(page, rows, heading, mapping) for page, rows in parts]
        if not bare:
            shares = [fill_dittos(share, heading, target, dialogue) for share in shares]
        columns[heading] = Column.stack(shares)
    return Body(
        layout,
        columns,
        used,
        np.repeat(np.arange(len(used)), [len(rows) for rows in kept]),
        np.concatenate(kept) + 1,
        np.concatenate([_overflowing(page, rows) for page, rows in parts]),
        np.concatenate([_uneven(page, rows) for page, rows in parts]),
        skipped,
        sum(
            _height(page) - (len(page.header.rows) if name in names else 0)
            for name, page in by_name.items()
        ),
    )


def _height(page: Page) -> int:
    """Empty rows after the last filled one are not part of a sheet."""
    return max([int(np.flatnonzero(page.filled)[-1]), *page.header.rows]) + 1


def _header_row(page: Page) -> int:
    return page.header.rows[0] + 1 if page.header.rows else 0


def _skip(page: Page, position: int, reason: Message) -> SetAside:
    cells = tuple(page.raw.row(position)) if page.filled[position] else ()
    return SetAside(page.sheet.name, position + 1, reason, cells)


def _joint_mapping(used: list[Page], dialogue: Dialogue) -> dict[str, str]:
    """Each target goes under the first heading that any sheet gives it."""
    mapping: dict[str, str] = {}
    for page in used:
        for question in page.asked.questions:
            dialogue.ask(
                question.key, question.message, {o.value: o.label for o in question.options}
            )
        for notice in page.asked.notices:
            dialogue.tell(notice)
        for heading, target in page.mapping.items():
            if target and target not in mapping.values():
                mapping[f"{heading} ({page.sheet.name})" if heading in mapping else heading] = (
                    target
                )
            elif not target and mapping.setdefault(heading, ""):
                mapping[f"{heading} ()"] = ""
    return mapping


def _position(page: Page, heading: str, mapping: Mapping[str, str]) -> int | None:
    if target := mapping[heading]:
        own = next((name for name, held in page.mapping.items() if held == target), "")
        return page.positions.get(own)
    own = heading if heading in page.mapping else heading.removesuffix(" ()")
    return page.positions[own] if page.mapping.get(own) == "" else None


def _as_written(page: Page, position: int, layout: Layout) -> tuple[str, ...]:
    row = page.raw.row(position)
    places = [_position(page, heading, layout.mapping) for heading in layout.headings]
    beyond = row[page.width :] if any(row[page.width :]) else []
    return (*("" if place is None else row[place] for place in places), *beyond)


def _column(page: Page, rows: np.ndarray, heading: str, mapping: Mapping[str, str]) -> Column:
    position = _position(page, heading, mapping)
    if position is None:
        return Column.blank(len(rows))
    column = page.sheet.columns[position]
    start = page.header.rows[-1] + 1 if page.header.rows else 0
    codes = column.codes.copy()
    for merged, top, bottom in page.sheet.merged_down:
        if merged == position and start <= top < len(codes):
            codes[top : bottom + 1] = codes[top]
    return Column(codes, column.values).take(rows)


def _overflowing(page: Page, rows: np.ndarray) -> np.ndarray:
    beyond = [column.filled[rows] for column in page.sheet.columns[page.width :]]
    return np.any(beyond, axis=0) if beyond else np.zeros(len(rows), dtype=bool)


def _uneven(page: Page, rows: np.ndarray) -> np.ndarray:
    """Lines of a text file with an unusual number of cells. A lone short last line was cut."""
    if page.sheet.widths is None or not len(rows):
        return np.zeros(len(rows), dtype=bool)
    widths = page.sheet.widths[rows]
    short = widths < min(page.width, widths[:-1].min(initial=page.width))
    ends_file = page.sheet.open_ended and rows[-1] == len(page.sheet) - 1
    if ends_file and short[-1] and (widths[:-1] >= page.width).all():
        raise Refusal(
            "The file is cut short in row %(row)s. Save or copy it again, and send it whole.",
            row=rows[-1] + 1,
        )
    usual = 2 * np.bincount(widths)[widths] > len(widths)
    return ~usual & (widths != page.width)
