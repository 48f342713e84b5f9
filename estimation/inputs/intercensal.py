"""Two censuses, and the deaths and migrants between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import combinations, pairwise, product

import pandas as pd

from estimation.inputs.ages import aligned, as_input, by_age, smallest
from estimation.inputs.cases import (
    BOTH,
    Case,
    Feed,
    MethodResult,
    Missing,
    Options,
    Variant,
    run_variant,
)
from estimation.inputs.stored import (
    SEX_CODES,
    Stored,
    YearDeaths,
    census_source,
    date_warnings,
    is_dated,
    remembered,
)
from estimation.methods._grades import grave
from estimation.methods.adult.period import deaths_between, year_and_fraction
from estimation.methods.catalog import METHODS
from estimation.methods.life_tables.selection import RESIDENCES
from jobs.messages import Message, message
from registry._holdings import successors_of
from registry.models import Table
from registry.tables import Period
from registry.years import calendar_of, days_of

ADULT_SEXES = ("female", "male")
# Censuses this near to a whole number of years apart are taken to be exactly that.
NEARLY_WHOLE_YEARS = 0.25
# Below this share of the period, filling in the other years would be guessing.
LEAST_COVERED = 0.5


@dataclass(frozen=True)
class Interval:
    first: Period
    second: Period

    def __str__(self) -> str:
        return f"{self.first.year}-{self.second.year}"

    @property
    def days(self) -> int:
        return (self.second.day - self.first.day).days

    @property
    def middle(self) -> float:
        return (year_and_fraction(self.first.day) + year_and_fraction(self.second.day)) / 2

    def days_in(self, year: int, calendar: str = "") -> int:
        first, last = days_of(year, calendar)
        return max(0, (min(last, self.second.day) - max(first, self.first.day)).days + 1)


@dataclass(frozen=True)
class PeriodDeaths:
    counts: pd.Series
    years: float
    sources: list[Message]
    warnings: list[Message]


def intervals(stored: Stored) -> list[Interval]:
    """Successive censuses, and any two whose deaths were loaded as one total. Latest first."""
    censuses = stored.periods(Table.POPULATION)
    totals = {(each.year, each.end_year) for each in stored.periods(Table.PERIOD_DEATHS)}
    successive = set(pairwise(censuses))
    return [
        Interval(first, second)
        for first, second in combinations(censuses, 2)
        if (first, second) in successive or (first.year, second.year) in totals
    ][::-1]


@remembered
def period_deaths(
    stored: Stored, interval: Interval, sex: str, residence: str = BOTH
) -> PeriodDeaths:
    years = interval.first.year, interval.second.year
    frame = stored.tables.period_deaths(stored.area, *years, SEX_CODES[sex], residence)
    counts = by_age(frame, "deaths")
    return (
        _from_years(stored, interval, sex, residence)
        if counts is None
        else _from_total(counts, interval)
    )


def _from_total(counts: pd.Series, interval: Interval) -> PeriodDeaths:
    """A total for 2011-2016 holds five years' deaths, though the census days are 4.92 apart."""
    sources = [message("Table of registered deaths for %(period)s", period=str(interval))]
    whole = interval.second.year - interval.first.year
    exact = year_and_fraction(interval.second.day) - year_and_fraction(interval.first.day)
    are_dated = is_dated(interval.first) and is_dated(interval.second)
    if not are_dated or abs(exact - whole) <= NEARLY_WHOLE_YEARS:
        return PeriodDeaths(counts, whole, sources, [])
    warning = message(
        "The censuses are %(years)s years apart, and the total of deaths was taken to run from "
        "one census day to the other. If it covers whole years, load the deaths year by year.",
        years=f"{exact:.2f}",
    )
    return PeriodDeaths(counts, exact, sources, [warning])


def _from_years(stored: Stored, interval: Interval, sex: str, residence: str) -> PeriodDeaths:
    years = [
        year for year in reversed(stored.death_years) if interval.days_in(year, stored.calendar)
    ]
    usable = [
        found for y in years if (found := stored.deaths(y, sex, residence)) and found.covers_adults
    ]

    def covered(each: list[YearDeaths]) -> int:
        return sum(interval.days_in(deaths.year, stored.calendar) for deaths in each)

    by_calendar: dict[str, list[YearDeaths]] = {stored.calendar: []}
    for each in usable:
        by_calendar.setdefault(calendar_of(each.year, stored.calendar), []).append(each)
    calendar, used = max(by_calendar.items(), key=lambda found: covered(found[1]))
    if covered(used) <= LEAST_COVERED * interval.days:
        raise Missing(
            message(
                "Needs registered deaths by age and sex for %(period)s: a total for the period, "
                "or most of its years up to %(year)s, as tables or as whole years of civil "
                "registration records that a run has linked.",
                period=str(interval),
                year=stored.year,
            )
        )
    table = aligned({deaths.year: deaths.counts for deaths in used})
    counts, length, filled = deaths_between(
        {deaths.year: table[deaths.year].to_numpy() for deaths in used},
        interval.first.day,
        interval.second.day,
        calendar,
    )
    left_out = [
        why for y in years if not stored.deaths(y, sex, residence) for why in stored.records(y)[1]
    ]
    doubts = [warning for deaths in used for warning in deaths.warnings]
    return PeriodDeaths(
        pd.Series(counts, table.index),
        length,
        [deaths.source for deaths in used],
        [*left_out, *filled, *doubts, *date_warnings(interval.first, interval.second)],
    )


def populations(
    stored: Stored, interval: Interval, sex: str, residence: str = BOTH
) -> dict[str, pd.Series]:
    first, second = (
        stored.population(each, sex, residence) for each in (interval.first, interval.second)
    )
    if first is None or second is None:
        raise Missing(
            message("Needs both censuses of %(period)s by age and sex.", period=str(interval))
        )
    return {"pop1": first, "pop2": second}


@remembered
def _boundary_days(stored: Stored) -> list[date]:
    return [area.first_day for area in (stored.area, *successors_of(stored.area))]


def boundary_warnings(stored: Stored, interval: Interval) -> list[Message]:
    first, last = interval.first.day, interval.second.day
    if not any(first < day <= last for day in _boundary_days(stored.exact)):
        return []
    return [
        grave(
            message(
                "The area's boundaries changed between these censuses. The result is wrong unless "
                "both censuses and the deaths cover the same territory."
            )
        )
    ]


def _case(stored: Stored, interval: Interval, sex: str, residence: str, options: Options) -> Case:
    columns = populations(stored, interval, sex, residence)
    deaths = period_deaths(stored, interval, sex, residence)
    columns["deaths"] = deaths.counts
    sources = [census_source(interval.first), census_source(interval.second), *deaths.sources]
    years = interval.first.year, interval.second.year
    migrants = by_age(
        stored.tables.migrants(stored.area, *years, SEX_CODES[sex], residence), "net_migrants"
    )
    if migrants is not None:
        columns["net_migrants"] = migrants
        sources.append(message("Net migrants of %(period)s", period=str(interval)))
    table = aligned(columns)
    return Case(
        {
            "table": as_input(table).assign(
                **({} if residence == BOTH else {"residence": residence})
            )
        },
        {
            "sex": sex,
            "residence": residence,
            "years": deaths.years,
            "subnational": stored.area.parent_id is not None,
        },
        sources,
        smallest(table["deaths"]),
        [*deaths.warnings, *boundary_warnings(stored, interval)],
    )


def variant_of(stored: Stored, interval: Interval, sex: str, residence: str = BOTH) -> Variant:
    return Variant(str(interval), partial(_case, stored, interval, sex, residence), sex, residence)


def _result_of(stored: Stored, slug: str, interval: Interval, sex: str) -> MethodResult:
    """What a two-census method gives, with the options saved for it."""
    variant = variant_of(stored.exact, interval, sex)
    if (slug, variant.key) not in stored.results:
        options = stored.options(slug, variant.key)
        stored.results[slug, variant.key] = run_variant(METHODS[slug], variant, options)
    return stored.results[slug, variant.key]


def _variants(stored: Stored) -> Iterator[Variant]:
    for interval in intervals(stored):
        for sex in ADULT_SEXES:
            yield variant_of(stored, interval, sex)


def _with_residences(stored: Stored) -> Iterator[Variant]:
    """Urban and rural come too, where both censuses and the deaths tell them apart."""
    for interval, residence, sex in product(intervals(stored), RESIDENCES, ADULT_SEXES):
        if residence != BOTH:
            try:
                populations(stored, interval, sex, residence)
                period_deaths(stored, interval, sex, residence)
            except Missing:
                continue
        yield variant_of(stored, interval, sex, residence)


TWO_CENSUSES = Feed(
    {"pop1", "pop2", "deaths"},
    _variants,
    message("Needs two censuses by age and sex, and the deaths registered between them."),
)
BY_RESIDENCE = Feed({*TWO_CENSUSES.serves, "residence"}, _with_residences, TWO_CENSUSES.needs)
