"""Seeded synthetic death lists whose truth is known, for the demo, tests and benchmarks."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from shomar.synthetic.areas import area_table, make_districts
from shomar.synthetic.lists import make_list
from shomar.synthetic.names import Names, NameStock
from shomar.synthetic.people import live_births, make_people, true_totals
from shomar.synthetic.plan import SOURCES, Plan

__all__ = ["NameStock", "Names", "Plan", "SyntheticSet", "generate"]


@dataclass(frozen=True)
class SyntheticSet:
    lists: dict[str, pd.DataFrame]  # by source; every value is text, and a missing one is ""
    truth: pd.DataFrame  # source, record_id, person_id
    totals: pd.DataFrame  # year, province, district, age_group, sex, residence, true_deaths
    areas: pd.DataFrame  # code, name, level, parent
    births: pd.DataFrame  # code, district, year, births

    def write(self, folder: Path) -> dict[str, Path]:
        """Write each table as NAME.csv, and return the paths by name."""
        tables = self.lists | {
            "truth": self.truth,
            "totals": self.totals,
            "areas": self.areas,
            "births": self.births,
        }
        folder.mkdir(parents=True, exist_ok=True)
        paths = {name: folder / f"{name}.csv" for name in tables}
        for name, table in tables.items():
            table.to_csv(paths[name], index=False, lineterminator="\n")
        return paths


def generate(plan: Plan) -> SyntheticSet:
    # A stream for each part, so that adding a source leaves the others as they were.
    world, *streams = np.random.default_rng(plan.seed).spawn(1 + len(SOURCES))
    districts = make_districts(plan, world)
    people = make_people(plan, districts, world)
    lists, truths = {}, []
    for source, coverage, rng in zip(SOURCES, plan.coverage, streams, strict=False):
        rows, persons = make_list(source, coverage, plan, people, districts, rng)
        lists[source] = rows
        truths.append(
            pd.DataFrame({"source": source, "record_id": rows["record_id"], "person_id": persons})
        )
    return SyntheticSet(
        lists=lists,
        truth=pd.concat(truths, ignore_index=True),
        totals=true_totals(plan, people, districts),
        areas=area_table(plan, districts),
        births=live_births(plan, districts, world),
    )
