"""A country's areas in memory, so that a run asks the database for them once."""

from collections import defaultdict
from collections.abc import Collection
from itertools import chain

import numpy as np
import pandas as pd

from registry._holdings import areas_within
from registry.models import Area
from registry.reading._levels import DISTRICT, LEVELS
from registry.years import days_of

# The columns that name the area holding a row at each level. `NOT_STATED` where none is known.
PATH = [level.key for level in LEVELS]
NOT_STATED = ""


class Tree:
    def __init__(
        self, country: Area, year: int, with_deaths: Collection[int] = (), calendar: str = ""
    ) -> None:
        """The areas that existed in the year, and any other that has deaths in it."""
        found = {area.pk: area for area in areas_within(country)}
        days = days_of(year, calendar)
        wanted = [a for a in found.values() if a.existed(*days) or a.pk in with_deaths]
        kept = {country.pk, *(pk for area in wanted for pk in area.lineage)}
        ordered = sorted(found.values(), key=lambda area: area.lineage)
        self.areas = {area.pk: area for area in ordered if area.pk in kept}
        self.path = PATH[: 1 + max(DISTRICT, *(area.level for area in self.areas.values()))]
        self.children: dict[int | None, list[Area]] = defaultdict(list)
        for area in self.areas.values():
            self.children[area.parent_id].append(area)

    def within(self, top: Area) -> list[Area]:
        return [area for area in self.areas.values() if top.contains(area)]

    def leaves(self, top: Area) -> list[Area]:
        return [area for area in self.within(top) if not self.children[area.pk]]

    def with_path(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Add the columns of `path`, as text, to a frame that has `area`."""
        holders: list[dict[int, str]] = [{} for _ in self.path]
        for area in self.areas.values():
            for pk in area.lineage:
                holders[self.areas[pk].level][area.pk] = str(pk)
        return frame.assign(
            **{
                name: frame["area"].map(holder).astype(object).fillna(NOT_STATED)
                for name, holder in zip(self.path, holders, strict=True)
            }
        )

    def add_up(self, frame: pd.DataFrame, by: list[str], columns: list[str]) -> pd.DataFrame:
        """Sums for every area, of its own rows and those of all within it."""
        own = (
            frame[["area", *by, *columns]].groupby(["area", *by], observed=True).sum().reset_index()
        )
        lineages = [self.areas[pk].lineage for pk in own["area"].tolist()]
        spread = own.take(np.repeat(np.arange(len(own)), [len(each) for each in lineages]))
        spread["area"] = np.fromiter(chain.from_iterable(lineages), int)
        return spread.groupby(["area", *by], observed=True).sum().reset_index()
