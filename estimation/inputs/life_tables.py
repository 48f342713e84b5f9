"""Death rates by age, with the adult and child estimates that correct them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from estimation.inputs import intercensal
from estimation.inputs.ages import aligned, as_input, shared_out, smallest
from estimation.inputs.cases import BOTH, Case, Feed, MethodResult, Missing, Options, Variant
from estimation.inputs.intercensal import ADULT_SEXES, Interval
from estimation.inputs.mothers import ChildEstimate, child_estimate, mid_year, mothers_of
from estimation.inputs.stored import Stored, census_source, remembered
from estimation.inputs.yearly import NEAR_YEARS, census_years, registered_q5
from estimation.methods._grades import any_grave, grave
from jobs.messages import Message, message

ADULT_METHOD = "extended-seg"
# Child mortality changes fast, so an estimate further off than this corrects nothing.
NEAR_CHILD_YEARS = 2


@dataclass(frozen=True)
class Rates:
    """Population and deaths by age. `interval` is the one whose adult completeness applies."""

    period: str
    sex: str
    table: pd.DataFrame
    years: float
    date: float
    interval: Interval | None
    sources: list[Message]
    warnings: list[Message]
    in_runs: bool


def _between_censuses(stored: Stored, sex: str) -> Iterator[Rates]:
    is_latest = True
    for interval in intercensal.intervals(stored):
        try:
            columns = intercensal.populations(stored, interval, sex)
            deaths = intercensal.period_deaths(stored, interval, sex)
        except Missing:
            continue
        table = shared_out(aligned(columns | {"deaths": stored.as_shown(deaths.counts)}))
        # The geometric mean is the exposure to which the completeness of SEG refers.
        table = table[["deaths"]].assign(population=np.sqrt(table["pop1"] * table["pop2"]))
        sources = [census_source(interval.first), census_source(interval.second), *deaths.sources]
        warnings = [*deaths.warnings, *intercensal.boundary_warnings(stored, interval)]
        when = deaths.years, interval.middle, interval
        yield Rates(str(interval), sex, table, *when, sources, warnings, is_latest)
        is_latest = False


def _in_one_year(stored: Stored, sex: str) -> Iterator[Rates]:
    for each in census_years(stored, sex):
        year = each.deaths.year
        interval = next(
            (i for i in intercensal.intervals(stored) if i.days_in(year, stored.calendar)), None
        )
        in_runs = each.is_latest and abs(each.offset) <= NEAR_YEARS
        when = each.deaths.length, mid_year(year, stored.calendar), interval
        yield Rates(
            stored.period(year), sex, each.table, *when, each.sources, each.warnings, in_runs
        )


@remembered
def _all_rates(stored: Stored) -> list[Rates]:
    def of(*sexes: str) -> list[Rates]:
        finders = (_between_censuses, _in_one_year)
        return [rates for find in finders for sex in sexes for rates in find(stored, sex)]

    return of(*ADULT_SEXES) or of(BOTH)


def _adult_case(stored: Stored, rates: Rates) -> Case:
    facts = {"sex": rates.sex, "years": rates.years}
    inputs = {"table": as_input(rates.table)}
    case = Case(inputs, facts, [*rates.sources], smallest(rates.table["deaths"]), [*rates.warnings])
    result = (
        rates.interval and rates.sex != BOTH and _completeness(stored, rates.interval, rates.sex)
    )
    if not result or result.outcome is None:
        case.warnings.append(
            grave(
                message(
                    "Two censuses give no completeness for this time, so adult deaths are not "
                    "corrected. If some are unregistered, life expectancy is too high."
                )
            )
        )
        return case
    values = result.outcome.values
    case.facts["adult_completeness"] = values["completeness"]
    if "low" in values:
        # No registered death is taken away again.
        for name, key in (("", "completeness"), ("_low", "low"), ("_high", "high")):
            case.facts[f"adult_completeness{name}"] = min(values[key], 1)
    case.sources.append(result.title)
    if any_grave(result.outcome.warnings):
        why = message(
            "Adult deaths are corrected by “%(method)s”, which is unfit for use.",
            method=result.title,
        )
        case.warnings.append(grave(why))
    return case


def _completeness(stored: Stored, interval: Interval, sex: str) -> MethodResult:
    """The one answer, unless an analyst has saved options for Extended SEG to be used."""
    is_chosen = stored.options(ADULT_METHOD, intercensal.variant_of(stored, interval, sex).key)
    return intercensal._result_of(stored, ADULT_METHOD if is_chosen else "adult", interval, sex)


def _corrected_case(stored: Stored, rates: Rates, options: Options) -> Case:
    case = _adult_case(stored, rates)
    child = child_estimate(stored, rates.date, rates.sex)
    if child and child.gap <= NEAR_CHILD_YEARS:
        registered = registered_q5(rates.table, rates.sex, rates.years)
        case.facts["child_completeness"] = registered / child.q5 or None
        case.sources.append(child.mothers.source)
        case.warnings.extend(child.warnings)
    return case


def _any_child_estimate(stored: Stored, rates: Rates) -> tuple[ChildEstimate | None, str]:
    """That of the same sex, or else that of both, which the method scales."""
    if own := child_estimate(stored, rates.date, rates.sex):
        return own, rates.sex
    return child_estimate(stored, rates.date, BOTH), BOTH


def _joined_case(stored: Stored, rates: Rates, options: Options) -> Case:
    case = _adult_case(stored, rates)
    if options.get("5q0") is not None:
        return case
    child, sex = _any_child_estimate(stored, rates)
    mothers = child and mothers_of(stored, child.mothers.census, sex, BOTH, options)
    if not mothers:
        raise Missing(JOINED.needs)
    case.inputs["children"] = mothers.table
    case.facts.update(census_date=mothers.day, deaths_date=f"{rates.date:.3f}")
    case.sources.append(mothers.source)
    case.warnings.extend(mothers.warnings)
    return case


def _corrected(stored: Stored) -> Iterator[Variant]:
    for rates in _all_rates(stored):
        build = partial(_corrected_case, stored, rates)
        yield Variant(rates.period, build, rates.sex, in_runs=rates.in_runs)


def _joined(stored: Stored) -> Iterator[Variant]:
    for rates in _all_rates(stored):
        build = partial(_joined_case, stored, rates)
        yield Variant(rates.period, build, rates.sex, in_runs=rates.in_runs)


CORRECTED = Feed(
    {"population", "deaths", "child_completeness", "adult_completeness"},
    _corrected,
    message(
        "Needs registered deaths by age for the year of a census, or for the time between two."
    ),
)
JOINED = Feed(
    {"population", "deaths", "children", "adult_completeness"},
    _joined,
    message(
        "Needs registered deaths and a census by age, and children ever born and surviving from "
        "about the same time."
    ),
)
