"""Deaths by age and sex, as registered and as estimated, with the people at risk.

Unknown ages and sexes are spread in the smallest areas, and larger areas are their sums.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from estimation._tallied import cells
from estimation._tallied.tree import NOT_STATED
from estimation.methods._vital.spreading import spread_unknown
from estimation.models import AreaResult
from estimation.running._statistics.population import population_of
from estimation.running.areas import MOST_UNCOVERED, AreaResults
from estimation.running.capture import MOST_UNSTATED
from linkage.tallies import AGE_GROUPS, AGE_STARTS, UNKNOWN, Tallies
from registry.models import Area
from registry.reading.calendars import _solar_years

SEXES = ("F", "M")
CHILD_GROUPS = {"infant": 1, "under_five": len(cells.UNDER_FIVE)}  # the first age groups


class DeathsByAge:
    def __init__(self, found: AreaResults, tallies: Tallies) -> None:
        self.found, self.areas = found, pd.Index(list(found.tree.areas))
        counts = found.ages.comparable(tallies).counts
        deaths = counts["deaths"].to_numpy()
        seen = self._cube(
            counts, deaths * cells.marked(counts["pattern"], range(len(found.sources)))
        )
        registered = self._cube(
            counts, deaths * cells.marked(counts["pattern"], found.capture.civil)
        )
        own = {"registered": spread_unknown(registered, registered)}
        # Each addition is spread by itself, so that no group has fewer deaths than are registered.
        own["seen"] = own["registered"] + spread_unknown(seen - registered, seen)
        if (estimated := self._estimated()) is not None:
            own["estimated"] = own["seen"] + spread_unknown(estimated - seen, estimated)
        self.deaths = {name: self._added_up(cube) for name, cube in own.items()}
        self.listed = self._added_up(seen)

    def _cube(self, frame: pd.DataFrame, deaths: np.ndarray) -> np.ndarray:
        axes = {"area": self.areas, "sex": (*SEXES, UNKNOWN), "age_group": AGE_GROUPS}
        cube = np.zeros([len(labels) for labels in axes.values()])
        places = [pd.Index(axes[name]).get_indexer(frame[name].astype(object)) for name in axes]
        np.add.at(cube, tuple(places), deaths)
        return cube

    def _estimated(self) -> np.ndarray | None:
        if self.found.capture.estimate is None:
            return None
        table = self.found.capture.estimate._totals([*self.found.tree.path, "age_group", "sex"])
        smallest = (
            table[self.found.tree.path]
            .astype(object)
            .replace(NOT_STATED, None)
            .ffill(axis=1)
            .iloc[:, -1]
        )
        return self._cube(table.assign(area=smallest.astype(int)), table["estimate"].to_numpy())

    def _added_up(self, cube: np.ndarray) -> dict[int, np.ndarray]:
        sums: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(cube.shape[1:]))
        for area, own in zip(self.found.tree.areas.values(), cube, strict=True):
            for pk in area.lineage:
                sums[pk] += own
        return sums

    def of(self, result: AreaResult) -> dict[str, Any]:
        area, headline = self.found.tree.areas[result.area_id], result.headline
        listed = self.listed[area.pk]
        no_age, no_sex, most = listed[:, -1].sum(), listed[-1].sum(), MOST_UNSTATED * listed.sum()
        limit = int(headline["under_age"] or AGE_STARTS[-1] + 1)
        groups = sum(start < limit for start in AGE_STARTS) if no_age <= most else 0
        names = ["seen"]
        names += ["registered"] * (headline["registered"] is not None)
        names += ["estimated"] * (headline["total"] is not None)
        sexes = {"both": slice(None)} | (
            {"F": slice(1), "M": slice(1, 2)} if no_sex <= most else {}
        )
        deaths = {
            sex: {
                name: {"all": by_age.sum(), "by_age": by_age[:groups].round(4)}
                for name in names
                for by_age in [self.deaths[name][area.pk][rows].sum(axis=0)]
            }
            for sex, rows in sexes.items()
        }
        return {
            "topic": "mortality",
            "unknown_age": int(no_age),
            "unknown_sex": int(no_sex),
            "deaths": deaths,
            **self._population(area, is_of_children=bool(headline["under_age"])),
        }

    def ageless(self, result: AreaResult) -> dict[str, float]:
        """What each group of children gains when the deaths of unknown age are spread."""
        listed, children = self.listed[result.area_id], result.details["children"]
        if "estimated" not in self.deaths or listed[:, -1].sum() > MOST_UNSTATED * listed.sum():
            return {}
        by_age = self.deaths["estimated"][result.area_id].sum(axis=0)
        return {
            name: gain
            for name, groups in CHILD_GROUPS.items()
            if (total := children.get(name, {}).get("total"))
            and (gain := round(float(by_age[:groups].sum()) - total, 4)) > 0
        }

    def _population(self, area: Area, is_of_children: bool) -> dict[str, Any]:
        """The people of a whole year and area must not divide the deaths of only a part."""
        found = self.found
        if is_of_children:
            return {"no_rates": "children"}
        people = population_of(found.tables, area, found.run)
        if people is None:
            return {"no_rates": "population"}
        whole, leaves = people.by_sex["both"].sum(), found.tree.leaves(area)
        uncovered = 0.0
        for leaf in (each for each in leaves if each.pk in found.delivery.empty):
            own = population_of(found.tables, leaf, found.run)
            uncovered += own.by_sex["both"].sum() if own else whole / len(leaves)
        is_cut = found.delivery.months_missing(area, list(found.names))
        if is_cut or uncovered > MOST_UNCOVERED * whole:
            return {"no_rates": "cover"}
        return {
            "population": {
                sex: {
                    "ages": [f"{age:g}" for age in each.index],
                    "people": each.to_numpy().round(2),
                    "years": f"{_solar_years(found.run.calendar):g}",
                }
                for sex, each in people.by_sex.items()
            },
            "population_years": list(map(str, people.years)),
            "population_notes": ["stale"] * people.is_stale + ["split"] * people.is_split,
        }
