"""Life tables as values for scripts, and as figures, tables and charts for people."""

from typing import Any

import numpy as np

from estimation.methods.cells import Floats, optional, optionals
from estimation.methods.life_tables.abridged import LifeTable, abridged_ages, group_labels
from estimation.methods.life_tables.names import INDICES
from estimation.methods.outcome import Chart, Column, Figure, Format, Series, Table
from jobs.messages import Message, message

AGE = message("Age")
OBSERVED = message("Observed")
RMSE = message("Root mean square error of log death rates")
SHOWN_RADIX = 100_000

_COLUMNS = {
    "age_group": Column(AGE, "text"),
    "mx": Column(message("Death rate (mx)"), "precise"),
    "qx": Column(message("Probability of dying (qx)"), "precise"),
    "ax": Column(message("ax")),
    "lx": Column(message("Survivors (lx)"), "count"),
    "dx": Column(message("dx"), "count"),
    "Lx": Column(message("Lx"), "count"),
    "Tx": Column(message("Tx"), "count"),
    "ex": Column(message("Life expectancy (ex)")),
}


def _filled(columns: dict[str, Column], rows: list[dict[str, Any]]) -> dict[str, Column]:
    return {k: each for k, each in columns.items() if any(row.get(k) is not None for row in rows)}


def table_of(title: Message, columns: dict[str, Column], rows: list[dict[str, Any]]) -> Table:
    """Columns without any value are left out."""
    keys = _filled(columns, rows)
    return Table(title, [columns[key] for key in keys], [[row[k] for k in keys] for row in rows])


def rows_by_age(ages: Floats, **columns: Floats) -> list[dict[str, Any]]:
    return [
        {
            "age": int(age),
            "age_group": label,
            **{key: optional(of[i]) for key, of in columns.items()},
        }
        for i, (age, label) in enumerate(zip(ages, group_labels(ages), strict=True))
    ]


def life_table_values(table: LifeTable) -> dict[str, Any]:
    """The summary indices (None where the table ends too early) and the rows, with radix 1."""
    columns = {name: getattr(table, name) for name in ("mx", "qx", "ax", "lx", "dx", "ex")}
    rows = rows_by_age(table.ages, **columns, Lx=table.person_years, Tx=table.years_remaining)
    return {**index_values(table), "table": rows}


def index_values(table: LifeTable) -> dict[str, float | None]:
    return {
        **{name: table.index(name) if table.has(name) else None for name in INDICES},
        "l5": table.survivors(5),
        "l60": table.survivors(60) if table.has("45q15") else None,
    }


def index_format(name: str) -> Format:
    return "decimal" if name == "e0" else "per_1000"


def index_figures(values: dict[str, Any], interval: Message | None = None) -> list[Figure]:
    return [
        Figure(
            INDICES[name], values[name], index_format(name), low, high, interval if high else None
        )
        for name in ("e0", "1q0", "5q0", "45q15", "20q60")
        for low, high in [(values.get(f"{name}_low"), values.get(f"{name}_high"))]
        if values[name] is not None
    ]


def shown_life_table(title: Message, rows: list[dict[str, Any]]) -> Table:
    scaled = [
        row | {key: row[key] * SHOWN_RADIX for key in ("lx", "dx", "Lx", "Tx") if key in row}
        for row in rows
    ]
    return table_of(title, _COLUMNS, scaled)


def rate_series(label: Message, closed_rates: Floats, *, observed: bool = False) -> Series:
    """Rates at the middle of their groups. A log scale has no place for a rate of zero."""
    edges = abridged_ages(len(closed_rates) + 1)
    middles = optionals((edges[:-1] + edges[1:]) / 2)
    rates = optionals(np.where(closed_rates > 0, closed_rates, np.nan))
    return Series(label, "points" if observed else "line", middles, rates)


def rates_chart(title: Message, series: list[Series]) -> Chart:
    y_label = message("Deaths per 1,000 people a year")
    return Chart(title, AGE, y_label, series, "count", "per_1000", log_y=True)


def log_rmse(observed: Floats, model: Floats) -> float | None:
    """Over the groups that both have, leaving out those without deaths."""
    groups = min(len(observed), len(model))
    ratios = observed[:groups] / model[:groups]
    ratios = ratios[ratios > 0]
    return float(np.sqrt(np.mean(np.log(ratios) ** 2))) if ratios.size else None
