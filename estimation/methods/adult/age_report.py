"""The indices of age quality, and the smoothing of single ages, from tables to outcomes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.adult import age_quality
from estimation.methods.adult.age_table import (
    AgeTable,
    check_populated,
    filled_columns,
    group_label,
    read_age_table,
)
from estimation.methods.adult.exhibits import AGE
from estimation.methods.cells import Floats
from estimation.methods.life_tables.names import SEXES
from estimation.methods.outcome import Cell, Chart, Column, Figure, Outcome, Series, Table
from jobs.messages import Message, Refusal, message

_COUNT = message("Number")
COUNT_COLUMNS = {
    "population": message("Population"),
    "deaths": message("Registered deaths"),
    "male": SEXES["male"],
    "female": SEXES["female"],
}
_LABELS = COUNT_COLUMNS | {"both": SEXES["both"]}
# Each grade holds below its limit.
_WHIPPLE_GRADES = {
    105: message("very accurate"),
    110: message("fairly accurate"),
    125: message("approximate"),
    175: message("rough"),
    np.inf: message("very rough"),
}
_UN_GRADES = {
    20: message("accurate"),
    40: message("inaccurate"),
    np.inf: message("highly inaccurate"),
}
_ROUGH_WHIPPLE = 125
_INACCURATE_UN_INDEX = 20


def run_age_quality(*, table: pd.DataFrame) -> Outcome:
    """Whipple and Myers need single ages; the UN index needs both sexes."""
    ages = _read(table)
    both_sexes = {"male", "female"} <= set(ages.columns)
    if not (ages.has_single_ages or both_sexes):
        raise Refusal(
            "The indices need single years of age, or five-year groups with the columns male and "
            "female."
        )
    outcome = Outcome({"whipple": None, "myers": None, "un_index": None}, warnings=ages.warnings)
    if ages.has_single_ages:
        _add_heaping(outcome, ages)
    if both_sexes:
        _add_un_index(outcome, ages)
    return outcome


def run_smoothing(*, table: pd.DataFrame) -> Outcome:
    ages = _read(table)
    smoothed = ages.smoothed().columns
    counts: dict[Message, Floats] = {}
    for name, values in ages.columns.items():
        counts[_LABELS[name]] = values
        counts[message("%(counts)s, smoothed", counts=_LABELS[name])] = smoothed[name]
    rows = [
        {"age": age, **{name: values[age] for name, values in smoothed.items()}}
        for age in ages.starts
    ]
    title = message("Counts by single year of age")
    cells = [[age, *(values[age] for values in counts.values())] for age in ages.starts]
    columns = [Column(AGE, "count"), *(Column(label, "count") for label in counts)]
    return Outcome(
        {"rows": rows},
        tables=[Table(title, columns, cells)],
        charts=[_single_ages_chart(counts)],
        warnings=ages.warnings,
    )


def _read(table: pd.DataFrame) -> AgeTable:
    columns = filled_columns(table, list(COUNT_COLUMNS))
    if not columns:
        raise Refusal("The table needs a column named population or deaths, or male and female.")
    return read_age_table(table, columns)


def _grade(index: float, grades: dict[Any, Message]) -> Message:
    return next(grade for limit, grade in grades.items() if index < limit)


def _add_heaping(outcome: Outcome, ages: AgeTable) -> None:
    closed = {
        name: values[:-1] if ages.ends_open else values for name, values in ages.columns.items()
    }
    if {"male", "female"} <= set(closed):
        closed = {"both": closed["male"] + closed["female"]} | closed
    if any(len(values) < 63 or not values[23:63].any() for values in closed.values()):
        raise Refusal("Whipple's index needs counts for each single age from 23 to 62.")
    reaches_89 = all(len(values) >= 90 for values in closed.values())
    rows: list[dict[str, Any]] = [
        {
            "column": name,
            "whipple": age_quality.whipple(values),
            "myers": age_quality.myers(values) if reaches_89 else None,
        }
        for name, values in closed.items()
    ]
    outcome.values.update(whipple=rows[0]["whipple"], myers=rows[0]["myers"], columns=rows)
    labels = {"whipple": message("Whipple's index"), "myers": message("Myers's index")}
    outcome.figures.extend(Figure(label, rows[0][key], "decimal") for key, label in labels.items())
    outcome.tables.append(_heaping_table(rows, list(labels.values())))
    outcome.charts.append(_single_ages_chart({_LABELS[name]: closed[name] for name in closed}))
    if reaches_89:
        outcome.charts.append(_digits_chart(closed))
    outcome.warnings.extend(_heaping_warnings(rows))


def _heaping_table(rows: list[dict[str, Any]], labels: list[Message]) -> Table:
    return Table(
        message("Liking for round ages"),
        [Column(message("Counts"), "text"), *map(Column, labels), Column(message("Grade"), "text")],
        [
            [_LABELS[name], whipple, myers, _grade(whipple, _WHIPPLE_GRADES)]
            for name, whipple, myers in (row.values() for row in rows)
        ],
    )


def _heaping_warnings(rows: list[dict[str, Any]]) -> Iterator[Message]:
    if any(row["whipple"] >= _ROUGH_WHIPPLE for row in rows):
        yield message(
            "Many ages were rounded to end in 0 or 5. Smooth the single ages before estimating "
            "completeness, and compare the results."
        )
    if rows[0]["myers"] is None:
        yield message("Myers's index is left out because it needs single ages up to 89.")


def _add_un_index(outcome: Outcome, ages: AgeTable) -> None:
    first_left_out = ages.starts[-1] if ages.ends_open else ages.starts[-1] + 5
    if first_left_out < 75:
        outcome.warnings.append(
            message("The UN index is meant for ages up to 74, and this table stops short of that.")
        )
    open_age = min(75, max(15, ages.starts[-1] // 5 * 5))
    groups = ages.grouped(open_age)
    closed = {sex: groups[sex][:-1] for sex in ("male", "female")}
    for sex, counts in closed.items():
        check_populated(counts, sex, open_age)
    index = outcome.values["un_index"] = age_quality.un_age_sex_index(*closed.values())
    label = message("UN age-sex index (%(grade)s)", grade=_grade(index, _UN_GRADES))
    outcome.figures.append(Figure(label, index, "decimal"))
    if index >= _INACCURATE_UN_INDEX:
        outcome.warnings.append(
            message(
                "The age groups are uneven. Ages may be misreported, though a baby boom, a war or "
                "migration has the same effect. See whether the bumps follow a generation from "
                "one census to the next."
            )
        )
    _add_ratios(outcome, closed, open_age)


def _add_ratios(outcome: Outcome, closed: dict[str, Floats], open_age: int) -> None:
    ratios: dict[Message, list[Any]] = {
        message("Males per 100 females"): (100 * closed["male"] / closed["female"]).tolist()
    }
    for sex, counts in closed.items():
        label = message("Age ratio: %(sex)s", sex=SEXES[sex])
        ratios[label] = [None, *age_quality.age_ratios(counts).tolist(), None]
    names = [group_label(age, open_age) for age in range(0, open_age, 5)]
    title = message("Sex and age ratios")
    rows = [list(row) for row in zip(names, *ratios.values(), strict=True)]
    outcome.tables.append(Table(title, [Column(AGE, "text"), *map(Column, ratios)], rows))
    starts: list[Cell] = list(range(0, open_age, 5))
    series = [Series(label, "line_points", starts, values) for label, values in ratios.items()]
    outcome.charts.append(Chart(title, AGE, message("Ratio"), series, "count", y_rule=100))


def _single_ages_chart(counts: dict[Message, Floats]) -> Chart:
    series = [
        Series(label, "line", list(range(len(values))), values.tolist())
        for label, values in counts.items()
    ]
    return Chart(message("Counts by single year of age"), AGE, _COUNT, series, "count", "count")


def _digits_chart(closed: dict[str, Floats]) -> Chart:
    digits: list[Cell] = [str(digit) for digit in range(10)]
    series = [
        Series(_LABELS[name], "bars", digits, age_quality.digit_shares(values).tolist())
        for name, values in closed.items()
    ]
    title, x_label = message("Liking for round ages"), message("Last digit of the age")
    return Chart(title, x_label, message("Share"), series, "text", "percent", y_rule=0.1)
