"""Picks out the rows that are no data: titles, blanks, repeated headers, totals and signatures."""

import re
from collections.abc import Collection, Mapping
from itertools import repeat

import numpy as np

from jobs.messages import Message, Refusal, message
from registry.reading.ages import read_age_group
from registry.reading.date_forms import take_apart
from registry.reading.grid import Column, Sheet
from registry.reading.header_rows import Header
from registry.reading.headings import Headings

EMPTY = message("Empty row")
_ABOVE = message("Above the header")
_REPEATED = message("Repeated header or title")
_TOTAL = message("Total row")
_FOOTNOTE = message("Note or signature")

_TOTAL_WORDS = (
    r"(?:(?:grand|sub) ?-?)?totals?|sum|all ages|ensemble|tous [âa]ges|todas las edades|"
    r"(?:carried|brought) forward|المجموع|الجملة|الإجمالی|"
    r"جمع(?:[ \u200c]?کل)?|مجموع|سرجمع|تعداد|کل|(?:همه|تمام|کلیه) سنین"
)
_FOOTNOTE_WORDS = (
    r"sources?|fonte|fuente|notas?|notes?|"
    r"page|prepared|printed|signed|signature|generated|approved|end of|"
    r"منبع|ماخذ|مأخذ|توضیحات?|المصدر|صفحه|تهیه|تنظیم|امضاء?|مهر و|تاریخ (?:چاپ|گزارش|تهیه)"
)
_IS_TOTAL = re.compile(rf"(?:{_TOTAL_WORDS})(?!\w)", re.I)
_IS_BARE_TOTAL = re.compile(rf"(?:{_TOTAL_WORDS}|all)\W*", re.I)
_IS_FOOTNOTE = re.compile(rf"(?:{_FOOTNOTE_WORDS})(?!\w)|[#*] |```", re.I)
_IS_SUMMARY = re.compile(
    r"(?:median|mean|average) age|(?:sex|dependency) ratio|[âa]ge m(?:[ée]dian|oyen)|"
    r"edad media|idade m[ée]dia|(?:میانه|میانگین) سن",
    re.I,
)
_COUNT = re.compile(r"[-\d.,٬٫ %]*(?:نفر|مورد|deaths|records|rows)?", re.I)
_DATE_OR_ID = re.compile(r"\d{8}|\d+([-./])\d+\1\d+$")
_HEADINGS_IN_A_REPEAT = 2
_FEW_TEXTS = 100
_FOOTNOTE_CELLS = 3
_MOST_NOTES = 30
_AGES = ("age", "age_group")
# 1) and (a) and [2] and a/ and 1. and raised digits and stars, each followed by words.
_IS_NOTE_MARK = re.compile(
    r"(?:[(\[]?(?:\d\d?[.:-]|(?:\d\d?|[a-z])[)\]/])|[*†‡¹²³⁴]+) ?[^\W\d_]{2}", re.I
)


def find_non_data_rows(
    sheet: Sheet,
    header: Header,
    filled: np.ndarray,
    known: Headings,
    labels: Collection[int] | None,
) -> dict[int, Message]:
    """{position: reason} for a cleaned sheet, given how many cells each row fills (if any).

    In a table of counts, `labels` are the columns in which "Total" marks a total. A list has None.
    """
    start = header.rows[-1] + 1 if header.rows else 0
    last = int(np.flatnonzero(filled)[-1])
    struck = (filled > 0) & (filled == sum(_dashes(column) for column in sheet.columns))
    reasons = {row: EMPTY for row in np.flatnonzero(struck).tolist() if row not in header.rows}
    above = [row for row in np.flatnonzero(filled[:start]).tolist() if row not in header.rows]
    reasons |= dict.fromkeys(above, _ABOVE)
    printed = {tuple(sheet.row(row)) for row in (*above, *header.rows)}
    suspects = _may_repeat(sheet, header, printed, known) | _may_be_remark(sheet, filled, labels)
    for position in np.flatnonzero(suspects).tolist():
        if position >= start and filled[position]:
            row = sheet.row(position)
            if tuple(row) in printed or _repeats_header(row, position, header, known):
                reasons[position] = _REPEATED
            elif _is_total(row, labels) or _sums_columns(row, header, known):
                reasons[position] = _TOTAL
            elif _is_footnote(row, labels):
                reasons[position] = _FOOTNOTE
    if header.rows and start <= last and start not in reasons:
        row = sheet.row(start)
        numbers = [str(number + 1) for number in range(len(row))]
        numbered = (row == numbers and len(row) > 4) or row == [f"({n})" for n in numbers]
        if numbered or _repeats_header(row, start, header, known):
            reasons[start] = _REPEATED
    by_age = labels is not None and any(known.target(c) in _AGES for c in header.cells[:1])
    reasons |= dict.fromkeys(_closing_notes(sheet, filled, start, reasons, by_age), _FOOTNOTE)
    return reasons


def _closing_notes(
    sheet: Sheet, filled: np.ndarray, start: int, known: Mapping[int, Message], by_age: bool
) -> list[int]:
    """The last rows, from the first that opens as a footnote, if none is as full as the data."""
    fullest = filled[start:].max(initial=0)
    tail: list[int] = []
    notes: list[int] = []
    for position in np.flatnonzero(filled)[::-1][:_MOST_NOTES].tolist():
        cells = [cell for cell in sheet.row(position) if cell]
        has_figures = any(_COUNT.fullmatch(cell) or take_apart(cell) for cell in cells[1:])
        if position < start or len(cells) >= min(fullest, _FOOTNOTE_CELLS) or has_figures:
            break
        is_no_age = by_age and not read_age_group(cells[0]) and not cells[0][0].isdecimal()
        if not (known.get(position) == _FOOTNOTE or _IS_NOTE_MARK.match(cells[0]) or is_no_age):
            # Under a footnote, only a line of several words carries it on.
            if len(cells) > 1 or " " not in cells[0]:
                break
            tail.append(position)
        else:
            notes += [*tail, position]
            tail = []
    return [position for position in notes if position not in known]


def _may_repeat(
    sheet: Sheet, header: Header, printed: set[tuple[str, ...]], known: Headings
) -> np.ndarray:
    """The few rows worth comparing with the header and the titles."""
    spellings = {
        case(cell)
        for row in header.rows
        for cell in filter(None, sheet.row(row))
        for case in (str, str.upper, str.lower, str.title)
    }
    openings = {next(filter(None, row), "") for row in printed} - {""}
    echoes = np.zeros(len(sheet), dtype=np.int16)
    for column in sheet.columns:
        weights = dict.fromkeys(spellings, 1) | dict.fromkeys(openings, _HEADINGS_IN_A_REPEAT)
        if len(column.values) <= _FEW_TEXTS:  # a header in other words shows in a coded column
            counted = zip(column.values, column.counts(), strict=True)
            rare = [text for text, count in counted if count <= _FEW_TEXTS and known.match(text)]
            weights |= dict.fromkeys(rare, _HEADINGS_IN_A_REPEAT)
        echoes += column.spread(map(weights.get, column.values, repeat(0)), np.int16)
    return echoes >= _HEADINGS_IN_A_REPEAT


def _may_be_remark(sheet: Sheet, filled: np.ndarray, labels: Collection[int] | None) -> np.ndarray:
    """The few rows that may be a total or a footnote."""
    sparse = filled <= _FOOTNOTE_CELLS
    suspect = (filled == 1) & (labels is not None and len(sheet.columns) > 1)
    unseen = filled > 0
    for position, column in enumerate(sheet.columns):
        if (opens := sparse & unseen & column.filled).any():
            suspect[opens] |= column.take(opens).test(_IS_FOOTNOTE.match)
        if labels is not None and position in labels:
            suspect |= column.test(
                lambda cell: (
                    _IS_TOTAL.match(cell) or _IS_SUMMARY.match(cell) or cell.lower() == "all"
                )
            )
        elif labels is None and (position < 3 or unseen.any()):  # a total begins its row
            suspect |= _begin_totals(column)
        unseen &= ~column.filled
    return suspect


def _dashes(column: Column) -> np.ndarray:
    """Which cells are only struck through. A row of them is as good as empty."""
    if re.search(r"\0[-=_]+\0", "\0" + "\0".join(column.values) + "\0"):
        return column.test(lambda cell: cell and not cell.strip("-=_"))
    return np.zeros(len(column), dtype=bool)


def _begin_totals(column: Column) -> np.ndarray:
    if re.search(rf"\0(?:{_TOTAL_WORDS})", "\0" + "\0".join(column.values).lower()):
        return column.test(_IS_TOTAL.match)
    return np.zeros(len(column), dtype=bool)


def _repeats_header(row: list[str], position: int, header: Header, known: Headings) -> bool:
    if any(_DATE_OR_ID.match(cell) or take_apart(cell) for cell in row):
        return False
    targets = [known.target(cell) for cell in row]
    found = len(set(targets) - {""})
    if not header.rows or found < max(_HEADINGS_IN_A_REPEAT, header.score * 0.6):
        return False
    expected = [known.target(cell) for cell in header.cells]
    if any(new and old and new != old for new, old in zip(targets, expected, strict=True)):
        raise Refusal(
            "Row %(row)s starts another table with other columns. Put it on a sheet of its own.",
            row=position + 1,
        )
    return any(new and new == old for new, old in zip(targets, expected, strict=True))


def _is_total(row: list[str], labels: Collection[int] | None) -> bool:
    cells = [cell for cell in row if cell]
    if labels is not None:
        return any(
            _IS_BARE_TOTAL.fullmatch(row[position]) or re.match(r"(?i)total |جمع ", row[position])
            for position in labels
        )
    worded = [cell for cell in cells if not _COUNT.fullmatch(cell)]
    if not worded or not _IS_TOTAL.match(worded[0]) or any(map(_DATE_OR_ID.match, cells)):
        return False
    # Total, Sum and کل are also names, and a person has more words beside them.
    only_counts = all(re.search(r"\d", cell) for cell in worded[1:])
    return only_counts or (worded[0] == cells[0] and worded[0].startswith(("جمع", "مجموع")))


def _sums_columns(row: list[str], header: Header, known: Headings) -> bool:
    """A sum of IDs or dates looks like one, so here the word must stand where no name does."""
    if not (_IS_BARE_TOTAL.fullmatch(row[0]) and header.rows and header.cells):
        return False
    opens_with_number = known.target(header.cells[0]) in ("record_id", "national_id")
    return opens_with_number and all(map(_COUNT.fullmatch, row[1:]))


def _is_footnote(row: list[str], labels: Collection[int] | None) -> bool:
    cells = [cell for cell in row if cell]
    if labels is not None and len(row) > 1 and len(cells) == 1 and len(cells[0].split()) > 4:
        return True
    if labels is not None and _IS_SUMMARY.match(cells[0]):
        return True
    if len(cells) > _FOOTNOTE_CELLS or not _IS_FOOTNOTE.match(cells[0]):
        return False
    # Page is also a surname.
    return (len(cells) == 1 and len(row) > 1) or bool(re.search(r"[:：]|کننده", cells[0]))
