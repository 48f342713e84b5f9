"""An analysis as JSON for scripts, and as a workbook for people."""

from collections.abc import Iterator
from typing import IO, Any

from django.utils.translation import get_language_bidi, gettext

from estimation.methods.catalog import find_method
from estimation.methods.outcome import Cell, Format, Outcome, Table
from estimation.methods.serialize import outcome_from_json, script_values, with_unit
from estimation.models import Analysis
from jobs.messages import Message
from registry.display import _say_in_cell
from registry.reading.export import write_xlsx

_SCALES: dict[Format, int] = {"percent": 100, "per_1000": 1000}


def as_json(analysis: Analysis) -> dict[str, Any]:
    """`result` has the keys that `estimate --json` prints. Sentences are in English."""
    reason = analysis.needs or analysis.failure
    return {
        "id": analysis.pk,
        "method": analysis.slug,
        "status": analysis.status,
        "area": analysis.area.code if analysis.area else None,
        "synthetic": bool(analysis.area and analysis.area.synthetic),
        "year": analysis.year,
        "variant": analysis.variant,
        "variants": [variant["key"] for variant in analysis.variants],
        "options": options_used(analysis),
        "inputs": [_english(each) for each in analysis.inputs],
        "questions": [
            {
                "key": question["key"],
                "question": _english(question["message"]),
                "answers": {each["value"]: _english(each["label"]) for each in question["options"]},
            }
            for question in analysis.questions
        ],
        "reason": _english(reason) if reason else None,
        "result": script_values(outcome_from_json(analysis.outcome)) if analysis.outcome else None,
    }


def options_used(analysis: Analysis) -> dict[str, Any]:
    options = find_method(analysis.slug).options
    return {o.name: o.default for o in options if not o.describes_data} | analysis.options


def write_workbook(analysis: Analysis, target: IO[bytes]) -> None:
    from estimation.reports._charts import chart_table

    outcome = outcome_from_json(analysis.outcome or {})
    heading = [gettext("Result"), gettext("Value"), gettext("From"), gettext("To"), ""]
    sheets: dict[str, Any] = {gettext("Result"): (heading, _summary(analysis, outcome))}
    for number, table in enumerate([*outcome.tables, *map(chart_table, outcome.charts)], 1):
        sheets[f"{number} {_words(table.title)}"] = _sheet(table)
    write_xlsx(target, sheets, right_to_left=get_language_bidi())


def _summary(analysis: Analysis, outcome: Outcome) -> Iterator[list[Any]]:
    for figure in outcome.figures:
        numbers = [_cell(each, figure.format) for each in (figure.value, figure.low, figure.high)]
        yield [_heading(figure.label, figure.format), *numbers, _cell(figure.interval, "text")]
    yield []
    yield from ([gettext("Warning"), _words(warning)] for warning in outcome.warnings)
    yield [gettext("Method"), _words(find_method(analysis.slug).title)]
    if analysis.area:
        mark = gettext("Synthetic data.") if analysis.area.synthetic else ""
        yield [gettext("Area"), analysis.area.name, analysis.variant, mark]
    yield from ([gettext("Inputs"), _words(Message.from_json(each))] for each in analysis.inputs)
    yield from ([name, value] for name, value in sorted(options_used(analysis).items()))


def _sheet(table: Table) -> tuple[list[str], list[list[Any]]]:
    formats = [column.format for column in table.columns]
    headings = [_heading(column.label, column.format) for column in table.columns]
    return headings, [list(map(_cell, row, formats)) for row in table.rows]


def _heading(label: Message, format: Format) -> str:
    return _words(with_unit(label, format)) + (" (%)" if format == "percent" else "")


def _cell(cell: Cell, format: Format) -> Any:
    if isinstance(cell, Message):
        return _words(cell)
    return cell * _SCALES.get(format, 1) if isinstance(cell, int | float) else cell


def _words(said: Message) -> str:
    return _say_in_cell(said)


def _english(stored: dict[str, Any]) -> str:
    return str(Message.from_json(stored))
