"""The outcome of `estimate adult`: one completeness, its range, and the reasons for its width."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from estimation.methods._digits import format_within
from estimation.methods._grades import any_grave, grave, is_grave
from estimation.methods.adult import _diagnosis, inputs
from estimation.methods.adult._open_age import own_expectancy
from estimation.methods.adult._residence import rows_for
from estimation.methods.adult._weighing import Answer, weigh
from estimation.methods.adult.checks import _LEAST_COMPLETENESS, _TOO_HIGH
from estimation.methods.adult.completeness import TWO_CENSUS_METHODS, _each, _two_census_case
from estimation.methods.adult.counts import TwoCensuses
from estimation.methods.adult.estimators import TITLES, Settings
from estimation.methods.adult.life_table import adult_life_table
from estimation.methods.adult.report import ADULT_COMPLETENESS, BEST_CENSUS
from estimation.methods.adult.standards import west_e_open, young_to_middle_aged_deaths
from estimation.methods.life_tables.selection import RESIDENCES, categories
from estimation.methods.outcome import Column, Figure, Outcome, Table
from jobs.messages import Message, Refusal, message

TITLE = message("Adults, from two censuses")
RANGE = message("plausible range, allowing for faults in the tables and for chance")
FROM_COMPLETENESS = message("over the range of completeness")
_LEADING_KEYS = ("completeness", "low", "high", "e_open", "usable")
_RECLASSIFIED = message(
    "Villages that became towns look like migration at every age, and deaths are often registered "
    "in town. The urban and rural figures are sound only if both censuses and the deaths class "
    "people alike."
)
_SAME_CENSUS = message(
    "The two censuses have the same count at every age. Check that one was not given twice."
)
# Our rules: a range wider than this is no answer, and a model this far off misleads SEG.
_WIDEST_RANGE = 0.30
_MODEL_OFF_BY = 0.10
# Censuses in the wrong order, or one year's deaths taken for a period's, end up below this.
_TOO_LOW = 0.5


def run(
    *, table: pd.DataFrame, yearly_deaths: pd.DataFrame | None, residence: str, **given: Any
) -> Outcome:
    """For the whole, the urban and the rural rows are also estimated apart."""

    def of(part: str) -> Outcome:
        counts = rows_for(inputs.of_sex(table, given["sex"]), part)
        deaths = yearly_deaths
        if deaths is not None:
            deaths = rows_for(inputs.of_sex(deaths, given["sex"]), part)
        facts: dict[str, Any] = given | {"subnational": given["subnational"] or part != "both"}
        case = _two_census_case(
            table=counts, yearly_deaths=deaths, smooth=False, correct_old_ages=False, **facts
        )
        assert isinstance(case.counts, TwoCensuses)
        outcome = _outcome(case.counts, subnational=facts["subnational"])
        outcome.warnings.extend([*case.warnings, *([_RECLASSIFIED] if part != "both" else [])])
        outcome.values["usable"] = not any_grave(outcome.warnings)
        return outcome

    outcome = of(residence)
    if residence != "both" or "residence" not in table:
        return outcome
    by_residence = outcome.values.setdefault("by_residence", {})
    for part in sorted(set(categories(table, "residence")) - {"both"}):
        try:
            own = of(part)
        except Refusal as refusal:
            outcome.warnings.append(_about(part, refusal.message))
            continue
        by_residence[part] = {key: own.values[key] for key in _LEADING_KEYS}
        outcome.figures.insert(1, replace(own.figures[0], label=_about(part, ADULT_COMPLETENESS)))
        outcome.warnings.extend(_about(part, each) for each in filter(is_grave, own.warnings))
    if by_residence:
        outcome.warnings.append(_RECLASSIFIED)
    return outcome


def _about(residence: str, what: Message) -> Message:
    return message("%(name)s: %(what)s", name=RESIDENCES[residence], what=what)


def _outcome(counts: TwoCensuses, *, subnational: bool) -> Outcome:
    answer = weigh(counts, mobile=subnational and counts.migrants is None)
    e_open, e_model = own_expectancy(counts, answer.completeness), _model_expectancy(counts)
    published, _ = _each(TWO_CENSUS_METHODS, counts, Settings(e_open=e_open))
    faults = list(_diagnosis.warnings(answer))
    # A stationary population has equal censuses too, but then its deaths fit them.
    is_repeated = bool(faults and (counts.pop1 == counts.pop2).all())
    warnings = [
        *[grave(_SAME_CENSUS)] * is_repeated,
        *_level_warnings(answer),
        *faults,
        *_model_warning(counts.open_age, e_open, e_model),
    ]
    values: dict[str, Any] = {
        "method": "adult",
        "completeness": answer.completeness,
        "low": answer.low,
        "high": answer.high,
        "sex": counts.sex,
        "years": counts.years,
        "open_age": counts.open_age,
        "e_open": e_open,
        "e_open_model": e_model,
        "diagnostics": _diagnosis.values(answer),
        "width": answer.shares_of_doubt,
        "methods": {slug: each.completeness_best_census for slug, each in published.items()},
    }
    figures = [
        Figure(ADULT_COMPLETENESS, answer.completeness, "percent", answer.low, answer.high, RANGE),
        *_adult_mortality(counts, answer),
        _expectancy_figure(counts, answer, e_open),
    ]
    beside = Table(
        message("The published methods, given this life expectancy at the open age"),
        [Column(message("Method"), "text"), Column(BEST_CENSUS, "percent")],
        [[TITLES[slug], share] for slug, share in values["methods"].items()],
    )
    tables = [_diagnosis.width_table(answer), _diagnosis.cohort_table(answer, counts)]
    chart = _diagnosis.cohort_chart(answer, counts)
    return Outcome(values, figures, [*tables, beside], [chart], warnings)


def _adult_mortality(counts: TwoCensuses, answer: Answer) -> list[Figure]:
    def dying(completeness: float) -> float:
        rates = counts.deaths / completeness / counts.exposure
        return adult_life_table(rates[1:], counts.sex).q45_15

    with suppress(Refusal):
        value, low, high = map(dying, (answer.completeness, answer.high, answer.low))
        label = message("Chance of dying between 15 and 60, corrected")
        return [Figure(label, value, "percent", low, high, FROM_COMPLETENESS)]
    return []


def _expectancy_figure(counts: TwoCensuses, answer: Answer, e_open: float) -> Figure:
    low, high = (own_expectancy(counts, limit) for limit in (answer.low, answer.high))
    label = message("Life expectancy at %(age)s", age=counts.open_age)
    return Figure(label, e_open, "decimal", low, high, FROM_COMPLETENESS)


def _model_expectancy(counts: TwoCensuses) -> float | None:
    with suppress(Refusal):
        ratio = young_to_middle_aged_deaths(counts.deaths, counts.growth())
        return west_e_open(ratio, counts.sex, counts.open_age)[0]
    return None


def _model_warning(age: int, own: float, model: float | None) -> Iterator[Message]:
    if model is not None and abs(model / own - 1) > _MODEL_OFF_BY:
        yield message(
            "Life expectancy at %(age)s is %(own)s years by this population's corrected death "
            "rates, but %(model)s by the West model. SEG and its variants use the model's unless "
            "given another, and are misled by it. This answer does not depend on it.",
            age=age,
            own=f"{own:.1f}",
            model=f"{model:.1f}",
        )


def _level_warnings(answer: Answer) -> Iterator[Message]:
    share, low, high = (
        format_within(each, answer.low, answer.high, "percent")
        for each in (answer.completeness, answer.low, answer.high)
    )
    if answer.completeness > _TOO_HIGH or answer.low > 1:
        yield grave(
            message(
                "A completeness of %(share)s means more deaths than the censuses lost. Look for "
                "people missed by the first census, unrecorded arrivals, a changed boundary, or "
                "deaths counted twice.",
                share=share,
            )
        )
    elif answer.completeness > 1:
        yield message(
            "Completeness cannot exceed %(whole)s. Read this as no sign of unregistered adult "
            "deaths, though the range allows as little as %(low)s.",
            whole="100%",
            low=low,
        )
    elif answer.completeness < _LEAST_COMPLETENESS:
        few = message(
            "%(method)s gives only %(completeness)s. With so many deaths missing, the registered "
            "ones may not be typical, so do not use them to correct death rates. Check that the "
            "deaths cover the whole period and not one year.",
            method=TITLE,
            completeness=share,
        )
        yield grave(few) if answer.completeness < _TOO_LOW else few
    if answer.high - answer.low > _WIDEST_RANGE:
        yield grave(
            message(
                "These tables allow anything from %(low)s to %(high)s. The main cause of doubt: "
                "%(cause)s.",
                low=low,
                high=high,
                cause=_diagnosis.main_cause(answer),
            )
        )
