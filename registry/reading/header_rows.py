"""Finds a sheet's header under its titles, and checks it against the rows below."""

import re
from collections import Counter
from dataclasses import dataclass

from jobs.messages import Refusal
from registry.reading._facets import _YEAR, facets_of, is_facet
from registry.reading._header_paths import paths_of
from registry.reading.choices import Dialogue
from registry.reading.date_forms import take_apart
from registry.reading.grid import Sheet
from registry.reading.headings import Headings
from registry.reading.text import fold, is_unknown

SEARCHED_ROWS = 50
_MOST_HEADER_ROWS = 4
_COMPARED_CELLS = 7
_COMPARED_COLUMNS = 200
_NUMERIC = re.compile(r"[-+]?\d[\d\s/.,:+-]*")
# 2011-16 is a span, where 2011-03 is a month.
_YEARS = re.compile(rf"{_YEAR.pattern}(?: ?[-/] ?(?:{_YEAR.pattern}|1[3-9]|[2-9]\d))?")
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
    # The rows around it speak against it: it, or a row above it, looks like a record.
    doubtful: bool = False


class _Top:
    """The first rows of a sheet that hold anything, and what kind of thing each cell is."""

    def __init__(self, sheet: Sheet, filled: list[int], known: Headings) -> None:
        self.rows = {position: sheet.row(position) for position in filled}
        self.known = known
        self.kinds = {
            position: [_kind(cell) for cell in row[:_COMPARED_COLUMNS]]
            for position, row in self.rows.items()
        }

    def kinds_under(self, position: int) -> list[str]:
        """The usual kind in each column below a row; for the last row, above it."""
        others = [kinds for at, kinds in self.kinds.items() if at > position]
        others = others or [kinds for at, kinds in self.kinds.items() if at < position][::-1]
        columns = (list(filter(None, kinds)) for kinds in zip(*others, strict=True))
        counted = (Counter(kinds[:_COMPARED_CELLS]).most_common(1) for kinds in columns)
        return [usual[0][0] if usual else "" for usual in counted]

    def follows_full_row(self, position: int) -> bool:
        """A title is seldom as wide as its table."""
        above = self.rows.get(position - 1, [""])
        return all(above) and len(set(above)) > 1 and not any(c.endswith(":") for c in above)

    def recurs(self, position: int) -> bool:
        """Whether some of a row's words stand again in their column, though not the whole row."""
        row = self.rows[position]
        for at, other in self.rows.items():
            same = sum(bool(cell) and cell == again for cell, again in zip(row, other, strict=True))
            if at not in (position - 1, position) and same and 2 * same <= len(row):
                return True
        return False

    def is_like_the_rest(self, position: int) -> bool:
        """Whether a row has dates or numbers where the others do, whatever words it also has."""
        pairs = zip(self.kinds[position], self.kinds_under(position), strict=False)
        alike = [kind for kind, usual in pairs if kind == usual and kind not in ("", "text")]
        if not alike:
            return False
        matches = filter(None, map(self.known.match, self.rows[position][:_COMPARED_COLUMNS]))
        return "date" in alike or len({m.target for m in matches if not m.loose}) <= len(alike)


def _kind(cell: str) -> str:
    if is_unknown(cell):
        return ""
    if _YEARS.fullmatch(cell):
        return "year"
    if not any(map(str.isdecimal, cell[:12])):
        return "text"
    form = None if cell.isdecimal() else take_apart(cell)
    if form and form.shape in ("year_first", "year_last", "short", "worded"):
        return "date"
    return "number" if _NUMERIC.fullmatch(cell) else "text"


def find_header(sheet: Sheet, filled: list[int], known: Headings, dialogue: Dialogue) -> Header:
    """`sheet` is cleaned, and `filled` gives the positions of its first rows that hold anything."""
    chosen = dialogue.choices.get("header_row")
    is_chosen = chosen is not None and chosen != ""
    if is_chosen:
        if not str(chosen).isdecimal():
            raise Refusal("The header row must be a row's number, or 0 if there is no header.")
        best = int(str(chosen)) - 1
        if not 0 <= best < len(sheet):
            return Header((), [""] * len(sheet.columns), 0)
        near = range(max(best - _MOST_HEADER_ROWS, 0), min(best + SEARCHED_ROWS, len(sheet)))
        top = _Top(sheet, list(near), known)
    else:
        top = _Top(sheet, filled, known)
        best = _likeliest_row(top, dialogue)
    rows, cells = _whole_header(top, best)
    return Header(rows, cells, known.score(cells), not is_chosen and _hides_records(top, rows))


def _whole_header(top: _Top, best: int) -> tuple[tuple[int, ...], list[str]]:
    """The rows above and below the likeliest that belong with it, and their headings."""
    found = [best]
    while len(found) < _MOST_HEADER_ROWS and found[0] - 1 in top.rows and _groups(top, found[0]):
        found.insert(0, found[0] - 1)
    while True:
        paths = paths_of([top.rows[position] for position in found])
        cells = [top.known._heading_of(path) for path in paths]
        # A blank line or a rule may part two rows of a header.
        near = range(found[-1] + 1, found[-1] + 3)
        below = next((at for at in near if any(top.kinds.get(at, ()))), None)
        if below is None or len(found) == _MOST_HEADER_ROWS:
            return tuple(found), cells
        if with_units := _with_units(cells, top.rows[below]):
            return (*found, below), with_units
        if not _divides(top, found[-1], below):
            return tuple(found), cells
        found.append(below)


def _hides_records(top: _Top, header: tuple[int, ...]) -> bool:
    width = sum(map(bool, top.rows[header[-1]]))
    is_thin = len(header) == 1 and 2 * top.known.score(top.rows[header[0]]) <= width
    if is_thin and width > 2 and top.follows_full_row(header[0]):
        return True
    return any(
        4 * sum(map(bool, row)) >= 3 * width > 3
        and not any(cell.endswith(":") for cell in row)
        and top.is_like_the_rest(position)
        and (position == header[0] or width > 2)
        for position, row in top.rows.items()
        if position <= header[0]
    )


def _likeliest_row(top: _Top, dialogue: Dialogue) -> int:
    rows, known = top.rows, top.known
    widest = max(sum(map(bool, row)) for row in rows.values())
    named = {fold(key.partition(".")[2]) for key in dialogue.choices if key.startswith("column.")}

    def is_wide(position: int) -> bool:
        return 2 * sum(map(bool, rows[position])) > widest

    def merit(position: int) -> tuple[bool, int, bool]:
        row, wide = rows[position], is_wide(position)
        score = known.score(row)
        # Under a full row, words such as "no" and "months" are more likely answers than headings.
        if score and top.follows_full_row(position):
            are_vague = all(match.loose for match in filter(None, map(known.match, row)))
            score *= not (are_vague or (2 * score <= len(row) and top.recurs(position)))
        score += sum(fold(cell) in named for cell in row if cell) if named else 0
        # One known word in a short row is a title, such as "Province: Tehran".
        return score > 2 or (wide and score > 0), score if wide or score > 1 else 0, wide

    def is_record(position: int) -> bool:
        """Under a fuller header with other headings, known words such as "Father" are values."""
        above, row = rows.get(position - 1, []), rows[position]
        pairs = list(zip(above, row, strict=False))
        return (
            known.score(above) > 1
            and all(over and not over.endswith(":") for over, cell in pairs if cell)
            and not any(known.target(over) and known.target(cell) for over, cell in pairs)
            and not any(map(_NUMERIC.fullmatch, above))
        )

    first_wide = next(filter(is_wide, rows))
    rows = {
        position: row
        for position, row in rows.items()
        if position == first_wide or not (is_record(position) or top.is_like_the_rest(position))
    }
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


def _divides(top: _Top, above: int, position: int) -> bool:
    """Whether a row divides the headings above it, and is no record."""
    upper, lower = top.rows[above], top.rows[position]
    kinds, usual = top.kinds[position], top.kinds_under(position)
    is_last = position == max(top.rows)
    labelled = [at for at, kind in enumerate(kinds) if kind]
    if "number" in kinds or top.is_like_the_rest(position) or not labelled:
        return False
    shared = [at for at in labelled if at and upper[at] in ("", upper[at - 1])]
    over_figures = [
        at
        for at in labelled
        if not is_last and usual[at] not in ("", "text", kinds[at])
        if is_facet(lower[at]) or not any(map(str.isdecimal, lower[at]))
    ]
    are_facets = all(is_facet(lower[at]) for at in labelled)
    if are_facets and (any(over_figures) or (shared and labelled[1:])):
        return True
    # A record would fill the columns whose heading stands over them alone.
    in_groups = shared and all(at in shared or at + 1 in shared for at in labelled)
    leaves_out = any(upper[at] and usual[at] and not kind for at, kind in enumerate(kinds))
    has_digits = any(map(str.isdecimal, "".join(lower)))
    if in_groups and labelled[1:] and not has_digits and (leaves_out or top.known.score(lower) > 1):
        return True
    if len(over_figures) > 1 and set(shared) & set(over_figures):
        return True
    # Beside subheadings that are known, M and F may head columns of ticks.
    ticks = [at for at in shared if facets_of(lower[at]).divides and is_facet(lower[at - 1])]
    if ticks and all(is_facet(lower[at]) or top.known.target(lower[at]) for at in labelled):
        return True
    return _explains(upper, lower, top.known)


def _groups(top: _Top, position: int) -> bool:
    """Whether the row above a header's row groups its headings, and is no title."""
    upper, lower = top.rows[position - 1], top.rows[position]
    labels = [cell for cell in upper if cell]
    if not any(upper[1:]) or any(cell.endswith(":") for cell in labels):
        return False
    if "number" in top.kinds[position - 1] or top.is_like_the_rest(position - 1):
        return False
    headings = [cell for cell in lower if cell]
    is_known = all(is_facet(cell) or top.known.target(cell) for cell in labels)
    repeats = len(set(headings)) < len(headings)
    leaves_gaps = any(over and not cell for over, cell in zip(upper, lower, strict=True))
    heads_facets = any(over and is_facet(cell) for over, cell in zip(upper, lower, strict=True))
    if (repeats or leaves_gaps or heads_facets) and (is_known or (repeats and labels[1:])):
        return not top.is_like_the_rest(position) and len(headings) > 1
    return _explains(upper, lower, top.known)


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


def _explains(upper: list[str], lower: list[str], known: Headings) -> bool:
    """Whether two rows read together give headings that neither gives alone."""
    is_title = not any(upper[1:])
    if is_title or not any(lower) or any(map(_NUMERIC.fullmatch, upper)):
        return False
    if _holds_values(upper, lower, known):
        return False
    cells = [known._heading_of(path) for path in paths_of([upper, lower])]
    explained = above_only = below = replaced = False
    for top, bottom, cell in zip(upper, lower, cells, strict=True):
        alone, together = known.target(bottom), known.exact_target(cell)
        if not bottom:
            above_only |= bool(together)
        elif cell != bottom and together != alone:
            vague = bool((match := known.match(top)) and match.loose)
            explained |= bool(alone or (together and (vague or together != known.target(top))))
        below |= bool(alone)
        replaced |= bool(bottom and known.target(top) and not known.target(cell))
    if replaced and known.score(cells) <= max(known.score(upper), known.score(lower) - 1):
        return False  # data that happens to hold a known word
    return explained or (above_only and below)
