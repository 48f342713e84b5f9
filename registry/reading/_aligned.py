"""Reads a text table whose columns are set apart by spaces."""

import csv
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

Splitter = Callable[[str], list[str]]

_SAMPLE_LINES = 60
_GAP = re.compile(r" {2,}")
_WORDS = re.compile(r"\S+(?: \S+)*")
# Titles and footnotes make up the rest.
_LEAST_SHARE = 0.6


def find_splitter(lines: Sequence[str]) -> Splitter | None:
    """How to cut the lines into cells, if most of them can be cut into equally many."""
    sample = [line.expandtabs().rstrip() for line in lines[:_SAMPLE_LINES] if line.strip()]
    enough = max(2, _LEAST_SHARE * len(sample))
    width, count = _usual_width(sample, _at_gaps)
    cuts = _gutters([line for line in sample if len(_at_gaps(line)) >= max(width, 2)])
    if cuts and len(cuts) + 1 >= width and sum(map(bool, map(_GAP.search, sample))) >= enough:
        return partial(_at_gutters, cuts)
    if width > 1 and count >= enough:
        return _at_gaps
    width, count = _usual_width(sample, _at_spaces)
    return _at_spaces if width > 1 and count >= enough else None


def _usual_width(lines: Sequence[str], split: Splitter) -> tuple[int, int]:
    """The commonest number of cells, and how many lines have it."""
    widths = Counter(len(split(line)) for line in lines)
    return max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))


def _at_gaps(line: str) -> list[str]:
    return _GAP.split(line.expandtabs().strip())


def _at_spaces(line: str) -> list[str]:
    return next(csv.reader([line.strip()], delimiter=" ", skipinitialspace=True), [])


def _gutters(table: Sequence[str]) -> list[int]:
    """Where every line is blank. Only these keep an empty cell in its place."""
    longest = max(map(len, table), default=0)
    ink = (
        "x" if any(line[at : at + 1].strip() for line in table) else " " for at in range(longest)
    )
    return [gap.start() for gap in _GAP.finditer("".join(ink)) if gap.start()]


def _at_gutters(cuts: Sequence[int], line: str) -> list[str]:
    """Words that run over a gutter go where they start, and a number where its middle is."""
    cells = [""] * (len(cuts) + 1)
    for found in _WORDS.finditer(line.expandtabs()):
        is_figure = found[0][-1].isdecimal() and " " not in found[0]
        place = bisect_right(
            cuts, (found.start() + found.end() - 1) // 2 if is_figure else found.start()
        )
        if cells[place]:
            return _at_gaps(line)
        cells[place] = found[0]
    return cells
