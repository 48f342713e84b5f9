"""A year's registered deaths or births, and the numbers expected that were supplied for it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from django.utils.text import slugify

from estimation.inputs import yearly
from estimation.inputs.cases import BOTH, Case, Feed, Missing, Options, Variant, run_variant
from estimation.inputs.mothers import mid_year
from estimation.inputs.stored import SEX_CODES, Stored, census_source, remembered
from estimation.methods.adult.period import year_and_fraction
from estimation.methods.catalog import METHODS
from jobs.messages import Message, message
from registry.models import Area, Table
from registry.reading.calendars import _solar_years
from registry.years import gregorian_year

Row = dict[str, Any]
_SEXES = {code: sex for sex, code in SEX_CODES.items()}
_LONGEST_KEY = 50


@dataclass(frozen=True)
class Counted:
    number: float
    source: Message
    warnings: list[Message]


def outside_rows(stored: Stored, *indicators: str, area: Area | None = None) -> list[Row]:
    rows = stored.tables.outside(area or stored.area) if Table.OUTSIDE in stored.loaded else []
    return [row for row in rows if row["indicator"] in indicators]


def _supplied(stored: Stored, count: str, rate: str) -> Iterator[tuple[Row, tuple[str, Message]]]:
    """The rows for the run's year, each with a key of its own and its name."""
    year = partial(gregorian_year, own=stored.calendar)
    rows = [r for r in outside_rows(stored, count, rate) if year(r["year"]) == year(stored.year)]
    for number, row in enumerate(rows, start=1):
        key = f"{number}-{slugify(row['label'])[:_LONGEST_KEY]}"
        yield row, (key, message("%(name)s", name=row["label"]))


def _case(stored: Stored, option: str, counted: Counted, source: Message, **facts: Any) -> Case:
    number = float(stored.as_shown(pd.Series([counted.number])).iloc[0])
    sources = [counted.source, source]
    return Case({}, {option: number, **facts}, sources, counted.number, [*counted.warnings])


def _supplied_case(
    stored: Stored, option: str, count: Callable[[str], Counted], row: Row, options: Options
) -> Case:
    sex = _SEXES[row["sex"]]
    source = message("Supplied by %(name)s, for %(year)s", name=row["label"], year=row["year"])
    case = _case(stored, option, count(sex), source, low=row["low"], high=row["high"])
    if not row["indicator"].endswith("_rate"):
        case.facts["expected"] = row["value"]
    else:
        # A birth rate is over everybody, whatever the children's sex.
        people, sources, doubts = _population(stored, sex if "death" in option else BOTH)
        length = _solar_years(stored.calendar)  # a rate is per solar year
        case.facts.update(rate=row["value"], population=people * length)
        case = replace(case, sources=case.sources + sources, warnings=case.warnings + doubts)
    if row["year"] != stored.year:
        case.warnings.append(
            message(
                "The expected number is for %(first)s, which only partly covers %(year)s.",
                first=row["year"],
                year=stored.label(stored.year),
            )
        )
    return case


def _population(stored: Stored, sex: str) -> tuple[float, list[Message], list[Message]]:
    """At mid-year, by steady growth through the two nearest censuses."""
    date = mid_year(stored.year, stored.calendar)
    counted = [
        (year_and_fraction(census.day) - date, float(people.sum()), census)
        for census in stored.periods(Table.POPULATION)
        if (people := stored.population(census, sex)) is not None and people.any()
    ]
    nearest = sorted(counted, key=lambda each: abs(each[0]))[:2]
    if not nearest or abs(nearest[0][0]) > yearly.FURTHEST_CENSUS_YEARS:
        raise Missing(message("A supplied rate needs a census within ten years."))
    offsets, totals, censuses = zip(*nearest, strict=True)
    growth = np.log(totals[0] / totals[-1]) / (offsets[0] - offsets[-1] or 1)
    stale = message(
        "The census of %(census)s is %(years)s years from the middle of %(year)s, so the "
        "population is uncertain too.",
        census=censuses[0].year,
        years=f"{abs(offsets[0]):.1f}",
        year=stored.label(stored.year),
    )
    doubts = [stale] if abs(offsets[0]) > yearly.NEAR_YEARS else []
    return totals[0] * float(np.exp(-growth * offsets[0])), [*map(census_source, censuses)], doubts


def _registered_deaths(stored: Stored, year: int, sex: str) -> Counted:
    deaths = stored.exact.deaths(year, sex)
    if deaths is None:
        raise Missing(next(iter(stored.records(year)[1]), DEATHS.needs))
    if not deaths.covers_adults and deaths.counts[deaths.counts.index > 0].any():
        raise Missing(message("Needs the registered deaths of all ages, not of children alone."))
    return Counted(float(deaths.counts.sum()), deaths.source, deaths.warnings)


def _predicted_case(stored: Stored, variant: Variant, options: Options) -> Case:
    method = METHODS["adair-lopez"]
    # The results so far rest on exact deaths, and this one would give the children's away.
    done = None if stored.rounds_deaths else stored.results.get((method.slug, variant.key))
    result = done or run_variant(method, variant, stored.options(method.slug, variant.key))
    if result.outcome is None:
        raise Missing(DEATHS.needs)
    year = next(each for each in stored.death_years if stored.period(each) == variant.period)
    counted = _registered_deaths(stored, year, BOTH)
    case = _case(stored, "registered_deaths", counted, result.title)
    case.facts["expected"] = case.facts["registered_deaths"] / result.outcome.values["completeness"]
    return replace(case, warnings=result.outcome.warnings)


def _deaths(stored: Stored) -> Iterator[Variant]:
    count = partial(_registered_deaths, stored, stored.year)
    for row, name in _supplied(stored, "deaths", "death_rate"):
        build = partial(_supplied_case, stored, "registered_deaths", count, row)
        yield Variant(stored.period(stored.year), build, _SEXES[row["sex"]], breakdown=name)
    for variant in yearly.INDICATORS.variants(stored):
        if variant.sex == BOTH:
            name = "adair-lopez", METHODS["adair-lopez"].title
            yield replace(variant, build=partial(_predicted_case, stored, variant), breakdown=name)


@remembered
def _stated_births(stored: Stored, area: Area, sex: str) -> float | None:
    """The area's own registered births, or those of both sexes or of all its parts added up."""
    rows = outside_rows(stored, "registered_births", area=area)
    own = {_SEXES[row["sex"]]: row["value"] for row in rows if row["year"] == stored.year}
    if sex in own:
        return own[sex]
    if sex == BOTH and len(own) == 2:
        return sum(own.values())
    below = [each for each in stored.areas if each.parent_id == area.pk]
    parts = [
        _stated_births(stored, each, sex)
        for each in below
        if each.existed(*stored.days_of(stored.year))
    ]
    return sum(filter(None, parts)) if parts and None not in parts else None


def _loaded_births(stored: Stored, sex: str) -> Counted | None:
    if Table.BIRTHS not in stored.loaded:
        return None
    births = stored.tables.births(stored.area, stored.year, SEX_CODES[sex])
    source = message("Live births of %(year)s", year=stored.label(stored.year))
    return Counted(births, source, []) if births else None


def _registered_births(stored: Stored, sex: str) -> Counted:
    if (stated := _stated_births(stored, stored.area, sex)) is not None:
        return Counted(
            stated, message("Registered births of %(year)s", year=stored.label(stored.year)), []
        )
    if (loaded := _loaded_births(stored, sex)) is None:
        raise Missing(BIRTHS.needs)
    taken = message(
        "The table of live births was taken for the registered births. If it is another count, "
        "load the registered ones as a figure from outside, with the indicator registered_births."
    )
    return replace(loaded, warnings=[taken])


def _against_table(stored: Stored, loaded: Counted, options: Options) -> Case:
    expected = float(stored.as_shown(pd.Series([loaded.number])).iloc[0])
    counted = _registered_births(stored, BOTH)
    return _case(stored, "registered_births", counted, loaded.source, expected=expected)


def _births(stored: Stored) -> Iterator[Variant]:
    if Table.OUTSIDE not in stored.loaded:
        return
    count = partial(_registered_births, stored)
    for row, name in _supplied(stored, "births", "birth_rate"):
        build = partial(_supplied_case, stored, "registered_births", count, row)
        yield Variant(stored.period(stored.year), build, _SEXES[row["sex"]], breakdown=name)
    loaded = _loaded_births(stored, BOTH)
    # The same number twice is one count, which cannot check itself.
    if loaded and _stated_births(stored, stored.area, BOTH) not in (None, loaded.number):
        name = "table", message("The table of live births")
        yield Variant(
            stored.period(stored.year), partial(_against_table, stored, loaded), breakdown=name
        )


DEATHS = Feed(
    {"registered_deaths", "expected"},
    _deaths,
    message(
        "Needs the year's registered deaths, and its expected deaths or death rate as a figure "
        "from outside, or else the data for Adair-Lopez."
    ),
)
BIRTHS = Feed(
    {"registered_births", "expected"},
    _births,
    message(
        "Needs the year's registered births, and the health system's count, the expected births "
        "or a birth rate, as figures from outside."
    ),
)
