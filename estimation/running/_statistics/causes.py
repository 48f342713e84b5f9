"""Each area's causes of death, marked so that only those granted them are shown any."""

from typing import Any

import numpy as np
import pandas as pd

from estimation.methods._causes.anacod import AGES
from estimation.methods._causes.counting import CauseTable
from estimation.models import AreaResult
from estimation.running._statistics.rows import rows_within
from estimation.running.areas import AreaResults
from linkage.tallies import Tallies

LAST_AGES = dict(zip(AGES, [*(age - 1 for age in AGES[1:]), np.inf], strict=True))


def table_of_causes(tallies: Tallies) -> pd.DataFrame:
    causes = tallies.causes
    return causes.assign(
        age=causes["age"].where(causes["age"] >= 0), last_age=causes["age"].map(LAST_AGES)
    )


class Causes:
    def __init__(self, found: AreaResults, tallies: Tallies) -> None:
        self.table = CauseTable(table_of_causes(tallies)) if len(tallies.causes) else None
        self.rows = rows_within(found.tree, tallies.causes)
        self.ages = tallies.causes["age"].to_numpy() if self.table else np.zeros(0)

    def of(self, result: AreaResult) -> dict[str, Any]:
        topic = {"topic": "causes", "restricted": True}
        if self.table is None:
            return topic | {"needs": "linking"}
        rows = self.rows[result.area_id]
        if limit := result.headline["under_age"]:
            rows = rows[self.ages[rows] < int(limit)]
        return topic | self.table.counts(rows)
