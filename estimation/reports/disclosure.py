"""The one door through which a stored result reaches a reader.

A viewer gets every count rounded to the nearest five, and none that would round to 0 or 5. Shares,
rates and charts are worked out afterwards, from those counts. Hiding small counts alone would not
do: a total minus its other parts, or one run minus another, would give them back.

A new table needs no code here if it is stored in one of these ways:
- In an area's `details`, as counts. Every number there is rounded. Work out shares and rates from
  what `disclose` returns, and store empty rows too, or a few could be told from none. Anything
  with `"restricted": True` in a list reaches only those granted causes of death.
- As a method's outcome. Counts are rounded, and rates on a few deaths are withheld. Rates that rest
  on registered deaths are made a second time from rounded ones, and stored under `FOR_VIEWERS`.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, overload

from estimation._counts import FOR_VIEWERS, HIDDEN, known, rounded
from estimation.inputs.feeds import _rests_on_registered_deaths
from estimation.methods.capture import wording
from estimation.methods.catalog import METHODS
from estimation.methods.outcome import Cell, Chart, Figure, Outcome, Series, Table
from estimation.methods.serialize import outcome_from_json
from estimation.models import AreaResult, MethodRecord, Run
from estimation.reports import _veil
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod, DisclosedRun
from estimation.reports.counts import Deaths
from jobs.messages import Message, message
from registry.models import Role, User

# A method's rates and fitted points are withheld when they rest on a count below this.
SMALLEST_SHOWN = _veil.MOST_HIDDEN + 1
# In a sentence, any whole number is taken for a count unless its name says otherwise.
NOT_COUNTS = {
    *("year", "years", "date", "period", "census", "earlier", "later", "first", "last"),
    *("age", "ages", "group", "area", "areas", "more_areas", "name", "names", "source"),
    *("floor", "row", "passes", "rounds", "low_ratio", "high_ratio", "ratio", "column"),
}
# These would tell none from a few.
SAYS_NONE = {wording.CONTAINED.template, wording._empty_areas("").template}
NONE_OR_FEW = message(
    "Capture-recapture needs the death lists of two sources. They hold no deaths of this area and "
    "year, or too few to show."
)
NO_WIDER_RANGE = message(
    "This run was made before Shomar gave plausible ranges. Its intervals and verdicts assume "
    "that the lists miss deaths independently, so they are too narrow. A new run gives the wider "
    "range."
)
WHOLE_NUMBER = re.compile(r"\d[\d,]*")
PRINTED_DECIMALS = {"decimal": 2, "precise": 5, "percent": 3, "per_1000": 5, "year": 1}


def sees_exact_counts(user: User) -> bool:
    return user.role in (Role.ADMINISTRATOR, Role.REVIEWER)


@overload
def disclose(user: User, row: Run) -> DisclosedRun: ...
@overload
def disclose(user: User, row: AreaResult) -> DisclosedArea: ...
@overload
def disclose(user: User, row: MethodRecord) -> DisclosedMethod: ...
def disclose(
    user: User, row: Run | AreaResult | MethodRecord
) -> DisclosedRun | DisclosedArea | DisclosedMethod:
    """What this user may see of a row that `visible_to` gave them."""
    masked = not sees_exact_counts(user)
    if isinstance(row, Run):
        return _run(row, masked, with_files=user.is_administrator)
    if isinstance(row, AreaResult):
        return _area(row, masked, with_causes=user.sees_cause)
    return _method(row, masked)


def _run(run: Run, masked: bool, with_files: bool) -> DisclosedRun:
    inputs = [each if with_files else each | {"name": "", "sha256": ""} for each in run.inputs]
    return DisclosedRun(inputs, run.options, _sentences(run.warnings, masked))


def _area(result: AreaResult, masked: bool, with_causes: bool) -> DisclosedArea:
    """Rankings defer `details` and `warnings`, and are then given neither."""
    deferred = result.get_deferred_fields()
    headline, reason = result.headline, _sentence(result.reason, masked)
    details = {} if "details" in deferred else result.details
    details = details if with_causes else _unrestricted(details)
    warnings = [] if "warnings" in deferred else _sentences(result.warnings, masked)
    if masked:
        headline = _with_overlap(result)
        if _is_small(headline) and (headline or reason == wording.NEEDS_LISTS):
            headline, details, reason, warnings = None, {}, NONE_OR_FEW, []
        elif headline and _veil.lacks_overlap(headline):
            reason, warnings = wording.TOO_LITTLE_DATA, []
        details = _rounded_details(details, headline)
        headline = headline and _rounded_headline(headline)
    deaths = Deaths.of(headline, masked) if headline else None
    if deaths and deaths.total is not None and "plausible_low" not in result.headline:
        warnings.insert(0, NO_WIDER_RANGE)
    return DisclosedArea(
        area_id=result.area_id,
        parent_id=result.parent_id,
        run_id=result.run_id,
        name=result.name,
        code=result.code,
        level=result.level,
        is_rounded=masked,
        headline=deaths,
        details=details,
        reason=reason,
        warnings=warnings,
    )


def _method(record: MethodRecord, masked: bool) -> DisclosedMethod:
    outcome = outcome_from_json(record.outcome) if record.outcome else None
    method = METHODS.get(record.slug)
    family = method.family if method else ""
    if outcome and masked:
        safe = (record.smallest_count or 0) >= SMALLEST_SHOWN
        if second := record.outcome.get(FOR_VIEWERS):
            outcome = outcome_from_json(second)
        elif method and _rests_on_registered_deaths(method):
            # As in a run made before there was a second outcome.
            outcome, safe = _without_rates(outcome), False
        outcome = _outcome(outcome, of_lists=family == "capture_recapture", safe=safe)
    return DisclosedMethod(
        area_id=record.area_id,
        slug=record.slug,
        family=family,
        variant=record.variant,
        title=Message.from_json(record.title),
        measures=method.measures if method else None,
        period=record.period,
        options=_coarse(record.options) if masked else record.options,
        inputs=[Message.from_json(each) for each in record.inputs],
        outcome=outcome,
        needs=_sentence(record.needs, masked),
        failure=_sentence(record.failure, masked),
    )


def _coarse(options: dict[str, Any]) -> dict[str, Any]:
    """Some are other methods' results, whose last digits would fingerprint the exact counts."""
    return {
        name: round(value, 3 if abs(value) >= 0.1 else 5) if isinstance(value, float) else value
        for name, value in options.items()
    }


def _unrestricted(stored: Any) -> Any:
    if isinstance(stored, dict):
        return {key: _unrestricted(value) for key, value in stored.items()}
    if isinstance(stored, list):
        kept = [each for each in stored if not (isinstance(each, dict) and each.get("restricted"))]
        return [_unrestricted(each) for each in kept]
    return stored


def _with_overlap(result: AreaResult) -> dict[str, Any] | None:
    """An earlier run has the overlap of its two lists only among its details."""
    headline = result.headline
    if not headline or "plausible_low" in headline or len(result.details.get("overlap", ())) != 3:
        return headline
    one, other, both = (each["deaths"] for each in result.details["overlap"])
    is_first_civil = one + both == headline["registered"]
    return headline | {"overlap": [other, one, both] if is_first_civil else [one, other, both]}


def _is_part(stored: Any) -> bool:
    """Whether these are the deaths of an area or a group, as `Deaths` reads them."""
    return isinstance(stored, Mapping) and {"status", "seen", "registered"} <= stored.keys()


def _is_small(part: Mapping[str, Any] | None) -> bool:
    """With every count hidden, their sum would show how large each is."""
    return not part or all(rounded(n) == HIDDEN for n in part.get("overlap") or [part["seen"]])


def _rounded_headline(headline: dict[str, Any]) -> dict[str, Any]:
    shown = _counts(headline, headline.get("dependence"))
    if exact := Deaths.of(headline, is_rounded=False).completeness:
        shown["judged_by"] = exact.limits
    return shown


def _rounded_details(details: dict[str, Any], headline: dict[str, Any] | None) -> dict[str, Any]:
    if not details or not headline:
        return _counts(details)
    shown = _counts(details, headline.get("dependence"))
    if _veil.is_veiled(headline):
        shown |= {"checks": {}, "halving_sample": None, "statistics": []}
    for topic in shown.get("statistics", ()):
        if topic["topic"] == "mortality":
            whole = _rounded_headline(headline)
            topic["deaths"] = _veil.veiled_by_age(topic["deaths"], shown["groups"], whole)
    for name in shown.get("children_listed", {}).keys() & details.get("children", {}).keys():
        if _veil.is_veiled(details["children"][name]):
            shown["children_listed"][name] = {}
    overlap = shown.get("overlap", [])
    if any(each["deaths"] == HIDDEN for each in overlap):
        shown["lists"] = [_summed_list(each, overlap) for each in shown["lists"]]
    if all(each["deaths"] == HIDDEN for each in shown.get("delay", ())):
        shown["delay"] = []
    return shown


def _summed_list(own: dict[str, Any], overlap: list[dict[str, Any]]) -> dict[str, Any]:
    """A list's size beside the overlap would narrow down the hidden count between them."""
    held = [each["deaths"] for each in overlap if own["source"] in each["sources"]]
    listed = sum(known(deaths) or 0 for deaths in held)
    rows = listed + sum(known(own[name]) or 0 for name in ("duplicates", "recovered"))
    return own | {"listed": rounded(listed), "rows": rounded(rows)}


def _counts(stored: Any, dependence: Mapping[str, float] | None = None) -> Any:
    """Every number rounded. A small group is left out, just as one with no deaths is."""

    def is_shown(value: Any) -> bool:
        is_group = isinstance(value, Mapping) and {"values", "overlap"} <= value.keys()
        return not ((is_group or _is_part(value)) and _is_small(value))

    if _is_part(stored) and _veil.is_veiled(stored):
        stored = _veil.veiled(stored, dependence)
    if isinstance(stored, Mapping):
        return {
            key: value if key == "dependence" else _counts(value, dependence)
            for key, value in stored.items()
            if is_shown(value)
        }
    if isinstance(stored, list):
        return [_counts(value, dependence) for value in stored if is_shown(value)]
    is_count = isinstance(stored, int | float) and not isinstance(stored, bool)
    return rounded(stored) if is_count else stored


def _sentences(stored: list[Any], masked: bool) -> list[Message]:
    kept = [each for each in stored if not (masked and each["template"] in SAYS_NONE)]
    return [said for each in kept if (said := _sentence(each, masked))]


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


def _without_rates(outcome: Outcome) -> Outcome:
    figures = [figure for figure in outcome.figures if figure.format == "decimal"]
    return replace(outcome, figures=figures)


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
