"""Hypothetical cohorts (Zlotnik and Hill 1981): child mortality between two censuses."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.cells import Floats, optional, optionals
from estimation.methods.child import _adjusted, _sampling, single, trend
from estimation.methods.child._tables import table_of
from estimation.methods.child.census import (
    HEADLINE_GROUPS,
    Census,
    Settings,
    analyse,
    convert,
    has_each_sex,
    listed,
    require_headline,
)
from estimation.methods.child.dates import When, decimal_year
from estimation.methods.child.reports import Reports
from estimation.methods.life_tables.names import SEXES
from estimation.methods.outcome import Column, Figure, Outcome, Series, Table
from jobs.messages import Message, Refusal, message

INDEX_KEYS = ("q1", "q5")
ADJUSTED = {
    "q1": message("Adjusted infant mortality (1q0)"),
    "q5": message("Adjusted under-five mortality (5q0)"),
}
_FACTORS = {
    "q1": message("Overestimation factor for 1q0"),
    "q5": message("Overestimation factor for 5q0"),
}


@dataclass(frozen=True)
class Cohort:
    """Children ever born and dead per woman. `shrinking` marks the negative increments."""

    parity: Floats
    mean_dead: Floats
    shrinking: np.ndarray
    relative_variance: Floats | None = None  # of `mean_dead`

    @property
    def proportion_dead(self) -> Floats:
        usable = (self.mean_dead > 0) & (self.parity > 0)
        return self.mean_dead / np.where(usable, self.parity, np.nan)


def groups_apart(first_date: float, second_date: float) -> int:
    years = second_date - first_date
    for steps in (1, 2):
        if abs(years - 5 * steps) <= 0.5 + 1e-9:
            return steps
    raise Refusal(
        "The second census must come 5 or 10 years after the first, give or take half a year. "
        "Here it comes %(years)s years after.",
        years=f"{years:.1f}",
    )


def hypothetical_cohort(first: Reports, second: Reports, steps: int, rule: str) -> Cohort:
    """Chain each real cohort's gain between censuses that are `steps` age groups apart.

    The "paper" rule (Koosheshi and Torkashvand) adds each gain to the group just before, which
    over ten years counts most ages twice. It serves only to reproduce their tables.
    """
    before, after = (
        np.array([of.parity, np.where(of.parity == 0, 0, of.parity * of.proportion_dead)])
        for of in (first, second)
    )
    gains = after.copy()
    gains[:, steps:] -= before[:, :-steps]
    # Which groups' gains each total adds up.
    chain = np.eye(gains.shape[1])
    totals = gains.copy()
    for group in range(steps, totals.shape[1]):
        totals[:, group] += totals[:, group - (1 if rule == "paper" else steps)]
        chain[group] += chain[group - (1 if rule == "paper" else steps)]
    variance = None
    if first.relative_variance is not None and second.relative_variance is not None:
        # The two censuses are taken as independent samples.
        of_gains = np.nan_to_num(after[1] ** 2 * second.relative_variance)
        of_gains[steps:] += np.nan_to_num(before[1] ** 2 * first.relative_variance)[:-steps]
        variance = chain @ of_gains / np.where(totals[1] > 0, totals[1], np.nan) ** 2
    return Cohort(totals[0], totals[1], gains.min(axis=0) < -1e-12, variance)


def overestimation_factor(census: Floats, cohort: Floats, age_group: str, rule: str) -> float:
    """The second census's estimate of an index over the cohort's, each given by age of mother."""
    above, below = HEADLINE_GROUPS[age_group], HEADLINE_GROUPS[_cohort_group(age_group, rule)]
    return float(census[above].mean() / cohort[below].mean())


def _cohort_group(age_group: str, rule: str) -> str:
    # The paper divides every single-census estimate by the cohort's estimate for ages 30-34.
    return "30-34" if rule == "paper" else age_group


def run(
    first: pd.DataFrame,
    second: pd.DataFrame,
    first_date: When,
    second_date: When,
    rule: str = "standard",
    outside: pd.DataFrame | None = None,
    **options: Any,
) -> Outcome:
    settings = Settings(**options)
    steps = groups_apart(decimal_year(first_date), decimal_year(second_date))
    earlier, later = trend.analyse_all([(first_date, first), (second_date, second)], settings)
    cohort = hypothetical_cohort(earlier.reports, later.reports, steps, rule)
    between = _estimate(cohort, earlier, later, settings)
    basis = replace(settings, age_group=_cohort_group(settings.age_group, rule))
    require_headline(later, settings)
    if np.isnan(basis.headline(between.indices.q5)):
        raise Refusal(
            "The hypothetical cohort gives no estimate for mothers aged %(ages)s. This happens "
            "when women report fewer dead children at the second census than they did at the "
            "first, so the two censuses cannot be compared.",
            ages=basis.age_group,
        )
    intercensal = {key: basis.headline(getattr(between.indices, key)) for key in INDEX_KEYS}
    census = {key: settings.headline(getattr(later.indices, key)) for key in INDEX_KEYS}
    factors = {
        key: overestimation_factor(
            getattr(later.indices, key), getattr(between.indices, key), settings.age_group, rule
        )
        for key in INDEX_KEYS
    }
    values = {
        **intercensal,
        **_sampling.headline_limits(between, basis),
        **{f"census_{key}": value for key, value in census.items()},
        **{f"factor_{key}": value for key, value in factors.items()},
        **single.settings_values(settings),
        "rule": rule,
        "first_date": earlier.date,
        "second_date": later.date,
        "groups": _cohort_rows(cohort, between, later, settings),
        "adjusted": _adjusted_rows(second, later, factors, settings),
    }
    figures = [
        *(single._figure(ADJUSTED[key], values, key, settings) for key in INDEX_KEYS),
        *(Figure(_FACTORS[key], factors[key], "decimal") for key in INDEX_KEYS),
    ]
    charts = [
        trend.chart([earlier, later], key, _level(earlier, later, intercensal[key]))
        for key in reversed(INDEX_KEYS)
    ]
    warnings = [
        *_cautions(cohort, rule, steps),
        *between.warnings,
        *trend.disagreements([found] if (found := trend.overlap(earlier, later)) else []),
        *trend.census_warnings([earlier, later]),
    ]
    charts[:0] = [_adjusted.chart(values["adjusted"], k, ADJUSTED[k]) for k in reversed(INDEX_KEYS)]
    tables = _tables(values, settings)
    if outside is not None:
        values["coverage"], beyond = _adjusted.coverage(values["adjusted"], outside)
        tables.append(_adjusted.coverage_table(values["coverage"]))
        warnings += beyond
    return Outcome(values, figures, tables, charts, warnings)


def _estimate(cohort: Cohort, earlier: Census, later: Census, settings: Settings) -> Census:
    if earlier.mean_age and later.mean_age:
        settings = replace(settings, mean_age=(earlier.mean_age + later.mean_age) / 2)
    if not (cohort.parity[:3] > 0).all():
        raise Refusal("Women under 30 lose children between these censuses. Check their order.")
    return convert(
        Reports(cohort.parity, cohort.proportion_dead, relative_variance=cohort.relative_variance),
        settings,
    )


def _level(earlier: Census, later: Census, value: float) -> Series:
    label = message("Hypothetical cohort, between the censuses")
    return Series(label, "dashed", [earlier.date, later.date], optionals([value, value]))


def _cohort_rows(
    cohort: Cohort, between: Census, later: Census, settings: Settings
) -> list[dict[str, Any]]:
    factors = {
        f"factor_{key}": getattr(later.indices, key) / getattr(between.indices, key)
        for key in INDEX_KEYS
    }
    rows = single.group_values(between, settings, mean_dead=cohort.mean_dead, **factors)
    # Every row describes the whole period between the censuses.
    return [{key: row[key] for key in row if key not in ("lag", "date")} for row in rows]


def _adjusted_rows(
    frame: pd.DataFrame, later: Census, factors: dict[str, float], settings: Settings
) -> list[dict[str, Any]]:
    """The second census divided by the factors; for each sex too, where it tells them apart."""
    censuses = {settings.sex: later}
    if settings.sex == "both" and has_each_sex(frame):
        for sex in ("male", "female"):
            censuses[sex] = analyse(frame, later.date, replace(settings, sex=sex))
    return [
        {"sex": sex, "age_group": row["age_group"], "date": row["date"]}
        | {key: optional(getattr(census.indices, key)[i] / factors[key]) for key in INDEX_KEYS}
        for sex, census in censuses.items()
        for i, row in enumerate(single.group_values(census, settings))
    ]


def _tables(values: dict[str, Any], settings: Settings) -> list[Table]:
    cohort_columns = {key: column for key, column in single.COLUMNS.items() if key != "date"} | {
        f"factor_{key}": Column(_FACTORS[key], "decimal") for key in INDEX_KEYS
    }
    adjusted_columns = {"sex": Column(message("Sex"), "text")} | {
        key: single.COLUMNS[key] for key in ("age_group", "date", *INDEX_KEYS)
    }
    adjusted = [row | {"sex": SEXES[row["sex"]]} for row in values["adjusted"]]
    title = message("Hypothetical cohort: %(what)s", what=single.describe(settings))
    return [
        table_of(title, cohort_columns, values["groups"]),
        table_of(message("Second census, divided by the factor"), adjusted_columns, adjusted),
    ]


def _cautions(cohort: Cohort, rule: str, steps: int) -> list[Message]:
    cautions = [
        message(
            "The overestimation factor is not pure bias. The single-census estimate describes "
            "an earlier time, so a real fall in mortality raises the factor, as does any "
            "difference in reporting between the censuses."
        )
    ]
    if rule == "paper" and steps == 2:
        cautions.append(
            message(
                "Over ten years the paper's rule counts most ages twice. "
                "Use it only to reproduce the paper."
            )
        )
    if groups := listed(cohort.shrinking):
        cautions.append(
            message(
                "Women aged %(ages)s report fewer children, or fewer dead children, than the same "
                "women did at the first census. That is impossible: the censuses differ in "
                "coverage or reporting, and the cohort's estimates are doubtful.",
                ages=groups,
            )
        )
    return cautions
