"""The loaded tables as numbers and data frames.

    tables = Tables(country)                    # one query for each table that is used
    tables.births(district, 1399)
    for census in tables.periods(province, Table.POPULATION):
        tables.population(province, census.year, sex="F")

An area's own rows win. Without them its parts are added up, but only if every part is there; the
same holds for the two sexes, and for urban and rural. Otherwise the answer is None.

`sex` is M, F or both, and `residence` urban, rural or both. In a frame, `age` starts a group, the
highest group is open, and a last row whose age is NaN holds the people of unknown age.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from registry._holdings import areas_within, current_parts
from registry.models import Area, Table, TablePart
from registry.reading._facets import BOTH, RESIDENCES, SEXES
from registry.years import days_of, gregorian_year, middle

# PostgreSQL keeps the keys of stored JSON in an order of its own.
LEADING_COLUMNS = (
    "indicator",
    "sex",
    "residence",
    "age",
    "value",
    "low",
    "women",
    "ceb",
    "surviving",
)

Rows = dict[int | None, dict[str, float]]  # by starting age
Adder = Callable[[Sequence[Rows]], Rows | None]


@dataclass(frozen=True, order=True)
class Period:
    """A year, a census, or the time between two. Census years are Gregorian."""

    year: int
    end_year: int | None
    first_day: date
    last_day: date

    @property
    def day(self) -> date:
        """A census day; the middle of the month or year if no more is known."""
        return middle(self.first_day, self.last_day)


class Tables:
    """The current tables of an area and of all within it. `uploads_used` says what was read.

    Births and deaths loaded for a year that covers other days than it does in `calendar` are
    passed over: they were loaded before the site's year was changed.
    """

    def __init__(self, within: Area, calendar: str = "") -> None:
        self._top, self._calendar = within, calendar
        self.uploads_used: set[int] = set()
        self._loaded: dict[str, dict[int, dict[str, list[TablePart]]]] = {}
        self._below: dict[int | None, list[Area]] = defaultdict(list)
        for area in areas_within(within):
            self._below[area.parent_id].append(area)

    def births(self, area: Area, year: int, sex: str = BOTH, residence: str = BOTH) -> float | None:
        rows = self._rows(area, Table.BIRTHS, str(year), sex, residence)
        return rows[None]["births"] if rows else None

    def population(
        self, area: Area, census_year: int, sex: str = BOTH, residence: str = BOTH
    ) -> pd.DataFrame | None:
        """`age`, `population`."""
        period = str(gregorian_year(census_year))
        return as_frame(self._rows(area, Table.POPULATION, period, sex, residence))

    def deaths(
        self, area: Area, year: int, sex: str = BOTH, residence: str = BOTH
    ) -> pd.DataFrame | None:
        """`age`, `deaths` registered for one year, which is in the calendar it was loaded in."""
        return as_frame(self._rows(area, Table.DEATHS, str(year), sex, residence))

    def period_deaths(
        self, area: Area, year1: int, year2: int, sex: str = BOTH, residence: str = BOTH
    ) -> pd.DataFrame | None:
        """`age`, `deaths` loaded as totals for the time between two censuses."""
        period = between(year1, year2)
        return as_frame(self._rows(area, Table.PERIOD_DEATHS, period, sex, residence))

    def migrants(
        self, area: Area, year1: int, year2: int, sex: str = BOTH, residence: str = BOTH
    ) -> pd.DataFrame | None:
        """`age`, `net_migrants` between two censuses."""
        return as_frame(self._rows(area, Table.MIGRANTS, between(year1, year2), sex, residence))

    def children(
        self, area: Area, census_year: int, sex: str = BOTH, residence: str = BOTH
    ) -> pd.DataFrame | None:
        """By mother's `age`: `women`, `ceb`, `surviving`, or else `mean_ceb`, `mean_surviving`.

        `sex` is the children's. `births` in the last year is there if it was given. Census records
        add the weights left out of `women`, as `women_blank` (no parity stated) and
        `women_unusable` (any other fault), and `dead_unweighted`.
        """
        period = str(gregorian_year(census_year))
        rows = self._rows(area, Table.CHILDREN, period, sex, residence) or {}
        return as_frame({age: row for age, row in rows.items() if row.get("women") != 0})

    def outside(self, area: Area) -> list[dict[str, Any]]:
        """`label`, `year`, `indicator`, `sex`, `value`, `low`, `high`. These are never added up."""
        return [
            {"label": part.label, "year": int(part.period), **row}
            for _, parts in sorted(self._parts(Table.OUTSIDE)[area.pk].items())
            for part in parts
            for row in part.rows
        ]

    def periods(self, area: Area, table: Table) -> list[Period]:
        """The periods that the area has, itself or through all its parts, earliest first."""
        keys = {key for by_period in self._parts(table).values() for key in by_period}
        found = []
        for key in keys:
            if parts := self._covering(area, table, key):
                year, _, end_year = key.partition("-")
                first = min(part.first_day for part in parts if part.first_day)
                last = max(part.last_day for part in parts if part.last_day)
                found.append(Period(int(year), int(end_year) if end_year else None, first, last))
        return sorted(found, key=lambda period: (period.first_day, period.last_day))

    def _parts(self, table: Table) -> dict[int, dict[str, list[TablePart]]]:
        if table not in self._loaded:
            found: dict[int, dict[str, list[TablePart]]] = defaultdict(dict)
            for part in current_parts(self._top, table):
                if not self._is_of_other_days(part):
                    found[part.area_id].setdefault(part.period, []).append(part)
            self._loaded[table] = found
        return self._loaded[table]

    def _is_of_other_days(self, part: TablePart) -> bool:
        is_yearly = bool(self._calendar) and part.table in (Table.BIRTHS, Table.DEATHS)
        return is_yearly and part.first_day != days_of(int(part.period), self._calendar)[0]

    def _divisions(self, area: Area, table: Table, period: str) -> list[Area]:
        """The areas into which this one was divided at the time."""
        parts = self._parts(table)
        dated = next((each[period][0] for each in parts.values() if period in each), None)
        if dated is None or not (dated.first_day and dated.last_day):
            return []
        return [
            below
            for below in self._below[area.pk]
            if below.existed(dated.first_day, dated.last_day) or period in parts.get(below.pk, ())
        ]

    def _covering(self, area: Area, table: Table, period: str) -> list[TablePart]:
        if own := self._parts(table)[area.pk].get(period):
            return own
        below = [self._covering(a, table, period) for a in self._divisions(area, table, period)]
        return [part for parts in below for part in parts] if all(below) else []

    def _rows(self, area: Area, table: Table, period: str, sex: str, residence: str) -> Rows | None:
        of_children = table == Table.CHILDREN
        add: Adder = add_mothers if of_children else add_counts
        parts = sorted(self._parts(table)[area.pk].get(period, []), key=lambda part: -part.pk)
        if rows := self._latest(parts, sex, residence, add, add_siblings if of_children else add):
            return rows
        divisions = self._divisions(area, table, period)
        return add_all([self._rows(a, table, period, sex, residence) for a in divisions], add)

    def _latest(
        self, parts: list[TablePart], sex: str, residence: str, add: Adder, add_sexes: Adder
    ) -> Rows | None:
        """Each sex, and urban and rural, may have come in a file of its own. The latest wins."""
        halvings = [([(each, residence) for each in SEXES], add_sexes)] if sex == BOTH else []
        halvings += [([(sex, each) for each in RESIDENCES], add)] if residence == BOTH else []
        for part in parts:
            if rows := pick(part.rows, sex, residence, add, add_sexes):
                self.uploads_used.add(part.upload_id)
                return rows
            if len(parts) > 1 and part.covers & coverage(sex, residence):
                for halves, adder in halvings:
                    pieces = [self._latest(parts, *half, add, add_sexes) for half in halves]
                    if rows := add_all(pieces, adder):
                        return rows
        return None


def coverage(sex: str, residence: str) -> int:
    """The bits of `TablePart.covers` that a row of this sex and residence stands for."""
    return sum(
        1 << bit
        for bit, (own_sex, own_residence) in enumerate(product(SEXES, RESIDENCES))
        if sex in (own_sex, BOTH) and residence in (own_residence, BOTH)
    )


def between(year1: int, year2: int) -> str:
    return f"{gregorian_year(year1)}-{gregorian_year(year2)}"


def in_order(columns: Iterable[str]) -> list[str]:
    rest = set(columns)
    return [name for name in LEADING_COLUMNS if name in rest] + sorted(rest - set(LEADING_COLUMNS))


def as_frame(rows: Rows | None) -> pd.DataFrame | None:
    if not rows:
        return None
    ages = sorted(rows, key=lambda age: (age is None, age))
    columns = in_order({"age"}.union(*rows.values()))
    cells = [[age if name == "age" else rows[age].get(name) for name in columns] for age in ages]
    return pd.DataFrame(np.array(cells, dtype=float), columns=columns)


def pick(
    stored: list[dict[str, Any]], sex: str, residence: str, add: Adder, add_sexes: Adder
) -> Rows | None:
    own = {
        row.get("age"): {k: v for k, v in row.items() if k not in ("age", "sex", "residence")}
        for row in stored
        if row["sex"] == sex and row["residence"] == residence
    }
    found: Rows | None = own or None
    if not found and sex == BOTH:
        found = add_all([pick(stored, s, residence, add, add_sexes) for s in SEXES], add_sexes)
    if not found and residence == BOTH:
        found = add_all([pick(stored, sex, r, add, add_sexes) for r in RESIDENCES], add)
    return found


def add_all(pieces: Sequence[Rows | None], add: Adder) -> Rows | None:
    present = [piece for piece in pieces if piece]
    if not present or len(present) < len(pieces):
        return None
    return present[0] if len(present) == 1 else add(present)


def add_counts(pieces: Sequence[Rows]) -> Rows | None:
    """Add up in the finest age groups that all the pieces share."""
    ages = [{age for age in piece if age is not None} for piece in pieces]
    if len({min(each, default=None) for each in ages}) > 1:
        return None
    shared = set.intersection(*ages)
    columns = set.intersection(*(set(row) for piece in pieces for row in piece.values()))
    total: Rows = {}
    for piece, own in zip(pieces, ages, strict=True):
        group = None
        for age in [*sorted(own), *([None] if None in piece else [])]:
            group = age if age is None or age in shared else group
            sums = total.setdefault(group, {c: 0.0 for c in piece[age] if c in columns})
            for column in columns:
                sums[column] += piece[age][column]
    return total


def add_mothers(pieces: Sequence[Rows]) -> Rows | None:
    """Means cannot be added without the numbers of women, and each group must be in every piece."""
    if any("women" not in row for piece in pieces for row in piece.values()):
        return None
    ages = set(pieces[0]).intersection(*pieces)
    return add_counts([{age: piece[age] for age in ages} for piece in pieces])


def add_siblings(pieces: Sequence[Rows]) -> Rows | None:
    """Sons and daughters have the same mothers, who are counted once."""
    ages = set(pieces[0]).intersection(*pieces)
    total = add_counts([{age: piece[age] for age in ages} for piece in pieces]) or {}
    for row in total.values():
        row.update({name: row[name] / len(pieces) for name in row if name.startswith("women")})
    return total
