"""Completeness of child death registration: registered mortality over the census's estimate."""

from typing import Any

import numpy as np
import pandas as pd

from estimation.methods._grades import grave
from estimation.methods.cells import optional
from estimation.methods.child import _sampling, single
from estimation.methods.child._tables import table_of
from estimation.methods.child.census import Census, Settings, analyse
from estimation.methods.child.dates import When, decimal_year
from estimation.methods.life_tables.abridged import young_years
from estimation.methods.life_tables.names import check_positive
from estimation.methods.outcome import Column, Figure, Outcome, Series
from jobs.messages import Message, Refusal, message

_AGES = {"q1": message("Under 1"), "q1_4": message("1 to 4"), "q5": message("Under 5")}
_COLUMNS = {
    "ages": Column(message("Age"), "text"),
    "deaths": Column(message("Registered deaths"), "count"),
    "registered": Column(message("Registered mortality"), "per_1000"),
    "indirect": Column(message("Mortality from the census"), "per_1000"),
    "completeness": Column(message("Completeness"), "percent"),
    "corrected_deaths": Column(message("Corrected deaths"), "count"),
}


def registered_mortality(
    births: float,
    infant_deaths: float | None,
    under_five_deaths: float | None,
    population_1_4: float | None = None,
    sex: str = "both",
) -> dict[str, float]:
    """Those of q1, q1_4 and q5 that one year's registered births and deaths allow."""
    check_positive("births", births)
    given = {"q1": infant_deaths, "q5": under_five_deaths}
    found = {key: deaths / births for key, deaths in given.items() if deaths is not None}
    if not found:
        raise Refusal("Give the registered infant deaths, the under-five deaths, or both.")
    if not all(0 <= q < 1 for q in found.values()):
        raise Refusal("Registered deaths must be zero or more, and fewer than the live births.")
    if infant_deaths is None or under_five_deaths is None:
        return found
    if under_five_deaths < infant_deaths:
        raise Refusal("Under-five deaths include infant deaths, so they cannot be fewer.")
    q1, q5 = found["q1"], found["q5"]
    if population_1_4 is not None:
        check_positive("population_1_4", population_1_4)
        rate = (under_five_deaths - infant_deaths) / population_1_4
        years_lived = float(young_years(sex, q1, "probability")[1])
        q5 = 1 - (1 - q1) * (1 - 4 * rate / (1 + (4 - years_lived) * rate))
        if q5 >= 1:
            raise Refusal("There are too many deaths at ages 1 to 4 for that population.")
    return {"q1": q1, "q1_4": 1 - (1 - q5) / (1 - q1), "q5": q5}


def indirect_mortality(
    census: Census, date: float, *, nearest: bool = False
) -> tuple[float, float, float]:
    """The date used, and 1q0 and 5q0 then. Outside the census's span, only with `nearest`."""
    dates, _ = census.dated(census.indices.q5)
    if not dates.size:
        raise Refusal("No age group of mothers from 25 to 49 gives an estimate.")
    used = float(np.clip(date, dates[0], dates[-1]))
    if used != date and not nearest:
        raise Refusal(
            "This census describes child mortality from %(first)s to %(last)s, not in %(date)s. "
            "Use registered deaths of those years, or choose to compare with the nearest date.",
            first=f"{dates[0]:.1f}",
            last=f"{dates[-1]:.1f}",
            date=f"{date:.1f}",
        )
    return used, census.at(census.indices.q1, used), census.at(census.indices.q5, used)


def other_date(used: float, date: float) -> Message:
    return message(
        "The census's estimate of child mortality is for %(used)s, but the deaths are of "
        "%(date)s. Any change in mortality between those dates distorts the result.",
        used=f"{used:.1f}",
        date=f"{date:.1f}",
    )


def run(
    children: pd.DataFrame,
    census_date: When,
    year: int,
    births: float,
    infant_deaths: float | None = None,
    under_five_deaths: float | None = None,
    population_1_4: float | None = None,
    factor: float = 1.0,
    nearest: bool = False,
    **options: Any,
) -> Outcome:
    settings = Settings(**options)
    check_positive("factor", factor)
    registered = registered_mortality(
        births, infant_deaths, under_five_deaths, population_1_4, settings.sex
    )
    census, date = analyse(children, census_date, settings), decimal_year(year + 0.5)
    used, q1, q5 = indirect_mortality(census, date, nearest=nearest)
    q1, q5 = q1 / factor, q5 / factor
    if q5 >= 1:
        raise Refusal("That factor would make under-five mortality impossible.")
    indirect = {"q1": q1, "q1_4": 1 - (1 - q5) / (1 - q1), "q5": q5}
    older = (under_five_deaths or 0) - (infant_deaths or 0)
    deaths = {"q1": infant_deaths or 0, "q1_4": older, "q5": under_five_deaths or 0}
    rows = {key: compare(deaths[key], registered[key], indirect[key]) for key in registered}
    error = census.at(_sampling.relative_errors(census, settings), used)
    for row in rows.values():
        row |= _limits(row, error)
    values: dict[str, Any] = {
        "completeness": {key: row["completeness"] for key, row in rows.items()},
        "indices": rows,
        "date": date,
        "indirect_date": used,
        "factor": factor,
        "census": single.census_values(census, settings),
    }
    figures = [
        Figure(
            message("Completeness, %(ages)s", ages=_AGES[key]),
            row["completeness"],
            "percent",
            row["low"],
            row["high"],
            row["low"] and _sampling.interval_name(settings.design_effect),
        )
        for key, row in rows.items()
    ]
    shown = [{"ages": _AGES[key], **row} for key, row in rows.items()]
    tables = [
        table_of(message("Registered against census mortality"), _COLUMNS, shown),
        table_of(single.describe(settings), single.COLUMNS, values["census"]["groups"]),
    ]
    warnings = _cautions(rows, rough=population_1_4 is None or infant_deaths is None)
    if used != date:
        warnings.insert(0, other_date(used, date))
    charts = [
        single.trend_chart(single.CHILD_INDICES[key], _series(census, key, factor, date, q))
        for key, q in reversed(registered.items())
        if key != "q1_4"
    ]
    return Outcome(values, figures, tables, charts, warnings + census.warnings)


def compare(deaths: float, registered: float, indirect: float) -> dict[str, Any]:
    completeness = registered / indirect
    return {
        "deaths": deaths,
        "registered": registered,
        "indirect": indirect,
        "completeness": completeness,
        "corrected_deaths": optional(deaths / completeness) if completeness else None,
    }


def _limits(row: dict[str, Any], census_error: float) -> dict[str, float | None]:
    """Chance moves both the census's estimate and the one year's deaths."""
    if not row["deaths"]:
        return {"low": None, "high": None}
    margin = np.exp(_sampling.Z * np.sqrt(census_error**2 + 1 / row["deaths"]))
    low, high = row["completeness"] / margin, row["completeness"] * margin
    return {"low": optional(low), "high": optional(high)}


def _series(census: Census, key: str, factor: float, date: float, q: float) -> list[Series]:
    values = getattr(census.indices, key) / factor
    return [
        *single.dated_series(census, values, _COLUMNS["indirect"].label),
        Series(_COLUMNS["registered"].label, "points", [date], [q]),
    ]


def _cautions(rows: dict[str, dict[str, Any]], *, rough: bool) -> list[Message]:
    cautions = [
        message(
            "Completeness is above %(limit)s for the ages “%(ages)s”. The census may have missed "
            "dead children, births may be under-registered, or the model family may not suit.",
            limit="100%",
            ages=_AGES[key],
        )
        for key, row in rows.items()
        if row["completeness"] > 1
    ]
    if any((row["low"] or row["completeness"]) > 1 for key, row in rows.items() if key != "q1_4"):
        cautions[0] = grave(cautions[0])
    if rough and "q5" in rows:
        cautions.append(
            message(
                "Registered under-five mortality is deaths over the same year's births, which is "
                "rough when the number of births is changing. Give infant deaths and the "
                "population aged 1 to 4 to improve it."
            )
        )
    cautions.append(
        message("If live births are under-registered too, this completeness is too high.")
    )
    return cautions
