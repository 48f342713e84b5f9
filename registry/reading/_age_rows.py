"""The rows of a table by age that are no age groups of its own: subheadings and subtotals."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np

from jobs.messages import Message, message
from registry.reading._facets import BOTH, Target, facets_of, is_facet
from registry.reading._non_data_rows import _TOTAL
from registry.reading._titles import scales
from registry.reading._totals import is_trusted, misfits
from registry.reading.ages import AgeGroup, read_age_group
from registry.reading.body import Body, _position
from registry.reading.choices import Dialogue
from registry.reading.figures import read_both_ways
from registry.reading.grid import Column, combine

_SUBHEADING = message("Subheading")
SUBTOTAL = message("Subtotal of other rows")
# More rows than this in one population are the records of people.
_MOST_AGE_GROUPS = 200


def with_sections(body: Body, age: str, axes: Mapping[str, str]) -> Body:
    """Where Male and Female stand among the ages, each heads the rows down to the next."""
    column = body.columns[age]
    opens = column.test(lambda cell: is_facet(cell) and not read_age_group(cell))
    facets = [facets_of(column[row]) for row in np.flatnonzero(opens).tolist()]
    if not any(each.divides for each in facets):
        return body
    # The first subheading may stand above the header.
    above = facets_of(next(filter(is_facet, body._titles()[-1:]), ""))
    labels = {axis: [getattr(above, axis) or BOTH] for axis in ("sex", "residence")}
    # The kind of subheading that comes less often holds the other.
    outer = min(labels, key=lambda axis: sum(bool(getattr(each, axis)) for each in facets))
    for each in facets:
        for axis, said in labels.items():
            said.append(getattr(each, axis) or (said[-1] if axis == outer else BOTH))
    columns, mapping = dict(body.columns), dict(body.layout.mapping)
    for axis, said in labels.items():
        if set(said) != {BOTH}:
            if axis not in axes or axes[axis] in mapping.values():
                return body
            heading = f"{age} ({axes[axis]})"
            columns[heading] = Column.of(np.array(said, dtype=object)[np.cumsum(opens)])
            mapping[heading] = axes[axis]
    layout = replace(body.layout, mapping=mapping)
    return replace(body, columns=columns, layout=layout)._skipping(opens, _SUBHEADING)


def with_labels_carried(body: Body, age: str, keys: list[str], dialogue: Dialogue) -> Body:
    """A printed table names a sex or an area only on its first row, or an age on its first sex."""
    columns = dict(body.columns)
    for outer, inner in [*((key, age) for key in keys), *((age, key) for key in keys)]:
        column, within = columns[outer], columns[inner]
        starts = within.codes == within.codes[0]
        is_sparse = column.filled[0] and starts.sum() > 1 and 2 * starts.sum() <= len(body)
        if is_sparse and within.filled.all() and not (column.filled & ~starts).any():
            above = np.maximum.accumulate(np.where(column.filled, np.arange(len(body)), 0))
            columns[outer] = Column.of(column.cells()[above])
            text = message(
                "Empty cells under “%(heading)s” were read as the value in the row above.",
                heading=outer,
            )
            dialogue.tell(text)
    return replace(body, columns=columns)


def subtotals(
    body: Body, age: str, counts: Mapping[str, np.ndarray], keys: list[str], dialogue: Dialogue
) -> np.ndarray:
    """Which rows are age groups that finer ones make up. `counts` and `keys` go by heading."""
    column = body.columns[age]
    spans = [_span(read_age_group(text)) for text in column.values]
    sheets = Column(body.page_of, [page.sheet.name for page in body.pages])
    populations = combine([sheets, *(body.columns[key] for key in keys)])[0]
    is_subtotal = np.zeros(len(body), dtype=bool)
    order = np.argsort(populations, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(populations[order])) + 1):
        if len(rows) <= _MOST_AGE_GROUPS:
            for place, parts in _made_up(tuple(spans[code] for code in column.codes[rows])):
                is_subtotal[rows[place]] = True
                _check_subtotal(body, age, rows[place], rows[parts].tolist(), counts, dialogue)
    if not populations.any() and any(span and span[0] == 0 for span in spans):
        _check_total(body, {h: cells[~is_subtotal] for h, cells in counts.items()}, dialogue)
    return is_subtotal


Span = tuple[float, float]


def _span(group: AgeGroup | None) -> Span | None:
    if group is None or math.isnan(group.start):
        return None
    last = math.inf if group.open else group.start if math.isnan(group.end) else group.end
    return group.start, last


@lru_cache(maxsize=64)
def _made_up(spans: tuple[Span | None, ...]) -> list[tuple[int, list[int]]]:
    """The place of each span that finer ones make up, and theirs. Repeats are other people's."""
    if len(set(spans)) < len(spans):
        return []
    every = {place: span for place, span in enumerate(spans) if span}
    finest = {place: span for place, span in every.items() if not _parts(span, every)}
    return [(place, parts) for place, span in every.items() if (parts := _parts(span, finest))]


def _parts(whole: Span, spans: Mapping[int, Span | None]) -> list[int]:
    """The rows that cover a span exactly, each starting where the one before ends."""
    first, last = whole
    if first == last:
        return []
    inside = [
        (s, row) for row, s in spans.items() if s and s != whole and first <= s[0] <= s[1] <= last
    ]
    parts = []
    for (start, end), row in sorted(inside):
        if start == first:
            parts.append(row)
            first = end + 1
    return parts if parts and first == last + 1 else []


def _check_subtotal(
    body: Body,
    age: str,
    row: int,
    parts: list[int],
    counts: Mapping[str, np.ndarray],
    dialogue: Dialogue,
) -> None:
    for heading, cells in counts.items():
        whole, summed = cells[[row]], cells[parts].sum(keepdims=True)
        if misfits(abs(whole), abs(summed), len(parts)).any():
            fault = message(
                "Under “%(heading)s”, ages %(ages)s in row %(row)s have %(total)s, but their "
                "parts add up to %(sum)s.",
                heading=heading,
                ages=body.columns[age][row],
                row=body.rows[row],
                total=f"{whole[0]:,.10g}",
                sum=f"{summed[0]:,.10g}",
            )
            _doubt(body, heading, fault, dialogue)


def _check_total(body: Body, counts: Mapping[str, np.ndarray], dialogue: Dialogue) -> None:
    """A table's one total row shows a row that was lost, or a figure that was misread."""
    totals = [row for row in body.skipped.single if row.reason == _TOTAL]
    if len(totals) != 1 or len(body.pages) != 1:
        return
    page, scaled = body.pages[0], scales(body, dialogue)
    for heading, cells in counts.items():
        position = _position(page, heading, body.layout.mapping)
        written = "" if position is None else page.sheet.columns[position][totals[0].row - 1]
        scale = scaled[heading]
        stated = [abs(each) * scale for each in read_both_ways(written) if each is not None]
        summed = abs(np.nansum(cells, keepdims=True))
        if stated and all(misfits(np.array([each]), summed, len(cells)).any() for each in stated):
            fault = message(
                "Under “%(heading)s”, the total in row %(row)s is %(total)s, but the rows add up "
                "to %(sum)s.",
                heading=heading,
                row=totals[0].row,
                total=written,
                sum=f"{summed[0]:,.10g}",
            )
            _doubt(body, heading, fault, dialogue)


def _doubt(body: Body, heading: str, fault: Message, dialogue: Dialogue) -> None:
    is_trusted(Target.of(body.layout.mapping[heading]).name, fault, dialogue)
