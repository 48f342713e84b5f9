"""The outcome of `life-table`: tables and crude rates before and after correction."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods._grades import grave
from estimation.methods._life_table_methods import _sampling
from estimation.methods.child._sampling import check_design, interval_name
from estimation.methods.life_tables import display
from estimation.methods.life_tables.abridged import LifeTable, group_labels
from estimation.methods.life_tables.correction import Schedule, correct
from estimation.methods.life_tables.names import FAMILIES, INDICES
from estimation.methods.life_tables.registered import read_registered
from estimation.methods.outcome import Column, Figure, Outcome, Table
from jobs.messages import Message, Refusal, message

CLOSURES = {
    "observed": message("closed with the open group's own death rate"),
    "extended": message("closed by extending the death rates to age 100"),
}
CLOSURE_GAP_YEARS = 0.5
PLAUSIBLE_E0 = (20, 90)

_REGISTERED, _CORRECTED = message("As registered"), message("Corrected")
_CRUDE_RATE = message("Crude death rate")
_PLAUSIBLE = message("plausible range, allowing for doubt about adult completeness")
_RATE_COLUMNS = {
    "age_group": Column(display.AGE, "text"),
    "population": Column(message("Population"), "count"),
    "deaths": Column(message("Registered deaths a year"), "count"),
    "corrected_deaths": Column(message("Corrected deaths a year"), "count"),
    "rate": Column(message("Registered rate"), "per_1000"),
    "corrected_rate": Column(message("Corrected rate"), "per_1000"),
}


@dataclass(frozen=True)
class Basis:
    """The options that say how to read a table of registered deaths."""

    sex: str = "both"
    years: float = 1
    child_completeness: float | None = None
    adult_completeness: float | None = None
    family: str = "west"
    residence: str = "both"
    area: str | None = None
    design_effect: float = 1.0
    adult_completeness_low: float | None = None
    adult_completeness_high: float | None = None


@dataclass(frozen=True)
class Correction:
    before: Schedule
    after: Schedule
    warnings: list[Message]
    design_effect: float = 1.0
    child_error: float | None = None  # relative, of a child estimate joined on; NaN if unknown
    extremes: tuple[Schedule, ...] = ()  # at the two limits of adult completeness


def corrected(
    frame: pd.DataFrame, basis: Basis, child: tuple[float, float] | None = None
) -> Correction:
    registered = read_registered(frame, basis.sex, basis.residence, basis.area)
    young, adult = basis.child_completeness, basis.adult_completeness
    before = correct(registered, basis.sex, basis.years, family=basis.family)
    after = correct(
        registered,
        basis.sex,
        basis.years,
        child_completeness=1 if young is None else young,
        adult_completeness=1 if adult is None else adult,
        child=child,
        family=basis.family,
    )
    warnings = [*registered.notes, *_completeness_warnings(young, adult, child is not None)]
    if not registered.has_infants_apart:
        warnings.append(
            message(
                "The table does not give infants apart, so registered deaths under 5 were "
                "divided between ages 0 and 1-4 by the %(family)s pattern.",
                family=FAMILIES[basis.family],
            )
        )
    if groups := _groups_without_deaths(after):
        warnings.append(
            message(
                "No deaths are registered at ages %(ages)s. In a small population, "
                "combine several years or areas.",
                ages=groups,
            )
        )
    check_design(basis.design_effect)
    return Correction(before, after, warnings, basis.design_effect, None, _extremes(after, basis))


def _extremes(after: Schedule, basis: Basis) -> tuple[Schedule, ...]:
    low, high = basis.adult_completeness_low, basis.adult_completeness_high
    if low is None and high is None:
        return ()
    adult = basis.adult_completeness
    if low is None or high is None or adult is None or not 0 < low <= adult <= high:
        raise Refusal("Give adult_completeness with both its limits, and between them.")
    is_adult = after.registered.ages >= 5
    return tuple(
        replace(after, rates=after.rates * np.where(is_adult, adult / limit, 1))
        for limit in (low, high)
    )


def _groups_without_deaths(schedule: Schedule) -> str:
    labels = group_labels(schedule.registered.ages)
    return ", ".join(label for label, rate in zip(labels, schedule.rates, strict=True) if not rate)


def _completeness_warnings(
    young: float | None, adult: float | None, has_child_estimate: bool
) -> list[Message]:
    warnings = []
    if young is None and adult is not None and not has_child_estimate:
        warnings.append(
            message(
                "Deaths under 5 are not corrected, because adult completeness does not apply to "
                "them. Give a completeness for children, or life expectancy will be too high."
            )
        )
    if adult is None and (young is not None or has_child_estimate):
        warnings.append(
            message("Deaths from age 5 are taken as complete, since no completeness was given.")
        )
    for value in dict.fromkeys(value for value in (young, adult) if value is not None):
        if value > 1:
            warnings.append(
                message(
                    "A completeness of %(value)s removes deaths that were registered. "
                    "Check that estimate before using this table.",
                    value=f"{value:.1%}",
                )
            )
        elif value < 0.6:
            warnings.append(
                message(
                    "At a completeness of %(value)s the registered deaths may not be typical of "
                    "all deaths, so the corrected rates are uncertain.",
                    value=f"{value:.1%}",
                )
            )
    return warnings


def run(table: pd.DataFrame, closure: str = "observed", **options: Any) -> Outcome:
    return outcome(corrected(table, Basis(**options)), closure)


def outcome(correction: Correction, closure: str) -> Outcome:
    before, after = correction.before, correction.after
    raw, final = before.life_table(closure), after.life_table(closure)
    is_corrected = bool((before.rates != after.rates).any())
    by_closure = {name: _e0(after, name) for name in CLOSURES}
    values: dict[str, Any] = {
        **display.life_table_values(final),
        **_sampling.limits(after, closure, correction.design_effect, correction.child_error),
        "crude_death_rate": after.crude_death_rate,
        "registered": display.life_table_values(raw)
        | {"crude_death_rate": before.crude_death_rate},
        "closure": closure,
        "e0_by_closure": by_closure,
        "rates": _rate_rows(before, after),
    }
    figures = [
        *display.index_figures(values, interval_name(correction.design_effect)),
        Figure(_CRUDE_RATE, after.crude_death_rate, "per_1000"),
    ]
    if correction.extremes:
        figures = _with_plausible_ranges(figures, values, correction, closure)
    tables = [_shown(_REGISTERED, closure, values["registered"])]
    series = [display.rate_series(_REGISTERED, raw.mx[: _closed_groups(before)], observed=True)]
    if is_corrected:
        figures += [
            Figure(_uncorrected(INDICES["e0"]), raw.index("e0"), "decimal"),
            Figure(_uncorrected(_CRUDE_RATE), before.crude_death_rate, "per_1000"),
        ]
        tables[:0] = [_before_and_after(values), _shown(_CORRECTED, closure, values)]
    if is_corrected or closure == "extended":
        label = _CORRECTED if is_corrected else message("Extended")
        series.append(display.rate_series(label, final.mx[:-1]))
    tables.append(display.table_of(message("Death rates by age"), _RATE_COLUMNS, values["rates"]))
    chart = display.rates_chart(message("Death rates by age"), series)
    warnings = correction.warnings + _table_warnings(final, after, by_closure)
    return Outcome(values, figures, tables, [chart], warnings)


def _with_plausible_ranges(
    figures: list[Figure], values: dict[str, Any], correction: Correction, closure: str
) -> list[Figure]:
    """Doubt about completeness outweighs chance, so it leads. `values` gains the wider limits."""
    tables = [each.life_table(closure) for each in correction.extremes]
    wider = {}
    for name in ("e0", "45q15", "20q60"):
        if values.get(f"{name}_low") is not None:
            value, (least, most) = values[name], sorted(table.index(name) for table in tables)
            low = value - float(np.hypot(value - least, value - values[f"{name}_low"]))
            high = value + float(np.hypot(most - value, values[f"{name}_high"] - value))
            values |= {f"{name}_plausible_low": low, f"{name}_plausible_high": high}
            wider[INDICES[name]] = low, high
    most, least = (each.crude_death_rate for each in correction.extremes)
    wider[_CRUDE_RATE] = least, most
    by_chance = replace(figures[0], label=message("%(what)s, by chance alone", what=INDICES["e0"]))
    return [
        replace(each, low=wider[each.label][0], high=wider[each.label][1], interval=_PLAUSIBLE)
        if each.label in wider
        else each
        for each in (*figures, by_chance)
    ]


def _closed_groups(schedule: Schedule) -> int:
    return int(schedule.registered.ages[-1]) // 5 + 1


def _e0(schedule: Schedule, closure: str) -> float | None:
    try:
        return schedule.life_table(closure).index("e0")
    except Refusal:
        return None


def _uncorrected(what: Message) -> Message:
    return message("%(what)s, before correction", what=what)


def _shown(state: Message, closure: str, values: dict[str, Any]) -> Table:
    title = message("%(state)s: life table %(closure)s", state=state, closure=CLOSURES[closure])
    return display.shown_life_table(title, values["table"])


def _rate_rows(before: Schedule, after: Schedule) -> list[dict[str, Any]]:
    population = before.registered.population
    return display.rows_by_age(
        before.registered.ages,
        population=population,
        deaths=before.rates * population,
        corrected_deaths=after.rates * population,
        rate=before.rates,
        corrected_rate=after.rates,
    )


def _before_and_after(values: dict[str, Any]) -> Table:
    labels = INDICES | {"crude_death_rate": _CRUDE_RATE}
    columns = {"state": Column(message("Deaths"), "text")} | {
        name: Column(label, display.index_format(name)) for name, label in labels.items()
    }
    rows = [values["registered"] | {"state": _REGISTERED}, values | {"state": _CORRECTED}]
    return display.table_of(message("Before and after correction"), columns, rows)


def _table_warnings(
    table: LifeTable, schedule: Schedule, by_closure: dict[str, float | None]
) -> list[Message]:
    warnings = []
    observed, extended = by_closure["observed"], by_closure["extended"]
    if observed and extended and abs(observed - extended) > CLOSURE_GAP_YEARS:
        warnings.append(
            message(
                "Life expectancy is %(observed)s with the open age group's own death rate and "
                "%(extended)s with extended rates. Overstated ages or a growing population make "
                "the first too high. Use a table with older age groups if there is one.",
                observed=f"{observed:.2f}",
                extended=f"{extended:.2f}",
            )
        )
    if schedule.registered.ages[-1] < 65:
        warnings.append(
            message(
                "The open age group starts at %(age)s, too early for a reliable life expectancy.",
                age=int(schedule.registered.ages[-1]),
            )
        )
    if not PLAUSIBLE_E0[0] <= table.index("e0") <= PLAUSIBLE_E0[1]:
        warnings.append(
            grave(
                message(
                    "A life expectancy of %(value)s is not plausible. Check the completeness and "
                    "the number of years that the deaths cover.",
                    value=f"{table.index('e0'):.1f}",
                )
            )
        )
    return warnings
