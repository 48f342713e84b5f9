"""Registered deaths by age from linked records, in which each person is counted once."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from estimation._tallied.cells import marked
from linkage.models import Linkage
from linkage.tallies import AGE_GROUPS, AGE_STARTS, UNKNOWN, tallies_of

GROUPS = ["area", "age_group", "sex", "residence"]
# With fewer deaths than this, a thin month may be chance.
ENOUGH_FOR_MONTHS = 240
THIN_MONTH = 0.25  # of the mean month
MOSTLY_UNKNOWN = 0.5


@dataclass(frozen=True)
class Registered:
    """One year's deaths that are in the civil register, including those that follow-up brought."""

    cells: pd.DataFrame  # GROUPS, deaths
    months: pd.DataFrame  # area, month, deaths

    @classmethod
    def of(cls, counts: pd.DataFrame, places: Sequence[int]) -> "Registered":
        """`places` are those of the civil sources in the tallies' patterns."""
        own = counts[marked(counts["pattern"], places) | marked(counts["recovered"], places)]
        cells, months = (
            own.groupby(keys, observed=True, as_index=False)[["deaths"]].sum()
            for keys in (GROUPS, ["area", "month"])
        )
        return cls(cells, months)

    def within(self, areas: Collection[int]) -> "Registered":
        return Registered(*(each[each["area"].isin(areas)] for each in (self.cells, self.months)))

    @property
    def lacks_months(self) -> bool:
        by_month = self.months.groupby("month")["deaths"].sum().reindex(range(1, 13), fill_value=0)
        if by_month.sum() < ENOUGH_FOR_MONTHS:
            return False
        return bool(by_month.min() < THIN_MONTH * by_month.mean())

    def by_age(self, sex: str, residence: str) -> pd.Series | None:
        """Deaths of unknown sex or residence are shared out, unless they are most of them."""
        deaths = self.cells["deaths"].astype(float)
        for column, wanted in (("sex", sex), ("residence", residence)):
            if wanted == "both":
                continue
            values = self.cells[column]
            known = deaths.where(values != UNKNOWN, 0)
            if known.sum() <= MOSTLY_UNKNOWN * deaths.sum():
                return None
            own, ages = deaths.where(values == wanted, 0), self.cells["age_group"]
            share = own.groupby(ages).transform("sum") / known.groupby(ages).transform("sum")
            deaths = own + (deaths - known) * share.fillna(own.sum() / known.sum())
        sums = deaths.groupby(self.cells["age_group"]).sum().reindex(AGE_GROUPS, fill_value=0)
        return sums.set_axis([*AGE_STARTS, np.nan]) if sums.any() else None


def registered_in(linkage: Linkage, civil_sources: frozenset[int]) -> Registered:
    return _registered(linkage, linkage.snapshot_at, civil_sources)


@lru_cache(maxsize=24)
def _registered(linkage: Linkage, _made: object, civil_sources: frozenset[int]) -> Registered:
    """Tallies never change, and every area of a run asks for the same years."""
    tallies = tallies_of(linkage)
    places = [place for place, source in enumerate(tallies.sources) if source in civil_sources]
    return Registered.of(tallies.counts, places)
