"""The trend that hypothetical cohorts give, and other sources' rates as a share of it."""

from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.cells import Floats, numbered, numbers, optionals, row_number, text
from estimation.methods.child import single
from estimation.methods.child._tables import table_of
from estimation.methods.child.brass import AGE_GROUPS
from estimation.methods.child.census import FIRST_TRUSTED_GROUP
from estimation.methods.child.dates import decimal_year
from estimation.methods.life_tables.names import SEXES
from estimation.methods.life_tables.selection import categories
from estimation.methods.outcome import Chart, Column, Series, Table
from jobs.messages import Message, Refusal, message

Rows = list[dict[str, Any]]
INDICATORS = {"infant": "q1", "q1": "q1", "1q0": "q1", "under_five": "q5", "q5": "q5", "5q0": "q5"}
_COLUMNS = {
    "label": Column(message("Source"), "text"),
    "year": Column(message("Year"), "year"),
    "index": Column(message("What it measures"), "text"),
    "sex": Column(message("Sex"), "text"),
    "rate": Column(message("The source's rate"), "per_1000"),
    "adjusted": Column(message("Adjusted estimate"), "per_1000"),
    "coverage": Column(message("Coverage"), "percent"),
}


def _trend(adjusted: Rows, sex: str, key: str) -> tuple[Floats, Floats]:
    """Dates and values, earliest first, without the mothers under 25."""
    points = sorted(
        (row["date"], row[key])
        for row in adjusted
        if row["sex"] == sex and row["age_group"] in AGE_GROUPS[FIRST_TRUSTED_GROUP:] and row[key]
    )
    return np.array([date for date, _ in points]), np.array([value for _, value in points])


def chart(adjusted: Rows, key: str, title: Message) -> Chart:
    series = []
    for sex in dict.fromkeys(row["sex"] for row in adjusted):
        dates, values = _trend(adjusted, sex, key)
        series.append(Series(SEXES[sex], "line_points", optionals(dates), optionals(values)))
    return single.trend_chart(message("%(what)s, from mothers aged 25 to 49", what=title), series)


def coverage(adjusted: Rows, outside: pd.DataFrame) -> tuple[Rows, list[Message]]:
    """Each rate over the trend in the middle of its year. None where the trend does not reach."""
    outside = numbered(outside)
    sexes = categories(outside, "sex") if "sex" in outside else ["both"] * len(outside)
    years, rates = numbers(outside, "year"), numbers(outside, "value")
    rows = []
    for position, (sex, year, rate) in enumerate(zip(sexes, years, rates, strict=True)):
        key = INDICATORS.get(text(outside["indicator"].iloc[position]).lower())
        if key is None or not 1 < rate < 1000:
            raise Refusal(
                "Row %(row)s needs the indicator infant or under_five, and a value per 1,000 "
                "births.",
                row=row_number(outside, position),
            )
        dates, values = _trend(adjusted, sex, key)
        # A run dates the year itself, since it knows the office's calendar.
        date = (
            outside["date"].iloc[position] if "date" in outside else decimal_year(int(year) + 0.5)
        )
        ours = (
            np.interp(date, dates, values) if dates.size and dates[0] <= date <= dates[-1] else None
        )
        label = outside["label"].iloc[position]
        rows.append(
            {
                "label": "" if pd.isna(label) else str(label),
                "year": int(year),
                "index": key,
                "sex": sex,
            }
            | {"rate": rate / 1000, "adjusted": ours, "coverage": ours and rate / 1000 / ours}
        )
    beyond = message(
        "Some outside rates have no coverage, because the adjusted trend does not reach their "
        "year or their sex."
    )
    return rows, [beyond] if any(row["coverage"] is None for row in rows) else []


def coverage_table(rows: Rows) -> Table:
    named = [
        row | {"index": single.CHILD_INDICES[row["index"]], "sex": SEXES[row["sex"]]}
        for row in rows
    ]
    return table_of(
        message("Other sources' rates as a share of the adjusted estimate"), _COLUMNS, named
    )
