"""Reads a header of several rows as a path for each column: Deaths, Urban, Female."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from registry.reading._facets import is_facet


def paths_of(rows: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    """A merged cell is saved in its first column alone, and is here spread over the others."""
    levels = [list(row) for row in rows]
    for upper, lower in reversed(list(pairwise(levels))):
        _move_to_block_starts(upper, lower)
    written = list(zip(*levels, strict=True))
    paths: list[list[str]] = []
    for position, cells in enumerate(written):
        path = list(cells)
        for level in range(len(path) - 1) if position else ():
            left = paths[-1]
            if path[level] and path[level] != left[level]:
                break
            if any(cells[level + 1 :]) and any(left[level + 1 :]):
                path[level] = left[level]
        paths.append(path)
    return [tuple(label for label, _ in groupby(filter(None, path))) for path in paths]


def _move_to_block_starts(upper: list[str], lower: Sequence[str]) -> None:
    """Typed by hand, a label may stand over the middle or the end of its Total, Male, Female."""
    start = next((at for at, cell in enumerate(lower) if cell and cell in lower[at + 1 :]), None)
    if start is None:
        divided = [at for at, cell in enumerate(lower) if is_facet(cell)]
        if divided and divided[-1] - divided[0] == len(divided) - 1:
            _move(upper, divided[:1], len(divided))
        return
    size = list(lower).index(lower[start], start + 1) - start
    block = lower[start : start + size]
    firsts = [at for at in range(start, len(lower), size) if lower[at : at + size] == block]
    if all(block) and len(firsts) > 1:
        _move(upper, firsts, size)


def _move(upper: list[str], firsts: list[int], size: int) -> None:
    labels = [[cell for cell in upper[at : at + size] if cell] for at in firsts]
    if all(len(each) == 1 for each in labels):
        for at, (label,) in zip(firsts, labels, strict=True):
            upper[at : at + size] = [label, *[""] * (size - 1)]
