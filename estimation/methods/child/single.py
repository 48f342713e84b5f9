"""The outcome of Brass's method for one census."""

from typing import Any

import pandas as pd

from estimation.methods.cells import Floats, optional, optionals
from estimation.methods.child import _sampling
from estimation.methods.child._tables import table_of
from estimation.methods.child.brass import AGE_GROUPS
from estimation.methods.child.census import Census, Settings, analyse
from estimation.methods.child.conversion import levels
from estimation.methods.child.dates import When
from estimation.methods.life_tables.families import CHILD_AGES
from estimation.methods.life_tables.names import FAMILIES, INDICES
from estimation.methods.outcome import Chart, Column, Figure, Outcome, Series
from jobs.messages import Message, message

CONVERSIONS = {
    "interpolate": message("interpolation in model life tables"),
    "logit": message("logit of a model life table"),
}
MOTHERS = message("Age of mother")
REFERENCE_DATE = message("Reference date")
PER_1000 = message("Deaths per 1,000 live births")
CHILD_INDICES = {
    "q1": INDICES["1q0"],
    "q1_4": message("Mortality at ages 1 to 4 (4q1)"),
    "q5": INDICES["5q0"],
}
MODEL_E0 = message("Life expectancy that the model implies")

COLUMNS = {
    "age_group": Column(MOTHERS, "text"),
    "mean_ceb": Column(message("Children per woman"), "precise"),
    "proportion_dead": Column(message("Proportion dead"), "precise"),
    "k": Column(message("Multiplier"), "precise"),
    "x": Column(message("Age x"), "count"),
    "qx": Column(message("q(x)"), "per_1000"),
    "date": Column(REFERENCE_DATE, "year"),
    "q1": Column(message("1q0"), "per_1000"),
    "q1_4": Column(message("4q1"), "per_1000"),
    "q5": Column(message("5q0"), "per_1000"),
    "q5_low": Column(message("%(series)s: lower limit", series=message("5q0")), "per_1000"),
    "q5_high": Column(message("%(series)s: upper limit", series=message("5q0")), "per_1000"),
    "e0": Column(message("e0")),
    "level": Column(message("Level")),
}


def run(children: pd.DataFrame, census_date: When, **options: Any) -> Outcome:
    settings = Settings(**options)
    census = analyse(children, census_date, settings)
    values = census_values(census, settings)
    families = _sampling.by_family(census, settings)
    values |= {"families": families, "family_spread": _sampling.family_spread(families)}
    labels = {key: around(values["date"], label) for key, label in CHILD_INDICES.items()}
    labels |= {"e0": MODEL_E0} if values["e0"] is not None else {}
    figures = [_figure(label, values, key, settings) for key, label in labels.items()]
    figures.append(Figure(REFERENCE_DATE, values["date"], "year"))
    figures += [_over_families(labels[key], values, key) for key in labels if key != "q1_4"]
    series = [
        line
        for key in ("q5", "q1")
        for line in dated_series(census, getattr(census.indices, key), CHILD_INDICES[key])
    ]
    chart = trend_chart(message("Child mortality before the census"), series)
    table = table_of(describe(settings), COLUMNS, values["groups"])
    limits = {key: value for key, value in values.items() if key.endswith(("_low", "_high"))}
    by_family = table_of(
        message("The headline by each model family"),
        {"family": Column(message("Model"), "text")} | {k: COLUMNS[k] for k in _sampling.INDICES},
        [row | limits | {"family": FAMILIES[family]} for family, row in families.items()],
    )
    return Outcome(values, figures, [table, by_family], [chart], census.warnings)


def _figure(label: Message, values: dict[str, Any], key: str, settings: Settings) -> Figure:
    """An index with its sampling interval, if the counts give both ends of one."""
    low, high = values[f"{key}_low"], values[f"{key}_high"]
    if low is None or high is None:
        return Figure(label, values[key], COLUMNS[key].format)
    interval = _sampling.interval_name(settings.design_effect)
    return Figure(label, values[key], COLUMNS[key].format, low, high, interval)


def _over_families(what: Message, values: dict[str, Any], key: str) -> Figure:
    spread = values["family_spread"][key]
    label = message("%(what)s, over the model families", what=what)
    kind = message("lowest and highest")
    return Figure(label, values[key], COLUMNS[key].format, spread["low"], spread["high"], kind)


def around(date: float | None, what: Message) -> Message:
    """An estimate describes a time years before its census, and must not pass for the census's."""
    return what if date is None else message("%(what)s around %(year)s", what=what, year=int(date))


def describe(settings: Settings) -> Message:
    return message(
        "%(family)s, by %(conversion)s; headline from mothers aged %(ages)s",
        family=FAMILIES[settings.family],
        conversion=CONVERSIONS[settings.conversion],
        ages=settings.age_group,
    )


def headline_values(census: Census, settings: Settings) -> dict[str, float | None]:
    indices = {key: getattr(census.indices, key) for key in (*CHILD_INDICES, "e0")}
    columns = indices | {"date": census.dates, "lag": census.estimate.lag}
    values = {key: optional(settings.headline(column)) for key, column in columns.items()}
    return values | _sampling.headline_limits(census, settings)


def settings_values(settings: Settings) -> dict[str, Any]:
    keys = ("age_group", "family", "conversion", "tables", "sex")
    return {key: getattr(settings, key) for key in keys}


def census_values(census: Census, settings: Settings) -> dict[str, Any]:
    return {
        **headline_values(census, settings),
        **settings_values(settings),
        "census_date": optional(census.date),
        "mean_age": census.mean_age,
        "parity_ratios": list(census.estimate.ratios),
        "groups": group_values(census, settings),
    }


def group_values(census: Census, settings: Settings, **more: Floats) -> list[dict[str, Any]]:
    estimate, reports = census.estimate, census.reports
    columns = {
        "mean_ceb": reports.parity,
        "proportion_dead": reports.proportion_dead,
        "k": estimate.multiplier,
        "qx": estimate.qx,
        "lag": estimate.lag,
        "date": census.dates,
        **{key: getattr(census.indices, key) for key in (*CHILD_INDICES, "e0")},
        "level": levels(estimate.qx, settings.family, settings.sex),
        **_sampling.group_limits(census, settings, _sampling.relative_errors(census, settings)),
        **more,
    }
    return [
        {"age_group": group, "x": age, **{key: optional(of[i]) for key, of in columns.items()}}
        for i, (group, age) in enumerate(zip(AGE_GROUPS, CHILD_AGES, strict=True))
    ]


def dated_series(census: Census, values: Floats, label: Message) -> list[Series]:
    """Mothers under 25 are drawn apart, because their upturn is not a trend."""
    dates, trusted = census.dated(values)
    young = message("%(what)s, mothers under 25 (unreliable)", what=label)
    return [
        Series(label, "line_points", optionals(dates), optionals(trusted)),
        Series(young, "points", optionals(census.dates[:2]), optionals(values[:2])),
    ]


def trend_chart(title: Message, series: list[Series]) -> Chart:
    return Chart(title, REFERENCE_DATE, PER_1000, series, x_format="year", y_format="per_1000")
