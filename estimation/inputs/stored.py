"""All that is stored about one area, as the feeds ask for it. Nothing is read before it is used."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from django.utils import timezone

from estimation._counts import STEP, known, rounded
from estimation._tallied.cells import civil_places
from estimation.inputs.ages import by_age
from estimation.inputs.cases import BOTH, MethodResult, Options
from estimation.inputs.records import Registered, registered_in
from estimation.inputs.saved import options_for
from jobs.messages import Message, message
from linkage.freshness import is_outdated
from linkage.models import Linkage
from registry._holdings import areas_within, is_held, loaded_tables
from registry.models import Area, Source, Table
from registry.reading._calendar_table import CALENDARS
from registry.reading.calendars import NEW_YEAR, _solar_years, name_of, start_of
from registry.tables import Period, Tables
from registry.years import _label_of, calendar_of, days_of, gregorian_year

SEX_CODES = {"female": "F", "male": "M", BOTH: BOTH}
# Lists with fewer of their deaths at older ages than this were kept for children alone.
OLDER_AGE, FEWEST_OLDER = 50, 0.05
LONGEST_FIELDWORK_DAYS = 62

Asked = ParamSpec("Asked")
Found = TypeVar("Found")


def remembered(
    find: Callable[Concatenate["Stored", Asked], Found],
) -> Callable[Concatenate["Stored", Asked], Found]:
    """Many methods ask the same of an area. The answer is kept for as long as its `Stored`."""

    @wraps(find)
    def once(stored: "Stored", /, *args: Asked.args, **named: Asked.kwargs) -> Found:
        key = (find, args, tuple(named.items()))
        if key not in stored.memory:
            stored.memory[key] = find(stored, *args, **named)
        return stored.memory[key]

    return once


@dataclass(frozen=True)
class YearDeaths:
    year: int
    counts: pd.Series
    from_records: bool
    warnings: list[Message]
    calendar: str = ""

    @property
    def length(self) -> float:
        """In solar years, which rates are per. A lunar year is 3% shorter."""
        return _solar_years(calendar_of(self.year, self.calendar))

    @property
    def gregorian_year(self) -> int:
        return gregorian_year(self.year, self.calendar)

    @cached_property
    def covers_adults(self) -> bool:
        ages, counts = self.counts.index.to_numpy(float), self.counts.to_numpy(float)
        older, aged = (np.nansum(counts[ages >= age]) for age in (OLDER_AGE, -np.inf))
        return bool(older > FEWEST_OLDER * aged)

    @property
    def source(self) -> Message:
        year = _label_of(self.year, self.calendar)
        if self.from_records:
            return message("Civil registration records of %(year)s, linked", year=year)
        return message("Table of registered deaths in %(year)s", year=year)


class Stored:
    """Births and yearly deaths are read up to the end of `year`; censuses, whenever they were.

    `tally` holds that year's linked deaths in the area, with the sources of its patterns. Without
    it, and for earlier years, each year's current linkage is read.
    """

    def __init__(
        self,
        area: Area,
        year: int,
        saved: Options,
        tally: tuple[pd.DataFrame, Sequence[Source]] | None = None,
        calendar: str = "",
    ) -> None:
        self.area, self.year, self.saved, self.tally = area, year, saved, tally
        self.results: dict[tuple[str, str], MethodResult] = {}
        self.calendar = calendar_of(year, calendar)
        self.memory: dict[object, Any] = {}
        self.rounds_deaths = False
        self.exact = self  # a viewer's twin keeps this, to round a total rather than its parts

    def for_viewers(self) -> "Stored":
        """The same data with every count of deaths rounded. It shares the results so far."""
        twin = copy(self)
        twin.memory, twin.rounds_deaths = {}, True
        return twin

    def as_shown(self, deaths: pd.Series) -> pd.Series:
        """A hidden count stands as half a step, whatever it is."""
        if not self.rounds_deaths:
            return deaths
        return deaths.map(lambda count: known(rounded(count)) or STEP / 2, na_action="ignore")

    def days_of(self, year: int) -> tuple[date, date]:
        return days_of(year, self.calendar)

    def label(self, year: int) -> str:
        return _label_of(year, self.calendar)

    def period(self, year: int) -> str:
        """For a result's name, where it stands beside censuses: no number may pass for theirs."""
        calendar = calendar_of(year, self.calendar)
        if CALENDARS[name_of(calendar)].by_number:
            return str(year) if start_of(calendar) == NEW_YEAR else f"{year}-{year + 1}"
        return "-".join(dict.fromkeys(str(day.year) for day in self.days_of(year)))

    @cached_property
    def tables(self) -> Tables:
        return Tables(self.area, self.calendar)

    @cached_property
    def country(self) -> Area:
        return self.area.country

    @cached_property
    def areas(self) -> list[Area]:
        return areas_within(self.area)

    @cached_property
    def loaded(self) -> set[str]:
        """The one query that an area without tables costs."""
        return loaded_tables(self.area)

    def options(self, slug: str, variant: str = "") -> dict[str, Any]:
        return options_for(self.saved, slug, self.country, self.area, variant)

    @remembered
    def periods(self, table: Table) -> list[Period]:
        return self.tables.periods(self.area, table) if table in self.loaded else []

    def population(self, census: Period, sex: str, residence: str = BOTH) -> pd.Series | None:
        return self.exact._population(census, sex, residence)

    @remembered
    def _population(self, census: Period, sex: str, residence: str) -> pd.Series | None:
        frame = self.tables.population(self.area, census.year, SEX_CODES[sex], residence)
        return by_age(frame, "population")

    @cached_property
    def death_years(self) -> list[int]:
        """The latest first, each in the calendar that it came in."""
        years = {period.year for period in self.periods(Table.DEATHS)} | set(self.linkages)
        years |= {self.year} if self.tally else set()
        last_day = self.days_of(self.year)[1]
        return sorted(
            (y for y in years if self.days_of(y)[0] <= last_day), key=self.days_of, reverse=True
        )

    @remembered
    def deaths(self, year: int, sex: str, residence: str = BOTH) -> YearDeaths | None:
        """From a table if there is one, or else from the records."""
        found = self.exact._deaths(year, sex, residence)
        return found and replace(found, counts=self.as_shown(found.counts))

    @remembered
    def _deaths(self, year: int, sex: str, residence: str) -> YearDeaths | None:
        table = self.tables.deaths(self.area, year, SEX_CODES[sex], residence)
        if (counts := by_age(table, "deaths")) is not None:
            return YearDeaths(year, counts, False, [], self.calendar)
        records, warnings = self.records(year)
        counts = records.by_age(SEX_CODES[sex], residence) if records else None
        return None if counts is None else YearDeaths(year, counts, True, warnings, self.calendar)

    @cached_property
    def linkages(self) -> dict[int, Linkage]:
        if is_held():
            return {}
        current = Linkage.objects.current().filter(country=self.area.lineage[0])
        return {
            linkage.year: linkage
            for linkage in current.defer("model")
            if linkage.calendar == calendar_of(linkage.year, self.calendar)
        }

    @remembered
    def records(self, year: int) -> tuple[Registered | None, list[Message]]:
        """A year's registered deaths and what is doubtful about them, or why they are not used."""
        found = self._registered(year)
        if found is None or found.cells.empty:
            return None, []
        if found.lacks_months or self.days_of(year)[1] >= timezone.localdate():
            why = message(
                "The civil registration records of %(year)s do not cover all twelve months, so "
                "they were not used.",
                year=self.label(year),
            )
            return None, [why]
        return found, list(self._doubts(year, found))

    @cached_property
    def _civil_sources(self) -> frozenset[int]:
        return frozenset(Source.objects.filter(kind=Source.Kind.CIVIL).values_list("pk", flat=True))

    def _registered(self, year: int) -> Registered | None:
        if self.tally and year == self.year:
            return Registered.of(self.tally[0], civil_places(self.tally[1]))
        if year not in self.linkages:
            return None
        whole = registered_in(self.linkages[year], self._civil_sources)
        return whole.within([area.pk for area in self.areas])

    def _doubts(self, year: int, records: Registered) -> Iterator[Message]:
        is_frozen = self.tally is not None and year == self.year
        if not is_frozen and is_outdated(self.linkages[year], self.area):
            yield outdated_lists(year)
        heard = {self.area.pk, *records.cells["area"]}
        parents = {area.parent_id for area in self.areas}
        leaves = [a for a in self.areas if a.pk not in parents and a.existed(*self.days_of(year))]
        if silent := [area for area in leaves if area.pk not in heard]:
            yield message(
                "In %(year)s, %(areas)s areas have no civil registration records, such as "
                "%(name)s. If their lists were not sent, the result is too low.",
                year=self.label(year),
                areas=len(silent),
                name=silent[0].name,
            )


def census_source(census: Period) -> Message:
    return message("Census population of %(year)s", year=census.year)


def is_dated(census: Period) -> bool:
    return (census.last_day - census.first_day).days <= LONGEST_FIELDWORK_DAYS


def date_warnings(*censuses: Period) -> list[Message]:
    return [
        message(
            "The day of the census of %(year)s is not known, so the middle of the year was used. "
            "Load its table again with a census_date column.",
            year=census.year,
        )
        for census in censuses
        if not is_dated(census)
    ]


def outdated_lists(year: int) -> Message:
    return message(
        "The lists of %(year)s have changed since they were linked. Start a run for that year to "
        "bring its deaths up to date.",
        year=year,
    )
