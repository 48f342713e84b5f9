"""The outcome of `full-life-table`: a child estimate joined to corrected adult mortality."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods._life_table_methods import observed
from estimation.methods._life_table_methods.modelled import (
    BRASS_LOGIT,
    LOG_QUADRATIC,
    MODIFIED_LOGIT,
)
from estimation.methods.cells import Floats
from estimation.methods.child import _sampling
from estimation.methods.child.census import Settings, analyse, has_each_sex, require_headline
from estimation.methods.child.completeness import other_date
from estimation.methods.child.conversion import for_one_sex
from estimation.methods.child.dates import When, decimal_year, is_bare_year
from estimation.methods.life_tables import display, log_quadratic, logit, modified_logit
from estimation.methods.life_tables.abridged import LifeTable
from estimation.methods.life_tables.correction import infant_share
from estimation.methods.life_tables.families import ModelTables, look_up
from estimation.methods.life_tables.names import (
    COALE_DEMENY,
    FAMILIES,
    INDICES,
    UNITED_NATIONS,
    check_indices,
)
from estimation.methods.life_tables.selection import categories
from estimation.methods.outcome import Chart, Column, Figure, Outcome
from jobs.messages import Message, Refusal, message

SYSTEMS = {
    "modified_logit": MODIFIED_LOGIT,
    "log_quadratic": LOG_QUADRATIC,
    "brass_logit": BRASS_LOGIT,
}
MODELS = SYSTEMS | FAMILIES

_COLUMNS = {
    "model": Column(message("Model"), "text"),
    "rmse": Column(display.RMSE, "precise"),
    **{name: Column(INDICES[name], display.index_format(name)) for name in ("e0", "5q0", "45q15")},
}

ChildEstimate = tuple[float, float, list[Message]]


def run(
    table: pd.DataFrame,
    children: pd.DataFrame | None = None,
    closure: str = "observed",
    **options: Any,
) -> Outcome:
    basis = observed.Basis(**_known_to(observed.Basis, options))
    given = {name: options[name] for name in ("1q0", "5q0") if options.get(name) is not None}
    if children is not None and not given:
        (q1, q5, child_warnings), error = _from_census(children, options)
    elif children is None and "5q0" in given:
        (q1, q5, child_warnings), error = _from_indices(given, basis), np.nan
    else:
        raise Refusal("Give either a table of children ever born and surviving, or 5q0.")
    # The design effect is that of the children's survey, not of the registered deaths.
    basis = replace(basis, design_effect=1.0)
    correction = replace(observed.corrected(table, basis, (q1, q5)), child_error=error)
    outcome = observed.outcome(correction, closure)
    final = correction.after.life_table(closure)
    if correction.before.life_table(closure).index("5q0") > q5:
        child_warnings.append(
            message(
                "More child deaths are registered than the child estimate implies, so the join "
                "removes some. The estimate may be too low."
            )
        )
    # Only registered rates test a model: not those under 5, nor any that were extended.
    rates = final.mx[: int(correction.after.registered.ages[-1]) // 5 + 1].copy()
    rates[:2] = np.nan
    outcome = replace(outcome, warnings=outcome.warnings + child_warnings)
    return _with_models(outcome, final, rates, basis.sex)


def _known_to(settings: type, options: dict[str, Any]) -> dict[str, Any]:
    return {field.name: options[field.name] for field in fields(settings) if field.name in options}


def _from_indices(given: dict[str, float], basis: observed.Basis) -> ChildEstimate:
    check_indices(given)
    q5 = given["5q0"]
    if "1q0" in given:
        return given["1q0"], q5, []
    note = message(
        "Infant mortality was taken from under-five mortality by the %(family)s pattern.",
        family=FAMILIES[basis.family],
    )
    return q5 * infant_share(q5, basis.sex, basis.family), q5, [note]


def _from_census(children: pd.DataFrame, options: dict[str, Any]) -> tuple[ChildEstimate, float]:
    """The estimate for the date of the deaths, or else the headline, and its relative error."""
    settings = Settings(**_known_to(Settings, options))
    sex = settings.sex
    if not _tells_sex(children):
        settings = replace(settings, sex="both")
    census = analyse(children, options.get("census_date"), settings)
    warnings = list(census.warnings)
    date = _middle(options.get("deaths_date"))
    q1, q5 = (census.at(values, date) for values in (census.indices.q1, census.indices.q5))
    error = census.at(_sampling.relative_errors(census, settings), date)
    if np.isnan(q5):
        error = _sampling.headline_error(census, settings)
        require_headline(census, settings)
        q1, q5 = settings.headline(census.indices.q1), settings.headline(census.indices.q5)
        if np.isnan(date + census.date):
            warnings.append(
                message(
                    "The child estimate describes a time %(years)s years before its census. "
                    "Give the dates of the census and of the deaths to bring them into line.",
                    years=f"{settings.headline(census.estimate.lag):.1f}",
                )
            )
        else:
            warnings.append(other_date(settings.headline(census.dates), date))
    if sex != settings.sex:
        q1, q5 = for_one_sex(q1, q5, settings.family, sex)
        warnings.append(
            message(
                "The table of children has no sex column, so it was read as sons and daughters "
                "together and scaled to this sex by the Coale-Demeny tables."
            )
        )
    return (q1, q5, warnings), error


def _tells_sex(children: pd.DataFrame) -> bool:
    if "women" in children or "mean_ceb" in children:
        return "sex" in children and set(categories(children, "sex")) != {"both"}
    return has_each_sex(children)


def _middle(when: When | None) -> float:
    if when is None:
        return np.nan
    return decimal_year(when) + (0.5 if is_bare_year(when) else 0)


def fit_models(table: LifeTable, sex: str) -> dict[str, LifeTable | ModelTables | None]:
    """Each system matched to the table's child and adult mortality, and each family to its e0."""
    fitters: dict[str, Callable[[], LifeTable | ModelTables]] = {}
    if table.has("45q15"):
        indices = {name: table.index(name) for name in ("5q0", "45q15")}
        points = [table.survivors(5), table.survivors(60)]
        standard = logit.standard_logits("brass", sex)
        if sex != "both":
            system = modified_logit.system_for(sex)
            fitters["modified_logit"] = lambda: modified_logit.match(indices, system).table
        fitters["log_quadratic"] = lambda: log_quadratic.match(indices, sex).table
        fitters["brass_logit"] = lambda: logit.fit_brass([5, 60], points, standard, sex).table
    for family in FAMILIES:
        fitters[family] = partial(look_up, family, sex, "e0", table.index("e0"))
    models: dict[str, LifeTable | ModelTables | None] = {}
    for name, fit in fitters.items():
        try:
            models[name] = fit()
        except Refusal:
            models[name] = None
    return models


def _with_models(outcome: Outcome, table: LifeTable, rates: Floats, sex: str) -> Outcome:
    fits = fit_models(table, sex)
    models = {name: model for name, model in fits.items() if model is not None}
    # Every model is judged on the same ages, which end where the logit systems do.
    judged = rates[: len(logit.AGES)]
    rows: list[dict[str, Any]] = [
        {"model": name, "rmse": rmse}
        | {index: float(model.index(index)) for index in ("e0", "5q0", "45q15")}
        for name, model in models.items()
        if (rmse := display.log_rmse(judged, model.mx)) is not None
    ]
    rows.sort(key=lambda row: row["rmse"])
    warnings = [
        message("%(model)s has no table with this mortality.", model=MODELS[name])
        for name in fits
        if name not in models
    ]
    outcome = replace(
        outcome, values=outcome.values | {"models": rows}, warnings=outcome.warnings + warnings
    )
    if not rows:
        return outcome
    best = message("Closest model: %(model)s (RMSE)", model=MODELS[rows[0]["model"]])
    shown = [row | {"model": MODELS[row["model"]]} for row in rows]
    return replace(
        outcome,
        figures=[*outcome.figures, Figure(best, rows[0]["rmse"], "precise")],
        tables=[*outcome.tables, display.table_of(message("Models compared"), _COLUMNS, shown)],
        charts=outcome.charts + _charts(judged, models, rows),
    )


def _charts(
    rates: Floats, models: dict[str, LifeTable | ModelTables], rows: list[dict[str, Any]]
) -> list[Chart]:
    titles = (
        (SYSTEMS, message("Corrected rates against the model systems")),
        (COALE_DEMENY, message("Corrected rates against the Coale-Demeny families")),
        (UNITED_NATIONS, message("Corrected rates against the UN families")),
    )
    points = display.rate_series(display.OBSERVED, rates, observed=True)
    charts = []
    for names, title in titles:
        lines = [
            display.rate_series(
                message("%(model)s (RMSE %(rmse)s)", model=names[name], rmse=f"{row['rmse']:.3f}"),
                models[name].mx[: len(rates)],
            )
            for row in rows
            if (name := row["model"]) in names
        ]
        if lines:
            charts.append(display.rates_chart(title, [points, *lines]))
    return charts
