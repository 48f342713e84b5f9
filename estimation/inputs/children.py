"""Children ever born and surviving: one census, several, or one beside registered deaths."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, product

import pandas as pd

from estimation.inputs._expected import outside_rows
from estimation.inputs.ages import shared_out, smallest
from estimation.inputs.cases import BOTH, Case, Feed, Missing, Options, Variant
from estimation.inputs.intercensal import ADULT_SEXES
from estimation.inputs.mothers import ChildEstimate, Mothers, child_estimate, mid_year, mothers_of
from estimation.inputs.stored import SEX_CODES, Stored
from estimation.methods.adult.period import year_and_fraction
from estimation.methods.child.cohorts import groups_apart
from estimation.methods.child.ranking import BREAKDOWNS
from jobs.messages import Refusal, message
from registry.models import Table
from registry.tables import Period

GROUPS = sorted(
    product((BOTH, "female", "male"), (BOTH, "urban", "rural")), key=lambda g: -g.count(BOTH)
)


def _case(used: Sequence[Mothers], inputs: dict[str, object], **facts: object) -> Case:
    return Case(
        inputs,
        facts,
        list(dict.fromkeys(each.source for each in used)),
        min(each.fewest_dead or 0 for each in used),
        [warning for each in used for warning in each.warnings],
    )


def _censuses_by_group(stored: Stored) -> Iterator[tuple[str, str, list[Period]]]:
    for sex, residence in GROUPS:
        censuses = [
            census
            for census in stored.periods(Table.CHILDREN)
            if mothers_of(stored, census, sex, residence, {})
        ]
        if censuses:
            yield sex, residence, censuses


def _variant(stored: Stored, censuses: Sequence[Period], sex: str, residence: str) -> Variant:
    """One case serves a method for one census, for two, or for any number."""

    def build(options: Options) -> Case:
        used = [m for c in censuses if (m := mothers_of(stored, c, sex, residence, options))]
        first, last = used[0], used[-1]
        return _case(
            used,
            {"children": last.table, "first": first.table, "second": last.table}
            | {"censuses": [each.table for each in used]},
            sex=sex,
            residence=residence,
            census_date=last.day,
            first_date=first.day,
            second_date=last.day,
            census_dates=",".join(each.day for each in used),
        )

    period = "-".join(dict.fromkeys(str(each.year) for each in (censuses[0], censuses[-1])))
    return Variant(period, build, sex, residence, in_runs=BOTH in (sex, residence))


def _each_census(stored: Stored) -> Iterator[Variant]:
    for sex, residence, censuses in _censuses_by_group(stored):
        for census in reversed(censuses):
            yield _variant(stored, [census], sex, residence)


def _all_censuses(stored: Stored) -> Iterator[Variant]:
    for sex, residence, censuses in _censuses_by_group(stored):
        if len(censuses) > 1:
            yield _variant(stored, censuses, sex, residence)


def _cohort_pairs(stored: Stored) -> Iterator[Variant]:
    for sex, residence, censuses in _censuses_by_group(stored):
        for second, first in combinations(reversed(censuses), 2):
            try:
                groups_apart(year_and_fraction(first.day), year_and_fraction(second.day))
            except Refusal:
                continue
            variant = _variant(stored, [first, second], sex, residence)
            yield replace(variant, build=partial(_cohort_case, stored, second, variant))


def _cohort_case(stored: Stored, second: Period, variant: Variant, options: Options) -> Case:
    """With sons and daughters for the chart of the trend, and the rates supplied from outside."""
    case, sexes = variant.build(options), [variant.sex]
    if variant.sex == BOTH:
        each = [mothers_of(stored, second, sex, variant.residence, options) for sex in ADULT_SEXES]
        if len(found := [m for m in each if m]) == len(each):
            tables = [case.inputs["second"].assign(sex=BOTH), *(m.table for m in found)]
            if len({"women" in table for table in tables}) == 1:
                case.inputs["second"] = pd.concat(tables, join="inner", ignore_index=True)
                fewest = min(m.fewest_dead or 0 for m in found)
                case = replace(case, smallest_count=min(case.smallest_count or 0, fewest))
                sexes += ADULT_SEXES
    codes = [SEX_CODES[sex] for sex in sexes]
    rows = [row for row in outside_rows(stored, "infant", "under_five") if row["sex"] in codes]
    if rows and variant.residence == BOTH:
        dates = [mid_year(row["year"], stored.calendar) for row in rows]
        case.inputs["outside"] = pd.DataFrame(rows).assign(date=dates)
    return case


def _registered_case(
    stored: Stored, year: int, sex: str, residence: str, estimate: ChildEstimate, options: Options
) -> Case:
    deaths = stored.deaths(year, sex, residence)
    mothers = mothers_of(stored, estimate.mothers.census, sex, residence, options)
    assert deaths and mothers
    if not {0, 5} <= set(deaths.counts.index):
        raise Missing(message("Needs the deaths under age 5 as a group of their own."))
    counts = shared_out(deaths.counts.to_frame("deaths"))["deaths"]
    young = counts[counts.index < 5]
    case = _case(
        [mothers],
        {"children": mothers.table},
        sex=sex,
        residence=residence,
        census_date=mothers.day,
        year=year,
        births=stored.tables.births(stored.area, year, SEX_CODES[sex], residence),
        infant_deaths=float(young.iloc[0]) if 1 in young.index else None,
        under_five_deaths=float(young.sum()),
    )
    return replace(
        case,
        sources=[
            *case.sources,
            deaths.source,
            message("Live births of %(year)s", year=stored.label(year)),
        ],
        smallest_count=min(case.smallest_count or 0, smallest(young) or 0),
        warnings=[*case.warnings, *deaths.warnings],
    )


def _registered_years(stored: Stored) -> Iterator[Variant]:
    """A run takes the latest year that a census describes, or with `nearest` the latest of all."""
    for sex, residence, _ in _censuses_by_group(stored):
        wanted = BOTH in (sex, residence)
        nearest = stored.options("child-completeness").get("nearest", False)
        for year in stored.death_years:
            births = stored.tables.births(stored.area, year, SEX_CODES[sex], residence)
            if not (births and stored.deaths(year, sex, residence)):
                continue
            if estimate := child_estimate(stored, mid_year(year, stored.calendar), sex, residence):
                in_runs = wanted and (nearest or not estimate.gap)
                wanted = wanted and not in_runs
                build = partial(_registered_case, stored, year, sex, residence, estimate)
                yield Variant(stored.period(year), build, sex, residence, in_runs=in_runs)


def _ranked(stored: Stored, census: Period, by: str, options: Options) -> dict[str, Mothers | None]:
    if by != "area":
        groups = [g for g in GROUPS if g[by == "sex"] == BOTH and g != (BOTH, BOTH)]
        return {" ".join(group): mothers_of(stored, census, *group, options) for group in groups}
    parts = [
        area
        for area in stored.areas
        if area.parent_id == stored.area.pk and area.existed(census.first_day, census.last_day)
    ]
    names = [area.name for area in parts]
    return {
        area.name if names.count(area.name) == 1 else f"{area.name} ({area.code})": mothers_of(
            stored, census, BOTH, BOTH, options, area
        )
        for area in parts
    }


def _stacked(used: dict[str, Mothers], by: str) -> pd.DataFrame:
    tables = [m.table.assign(area=name) if by == "area" else m.table for name, m in used.items()]
    if len({"women" in table for table in tables}) > 1:
        tables = [_as_means(table) for table in tables]
    return pd.concat(tables, join="inner", ignore_index=True)


def _ranking_case(
    stored: Stored, census: Period, earlier: Period | None, by: str, options: Options
) -> Case:
    parts = _ranked(stored, census, by, options)
    used = {name: each for name, each in parts.items() if each}
    inputs: dict[str, object] = {"children": _stacked(used, by)}
    before = (
        {n: m for n, m in _ranked(stored, earlier, by, options).items() if m} if earlier else {}
    )
    if len(before) > 1:
        inputs["earlier"] = _stacked(before, by)
    day = next(iter(used.values())).day
    case = _case(
        [*used.values(), *(before.values() if "earlier" in inputs else ())],
        inputs,
        census_date=day,
        by=by,
    )
    if absent := [name for name in parts if name not in used]:
        case.warnings.append(
            message("These have no table and are not ranked: %(names)s.", names=", ".join(absent))
        )
    return case


def _as_means(table: pd.DataFrame) -> pd.DataFrame:
    if "women" not in table:
        return table
    women = table["women"]
    return table.assign(mean_ceb=table["ceb"] / women, mean_surviving=table["surviving"] / women)


def _rankings(stored: Stored) -> Iterator[Variant]:
    if Table.CHILDREN not in stored.loaded:
        return
    # A ranking needs only two of the parts, so their censuses count even if the whole has none.
    parts = [stored.area, *(area for area in stored.areas if area.parent_id == stored.area.pk)]
    censuses = {
        census.year: census
        for area in reversed(parts)
        for census in stored.tables.periods(area, Table.CHILDREN)
    }
    for by, census in product(BREAKDOWNS, sorted(censuses.values(), reverse=True)):
        if sum(map(bool, _ranked(stored, census, by, {}).values())) > 1:
            earlier = max((each for each in censuses.values() if each < census), default=None)
            build = partial(_ranking_case, stored, census, earlier, by)
            breakdown = (by, BREAKDOWNS[by])
            yield Variant(str(census.year), build, breakdown=breakdown, in_runs=by == "area")


ONE_CENSUS = Feed(
    {"children", "census_date"},
    _each_census,
    message("Needs a census or survey of children ever born and surviving."),
)
SEVERAL_CENSUSES = Feed(
    {"censuses", "census_dates"},
    _all_censuses,
    message("Needs children ever born and surviving from two or more censuses."),
)
COHORTS = Feed(
    {"first", "second", "first_date", "second_date"},
    _cohort_pairs,
    message("Needs children ever born and surviving from two censuses 5 or 10 years apart."),
)
REGISTERED = Feed(
    {"children", "births", "under_five_deaths"},
    _registered_years,
    message(
        "Needs children ever born and surviving, with the live births and registered deaths of a "
        "year that the census describes: about 4 to 14 years before it."
    ),
)
RANKING = Feed(
    {"children", "by"},
    _rankings,
    message("Needs children ever born and surviving for two or more parts of the area."),
    fills=("by",),
)
