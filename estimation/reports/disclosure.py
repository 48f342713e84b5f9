"""The one door through which a stored result reaches a reader.

A viewer gets every count rounded to the nearest five, and none that would round to 0 or 5. Shares,
rates and charts are worked out afterwards, from those counts. Hiding small counts alone would not
do: a total minus its other parts, or one run minus another, would give them back.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, overload

from estimation.methods.catalog import METHODS
from estimation.methods.outcome import Cell, Chart, Figure, Outcome, Series, Table
from estimation.methods.serialize import outcome_from_json
from estimation.models import AreaResult, MethodRecord, Run
from estimation.reports.counts import HIDDEN, Deaths, known, rounded
from estimation.reports.shown import ShownArea, ShownMethod, ShownRun
from jobs.messages import Message
from registry.models import Role, User

# A method's rates and fitted points are withheld when they rest on a count below this.
SMALLEST_SHOWN = 5
# In a sentence, any whole number is taken for a count unless its name says otherwise.
NOT_COUNTS = {
    *("year", "years", "date", "period", "census", "earlier", "later", "first", "last"),
    *("age", "ages", "group", "area", "areas", "more_areas", "name", "names", "source"),
    *("floor", "row", "passes", "rounds"),
}
WHOLE_NUMBER = re.compile(r"\d[\d,]*")
PRINTED_DECIMALS = {"decimal": 2, "precise": 5, "percent": 3, "per_1000": 5, "year": 1}


def sees_exact_counts(user: User) -> bool:
    return user.role in (Role.ADMINISTRATOR, Role.REVIEWER)


@overload
def disclose(user: User, row: Run) -> ShownRun: ...
@overload
def disclose(user: User, row: AreaResult) -> ShownArea: ...
@overload
def disclose(user: User, row: MethodRecord) -> ShownMethod: ...
def disclose(
    user: User, row: Run | AreaResult | MethodRecord
) -> ShownRun | ShownArea | ShownMethod:
    """What this user may see of a row that `visible_to` gave them."""
    masked = not sees_exact_counts(user)
    if isinstance(row, Run):
        return _run(row, masked, with_files=user.is_administrator)
    return _area(row, masked) if isinstance(row, AreaResult) else _method(row, masked)


def _run(run: Run, masked: bool, with_files: bool) -> ShownRun:
    inputs = [each if with_files else each | {"name": "", "sha256": ""} for each in run.inputs]
    return ShownRun(inputs, run.options, _sentences(run.warnings, masked))


def _area(result: AreaResult, masked: bool) -> ShownArea:
    """Rankings defer `details` and `warnings`, and are then given neither."""
    deferred = result.get_deferred_fields()
    stored: list[Any] = [result.headline, {} if "details" in deferred else result.details]
    headline, details = _counts(stored) if masked else stored
    return ShownArea(
        area_id=result.area_id,
        parent_id=result.parent_id,
        run_id=result.run_id,
        name=result.name,
        code=result.code,
        level=result.level,
        is_rounded=masked,
        headline=Deaths.of(headline, masked) if headline else None,
        details=_without_small_groups(details) if masked else details,
        reason=_sentence(result.reason, masked),
        warnings=[] if "warnings" in deferred else _sentences(result.warnings, masked),
    )


def _method(record: MethodRecord, masked: bool) -> ShownMethod:
    outcome = outcome_from_json(record.outcome) if record.outcome else None
    method = METHODS.get(record.slug)
    family = method.family if method else ""
    if outcome and masked:
        safe = (record.smallest_count or 0) >= SMALLEST_SHOWN
        outcome = _outcome(outcome, of_lists=family == "capture_recapture", safe=safe)
    return ShownMethod(
        area_id=record.area_id,
        slug=record.slug,
        family=family,
        variant=record.variant,
        title=Message.from_json(record.title),
        measures=method.measures if method else None,
        period=record.period,
        options=record.options,
        inputs=[Message.from_json(each) for each in record.inputs],
        outcome=outcome,
        needs=_sentence(record.needs, masked),
        failure=_sentence(record.failure, masked),
    )


def _without_small_groups(details: dict[str, Any]) -> dict[str, Any]:
    """A group with no deaths is not stored, so listing a small one would say that it has some."""
    if not details:
        return details
    return details | {
        "groups": {
            dimension: [part for part in parts if part["seen"] != HIDDEN]
            for dimension, parts in details["groups"].items()
        },
        "children": {
            name: part for name, part in details["children"].items() if part["seen"] != HIDDEN
        },
    }


def _counts(stored: Any) -> Any:
    if isinstance(stored, Mapping):
        return {key: _counts(value) for key, value in stored.items()}
    if isinstance(stored, list):
        return [_counts(value) for value in stored]
    return rounded(stored) if isinstance(stored, int | float) else stored


def _sentences(stored: list[Any], masked: bool) -> list[Message]:
    return [said for each in stored if (said := _sentence(each, masked))]


def _sentence(stored: Mapping[str, Any] | None, masked: bool) -> Message | None:
    said = Message.from_json(stored) if stored else None
    return _words(said) if said and masked else said


def _words(said: Message) -> Message:
    params = dict(said.params)
    for name, value in params.items():
        if isinstance(value, Message):
            params[name] = _words(value)
        elif WHOLE_NUMBER.fullmatch(str(value)) and name not in NOT_COUNTS:
            count = rounded(float(str(value).replace(",", "")))
            params[name] = count if isinstance(count, str) else f"{count:,}"
    return Message(said.template, params)


def _outcome(outcome: Outcome, *, of_lists: bool, safe: bool) -> Outcome:
    """`values` has no known shape, so none of it is passed on."""
    figures = outcome.figures
    if of_lists:
        # These decimals are numbers of deaths, and an exact share of them gives its list's size.
        figures = [replace(f, format="count") for f in figures if f.format != "percent"]
    return Outcome(
        values={},
        figures=[_figure(figure) for figure in figures],
        tables=[
            _table(table) for table in outcome.tables if _may_show(table, safe and not of_lists)
        ],
        charts=[_chart(chart) for chart in outcome.charts if safe or chart.y_format == "count"],
        warnings=[_words(warning) for warning in outcome.warnings],
    )


def _may_show(table: Table, safe: bool) -> bool:
    """An exact rate beside a rounded count would give the count back."""
    formats = {column.format for column in table.columns} - {"text", "year"}
    return formats == {"count"} or (safe and "count" not in formats)


def _cell(cell: Cell, format: str) -> Cell:
    if isinstance(cell, Message):
        return _words(cell)
    if not isinstance(cell, int | float) or format == "text":
        return cell
    if format != "count":
        return round(cell, PRINTED_DECIMALS[format])
    count = rounded(abs(cell))
    return -count if cell < 0 and isinstance(count, int | float) else count


def _number(value: float | None, format: str) -> float | None:
    cell = _cell(value, format)
    return None if isinstance(cell, Message) else known(cell)


def _figure(figure: Figure) -> Figure:
    value, low, high = (
        _number(each, figure.format) for each in (figure.value, figure.low, figure.high)
    )
    return replace(figure, value=value, low=low, high=high)


def _table(table: Table) -> Table:
    formats = [column.format for column in table.columns]
    return replace(table, rows=[list(map(_cell, row, formats)) for row in table.rows])


def _chart(chart: Chart) -> Chart:
    def numbers(values: list[float | None]) -> list[float | None]:
        return [_number(value, chart.y_format) for value in values]

    # A count along the x axis cannot be left out, so there a hidden one is drawn at zero.
    series = [
        Series(
            each.label,
            each.style,
            [
                (_number(x, "count") or 0)
                if chart.x_format == "count" and isinstance(x, int | float)
                else x
                for x in each.x
            ],
            numbers(each.y),
            each.low and numbers(each.low),
            each.high and numbers(each.high),
        )
        for each in chart.series
    ]
    return replace(chart, series=series, y_rule=_number(chart.y_rule, chart.y_format))
