"""Finds a sheet's header under its titles, and joins a header of two rows into one."""

import re
from dataclasses import dataclass

from jobs.messages import Refusal
from registry.reading.aliases import OTHER_PEOPLE
from registry.reading.choices import Dialogue
from registry.reading.date_forms import take_apart
from registry.reading.grid import Sheet
from registry.reading.headings import Headings
from registry.reading.text import fold, words

SEARCHED_ROWS = 50
_NUMERIC = re.compile(r"[-+]?\d[\d\s/.,:+-]*")
_YEAR = re.compile(r"(?:1[349]|20)\d\d")
_UNIT = re.compile(
    r"[(\[](?:\d\d? (?:رقم|digit))?\D*(?:0{3}s?)?[)\]]|(?:روز|ماه|سال)(?: ?/ ?(?:روز|ماه|سال)){2}|"
    r"(?:مرد|زن|male|female|شهری|روستایی|urban|rural) ?/ ?[^\W\d]+|"
    r"[dmy]{2,4}[-/.][dmy]{2,4}[-/.][dmy]{2,4}|m/f|%|years|months|days|"
    r"persons|number|thousands|نفر|هزار نفر|سال|تعداد|درصد",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    rows: tuple[int, ...]  # positions in the sheet; none if the sheet has no header
    cells: list[str]
    score: int


def find_header(sheet: Sheet, filled: list[int], known: Headings, dialogue: Dialogue) -> Header:
    """`sheet` is cleaned, and `filled` gives the positions of its first rows that hold anything."""
    chosen = dialogue.choices.get("header_row")
    if chosen is not None and chosen != "":
        if not str(chosen).isdecimal():
            raise Refusal("The header row must be a row's number, or 0 if there is no header.")
        best = int(chosen) - 1
        if not 0 <= best < len(sheet):
            return Header((), [""] * len(sheet.columns), 0)
    else:
        best = _likeliest_row(sheet, filled, known, dialogue)
    for completed in (_with_units, _with_years) if best + 1 < len(sheet) else ():
        if cells := completed(sheet.row(best), sheet.row(best + 1)):
            return Header((best, best + 1), cells, known.score(cells))
    for upper in (best - 1, best):
        if upper >= 0 and upper + 1 < len(sheet):
            cells = _join(sheet.row(upper), sheet.row(upper + 1), known)
            if cells:
                return Header((upper, upper + 1), cells, known.score(cells))
    return Header((best,), sheet.row(best), known.score(sheet.row(best)))


def _likeliest_row(sheet: Sheet, filled: list[int], known: Headings, dialogue: Dialogue) -> int:
    rows = {position: sheet.row(position) for position in filled}
    widest = max(sum(map(bool, row)) for row in rows.values())
    named = {fold(key.partition(".")[2]) for key in dialogue.choices if key.startswith("column.")}

    def merit(position: int) -> tuple[bool, int, bool]:
        row = rows[position]
        score = known.score(row) + (
            sum(fold(cell) in named for cell in row if cell) if named else 0
        )
        wide = 2 * sum(map(bool, row)) > widest
        # One known word in a short row is a title, such as "Province: Tehran".
        return score > 2 or (wide and score > 0), score if wide or score > 1 else 0, wide

    def is_record(position: int) -> bool:
        """Under a fuller header with other headings, known words such as "Father" are values."""
        above, row = rows.get(position - 1, []), rows[position]
        pairs = list(zip(above, row, strict=False))
        return (
            known.score(above) > 1
            and all(top and not top.endswith(":") for top, cell in pairs if cell)
            and not any(known.target(top) and known.target(cell) for top, cell in pairs)
            and not any(map(_NUMERIC.fullmatch, above))
        )

    rows = {position: row for position, row in rows.items() if not is_record(position)}
    best = max(rows, key=merit)
    # An earlier header counts even if a later one, in the next block of rows, is better spelt.
    enough = max(3, merit(best)[1] - 1)
    plain = (
        position
        for position, row in rows.items()
        if not any(cell.endswith(":") or _NUMERIC.fullmatch(cell) for cell in row)
    )
    return next((each for each in plain if merit(each)[1] >= enough and merit(each)[2]), best)


def _with_units(headings: list[str], below: list[str]) -> list[str] | None:
    """The headings with their units in brackets, if the row below holds nothing but units."""
    pairs = list(zip(headings, below, strict=True))
    if not any(below) or not all(top and _UNIT.fullmatch(unit) for top, unit in pairs if unit):
        return None
    return [f"{top} ({unit.strip('()[]')})" if unit else top for top, unit in pairs]


def _with_years(headings: list[str], below: list[str]) -> list[str] | None:
    """The headings with their years, if the row below only divides merged headings by year."""
    pairs = list(zip(headings, below, strict=True))
    merged = any(year and not top for top, year in pairs[1:])
    if below[0] or not merged or not all(_YEAR.fullmatch(year) for year in below if year):
        return None
    cells, group = [], ""
    for top, year in pairs:
        group = top or group
        cells.append(f"{group} {year}" if year else top)
    return cells


def _holds_values(upper: list[str], lower: list[str], known: Headings) -> bool:
    """Whether the lower row is a record, whatever known words it may also hold."""
    if any(_NUMERIC.fullmatch(cell) or take_apart(cell) for cell in lower):
        return True
    # A heading that has one column to itself needs no word below it.
    alone = [
        bottom
        for top, following, bottom in zip(upper, [*upper[1:], "end"], lower, strict=True)
        if bottom and following and known.target(top) and not _UNIT.fullmatch(bottom)
        if not known.exact_target(f"{top} {bottom}") and known.target(bottom) != known.target(top)
    ]
    subheadings = sum(bool(bottom and not top) for top, bottom in zip(upper, lower, strict=True))
    return len(alone) > subheadings


def _join(upper: list[str], lower: list[str], known: Headings) -> list[str] | None:
    """The headings of two rows read together, or None if they are not one header."""
    is_title = not any(upper[1:])
    if is_title or not any(lower) or any(map(_NUMERIC.fullmatch, upper)):
        return None
    if _holds_values(upper, lower, known):
        return None
    cells, group = [], ""
    explained = above_only = below = replaced = False
    for top, bottom in zip(upper, lower, strict=True):
        group = top or (group if bottom else "")
        both = f"{group} {bottom}".strip() if group != bottom else bottom
        alone, together = known.target(bottom), known.exact_target(both)
        others = bool(set(words(group)) & set(words(OTHER_PEOPLE)))
        if not bottom:
            cells.append(top)
            above_only |= bool(together)
            group = ""
        elif together != alone and (together or others):
            cells.append(both)
            vague = bool((match := known.match(top)) and match.loose)
            explained |= bool(alone or (together and (vague or together != known.target(top))))
        else:
            cells.append(bottom if alone else both)
        below |= bool(alone)
        replaced |= bool(bottom and known.target(top) and not known.target(cells[-1]))
    if replaced and known.score(cells) <= max(known.score(upper), known.score(lower) - 1):
        return None  # data that happens to hold a known word
    return cells if explained or (above_only and below) else None
