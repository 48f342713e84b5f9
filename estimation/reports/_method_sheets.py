"""Rows of a download for the census methods: their tables, and how they stand to the lists."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from estimation.methods.adult.exhibits import _BY_AGE
from estimation.methods.capture import wording
from estimation.methods.serialize import with_unit
from estimation.models import Run
from estimation.reports._agreement import FINDINGS, of_run
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod
from jobs.messages import Message, message

Results = Sequence[tuple[DisclosedArea, DisclosedMethod]]
SCALES = {"percent": 100, "per_1000": 1000}
AGREEMENT_COLUMNS = {
    "period": message("Period"),
    "value": message("Value"),
    "low": wording.LOW,
    "high": wording.HIGH,
    "finding": message("Finding"),
}
TABLE_COLUMNS = {"row": message("Row"), "column": message("Column"), "value": message("Value")}
# The others' tables are workings, which each result's page shows.
_WITH_TABLES = {
    *("adult", "adult-periods", "extended-seg"),
    *("child-trend", "child-cohort", "child-ranking"),
}


def _joined(first: Message, second: Message) -> Message:
    return message("%(name)s: %(what)s", name=first, what=second)


def agreement_rows(
    run: Run, areas: Iterable[DisclosedArea], results: Results
) -> Iterator[list[Any]]:
    methods = defaultdict(list)
    for area, method in results:
        methods[area.area_id].append(method)
    for area in areas:
        found = of_run(run, area, methods[area.area_id])
        for comparison in found.comparisons if found else []:
            for reading in comparison.readings:
                figure, item = reading.figure, _joined(comparison.subject, reading.source)
                numbers = [SCALES[figure.format] * n for n in (figure.value or 0, *reading.limits)]
                finding = FINDINGS[comparison.finding]
                yield [area.code, area.name, item, reading.period, *numbers, finding]


def table_rows(top: DisclosedArea, results: Results) -> Iterator[list[Any]]:
    """A cell a row, for the report's own area."""
    for area, method in results:
        if area.area_id != top.area_id or method.slug not in _WITH_TABLES or not method.outcome:
            continue
        for table in method.outcome.tables:
            if method.slug == "extended-seg" and table.title != _BY_AGE:
                continue
            start = [area.code, area.name, _joined(method.title, table.title)]
            for number, row in enumerate(table.rows, start=1):
                for column, cell in zip(table.columns, row, strict=True):
                    label = with_unit(column.label, column.format)
                    if column.format == "percent":
                        label = message("%(label)s, in percent", label=label)
                    if isinstance(cell, int | float):
                        cell *= SCALES.get(column.format, 1)
                    yield [*start, number, label, cell]
