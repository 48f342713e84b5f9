"""The outcomes of the four model systems, matched to indices or fitted to an observed table."""

import re
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods._life_table_methods.observed import Basis
from estimation.methods._life_table_methods.survivors import Observed, read_observed
from estimation.methods.cells import Floats, optionals
from estimation.methods.life_tables import display, families, log_quadratic, logit, modified_logit
from estimation.methods.life_tables.abridged import LifeTable
from estimation.methods.life_tables.logit import LogitFit
from estimation.methods.life_tables.names import (
    COALE_DEMENY,
    FAMILIES,
    INDICES,
    check_indices,
    check_probability,
)
from estimation.methods.outcome import Chart, Figure, Outcome, Series
from jobs.messages import Message, Refusal, message

BRASS_LOGIT = message("Brass logit")
MODIFIED_LOGIT = message("Modified logit")
LOG_QUADRATIC = message("Log-quadratic model")
STANDARDS = {"brass": message("Brass's general standard")} | FAMILIES

_PARAMETERS = {
    "alpha": message("Level (alpha)"),
    "beta": message("Slope (beta)"),
    "k": message("Excess of adult mortality (k)"),
    "rmse": display.RMSE,
}


def run_lookup(family: str = "west", sex: str = "both", **options: Any) -> Outcome:
    targets = _targets(options)
    level, ex, age = (options.get(name) for name in ("level", "ex", "age"))
    if len(targets) + (level is not None) + (ex is not None) != 1 or (ex is None) != (age is None):
        raise Refusal("Give exactly one of 1q0, 5q0, 45q15, 20q60, e0, level, and ex with its age.")
    check_indices(targets)
    if level is not None:
        targets = {"e0": families.e0_of_level(family, sex, level)}
    elif ex is not None:
        targets = {f"e{age}": ex}
    [(index, target)] = targets.items()
    model = families.look_up(family, sex, index, target)
    groups = int(np.isfinite(model.ex).sum())
    lx, ex = model.lx[:groups], model.ex[:groups]
    rows = display.rows_by_age(
        families.AGES[:groups],
        mx=np.append(model.mx[: groups - 1], 1 / ex[-1]),
        qx=1 - np.append(lx[1:], 0) / lx,
        lx=lx,
        ex=ex,
    )
    values: dict[str, Any] = {name: float(model.index(name)) for name in INDICES}
    values |= {"family": family, "sex": sex, "table": rows, "level": None}
    figures = display.index_figures(values)
    if family in COALE_DEMENY and (found := families.level_of_e0(family, sex, values["e0"])):
        values["level"] = found
        figures.append(Figure(message("Level"), found, "decimal"))
    label = FAMILIES[family]
    chart = display.rates_chart(label, [display.rate_series(label, model.mx[: groups - 1])])
    return Outcome(values, figures, [display.shown_life_table(label, rows)], [chart])


def run_brass_logit(
    table: pd.DataFrame | None = None,
    standard: str = "brass",
    standard_e0: float = 60,
    ages: str | None = None,
    **options: Any,
) -> Outcome:
    basis, points = _basis(options), _survivor_points(options)
    observed = _observed(table, basis, points)
    logits = logit.standard_logits(standard, basis.sex, standard_e0)
    if observed:
        low, high = _age_range(ages)
        points = {int(age): lx for age, lx in zip(observed.ages, observed.lx, strict=True)}
        fitted = {age: lx for age, lx in points.items() if low <= age <= high}
    else:
        fitted = points
    if not fitted:
        raise Refusal("Give l5, l60 or both, or a table with survivors at the ages to fit.")
    fit = logit.fit_brass(list(fitted), list(fitted.values()), logits, basis.sex)
    warnings = []
    if not 0.6 <= fit.beta <= 1.4:
        warnings.append(
            message(
                "The slope is %(value)s, far from 1: this standard has a different age pattern "
                "of mortality. Try another standard or the modified logit system.",
                value=f"{fit.beta:.2f}",
            )
        )
    title = message("Brass logit on %(standard)s", standard=STANDARDS[standard])
    outcome = _outcome(title, fit.table, _line(fit), observed, warnings)
    return replace(outcome, charts=[_logit_chart(points, logits, fit), *outcome.charts])


def run_modified_logit(table: pd.DataFrame | None = None, **options: Any) -> Outcome:
    basis, targets, points = _basis(options), _targets(options), _survivor_points(options)
    system = modified_logit.system_for(basis.sex)
    observed = _observed(table, basis, {**targets, **points})
    others: list[LogitFit] = []
    if observed:
        fit = modified_logit.smooth(observed.ages, observed.lx, system)
    elif len(points) == 2 and not targets:
        fit = modified_logit.from_l5_l60(points[5], points[60], system)
    else:
        # With l5 or l60 beside them, the indices cannot be exactly two values.
        fit, *others = modified_logit.all_matches({} if points else targets, system)
    warnings = [*map(_also_matches, others), *_outside_the_data(fit.table, basis.sex)]
    if set(targets) == {"1q0", "5q0"}:
        warnings.append(
            message(
                "Infant and under-five mortality say almost nothing about adults, so this table "
                "is unreliable above age 5. Give 5q0 with 45q15 if you can."
            )
        )
    if set(targets) == {"20q60", "e0"} and not others:
        warnings.append(
            message(
                "Tables with different child mortality can share 20q60 and e0. "
                "Give 5q0 with 45q15 if you can."
            )
        )
    return _outcome(MODIFIED_LOGIT, fit.table, _line(fit), observed, warnings)


def run_log_quadratic(
    table: pd.DataFrame | None = None, k: float | None = None, **options: Any
) -> Outcome:
    basis, targets = _basis(options), _targets(options)
    observed = _observed(table, basis, targets if k is None else {**targets, "k": k})
    if observed:
        fit = log_quadratic.fit_rates(observed.rates, basis.sex)
    else:
        fit = log_quadratic.match(targets, basis.sex, k)
    warnings = []
    if abs(fit.k) > log_quadratic.USUAL_K:
        warnings.append(
            message(
                "k is %(value)s, outside the usual range of -4 to 4. Adult mortality is very "
                "unusual for this child mortality: check both.",
                value=f"{fit.k:.1f}",
            )
        )
    if len(targets) == 1 and k is None:
        warnings.append(
            message("With one index, the balance of child and adult mortality is only assumed.")
        )
    return _outcome(LOG_QUADRATIC, fit.table, {"h": fit.h, "k": fit.k}, observed, warnings)


def _basis(options: dict[str, Any]) -> Basis:
    return Basis(**{f.name: options[f.name] for f in fields(Basis) if f.name in options})


def _targets(options: dict[str, Any]) -> dict[str, float]:
    return {name: options[name] for name in INDICES if options.get(name) is not None}


def _survivor_points(options: dict[str, Any]) -> dict[int, float]:
    points = {age: options[f"l{age}"] for age in (5, 60) if options.get(f"l{age}") is not None}
    for age, lx in points.items():
        check_probability(f"l{age}", lx)
    return points


def _observed(table: pd.DataFrame | None, basis: Basis, given: dict[Any, float]) -> Observed | None:
    if table is None:
        if basis.child_completeness is not None or basis.adult_completeness is not None:
            raise Refusal("Completeness applies to a table of deaths, not to one of survivors.")
        return None
    if given:
        raise Refusal("Give either a table to fit or the values to match, not both.")
    return read_observed(table, basis)


def _age_range(written: str | None) -> tuple[int, int]:
    found = re.fullmatch(r"(\d+)\s*[-–]\s*(\d+)", written or "1-85")
    if not found:
        raise Refusal("Write the ages to fit as a range, such as 5-75.")
    return int(found[1]), int(found[2])


def _line(fit: LogitFit) -> dict[str, float]:
    return {"alpha": fit.alpha, "beta": fit.beta}


def _also_matches(other: LogitFit) -> Message:
    return message(
        "These two values do not settle the table: one with 5q0 = %(child)s and 45q15 = %(adult)s "
        "has them too. Give 5q0 with 45q15 if you can.",
        child=f"{other.table.index('5q0'):.4f}",
        adult=f"{other.table.index('45q15'):.4f}",
    )


def _outside_the_data(table: LifeTable, sex: str) -> list[Message]:
    return [
        message(
            "%(name)s is %(value)s, outside the life tables behind the model (%(low)s to "
            "%(high)s). Treat the result with caution.",
            name=name,
            value=f"{table.index(name):.4f}",
            low=low,
            high=high,
        )
        for name, (low, high) in modified_logit.outside_the_data(table, sex).items()
    ]


def _outcome(
    title: Message,
    table: LifeTable,
    parameters: dict[str, float],
    observed: Observed | None,
    warnings: list[Message],
) -> Outcome:
    values: dict[str, Any] = display.life_table_values(table) | parameters
    series = [display.rate_series(title, table.mx[:-1])]
    if observed:
        values["rmse"] = display.log_rmse(observed.rates, table.mx[:-1])
        series.append(display.rate_series(display.OBSERVED, observed.rates, observed=True))
        warnings = observed.warnings + warnings
    figures = display.index_figures(values) + [
        Figure(label, values[key], "precise")
        for key, label in _PARAMETERS.items()
        if values.get(key) is not None
    ]
    shown = display.shown_life_table(title, values["table"])
    chart = display.rates_chart(message("Death rates by age"), series)
    return Outcome(values, figures, [shown], [chart], warnings)


def _logit_chart(points: dict[int, float], standard: Floats, fit: LogitFit) -> Chart:
    at_points = standard[np.searchsorted(logit.AGES, list(points))]
    observed = optionals(logit.logit(list(points.values())))
    line = optionals(fit.alpha + fit.beta * standard)
    series = [
        Series(display.OBSERVED, "points", optionals(at_points), observed),
        Series(message("Fitted line"), "line", optionals(standard), line),
    ]
    return Chart(
        BRASS_LOGIT, message("Logit of the standard"), message("Logit of survivors"), series
    )
