"""Registered against corrected deaths, rates and life expectancy, over several periods."""

from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.adult import inputs
from estimation.methods.adult.age_table import filled_columns
from estimation.methods.adult.checks import result_warnings
from estimation.methods.adult.estimate import estimate
from estimation.methods.adult.estimators import Settings
from estimation.methods.adult.exhibits import COMPLETENESS
from estimation.methods.cells import numbered, numbers
from estimation.methods.life_tables.correction import correct
from estimation.methods.life_tables.display import table_of
from estimation.methods.life_tables.names import INDICES
from estimation.methods.life_tables.registered import Registered
from estimation.methods.outcome import Chart, Column, Format, Outcome, Series
from estimation.methods.serialize import with_unit
from jobs.messages import Message, Refusal, message

TITLE = message("Extended SEG over several periods")
CHILDREN = {
    "as_registered": message("Leave them as registered"),
    "like_adults": message("Correct them like adults, as Torkashvand Moradabadi does"),
}
_FACTS = ("years", "completeness")
_PERIOD = message("Period")
_MEASURES: dict[str, tuple[Message, Format]] = {
    "deaths": (message("Deaths a year"), "count"),
    "crude_death_rate": (message("Crude death rate"), "per_1000"),
    "e0": (INDICES["e0"], "decimal"),
}
_STATES = {"registered": message("As registered"), "corrected": message("Corrected")}
_NO_RANGE = message(
    "These figures follow Extended SEG, and have no range. Much of a change between periods can "
    "be the method's error: see the range of “Adults, from two censuses” for each."
)
_CHILDREN_NOTES = {
    "as_registered": message(
        "Deaths under 5 are not corrected, so the corrected life expectancy is still too high."
    ),
    "like_adults": message(
        "Deaths under 5 are corrected like adults', though they are usually registered less."
    ),
}


def run(*, periods: pd.DataFrame, sex: str, child_deaths: str) -> Outcome:
    table = numbered(inputs.of_sex(periods, sex))
    rows, warnings = [], [_NO_RANGE, _CHILDREN_NOTES[child_deaths]]
    spans = np.column_stack([numbers(table, "year1"), numbers(table, "year2")])
    for first, last in np.unique(spans, axis=0):
        name, own = f"{first:g}-{last:g}", table[(spans == (first, last)).all(axis=1)]
        try:
            row, doubts = _period(own, last - first, sex, child_deaths)
        except Refusal as refusal:
            raise Refusal(_about(name, refusal.message)) from None
        rows.append({"period": name, **row})
        warnings += [_about(name, doubt) for doubt in doubts]
    if not rows:
        raise Refusal("The table has no period.")
    columns = {"period": Column(_PERIOD, "text"), "completeness": Column(COMPLETENESS, "percent")}
    tables = [
        table_of(title, columns | _pairs(*measures), rows)
        for title, measures in (
            (message("Death rates and life expectancy"), ("crude_death_rate", "e0")),
            (message("Deaths a year"), ("deaths",)),
        )
    ]
    charts = [_chart(measure, rows) for measure in ("e0", "crude_death_rate")]
    return Outcome({"sex": sex, "periods": rows}, [], tables, charts, warnings)


def _about(period: str, what: Message) -> Message:
    return message("%(period)s: %(what)s", period=period, what=what)


def _period(
    rows: pd.DataFrame, years: float, sex: str, child_deaths: str
) -> tuple[dict[str, Any], list[Message]]:
    given = {name: _one_value(rows, name) for name in filled_columns(rows, _FACTS)}
    table = rows.drop(columns=["year1", "year2", *_FACTS], errors="ignore")
    counts, warnings = inputs.two_censuses(table, sex=sex, years=given.get("years", years))
    if (completeness := given.get("completeness")) is None:
        result = estimate("extended-seg", counts, Settings())
        completeness = result.completeness
        warnings += result_warnings(result)
    people = counts.exposure / counts.years
    registered = Registered(counts.ages, people, counts.deaths, None, [])
    young = completeness if child_deaths == "like_adults" else 1
    row: dict[str, Any] = {"completeness": completeness, "population": people.sum()}
    for state, (child, adult) in zip(_STATES, ((1, 1), (young, completeness)), strict=True):
        rates = correct(
            registered, sex, counts.years, child_completeness=child, adult_completeness=adult
        )
        row[f"deaths_{state}"] = rates.crude_death_rate * people.sum()
        row[f"crude_death_rate_{state}"] = rates.crude_death_rate
        row[f"e0_{state}"] = rates.life_table().index("e0")
    return row, warnings


def _one_value(rows: pd.DataFrame, column: str) -> float:
    values = numbers(rows, column, allow_blank=True)
    first, *others = np.unique(values[~np.isnan(values)])
    if others:
        raise Refusal("Column %(column)s must be the same in all rows of a period.", column=column)
    return float(first)


def _pairs(*measures: str) -> dict[str, Column]:
    return {
        f"{measure}_{state}": Column(_label(measure, state), _MEASURES[measure][1])
        for measure in measures
        for state in _STATES
    }


def _label(measure: str, state: str) -> Message:
    return message("%(name)s: %(what)s", name=_MEASURES[measure][0], what=_STATES[state])


def _chart(measure: str, rows: list[dict[str, Any]]) -> Chart:
    label, format = _MEASURES[measure]
    periods = [row["period"] for row in rows]
    series = [
        Series(name, "line_points", periods, [row[f"{measure}_{state}"] for row in rows])
        for state, name in _STATES.items()
    ]
    return Chart(label, _PERIOD, with_unit(label, format), series, "text", format)
