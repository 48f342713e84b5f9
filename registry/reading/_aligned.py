"""Reads a text table whose columns are set apart by spaces."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

Splitter = Callable[[str], list[str]]

_SAMPLE_LINES = 60
_GAP = re.compile(r" {2,}")
# Titles and footnotes make up the rest.
_LEAST_SHARE = 0.6


def find_splitter(lines: Sequence[str]) -> Splitter | None:
    """How to cut the lines into cells, if most of them can be cut into equally many."""
    sample = [line.expandtabs().rstrip() for line in lines[:_SAMPLE_LINES] if line.strip()]
    best: tuple[int, Splitter | None] = (0, None)
    for cut in (_at_gaps, _at_gutters(sample), _at_spaces):
        widths = Counter(len(cut(line)) for line in sample)
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        if width > 1 and count >= max(2, _LEAST_SHARE * len(sample)) and count > best[0]:
            best = (count, cut)
    chosen = best[1]
    return (lambda line: chosen(line.expandtabs().rstrip())) if chosen else None


def _at_gaps(line: str) -> list[str]:
    return _GAP.split(line.strip())


def _at_spaces(line: str) -> list[str]:
    return next(csv.reader([line.strip()], delimiter=" ", skipinitialspace=True), [])


def _at_gutters(sample: Sequence[str]) -> Splitter:
    """Cut where every line of the table is blank, which alone keeps an empty cell in its place."""
    usual = np.median([len(_at_gaps(line)) for line in sample] or [0])
    table = [line for line in sample if len(_at_gaps(line)) >= max(usual, 2)]
    inked = [any(line[at : at + 1].strip() for line in table) for at in range(_longest(table))]
    ink = "".join("x" if each else " " for each in inked)
    cuts = [gap.end() - 1 for gap in _GAP.finditer(ink) if gap.start()]

    def split(line: str) -> list[str]:
        if any(line[cut - 1 : cut + 1].strip() for cut in cuts):
            return _at_gaps(line)
        edges = [0, *cuts, None]
        return [line[edges[n] : edges[n + 1]].strip() for n in range(len(cuts) + 1)]

    return split


def _longest(lines: Sequence[str]) -> int:
    return max(map(len, lines), default=0)
