"""One census by itself, or beside one year's registered deaths."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import pandas as pd

from estimation.inputs.ages import aligned, as_input, shared_out, smallest
from estimation.inputs.cases import BOTH, Case, Feed, Missing, Options, Variant
from estimation.inputs.intercensal import ADULT_SEXES
from estimation.inputs.mothers import child_estimate, mid_year
from estimation.inputs.stored import Stored, YearDeaths, census_source
from estimation.methods.adult.period import year_and_fraction
from estimation.methods.life_tables.correction import correct
from estimation.methods.life_tables.registered import read_registered
from jobs.messages import Message, message
from registry.models import Table
from registry.tables import Period

FURTHEST_CENSUS_YEARS = 10
NEAR_YEARS = 1
OLD_AGE = 65


@dataclass(frozen=True)
class CensusYear:
    """A year's deaths and the nearest census. `offset` is the years from mid-year to the census."""

    sex: str
    deaths: YearDeaths
    census: Period
    population: pd.Series
    offset: float
    is_latest: bool

    @cached_property
    def table(self) -> pd.DataFrame:
        return aligned({"population": self.population, "deaths": self.deaths.counts})

    @property
    def sources(self) -> list[Message]:
        return [census_source(self.census), self.deaths.source]

    @property
    def warnings(self) -> list[Message]:
        stale = message(
            "The census of %(census)s is %(years)s years from the deaths of %(year)s. Any change "
            "in the size or ages of the population in between distorts the result.",
            census=self.census.year,
            years=f"{abs(self.offset):.1f}",
            year=self.deaths.year,
        )
        return [*self.deaths.warnings, *([stale] if abs(self.offset) > NEAR_YEARS else [])]


def census_years(stored: Stored, sex: str) -> Iterator[CensusYear]:
    """The latest first."""
    censuses = [(each, stored.population(each, sex)) for each in stored.periods(Table.POPULATION)]
    counted = [(census, people) for census, people in censuses if people is not None]
    is_latest = True
    for year in stored.death_years if counted else ():
        offsets = [
            year_and_fraction(census.day) - mid_year(year, stored.calendar) for census, _ in counted
        ]
        offset = min(offsets, key=abs)
        deaths = stored.deaths(year, sex) if abs(offset) <= FURTHEST_CENSUS_YEARS else None
        if deaths and deaths.covers_adults:
            yield CensusYear(sex, deaths, *counted[offsets.index(offset)], offset, is_latest)
            is_latest = False


def _stable_case(year: CensusYear, options: Options) -> Case:
    table = year.table
    facts = {"sex": year.sex, "years": year.deaths.length, "census_offset": round(year.offset, 3)}
    inputs = {"table": as_input(table)}
    return Case(inputs, facts, year.sources, smallest(table["deaths"]), year.warnings)


def _stable(stored: Stored) -> Iterator[Variant]:
    for sex in ADULT_SEXES:
        for year in census_years(stored, sex):
            build = partial(_stable_case, year)
            yield Variant(stored.period(year.deaths.year), build, sex, in_runs=year.is_latest)


def registered_q5(table: pd.DataFrame, sex: str, years: float) -> float:
    registered = read_registered(as_input(table), sex)
    return correct(registered, sex, years).life_table().index("5q0")


def _indicator_case(stored: Stored, year: CensusYear, options: Options) -> Case:
    child = child_estimate(stored, mid_year(year.deaths.year, stored.calendar), year.sex)
    if child is None or OLD_AGE not in year.population.index:
        raise Missing(INDICATORS.needs)
    people = shared_out(year.population.to_frame("population"))["population"]
    facts = {
        "sex": year.sex,
        "year": year.deaths.gregorian_year,
        "cdr": float(1000 * year.deaths.counts.sum() / year.deaths.length / people.sum()),
        "share_65_plus": float(people[people.index >= OLD_AGE].sum() / people.sum()),
        "5q0": child.q5,
        "country": options.get("country") or stored.country.name,
    }
    # Against another time's mortality, a fall in child deaths would pass for missed deaths.
    if not child.gap:
        facts["under5_completeness"] = (
            registered_q5(year.table, year.sex, year.deaths.length) / child.q5
        )
    return Case(
        {},
        facts,
        [*year.sources, child.mothers.source],
        smallest(year.deaths.counts),
        [*year.warnings, *child.warnings],
    )


def _indicators(stored: Stored) -> Iterator[Variant]:
    for sex in (BOTH, *ADULT_SEXES) if stored.periods(Table.CHILDREN) else ():
        for year in census_years(stored, sex):
            if child_estimate(stored, mid_year(year.deaths.year, stored.calendar), sex):
                build = partial(_indicator_case, stored, year)
                yield Variant(stored.period(year.deaths.year), build, sex, in_runs=year.is_latest)


def _ages_case(census: Period, counts: dict[str, pd.Series], options: Options) -> Case:
    table = aligned(counts)
    fewest = smallest(pd.concat(counts.values()))
    return Case({"table": as_input(table)}, {}, [census_source(census)], fewest)


def _ages(stored: Stored) -> Iterator[Variant]:
    for census in reversed(stored.periods(Table.POPULATION)):
        found = {sex: stored.population(census, sex) for sex in ("male", "female", BOTH)}
        counts = {sex: each for sex, each in found.items() if each is not None}
        if len(counts) == len(found):
            del counts[BOTH]
        elif BOTH in counts and 2 in counts[BOTH].index:  # single ages
            counts = {"population": counts[BOTH]}
        else:
            continue
        yield Variant(str(census.year), partial(_ages_case, census, counts))


STABLE = Feed(
    {"population", "deaths", "census_offset"},
    _stable,
    message("Needs a census and one year's registered deaths, both by age and sex."),
)
INDICATORS = Feed(
    {"cdr", "share_65_plus", "5q0"},
    _indicators,
    message(
        "Needs one year's registered deaths, a census by age, and children ever born and "
        "surviving, all within ten years of each other."
    ),
)
AGES = Feed(
    {"age", "male", "female"},
    _ages,
    message("Needs a census by single years of age, or by age group and sex."),
)
